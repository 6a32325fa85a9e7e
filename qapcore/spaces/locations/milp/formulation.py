"""Each model's constraints as an integer program, and the parts of linearisations that differ.

The first variables are always x[i, k], which is 1 if station i stands at location k. In formulas,
i and j are stations, k and h are locations, and Q is the matrix of the quadratic cost xᵀ Q x.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.search import Layout
from qapcore.spaces.locations.milp.program import MixedIntegerProgram
from qapcore.spaces.locations.places import occupancy
from qapcore.spaces.locations.search.kernel_costs import self_trip_costs

if TYPE_CHECKING:
    from qapcore.spaces.locations.model import LocationsProblem


def assignment_matrix(problem: LocationsProblem, layout: Layout) -> Array:
    """Return a layout's x: station × location, 1 where the station stands and 0 elsewhere."""
    x = np.zeros(problem.space.size)
    x[occupancy(layout)] = 1
    return x


def layout_from_solution(problem: LocationsProblem, values: Array) -> Layout:
    """Read the layout from the values that a solver gives for all variables."""
    x = np.rint(values[: problem.space.allowed.size]).reshape(problem.space.size)
    return tuple(tuple(np.flatnonzero(row > 0).tolist()) for row in x)


def formulate(problem: LocationsProblem) -> Formulation:
    """Write all constraints and the linear part of the cost, in the way of the problem's model."""
    return problem.space.formulation(problem)


class Formulation:
    """The integer program of the model `single`, without its quadratic cost.

    The other models override the parts in which they differ.

    Attributes:
        program: All that makes a layout feasible, with the linear part of the cost.
        x: The numbers of the variables x, station × location.
    """

    # The coefficients that the Frieze–Yadegar rows have for each product variable.
    coefficients_per_product: ClassVar[int] = 4

    def __init__(self, problem: LocationsProblem) -> None:
        self.problem = problem
        self.space = problem.space
        self.program = MixedIntegerProgram()
        self._home = assignment_matrix(problem, problem.home)
        # Areas are divided by this, which brings the rows' numbers near 1.
        self._area_unit = self.space.area.mean() or 1.0
        self.x = self._add_assignments()
        self._add_space_rows()
        self._add_pair_rules()
        self._add_move_budget()

    def _add_assignments(self) -> Array:
        """Add the variables x, and the rows that give each station a location. Return x."""
        space, program = self.space, self.program
        station_count = len(space.stations)
        is_pinned = np.isin(np.arange(station_count), space.pinned)
        x = program.add_variables(
            "x",
            cost=self.problem.placement + self_trip_costs(self.problem),
            values_for=lambda x: x,
            low=self._home * is_pinned[:, None],
            high=space.allowed,
            is_integer=True,
        )
        rows = program.add_rows((station_count, 1), low=1, high=space.most_locations_per_station)
        program.add_terms(rows, x)
        return x

    def _add_space_rows(self) -> None:
        """Add the rows that keep each location to one station."""
        rows = self.program.add_rows((len(self.space.locations),), high=1)
        self.program.add_terms(rows, self.x)

    def _add_pair_rules(self) -> None:
        """Add the rows by which a station at k keeps its partner off the locations barred from k.

        Each row is M · x[i, k] + Σₕ barred[k, h] · x[j, h] ≤ M. The constant M is the most barred
        locations that the partner could take, and at least 1.
        """
        space, program = self.space, self.program
        for rule in space.pair_rules:
            is_barred = ~rule.allowed()
            big_m = np.clip(is_barred.sum(axis=1), 1, space.most_locations_per_station)
            for first, second in rule.rising_pairs:
                rows = program.add_rows((len(space.locations),), high=big_m)
                program.add_terms(rows, self.x[first], big_m)
                program.add_terms(rows[:, None], self.x[second], is_barred)

    def _add_move_budget(self) -> None:
        """Add the row that limits the number of moves, if the problem has a budget."""
        if self.problem.budget is None:
            return
        row = self.program.add_rows((1,), high=self.problem.budget)
        self.program.add_terms(row, self.add_move_variables("moved", self.stations_with_homes()))

    def stations_with_homes(self) -> Array:
        """Return the numbers of the stations that have a place today."""
        return np.flatnonzero(self._home.any(axis=1))

    def add_move_variables(self, name: str, stations: Array) -> Array:
        """Add for each of these stations a variable that must be 1 if it leaves today's place.

        Returns the variables' numbers.
        """
        program, home = self.program, self._home[stations]
        moves = program.add_variables(
            name,
            cost=np.zeros(len(stations)),
            values_for=lambda x: (x[stations] != home).any(axis=1),
            is_integer=True,
        )
        # At today's locations, move + x ≥ 1. At all others, move − x ≥ 0.
        rows = program.add_rows(home.shape, low=home)
        program.add_terms(rows, moves[:, None])
        program.add_terms(rows, self.x[stations], 2 * home - 1)
        return moves

    # The parts of the linearisations that depend on the model

    def link_products(self, y: Array, firsts: Array, seconds: Array) -> None:
        """Add the rows that make y[p, k, h] equal x[firsts[p], k] · x[seconds[p], h].

        A station has one location, so Σₕ y[p, k, h] = x[firsts[p], k], and likewise over k.
        """
        for summed_axis, stations in ((2, firsts), (1, seconds)):
            rows = self.program.add_rows((len(firsts), len(self.space.locations)), low=0, high=0)
            self.program.add_terms(np.expand_dims(rows, summed_axis), y)
            self.program.add_terms(rows, self.x[stations], -1)

    def add_product_cuts(self, y: Array, firsts: Array, seconds: Array) -> None:
        """Add the rows Σᵢ y[i, k, j, h] ≤ x[j, h], which hold since k has one station at most.

        The arguments are those of `link_products`.
        """
        program = self.program
        station_count, location_count = self.space.size
        is_possible = self.space.location_pairs()
        is_two_stations = (firsts != seconds)[:, None, None]
        rows = program.add_rows((station_count, location_count, location_count), high=0)
        program.add_terms(rows[seconds], y, is_possible)
        program.add_terms(rows[firsts].transpose(0, 2, 1), y, is_possible & is_two_stations)
        program.add_terms(rows, self.x[:, None, :], -1)

    def most_travel_cost(self, flow: Array) -> Array:
        """Return, station × location, a limit that (Q x)[i, k] stays within in every layout.

        `flow` is already multiplied by the cost per distance. At worst, each other station stands
        at the farthest location.
        """
        return np.outer(flow.sum(axis=1) - flow.diagonal(), self.space.distance.max(axis=1))


