"""Checking a project's rows and sizes, and saying what they leave open."""

from collections.abc import Iterator

import numpy as np

from qapcore.base import listed, number
from qapcore.errors import InputError
from qapcore.geometry import Aisles, RowsFloor
from qapcore.problem.copies import Copy
from qapcore.problem.wording import SpaceWording
from qapcore.project import Project
from qapcore.search import Layout, Place
from qapcore.spaces.rows.floor import rows_floor_of
from qapcore.spaces.rows.geometry import RowGeometry, place_at
from qapcore.spaces.rows.todays_positions import clearance_of, with_positions


def geometry_of(project: Project, copies: list[Copy]) -> RowGeometry:
    """Build the floor and the stations' sizes. Raises InputError with every fault in them."""
    if not project.space.own_tables:
        raise InputError(
            f"{project.name}: there are no rows. Add a sheet Rows (Row, X, Y, Length, Depth, "
            "Faces), or set them up on the Floor page."
        )
    if not copies:
        raise InputError(f"{project.name}: there are no stations.")
    floor = rows_floor_of(project)
    faults = [f"{_source_of(project, name)}: {fault}" for name, fault in floor.faults()]
    faults += _missing_widths(project, floor, copies)
    if faults:
        raise InputError(faults)
    aisles = Aisles(floor, project.settings.metric)
    unreachable = list(_unreachable_rows(project, floor, aisles))
    if unreachable:
        raise InputError(unreachable)
    stations = [copy.station for copy in copies]
    return RowGeometry(
        floor,
        aisles,
        width=np.array([station.width or 0 for station in stations], dtype=float),
        depth=np.array([station.depth or 0 for station in stations], dtype=float),
        clearance=np.array([clearance_of(station, project) for station in stations], dtype=float),
    )


def _source_of(project: Project, row: str) -> str:
    """Return the cell that a row was read from, or else the project's name."""
    return project.sources.get(f"row {row}", project.name)


def _missing_widths(project: Project, floor: RowsFloor, copies: list[Copy]) -> Iterator[str]:
    """Yield a fault if any station lacks a width and does not stand at a spot."""
    spots = {spot.name for spot in floor.spots}
    names = [
        copy.station.name
        for copy in copies
        if not copy.station.width and spots.isdisjoint(copy.home)
    ]
    if names:
        source = project.sources.get("stations", project.name)
        yield (
            f"{source}: no Width is given for {listed(dict.fromkeys(names))}. "
            "A door needs none: give it X and Y."
        )


def _unreachable_rows(project: Project, floor: RowsFloor, aisles: Aisles) -> Iterator[str]:
    """Yield a fault for each row or spot that is cut off from the best-connected one."""
    middles = aisles.points(np.arange(len(floor.lines)), aisles.length / 2)
    is_reachable = np.isfinite(aisles.between(middles, middles))
    main = int(is_reachable.sum(axis=1).argmax())
    for line, is_reached in zip(floor.lines, is_reachable[main], strict=True):
        if not is_reached:
            yield (
                f'{_source_of(project, line.name)}: nobody can walk from "{floor.lines[main].name}"'
                f' to "{line.name}". Leave a way past the rows and walls.'
            )


def homes_of(project: Project, floor: RowsFloor) -> Layout:
    """Return today's place for each copy. Those without a Position follow the list's order."""
    numbers = {line.name: number for number, line in enumerate(floor.lines)}
    homes: list[Place] = []
    for station in with_positions(project).stations:
        for copy in range(station.count):
            if copy >= len(station.current):
                homes.append(())
                continue
            position = station.positions[copy] if copy < len(station.positions) else 0.0
            homes.append(place_at(numbers[station.current[copy]], position))
    return tuple(homes)


def wording_of(project: Project, floor: RowsFloor) -> SpaceWording:
    """Return what pages and reports say about rows."""
    settings = project.settings
    obstacles = "the rows and walls" if floor.room else "the rows"
    about_gaps = ""
    if settings.clearance:
        gap = f"{number(settings.clearance)} {settings.distance_unit or ''}".strip()
        about_gaps = (
            f"Neighbours stand at least {gap} apart, unless they have a Clearance of their own."
        )
    has_copies = any(station.count > 1 for station in project.stations)
    return SpaceWording(
        about_distances=(
            f"Between the middles of the stations' fronts, {settings.metric.wording}, "
            f"around {obstacles}."
        ),
        about_places=(
            "A row starts at its west or south end. Measure to the near side of each station."
        ),
        about_moves=("Rows", "A row starts at its west or south end. Sliding along it is no move."),
        about_gaps=about_gaps,
        implied_rules=("copies of a machine stand side by side",) if has_copies else (),
        slides_heading="Only slid along",
        free_changes="sliding a station along its row costs nothing",
        rest_meanwhile="keep their order",
        no_swap="No swap was found that",
    )


def remarks_on(project: Project, floor: RowsFloor) -> Iterator[str]:
    """Yield a warning for each row that is hard to reach, and each input that rows do not use."""
    yield from floor.warnings()
    spots = {spot.name for spot in floor.spots}
    if project.space.distances:
        yield (
            "The table of distances is not used: "
            "people walk between the stations' fronts, around the rows."
        )
    if project.space.floors and project.settings.hall_width:
        yield "Hall width and Hall depth are not used: the drawn floor is the room."
    unused = listed(place.name for place in project.space.locations if place.name not in spots)
    if unused:
        yield f"Stations stand in rows, so these locations are not used: {unused}."
    with_area = listed(station.name for station in project.stations if station.area is not None)
    if with_area:
        yield f"In rows, only Width and Depth count. The Area of {with_area} is not used."
    outside = [
        station
        for station in project.stations
        if station.width and spots.intersection(station.current)
    ]
    not_fixed = listed(station.name for station in outside if not station.fixed)
    if not_fixed:
        yield f"What stands in no row stays where it is: {not_fixed}."
    if outside:
        yield (
            f"Outside the rows, the size of {listed(station.name for station in outside)} is only "
            "drawn: it is in nobody's way. "
            "Check that it leaves the rows and aisles free, or draw it as a wall."
        )


def assumptions_on(project: Project, floor: RowsFloor) -> Iterator[str]:
    """Yield a clause for each depth, gap, position or wall that the project does not give."""
    rows = {row.name for row in floor.rows}
    movable = [
        station
        for station in project.stations
        if not station.current or rows.intersection(station.current)
    ]
    without_depth = [station.name for station in movable if not station.depth]
    if without_depth:
        who = "every station" if len(without_depth) == len(movable) else listed(without_depth, 3)
        yield f"{who} fits any row's depth"
    has_own_clearance = any(station.clearance is not None for station in movable)
    if project.settings.clearance is None and not has_own_clearance:
        yield "neighbours need no gap between them"
    if any(station.current and not station.positions for station in movable):
        yield (
            "today, machines whose Position is not given stand in the order of your list, "
            "from their row's start"
        )
    if floor.room is None and len(floor.rows) > 1:
        yield "no wall is in the way"
