"""The parts of an open hall that rules name."""

import re

from qapcore.errors import InputError
from qapcore.geometry import Location, Rect
from qapcore.project import HALL, PAIR_RULES, Project

_SPAN = r"(-?\d+(?:\.\d+)?) to (-?\d+(?:\.\d+)?)"
_REGION = re.compile(rf"x {_SPAN} and y {_SPAN}", re.IGNORECASE)


def _ruled_names(project: Project) -> set[str]:
    """Return the names of places in the rules `only at` and `never at`."""
    return {name for rule in project.rules if rule.kind not in PAIR_RULES for name in rule.other}


def ruled_parts(project: Project) -> set[str]:
    """Return the names in rules that mean a part of the hall, although they are no location's.

    Such a name spells the part out, or is that of a zone.
    """
    zones = {place.zone for place in project.space.locations}
    return {name for name in _ruled_names(project) if name in zones or spelt_region(name)}


def _rect_of(place: Location) -> Rect | None:
    """Return a location's rectangle, or None if it lacks any of X, Y, Width and Depth."""
    if place.x is None or place.y is None or not place.width or not place.depth:
        return None
    return Rect(place.x, place.y, place.width, place.depth)


def ruled_locations(project: Project) -> tuple[Location, ...]:
    """Return the locations that a rule names, by name or by zone. No others count in a hall."""
    ruled = _ruled_names(project)
    return tuple(place for place in project.space.locations if ruled & {place.name, place.zone})


def region_name(rect: Rect) -> str:
    """Spell a part of the hall out, as in "X 0 to 20 and Y 10 to 40". It then needs no list."""
    edges = (rect.x, rect.x + rect.width, rect.y, rect.y + rect.height)
    left, right, bottom, top = (f"{edge:.9f}".rstrip("0").rstrip(".") for edge in edges)
    return f"X {left} to {right} and Y {bottom} to {top}"


def spelt_region(name: str) -> Rect | None:
    """Return the rectangle that a name spells out as `region_name` does, or None if it does not."""
    match = _REGION.fullmatch(name)
    if not match:
        return None
    left, right = sorted(map(float, match.group(1, 2)))
    bottom, top = sorted(map(float, match.group(3, 4)))
    return Rect(left, bottom, right - left, top - bottom)


def regions_named(project: Project, name: str) -> list[Rect]:
    """Return the rectangles that a name in a rule means.

    The name is the hall's, spells a part out, or is that of a location or a zone. Raises
    InputError for a location that has no rectangle.
    """
    settings = project.settings
    if name == HALL:
        return [Rect(0.0, 0.0, settings.hall_width or 0.0, settings.hall_depth or 0.0)]
    spelt = spelt_region(name)
    if spelt:
        return [spelt]
    regions = []
    for place in project.space.locations:
        if name not in (place.name, place.zone):
            continue
        rect = _rect_of(place)
        if rect is None:
            source = project.sources.get("locations", project.name)
            raise InputError(
                f'{source}: a rule names "{place.name}", so it needs X, Y, Width and Depth.'
            )
        regions.append(rect)
    return regions
