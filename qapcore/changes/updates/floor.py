"""A new floor, or new facts about its locations, for an open project."""

from dataclasses import replace
from itertools import pairwise

from qapcore.base import listed
from qapcore.changes.floor_edits import free_location_name
from qapcore.changes.updates.fields import filled_fields, with_new_fields
from qapcore.geometry import Location
from qapcore.project import (
    PAIR_RULES,
    Project,
    Settings,
    Space,
    has_distances,
    with_settings,
    with_tables,
)

# The fields of a location that say nothing of where it lies.
_LOCATION_FACTS = ("capacity", "zone", "area", "width", "depth")
# These say what kind of floor a project has, so files with another kind do not change them.
FLOOR_SETTINGS = ("model", "hall_width", "hall_depth", "cell_size", "arrangement_assumed")


def with_floor(project: Project, earlier: Project, new: Project, notes: list[str]) -> Project:
    """Return the project with what the new files have changed about its floor and locations.

    A hall, rows or a drawing give way only to the same kind of floor. They were most likely made on
    the page, from files that still have the cruder one.
    """
    old_kind = project.space.floor_kind
    new_kind = new.space.floor_kind
    if has_distances(new) and _geometry(new.space) != _geometry(earlier.space):
        if old_kind.is_plain_list or old_kind == new_kind:
            project = _on_new_floor(project, new)
        else:
            notes.append(
                f"The files' floor is {new_kind.wording}. "
                f"It is not used, since the project has {old_kind.wording}."
            )
    if project.space.floor_kind == new_kind or not has_distances(new):
        project = _with_floor_settings(project, earlier, new)
    project = _with_location_facts(project, earlier, new, notes)
    return _without_missing_locations(project) if project.location_names else project


def _geometry(space: Space) -> tuple[object, ...]:
    """Return all that says where a space's locations lie, to compare it with another's."""
    points = [(place.name, place.x, place.y, place.floor) for place in space.locations]
    return space.floor_kind, points, space.distances, space.floors, space.own_tables


def _on_new_floor(project: Project, new: Project) -> Project:
    """Put the project on the new files' floor. Locations that stay keep their sizes and zones."""
    known_locations = {location.name: location for location in project.space.locations}
    has_points = any(location.x is not None for location in new.space.locations)
    # A table of distances can stand beside the X and Y, or the drawing, that show where the
    # locations are. If the files bring only such a table, the project keeps those.
    is_table_alone = bool(new.space.distances) and not (
        has_points or new.space.floors or project.settings.arrangement_assumed
    )
    locations = []
    for location in new.space.locations:
        known = known_locations.get(location.name)
        if known is None:
            locations.append(location)
        elif is_table_alone:
            locations.append(known)
        else:
            locations.append(replace(known, x=location.x, y=location.y, floor=location.floor))
    project = with_tables(
        replace(project, sources=new.sources),
        locations=tuple(locations),
        distances=new.space.distances,
        distance_faults=new.space.distance_faults,
        floors=project.space.floors_after_update(new.space, is_table_alone),
        **new.space.own_tables,
    )
    settings = {name: getattr(new.settings, name) for name in FLOOR_SETTINGS}
    if not new.settings.cell_size:
        settings["cell_size"] = project.settings.cell_size
    if new.space.floor_kind.is_plain_list and not new.settings.model:
        settings["model"] = project.settings.model
    return with_settings(project, **settings)


def _with_floor_settings(project: Project, earlier: Project, new: Project) -> Project:
    """Take the FLOOR_SETTINGS that the files have changed, except a Model that holds already."""
    filled = filled_fields(new.settings, Settings(), FLOOR_SETTINGS)
    if new.settings.model == project.model and "model" in filled:
        filled.remove("model")
    settings = with_new_fields(project.settings, earlier.settings, new.settings, filled)
    return replace(project, settings=settings)


def _with_location_facts(
    project: Project, earlier: Project, new: Project, notes: list[str]
) -> Project:
    """Take the locations' sizes and zones, the stairs and the placement costs that have changed.

    Locations that are new in the files are added here only if the project has no distances yet.
    """
    earlier_locations = {location.name: location for location in earlier.space.locations}
    new_locations = {location.name: location for location in new.space.locations}
    locations = []
    for location in project.space.locations:
        blank = Location(location.name)
        as_read = earlier_locations.get(location.name, blank)
        given = new_locations.get(location.name, blank)
        filled = filled_fields(given, blank, _LOCATION_FACTS)
        locations.append(with_new_fields(location, as_read, given, filled))
    known_names = {*earlier_locations, *project.location_names}
    unknown = [location for location in new.space.locations if location.name not in known_names]
    if not has_distances(project):
        locations += unknown
    elif unknown and not has_distances(new):
        names = listed(location.name for location in unknown)
        notes.append(f"Nothing says where {names} lies, so that is left out.")
    given_tables = [name for name in ("stairs", "placement_costs") if getattr(new.space, name)]
    space = with_new_fields(project.space, earlier.space, new.space, given_tables)
    return replace(project, space=replace(space, locations=tuple(locations)))


def with_enough_assumed_locations(project: Project) -> Project:
    """Add locations, in rows below an assumed grid, until all stations have room.

    Any other floor is left as it is, since a real floor is the user's to enlarge.
    """
    points = [
        (location.x, location.y)
        for location in project.space.locations
        if location.x is not None and location.y is not None
    ]
    if not (project.settings.arrangement_assumed and points):
        return project
    column_xs = sorted({x for x, _ in points})
    row_ys = sorted({y for _, y in points})
    neighbours = [*pairwise(column_xs), *pairwise(row_ys)]
    spacing = min((high - low for low, high in neighbours), default=1.0)
    missing_count = project.space.locations_needed(project.stations) - len(project.space.locations)
    for index in range(missing_count):
        row, column = divmod(index, len(column_xs))
        added = Location(
            free_location_name(project), column_xs[column], row_ys[0] - (row + 1) * spacing
        )
        project = with_tables(project, locations=(*project.space.locations, added))
    return project


def is_place_in(project: Project, name: str) -> bool:
    """Say whether a rule may use this name: it is a location, a zone, or a place spelt out."""
    return (
        name in project.location_names
        or any(location.zone == name for location in project.space.locations)
        or bool(project.space.places_spelt_out([name]))
    )


def _without_missing_locations(project: Project) -> Project:
    """Take the locations and zones that are gone out of the stations' places and the rules."""
    names = project.location_names
    stations = tuple(
        station.standing_at(location for location in station.current if location in names)
        for station in project.stations
    )
    rules = []
    for rule in project.rules:
        if rule.kind in PAIR_RULES:
            rules.append(rule)
            continue
        places = tuple(name for name in rule.other if is_place_in(project, name))
        if places:
            rules.append(replace(rule, other=places))
    return replace(project, stations=stations, rules=tuple(rules))
