"""A discrete-event simulation of a network of queues, with one event for each use.

Queues are first come, first served, so a wait is known on joining: it lasts until the first server
is free (Kiefer and Wolfowitz, 1955). The only event is therefore someone joining a queue, and that
fixes when they join their next one.

Each person has a seed of their own. They take the same program and the same times whatever the
stations are, and however many others come. These common random numbers make options comparable.

Indexes in `NetworkArrays` and `SimulationState` are unsigned, which spares numba its test for an
index that counts from the end.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from qapcore.base import Array
from qapcore.search.kernels.jit import helper, kernel
from qapcore.search.kernels.random_numbers import random_bits, uniform

# The time of a use is drawn from so many equally likely values. A power of two, to serve as a mask.
TIME_FACTOR_COUNT = 1 << 12
# The most people who can be in the building at once. A power of two, to serve as a mask.
MOST_SLOTS = 1 << 20
# The key of a vacant slot, which is later than any event.
NO_EVENT = np.iinfo(np.int64).max

# Waits are counted in a histogram by the leading bits of their floats, which makes 16 bins of each
# doubling. The first bin holds all that are shorter than about 0.001 minutes.
BIN_COUNT = 560
_BIN_SHIFT = 48
_FIRST_BIN = int(np.float64(2**-10).view(np.int64)) >> _BIN_SHIFT
BIN_EDGES = (np.arange(_FIRST_BIN, _FIRST_BIN + BIN_COUNT + 1) << _BIN_SHIFT).view(np.float64)


class NetworkArrays(NamedTuple):
    """A `QueueNetwork` in the form that the kernel reads. Fields of one name mean the same.

    Attributes:
        first_server: Queue q has the servers from first_server[q] up to first_server[q + 1].
        cumulative_share: The running total of the programs' shares.
        time_factors: Equally likely factors on a use's mean time. Their mean is 1.
    """

    first_server: Array
    use_minutes: Array
    cumulative_share: Array
    first_step: Array
    walk_minutes: Array
    first_queue: Array
    queue_choices: Array
    time_factors: Array


class SimulationState(NamedTuple):
    """The people and servers during one repeat. Each person in the building has a numbered slot.

    Attributes:
        event_tree: A tournament tree over the slots' event keys. Each node has the lesser key of
            its two children, so node 1 has the next event. The leaves are the second half.
        vacant_slots: A stack of the slots that nobody has.
        join_time: For each slot, when its person joins their next queue.
        waited: For each slot, the minutes that its person has waited so far.
        step: For each slot, the step that its person takes next.
        program: For each slot, its person's program.
        seed: For each slot, the state of its person's random numbers.
        server_free_time: When each server is next free. Each queue's servers form a min-heap.
    """

    event_tree: Array
    vacant_slots: Array
    join_time: Array
    waited: Array
    step: Array
    program: Array
    seed: Array
    server_free_time: Array


class Tally(NamedTuple):
    """The sums that a simulation gathers. All but the first two are kept only in a detailed run.

    Attributes:
        waited: For each queue, the minutes that were waited there.
        uses: For each queue, the number of uses.
        program_waited: For each program, the minutes that its finished visits waited.
        visits: For each program, the number of finished visits.
        histograms: Counts of waits by bin. Each queue has a row, and the last is for whole visits.
        length_changes: Queue × tick of the clock: the change in the number of people waiting.
    """

    waited: Array
    uses: Array
    program_waited: Array
    visits: Array
    histograms: Array
    length_changes: Array


@intrinsic
def _float_bits(_typing_context: Any, _value: Any) -> Any:
    """Reinterpret the 64 bits of a float as an integer. A kernel calls it with the float alone."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.int64))

    return types.int64(types.float64), lower


@helper
def _event_key(time: float, slot: int) -> int:
    """Pack an event's time and slot into one integer that sorts by time.

    Positive floats order as their bits do. The last bits of the time give way to the slot, so that
    one minimum finds both.
    """
    return int((_float_bits(time) & -MOST_SLOTS) | slot)


