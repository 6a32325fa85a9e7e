"""One number far above the rest, as people write to mean "never"."""

from dataclasses import replace

import numpy as np
import pytest

import qapcore
from qapcore.project import Matrix, with_tables
from qapcore.search import Options
from qapcore.spaces import build
from qapcore.spaces.solving import solve_problem
from tests.oracle import KINDS, Oracle, random_project
from tests.spaces.test_against_enumeration import MODELS, check

PROGRAMS = ("milp-fy", "milp-kb")
NOT_HERE = 999_999_999


def priced(seed, model, stations=None, kind="placement", **more):
    return random_project(KINDS.index(kind) + len(KINDS) * seed, model, stations, **more)


def small(seed, model, **more):
    return priced(seed, model, {"single": 5, "shared": 4, "spread": 3}[model], **more)


def with_cells(project, table, cells, value):
    old = project.flows if table == "flows" else project.space.tables[table]
    values = old.values.copy()
    values[cells] = value
    new = Matrix(old.rows, old.columns, values)
    return replace(project, flows=new) if table == "flows" else with_tables(project, **{table: new})


@pytest.mark.slow(quick_cases=3)
@pytest.mark.parametrize("method", PROGRAMS)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("table", ["placement_costs", "distances"])
def test_a_huge_cost_that_can_be_avoided_leaves_the_proof(method, model, table):
    project = with_cells(small(1, model), table, (0, 1), 1e15)
    assert Oracle(project).optimum()[0] < 1e6
    check(project, method, proves=True, params={"warm_start": False})


@pytest.mark.slow(quick_cases=4)
@pytest.mark.parametrize("method", PROGRAMS)
@pytest.mark.parametrize("huge", [1e9, 1e13])
@pytest.mark.parametrize(
    ("table", "cells"), [("flows", (0, 1)), ("distances", 0), ("placement_costs", 0)]
)
def test_a_huge_cost_that_is_paid_gives_no_false_proof_or_bound(method, huge, table, cells):
    project = with_cells(small(2, "single"), table, cells, huge)
    best = Oracle(project).optimum()[0]
    result = qapcore.solve(project, method, params={"warm_start": False})
    assert max(result.lower_bound, *(point.bound for point in result.trace)) <= best * (1 + 1e-13)
    assert result.proven_optimal or any(
        "differ too much in size" in warning for warning in result.warnings
    )


@pytest.mark.slow(quick_cases=7)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("share", [0.1, 0.4, 0.8])
@pytest.mark.parametrize("seed", range(12))
def test_auto_avoids_huge_costs_or_pays_those_it_must(model, share, seed):
    project = small(seed, model, rules=seed % 2, fixed=seed % 3 == 0)
    cells = np.random.default_rng(seed).random(project.space.placement_costs.values.shape) < share
    check(with_cells(project, "placement_costs", cells, NOT_HERE), "auto")


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("seed", range(12))
def test_a_huge_cost_leaves_branch_and_bound_exact(method, seed):
    project = small(seed, "single", kind="fractional")
    check(with_cells(project, "placement_costs", (0, 1), 1e18), method, proves=True)


@pytest.mark.parametrize("method", ["auto", "exact", "two-opt", "tabu", "robust-tabu"])
def test_a_cost_that_is_paid_leaves_a_larger_one_banned(method):
    project = with_cells(small(3, "single"), "placement_costs", np.s_[:2, 1:], NOT_HERE)
    project = with_cells(project, "placement_costs", (2, 2), 1e18)
    best = Oracle(project).optimum()[0]
    assert qapcore.solve(project, method, iterations=2000).cost == best > NOT_HERE


def test_elshafei_is_not_blinded_by_a_huge_cost():
    project = priced(1, "single", 12, kind="fractional")
    costs = [
        qapcore.solve(with_cells(project, "placement_costs", (0, 1), h), "elshafei").cost
        for h in (1e6, 1e18)
    ]
    assert costs[0] == costs[1]


@pytest.mark.parametrize("model", ["shared", "spread"])
@pytest.mark.parametrize("fixed", [False, True])
def test_a_huge_cost_does_not_spoil_a_larger_search(model, fixed):
    project = priced(2, model, 30, fullness=0.9)
    first, *others = project.stations
    project = replace(project, stations=(replace(first, fixed=fixed), *others))
    cell = (0, project.location_names.index(first.current[0]))
    plain, huge = (
        build(with_cells(project, "placement_costs", cell, cost)) for cost in (0, NOT_HERE)
    )
    results = [solve_problem(problem, Options(effort=0.1, threads=1)) for problem in (plain, huge)]
    assert results[1].cost - fixed * NOT_HERE <= 1.01 * results[0].cost
    assert results[1].problem is huge


@pytest.mark.parametrize("kind", ["placement", "fractional"])
@pytest.mark.parametrize("huge", [1e15, 1e18])
@pytest.mark.parametrize("seed", range(12))
def test_a_huge_distance_gives_branch_and_bound_no_false_proof(kind, huge, seed):
    project = small(seed, "single", kind=kind)
    # One pair without trips can take the two locations.
    project = with_cells(
        with_cells(project, "flows", ([0, 1], [1, 0]), 0), "distances", ([0, 1], [1, 0]), huge
    )
    check(project, "exact", proves=True)
