"""A problem as the bounds see it, and what follows from the locations left to each station.

Throughout, `allowed` says, station × location, where each station may still stand. A station with
one such location is called fixed, and one with several is free.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.search import Layout
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_layout
from qapcore.spaces.locations.rules import LocationPairRule
from qapcore.spaces.locations.search.kernel_costs import (
    KernelCosts,
    kernel_costs_of,
    move_penalty,
    station_kinds,
)
from qapcore.spaces.locations.search.symmetry import symmetries


class QuadraticArrays(NamedTuple):
    """A problem with a quadratic cost and one location for each station, as arrays."""

    # The flows, distances and placement costs.
    costs: KernelCosts
    # Station × location: where the problem lets each station stand.
    allowed: Array
    # Station × location: how much of the location's capacity the station takes.
    taken: Array
    capacity: Array
    # Whether a location holds one station at most.
    exclusive: bool
    # Station × location: 1 where standing there counts against the budget, and otherwise 0.
    moves: Array
    # The most moves. Without a budget, both this and `moves` are 0.
    budget: int
    pair_rules: tuple[LocationPairRule, ...]
    # Whether the roles are exchanged, so that the stations here are the problem's locations.
    is_transposed: bool

    def layout(self, places: Array) -> Layout:
        """Convert an array with each station's location here to a layout of the problem."""
        return as_layout(np.argsort(places) if self.is_transposed else places)

    def magnitude(self, allowed: Array) -> float:
        """Return a limit on the sum of a layout's absolute terms, for sizing rounding errors."""
        flows, distances, placement = map(np.abs, self.costs)
        return float(flows.sum() * distances.max() + (placement * allowed).max(axis=1).sum())

    def left_by_fixed(self, allowed: Array) -> tuple[Array, int]:
        """Return the capacities and the number of moves that the fixed stations leave to others."""
        is_fixed_at = allowed & (allowed.sum(axis=1, keepdims=True) == 1)
        room = self.capacity - (self.taken * is_fixed_at).sum(axis=0)
        moves_left = self.budget - int(self.moves[is_fixed_at].sum())
        return room, moves_left

    def narrowed(self, allowed: Array) -> Array | None:
        """Return `allowed` without what the fixed stations rule out, or None if no layout is left.

        That may fix more stations, so it is repeated until nothing changes.
        """
        while True:
            counts = allowed.sum(axis=1)
            room, moves_left = self.left_by_fixed(allowed)
            if not counts.all() or moves_left < 0 or room.min() < 0:
                return None
            is_fixed = counts == 1
            is_affordable = (self.taken <= room) & (self.moves <= moves_left)
            kept = allowed & (is_fixed[:, None] | is_affordable)
            self._apply_pair_rules(kept, is_fixed, allowed.argmax(axis=1))
            if np.array_equal(kept, allowed):
                return allowed
            allowed = kept

    def _apply_pair_rules(self, allowed: Array, is_fixed: Array, fixed_location: Array) -> None:
        """Clear from `allowed` the locations that break a rule with a fixed station."""
        all_locations = np.arange(len(self.capacity))
        for rule in self.pair_rules:
            for stations, partners in ((rule.firsts, rule.seconds), (rule.seconds, rule.firsts)):
                fixed = stations[is_fixed[stations]]
                breaks_rule = ~rule.allowed_between(fixed_location[fixed], all_locations)
                is_other_station = partners[:, None] != fixed
                allowed[partners] &= ~(is_other_station @ breaks_rule)

    def floor_symmetries(self) -> Array:
        """Return permutations of the locations that change no cost or constraint, one in each row.

        None are looked for under pair rules or a move budget.
        """
        if self.pair_rules or self.moves.any():
            return np.zeros((0, len(self.capacity)), dtype=np.int64)
        prices = np.where(self.allowed, self.costs.placement, np.inf)
        return symmetries(self.costs.distances[0], np.vstack([prices, self.capacity]))


def quadratic_arrays(problem: LocationsProblem) -> QuadraticArrays:
    """Convert a problem with one location for each station to the form that the bounds work on.

    Branching works best on the matrix with a few large entries. A benchmark file may hold that one
    as its distances, and stations and locations then exchange their roles.
    """
    space = problem.space
    costs, allowed = kernel_costs_of(problem), space.allowed
    exclusive = space.most_stations_per_location == 1
    is_permutation = exclusive and len(space.stations) == len(space.locations)
    can_transpose = (
        is_permutation and not space.pair_rules and not problem.repels and problem.budget is None
    )
    is_transposed = can_transpose and _variation(costs.distances) > _variation(costs.flows)
    if is_transposed:
        costs = KernelCosts(
            flows=costs.distances, distances=costs.flows, placement=costs.placement.T
        )
        allowed = allowed.T
    return QuadraticArrays(
        costs,
        allowed,
        taken=space.taken,
        # More lenient than the problem's own check, so that no order of summing loses a layout.
        capacity=space.lenient_capacity(2 * SLACK),
        exclusive=exclusive,
        moves=move_penalty(problem, 0 if problem.budget is None else 1),
        budget=0 if problem.budget is None else problem.budget,
        pair_rules=space.pair_rules,
        is_transposed=is_transposed,
    )


def _variation(matrix: Array) -> float:
    """Return the coefficient of variation of a matrix's entries, or 0 if they are all 0."""
    return float(matrix.std() / matrix.mean()) if matrix.any() else 0.0


def first_twins(problem: LocationsProblem, arrays: QuadraticArrays) -> Array:
    """Return for each station of `arrays` the first that it can trade places with, or itself."""
    if arrays.is_transposed:
        return np.arange(len(arrays.allowed))
    return station_kinds(problem, arrays.costs.placement)
