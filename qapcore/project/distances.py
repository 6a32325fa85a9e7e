"""Distances between locations: from a table, else from a drawn floor, else from coordinates."""

import math

import numpy as np

from qapcore.base import Array, counted, listed, units
from qapcore.errors import InputError
from qapcore.geometry import (
    Positions,
    drawn_gaps,
    drawn_locations,
    flights,
    floor_faults,
    named_levels,
    point_distances,
    point_gaps,
    positions,
    walks,
)
from qapcore.project.kinds import RuleKind
from qapcore.project.project import Project


def has_distances(project: Project) -> bool:
    """Say whether enough is known of the floor to measure a trip."""
    return project.space.has_distances(project.settings)


def distance_matrix(project: Project) -> Array:
    """Distances in the order of the project's locations."""
    names = project.location_names
    if project.space.distances:
        table = project.space.distances.take(names, names)
        if np.isnan(table).any():
            start, end = np.argwhere(np.isnan(table))[0]
            missing = f'There is no distance from "{names[start]}" to "{names[end]}".'
            raise InputError(project.space.distance_faults or missing)
        return table
    if project.space.floors:
        if faults := floor_faults(project.space.floors, project.settings.measures, names):
            raise InputError(fault.message for fault in faults)
        return walks(project.space.floors, project.settings.measures).between(names)
    if not has_distances(project):
        advice = (
            "Add a Distances sheet, a Floor sheet, a Rows sheet, or a Locations sheet with X and Y."
        )
        advice += " The dashboard can also assume a simple arrangement."
        raise InputError(f"{project.name}: there are no distances. {advice}")
    return point_distances(
        _positions(project), project.space.stairs, project.settings.measures, source=project.name
    )


def _positions(project: Project) -> Positions:
    return positions(project.space.locations, project.space.floor_order, project.name)


def straight_gaps(project: Project) -> Array:
    """Between the locations' footprints, through walls and floors."""
    settings, names = project.settings, project.location_names
    needs = (
        f'{project.name}: a rule "{RuleKind.CLEAR_OF}" is measured in a straight line, so it needs'
    )
    drawn = set(drawn_locations(project.space.floors)).issuperset(names)
    if not drawn and any(place.x is None for place in project.space.locations):
        advice = (
            f'A table of distances is not enough. For a walking distance, use "{RuleKind.APART}".'
        )
        raise InputError(f"{needs} a drawn floor, or X and Y for every location. {advice}")
    if drawn and settings.cell_size is None:
        raise InputError(f"{needs} a Cell size in the Settings sheet.")
    floors = (
        len(project.space.floors)
        if drawn
        else len({place.floor for place in project.space.locations})
    )
    if floors > 1 and settings.floor_height is None:
        raise InputError(f"{needs} a Floor height in the Settings sheet.")
    if drawn and settings.cell_size:
        return drawn_gaps(
            project.space.floors,
            names,
            settings.cell_size,
            floor_height=settings.floor_height or 0.0,
        )
    return point_gaps(project.space.locations, _positions(project), settings.floor_height or 0.0)


def by_points(project: Project) -> bool:
    """Say whether the distances come from the locations' X and Y."""
    return bool(project.space.measured_points)


def needs_stairs(project: Project) -> bool:
    """Say whether the distances come from X and Y, and the locations lie on several floors."""
    return len({place.floor for place in project.space.measured_points}) > 1


def stairs_warning(project: Project) -> str | None:
    if needs_stairs(project) and not project.space.stairs:
        advice = (
            "List stairs and lifts in a sheet Stairs (Name, X, Y), or place them on the Floor page."
        )
        return f"No stairs are given, so people are assumed to change floor anywhere. {advice}"
    if project.space.stairs and not needs_stairs(project):
        why = "all locations are on one floor"
        if project.space.distances:
            why = "a table gives the distances"
        elif project.space.floors:
            why = "the drawn floor gives the distances"
        return f"The list of stairs is not used: {why}."
    return None


def landing_warnings(project: Project) -> list[str]:
    """Name the drawn stairs and lifts whose landings do not lie over each other."""
    if project.space.distances:
        return []
    warnings = []
    for flight in flights(project.space.floors, project.settings.measures):
        if flight.detour:
            lower, upper = (
                project.space.floors[flight.lower].name,
                project.space.floors[flight.upper].name,
            )
            detour = units.distance(flight.detour, project.settings.distance_unit)
            warnings.append(
                f'"{flight.name}" on {upper} lies {detour} from where it is on {lower}, so that walk is added to '
                "the climb. If these are two different stairs or lifts, give each its own name."
            )
    return warnings


def levels_warning(project: Project) -> str | None:
    """Two floors are one apart in either order."""
    stated = [*project.space.floor_order, *(place.floor for place in project.space.locations)]
    floors = [floor.name for floor in project.space.floors] or [
        name for name in dict.fromkeys(stated) if name
    ]
    if (
        project.space.distances
        or not has_distances(project)
        or not floors[2:]
        or named_levels(floors)
    ):
        return None
    taken = f"The floors' names do not give their levels, so they are stacked as listed: {listed(floors, 12)}."
    return f'{taken} If that is wrong, put its number in each name, as in "-1 Lower ground".'


def scale_warning(project: Project) -> str | None:
    """A saved project's Cell size or Distance unit may have been edited."""
    settings, survey = (
        project.settings,
        next((floor.survey for floor in project.space.floors if floor.survey), None),
    )
    if survey is None or not settings.cell_size:
        return None
    cell = survey.cell * units.factor("m", settings.distance_unit)
    if math.isclose(cell, settings.cell_size, rel_tol=1e-3):
        return None
    size = f"{settings.cell_size / cell:.3g} times as long as in {survey.file}"
    return f"The Cell size and Distance unit make the floor {size}. For its true size, the Cell size is {cell:.6g}."


def about_distances(project: Project) -> str:
    settings = project.settings
    if project.space.floors and not project.space.distances:
        cell = units.distance(settings.cell_size or 0, settings.distance_unit)
        files = listed(
            (floor.survey.file for floor in project.space.floors if floor.survey), quote=""
        )
        return f"Shortest walks on {files or 'the drawn floor'}, {settings.measure_from.wording}, in cells of {cell}."
    between = f"Between the locations' X and Y, {settings.metric.wording}."
    if project.space.stairs and needs_stairs(project):
        places = (
            f'"{one.name}" ({units.number(one.x)}, {units.number(one.y)})'
            for one in project.space.stairs
        )
        between += f" Between floors, by way of {listed(places, quote='', joint='or')}."
    if needs_stairs(project) and settings.floor_height is not None:
        height = units.distance(settings.floor_height, settings.distance_unit)
        between += f" A floor is {height} high, and a climb counts {counted(settings.floor_change_factor, 'time')}."
    return "As given in the table of distances." if project.space.distances else between
