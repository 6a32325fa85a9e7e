"""Distances between locations: from a table, else from a drawn floor, else from coordinates."""

from dataclasses import replace

import numpy as np

from qapcore.base import limits
from qapcore.base.names import column_letters, listed
from qapcore.base.numbers import Array
from qapcore.errors import InputError
from qapcore.floor.drawn import floor_levels
from qapcore.floor.walks import floor_distances
from qapcore.project.records import Location, Project


def has_distances(project: Project) -> bool:
    return bool(project.distances or project.floors) or any(location.x is not None for location in project.locations)


def distance_matrix(project: Project) -> Array:
    """Distances in the order of the project's locations."""
    names = project.location_names
    if project.distances:
        table = project.distances.take(names, names)
        if np.isnan(table).any():
            start, end = np.argwhere(np.isnan(table))[0]
            raise InputError(
                project.distance_faults or f'There is no distance from "{names[start]}" to "{names[end]}".'
            )
        return table
    if project.floors:
        return floor_distances(project)
    if not has_distances(project):
        raise InputError(
            f"{project.name}: there are no distances. Add a Distances sheet, a Floor sheet, or a Locations sheet "
            "with X and Y. The dashboard can also assume a simple arrangement."
        )
    unplaced = [place.name for place in project.locations if place.x is None or place.y is None]
    if unplaced:
        raise InputError(f"{project.name}: X or Y is missing for {listed(unplaced)} in the Locations sheet.")
    x, y = np.array([(place.x, place.y) for place in project.locations], dtype=float).T
    across, along = np.abs(x[:, None] - x), np.abs(y[:, None] - y)
    flat = np.hypot(across, along) if project.settings.metric == "straight" else across + along
    level_of = floor_levels(place.floor for place in project.locations)
    if len(level_of) == 1:
        return flat
    if None in level_of:
        bare = [place.name for place in project.locations if place.floor is None]
        raise InputError(f"{project.name}: the Floor is missing for {listed(bare)} in the Locations sheet.")
    if project.settings.floor_height is None:
        raise InputError(f"{project.name}: there are several floors, so the Settings sheet needs a Floor height.")
    levels = np.array([level_of[place.floor] for place in project.locations])
    return flat + np.abs(levels[:, None] - levels) * (
        project.settings.floor_height * project.settings.floor_change_factor
    )


def with_arrangement(project: Project, rows: int, columns: int, spacing: float) -> Project:
    """The project on an assumed grid of locations. Locations that it already names keep their names."""
    needed = max(len(project.locations), sum(station.count for station in project.stations))
    if project.locations and project.model != "single":
        needed = len(project.locations)
    if not needed <= rows * columns <= limits.LOCATIONS:
        raise InputError(f"{rows} × {columns} must give between {needed} and {limits.LOCATIONS:,} locations.")
    places = list(project.locations) or [
        Location(f"{column_letters(row)}{column + 1}") for row in range(rows) for column in range(columns)
    ]
    locations = tuple(
        replace(place, x=position % columns * spacing, y=(rows - 1 - position // columns) * spacing, floor=None)
        for position, place in enumerate(places)
    )
    settings = replace(project.settings, arrangement_assumed=True, distance_unit=project.settings.distance_unit or "m")
    return replace(project, locations=locations, distances=None, floors=(), settings=settings)
