"""Searches over swaps: two tabu searches, steepest descent, and simulated annealing.

Each does a limited amount of work, returns how much it did, and can be called again to go on.
`swaps.py` describes the arrays of `data` and `state`. As there, i, j, r and s are stations.
"""

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import below, copy, kernel, uniform
from qapcore.search.kernels.annealing import CoolingSchedule, acceptance_threshold, cool
from qapcore.spaces.locations.kernels.assignment import complete_at_random
from qapcore.spaces.locations.single.kernels import swaps
from qapcore.spaces.locations.single.kernels.swaps import BEST, COST, FOREVER, SwapData, SwapState

# Robust tabu search looks for a swap that is overdue once in this many steps.
HORIZON_CHECK_INTERVAL = 8

# The entries of an annealing's `sweep`.
NEXT_STATION = 0  # the station whose turn comes next
UPHILL_SWAPS = 1  # the number made since the temperature last changed

# The temperature changes by this share, times the relative shortfall of a sweep's uphill swaps.
TEMPERATURE_GAIN = 0.004
# An excess of uphill swaps counts for at most this many times their target.
MAX_RELATIVE_EXCESS = 20


@kernel
def robust_tabu(
    data: SwapData, state: SwapState, seed: Array, tenure: float, horizon: int, steps: int
) -> int:
    """Make up to `steps` moves of robust tabu search (Taillard, 1991), and return their number.

    Each move is the best of all swaps that are not tabu or that give a new best layout. If all
    are tabu, the one whose ban ends first is made. The search ends early if all are forbidden.

    Args:
        data: The problem.
        state: The loaded layout, which is changed.
        seed: The state of the random number generator.
        tenure: The longest ban, in moves. With 0, only swaps that give a new best layout are
            made, which is steepest descent and ends at a local optimum.
        horizon: A swap that has been free for more than this many moves is forced. 0 forces none.
        steps: The most moves to make.
    """
    for step in range(steps):
        state.clock[0] += 1
        now = state.clock[0]
        aspiration = state.totals[BEST] - state.totals[COST] - data.noise
        # A swap counts as free if its ban ended before this step.
        free_before = now if tenure else -FOREVER
        if (
            horizon
            and now % HORIZON_CHECK_INTERVAL == 0
            and swaps.earliest_tabu_end(data, state) < now - horizon
        ):
            free_before = now - horizon
        while True:
            r, s = swaps.best_swap(data, state, free_before, aspiration)
            if r >= 0:
                break
            free_before = swaps.earliest_tabu_end(data, state) + 1
            if not tenure or free_before > FOREVER:
                return step
        for station in (r, s):
            # Cubing makes most bans short and a few long, which suits more problems than any
            # fixed range.
            swaps.ban_return(data, state, station, now + 1 + int(tenure * uniform(seed) ** 3))
        swaps.apply_swap(data, state, r, s)
        swaps.update_swap_table(data, state, r, s)
    return steps


@kernel
def random_descents(
    data: SwapData,
    state: SwapState,
    seed: Array,
    allowed: Array,
    scratch: Array,
    cost_to_beat: float,
    restarts: int,
) -> int:
    """Make up to `restarts` steepest descents from random layouts, and return their number.

    The kernel returns at the first local optimum that is cheaper than `cost_to_beat`, and leaves
    it in `state`. `allowed` is station × location. `scratch` is working space: six rows of
    integers, with a column for each location.
    """
    place = scratch[-1]
    for restart in range(restarts):
        place[:] = -1
        complete_at_random(allowed, place, seed, scratch)
        copy(place, state.place)
        swaps.load_prices(data, state, 0, data.size)
        robust_tabu(data, state, seed, 0.0, 0, FOREVER)
        if state.totals[BEST] < cost_to_beat:
            return restart + 1
    return restarts


