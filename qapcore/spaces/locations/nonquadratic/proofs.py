"""Proofs that hold for any cost: by every layout, or by every way of sending people to copies."""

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

Prove = Callable[[Run, bool], Iterator[None]]
FEW_ROUTINGS = 32
# Work, for listing one partial layout, for costing a whole one, and for setting up one branch and bound.
LISTING, COSTING, SETTING_UP = 3e-6 * SECOND, 1e-4 * SECOND, 3e-3 * SECOND
LISTED_AT_ONCE, COSTED_AT_ONCE = 1000, 100


def prove(
    prove_quadratic: Prove | None, most_work: float, run: Run[LocationsProblem], counted: bool
) -> Iterator[None]:
    """Ends with a proof, or without one if none is in reach of that much work."""
    options = (
        _options(run.problem, run.problem.errands)
        if prove_quadratic and run.problem.errands
        else None
    )
    routings = math.prod(options) if options else math.inf
    if routings > FEW_ROUTINGS and (layouts := (yield from _listed(run, most_work))) is not None:
        yield from _by_layouts(run, layouts, counted)
    elif prove_quadratic and options and routings <= most_work / SETTING_UP:
        yield from _by_routings(run, prove_quadratic, options, counted)


def _options(problem: LocationsProblem, errands: Errands) -> list[int]:
    """How many copies to try at each stop. Where nothing tells them apart, they are numbered by their first use."""
    options, seen = [], Counter[int]()
    for first, copies in zip(
        errands.points[errands.first].tolist(), errands.copies.tolist(), strict=True
    ):
        seen[first] += 1
        alike = problem.budget is None and not set(problem.space.pinned) & set(
            range(first, first + copies)
        )
        options.append(min(copies, seen[first]) if alike else copies)
    return options


def _by_routings(
    run: Run[LocationsProblem], prove_quadratic: Prove, options: list[int], counted: bool
) -> Iterator[None]:
    """With the choice of copies given, the cost is quadratic. The least over all choices is the true one."""
    problem = run.problem
    # Copies now have different trips, so they are no longer one station's.
    told_apart = problem.space.fit._replace(
        by_area=problem.space.suits, by_sides=problem.space.suits
    )
    space = replace(problem.space, originals=problem.stations, fit=told_apart)
    for chosen in product(*map(range, options)):
        routed = replace(problem.with_copies_chosen(np.array(chosen)), space=space)
        trial = Run(routed, run.seed, run.threads)
        trial.clock, trial.bound, grain = run.clock, run.bound, routed.grain
        # The proof looks for a whole grain less than this.
        trial.cost = (
            math.ceil((run.cost - SLACK * abs(run.cost)) / grain) * grain
            if grain and run.best
            else run.cost
        )
        run.work += SETTING_UP
        for _ in prove_quadratic(trial, counted):
            run.work, run.iterations = run.work + trial.work, run.iterations + trial.iterations
            trial.work = trial.iterations = 0
            if trial.best:
                run.offer(trial.best)
            yield
    run.raise_bound(run.cost)


def _partial_layouts(problem: LocationsProblem, options: list[list[Place]]) -> Iterator[Layout]:
    """Depth first, within the budget, and with no location taken twice unless they are shared."""
    spare = len(options) if problem.budget is None else problem.budget
    stack: list[tuple[Layout, frozenset[int], int]] = [((), frozenset(), spare)]
    while stack:
        layout, taken, spare = stack.pop()
        yield layout
        if len(layout) < len(options):
            home = problem.home[len(layout)]
            for place in (
                options[len(layout)] if spare or not home else {home} & {*options[len(layout)]}
            ):
                if problem.space.may_take(place, taken):
                    stack.append(
                        (
                            (*layout, place),
                            taken.union(place),
                            spare - (bool(home) and place != home),
                        )
                    )


def _listed(
    run: Run[LocationsProblem], most_work: float
) -> Generator[None, None, list[Layout] | None]:
    """Every layout, among some that break a rule. None if they are too many to cost."""
    problem, most = run.problem, int(most_work / COSTING)
    options = problem.space.all_places(most)
    if options is None:
        return None
    found: list[Layout] = []
    partial, left = _partial_layouts(problem, options), most_work
    while some := list(islice(partial, LISTED_AT_ONCE)):
        found += (layout for layout in some if len(layout) == len(options))
        run.work, left = run.work + len(some) * LISTING, left - len(some) * LISTING
        if len(found) * COSTING > left:
            return None
        yield
    return found


def _by_layouts(run: Run[LocationsProblem], layouts: list[Layout], counted: bool) -> Iterator[None]:
    for start in range(0, len(layouts), COSTED_AT_ONCE):
        for layout in (some := layouts[start : start + COSTED_AT_ONCE]):
            run.offer(layout)
        run.work, run.iterations = (
            run.work + len(some) * COSTING,
            run.iterations + len(some) * counted,
        )
        yield
    run.raise_bound(run.cost)
