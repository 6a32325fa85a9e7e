"""Which pairs of stations a picture joins by lines: the few that make most of the walking."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, counted
from qapcore.charts.floor_plan.drawing import Pane
from qapcore.problem import Plan
from qapcore.project import Program

# Lines are added until they make this share of the walking, but no more than can be told apart.
MOST_OF_IT, FEWEST_LINES, USUAL_LINES = 0.5, 5, 8


class Lines(NamedTuple):
    """The same `pairs` are joined in each pane, by its own `flows`. A trip is long from `long` on."""

    flows: list[Array]
    pairs: list[tuple[str, str]]
    long: float
    about: str


def _by_pair(plan: Plan, values: Array) -> dict[tuple[str, str], float]:
    """Station × station, summed over both directions and over copies. The largest is first."""
    names, original = np.unique(plan.problem.originals, return_inverse=True)
    sums = np.zeros((len(names),) * 2)
    np.add.at(sums, np.ix_(original, original), values)
    sums = np.triu(sums + sums.T, 1)
    firsts, seconds = np.nonzero(sums > 0)
    order = np.argsort(-sums[firsts, seconds], kind="stable")
    pairs = zip(names[firsts[order]].tolist(), names[seconds[order]].tolist(), strict=True)
    return dict(zip(pairs, sums[firsts, seconds][order].tolist(), strict=True))


def _usual_count(walked: Sequence[float]) -> int:
    """Of a small project, all."""
    enough = int(np.searchsorted(np.cumsum(walked), MOST_OF_IT * sum(walked))) + 1
    return (
        len(walked) if len(walked) <= USUAL_LINES else min(max(enough, FEWEST_LINES), USUAL_LINES)
    )


def lines_for(
    panes: Sequence[Pane], plans: Sequence[Plan], program: Program | None, count: int | None
) -> Lines:
    (title, _, problem, _), settings = panes[0], panes[0].project.settings
    if problem.wishes and problem.wishes.are_alone and not program:
        flows = [np.maximum(pane.problem.flow, 0) for pane in panes]
        pairs = list(_by_pair(plans[0], flows[0]))[: USUAL_LINES if count is None else count]
        return Lines(flows, pairs, math.inf, "Lines join the strongest wishes to be near.")
    alone = (
        replace(pane.project, programs=(program,), flows=None) if program else None
        for pane in panes
    )
    demands = (
        pane.problem.with_demand_of(own) if own else pane.problem
        for pane, own in zip(panes, alone, strict=True)
    )
    flows = [demand.trips(pane.layout) for demand, pane in zip(demands, panes, strict=True)]
    walked = _by_pair(plans[0], flows[0] * plans[0].distance)
    count = (
        len(walked) if program else _usual_count(list(walked.values())) if count is None else count
    )
    if not (pairs := list(walked)[:count]):
        return Lines(flows, [], math.inf, "")
    total, trips = sum(walked.values()), sum(_by_pair(plans[0], flows[0]).values())
    # Long is longer than the mean trip before any move, so that a better layout has less red on any page.
    start = problem.plan(problem.current or panes[0].layout)
    mean = sum(_by_pair(start, flows[0] * start.distance).values()) / trips
    share, where = sum(map(walked.__getitem__, pairs)) / total, f' in "{title}"' * (len(panes) > 1)
    most = f"{counted(len(pairs), 'pair')} that {'make' if pairs[1:] else 'makes'} {share:.0%}"
    about = f"Lines join the {most} of the {settings.walking.lower()}{where}."
    return Lines(
        flows,
        pairs,
        float(f"{mean:.2g}"),
        "Lines show the trips." if count >= len(walked) else about,
    )
