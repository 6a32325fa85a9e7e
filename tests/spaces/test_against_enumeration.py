from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import qapcore
from qapcore.search import Run
from qapcore.spaces import build
from qapcore.spaces.locations.single.branch_and_bound import prove
from qapcore.spaces.solving import all_methods, models_of
from tests.oracle import KINDS, Oracle, random_project

MODELS = ("single", "shared", "spread")


def check(project, method, proves=False, fewest_moves=False, **options):
    oracle = Oracle(project)
    best = oracle.optimum()
    if best is None:
        with pytest.raises(qapcore.InfeasibleError, match="No layout exists"):
            qapcore.solve(project, method, **options)
        return
    result = qapcore.solve(project, method, **options)
    assert oracle.feasible(result.layout)
    assert result.cost == pytest.approx(oracle.cost(result.layout), rel=1e-12)
    assert result.cost == pytest.approx(best[0], rel=1e-9)
    assert all(point.bound <= best[0] * (1 + 1e-9) for point in result.trace)
    assert result.problem.space.solver().bound(result.problem) <= best[0] * (1 + 1e-9)
    assert result.proven_optimal or not proves
    assert result.moves == best[1] or not fewest_moves


@pytest.mark.slow(quick_cases=30)
@pytest.mark.parametrize("seed", range(360))
def test_exact(seed):
    size = 8 if seed < 9 else 7 if seed < 36 else None
    check(
        random_project(seed, stations=size, fixed=seed % 2, rules=seed % 4 == 3),
        "exact",
        proves=True,
    )


@pytest.mark.slow(quick_cases=61)
@pytest.mark.parametrize("seed", range(400, 700))
def test_branch_and_bound_finds_the_optimum_with_no_layout_to_start_from(seed):
    project = random_project(seed, fixed=seed % 4 == 1, rules=seed % 2)
    if not seed % 2:
        project = replace(
            project, stations=tuple(replace(station, current=()) for station in project.stations)
        )
    best, run = Oracle(project).optimum(), Run(build(project), threads=1 + seed % 3)
    for _ in prove(run, counted=True):
        assert best is None or run.bound <= best[0] * (1 + 1e-9)
    assert (
        (run.best is None)
        if best is None
        else (run.cost == pytest.approx(best[0], rel=1e-9) and run.proven)
    )


@pytest.mark.slow(quick_cases=11)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(90))
def test_auto_under_rules_and_budgets(model, seed):
    check(random_project(seed, model, rules=True, fixed=seed % 3 == 0), "auto", fewest_moves=True)


@pytest.mark.parametrize("method", ["two-opt", "tabu", "robust-tabu"])
@pytest.mark.parametrize("seed", range(27))
def test_swap_searches(method, seed):
    check(random_project(seed, fixed=seed % 2), method, iterations=2000)


@pytest.mark.parametrize("seed", range(18))
def test_grasp_with_path_relinking(seed):
    check(random_project(seed, "shared", fixed=seed % 2), "grasp-pr", iterations=200)


@pytest.mark.slow(quick_cases=3)
@pytest.mark.parametrize("method", ["milp-fy", "milp-kb"])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(12))
def test_linearisations_started_cold(method, model, seed):
    project = random_project(
        seed, model, 3 if model == "spread" else 4, rules=seed % 2, fixed=seed % 5 == 0
    )
    # Walking costs of 1e13 can drown placement costs of 1e5.
    check(project, method, proves=KINDS[seed % len(KINDS)] != "huge", params={"warm_start": False})


@pytest.mark.parametrize("model", ["shared", "spread"])
@pytest.mark.parametrize("seed", range(20, 24))
def test_exact_with_sizes(model, seed):
    check(random_project(seed, model, rules=seed % 2), "exact", proves=True)


@given(
    st.integers(0, 10**6), st.sampled_from(["shared", "spread"]), st.integers(4, 25), st.booleans()
)
def test_layouts_of_nearly_full_projects_are_feasible(seed, model, stations, placed):
    project = random_project(seed, model, stations, fullness=0.95)
    if not placed:
        project = replace(
            project, stations=tuple(replace(station, current=()) for station in project.stations)
        )
    result, oracle = qapcore.solve(project, time_limit=20, target=1e300), Oracle(project)
    assert oracle.feasible(result.layout)
    assert result.cost == pytest.approx(oracle.cost(result.layout), rel=1e-12)
    assert result.lower_bound <= result.cost <= (result.current_cost or result.cost) * (1 + 1e-12)


@pytest.mark.parametrize("name", [name for name in all_methods() if not name.startswith("milp")])
@pytest.mark.parametrize("seed", range(30))
def test_no_method_ignores_a_rule(name, seed):
    project = random_project(seed, models_of(name)[0], rules=True, fixed=True)
    try:
        result = qapcore.solve(project, name, iterations=300)
    except qapcore.InfeasibleError:
        assert Oracle(project).optimum() is None
    except qapcore.InputError as error:
        assert "cannot keep" in str(error)
    else:
        assert Oracle(project).feasible(result.layout)
