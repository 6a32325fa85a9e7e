"""The relaxation's passes over its matrices, each for one panel of consecutive rows.

The matrices have a row and a column for each entry of the vector y, which `lifted` describes.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper, kernel


class LiftedCosts(NamedTuple):
    """The arrays from which any row of the cost matrix L can be worked out.

    An entry of y that is no assignment belongs to an extra, last station, which has no flows.
    """

    # Term × station × station. They are halved, since yᵀ L y counts each pair twice.
    flows: Array
    # Term × location × location.
    distances: Array
    # The station and the location of each entry.
    station: Array
    location: Array
    # Half of each entry's linear cost, which stands in both the first row and the first column.
    half_price: Array
    # Entry × entry: whether no layout can have both.
    clash: Array
    # The first entry of each free station, and then the first slack.
    starts: Array


@helper
def _add_cost_row(costs: LiftedCosts, entry: int, row: Array) -> None:
    """Add the row of L for one entry to `row`, and make it infinite where entries clash."""
    station, location = costs.station, costs.location
    for term in range(len(costs.flows)):
        trips = costs.flows[term, station[entry]]
        lengths = costs.distances[term, location[entry]]
        for other in range(len(row)):
            row[other] += trips[station[other]] * lengths[location[other]]
    clash = costs.clash[entry]
    for other in range(len(row)):
        # A store without a branch lets the loop vectorise.
        row[other] = np.inf if clash[other] else row[other]
    row[0] += costs.half_price[entry]
    if entry == 0:
        for other in range(len(row)):
            row[other] += costs.half_price[other]


@kernel
def add_costs(costs: LiftedCosts, first_row: int, panel: Array, least: Array) -> None:
    """Add L to a panel of rows, and bound each row as Gilmore (1962) and Lawler (1963) do.

    `panel` holds the rows of a symmetric matrix from `first_row` on. For each of these entries,
    `least` gets the least that its row and its cell in the first row add to yᵀ (panel + L) y, if
    the entry is 1. For entry 0, that is only the matrix's corner.
    """
    starts = costs.starts
    for offset in range(len(panel)):
        entry = first_row + offset
        row = panel[offset]
        _add_cost_row(costs, entry, row)
        total = 2 * row[0]
        # Each free station takes exactly one of its entries.
        for station in range(len(starts) - 1):
            lowest = np.inf
            for value in row[starts[station] : starts[station + 1]]:
                lowest = value if value < lowest else lowest
            total += lowest
        # Each slack lies between 0 and 1.
        for value in row[starts[-1] :]:
            total += min(value, 0.0)
        least[entry] = row[0] if entry == 0 else total


@kernel
def reflect(state: Array, costs: Array, multiplier: Array, step_size: float) -> None:
    """Make one step of the splitting (Oliveira, Wolkowicz and Xu, 2018) on a panel of `state`.

    The three arrays are the same rows of Y + K, of the scaled L, and of K, in float32. The state
    moves by `step_size` times the way from the semidefinite matrix to the non-negative one.
    """
    step = np.float32(step_size)
    zero = np.float32(0)
    for row in range(len(state)):
        state_row, cost_row, multiplier_row = state[row], costs[row], multiplier[row]
        for column in range(len(state_row)):
            semidefinite = state_row[column] - multiplier_row[column]
            reflected = semidefinite - multiplier_row[column] - cost_row[column]
            non_negative = reflected if reflected > zero else zero
            state_row[column] += step * (non_negative - semidefinite)
