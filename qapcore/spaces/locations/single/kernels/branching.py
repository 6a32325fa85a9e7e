"""Depth-first branch and bound on the bound of Gilmore (1962) and Lawler (1963).

A node is a partial layout. An unplaced station at a free location costs at least its trips to the
placed stations, plus its flows to the unplaced ones, largest first, times the distances to the
other free locations, shortest first. Negative flows take the longest distances. The least
assignment of those costs bounds the node, and its reduced costs bound each child before that is
made. In that assignment problem, a row is an unplaced station and a column is a free location.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import copy, helper, kernel
from qapcore.search.kernels.vectors import WIDTH, load, repeat, store
from qapcore.spaces.locations.kernels.assignment import Duals, assign
from qapcore.spaces.locations.kernels.rules import PairLimits, breaks_rule

# This is taken off a station's number of children when choosing where to branch. A station with
# one child or none then scores about zero or less, whatever its weight.
CHILD_COUNT_OFFSET = 0.999


class BranchingData(NamedTuple):
    """A `single` problem as arrays for branch and bound, which no search changes.

    The costs have terms, as in `SwapData`. Rows over all locations are padded to whole vectors.
    """

    flows: Array  # term × station × station
    distances: Array  # term × location × location
    placement: Array  # station × location, and infinite where a rule forbids the place
    partners: Array  # for each station: the others, by falling flow
    partner_flow: Array  # the part of the flow with each of those that the station pays for
    nearest: Array  # for each location: the others, by rising distance
    nearest_distance: Array  # the distance to each of those
    branching_weight: Array  # for each station: how much placing it tells about the cost
    symmetries: Array  # a row for each permutation of the locations that changes no cost
    home: Array  # for each station: today's location, or -1
    budget: int  # the most stations that may leave today's location
    limits: PairLimits  # the rules between two stations
    min_improvement: float  # a layout that is not this much cheaper than the best is no better


class BranchingState(NamedTuple):
    """One thread's stack of open nodes, its best layout, and the working space for one node."""

    nodes: Array  # the stack, node × station: the station's location, or -1
    bounds: Array  # for each node of the stack: its lower bound
    height: Array  # an array of one: the number of nodes on the stack
    best_cost: Array  # an array of one: the cost to beat
    best_place: Array  # each station's location in the last layout that beat that cost

    # The node that is being worked on.
    place: Array  # each station's location, or -1
    taken: Array  # for each location: 1 if a station stands there, and else 0
    stations: Array  # the unplaced stations, which are the rows, and then the placed ones
    locations: Array  # the free locations, which are the columns
    child_columns: Array  # the columns that get a child, by falling bound
    ranked_distances: Array  # rank × location: the distances to the other free ones, rising
    ranked_flows: Array  # for each rank: one station's flow that goes over that distance
    location_costs: Array  # one station's least cost at each location
    cost: Array  # row × column: the costs to assign, and afterwards the bounds of the children
    duals: Duals  # the solution of that assignment problem
    # Number of rows × location: the column duals of the last node with so many rows. They are a
    # good first guess for its children.
    column_duals: Array


@kernel
def explore(data: BranchingData, state: BranchingState, steps: int) -> int:
    """Take up to `steps` nodes off the stack, bound and branch each, and return their number.

    Fewer than `steps` means that the stack is empty. A node that its inherited bound prunes is
    not counted. A complete layout that beats `state.best_cost` becomes the state's best.
    """
    explored = 0
    while explored < steps and state.height[0]:
        state.height[0] -= 1
        inherited_bound = state.bounds[state.height[0]]
        cutoff = state.best_cost[0] - data.min_improvement
        if inherited_bound >= cutoff:
            continue
        explored += 1
        copy(state.nodes[state.height[0]], state.place)
        rows, columns = _list_rows_and_columns(state)
        spare_moves = _spare_moves(data, state)
        if spare_moves < 0:
            continue
        placed_cost = _cost_of_placed(data, state)
        if rows == 0:
            if placed_cost < cutoff:
                state.best_cost[0] = placed_cost
                copy(state.place, state.best_place)
            continue
        _fill_assignment_costs(data, state, rows, columns)
        _forbid_infeasible_places(data, state, rows, columns, spare_moves)
        for column in range(columns):
            state.duals.column[column] = state.column_duals[rows + 1, state.locations[column]]
        bound = placed_cost + assign(state.cost, rows, columns, cutoff - placed_cost, state.duals)
        if bound < cutoff:
            for column in range(columns):
                state.column_duals[rows, state.locations[column]] = state.duals.column[column]
            _branch(data, state, rows, columns, bound, inherited_bound, cutoff)
    return explored


