"""The order of one group's steps, each into a place that has room at that moment."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from qapcore.problem import Claims, Problem
from qapcore.search import Layout, Place

ORDERS_TRIED = 60


class Step(NamedTuple):
    """No `start` means that the station is new, or off the floor. One that `is_parked` goes on later: from its `end`,
    or without one from off the floor. A station that only slides along has that way as its `slide`.
    """

    station: int
    start: Place
    end: Place
    slide: str = ""
    is_parked: bool = False


def most_parked(steps: Sequence[Step]) -> int:
    """At one time."""
    parked, most = set[int](), 0
    for step in steps:
        parked = parked | {step.station} if step.is_parked else parked - {step.station}
        most = max(most, len(parked))
    return most


def orders(
    problem: Problem,
    layout: Layout,
    claims: Claims,
    done: set[int],
    stations: set[int],
    slides: Mapping[int, str],
) -> list[tuple[Step, ...]]:
    """Ways to do it, with the least parking first. Where each takes one whole piece, only who is parked differs."""
    standing = [
        () if not problem.home[i] and i not in done else claims.after[i] if i in done else old
        for i, old in enumerate(claims.before)
    ]
    free = claims.room - claims.load(standing)
    one_each = (
        max(map(len, claims.before + claims.after)) <= 1
        and (claims.room <= claims.size.min()).all()
    )
    order, random, plans = sorted(stations), np.random.default_rng(0), []
    for _ in range(
        min(len(order) if one_each else ORDERS_TRIED, math.ceil(50_000 / len(order) ** 2))
    ):
        plans.append(
            _carry_out(problem.home, layout, claims, free=free.tolist(), order=order, slides=slides)
        )
        if len(plans[-1]) == len(order):
            break
        order = [*order[1:], order[0]] if one_each else random.permutation(order).tolist()
    return sorted(dict.fromkeys(plans), key=lambda steps: (most_parked(steps), len(steps)))


def _carry_out(
    home: Layout,
    layout: Layout,
    claims: Claims,
    free: list[float],
    order: list[int],
    slides: Mapping[int, str],
) -> tuple[Step, ...]:
    sizes, steps = claims.size.tolist(), []
    at = {station: home[station] for station in order}
    held = {station: claims.before[station] if home[station] else () for station in order}

    def lack(station: int, without: int = -1) -> float:
        lifted = dict.fromkeys(held.get(without, ()), sizes[without])
        wanted = (piece for piece in claims.after[station] if piece not in held[station])
        return sum(
            max(sizes[station] - free[piece] - lifted.get(piece, 0), 0.0) for piece in wanted
        )

    def lack_without(blocked: int, other: int) -> float:
        return lack(blocked, other) if other != blocked else math.inf

    def carry(station: int, end: Place) -> None:
        slide = slides.get(station, "") if at[station] and end else ""
        steps.append(Step(station, at[station], end, slide=slide, is_parked=not end))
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
