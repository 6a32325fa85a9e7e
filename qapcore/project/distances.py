"""Distances between locations: from a table, else from a drawn floor, else from coordinates."""

import numpy as np

from qapcore.base import Array
from qapcore.errors import InputError
from qapcore.geometry import (
    Positions,
    drawn_gaps,
    drawn_locations,
    floor_faults,
    point_distances,
    point_gaps,
    positions,
    walks,
)
from qapcore.notices import Notice
from qapcore.project.kinds import RuleKind
from qapcore.project.project import Project


def has_distances(project: Project) -> bool:
    """Say whether enough is known of the floor to measure a trip."""
    return project.space.has_distances(project.settings)


def is_measured_by_points(project: Project) -> bool:
    """Say whether the distances come from the locations' X and Y."""
    return bool(project.space.measured_points)


def needs_stairs(project: Project) -> bool:
    """Say whether the distances come from X and Y, and the locations lie on several floors."""
    return len({location.floor for location in project.space.measured_points}) > 1


def distance_matrix(project: Project) -> Array:
    """Return the walking distance from each location to each, in the order of `location_names`.

    Distances are in the Distance unit. Raises InputError if the table lacks a distance, the drawn
    floor has faults, or nothing gives distances at all.
    """
    space = project.space
    measures = project.settings.measures
    names = project.location_names
    if space.distances:
        table = space.distances.take(names, names)
        if np.isnan(table).any():
            start, end = np.argwhere(np.isnan(table))[0]
            missing = f'There is no distance from "{names[start]}" to "{names[end]}".'
            raise InputError(space.distance_faults or missing)
        return table
    if space.floors:
        faults = floor_faults(space.floors, measures, names)
        if faults:
            raise InputError(fault.message for fault in faults)
        return walks(space.floors, measures).between(names)
    if not has_distances(project):
        raise InputError(
            Notice(
                "there are no distances. Add a Distances sheet, a Floor sheet, a Rows "
                "sheet, or a Locations sheet with X and Y. The dashboard can also assume a simple "
                "arrangement.",
                where=project.name,
            )
        )
    return point_distances(_positions(project), space.stairs, measures, source=project.name)


def straight_gaps(project: Project) -> Array:
    """Return the straight-line gap between each two locations' footprints, for "clear of" rules.

    A gap runs through walls and floors, and is in the Distance unit. Raises InputError if the
    project lacks the positions, the Cell size or the Floor height that this needs.
    """
    space = project.space
    settings = project.settings
    names = project.location_names
    is_drawn = set(drawn_locations(space.floors)).issuperset(names)
    _check_gaps_can_be_measured(project, is_drawn)
    floor_height = settings.floor_height or 0.0
    if is_drawn and settings.cell_size:
        return drawn_gaps(space.floors, names, settings.cell_size, floor_height=floor_height)
    return point_gaps(space.locations, _positions(project), floor_height)


def _check_gaps_can_be_measured(project: Project, is_drawn: bool) -> None:
    """Raise InputError if the project lacks anything that straight-line gaps are measured by.

    `is_drawn` says whether all locations are on drawn floors.
    """
    space = project.space
    rule_needs = (
        f'{project.name}: a rule "{RuleKind.CLEAR_OF}" is measured in a straight line, so it needs'
    )
    if is_drawn:
        if project.settings.cell_size is None:
            raise InputError(f"{rule_needs} a Cell size in the Settings sheet.")
        floor_count = len(space.floors)
    else:
        if any(location.x is None for location in space.locations):
            raise InputError(
                f"{rule_needs} a drawn floor, or X and Y for every location. A table of distances "
                f'is not enough. For a walking distance, use "{RuleKind.APART}".'
            )
        floor_count = len({location.floor for location in space.locations})
    if floor_count > 1 and project.settings.floor_height is None:
        raise InputError(f"{rule_needs} a Floor height in the Settings sheet.")


def _positions(project: Project) -> Positions:
    """Return the X, Y and level of each of the project's listed locations."""
    return positions(project.space.locations, project.space.floor_order, project.name)
