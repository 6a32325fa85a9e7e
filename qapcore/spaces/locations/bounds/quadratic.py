"""A problem as the bounds see it, and what follows from the places that are left to each station."""

from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.search import Layout
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_layout
from qapcore.spaces.locations.rules import LocationPairRule
from qapcore.spaces.locations.search.kernel_costs import Terms, move_penalty, station_kinds, terms
from qapcore.spaces.locations.search.symmetry import symmetries


class Quadratic(NamedTuple):
    """If it is `turned`, its stations are the problem's locations."""

    parts: Terms
    allowed: Array
    taken: Array  # station × location
    capacity: Array
    exclusive: bool
    moves: Array  # station × location: 1 where standing there counts against the budget
    budget: int
    pair_rules: tuple[LocationPairRule, ...]
    turned: bool

    def layout(self, places: Array) -> Layout:
        return as_layout(np.argsort(places) if self.turned else places)

    def magnitude(self, allowed: Array) -> float:
        flows, distances, placement = map(np.abs, self.parts)
        return float(flows.sum() * distances.max() + (placement * allowed).max(axis=1).sum())

    def room_left(self, allowed: Array) -> tuple[Array, int]:
        """The capacities and moves that the stations with one place leave to the others."""
        fixed = allowed & (allowed.sum(axis=1, keepdims=True) == 1)
        return self.capacity - (self.taken * fixed).sum(axis=0), self.budget - int(
            self.moves[fixed].sum()
        )

    def narrowed(self, allowed: Array) -> Array | None:
        """Without the places that the stations with only one rule out. None if that leaves no layout."""
        while (counts := allowed.sum(axis=1)).all():
            fixed, (room, spare), places = (
                counts == 1,
                self.room_left(allowed),
                allowed.argmax(axis=1),
            )
            if spare < 0 or room.min() < 0:
                break
            kept = allowed & (fixed[:, None] | ((self.taken <= room) & (self.moves <= spare)))
            for rule in self.pair_rules:
                for ones, others in ((rule.firsts, rule.seconds), (rule.seconds, rule.firsts)):
                    placed = ones[fixed[ones]]
                    broken = ~rule.allowed_between(places[placed], np.arange(len(room)))
                    kept[others] &= ~((others[:, None] != placed) @ broken)
            if np.array_equal(kept, allowed):
                return allowed
            allowed = kept
        return None

    def floor_symmetries(self) -> Array:
        if self.pair_rules or self.moves.any():
            return np.zeros((0, len(self.capacity)), dtype=np.int64)
        prices = np.where(self.allowed, self.parts.placement, np.inf)
        return symmetries(self.parts.distances[0], np.vstack([prices, self.capacity]))


def _unevenness(matrix: Array) -> float:
    return float(matrix.std() / matrix.mean()) if matrix.any() else 0.0


def quadratic(problem: LocationsProblem) -> Quadratic:
    """Branching works on the matrix with few large entries. A benchmark file may hold that one second."""
    parts, allowed, (stations, locations) = (
        terms(problem),
        problem.space.allowed,
        problem.space.size,
    )
    is_plain = stations == locations and not (
        problem.space.shares or problem.space.pair_rules or problem.repels
    )
    if (
        turned := is_plain
        and problem.budget is None
        and _unevenness(parts.distances) > _unevenness(parts.flows)
    ):
        parts, allowed = Terms(parts.distances, parts.flows, parts.placement.T), allowed.T
    return Quadratic(
        parts,
        allowed,
        taken=problem.space.taken if problem.space.shares else np.ones(problem.space.size),
        # More lenient than the problem's own check, so that no order of summing loses a layout.
        capacity=problem.space.capacity * (1 + 2 * SLACK)
        if problem.space.shares
        else np.ones(locations),
        exclusive=not problem.space.shares,
        moves=move_penalty(problem, int(problem.budget is not None)),
        budget=problem.budget or 0,
        pair_rules=problem.space.pair_rules,
        turned=turned,
    )


def twins(problem: LocationsProblem, whole: Quadratic) -> Array:
    """For each station, the first that it can trade places with."""
    return (
        np.arange(len(whole.allowed))
        if whole.turned
        else station_kinds(problem, whole.parts.placement)
    )
