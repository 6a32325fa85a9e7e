"""How much space each station needs, and how much each location has."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array, number, units
from qapcore.geometry import Floor, Location, cells_by_mark, largest_rectangles, traced_rooms
from qapcore.geometry.traced.outlines import sides_of
from qapcore.project.project import Project
from qapcore.project.settings import Settings
from qapcore.project.stations import Station

# A width and a depth, in the Distance unit. None is unknown.
Sides = tuple[float | None, float | None]


class Size(NamedTuple):
    """The size of a station or a location, as far as it is known.

    `area` is in the Area unit, or None if it is unknown.
    `sides` holds one (width, depth), or none if both are unknown. For a drawn room that is no
    rectangle it holds several: those of the largest rectangles that fit in the room.
    """

    area: float | None = None
    sides: tuple[Sides, ...] = ()

    @property
    def is_known(self) -> bool:
        """Whether the area or any side is known."""
        return self.area is not None or bool(self.sides)

    def area_wording(self, settings: Settings) -> str:
        """Return the area with any unit, as in "12 m²". An unknown area is shown as 0."""
        area = number(self.area or 0)
        unit = settings.area_unit or settings.distance_unit
        return f"{area} {unit}²" if unit else area

    def sides_wording(self, settings: Settings) -> str:
        """Return the first of the `sides` with any unit, as in "3 × 4 m" or "3 m wide"."""
        width, depth = self.sides[0]
        unit = f" {settings.distance_unit}" if settings.distance_unit else ""
        if width is None:
            return f"{number(depth or 0)}{unit} deep"
        if depth is None:
            return f"{number(width)}{unit} wide"
        return f"{number(width)} × {number(depth)}{unit}"

    def wording(self, settings: Settings) -> str:
        """Return the area and the sides in words. An area that the sides imply is left out."""
        if not self.sides:
            return self.area_wording(settings)
        if self.area in (None, _area_of(self.sides[0], settings)):
            return self.sides_wording(settings)
        return f"{self.area_wording(settings)}, {self.sides_wording(settings)}"


def station_size(station: Station, settings: Settings) -> Size:
    """Return the size that one copy of a station needs."""
    return _size_from(station.area, (station.width, station.depth), settings)


def location_sizes(project: Project) -> list[Size]:
    """Return the size of each of the project's listed locations, in their order.

    An area or sides that the list states come before those that are drawn. A location that is
    drawn as one cell only marks a spot, and gets no size from that.
    """
    settings = project.settings
    cell_size = settings.cell_size
    if not cell_size:
        return [_stated_size(location, settings) for location in project.space.locations]
    drawn_cells: dict[str, Array] = {}
    traced_sizes: dict[str, Size] = {}
    for floor in project.space.floors:
        drawn_cells |= {
            mark: cells for mark, cells in cells_by_mark(floor).items() if len(cells) > 1
        }
        traced_sizes |= _traced_sizes(floor, cell_size, settings)

    sizes = []
    for location in project.space.locations:
        size = _stated_size(location, settings)
        cells = drawn_cells.get(location.name)
        if cells is not None:
            area_of_cells = _area_of((len(cells) * cell_size, cell_size), settings)
            drawn = traced_sizes.get(location.name, Size(area_of_cells))
            size = Size(
                area=drawn.area if size.area is None else size.area,
                sides=size.sides or drawn.sides or _rectangles_in(cells, cell_size),
            )
        sizes.append(size)
    return sizes


def _stated_size(location: Location, settings: Settings) -> Size:
    """Return the size that a location's row states. Its Capacity comes before its Area."""
    area = location.area if location.capacity is None else location.capacity
    return _size_from(area, (location.width, location.depth), settings)


def _traced_sizes(floor: Floor, cell_size: float, settings: Settings) -> dict[str, Size]:
    """Return by name the sizes of a floor's traced rooms, measured on the drawing's outlines.

    Counting a room's cells would give too little, since its walls take some of them. Only a room
    that is a rectangle gets sides.
    """
    units_per_metre = cell_size / floor.survey.cell if floor.survey else 1.0
    sizes = {}
    for name, room in traced_rooms(floor).items():
        sides = sides_of(np.array(room.corners) * units_per_metre) if room.corners else None
        if sides:
            sizes[name] = _size_from(None, sides, settings)
        else:
            sizes[name] = Size(_area_of((room.area * units_per_metre, units_per_metre), settings))
    return sizes


def _rectangles_in(cells: Array, cell_size: float) -> tuple[Sides, ...]:
    """Return the sides of the largest rectangles that fit in these (row, column) cells."""
    return tuple(
        (columns * cell_size, rows * cell_size) for columns, rows in largest_rectangles(cells)
    )


def _size_from(area: float | None, sides: Sides, settings: Settings) -> Size:
    """Return a size with this area and these sides. A missing area is taken from the sides."""
    if area is None:
        area = _area_of(sides, settings)
    return Size(area) if sides == (None, None) else Size(area, (sides,))


def _area_of(sides: Sides, settings: Settings) -> float | None:
    """Return a rectangle's area in the Area unit, or None unless both its sides are known."""
    width, depth = sides
    if width is None or depth is None:
        return None
    return width * depth * units.factor(settings.distance_unit, settings.area_unit) ** 2
