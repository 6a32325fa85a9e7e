"""The length of an errand by way of the nearest copies, for the kernels of any space.

`project/errands.py` says what an errand is. Here a station is one copy, and the copies of a station
have consecutive numbers. A space supplies only the distance between two stations: a helper
`distance(floor, from_station, to_station)`, where `floor` is whatever that helper needs.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from qapcore.base import Array
from qapcore.search.kernels.jit import helper

Distance = Callable[[Any, int, int], float]
# The columns of `ErrandTable.errands`. An errand comes from the HEAD_COUNT copies from FIRST_HEAD
# on, makes the stops from FIRST_STOP up to END_STOP, and goes on to the TAIL_COUNT copies from
# FIRST_TAIL on. A count is 0 where the errand begins or ends its program.
FIRST_HEAD = 0
HEAD_COUNT = 1
FIRST_TAIL = 2
TAIL_COUNT = 3
FIRST_STOP = 4
END_STOP = 5
# The columns of `ErrandTable.stops`: the copies to choose from.
FIRST_COPY = 0
COPY_COUNT = 1


class ErrandTable(NamedTuple):
    """A problem's errands as arrays for the kernels. `spaces/errand_table.py` builds it."""

    errands: Array  # a row for each errand
    stops: Array  # a row for each stop of each errand
    trips: Array  # for each errand: its trips, times the cost of a unit of distance


@helper
def errand_length(
    table: ErrandTable, errand: int, distance: Distance, floor: Any, workspace: Array
) -> float:
    """Return the length of an errand that takes the best copy at each stop.

    This is a dynamic program over the stops, which keeps the shortest way to each copy of the
    latest stop. The first and last steps count as the mean over the copies of the head and tail.
    `workspace` has two rows, each as long as the most copies of any stop, and is overwritten.
    """
    row = table.errands[errand]
    head, head_count = row[FIRST_HEAD], row[HEAD_COUNT]
    tail, tail_count = row[FIRST_TAIL], row[TAIL_COUNT]
    stop = row[FIRST_STOP]
    first, count = table.stops[stop, FIRST_COPY], table.stops[stop, COPY_COUNT]
    shortest = math.inf

    # The most common errand, one stop between two single stations, needs no workspace.
    if head_count == 1 and tail_count == 1 and stop + 1 == row[END_STOP]:
        for copy in range(first, first + count):
            shortest = min(shortest, distance(floor, head, copy) + distance(floor, copy, tail))
        return shortest

    ways, next_ways = workspace[0], workspace[1]
    for choice in range(count):
        total = 0.0
        for station in range(head, head + head_count):
            total += distance(floor, station, first + choice)
        ways[choice] = total / head_count if head_count > 1 else total

    for next_stop in range(stop + 1, row[END_STOP]):
        next_first = table.stops[next_stop, FIRST_COPY]
        next_count = table.stops[next_stop, COPY_COUNT]
        for next_choice in range(next_count):
            best = math.inf
            for choice in range(count):
                step = distance(floor, first + choice, next_first + next_choice)
                best = min(best, ways[choice] + step)
            next_ways[next_choice] = best
        ways, next_ways = next_ways, ways
        first, count = next_first, next_count

    for choice in range(count):
        total = 0.0
        for station in range(tail, tail + tail_count):
            total += distance(floor, first + choice, station)
        last_step = total / tail_count if tail_count > 1 else total
        shortest = min(shortest, ways[choice] + last_step)
    return shortest
