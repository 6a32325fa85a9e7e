"""Kernels that give each station a different location: at random, or at the least cost."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper, kernel, shuffle

# In `Duals.column_of` and `Duals.row_of`, which are unsigned: a row or column without a partner.
UNMATCHED = 2**32 - 1


@kernel
def complete_at_random(allowed: Array, place: Array, seed: Array, scratch: Array) -> bool:
    """Give each unplaced station a random free location, and say whether all found one.

    This is bipartite matching by augmenting paths. If no free location is allowed for a station,
    a breadth-first search finds a chain of placed stations that can move to make room.

    Args:
        allowed: Station × location: whether the station may stand there.
        place: Each station's location, or -1 if it has none. It is filled in.
        seed: The state of the random number generator.
        scratch: Working space: at least five rows of integers, with a column for each location.
    """
    station_at = scratch[0]  # for each location, or -1 if it is free
    location_order = scratch[1]
    reached_from = scratch[2]  # for each location: the station that would move there, or -1
    queue = scratch[3]  # of stations that look for a location
    station_order = scratch[4]  # with surplus numbers if there are more locations than stations
    for index in range(len(station_at)):
        station_at[index] = -1
        location_order[index] = index
        station_order[index] = index
    for station in range(len(place)):
        if place[station] >= 0:
            station_at[place[station]] = station
    shuffle(seed, location_order)
    shuffle(seed, station_order)

    for unplaced in station_order:
        if unplaced >= len(place) or place[unplaced] >= 0:
            continue
        reached_from[:] = -1
        queue[0] = unplaced
        head, tail = 0, 1
        free_location = -1
        while free_location < 0:
            if head == tail:
                return False
            for location in location_order:
                if reached_from[location] < 0 and allowed[queue[head], location]:
                    reached_from[location] = queue[head]
                    if station_at[location] < 0:
                        free_location = location
                        break
                    queue[tail] = station_at[location]
                    tail += 1
            head += 1
        # Each station on the path moves on and frees a location, back to the one that had none.
        while free_location >= 0:
            mover = reached_from[free_location]
            vacated = place[mover]
            station_at[free_location] = mover
            place[mover] = free_location
            free_location = vacated
    return True


class Duals(NamedTuple):
    """The dual values and the matching that `assign` finds, and its working space.

    The reduced cost of a cell is its cost less the dual values of its row and its column.
    """

    row: Array  # each row's dual value
    column: Array  # each column's dual value
    path_length: Array  # for each column: the shortest path to it so far, in reduced costs
    column_of: Array  # for each row: the column that it is matched with, or UNMATCHED
    row_of: Array  # for each column: the row that it is matched with, or UNMATCHED
    predecessor: Array  # for each column: the row before it on its shortest path
    scan_order: Array  # the columns, beginning with those whose shortest path is not yet final


def new_duals(size: int) -> Duals:
    """Return zeroed arrays for `assign`, for up to `size` rows and columns."""
    row, column, path_length = np.zeros((3, size))
    column_of, row_of, predecessor, scan_order = np.zeros((4, size), dtype=np.uint32)
    return Duals(row, column, path_length, column_of, row_of, predecessor, scan_order)


@kernel
def assign(cost: Array, rows: int, columns: int, cutoff: float, duals: Duals) -> float:
    """Return the least cost of giving each row a different column: the linear assignment problem.

    The method is shortest augmenting paths (Jonker and Volgenant, 1987). Its dual value only
    rises, so it returns that lower bound as soon as it reaches `cutoff`.

    Args:
        cost: Row × column. A pair that is forbidden costs infinity.
        rows: The number of rows of `cost` that are in use.
        columns: The number of columns that are in use, which is at least `rows`.
        cutoff: The cost from which the exact value is of no interest.
        duals: Receives the solution. In a square problem, its column duals are the first guess.
    """
    row_dual, column_dual, path_length, column_of, row_of, predecessor, scan_order = duals
    total = _reduce_and_match(cost, rows, columns, duals)
    for start in range(rows):
        if total >= cutoff:
            return total
        if column_of[start] != UNMATCHED:
            continue

        # Dijkstra's algorithm finds the shortest path from this row to an unmatched column.
        for column in range(columns):
            path_length[column] = np.inf
            scan_order[column] = column
        row = np.uint32(start)
        end = np.uint32(0)
        unscanned = columns
        shortest = 0.0
        while row != UNMATCHED:
            length_to_row = shortest - row_dual[row]
            nearest = 0
            shortest = np.inf
            # For speed, this loop only selects values, which needs no branch.
            for position in range(unscanned):
                column = scan_order[position]
                by_row = length_to_row + cost[row, column] - column_dual[column]
                predecessor[column] = row if by_row < path_length[column] else predecessor[column]
                path_length[column] = min(path_length[column], by_row)
                nearest = position if path_length[column] < shortest else nearest
                shortest = min(shortest, path_length[column])
            if total + shortest >= cutoff:
                return total + shortest
            unscanned -= 1
            end = scan_order[nearest]
            scan_order[nearest], scan_order[unscanned] = scan_order[unscanned], end
            row = row_of[end]

        # Update the dual values, so that the path has a reduced cost of zero.
        total += shortest
        row_dual[start] += shortest
        for position in range(unscanned + 1, columns):
            column = scan_order[position]
            row_dual[row_of[column]] += shortest - path_length[column]
            column_dual[column] -= shortest - path_length[column]

        # Augment the matching along the path.
        while end != UNMATCHED:
            row = predecessor[end]
            row_of[end] = row
            column_of[row], end = end, column_of[row]
    return total


@helper
def _reduce_and_match(cost: Array, rows: int, columns: int, duals: Duals) -> float:
    """Set the first dual values, match rows greedily at zero reduced cost, and return their bound.

    The row duals are row minima. The column duals are column minima if every column will be
    used, and otherwise zero. The bound is the sum of both, or infinite if a row has no finite cost.
    """
    row_dual, column_dual, guess, column_of, row_of, _, _ = duals
    total = 0.0
    for column in range(columns):
        if rows == columns:
            guess[column] = column_dual[column]
            column_dual[column] = np.inf
        else:
            guess[column] = 0.0
            column_dual[column] = 0.0
        row_of[column] = UNMATCHED
    for row in range(rows):
        least = np.inf
        for column in range(columns):
            least = min(least, cost[row, column] - guess[column])
        if least == np.inf:
            return least
        row_dual[row] = least
        total += least
        for column in range(columns):
            column_dual[column] = min(column_dual[column], cost[row, column] - least)
    for column in range(columns):
        total += column_dual[column]
    for row in range(rows):
        match = UNMATCHED
        for column in range(columns):
            is_tight = cost[row, column] - row_dual[row] <= column_dual[column]
            # For speed, `&` stands for `and`, which would branch.
            match = column if is_tight & (row_of[column] == UNMATCHED) else match
        column_of[row] = match
        if match != UNMATCHED:
            row_of[match] = row
    return total
