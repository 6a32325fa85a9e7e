"""How far people walk in a layout, and who walks it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, averaging
from qapcore.problem import Problem
from qapcore.project import Project, chosen_among, legs
from qapcore.search import Layout


class Share(NamedTuple):
    """Walking per period. `members` is None for a station's share."""

    name: str
    members: float | None
    before: float | None
    after: float


def demand_parts(project: Project, problem: Problem, lengths: Array) -> tuple[Array, Array]:
    """Trips × `lengths`, for each program, and for each station's row of the flows given directly."""
    names = project.station_names
    index = {name: position for position, name in enumerate(names)}
    original = np.array([index[name] for name in problem.originals])
    copies = averaging(original, np.arange(len(original)), (len(names), len(original)))
    between = np.asarray((copies @ (copies @ lengths).T).T)
    nearest = chosen_among(project)
    between[nearest[:, None] | nearest] = 0
    np.fill_diagonal(between, copies @ lengths.diagonal())
    walks = ((one, legs(one, project.settings)) for one in project.programs)
    programs = [
        one.members / one.batch_size * sum(between[index[a], index[b]] for a, b in own)
        for one, own in walks
    ]
    direct = (
        (project.flows.take(names, names) * between).sum(axis=1)
        if project.flows
        else np.zeros(len(names))
    )
    parts = np.concatenate([programs, direct])
    parts += problem.errands.by_part(lengths, len(parts)) if problem.errands else 0
    return parts[: len(programs)], parts[len(programs) :]


def shares(project: Project, problem: Problem, layout: Layout) -> list[Share]:
    """Walking by program or, without programs, by the station that trips start from. The largest saving is first."""

    def walked(places: Layout) -> list[float]:
        programs, direct = demand_parts(project, problem, problem.plan(places).distance)
        return [*programs.tolist(), float(direct.sum())] if project.programs else direct.tolist()

    who: list[tuple[str, float | None]] = [
        (program.name, program.members) for program in project.programs
    ]
    who += (
        [("Flows given directly", None)]
        if project.programs
        else [(name, None) for name in project.station_names]
    )
    after = walked(layout)
    before = walked(problem.current) if problem.current else [None] * len(after)
    found = [Share(*name, old, new) for name, old, new in zip(who, before, after, strict=True)]
    found = [share for share in found if share.members is not None or share.before or share.after]
    return _in_order(found)


def _in_order(found: Iterable[Share]) -> list[Share]:
    return sorted(
        found,
        key=lambda share: -share.after if share.before is None else share.after - share.before,
    )


def against(found: Iterable[Share], others: Iterable[Share]) -> list[Share]:
    """With what each walks in the other shares as its "before"."""
    before = {share.name: share.after for share in others}
    return _in_order(share._replace(before=before.get(share.name, 0.0)) for share in found)
