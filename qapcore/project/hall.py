"""A project's open hall: where each station lies in it today, and the parts of it that rules name."""

import re

from qapcore.base import units
from qapcore.errors import InputError
from qapcore.geometry import Level, Location, Rect, drawn_ground
from qapcore.project.kinds import PAIR_RULES
from qapcore.project.records import HALL, Project, Settings, Station

_SPAN = r"(-?\d+(?:\.\d+)?) to (-?\d+(?:\.\d+)?)"
_REGION = re.compile(rf"x {_SPAN} and y {_SPAN}", re.IGNORECASE)


def area_of(station: Station, settings: Settings) -> float | None:
    """Its Area, in squares of the distance unit."""
    return (
        station.area
        and station.area * units.factor(settings.area_unit, settings.distance_unit) ** 2
    )


def outline_of(station: Station, settings: Settings) -> Rect | None:
    """A door has no size. Beside an Area, one side gives the other."""
    if station.x is None or station.y is None:
        return None
    area, width, depth = area_of(station, settings), station.width, station.depth
    if area and not (width or depth):
        return None
    if area and bool(width) != bool(depth):
        width, depth = width or area / (depth or 1), depth or area / (width or 1)
    return Rect(station.x, station.y, width or 0.0, depth or 0.0)


def drawn_hall(project: Project) -> Level | None:
    """The traced floor that the hall was taken from, whose inner walls are among its fixed blocks."""
    floors = [floor for floor in project.floors if floor.survey and floor.survey.zero]
    return drawn_ground(floors, project.settings.cell_size).levels[0] if floors else None


def without_size(project: Project) -> list[str]:
    """Those that are still to be placed as doors, or to be given an area."""
    return [
        one.name
        for one in project.stations
        if not (one.area or one.width or one.depth) and one.x is None
    ]


def ruled_locations(project: Project) -> tuple[Location, ...]:
    """Those that a rule names, itself or by its zone. No others count in an open hall."""
    ruled = {name for rule in project.rules if rule.kind not in PAIR_RULES for name in rule.other}
    return tuple(place for place in project.locations if ruled & {place.name, place.zone})


def region_name(rect: Rect) -> str:
    """A part of the hall that needs no entry in any list."""
    corners = (rect.x, rect.x + rect.width, rect.y, rect.y + rect.height)
    return "X {} to {} and Y {} to {}".format(
        *(f"{at:.9f}".rstrip("0").rstrip(".") for at in corners)
    )


def spelt_region(name: str) -> Rect | None:
    """The inverse of `region_name`."""
    if not (found := _REGION.fullmatch(name)):
        return None
    (x, right), (y, top) = (sorted(map(float, found.group(first, first + 1))) for first in (1, 3))
    return Rect(x, y, right - x, top - y)


def regions_named(project: Project, name: str) -> list[Rect]:
    """The hall itself, a part that is spelt out, a location, or the locations of a zone."""
    if name == HALL:
        return [
            Rect(0.0, 0.0, project.settings.hall_width or 0.0, project.settings.hall_depth or 0.0)
        ]
    if spelt := spelt_region(name):
        return [spelt]
    regions = []
    for place in (place for place in project.locations if name in (place.name, place.zone)):
        if place.x is None or place.y is None or not place.width or not place.depth:
            source = project.sources.get("locations", project.name)
            raise InputError(
                f'{source}: a rule names "{place.name}", so it needs X, Y, Width and Depth.'
            )
        regions.append(Rect(place.x, place.y, place.width, place.depth))
    return regions
