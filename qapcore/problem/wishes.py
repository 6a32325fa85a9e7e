"""Wishes in a problem. They are added to its flow, so every method weighs them. An X makes a flow negative."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.problem.plan import Plan
from qapcore.project import Project, Rating, groups_of, has_wishes, wish_weights

# The digits that are kept of the wishes' scale, so that costs keep a grain.
DIGITS = 2
NEIGHBOURS, STRONGEST_FIRST = 3, "AXEIOU"
MEANING = (
    "A and E are met by neighbours: one is among the other's three nearest (fewer, under nine stations). X is met by "
    "any others. I and O are met by the nearer half of all pairs too. A group is together if neighbours link it."
)


class Wanted(NamedTuple):
    """A rated pair, with each one's copies. A group has no rating, and all its members `first`."""

    names: tuple[str, ...]
    rating: Rating | None
    first: list[int]
    second: list[int]

    @property
    def wording(self) -> str:
        if self.rating is None:
            return f"The group {self.names[0]} together"
        return (
            f"{self.names[0]} {'away from' if self.rating == Rating.X else 'near'} {self.names[1]}"
        )


class Verdict(NamedTuple):
    """`distance` is between the nearest copies of a pair, or the furthest members of a group."""

    wish: Wanted
    is_met: bool
    distance: float


class Wishes(NamedTuple):
    """What a problem's flow is made of. `are_alone` if nobody goes anywhere."""

    weights: Array
    trips: Array
    are_alone: bool
    wanted: tuple[Wanted, ...]

    def judged(self, plan: Plan) -> list[Verdict]:
        """As MEANING says. Ties count as near."""
        from scipy.sparse.csgraph import connected_components

        count, distance = len(plan.layout), (plan.distance + plan.distance.T) / 2
        others = ~np.eye(count, dtype=bool)
        apart = np.where(others, plan.gaps + plan.gaps.T, np.inf)
        reach = np.sort(apart, axis=1)[:, min(NEIGHBOURS, max(count // 3, 1)) - 1]
        is_next = apart <= np.maximum(reach[:, None], reach) * (1 + SLACK)
        is_near = is_next | (distance <= np.median(distance[others]) * (1 + SLACK))
        verdicts = []
        for wish in self.wanted:
            pairs = np.ix_(wish.first, wish.second or wish.first)
            if wish.rating is None:
                is_met = connected_components(is_next[pairs], directed=False)[0] == 1
            else:
                is_met = (is_next if wish.rating in (Rating.A, Rating.E, Rating.X) else is_near)[
                    pairs
                ].any()
            length = distance[pairs].min() if wish.rating else distance[pairs].max()
            verdicts.append(Verdict(wish, bool(is_met) != (wish.rating == Rating.X), float(length)))
        return verdicts


def _wanted(project: Project) -> Iterator[Wanted]:
    """The strongest first. A U wishes nothing."""
    ends = np.cumsum([station.count for station in project.stations]).tolist()
    copies = {
        one.name: list(range(end - one.count, end))
        for one, end in zip(project.stations, ends, strict=True)
    }
    for wish in sorted(project.wishes, key=lambda wish: STRONGEST_FIRST.index(wish.rating)):
        if wish.rating.worth:
            yield Wanted(
                (wish.station, wish.other), wish.rating, copies[wish.station], copies[wish.other]
            )
    for group, names in groups_of(project).items() if project.settings.keep_groups_together else ():
        yield Wanted((group,), None, [copy for name in names for copy in copies[name]], [])


def wishes_of(project: Project, trips: Array, all_trips: Array) -> Wishes | None:
    """At 50%, they weigh as much as all trips, but an A no more than the busiest pair: or a lone wish would rule all.

    Trips from a station to itself do not count.
    """
    if not has_wishes(project):
        return None
    weights, pairs = wish_weights(project), np.triu(all_trips + all_trips.T, 1)
    if (total := float(pairs.sum())) and weights.any():
        share, even = (
            project.settings.weight_of_wishes / 100,
            min(total / np.abs(weights).sum(), pairs.max() / Rating.A.worth),
        )
        weights = weights * float(f"{share / (1 - share) * even:.{DIGITS}g}")
    return Wishes(weights, trips, are_alone=not total, wanted=tuple(_wanted(project)))


def repelling(bound: Callable[[Any], float]) -> Callable[[Any], float]:
    """A bound for any flows, from one that needs flows of 0 or more. What repels counts as far apart as can be."""

    def bounded(problem: Any) -> float:
        if not problem.repels:
            return bound(problem)
        drawing = replace(
            problem, flow=np.maximum(problem.flow, 0), even_flow=np.maximum(problem.even_flow, 0)
        )
        return float(bound(drawing) + problem.least_cost)

    return bounded
