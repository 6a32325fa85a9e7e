"""Steps that turn the current layout into a new one, each into a place that has room at that moment."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csgraph

from qapcore.base import SLACK, Array
from qapcore.models import Problem
from qapcore.models.assigned.problem import occupancy
from qapcore.search import Layout

# Past this many groups, they are ranked once and not again after each.
MOST_TO_RERANK = 30
ORDERS_TRIED = 60


class Step(NamedTuple):
    """No `start` means that the station is new or set aside; no `end`, that it is set aside now."""

    station: int
    start: tuple[int, ...]
    end: tuple[int, ...]


class Group(NamedTuple):
    """Steps that need no other group. `saving` is the total so far, once they are done."""

    steps: tuple[Step, ...]
    saving: float


def move_plan(problem: Problem, layout: Layout) -> list[Group]:
    """The group that saves most comes first."""
    if problem.current is None:
        return []
    state, before = problem.current, problem.cost(problem.current)
    left, plan = _groups(problem, problem.current, layout), list[Group]()

    def after(stations: set[int]) -> Layout:
        return tuple(layout[i] if i in stations else places for i, places in enumerate(state))

    while left:
        if not plan or len(left) <= MOST_TO_RERANK:
            left.sort(key=lambda stations: problem.cost(after(stations)))
        stations = left.pop(0)
        steps = _best_order(problem, state, layout, stations)
        state = after(stations)
        plan.append(Group(steps, before - problem.cost(state)))
    return plan


def most_set_aside(problem: Problem, steps: tuple[Step, ...]) -> int:
    changes = [(not step.end) - (not step.start and bool(problem.home[step.station])) for step in steps]
    return int(np.cumsum([0, *changes]).max())


def describe(problem: Problem, step: Step) -> str:
    name, start, end = problem.stations[step.station], problem.named(step.start), problem.named(step.end)
    if step.start:
        return f"Move {name} from {start} to {end}" if step.end else f"Set {name} aside, from {start}"
    return f"Bring {name} back, to {end}" if problem.home[step.station] else f"Put the new {name} at {end}"


def _load(problem: Problem, layout: Layout) -> Array:
    stations, places = occupancy(layout)
    return np.bincount(places, _sizes(problem)[stations], len(problem.locations)).astype(float)


def _sizes(problem: Problem) -> Array:
    return problem.area if problem.shares else np.ones(len(problem.stations))


def _room(problem: Problem) -> Array:
    return problem.capacity * (1 + SLACK) if problem.shares else np.ones(len(problem.locations))


def _groups(problem: Problem, current: Layout, layout: Layout) -> list[set[int]]:
    """Stations depend on each other through a location that cannot hold both those who leave and those who come."""
    both = tuple(tuple({*old, *new}) for old, new in zip(current, layout, strict=True))
    contested = _load(problem, both) > _room(problem)
    count = len(layout)
    movers = [i for i in range(count) if layout[i] != problem.home[i]]
    links = np.array([(i, count + k) for i in movers for k in both[i] if contested[k]], dtype=int).reshape(-1, 2)
    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(count + len(contested),) * 2)
    label = csgraph.connected_components(graph, directed=False)[1]
    groups: dict[int, set[int]] = {}
    for station in movers:
        groups.setdefault(label[station], set()).add(station)
    return list(groups.values())


def _best_order(problem: Problem, state: Layout, layout: Layout, stations: set[int]) -> tuple[Step, ...]:
    """Chains and cycles of `single` leave no choice that matters. Otherwise seeded orders are tried."""
    standing = tuple(problem.home[i] if i in stations else places for i, places in enumerate(state))
    order, random = sorted(stations), np.random.default_rng(0)
    tries = 1 if not problem.sized else min(ORDERS_TRIED, math.ceil(50_000 / len(order) ** 2))
    plans = []
    for _ in range(tries):
        plans.append(_carry_out(problem, standing, layout, order))
        if len(plans[-1]) == len(order):
            break
        order = random.permutation(order).tolist()
    return min(plans, key=lambda steps: (most_set_aside(problem, steps), len(steps)))


def _carry_out(problem: Problem, standing: Layout, layout: Layout, order: list[int]) -> tuple[Step, ...]:
    free, sizes = (_room(problem) - _load(problem, standing)).tolist(), _sizes(problem).tolist()
    at, steps = {station: standing[station] for station in order}, []

    def lack(station: int, without: int = -1) -> float:
        lifted = at.get(without, ())
        short = (
            sizes[station] - free[k] - sizes[without] * (k in lifted) for k in layout[station] if k not in at[station]
        )
        return sum(max(amount, 0.0) for amount in short)

    def carry(station: int, end: tuple[int, ...]) -> None:
        steps.append(Step(station, at[station], end))
        for places, sign in ((at[station], 1), (end, -1)):
            for place in places:
                free[place] += sign * sizes[station]
        at[station] = end

    while at:
        waiting = sorted(at, key=lambda station: bool(at[station]) or not problem.home[station])
        ready = next((station for station in waiting if lack(station) == 0), None)
        in_place = [station for station in waiting if at[station]]
        if ready is not None or not in_place:
            carry(ready := waiting[0] if ready is None else ready, layout[ready])
            del at[ready]
            continue
        # Make room for the first who waits, by lifting whoever is most in its way.
        blocked = waiting[0]
        carry(min(in_place, key=lambda other: lack(blocked, other) if other != blocked else math.inf), ())
    return tuple(steps)
