"""Proofs that hold for any cost: by costing every layout, or by solving every routing.

A routing is a choice of one copy for each stop of each errand. Once that is given, the cost is
quadratic, and the model's branch and bound applies.
"""

import math
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from itertools import islice, product

import numpy as np

from qapcore.base import SLACK
from qapcore.project import Errands
from qapcore.search import SECOND, Layout, Place, Run
from qapcore.spaces.locations.model import LocationsProblem

# A proof for quadratic costs. It takes a run, and whether its nodes count as iterations.
QuadraticProof = Callable[[Run, bool], Iterator[None]]

# With up to this many routings, listing the layouts is not even tried.
FEW_ROUTINGS = 32

LISTING_WORK = 3e-6 * SECOND  # for one partial layout
COSTING_WORK = 1e-4 * SECOND  # for one complete layout
ROUTING_SETUP_WORK = 3e-3 * SECOND  # to set up one branch and bound

# The numbers of layouts between two yields.
LISTING_BATCH = 1000
COSTING_BATCH = 100


def prove(
    prove_quadratic: QuadraticProof | None,
    most_work: float,
    run: Run[LocationsProblem],
    counted: bool,
) -> Iterator[None]:
    """Prove the best layout by enumeration, or end without a proof if that is out of reach.

    Args:
        prove_quadratic: The proof for one routing. With None, only the layouts can be enumerated.
        most_work: An enumeration is begun only if its count suggests no more work than this.
        run: The run, which receives better layouts and the bound.
        counted: Whether the layouts or nodes count as the run's iterations.
    """
    choices: list[int] = []
    if prove_quadratic and run.problem.errands:
        choices = _choices_per_stop(run.problem, run.problem.errands)
    routings = math.prod(choices) if choices else math.inf
    if routings > FEW_ROUTINGS:
        layouts = yield from _list_layouts(run, most_work)
        if layouts is not None:
            yield from _prove_by_layouts(run, layouts, counted)
            return
    if prove_quadratic and choices and routings <= most_work / ROUTING_SETUP_WORK:
        yield from _prove_by_routings(run, prove_quadratic, choices, counted)


def _choices_per_stop(problem: LocationsProblem, errands: Errands) -> list[int]:
    """Return how many copies must be tried at each stop of the errands.

    A station's copies are interchangeable if none is fixed and there is no move budget. They can
    then be numbered by their first use, so the n-th stop at that station needs only n of them.
    """
    pinned = set(problem.space.pinned)
    first_copies = errands.points[errands.first].tolist()
    stops_so_far = Counter[int]()
    choices = []
    for first_copy, copies in zip(first_copies, errands.copies.tolist(), strict=True):
        stops_so_far[first_copy] += 1
        if problem.budget is None and pinned.isdisjoint(range(first_copy, first_copy + copies)):
            choices.append(min(copies, stops_so_far[first_copy]))
        else:
            choices.append(copies)
    return choices


def _prove_by_routings(
    run: Run[LocationsProblem], prove_quadratic: QuadraticProof, choices: list[int], counted: bool
) -> Iterator[None]:
    """Prove the best layout by solving the quadratic problem of every routing.

    `choices` holds the number of copies to try at each stop. The least cost over all routings is
    the true optimum.
    """
    problem = run.problem
    # In a routing, copies have different trips, so each counts as a station by itself. It still
    # fits wherever it did as a copy.
    fit = problem.space.fit._replace(by_area=problem.space.suits, by_sides=problem.space.suits)
    space = replace(problem.space, originals=problem.stations, fit=fit)
    for routing in product(*map(range, choices)):
        routed = replace(problem.with_copies_chosen(np.array(routing)), space=space)
        routed_run = Run(routed, run.seed, run.threads)
        routed_run.clock = run.clock
        routed_run.bound = run.bound
        routed_run.cost = _cost_to_beat(run, routed.grain)
        run.work += ROUTING_SETUP_WORK
        for _ in prove_quadratic(routed_run, counted):
            run.work += routed_run.work
            run.iterations += routed_run.iterations
            routed_run.work = 0
            routed_run.iterations = 0
            if routed_run.best:
                run.offer(routed_run.best)
            yield
    run.raise_bound(run.cost)


def _cost_to_beat(run: Run[LocationsProblem], grain: float) -> float:
    """Return the run's best cost, rounded up to a multiple of a routing's `grain` if it has one.

    The quadratic proof looks only for layouts that cost a whole grain less than this.
    """
    if grain and run.best:
        return math.ceil((run.cost - SLACK * abs(run.cost)) / grain) * grain
    return run.cost


def _partial_layouts(problem: LocationsProblem, places: list[list[Place]]) -> Iterator[Layout]:
    """Yield every layout of the first so many stations, depth first, from the empty one on.

    `places` lists the places that each station may take. The layouts keep the move budget, and
    take no location twice unless locations are shared.
    """
    budget = len(places) if problem.budget is None else problem.budget
    # Each entry is a partial layout, the locations that it takes, and the moves that it leaves.
    stack: list[tuple[Layout, frozenset[int], int]] = [((), frozenset(), budget)]
    while stack:
        layout, taken, spare_moves = stack.pop()
        yield layout
        station = len(layout)
        if station == len(places):
            continue
        home = problem.home[station]
        options = places[station]
        if home and not spare_moves:
            options = [home] if home in options else []
        for place in options:
            if problem.space.may_take(place, taken):
                moves = 1 if home and place != home else 0
                stack.append(((*layout, place), taken.union(place), spare_moves - moves))


def _list_layouts(
    run: Run[LocationsProblem], most_work: float
) -> Generator[None, None, list[Layout] | None]:
    """Return a list that holds every feasible layout, and may hold infeasible ones too.

    Returns None as soon as listing and costing them would take more than `most_work`.
    """
    places = run.problem.space.all_places(int(most_work / COSTING_WORK))
    if places is None:
        return None
    layouts: list[Layout] = []
    partial_layouts = _partial_layouts(run.problem, places)
    work_left = most_work
    while batch := list(islice(partial_layouts, LISTING_BATCH)):
        layouts.extend(layout for layout in batch if len(layout) == len(places))
        run.work += len(batch) * LISTING_WORK
        work_left -= len(batch) * LISTING_WORK
        if len(layouts) * COSTING_WORK > work_left:
            return None
        yield
    return layouts


def _prove_by_layouts(
    run: Run[LocationsProblem], layouts: list[Layout], counted: bool
) -> Iterator[None]:
    """Offer the run all `layouts`, which hold every feasible one, and so prove its best."""
    for start in range(0, len(layouts), COSTING_BATCH):
        batch = layouts[start : start + COSTING_BATCH]
        for layout in batch:
            run.offer(layout)
        run.work += len(batch) * COSTING_WORK
        if counted:
            run.iterations += len(batch)
        yield
    run.raise_bound(run.cost)
