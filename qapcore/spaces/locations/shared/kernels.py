"""Algorithms 2 to 4 of Silva, Resende, Pardalos, Mateus and de Tomi (2013). Every layout here is feasible."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import below, copy, helper, kernel, uniform
from qapcore.spaces.locations.kernels.crossing import BEST, COST, Crossing, Site, cost_change, shift


class Workspace(NamedTuple):
    slack: Array
    opened: Array
    options: Array
    fixed: Array
    trial: Array
    candidates: Array
    candidate_cost: Array
    untried: Array  # the moves, shuffled as they are drawn


@helper
def _fits(site: Site, slack: Array, i: int, k: int) -> bool:
    return bool(site.taken[i, k] <= slack[k] and site.placement[i, k] < np.inf)


@helper
def _room_for(site: Site, slack: Array, seed: Array, i: int) -> int:
    """A random location that can take the station, or -1."""
    chosen, seen = -1, 0
    for k in range(len(slack)):
        if _fits(site, slack, i, k):
            seen += 1
            chosen = k if below(seed, seen) == 0 else chosen
    return chosen


@kernel
def construct(site: Site, place: Array, work: Workspace, seed: Array) -> bool:
    """Algorithm 2, one try: open another location the more readily, the fewer stations fit those already open."""
    stations, locations = len(place), len(work.slack)
    place[:] = -1
    work.slack[:] = -1.0
    for k in range(locations):
        work.opened[k] = k
    opened, waiting, threshold = 0, stations, 1.0
    while waiting:
        if opened < locations and uniform(seed) <= threshold:
            pick = opened + below(seed, locations - opened)
            work.opened[opened], work.opened[pick] = work.opened[pick], work.opened[opened]
            work.slack[work.opened[opened]] = site.capacity[work.opened[opened]]
            opened += 1
        fitting = _fitting(site, place, work)
        if fitting:
            # Favouring the larger of two draws leaves small stations for the last gaps.
            first, second = work.options[below(seed, fitting)], work.options[below(seed, fitting)]
            i = first if site.area[first] >= site.area[second] else second
            place[i] = _room_for(site, work.slack, seed, i)
            if place[i] >= 0:
                work.slack[place[i]] -= site.taken[i, place[i]]
                waiting -= 1
            elif opened == locations:
                return False
            threshold = 1 - _fitting(site, place, work) / max(waiting, 1) if place[i] >= 0 else 1.0
        elif opened == locations:
            return False
    return True


@helper
def _fitting(site: Site, place: Array, work: Workspace) -> int:
    largest, count = -1.0, 0
    for slack in work.slack:
        largest = max(largest, slack)
    for i in range(len(place)):
        if place[i] < 0 and site.area[i] <= largest:
            work.options[count] = i
            count += 1
    return count


@kernel
def local_search(
    site: Site, state: Crossing, work: Workspace, seed: Array, most: int, samples: int, steps: int
) -> int:
    """Algorithm 3: sample shifts and swaps without replacement, and take one of up to `most` that improve."""
    place, untried = state.place, work.untried
    locations = len(state.load)
    for step in range(steps):
        found, weight, mover, target, partner = 0, 0.0, -1, -1, -1
        for drawn in range(min(samples, len(untried))):
            pick = drawn + below(seed, len(untried) - drawn)
            untried[drawn], untried[pick] = untried[pick], untried[drawn]
            i, other = untried[drawn] >> 16, untried[drawn] & 65535
            j = other - locations
            origin, k = place[i], other if j < 0 else place[j]
            change = cost_change(site, state, i, k, j)
            filled, freed = site.taken[i, k], site.taken[i, origin]
            if j >= 0:
                filled, freed = filled - site.taken[j, k], freed - site.taken[j, origin]
            room = (state.load[k] + filled <= site.capacity[k]) & (
                state.load[origin] - freed <= site.capacity[origin]
            )
            if room & (change < -site.noise):
                found += 1
                weight -= change
                if uniform(seed) * weight <= -change:
                    mover, target, partner = i, k, j
                if found == most:
                    break
        if not found:
            return step
        if partner >= 0:
            shift(site, state, partner, place[mover])
        shift(site, state, mover, target)
    return steps


@helper
def _try_move(site: Site, state: Crossing, work: Workspace, seed: Array, v: int, to: int) -> float:
    """makeFeasible: put v at `to` in `work.trial`, and evict until that fits. The new cost, or infinity."""
    trial, slack, place = work.trial, work.slack, state.place
    copy(place, trial)
    for k in range(len(slack)):
        slack[k] = site.capacity[k] - state.load[k]
    mover, target, moved, cost = v, to, 0, state.totals[COST]
    while True:
        origin = place[mover]
        cost += state.price[mover, target] - state.price[mover, origin]
        for j in work.options[:moved]:
            for term in range(len(site.flows)):
                now, before = site.distances[term, trial[j]], site.distances[term, place[j]]
                cost += site.flows[term, j, mover] * (
                    now[target] - now[origin] - before[target] + before[origin]
                )
        trial[mover] = target
        slack[origin] += site.taken[mover, origin]
        slack[target] -= site.taken[mover, target]
        work.options[moved] = mover
        moved += 1
        if slack[to] >= 0:
            return float(cost)
        largest, mover, seen = -1.0, -1, 0
        for room in slack:
            largest = max(largest, room)
        for i in range(len(trial)):
            if trial[i] == to and i != v and not work.fixed[i] and site.area[i] <= largest:
                seen += 1
                mover = i if below(seed, seen) == 0 else mover
        target = _room_for(site, slack, seed, mover) if mover >= 0 else -1
        if target < 0:
            return np.inf


@kernel
def relink(
    site: Site, state: Crossing, work: Workspace, seed: Array, guide: Array, eta: float, steps: int
) -> int:
    """Algorithm 4: step towards `guide`. The best layout strictly between the ends is left in `state.best_place`."""
    place = state.place
    for step in range(steps):
        differing = 0
        for i in range(len(place)):
            differing += place[i] != guide[i]
        room, count = max(1, int(eta * differing)), 0
        for v in range(len(place)):
            cost = (
                _try_move(site, state, work, seed, v, guide[v]) if place[v] != guide[v] else np.inf
            )
            entry = count if count < room else _most_like(work, count, cost)
            if cost < np.inf and entry >= 0:
                copy(work.trial, work.candidates[entry])
                work.candidate_cost[entry] = cost
                count = max(count, entry + 1)
        if count == 0:
            return step
        chosen, corrected, seen, left = work.candidates[below(seed, count)], -1, 0, 0
        for i in range(len(place)):
            left += chosen[i] != guide[i]
            if chosen[i] != place[i]:
                shift(site, state, i, chosen[i])
                if chosen[i] == guide[i]:
                    seen += 1
                    corrected = i if below(seed, seen) == 0 else corrected
        work.fixed[corrected] = True
        if left and state.totals[COST] < state.totals[BEST]:
            state.totals[BEST] = state.totals[COST]
            copy(place, state.best_place)
    return steps


@helper
def _most_like(work: Workspace, count: int, cost: float) -> int:
    """Of the candidates that cost more than the trial, the one most like it, or -1."""
    entry, fewest = -1, len(work.trial) + 1
    for candidate in range(count):
        if work.candidate_cost[candidate] > cost:
            differences = 0
            for i in range(len(work.trial)):
                differences += work.candidates[candidate, i] != work.trial[i]
            if differences < fewest:
                entry, fewest = candidate, differences
    return entry
