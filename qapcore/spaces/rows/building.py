"""A project's rows and sizes, checked."""

from collections.abc import Iterator

import numpy as np

from qapcore.base import listed
from qapcore.errors import InputError
from qapcore.geometry import Aisles, Hall
from qapcore.problem.problem import Copy
from qapcore.project import Project
from qapcore.search import Layout
from qapcore.spaces.rows.floor import hall_of
from qapcore.spaces.rows.space import Space, place_at
from qapcore.spaces.rows.todays_positions import clearance_of, with_positions


def space_of(project: Project, copies: list[Copy]) -> Space:
    if not project.rows:
        advice = (
            "Add a sheet Rows (Row, X, Y, Length, Depth, Faces), or set them up on the Floor page."
        )
        raise InputError(f"{project.name}: there are no rows. {advice}")
    if not copies:
        raise InputError(f"{project.name}: there are no stations.")
    hall = hall_of(project)
    faults = [f"{_source(project, name)}: {fault}" for name, fault in hall.faults()]
    spots = {spot.name for spot in hall.spots}
    if bare := dict.fromkeys(
        one.station.name for one in copies if not (one.station.width or spots & {*one.home})
    ):
        advice = "A door needs none: give it X and Y."
        faults.append(
            f"{project.sources.get('stations', project.name)}: no Width is given for {listed(bare)}. {advice}"
        )
    if faults:
        raise InputError(faults)
    aisles = Aisles(hall, project.settings.metric)
    if faults := list(_cut_off(project, hall, aisles)):
        raise InputError(faults)
    sizes = [(one.width or 0, one.depth or 0, clearance_of(one, project)) for _, one, *_ in copies]
    return Space(hall, aisles, *np.array(sizes, dtype=float).T.copy())


def _source(project: Project, row: str) -> str:
    return project.sources.get(f"row {row}", project.name)


def _cut_off(project: Project, hall: Hall, aisles: Aisles) -> Iterator[str]:
    middles = aisles.points(np.arange(len(hall.lines)), aisles.length / 2)
    reached = np.isfinite(aisles.between(middles, middles))
    main = int(reached.sum(axis=1).argmax())
    for line in (
        line for line, is_reached in zip(hall.lines, reached[main], strict=True) if not is_reached
    ):
        fault = f'nobody can walk from "{hall.lines[main].name}" to "{line.name}". Leave a way past the rows and walls.'
        yield f"{_source(project, line.name)}: {fault}"


def homes_of(project: Project, hall: Hall) -> Layout:
    number = {line.name: at for at, line in enumerate(hall.lines)}
    homes = []
    for station in with_positions(project).stations:
        starts = [*station.positions, *[0.0] * station.count]
        own = [
            place_at(number[name], start)
            for name, start in zip(station.current, starts, strict=False)
        ]
        homes += [*own, *[()] * station.count][: station.count]
    return tuple(homes)


def remarks_on(project: Project, hall: Hall) -> Iterator[str]:
    """What was given and does not count here."""
    yield from hall.warnings()
    spots = {spot.name for spot in hall.spots}
    if project.distances:
        yield "The table of distances is not used: people walk between the stations' fronts, around the rows."
    if project.floors and project.settings.hall_width:
        yield "Hall width and Hall depth are not used: the drawn floor is the room."
    if unused := listed(place.name for place in project.locations if place.name not in spots):
        yield f"Stations stand in rows, so these locations are not used: {unused}."
    if sized := listed(one.name for one in project.stations if one.area is not None):
        yield f"In rows, only Width and Depth count. The Area of {sized} is not used."
    if held := listed(
        one.name
        for one in project.stations
        if one.width and spots & {*one.current} and not one.fixed
    ):
        yield f"What stands in no row stays where it is: {held}."
    if solid := listed(
        one.name for one in project.stations if one.width and spots & {*one.current}
    ):
        advice = "Check that it leaves the rows and aisles free, or draw it as a wall."
        yield f"Outside the rows, the size of {solid} is only drawn: it is in nobody's way. {advice}"


def assumptions_on(project: Project, hall: Hall) -> Iterator[str]:
    rows = {row.name for row in hall.rows}
    movable = [one for one in project.stations if not one.current or rows.intersection(one.current)]
    if flat := [one.name for one in movable if not one.depth]:
        yield f"{'every station' if flat == [one.name for one in movable] else listed(flat, 3)} fits any row's depth"
    if project.settings.clearance is None and all(one.clearance is None for one in movable):
        yield "neighbours need no gap between them"
    if any(one.current and not one.positions for one in movable):
        yield "today, machines whose Position is not given stand in the order of your list, from their row's start"
    if hall.room is None and hall.rows[1:]:
        yield "no wall is in the way"