@helper
def _list_rows_and_columns(state: BranchingState) -> tuple[int, int]:
    """Return the numbers of unplaced stations and free locations, and list both in the state.

    This fills in `taken`, `stations` and `locations` from `place`.
    """
    state.taken[:] = 0
    rows = columns = 0
    for station in range(len(state.place)):
        if state.place[station] < 0:
            state.stations[rows] = station
            rows += 1
        else:
            state.taken[state.place[station]] = 1
            placed_before = station - rows
            state.stations[len(state.place) - 1 - placed_before] = station
    # For speed there is no branch: a taken location is written, and overwritten by the next.
    for location in range(len(state.taken)):
        state.locations[columns] = location
        columns += 1 - state.taken[location]
    return rows, columns


@helper
def _spare_moves(data: BranchingData, state: BranchingState) -> int:
    """Return how much of the move budget the node leaves, which is negative if it exceeds it.

    An unplaced station counts as moved if another has taken its home. A budget that is enough
    for all stations is returned whole.
    """
    spare_moves = data.budget
    if spare_moves < len(state.place):
        for station in range(len(state.place)):
            home = data.home[station]
            if home < 0:
                continue
            if state.place[station] < 0:
                spare_moves -= state.taken[home]
            else:
                spare_moves -= int(state.place[station] != home)
    return spare_moves


@helper
def _cost_of_placed(data: BranchingData, state: BranchingState) -> float:
    """Return the placement costs of the node's placed stations, plus the trips among them."""
    place = state.place
    total = 0.0
    for position in range(len(place) - 1, -1, -1):
        station = state.stations[position]
        if place[station] < 0:
            break
        total += data.placement[station, place[station]]
        for other in state.stations[position + 1 :]:
            for term in range(len(data.flows)):
                trips = data.flows[term, other, station]
                total += trips * data.distances[term, place[other], place[station]]
    return total


@helper
def _fill_assignment_costs(
    data: BranchingData, state: BranchingState, rows: int, columns: int
) -> None:
    """Fill `state.cost` with the least that each unplaced station costs at each free location."""
    ranked_distances, ranked_flows = state.ranked_distances, state.ranked_flows
    location_costs = state.location_costs
    width = len(location_costs)

    # For speed, the lists by rank are made without a branch: an entry that does not belong is
    # written too, and overwritten by the next.
    for location in state.locations[:columns]:
        rank = np.uint64(0)
        for position in range(data.nearest.shape[1]):
            ranked_distances[rank, location] = data.nearest_distance[location, position]
            rank += np.uint64(1 - state.taken[data.nearest[location, position]])

    for row in range(rows):
        station = state.stations[row]

        # Positive flows to unplaced stations take the first ranks, and negative ones the last.
        positive_flows = np.uint64(0)
        for position in range(data.partners.shape[1]):
            if data.partner_flow[station, position] <= 0:
                break
            ranked_flows[positive_flows] = data.partner_flow[station, position]
            positive_flows += np.uint64(state.place[data.partners[station, position]] < 0)
        first_negative = columns - 1
        for position in range(data.partners.shape[1] - 1, -1, -1):
            if data.partner_flow[station, position] >= 0:
                break
            if state.place[data.partners[station, position]] < 0:
                first_negative -= 1
                ranked_flows[first_negative] = data.partner_flow[station, position]

        # All locations are costed, a vector at a time, and then the free ones are picked out.
        for start in range(0, width, WIDTH):
            total = load(data.placement, station * width + start)
            for rank in range(np.int64(positive_flows)):
                trips = repeat(ranked_flows[rank], location_costs)
                total = total + trips * load(ranked_distances, rank * width + start)
            for rank in range(first_negative, columns - 1):
                trips = repeat(ranked_flows[rank], location_costs)
                total = total + trips * load(ranked_distances, rank * width + start)
            for term in range(len(data.flows)):
                for placed in state.stations[rows:]:
                    trips = repeat(data.flows[term, placed, station], location_costs)
                    lengths = load(data.distances[term], state.place[placed] * width + start)
                    total = total + trips * lengths
            store(location_costs, start, total)
        for column in range(columns):
            state.cost[row, column] = location_costs[state.locations[column]]


