"""How far people walk in a layout, and who walks it."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from qapcore.base import Array
from qapcore.models import Problem
from qapcore.models.assigned.problem import occupancy
from qapcore.project import Project, legs
from qapcore.search import Layout


class Share(NamedTuple):
    """Walking per period. `members` is None for a station's share."""

    name: str
    members: float | None
    before: float | None
    after: float


def _averaging(groups: Array, members: Array, shape: tuple[int, int], mean: bool = True) -> Any:
    weights = 1 / np.bincount(groups)[groups] if mean else np.ones(len(groups))
    return sparse.csr_array((weights, (groups, members)), shape=shape)


def station_distances(problem: Problem, layout: Layout, mean: bool = True) -> Array:
    """Between spread stations: the mean over their locations, which is walked, or the sum, which is scored."""
    spots = _averaging(*occupancy(layout), problem.size, mean)
    return np.asarray((spots @ (spots @ problem.distance).T).T)


def walking(problem: Problem, layout: Layout) -> float:
    """Trips × distance per period."""
    return float(np.einsum("ij,ij->", problem.flow, station_distances(problem, layout)))


def location_trips(problem: Problem, layout: Layout) -> Array:
    spots = _averaging(*occupancy(layout), problem.size)
    return np.asarray((spots.T @ (spots.T @ problem.flow).T).T)


def demand_parts(project: Project, problem: Problem, lengths: Array) -> tuple[Array, Array]:
    """Trips × `lengths`, for each program, and for each station's row of the flows given directly."""
    names = project.station_names
    index = {name: position for position, name in enumerate(names)}
    original = np.array([index[name] for name in problem.originals])
    copies = _averaging(original, np.arange(len(original)), (len(names), len(original)))
    between = np.asarray((copies @ (copies @ lengths).T).T)
    np.fill_diagonal(between, copies @ lengths.diagonal())
    programs = [
        program.members
        / program.batch_size
        * sum(between[index[start], index[end]] for start, end in legs(program, project.settings.return_to_start))
        for program in project.programs
    ]
    direct = (project.flows.take(names, names) * between).sum(axis=1) if project.flows else np.zeros(len(names))
    return np.array(programs, dtype=float), direct


def shares(project: Project, problem: Problem, layout: Layout) -> list[Share]:
    """Walking by program or, without programs, by the station that trips start from. The largest saving is first."""

    def walked(places: Layout) -> list[float]:
        programs, direct = demand_parts(project, problem, station_distances(problem, places))
        return [*programs.tolist(), float(direct.sum())] if project.programs else direct.tolist()

    who: list[tuple[str, float | None]] = [(program.name, program.members) for program in project.programs]
    who += [("Flows given directly", None)] if project.programs else [(name, None) for name in project.station_names]
    after = walked(layout)
    before = walked(problem.current) if problem.current else [None] * len(after)
    found = [Share(*name, old, new) for name, old, new in zip(who, before, after, strict=True)]
    found = [share for share in found if share.members is not None or share.before or share.after]
    return sorted(found, key=lambda share: -share.after if share.before is None else share.after - share.before)
