"""A new floor, or new facts about its locations, for an open project."""

from dataclasses import replace
from itertools import pairwise

from qapcore.base import listed
from qapcore.changes.floor_edits import free_name
from qapcore.changes.updates.fields import filled_fields, with_new_fields
from qapcore.geometry import Location
from qapcore.project import PAIR_RULES, Project, Settings, Space, has_distances, with_tables
from qapcore.project.project import with_settings

_LOCATION_FACTS = ("capacity", "zone", "area", "width", "depth")
_LOCATION_POINT = ("x", "y", "floor")
# These say what kind of floor a project has, so files with another kind do not change them.
FLOOR_SETTINGS = ("model", "hall_width", "hall_depth", "cell_size", "arrangement_assumed")


def _geometry(space: Space) -> tuple[object, ...]:
    """Return all that says where a space's locations lie, to compare it with another's."""
    points = [(place.name, place.x, place.y, place.floor) for place in space.locations]
    return space.floor_kind, points, space.distances, space.floors, space.own_tables


def with_floor(project: Project, earlier: Project, new: Project, notes: list[str]) -> Project:
    """Take what the files have changed about the floor.

    A hall, rows or a drawing give way only to the same kind of floor. They were most likely made on the page, from
    files that still have the cruder one.
    """
    own_kind = project.space.floor_kind
    new_kind = new.space.floor_kind
    if has_distances(new) and _geometry(new.space) != _geometry(earlier.space):
        if own_kind.is_plain_list or own_kind == new_kind:
            project = _on_new_floor(project, new)
        else:
            notes.append(
                f"The files' floor is {new_kind.wording}. "
                f"It is not used, since the project has {own_kind.wording}."
            )
    if project.space.floor_kind == new_kind or not has_distances(new):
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
    known = {place.name: place for place in project.space.locations}
    has_points = any(place.x is not None for place in new.space.locations)
    # A table of distances can stand beside the X and Y, or the drawing, that show where the locations are.
    is_table_alone = bool(new.space.distances) and not (
        has_points or new.space.floors or project.settings.arrangement_assumed
    )

    def located(place: Location) -> Location:
        if place.name not in known:
            return place
        if is_table_alone:
            return known[place.name]
        return replace(
            known[place.name], **{name: getattr(place, name) for name in _LOCATION_POINT}
        )

    project = with_tables(
        replace(project, sources=new.sources),
        locations=tuple(map(located, new.space.locations)),
        distances=new.space.distances,
        distance_faults=new.space.distance_faults,
        floors=project.space.floors_after_update(new.space, is_table_alone),
        **new.space.own_tables,
    )
    given = {name: getattr(new.settings, name) for name in FLOOR_SETTINGS}
    given["cell_size"] = given["cell_size"] or project.settings.cell_size
    if new.space.floor_kind.is_plain_list:
        given["model"] = given["model"] or project.settings.model
    return with_settings(project, **given)


def _with_location_facts(
    project: Project, earlier: Project, new: Project, notes: list[str]
) -> Project:
    """Take the sizes and zones of locations, the stairs and the placement costs, where the files have changed them."""
    before, given = ({place.name: place for place in one.space.locations} for one in (earlier, new))

    def with_facts(place: Location) -> Location:
        blank = Location(place.name)
        facts = given.get(place.name, blank)
        return with_new_fields(
            place,
            before.get(place.name, blank),
            facts,
            filled_fields(facts, blank, _LOCATION_FACTS),
        )

    locations = [with_facts(place) for place in project.space.locations]
    unknown = [
        place
        for place in new.space.locations
        if place.name not in (*before, *project.location_names)
    ]
    if not has_distances(project):
        locations += unknown
    elif unknown and not has_distances(new):
        notes.append(
            f"Nothing says where {listed(place.name for place in unknown)} lies, so that is left out."
        )
    filled = [name for name in ("stairs", "placement_costs") if getattr(new.space, name)]
    space = with_new_fields(project.space, earlier.space, new.space, filled)
    return replace(project, space=replace(space, locations=tuple(locations)))


def with_enough_assumed_locations(project: Project) -> Project:
    """Add rows to an assumed grid until the new stations have room. A real floor is the user's to enlarge."""
    points = [
        (place.x, place.y)
        for place in project.space.locations
        if place.x is not None and place.y is not None
    ]
    if not (project.settings.arrangement_assumed and points):
        return project
    columns, rows = (sorted(set(axis)) for axis in zip(*points, strict=True))
    spacing = min(
        (high - low for axis in (columns, rows) for low, high in pairwise(axis)), default=1.0
    )
    for number in range(
        project.space.locations_needed(project.stations) - len(project.space.locations)
    ):
        row, column = divmod(number, len(columns))
        added = Location(free_name(project), columns[column], rows[0] - (row + 1) * spacing)
        project = with_tables(project, locations=(*project.space.locations, added))
    return project


def is_place_in(project: Project, name: str) -> bool:
    """Tell whether a rule may name this as a location, a zone or a part of the hall."""
    zones = (place.zone for place in project.space.locations)
    return (
        name in project.location_names
        or name in zones
        or bool(project.space.places_spelt_out([name]))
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
