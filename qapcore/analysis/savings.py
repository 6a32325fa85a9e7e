"""Split the walking in a layout by who walks it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, averaging_matrix
from qapcore.problem import Problem
from qapcore.project import Project, has_nearest_copies, legs
from qapcore.search import Layout


class Share(NamedTuple):
    """The distance per period that is walked for one program, or from one station.

    `members` is the program's count, and None for flows that are given directly.
    `before` is the distance in the current layout, and None if there is no such layout.
    `after` is the distance in the new layout.
    """

    name: str
    members: float | None
    before: float | None
    after: float


def walking_by_source(project: Project, problem: Problem, lengths: Array) -> tuple[Array, Array]:
    """Return trips × length for each program, and for the direct flows from each station.

    `lengths` has the length of one trip between each two of the problem's stations, in which every
    copy is a station. The second array has an item for each of the project's stations.
    """
    names = project.station_names
    index = {name: position for position, name in enumerate(names)}
    originals = np.array([index[name] for name in problem.originals])
    mean_of_copies = averaging_matrix(
        originals, np.arange(len(originals)), (len(names), len(originals))
    )
    mean_lengths = np.asarray((mean_of_copies @ (mean_of_copies @ lengths).T).T)
    # Trips to and from a nearest copy are errands, which are added at the end.
    uses_nearest = has_nearest_copies(project)
    mean_lengths[uses_nearest[:, None] | uses_nearest] = 0
    np.fill_diagonal(mean_lengths, mean_of_copies @ lengths.diagonal())

    by_program = []
    for program in project.programs:
        route_length = sum(
            mean_lengths[index[start], index[end]] for start, end in legs(program, project.settings)
        )
        by_program.append(program.members / program.batch_size * route_length)
    by_station = np.zeros(len(names))
    if project.flows:
        by_station = (project.flows.take(names, names) * mean_lengths).sum(axis=1)

    walking = np.concatenate([by_program, by_station])
    if problem.errands:
        walking += problem.errands.by_part(lengths, len(walking))
    return walking[: len(by_program)], walking[len(by_program) :]


def shares(project: Project, problem: Problem, layout: Layout) -> list[Share]:
    """Return the walking before and after the moves by program, with the largest saving first.

    Any direct flows make one more share. Without programs, there is a share for each station that
    trips start from.
    """

    def walking_in(places: Layout) -> list[float]:
        by_program, by_station = walking_by_source(project, problem, problem.plan(places).distance)
        if project.programs:
            return [*by_program.tolist(), float(by_station.sum())]
        return list(by_station.tolist())

    sources: list[tuple[str, float | None]]
    if project.programs:
        sources = [(program.name, program.members) for program in project.programs]
        sources.append(("Flows given directly", None))
    else:
        sources = [(name, None) for name in project.station_names]
    after = walking_in(layout)
    before = walking_in(problem.current) if problem.current else [None] * len(after)
    rows = []
    for (name, members), old, new in zip(sources, before, after, strict=True):
        if members is not None or old or new:
            rows.append(Share(name, members, old, new))
    return _largest_saving_first(rows)


def _largest_saving_first(rows: Iterable[Share]) -> list[Share]:
    """Sort shares by falling saving or, where they have no `before`, by falling walking."""

    def rank(share: Share) -> float:
        if share.before is None:
            return -share.after
        return share.after - share.before

    return sorted(rows, key=rank)


def against_baseline(rows: Iterable[Share], baseline: Iterable[Share]) -> list[Share]:
    """Return the shares measured against a baseline, with the largest saving first.

    Each `before` becomes the `after` of the baseline's share of that name, or 0 if it has none.
    """
    before = {share.name: share.after for share in baseline}
    return _largest_saving_first(
        share._replace(before=before.get(share.name, 0.0)) for share in rows
    )
