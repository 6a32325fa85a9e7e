"""Sentences that say how a project's distances are measured, and warn of what is assumed."""

import math

from qapcore.base import counted, listed, units
from qapcore.geometry import flights, named_levels
from qapcore.project.distances import has_distances, needs_stairs
from qapcore.project.project import Project

_MOST_FLOORS_LISTED = 12
# A Cell size within this share of the drawing's counts as unchanged.
_CELL_SIZE_TOLERANCE = 1e-3


def about_distances(project: Project) -> str:
    """Tell the user where the distances come from, and how they are measured."""
    space = project.space
    settings = project.settings
    if space.distances:
        return "As given in the table of distances."
    if space.floors:
        cell = units.distance(settings.cell_size or 0, settings.distance_unit)
        files = listed((floor.survey.file for floor in space.floors if floor.survey), quote="")
        return (
            f"Shortest walks on {files or 'the drawn floor'}, {settings.measure_from.wording}, "
            f"in cells of {cell}."
        )
    text = f"Between the locations' X and Y, {settings.metric.wording}."
    if not needs_stairs(project):
        return text
    if space.stairs:
        landings = (
            f'"{stairs.name}" ({units.number(stairs.x)}, {units.number(stairs.y)})'
            for stairs in space.stairs
        )
        text += f" Between floors, by way of {listed(landings, quote='', joint='or')}."
    if settings.floor_height is not None:
        height = units.distance(settings.floor_height, settings.distance_unit)
        times = counted(settings.floor_change_factor, "time")
        text += f" A floor is {height} high, and a climb counts {times}."
    return text


def stairs_warning(project: Project) -> str | None:
    """Return a warning if the list of stairs is needed but empty, or is given but not used."""
    space = project.space
    if needs_stairs(project):
        if space.stairs:
            return None
        return (
            "No stairs are given, so people are assumed to change floor anywhere. List stairs and "
            "lifts in a sheet Stairs (Name, X, Y), or place them on the Floor page."
        )
    if not space.stairs:
        return None
    if space.distances:
        reason = "a table gives the distances"
    elif space.floors:
        reason = "the drawn floor gives the distances"
    else:
        reason = "all locations are on one floor"
    return f"The list of stairs is not used: {reason}."


def landing_warnings(project: Project) -> list[str]:
    """Return a warning for each drawn flight whose two landings do not lie over each other."""
    if project.space.distances:
        return []
    floors = project.space.floors
    warnings = []
    for flight in flights(floors, project.settings.measures):
        if flight.detour:
            detour = units.distance(flight.detour, project.settings.distance_unit)
            warnings.append(
                f'"{flight.name}" on {floors[flight.upper].name} lies {detour} from where it is on '
                f"{floors[flight.lower].name}, so that walk is added to the climb. If these are "
                "two different stairs or lifts, give each its own name."
            )
    return warnings


def levels_warning(project: Project) -> str | None:
    """Return a warning if the floors are stacked as listed, since their names give no levels.

    Two floors need no warning, since they are one level apart in either order.
    """
    space = project.space
    if space.distances or not has_distances(project):
        return None
    if space.floors:
        floor_names = [floor.name for floor in space.floors]
    else:
        stated = [*space.floor_order, *(location.floor for location in space.locations)]
        floor_names = [name for name in dict.fromkeys(stated) if name]
    if len(floor_names) <= 2 or named_levels(floor_names):
        return None
    return (
        "The floors' names do not give their levels, so they are stacked as listed: "
        f"{listed(floor_names, _MOST_FLOORS_LISTED)}. If that is wrong, put its number in each "
        'name, as in "-1 Lower ground".'
    )


def scale_warning(project: Project) -> str | None:
    """Return a warning if the settings make a traced floor larger or smaller than its drawing.

    That happens when the Cell size or the Distance unit of a saved project is edited.
    """
    settings = project.settings
    survey = next((floor.survey for floor in project.space.floors if floor.survey), None)
    if survey is None or not settings.cell_size:
        return None
    true_cell_size = survey.cell * units.factor("m", settings.distance_unit)
    if math.isclose(true_cell_size, settings.cell_size, rel_tol=_CELL_SIZE_TOLERANCE):
        return None
    scale = settings.cell_size / true_cell_size
    return (
        f"The Cell size and Distance unit make the floor {scale:.3g} times as long as in "
        f"{survey.file}. For its true size, the Cell size is {true_cell_size:.6g}."
    )
