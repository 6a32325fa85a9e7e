"""A quick bound from the move budget: today's cost, less the most that so many moves could save."""

import math

import numpy as np

from qapcore.base import ROUNDING, Array
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_places
from qapcore.spaces.locations.search.kernel_costs import kernel_costs_of, largest_price
from qapcore.spaces.locations.search_profile import BoundKind

# The most pairs with a flow, times locations. Past this, the bound would take a noticeable share
# of a short search.
MAX_SIZE = 10_000_000


def move_budget_bound(problem: LocationsProblem) -> float:
    """Return a lower bound on the cost under the move budget, or -inf where it does not apply.

    Errands count as nothing.
    """
    space, budget = problem.space, problem.budget
    if budget is None or BoundKind.MOVE_BUDGET not in space.search_profile.bounds:
        return -math.inf
    location_count = len(space.locations)
    if location_count == 1 or np.count_nonzero(problem.flow) * location_count > MAX_SIZE:
        return -math.inf
    estimate = _MoveEstimate(problem, budget)
    stations = range(len(problem.stations))
    changes = np.array([estimate.least_change(station) for station in stations], dtype=float)
    # Every new station must be placed. Of the others, those that save the most move.
    bound = (
        estimate.todays_cost()
        + changes[~estimate.has_home].sum()
        + _least_sum(changes[estimate.has_home], budget)
    )
    rounding = 100 * ROUNDING * len(stations) * largest_price(estimate.costs)
    return float(bound - rounding)


class _MoveEstimate:
    """Today's cost, and optimistic estimates of how it changes when one station moves.

    Attributes:
        costs: The problem's flows, distances and placement costs.
        has_home: Whether each station has a location today.
    """

    def __init__(self, problem: LocationsProblem, budget: int) -> None:
        self.costs = kernel_costs_of(problem)
        flows, distances, placement = self.costs
        home = as_places(problem.home)
        self.has_home = home >= 0
        self._home = home
        self._budget = budget
        self._allowed = problem.space.allowed
        self._location_pairs = problem.space.location_pairs()
        # Term × 1 × location: the least and the most distance to wherever another station can be.
        self._nearest = distances.min(axis=1, where=self._location_pairs, initial=np.inf)[:, None]
        self._farthest = distances.max(axis=1, where=self._location_pairs, initial=-np.inf)[:, None]
        # Today's cost of the trips both ways between each two stations, and of each placement.
        travel = (flows * distances[:, home[:, None], home]).sum(axis=0)
        self._todays_travel = travel * np.outer(self.has_home, self.has_home)
        self._todays_placement = placement[np.arange(len(home)), home] * self.has_home

    def todays_cost(self) -> float:
        """Return the cost of the stations that have a location today."""
        return float(self._todays_placement.sum() + self._todays_travel.sum() / 2)

    def least_change(self, station: int) -> float:
        """Return a lower bound on a station's share of the change in cost, if it moves.

        It pays in full for its trips to stations that stay, and half for those to others that
        move. Those others are the ones that suit it best, and come as near as any location is.
        The result is infinite if the station has nowhere to go.
        """
        flows, distances, placement = self.costs
        partners = np.flatnonzero(flows[:, :, station].any(axis=0))
        partner_homes = self._home[partners]
        trips = flows[:, partners, station, None]
        before = self._todays_travel[partners, station, None]

        # The change for each partner × each location that the station may go to. A partner that
        # repels does best at the farthest location.
        at_best = np.minimum(trips * self._nearest, trips * self._farthest).sum(axis=0)
        if_moving = (at_best - before) / 2
        if_staying = (trips * distances[:, partner_homes]).sum(axis=0) - before
        can_stay = self.has_home[partners, None] & self._location_pairs[partner_homes]
        if_staying = np.where(can_stay, if_staying, if_moving)

        other_moves = max(self._budget - 1, 0) if self.has_home[station] else self._budget
        change = (
            placement[station]
            - self._todays_placement[station]
            + if_staying.sum(axis=0)
            + _least_sum(if_moving - if_staying, other_moves)
        )
        is_elsewhere = np.arange(len(change)) != self._home[station]
        return float(change[self._allowed[station] & is_elsewhere].min(initial=math.inf))


def _least_sum(values: Array, count: int) -> Array:
    """Return the least sum of up to `count` entries, of a vector or of each column of a matrix."""
    return np.asarray(np.sort(np.minimum(values, 0), axis=0)[:count].sum(axis=0))