@helper
def _set_event(tree: Array, slot: int, key: int) -> None:
    """Put a key in a slot's leaf of the tournament tree, and update the minima above it.

    It always climbs to the root, whatever the key, so that there is no branch to mispredict.
    """
    node = np.uint64(len(tree) // 2 + slot)
    while node > np.uint64(1):
        tree[node] = key
        sibling = node ^ np.uint64(1)
        key = min(key, tree[sibling])
        node >>= np.uint64(1)
    tree[1] = key


@helper
def _occupy_server(free_time: Array, first: int, servers: int, until: float) -> None:
    """Make the server that is free soonest busy until a time, and restore the order of its heap.

    The queue's heap is the `servers` entries of `free_time` that begin at `first`.
    """
    node = 0
    child = 1
    while child < servers:
        # Adding the comparison picks the earlier child without a branch, for speed.
        child += free_time[first + min(child + 1, servers - 1)] < free_time[first + child]
        if until <= free_time[first + child]:
            break
        free_time[first + node] = free_time[first + child]
        node = child
        child = 2 * child + 1
    free_time[first + node] = until


@helper
def _pick_program(cumulative_share: Array, draw: float) -> int:
    """Return the program in whose share a uniform draw from [0, 1) falls, by binary search."""
    low = 0
    remaining = len(cumulative_share)
    while remaining > 1:
        half = remaining // 2
        # Multiplying by the comparison avoids a branch, for speed.
        low += half * (cumulative_share[low + half - 1] <= draw)
        remaining -= half
    return low


@helper
def _histogram_bin(wait: float) -> int:
    """Return the bin in which a wait of so many minutes is counted."""
    return int(min(max((_float_bits(wait) >> _BIN_SHIFT) - _FIRST_BIN, 0), BIN_COUNT - 1))


@helper
def _record_visit(tally: Tally, program: int, waited: float) -> None:
    """Add a finished visit, which waited so many minutes in all, to the detailed sums."""
    tally.program_waited[program] += waited
    tally.visits[program] += 1
    tally.histograms[len(tally.histograms) - 1, _histogram_bin(waited)] += 1


@helper
def _record_wait(
    tally: Tally, queue: int, joined: float, start: float, ticks_per_minute: float
) -> None:
    """Add a wait from the time `joined` to the time `start` to a queue's histogram and lengths."""
    last_tick = tally.length_changes.shape[1] - 1
    tally.histograms[queue, _histogram_bin(start - joined)] += 1
    tally.length_changes[queue, np.uint32(min(joined * ticks_per_minute + 1, last_tick))] += 1
    tally.length_changes[queue, np.uint32(min(start * ticks_per_minute + 1, last_tick))] -= 1


@helper
def _book_server(
    network: NetworkArrays, state: SimulationState, slot: int
) -> tuple[int, float, float]:
    """Draw a queue and a time for a person's next use, and book that queue's first free server.

    Returns the queue, and the times at which the use starts and ends.
    """
    step = state.step[slot]
    # One draw of 63 bits serves twice: its top 32 pick the queue, and its lowest the time.
    bits = np.int64(random_bits(state.seed[slot : slot + 1]) >> np.uint64(1))
    choice = ((bits >> 31) * network.queue_choices[step]) >> 32
    queue = np.uint32(network.first_queue[step] + choice)
    first_server = network.first_server[queue]
    start = max(state.join_time[slot], state.server_free_time[first_server])
    end = start + network.use_minutes[queue] * network.time_factors[bits & (TIME_FACTOR_COUNT - 1)]
    servers = network.first_server[queue + 1] - first_server
    _occupy_server(state.server_free_time, first_server, servers, end)
    return int(queue), start, end


@helper
def _empty_building(state: SimulationState) -> None:
    """Make every slot vacant and every server free."""
    slot_count = len(state.vacant_slots)
    for slot in range(slot_count):
        state.event_tree[slot] = NO_EVENT
        state.event_tree[slot_count + slot] = NO_EVENT
        state.vacant_slots[slot] = slot
    for server in range(len(state.server_free_time)):
        state.server_free_time[server] = 0.0


@helper
def _send_to_step(
    network: NetworkArrays, state: SimulationState, slot: int, step: int, leaving: float
) -> None:
    """Schedule a person to join a step's queue, after a walk that begins at the time `leaving`."""
    state.step[slot] = step
    state.join_time[slot] = leaving + network.walk_minutes[step]
    _set_event(state.event_tree, slot, _event_key(state.join_time[slot], slot))


@helper
def _join_queue(
    network: NetworkArrays,
    state: SimulationState,
    tally: Tally,
    slot: int,
    counting_starts: float,
    ticks_per_minute: float,
) -> bool:
    """Handle the event of a person joining a queue, and say whether that was their last step.

    The use is tallied unless they join before the time `counting_starts`.
    """
    now = state.join_time[slot]
    step = state.step[slot]
    program = state.program[slot]
    queue, start, end = _book_server(network, state, slot)
    state.waited[slot] += start - now
    if now >= counting_starts:
        tally.waited[queue] += start - now
        tally.uses[queue] += 1
        if ticks_per_minute:
            _record_wait(tally, queue, now, start, ticks_per_minute)
    if step + 1 < network.first_step[program + 1]:
        _send_to_step(network, state, slot, step + 1, end)
        return False
    if ticks_per_minute and now >= counting_starts:
        _record_visit(tally, program, state.waited[slot])
    _set_event(state.event_tree, slot, NO_EVENT)
    return True


@kernel
def simulate(
    network: NetworkArrays,
    state: SimulationState,
    tally: Tally,
    seeds: Array,
    arrival_rate: float,
    counting_starts: float,
    arrivals_end: float,
    cut_off: float,
    ticks_per_minute: float,
) -> bool:
    """Simulate one repeat for each seed, each from an empty building, and add them to `tally`.

    Arrivals are a Poisson process of `arrival_rate` a minute. Between two of them, the people
    inside join their queues in order of time, by Kiefer and Wolfowitz's (1955) recursion.

    `state` is working space, and the seeds are used up. `counting_starts`, `arrivals_end` and
    `cut_off` are minutes since the repeat began. With `ticks_per_minute` of 0, only the queues'
    `waited` and `uses` are tallied. Returns False, with an incomplete tally, if `state` has too
    few slots.
    """
    cut_off_key = _event_key(cut_off, 0)
    for repeat in range(len(seeds)):
        _empty_building(state)
        arrival_seed = seeds[repeat : repeat + 1]
        vacancies = len(state.vacant_slots)
        arrival = 0.0
        while arrival < arrivals_end:
            arrival -= math.log(1 - uniform(arrival_seed)) / arrival_rate

            # Handle the events before this arrival. If it comes too late, handle all that remain.
            until_key = _event_key(arrival, 0) if arrival < arrivals_end else cut_off_key
            while state.event_tree[1] < until_key:
                slot = state.event_tree[1] & (MOST_SLOTS - 1)
                if _join_queue(network, state, tally, slot, counting_starts, ticks_per_minute):
                    state.vacant_slots[vacancies] = slot
                    vacancies += 1

            program = _pick_program(network.cumulative_share, uniform(arrival_seed))
            person_seed = random_bits(arrival_seed)
            if network.first_step[program] == network.first_step[program + 1]:
                # This program has no queue, so the visit is over at once.
                if ticks_per_minute and counting_starts <= arrival < arrivals_end:
                    _record_visit(tally, program, 0.0)
            elif arrival < arrivals_end:
                if vacancies == 0:
                    return False
                vacancies -= 1
                new_slot = state.vacant_slots[vacancies]
                state.program[new_slot] = program
                state.seed[new_slot] = person_seed
                state.waited[new_slot] = 0.0
                _send_to_step(network, state, new_slot, network.first_step[program], arrival)
    return True
