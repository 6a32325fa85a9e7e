"""The methods that all three models have, around a model's own."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from qapcore.geometry import Location
from qapcore.problem.bounds import allowing_repulsion
from qapcore.project import Matrix, Project, Settings, Station, Uses, new_space
from qapcore.search import AUTO, RULES, CostForm, Export, Limit, Method, Rehearsals, Solver
from qapcore.spaces.locations.bounds.budget import within_budget
from qapcore.spaces.locations.bounds.tightening import can_tighten
from qapcore.spaces.locations.milp import methods as milp
from qapcore.spaces.locations.milp.size import LINEAR_FORMS, Form, too_large
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search import auto, exact
from qapcore.spaces.locations.search.bans import with_bans
from qapcore.spaces.locations.search.feasibility import check, nearest_layout, settle
from qapcore.spaces.locations.search.heuristic import Strategy
from qapcore.spaces.locations.search.symmetry import mirror_images


def assigning(
    strategy: Strategy,
    own: Sequence[Method],
    quick_bound: Callable[[LocationsProblem], float],
    rehearsals: Rehearsals,
) -> Solver:
    def bound(problem: LocationsProblem) -> float:
        return max(allowing_repulsion(quick_bound)(problem), within_budget(problem))

    about = "The strongest search for the project, with a proof where one is in reach."
    keeping = partial(Method, keeps=tuple(Limit), accepts=tuple(CostForm))
    methods = [keeping(AUTO, about, partial(auto.search, strategy)), *own]
    proving = partial(keeping, proves=True)
    about = "Raises the bound until the best layout is proven, which is practical up to about 25 stations."
    methods.append(proving("exact", about, partial(exact.search, strategy)))
    for form, name in LINEAR_FORMS.items():
        about = f"The {name} integer program, on HiGHS."
        methods.append(
            proving(
                f"milp-{form}",
                about,
                partial(milp.search, strategy, form),
                milp.Parameters,
                keeps=RULES,
                accepts=(CostForm.LINEAR, CostForm.PAIRWISE),
            )
        )
    methods = [with_bans(strategy, bound, method) for method in methods]
    return Solver(
        methods,
        bound,
        check,
        settle,
        nearest_layout,
        twins=mirror_images,
        exports=_lp_files,
        can_tighten=can_tighten,
        rehearsals=rehearsals,
    )


def _lp_files(problem: LocationsProblem) -> list[Export]:
    from qapcore.spaces.locations.milp.lp_file import lp_text

    forms = (LINEAR_FORMS | {Form.QUADRATIC: "Quadratic"}).items()
    fitting = (
        (form, name)
        for form, name in forms
        if problem.is_quadratic and not too_large(problem, form)
    )
    return [Export(name, f"-{form}.lp", partial(lp_text, problem, form)) for form, name in fitting]


def tiny(
    model: str,
    spacing: float = 1.0,
    max_moves: int | None = None,
    nearest: bool = False,
    size: int = 7,
) -> Project:
    """A project to rehearse on."""
    names = tuple(map(str, range(size)))
    flows = Matrix(
        names, names, np.random.default_rng(0).integers(9, size=(size, size)).astype(float)
    )
    stations = tuple(
        Station(name, current=(name,) if max_moves else (), area=1.0) for name in names
    )
    stations = (
        (Station(names[0], area=1.0, count=2, uses=Uses.NEAREST), *stations[2:])
        if nearest
        else stations
    )
    locations = tuple(
        Location(name, at * spacing, 0.0, capacity=1.0) for at, name in enumerate(names)
    )
    return Project(
        (),
        stations,
        space=new_space(locations=locations),
        flows=flows,
        settings=Settings(model=model, max_moves=max_moves),
    )