@helper
def _forbid_infeasible_places(
    data: BranchingData, state: BranchingState, rows: int, columns: int, spare_moves: int
) -> None:
    """Make a place's cost infinite if it breaks the budget, or a rule with a placed station."""
    if spare_moves > 0 and len(data.limits.station) == 0:
        return
    for row in range(rows):
        station = state.stations[row]
        home = data.home[station]
        must_stay = spare_moves == 0 and home >= 0 and not state.taken[home]
        for column in range(columns):
            location = state.locations[column]
            is_forbidden = must_stay and location != home
            for rule in range(data.limits.start[station], data.limits.start[station + 1]):
                other_location = state.place[data.limits.other[rule]]
                if not is_forbidden and other_location >= 0:
                    is_forbidden = breaks_rule(data.limits, rule, location, other_location)
            if is_forbidden:
                state.cost[row, column] = np.inf


@helper
def _branch(
    data: BranchingData,
    state: BranchingState,
    rows: int,
    columns: int,
    bound: float,
    inherited_bound: float,
    cutoff: float,
) -> None:
    """Choose a station, and push a child for each of its places whose bound is below `cutoff`.

    The station is the one with the fewest such places for its branching weight. A child's bound
    is the node's `bound` plus the reduced cost of the place, and at least `inherited_bound`. The
    most promising child goes on top, and places that mirror another are left out.
    """
    cost, child_columns = state.cost, state.child_columns
    chosen_row = 0
    least_score = np.inf
    for row in range(rows):
        children = 0.0
        for column in range(columns):
            reduced_cost = cost[row, column] - state.duals.row[row] - state.duals.column[column]
            child_bound = bound + max(0.0, reduced_cost)
            cost[row, column] = child_bound
            children += child_bound < cutoff  # for speed, this counts without a branch
        score = (children - CHILD_COUNT_OFFSET) / data.branching_weight[state.stations[row]]
        if score < least_score:
            chosen_row = row
            least_score = score

    # An insertion sort puts the children in the order of falling bounds.
    count = 0
    for column in range(columns):
        child_bound = cost[chosen_row, column]
        if child_bound < cutoff and not _is_mirrored(data, state, rows, state.locations[column]):
            position = count
            while position and cost[chosen_row, child_columns[position - 1]] < child_bound:
                child_columns[position] = child_columns[position - 1]
                position -= 1
            child_columns[position] = column
            count += 1

    for column in child_columns[:count]:
        top = state.height[0]
        copy(state.place, state.nodes[top])
        state.nodes[top, state.stations[chosen_row]] = state.locations[column]
        state.bounds[top] = max(inherited_bound, cost[chosen_row, column])
        state.height[0] += 1


@helper
def _is_mirrored(data: BranchingData, state: BranchingState, rows: int, location: int) -> bool:
    """Say whether a symmetry that moves no placed station maps a location to an earlier one."""
    for image in data.symmetries:
        applies = image[location] < location
        for placed in state.stations[rows:]:
            applies = applies and image[state.place[placed]] == state.place[placed]
        if applies:
            return True
    return False