@kernel
def sampled_tabu(
    data: SwapData,
    state: SwapState,
    seed: Array,
    neighbours: int,
    tenure: int,
    cycle: int,
    visits: Array,
    steps: int,
) -> int:
    """Make `steps` steps of tabu search on random samples of swaps, and return that number.

    This follows the outline in Eligüzel, Özceylan and Atasagun (2021). Each step makes the best
    swap of its sample that is not tabu or that gives a new best layout.

    Args:
        data: The problem.
        state: The loaded layout, which is changed. Its table of swaps is not kept up to date.
        seed: The state of the random number generator.
        neighbours: The number of swaps in each sample.
        tenure: The length of a ban, in steps.
        cycle: After this many steps come a few that diversify: they go to the least visited
            placements, whatever those cost. With 0, the search never diversifies.
        visits: The long-term memory, station × location: after how many steps it stood there.
        steps: The number of steps to make.
    """
    for _ in range(steps):
        state.clock[0] += 1
        is_diversifying = cycle > 0 and state.clock[0] % (cycle + data.active // 2) >= cycle
        r = s = -1
        least_score = 0.0
        for _draw in range(neighbours):
            i = below(seed, data.active)
            j = below(seed, data.size)
            tabu_until = swaps.swap_tabu_until(data, state, i, j)
            change = swaps.swap_change(data, state, i, j)
            is_new_best = state.totals[COST] + change < state.totals[BEST] - data.noise
            if tabu_until == FOREVER or (tabu_until >= state.clock[0] and not is_new_best):
                continue
            if is_diversifying and not is_new_best:
                score = visits[i, state.place[j]] + visits[j, state.place[i]]
            else:
                score = change
            if r < 0 or score < least_score:
                r, s = i, j
                least_score = score
        if r >= 0:
            for station in (r, s):
                swaps.ban_return(data, state, station, state.clock[0] + tenure)
            swaps.apply_swap(data, state, r, s)
        for i in range(data.size):
            visits[i, state.place[i]] += 1
    return steps


@kernel
def best_partners(data: SwapData, state: SwapState, partner: Array, change: Array) -> None:
    """Find each active station's cheapest swap with a station of a higher number.

    `partner` receives that station, or -1 if all such swaps are forbidden. `change` receives the
    change in cost, where there is a partner.
    """
    for i in range(data.active):
        partner[i] = -1
        for j in range(i + 1, data.size):
            if swaps.swap_tabu_until(data, state, i, j) == FOREVER:
                continue
            if partner[i] < 0 or swaps.swap_change(data, state, i, j) < change[i]:
                partner[i] = j
                change[i] = swaps.swap_change(data, state, i, j)


@kernel
def make_swap(data: SwapData, state: SwapState, r: int, s: int) -> None:
    """Swap two stations from Python. This is `apply_swap`, which only kernels can call."""
    swaps.apply_swap(data, state, r, s)


@kernel
def anneal(
    data: SwapData,
    state: SwapState,
    seed: Array,
    exponential_draws: Array,
    temperature: Array,
    uphill_target: CoolingSchedule,
    sweep: Array,
    max_turns: int,
    max_swaps: int,
) -> tuple[int, int]:
    """Continue a simulated annealing over swaps, and return the numbers of turns and swaps made.

    In its turn, a station tries the swaps with all stations of a higher number, by the Metropolis
    rule. A sweep is one turn of each active station. Only the prices are kept up to date, and not
    the table of swaps: few swaps are made, and each touches only its stations' partners.

    Args:
        data: The problem.
        state: The loaded layout, which is changed.
        seed: The state of the random number generator.
        exponential_draws: A table of exponential random numbers, longer than `data.size`. Each
            turn reads it from a random entry on.
        temperature: An array of one. It is steered to meet `uphill_target`, so it needs no scale.
        uphill_target: The number of uphill swaps that a sweep is to make. This is what cools.
        sweep: How far the current sweep has got: NEXT_STATION and UPHILL_SWAPS.
        max_turns: The most turns to take.
        max_swaps: No turn is begun once this many swaps have been made.
    """
    price, place, current_price = state.price, state.place, state.current_price
    # An unsigned index needs no check for counting from the end.
    size = np.uint64(data.size)
    i = np.uint64(sweep[NEXT_STATION])
    uphill_swaps = sweep[UPHILL_SWAPS]
    turns = 0
    swaps_made = 0
    while turns < max_turns and swaps_made < max_swaps:
        draws = exponential_draws[below(seed, len(exponential_draws) - data.size) :]
        current_temperature = temperature[0]
        prices_of_i = price[i]
        here = place[i]
        price_here = current_price[i]
        i_has_flow = data.has_flow[i]
        for j in range(i + np.uint64(1), size):
            threshold = acceptance_threshold(current_temperature, draws[j])
            # Stations without flows would swap with each other all the time, and for nothing. So
            # their threshold is zero, which for speed is arithmetic and not a branch.
            threshold *= i_has_flow | data.has_flow[j]
            # What the pair adds to this is rarely negative, and is looked up only if it may matter.
            both_shifts = prices_of_i[place[j]] + price[j, here] - current_price[j] - price_here
            if both_shifts < threshold:
                change = swaps.swap_change(data, state, i, j)
                if change < threshold and swaps.swap_tabu_until(data, state, i, j) != FOREVER:
                    swaps.apply_swap(data, state, np.int64(i), np.int64(j))
                    here = place[i]
                    price_here = current_price[i]
                    uphill_swaps += int(change > data.noise)
                    swaps_made += 1
        i += np.uint64(1)
        turns += 1

        # The temperature changes at the end of a sweep, or sooner if the sweep is far too hot.
        shortfall = 1 - uphill_swaps / uphill_target.temperature[0]
        is_end_of_sweep = i == np.uint64(data.active)
        if is_end_of_sweep or shortfall < -MAX_RELATIVE_EXCESS:
            temperature[0] *= 1 + TEMPERATURE_GAIN * max(shortfall, -MAX_RELATIVE_EXCESS)
            uphill_swaps = 0
        if is_end_of_sweep:
            cool(uphill_target)
            i = np.uint64(0)
    sweep[NEXT_STATION] = i
    sweep[UPHILL_SWAPS] = uphill_swaps
    return turns, swaps_made
