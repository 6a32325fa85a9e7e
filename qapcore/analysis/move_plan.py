"""Steps that turn the current layout into a new one, each into a place that has room at that moment."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.models import Claims, Problem
from qapcore.search import Layout, Place

# Past this many groups, they are ranked once and not again after each.
MOST_TO_RERANK = 30
ORDERS_TRIED = 60


class Step(NamedTuple):
    """No `start` means that the station is new or set aside; no `end`, that it is set aside now.

    A station that only slides along has that way as its `slide`.
    """

    station: int
    start: Place
    end: Place
    slide: str = ""


class Group(NamedTuple):
    """Steps that need no other group. `saving` is the total so far, once they are done."""

    steps: tuple[Step, ...]
    saving: float


def move_plan(problem: Problem, layout: Layout) -> list[Group]:
    """The group that saves most comes first."""
    if problem.current is None:
        return []
    # Where stations have slid for a new one, they have not done so yet.
    current = tuple(home or place for home, place in zip(problem.home, problem.current, strict=True))
    before = problem.cost(problem.current)
    claims = problem.plan(current).claims(problem.plan(layout))
    left = _groups(claims, movers=problem.disturbed(layout))
    done, plan = set[int](), list[Group]()
    slides = {station: slide.wording for station, slide in problem.slid(layout).items()}

    def cost_after(stations: set[int]) -> float:
        return problem.cost(tuple(layout[i] if i in stations else place for i, place in enumerate(current)))

    while left:
        if not plan or len(left) <= MOST_TO_RERANK:
            left.sort(key=lambda stations: cost_after(done | stations))
        stations = left.pop(0)
        steps = _best_order(problem, layout, claims, done=done, stations=stations, slides=slides)
        done |= stations
        plan.append(Group(steps, before - cost_after(done)))
    return plan


def most_set_aside(problem: Problem, steps: tuple[Step, ...]) -> int:
    changes = [(not step.end) - (not step.start and bool(problem.home[step.station])) for step in steps]
    return int(np.cumsum([0, *changes]).max())


def describe(problem: Problem, step: Step) -> str:
    name, start, end = problem.stations[step.station], problem.briefly(step.start), problem.named(step.end)
    if step.slide:
        return f"Slide {name} {step.slide}, to {end}"
    if step.start:
        return f"Move {name} from {start} to {end}" if step.end else f"Set {name} aside, from {start}"
    if step.station in problem.leaving:
        return f"Move {name} from {', '.join(problem.leaving[step.station])}, which closes, to {end}"
    return f"Bring {name} back, to {end}" if problem.home[step.station] else f"Put the new {name} at {end}"


def _load(claims: Claims, taken: Sequence[Sequence[int]]) -> Array:
    sizes = np.repeat(claims.size, list(map(len, taken)))
    return np.bincount(np.array([piece for own in taken for piece in own], dtype=int), sizes, len(claims.room))


def _groups(claims: Claims, movers: list[int]) -> list[set[int]]:
    """Stations depend on each other through a piece that cannot hold both those who leave and those who come."""
    from scipy.sparse import coo_array, csgraph

    both = [tuple({*old, *new}) for old, new in zip(claims.before, claims.after, strict=True)]
    contested, count = _load(claims, both) > claims.room, len(both)
    pairs = [(i, count + k) for i in movers for k in both[i] if contested[k]]
    pairs += [pair for group in claims.together for pair in pairwise(group)]
    links = np.array(pairs, dtype=int).reshape(-1, 2)
    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(count + len(contested),) * 2)
    label = csgraph.connected_components(graph, directed=False)[1]
    groups: dict[int, set[int]] = {}
    for station in movers:
        groups.setdefault(label[station], set()).add(station)
    return list(groups.values())


def _best_order(
    problem: Problem, layout: Layout, claims: Claims, done: set[int], stations: set[int], slides: Mapping[int, str]
) -> tuple[Step, ...]:
    """Where each takes one whole piece, the chains and cycles leave no choice that matters. Else orders are tried."""
    absent = {station for station in stations if not problem.home[station]}
    standing = [() if i in absent else claims.after[i] if i in done else old for i, old in enumerate(claims.before)]
    free = claims.room - _load(claims, standing)
    one_each = max(map(len, claims.before + claims.after)) <= 1 and (claims.room <= claims.size.min()).all()
    order, random, plans = sorted(stations), np.random.default_rng(0), []
    for _ in range(1 if one_each else min(ORDERS_TRIED, math.ceil(50_000 / len(order) ** 2))):
        plans.append(_carry_out(problem.home, layout, claims, free=free.tolist(), order=order, slides=slides))
        if len(plans[-1]) == len(order):
            break
        order = random.permutation(order).tolist()
    return min(plans, key=lambda steps: (most_set_aside(problem, steps), len(steps)))


def _carry_out(
    home: Layout, layout: Layout, claims: Claims, free: list[float], order: list[int], slides: Mapping[int, str]
) -> tuple[Step, ...]:
    sizes, steps = claims.size.tolist(), []
    at = {station: home[station] for station in order}
    held = {station: claims.before[station] if home[station] else () for station in order}

    def lack(station: int, without: int = -1) -> float:
        lifted = dict.fromkeys(held.get(without, ()), sizes[without])
        wanted = (piece for piece in claims.after[station] if piece not in held[station])
        return sum(max(sizes[station] - free[piece] - lifted.get(piece, 0), 0.0) for piece in wanted)

    def lack_without(blocked: int, other: int) -> float:
        return lack(blocked, other) if other != blocked else math.inf

    def carry(station: int, end: Place) -> None:
        steps.append(Step(station, at[station], end, slide=slides.get(station, "") if at[station] and end else ""))
        taken = claims.after[station] if end else ()
        for pieces, sign in ((held[station], 1), (taken, -1)):
            for piece in pieces:
                free[piece] += sign * sizes[station]
        at[station], held[station] = end, taken

    while at:
        waiting = sorted(at, key=lambda station: bool(at[station]) or not home[station])
        ready = next((station for station in waiting if lack(station) == 0), None)
        in_place = [station for station in waiting if at[station]]
        if ready is not None or not in_place:
            carry(ready := waiting[0] if ready is None else ready, layout[ready])
            del at[ready]
            continue
        # Make room for the first who waits, by lifting whoever is most in its way, or in the way of one that slides.
        lifted = waiting[0]
        for _ in in_place:
            lifted = min(in_place, key=partial(lack_without, lifted))
            if lifted not in slides:
                break
        carry(lifted, ())
    return tuple(steps)
