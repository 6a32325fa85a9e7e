"""A discrete-event simulation with one event a use.

First come, first served, a wait is known on joining the queue: it lasts until the first server is free (Kiefer and
Wolfowitz, 1955). So the only event is someone joining a queue, and it fixes when they join their next one.

Each person has a seed of their own. They take the same program and the same times whatever the stations are, and
however many others come, which is what makes options comparable.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from qapcore.base import Array
from qapcore.search.kernels.chance import random_bits, uniform
from qapcore.search.kernels.jit import helper, kernel

SIZE_BITS, SLOT_BITS = 12, 20
SIZES, SLOTS = 1 << SIZE_BITS, 1 << SLOT_BITS
NOBODY = np.iinfo(np.int64).max
# Waits are counted by the first bits of their floats, which makes 16 bins of each doubling. The first bin holds all
# that are shorter than about 0.001 minutes.
BINS, _BIN_SHIFT = 560, 48
_FIRST_BIN = int(np.float64(2**-10).view(np.int64)) >> _BIN_SHIFT
EDGES = (np.arange(_FIRST_BIN, _FIRST_BIN + BINS + 1) << _BIN_SHIFT).view(np.float64)


class Course(NamedTuple):
    """A network's arrays. Queue q has the servers first_server[q] up to first_server[q + 1].

    `reach` is the programs' shares, summed up. `sizes` are equally likely times of a use, with a mean of 1.
    Here and in the crowd, indexes are unsigned, which spares numba its test for one that counts from the end.
    """

    first_server: Array
    minutes: Array
    reach: Array
    first: Array
    walk: Array
    queue: Array
    choices: Array
    sizes: Array


class Crowd(NamedTuple):
    """Each person in the building has a slot. `free` has a heap for each queue, of when its servers are free.

    `next_up` is a tournament tree over the slots: each node has the lesser key of its two children.
    """

    next_up: Array
    vacant: Array
    time: Array
    waited: Array
    step: Array
    program: Array
    seed: Array
    free: Array


class Tally(NamedTuple):
    """Minutes waited and uses, by queue; and for finished visits the same by program.

    `bins` has a row for each queue, and a last one for whole visits. `lengths` has each queue's change in length at
    each tick of the clock.
    """

    waited: Array
    uses: Array
    program_waited: Array
    visits: Array
    bins: Array
    lengths: Array


@intrinsic
def _bits(_: Any, time: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.int64))

    return types.int64(types.float64), lower


@helper
def _key(time: float, slot: int) -> int:
    """Positive floats order as their bits do. The last bits give way to the slot, so that one minimum finds both."""
    return int(_bits(time) & -SLOTS | slot)


@helper
def _enter(tree: Array, slot: int, key: int) -> None:
    """The way up is the same for any key, so there is no branch to mispredict."""
    node = np.uint64(len(tree) // 2 + slot)
    while node > np.uint64(1):
        tree[node] = key
        key = min(key, tree[node ^ np.uint64(1)])
        node >>= np.uint64(1)
    tree[1] = key


@helper
def _occupy(free: Array, first: int, servers: int, until: float) -> None:
    """The server that was free first is taken until then."""
    at, child = 0, 1
    while child < servers:
        child += free[first + min(child + 1, servers - 1)] < free[first + child]
        if until <= free[first + child]:
            break
        free[first + at] = free[first + child]
        at, child = child, 2 * child + 1
    free[first + at] = until


@helper
def _pick(reach: Array, chance: float) -> int:
    low, span = 0, len(reach)
    while span > 1:
        half = span // 2
        low += half * (reach[low + half - 1] <= chance)
        span -= half
    return low


@helper
def _bin(wait: float) -> int:
    return int(min(max((_bits(wait) >> _BIN_SHIFT) - _FIRST_BIN, 0), BINS - 1))


@helper
def _finish(tally: Tally, program: int, waited: float) -> None:
    tally.program_waited[program] += waited
    tally.visits[program] += 1
    tally.bins[len(tally.bins) - 1, _bin(waited)] += 1


@helper
def _serve(course: Course, crowd: Crowd, slot: int) -> tuple[int, float, float]:
    """The queue that this person joins now, and when their use of it starts and ends."""
    step, bits = (
        crowd.step[slot],
        np.int64(random_bits(crowd.seed[slot : slot + 1]) >> np.uint64(1)),
    )
    queue = np.uint32(course.queue[step] + ((bits >> 31) * course.choices[step] >> 32))
    first = course.first_server[queue]
    start = max(crowd.time[slot], crowd.free[first])
    end = start + course.minutes[queue] * course.sizes[bits & (SIZES - 1)]
    _occupy(crowd.free, first, course.first_server[queue + 1] - first, end)
    return int(queue), start, end


@helper
def _note(tally: Tally, queue: int, now: float, start: float, ticks_a_minute: float) -> None:
    last = tally.lengths.shape[1] - 1
    tally.bins[queue, _bin(start - now)] += 1
    tally.lengths[queue, np.uint32(min(now * ticks_a_minute + 1, last))] += 1
    tally.lengths[queue, np.uint32(min(start * ticks_a_minute + 1, last))] -= 1


@helper
def _empty(crowd: Crowd) -> None:
    for slot in range(len(crowd.vacant)):
        crowd.next_up[slot] = crowd.next_up[len(crowd.vacant) + slot] = NOBODY
        crowd.vacant[slot] = slot
    for server in range(len(crowd.free)):
        crowd.free[server] = 0.0


@helper
def _send(course: Course, crowd: Crowd, slot: int, step: int, leaving: float) -> None:
    crowd.step[slot], crowd.time[slot] = step, leaving + course.walk[step]
    _enter(crowd.next_up, slot, _key(crowd.time[slot], slot))


@helper
def _use(
    course: Course, crowd: Crowd, tally: Tally, slot: int, counting: float, ticks_a_minute: float
) -> bool:
    """This person joins their next queue. Was it their last?"""
    now, step, program = crowd.time[slot], crowd.step[slot], crowd.program[slot]
    queue, start, end = _serve(course, crowd, slot)
    crowd.waited[slot] += start - now
    if now >= counting:
        tally.waited[queue] += start - now
        tally.uses[queue] += 1
        if ticks_a_minute:
            _note(tally, queue, now, start, ticks_a_minute)
    if step + 1 < course.first[program + 1]:
        _send(course, crowd, slot, step + 1, end)
        return False
    if ticks_a_minute and now >= counting:
        _finish(tally, program, crowd.waited[slot])
    _enter(crowd.next_up, slot, NOBODY)
    return True


@kernel
def play(
    course: Course,
    crowd: Crowd,
    tally: Tally,
    seeds: Array,
    rate: float,
    span: Array,
    ticks_a_minute: float,
) -> bool:
    """A repeat for each seed, from an empty building. False if the crowd has too few slots.

    `span` is when counting starts, when arrivals stop, and when the repeat is cut off. Without `ticks_a_minute`, only
    the queues' sums are tallied.
    """
    counting, closing, last_key = span[0], span[1], _key(span[2], 0)
    for repeat in range(len(seeds)):
        _empty(crowd)
        door, room, arrival = seeds[repeat : repeat + 1], len(crowd.vacant), 0.0
        while arrival < closing:
            arrival -= math.log(1 - uniform(door)) / rate
            until = _key(arrival, 0) if arrival < closing else last_key
            while crowd.next_up[1] < until:
                slot = crowd.next_up[1] & (SLOTS - 1)
                if _use(course, crowd, tally, slot, counting, ticks_a_minute):
                    crowd.vacant[room] = slot
                    room += 1
            program, seed = _pick(course.reach, uniform(door)), random_bits(door)
            if course.first[program] == course.first[program + 1]:
                if ticks_a_minute and counting <= arrival < closing:
                    _finish(tally, program, 0.0)
            elif arrival < closing:
                if not room:
                    return False
                room -= 1
                new = crowd.vacant[room]
                crowd.program[new], crowd.seed[new], crowd.waited[new] = program, seed, 0.0
                _send(course, crowd, new, course.first[program], arrival)
    return True
