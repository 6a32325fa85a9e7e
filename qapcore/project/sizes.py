"""How much space each station needs, and how much each location has."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qapcore.base import number, units
from qapcore.geometry import Floor, Location, cells_by_mark, largest_rectangles, traced_rooms
from qapcore.geometry.traced.outlines import sides_of
from qapcore.project.project import Project
from qapcore.project.settings import Settings
from qapcore.project.stations import Station

Sides = tuple[float | None, float | None]


class Size(NamedTuple):
    """None is unknown. `sides` holds a width and a depth; several, for a drawn room that is no rectangle."""

    area: float | None = None
    sides: tuple[Sides, ...] = ()

    @property
    def is_known(self) -> bool:
        return self.area is not None or bool(self.sides)

    def area_wording(self, settings: Settings) -> str:
        unit = settings.area_unit or settings.distance_unit
        return number(self.area or 0) + (f" {unit}²" if unit else "")

    def sides_wording(self, settings: Settings) -> str:
        (width, depth), unit = (
            self.sides[0],
            f" {settings.distance_unit}" if settings.distance_unit else "",
        )
        if width is None or depth is None:
            return f"{number(width or depth or 0)}{unit} {'deep' if width is None else 'wide'}"
        return f"{number(width)} × {number(depth)}{unit}"

    def wording(self, settings: Settings) -> str:
        """The sides, if they say all."""
        if not self.sides:
            return self.area_wording(settings)
        if self.area in (None, _area_of(self.sides[0], settings)):
            return self.sides_wording(settings)
        return f"{self.area_wording(settings)}, {self.sides_wording(settings)}"


def _area_of(sides: Sides, settings: Settings) -> float | None:
    if sides[0] is None or sides[1] is None:
        return None
    return sides[0] * sides[1] * units.factor(settings.distance_unit, settings.area_unit) ** 2


def _size(area: float | None, sides: Sides, settings: Settings) -> Size:
    return Size(
        _area_of(sides, settings) if area is None else area,
        () if sides == (None, None) else (sides,),
    )


def station_size(station: Station, settings: Settings) -> Size:
    return _size(station.area, (station.width, station.depth), settings)


def _traced_sizes(floor: Floor, cell: float, settings: Settings) -> Iterator[tuple[str, Size]]:
    """A room's cells are fewer than it could hold, since its walls take some."""
    scale = cell / floor.survey.cell if floor.survey else 1.0
    for name, area, corners, *_ in traced_rooms(floor).values():
        sides = sides_of(np.array(corners) * scale) if corners else None
        yield (
            name,
            _size(None, sides, settings)
            if sides
            else Size(_area_of((area * scale, scale), settings)),
        )


def location_sizes(project: Project) -> list[Size]:
    """What is stated comes before what is drawn. One drawn cell only marks a spot."""
    settings, cell = project.settings, project.settings.cell_size
    drawn = {
        mark: own
        for floor in project.space.floors
        for mark, own in cells_by_mark(floor).items()
        if len(own) > 1
    }
    traced = {
        name: size
        for floor in project.space.floors
        for name, size in _traced_sizes(floor, cell or 0, settings)
    }

    def size(place: Location) -> Size:
        stated = _size(
            place.area if place.capacity is None else place.capacity,
            (place.width, place.depth),
            settings,
        )
        if not cell or (cells := drawn.get(place.name)) is None:
            return stated
        true = traced.get(place.name, Size(_area_of((len(cells) * cell, cell), settings)))
        sides = (
            stated.sides
            or true.sides
            or tuple((wide * cell, deep * cell) for wide, deep in largest_rectangles(cells))
        )
        return Size(true.area if stated.area is None else stated.area, sides)

    return list(map(size, project.space.locations))