class SharedFormulation(Formulation):
    """The integer program of the model `shared`, in which capacities limit the locations."""

    coefficients_per_product = 2

    def _add_space_rows(self) -> None:
        """Add the rows that keep the area at each location within its capacity."""
        capacity = self.space.lenient_capacity(SLACK) / self._area_unit
        rows = self.program.add_rows(capacity.shape, high=capacity)
        self.program.add_terms(rows, self.x, self.space.taken / self._area_unit)

    def add_product_cuts(self, y: Array, firsts: Array, seconds: Array) -> None:
        """Add nothing, since the cuts do not hold where stations share a location."""


class SpreadFormulation(Formulation):
    """The integer program of the model `spread`, after Fechter and others (2015)."""

    coefficients_per_product = 5

    def _add_space_rows(self) -> None:
        """Add the rows for one station at each location, for the areas, and for the zones."""
        super()._add_space_rows()
        self._add_area_rows()
        self._add_zones()

    def _add_area_rows(self) -> None:
        """Add the rows by which each station's locations cover its area."""
        space, program, unit = self.space, self.program, self._area_unit
        rows = program.add_rows((len(space.stations),), low=space.least_area * (1 - SLACK) / unit)
        program.add_terms(rows[:, None], self.x, space.capacity / unit)
        cramped = np.flatnonzero(space.least_area < space.area)
        if len(cramped):
            # A station that lacks area today may stay. If it moves, it must get its full area.
            shortfall = (space.area - space.least_area)[cramped] * (1 - SLACK) / unit
            moves = self.add_move_variables("enlarged", cramped)
            program.add_terms(rows[cramped], moves, -shortfall)

    def _add_zones(self) -> None:
        """Add the variables and rows that keep each station in one zone, and price the zones.

        The rows say x ≤ "the station is in that zone" ≤ "the zone is in use". Fechter and others
        (2015) print no such rows.
        """
        space, program = self.space, self.program
        station_count, zone_count = len(space.stations), len(space.zones)
        is_in_zone = space.zone[:, None] == np.arange(zone_count)  # location × zone
        station_in_zone = program.add_variables(
            "in_zone",
            cost=np.zeros((station_count, zone_count)),
            values_for=lambda x: x @ is_in_zone > 0,
            is_integer=True,
        )
        zone_in_use = program.add_variables(
            "used",
            cost=np.full(zone_count, space.zone_cost),
            values_for=lambda x: (x @ is_in_zone).any(axis=0),
            is_integer=True,
        )
        program.add_terms(program.add_rows((station_count, 1), low=1, high=1), station_in_zone)
        self._add_at_most(self.x, station_in_zone[:, space.zone])
        self._add_at_most(station_in_zone, zone_in_use)

    def _add_at_most(self, smaller: Array, larger: Array) -> None:
        """Add a row smaller ≤ larger for each variable in `smaller`. `larger` is broadcast."""
        rows = self.program.add_rows(smaller.shape, high=0)
        self.program.add_terms(rows, smaller)
        self.program.add_terms(rows, larger, -1)

    def link_products(self, y: Array, firsts: Array, seconds: Array) -> None:
        """Add the rows y[p, k, h] ≥ x[firsts[p], k] + x[seconds[p], h] − 1.

        The paper's equalities would force every station to take the same number of locations.
        """
        is_possible = self.space.location_pairs()
        rows = self.program.add_rows((len(firsts), int(is_possible.sum())), low=-1)
        terms = ((y, 1), (self.x[firsts, :, None], -1), (self.x[seconds, None, :], -1))
        for variables, factor in terms:
            per_product = np.broadcast_to(variables, y.shape)
            self.program.add_terms(rows, per_product[:, is_possible], factor)

    def most_travel_cost(self, flow: Array) -> Array:
        """Return a limit on (Q x)[i, k]: at worst, i's largest flow goes to every location."""
        return np.outer(flow.max(axis=1), self.space.distance.sum(axis=1))
