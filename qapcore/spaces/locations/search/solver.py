"""Building a model's Solver: its own methods, with those that all three models have."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from qapcore.geometry import Location
from qapcore.problem.bounds import allowing_repulsion
from qapcore.project import Matrix, Project, Settings, Station, Uses, new_space
from qapcore.search import AUTO, RULES, CostForm, Export, Limit, Method, Rehearsals, Solver
from qapcore.spaces.locations.bounds.budget import move_budget_bound
from qapcore.spaces.locations.bounds.tightening import can_tighten
from qapcore.spaces.locations.milp import methods as milp
from qapcore.spaces.locations.milp.size import LINEAR_FORMS, MilpForm, refusal_of
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search import auto, exact
from qapcore.spaces.locations.search.bans import with_bans
from qapcore.spaces.locations.search.checks import check
from qapcore.spaces.locations.search.feasibility import nearest_layout, settle
from qapcore.spaces.locations.search.heuristic import Strategy
from qapcore.spaces.locations.search.symmetry import mirror_images


def build_solver(
    strategy: Strategy,
    model_methods: Sequence[Method],
    quick_bound: Callable[[LocationsProblem], float],
    rehearsals: Rehearsals,
) -> Solver:
    """Build a model's Solver, with `auto`, the model's own methods, `exact` and the MILPs.

    `quick_bound` may assume that no stations repel. `rehearsals` are the tiny runs that compile
    the model's kernels.
    """

    def bound(problem: LocationsProblem) -> float:
        return max(allowing_repulsion(quick_bound)(problem), move_budget_bound(problem))

    methods = [_auto_method(strategy), *model_methods, _exact_method(strategy)]
    methods += [_milp_method(strategy, form) for form in LINEAR_FORMS]
    return Solver(
        methods=[with_bans(strategy, bound, method) for method in methods],
        bound=bound,
        check=check,
        settle=settle,
        nearest_layout=nearest_layout,
        twins=mirror_images,
        exports=_lp_files,
        can_tighten=can_tighten,
        rehearsals=rehearsals,
    )


def _auto_method(strategy: Strategy) -> Method:
    """Return the method `auto` for a model."""
    return Method(
        AUTO,
        "The strongest search for the project, with a proof where one is in reach.",
        partial(auto.search, strategy),
        keeps=tuple(Limit),
        accepts=tuple(CostForm),
    )


def _exact_method(strategy: Strategy) -> Method:
    """Return the method `exact` for a model."""
    return Method(
        "exact",
        "Raises the bound until the best layout is proven, "
        "which is practical up to about 25 stations.",
        partial(exact.search, strategy),
        keeps=tuple(Limit),
        accepts=tuple(CostForm),
        proves=True,
    )


def _milp_method(strategy: Strategy, form: MilpForm) -> Method:
    """Return the method that solves one form of integer program for a model."""
    return Method(
        f"milp-{form}",
        f"The {LINEAR_FORMS[form]} integer program, on HiGHS.",
        partial(milp.search, strategy, form),
        milp.MilpParams,
        keeps=RULES,
        accepts=(CostForm.LINEAR, CostForm.PAIRWISE),
        proves=True,
    )


def _lp_files(problem: LocationsProblem) -> list[Export]:
    """List an LP file for each form of integer program that the problem can be built in."""
    from qapcore.spaces.locations.milp.lp_file import lp_text

    if not problem.is_quadratic:
        return []
    names = LINEAR_FORMS | {MilpForm.QUADRATIC: "Quadratic"}
    return [
        Export(name, f"-{form}.lp", partial(lp_text, problem, form))
        for form, name in names.items()
        if refusal_of(problem, form) is None
    ]


def rehearsal_project(
    model: str,
    spacing: float = 1.0,
    max_moves: int | None = None,
    nearest: bool = False,
    size: int = 7,
) -> Project:
    """Return a tiny project for a rehearsal, which is solved only to compile a model's kernels.

    It has `size` stations with random flows, and as many locations in a line, `spacing` apart.
    With `max_moves`, each station has a place today. With `nearest`, the first two stations become
    two copies of one, of which people use the nearest.
    """
    names = tuple(str(number) for number in range(size))
    flows = np.random.default_rng(0).integers(9, size=(size, size)).astype(float)
    stations = [Station(name, current=(name,) if max_moves else (), area=1.0) for name in names]
    if nearest:
        stations[:2] = [Station(names[0], area=1.0, count=2, uses=Uses.NEAREST)]
    locations = tuple(
        Location(name, number * spacing, 0.0, capacity=1.0) for number, name in enumerate(names)
    )
    return Project(
        (),
        tuple(stations),
        space=new_space(locations=locations),
        flows=Matrix(names, names, flows),
        settings=Settings(model=model, max_moves=max_moves),
    )
