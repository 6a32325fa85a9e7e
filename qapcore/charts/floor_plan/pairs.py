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
SHARE_TO_COVER = 0.5
FEWEST_LINES = 5
MOST_LINES = 8


class JoinedPairs(NamedTuple):
    """The pairs of stations that are joined by lines, which are the same in each pane.

    `flows` has, for each pane, the station × station trips or wishes that the lines stand for.
    `pairs` has the stations' names, with the heaviest pair first.
    `long_trip` is the distance above which a trip is drawn as long. If infinite, none is.
    `explanation` is the sentence that says what the lines show.
    """

    flows: list[Array]
    pairs: list[tuple[str, str]]
    long_trip: float
    explanation: str


def _totals_by_pair(plan: Plan, values: Array) -> dict[tuple[str, str], float]:
    """Sum a station × station array over both directions and over copies, by pairs of names.

    Only totals above 0 are returned, with the largest first.
    """
    names, name_index = np.unique(plan.space.originals, return_inverse=True)
    totals = np.zeros((len(names), len(names)))
    np.add.at(totals, np.ix_(name_index, name_index), values)
    totals = np.triu(totals + totals.T, 1)
    firsts, seconds = np.nonzero(totals > 0)
    order = np.argsort(-totals[firsts, seconds], kind="stable")
    firsts, seconds = firsts[order], seconds[order]
    pairs = zip(names[firsts].tolist(), names[seconds].tolist(), strict=True)
    return dict(zip(pairs, totals[firsts, seconds].tolist(), strict=True))


def _default_line_count(walking: Sequence[float]) -> int:
    """Return how many pairs to join, given each pair's walking from the largest down.

    All pairs of a small project are joined.
    """
    if len(walking) <= MOST_LINES:
        return len(walking)
    enough = int(np.searchsorted(np.cumsum(walking), SHARE_TO_COVER * sum(walking))) + 1
    return min(max(enough, FEWEST_LINES), MOST_LINES)


def _trips_in(pane: Pane, program: Program | None) -> Array:
    """Return the station × station trips in a pane's layout: all, or those of one program."""
    problem = pane.problem
    if program:
        problem = problem.with_demand_of(replace(pane.project, programs=(program,), flows=None))
    return problem.trips(pane.layout)


def _mean_trip_before_moves(pane: Pane, plan: Plan, trips: Array) -> float:
    """Return the mean length of the trips in the current layout, to two significant figures.

    Without a current layout, the pane's layout is used.
    """
    problem = pane.problem
    start = problem.plan(problem.current if problem.current else pane.layout)
    walking = sum(_totals_by_pair(start, trips * start.distance).values())
    trip_count = sum(_totals_by_pair(plan, trips).values())
    return float(f"{walking / trip_count:.2g}")


def _explain_share(panes: Sequence[Pane], pair_count: int, share: float) -> str:
    """Return the sentence that says what share of the first pane's walking the lines make."""
    pairs = counted(pair_count, "pair")
    make = "make" if pair_count > 1 else "makes"
    walking = panes[0].project.settings.walking.lower()
    where = f' in "{panes[0].title}"' if len(panes) > 1 else ""
    return f"Lines join the {pairs} that {make} {share:.0%} of the {walking}{where}."


def _strongest_wishes(panes: Sequence[Pane], first_plan: Plan, count: int | None) -> JoinedPairs:
    """Choose the `count` pairs that most wish to be near, or with None the usual number."""
    flows = [np.maximum(pane.problem.flow, 0) for pane in panes]
    if count is None:
        count = MOST_LINES
    pairs = list(_totals_by_pair(first_plan, flows[0]))[:count]
    return JoinedPairs(flows, pairs, math.inf, "Lines join the strongest wishes to be near.")


def choose_pairs(
    panes: Sequence[Pane], first_plan: Plan, program: Program | None, count: int | None
) -> JoinedPairs:
    """Choose the pairs that make the most walking in the first pane, whose plan is `first_plan`.

    `count` is the number of pairs, or None for the usual few. With a `program`, all the pairs of
    that program are chosen instead. A project that has only wishes gets its strongest wishes.
    """
    wishes = panes[0].problem.wishes
    if wishes and wishes.are_alone and not program:
        return _strongest_wishes(panes, first_plan, count)

    flows = [_trips_in(pane, program) for pane in panes]
    walking = _totals_by_pair(first_plan, flows[0] * first_plan.distance)
    if program:
        count = len(walking)
    elif count is None:
        count = _default_line_count(list(walking.values()))
    pairs = list(walking)[:count]
    if not pairs:
        return JoinedPairs(flows, [], math.inf, "")

    if count >= len(walking):
        explanation = "Lines show the trips."
    else:
        share = sum(walking[pair] for pair in pairs) / sum(walking.values())
        explanation = _explain_share(panes, len(pairs), share)
    # The limit comes from before any move, so that a better layout has less red on any page.
    long_trip = _mean_trip_before_moves(panes[0], first_plan, flows[0])
    return JoinedPairs(flows, pairs, long_trip, explanation)
