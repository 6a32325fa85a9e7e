"""A new floor, or new facts about its locations, for an open project."""

from dataclasses import replace
from enum import StrEnum
from itertools import pairwise

from qapcore.base import listed
from qapcore.changes.floor_edits import free_name
from qapcore.changes.updates.fields import filled_fields, with_new_fields
from qapcore.geometry import Location, drawn_locations
from qapcore.project import PAIR_RULES, Project, Settings, has_distances, spelt_region
from qapcore.project.records import with_settings
from qapcore.spaces import model_of

_LOCATION_FACTS = ("capacity", "zone", "area", "width", "depth")
_LOCATION_POINT = ("x", "y", "floor")
# These say what kind of floor a project has, so files with another kind do not change them.
FLOOR_SETTINGS = ("model", "hall_width", "hall_depth", "cell_size", "arrangement_assumed")


class FloorKind(StrEnum):
    """The values are worded for a sentence."""

    HALL = "an open hall"
    ROWS = "rows"
    DRAWN = "a drawn floor"
    LISTED = "a list of locations"


def _kind_of(project: Project) -> FloorKind:
    if project.is_open_hall:
        return FloorKind.HALL
    if project.rows:
        return FloorKind.ROWS
    return FloorKind.DRAWN if project.floors and not project.distances else FloorKind.LISTED


def _geometry(project: Project) -> tuple[object, ...]:
    points = [(place.name, place.x, place.y, place.floor) for place in project.locations]
    return _kind_of(project), points, project.distances, project.floors, project.rows


def with_floor(project: Project, earlier: Project, new: Project, notes: list[str]) -> Project:
    """Take what the files have changed about the floor.

    A hall, rows or a drawing give way only to the same kind of floor. They were most likely made on the page, from
    files that still have the cruder one.
    """
    own_kind, new_kind = _kind_of(project), _kind_of(new)
    if has_distances(new) and _geometry(new) != _geometry(earlier):
        if own_kind in (FloorKind.LISTED, new_kind):
            project = _on_new_floor(project, new)
        else:
            notes.append(
                f"The files' floor is {new_kind}. It is not used, since the project has {own_kind}."
            )
    if _kind_of(project) == new_kind or not has_distances(new):
        filled = filled_fields(new.settings, Settings(), FLOOR_SETTINGS)
        if new.settings.model == project.model and "model" in filled:
            filled.remove("model")
        project = replace(
            project,
            settings=with_new_fields(project.settings, earlier.settings, new.settings, filled),
        )
    project = _with_location_facts(project, earlier, new, notes)
    return _without_missing_locations(project) if project.location_names else project


def _on_new_floor(project: Project, new: Project) -> Project:
    """Put the project on the files' floor."""
    known = {place.name: place for place in project.locations}
    has_points = any(place.x is not None for place in new.locations)
    # A table of distances can stand beside the X and Y, or the drawing, that show where the locations are.
    is_table_alone = bool(new.distances) and not (
        has_points or new.floors or project.settings.arrangement_assumed
    )

    def located(place: Location) -> Location:
        if place.name not in known:
            return place
        if is_table_alone:
            return known[place.name]
        return replace(
            known[place.name], **{name: getattr(place, name) for name in _LOCATION_POINT}
        )

    keeps_drawing = is_table_alone and {*drawn_locations(project.floors)} == {*new.location_names}
    # Rows and halls lie on a drawing, which their tables do not hold.
    if _kind_of(project) == _kind_of(new) and _kind_of(new) in (FloorKind.HALL, FloorKind.ROWS):
        keeps_drawing = not new.floors
    project = replace(
        project,
        locations=tuple(map(located, new.locations)),
        distances=new.distances,
        distance_faults=new.distance_faults,
        floors=project.floors if keeps_drawing else new.floors,
        rows=new.rows,
        sources=new.sources,
    )
    given = {name: getattr(new.settings, name) for name in FLOOR_SETTINGS}
    given["cell_size"] = given["cell_size"] or project.settings.cell_size
    if _kind_of(new) == FloorKind.LISTED:
        given["model"] = given["model"] or project.settings.model
    return with_settings(project, **given)


def _with_location_facts(
    project: Project, earlier: Project, new: Project, notes: list[str]
) -> Project:
    """Take the sizes and zones of locations, the stairs and the placement costs, where the files have changed them."""
    before, given = ({place.name: place for place in one.locations} for one in (earlier, new))

    def with_facts(place: Location) -> Location:
        blank = Location(place.name)
        facts = given.get(place.name, blank)
        return with_new_fields(
            place,
            before.get(place.name, blank),
            facts,
            filled_fields(facts, blank, _LOCATION_FACTS),
        )

    locations = [with_facts(place) for place in project.locations]
    unknown = [
        place for place in new.locations if place.name not in (*before, *project.location_names)
    ]
    if not has_distances(project):
        locations += unknown
    elif unknown and not has_distances(new):
        notes.append(
            f"Nothing says where {listed(place.name for place in unknown)} lies, so that is left out."
        )
    project = replace(project, locations=tuple(locations))
    return with_new_fields(
        project, earlier, new, filled_fields(new, Project(), ("stairs", "placement_costs"))
    )


def with_enough_assumed_locations(project: Project) -> Project:
    """Add rows to an assumed grid until the new stations have room. A real floor is the user's to enlarge."""
    points = [
        (place.x, place.y)
        for place in project.locations
        if place.x is not None and place.y is not None
    ]
    if not (project.settings.arrangement_assumed and points) or model_of(project).sized:
        return project
    columns, rows = (sorted(set(axis)) for axis in zip(*points, strict=True))
    spacing = min(
        (high - low for axis in (columns, rows) for low, high in pairwise(axis)), default=1.0
    )
    for number in range(
        sum(station.count for station in project.stations) - len(project.locations)
    ):
        row, column = divmod(number, len(columns))
        added = Location(free_name(project), columns[column], rows[0] - (row + 1) * spacing)
        project = replace(project, locations=(*project.locations, added))
    return project


def is_place_in(project: Project, name: str) -> bool:
    """Tell whether a rule may name this as a location, a zone or a part of the hall."""
    zones = (place.zone for place in project.locations)
    return (
        name in project.location_names
        or name in zones
        or bool(project.is_open_hall and spelt_region(name))
    )


def _without_missing_locations(project: Project) -> Project:
    """Take the locations and zones that are gone out of the stations' places and the rules."""
    names = project.location_names
    stations = tuple(
        one.standing_at(place for place in one.current if place in names)
        for one in project.stations
    )
    rules = []
    for rule in project.rules:
        if rule.kind in PAIR_RULES:
            rules.append(rule)
        elif places := tuple(name for name in rule.other if is_place_in(project, name)):
            rules.append(replace(rule, other=places))
    return replace(project, stations=stations, rules=tuple(rules))
