"""The cost of closeness wishes, and which of them a layout meets."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.problem.demand import Demand
from qapcore.problem.measure import Measure
from qapcore.problem.model import SpaceModel
from qapcore.problem.plan import Plan
from qapcore.problem.terms.term import CostTerm
from qapcore.project import Project, Rating, groups_of, has_wishes, wish_weights

# The scale of the wishes is rounded to this many digits, so that costs keep a grain.
SCALE_DIGITS = 2
# A station's neighbours are this many of its nearest stations.
NEIGHBOURS = 3
STRONGEST_FIRST = "AXEIOU"
MEANING = (
    "A and E are met by neighbours: one is among the other's three nearest (fewer, under nine "
    "stations). X is met by any others. I and O are met by the nearer half of all pairs too. "
    "A group is together if neighbours link it."
)


class WishToJudge(NamedTuple):
    """A rated pair of stations, or a group that is to stay together."""

    # The names of the two stations, or the name of the group.
    names: tuple[str, ...]
    # None for a group.
    rating: Rating | None
    # The copies of the first station, or all members of the group.
    first: list[int]
    # The copies of the second station. Empty for a group.
    second: list[int]

    @property
    def wording(self) -> str:
        """The wish in words, such as "Reception near Waiting room"."""
        if self.rating is None:
            return f"The group {self.names[0]} together"
        relation = "away from" if self.rating == Rating.X else "near"
        return f"{self.names[0]} {relation} {self.names[1]}"


class Verdict(NamedTuple):
    """Whether a layout meets a wish."""

    wish: WishToJudge
    is_met: bool
    # Between the nearest copies of a pair, or the furthest members of a group.
    distance: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Wishes(CostTerm):
    """Closeness ratings as weights that count like trips. The weight of an X is negative."""

    heading = "Wishes"

    # Whether the wishes are all that there is to go by, since nobody goes anywhere.
    are_alone: bool
    wanted: tuple[WishToJudge, ...]

    @classmethod
    def of(cls, project: Project, space: SpaceModel, demand: Demand) -> Self | None:
        """Build the term, if the project has ratings or keeps groups together.

        At a Weight of wishes of 50%, the wishes weigh as much as all trips between stations.
        An A never weighs more than the busiest pair then, or a lone wish would decide everything.
        """
        if not has_wishes(project):
            return None
        weights = wish_weights(project)
        pair_trips = np.triu(demand.even_trips + demand.even_trips.T, 1)
        total_trips = float(pair_trips.sum())
        if total_trips and weights.any():
            share = project.settings.weight_of_wishes / 100
            parity = min(total_trips / np.abs(weights).sum(), pair_trips.max() / Rating.A.worth)
            weights = weights * float(f"{share / (1 - share) * parity:.{SCALE_DIGITS}g}")
        wanted = tuple(_wishes_to_judge(project, space))
        return cls(pairwise=weights, are_alone=not total_trips, wanted=wanted)

    @property
    def measure(self) -> Measure:
        """A score, since wishes are neither distance nor money."""
        return Measure.SCORE

    def verdicts(self, plan: Plan) -> list[Verdict]:
        """Judge each wish in a layout, as MEANING says. A tie counts as near."""
        if not self.wanted:
            return []
        distance = (plan.distance + plan.distance.T) / 2
        are_neighbours = _neighbours(plan)
        median = np.median(distance[~np.eye(len(distance), dtype=bool)])
        are_near = are_neighbours | (distance <= median * (1 + SLACK))
        verdicts = []
        for wish in self.wanted:
            if wish.rating is None:
                pairs = np.ix_(wish.first, wish.first)
                is_met = _is_connected(are_neighbours[pairs])
                verdicts.append(Verdict(wish, is_met, float(distance[pairs].max())))
                continue
            pairs = np.ix_(wish.first, wish.second)
            if wish.rating == Rating.X:
                is_met = not are_neighbours[pairs].any()
            elif wish.rating in (Rating.A, Rating.E):
                is_met = bool(are_neighbours[pairs].any())
            else:
                is_met = bool(are_near[pairs].any())
            verdicts.append(Verdict(wish, is_met, float(distance[pairs].min())))
        return verdicts


def _neighbours(plan: Plan) -> Array:
    """Say for each pair of stations whether either is among the other's nearest."""
    count = len(plan.layout)
    gaps = np.where(np.eye(count, dtype=bool), np.inf, plan.gaps + plan.gaps.T)
    neighbours = min(NEIGHBOURS, max(count // 3, 1))
    reach = np.sort(gaps, axis=1)[:, neighbours - 1]
    return np.asarray(gaps <= np.maximum(reach[:, None], reach) * (1 + SLACK))


def _is_connected(links: Array) -> bool:
    """Say whether a graph, given as a square matrix of links, is in one piece."""
    from scipy.sparse.csgraph import connected_components

    pieces, _ = connected_components(links, directed=False)
    return bool(pieces == 1)


def _wishes_to_judge(project: Project, space: SpaceModel) -> Iterator[WishToJudge]:
    """Yield the rated pairs, strongest first, and then the groups. A U wishes nothing."""
    copies: dict[str, list[int]] = {}
    for station, original in enumerate(space.originals):
        copies.setdefault(original, []).append(station)
    for wish in sorted(project.wishes, key=lambda wish: STRONGEST_FIRST.index(wish.rating)):
        if wish.rating.worth:
            names = (wish.station, wish.other)
            yield WishToJudge(names, wish.rating, copies[wish.station], copies[wish.other])
    if project.settings.keep_groups_together:
        for group, members in groups_of(project).items():
            yield WishToJudge((group,), None, [i for name in members for i in copies[name]], [])
