"""Searches over swaps. Each makes at most `steps` moves, returns how many it made, and can be called again."""

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import below, copy, kernel, uniform
from qapcore.search.kernels.annealing import CoolingSchedule, acceptance_threshold, cool
from qapcore.spaces.locations.kernels.assignment import complete
from qapcore.spaces.locations.single.kernels import swaps
from qapcore.spaces.locations.single.kernels.swaps import BARRED, BEST, COST, SwapData, Walk

HORIZON_CHECKS = 8
NEXT_STATION, CLIMBS = 0, 1
STEERING, MOST_STEERING = 0.004, 20


@kernel
def robust_tabu(
    data: SwapData, walk: Walk, seed: Array, tenure: float, horizon: int, steps: int
) -> int:
    """Taillard (1991). A swap free for over `horizon` moves (if not 0) is forced. No tenure is steepest descent."""
    for step in range(steps):
        walk.clock[0] += 1
        now = walk.clock[0]
        aspiration = walk.totals[BEST] - walk.totals[COST] - data.noise
        threshold = now if tenure else -BARRED
        if horizon and now % HORIZON_CHECKS == 0 and swaps.longest_free(data, walk) < now - horizon:
            threshold = now - horizon
        while True:
            r, s = swaps.best_swap(data, walk, threshold, aspiration)
            if r >= 0:
                break
            threshold = swaps.longest_free(data, walk) + 1
            if not tenure or threshold > BARRED:
                return step
        for station in (r, s):
            # Cubing makes most bans short and a few long, which suits more problems than any fixed range.
            swaps.ban(data, walk, station, now + 1 + int(tenure * uniform(seed) ** 3))
        swaps.exchange(data, walk, r, s)
        swaps.refresh(data, walk, r, s)
    return steps


@kernel
def descents(
    data: SwapData,
    walk: Walk,
    seed: Array,
    allowed: Array,
    scratch: Array,
    record: float,
    steps: int,
) -> int:
    """Whole steepest descents from random layouts. Returns early, with the walk there, at one cheaper than `record`."""
    place = scratch[-1]
    for step in range(steps):
        place[:] = -1
        complete(allowed, place, seed, scratch)
        copy(place, walk.place)
        swaps.load_prices(data, walk, 0, data.size)
        robust_tabu(data, walk, seed, 0.0, 0, BARRED)
        if walk.totals[BEST] < record:
            return step + 1
    return steps


@kernel
def sampled_tabu(
    data: SwapData,
    walk: Walk,
    seed: Array,
    neighbours: int,
    tenure: int,
    cycle: int,
    visits: Array,
    steps: int,
) -> int:
    """The best of a sample of swaps. `visits` counts the layouts so far in which each station stood at each location.

    Each `cycle` of moves ends with a few to the least visited placements, whatever they cost.
    """
    for _ in range(steps):
        walk.clock[0] += 1
        r, s, least = -1, -1, 0.0
        wandering = cycle > 0 and walk.clock[0] % (cycle + data.active // 2) >= cycle
        for _drawn in range(neighbours):
            i, j = below(seed, data.active), below(seed, data.size)
            since, change = swaps.free_from(data, walk, i, j), swaps.change_of(data, walk, i, j)
            aspired = walk.totals[COST] + change < walk.totals[BEST] - data.noise
            if since == BARRED or (since >= walk.clock[0] and not aspired):
                continue
            score = (
                visits[i, walk.place[j]] + visits[j, walk.place[i]]
                if wandering and not aspired
                else change
            )
            if r < 0 or score < least:
                r, s, least = i, j, score
        if r >= 0:
            for station in (r, s):
                swaps.ban(data, walk, station, walk.clock[0] + tenure)
            swaps.exchange(data, walk, r, s)
        for i in range(data.size):
            visits[i, walk.place[i]] += 1
    return steps


@kernel
def best_partners(data: SwapData, walk: Walk, partner: Array, change: Array) -> None:
    """For each station, the later one that is cheapest to swap it with, or -1."""
    for i in range(data.active):
        partner[i] = -1
        for j in range(i + 1, data.size):
            if swaps.free_from(data, walk, i, j) != BARRED and (
                partner[i] < 0 or swaps.change_of(data, walk, i, j) < change[i]
            ):
                partner[i], change[i] = j, swaps.change_of(data, walk, i, j)


@kernel
def make_swap(data: SwapData, walk: Walk, r: int, s: int) -> None:
    swaps.exchange(data, walk, r, s)


@kernel
def anneal(
    data: SwapData,
    walk: Walk,
    seed: Array,
    exponential_draws: Array,
    temperature: Array,
    uphill_target: CoolingSchedule,
    sweep: Array,
    turns: int,
    most_swaps: int,
) -> tuple[int, int]:
    """In its turn a station tries the swaps with those after it, by Metropolis's rule. Returns turns and swaps made.

    `sweep` holds how far the round of turns has got. What cools is `uphill_target`, the number of
    uphill swaps that a sweep is to make. `temperature`, an array of one, is steered to meet that
    target, so it needs no scale. Only the prices are kept up to date, and not the changes: few
    swaps are made, and each touches only its stations' partners.
    """
    price, place, own, size = walk.price, walk.place, walk.own, np.uint64(data.size)
    i, climbs, turn, made = np.uint64(sweep[NEXT_STATION]), sweep[CLIMBS], 0, 0
    while turn < turns and made < most_swaps:
        drawn = exponential_draws[below(seed, len(exponential_draws) - data.size) :]
        mine, here = price[i], place[i]
        current_temperature, paid, visited = temperature[0], own[i], data.visited[i]
        for j in range(i + np.uint64(1), size):
            # Stations without flows would swap with each other all the time, and for nothing.
            allowance = acceptance_threshold(current_temperature, drawn[j])
            allowance *= visited | data.visited[j]
            # What the pair adds to this is rarely negative, and is looked up only if it may matter.
            if mine[place[j]] + price[j, here] - own[j] - paid < allowance:
                change = swaps.change_of(data, walk, i, j)
                if change < allowance and swaps.free_from(data, walk, i, j) != BARRED:
                    swaps.exchange(data, walk, np.int64(i), np.int64(j))
                    here, paid, climbs, made = (
                        place[i],
                        own[i],
                        climbs + (change > data.noise),
                        made + 1,
                    )
        i, turn = i + np.uint64(1), turn + 1
        steering = 1 - climbs / uphill_target.temperature[0]
        # Far too hot a sweep is not waited for.
        if i == np.uint64(data.active) or steering < -MOST_STEERING:
            temperature[0] *= 1 + STEERING * max(steering, -MOST_STEERING)
            climbs = 0
        if i == np.uint64(data.active):
            cool(uphill_target)
            i = np.uint64(0)
    sweep[NEXT_STATION], sweep[CLIMBS] = i, climbs
    return turn, made
