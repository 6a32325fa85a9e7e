"""One number far above the rest, as people write to mean "never"."""

from dataclasses import replace

import pytest

import qapcore
from qapcore.project import Matrix
from tests.models.test_against_enumeration import MODELS, check
from tests.oracle import KINDS, Oracle, random_project

PROGRAMS = ("milp-fy", "milp-kb")


def priced(seed, model, stations=None, kind="placement", **more):
    return random_project(KINDS.index(kind) + len(KINDS) * seed, model, stations, **more)


def small(seed, model, **more):
    return priced(seed, model, {"single": 5, "shared": 4, "spread": 3}[model], **more)


def with_cells(project, table, cells, value):
    old = getattr(project, table)
    values = old.values.copy()
    values[cells] = value
    return replace(project, **{table: Matrix(old.rows, old.columns, values)})


@pytest.mark.parametrize("method", PROGRAMS)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("table", ["placement_costs", "distances"])
def test_a_huge_cost_that_can_be_avoided_leaves_the_proof(method, model, table):
    project = with_cells(small(1, model), table, (0, 1), 1e15)
    assert Oracle(project).optimum()[0] < 1e6
    check(project, method, proves=True, params={"warm_start": False})


@pytest.mark.parametrize("method", PROGRAMS)
@pytest.mark.parametrize("huge", [1e9, 1e13])
@pytest.mark.parametrize(("table", "cells"), [("flows", (0, 1)), ("distances", 0), ("placement_costs", 0)])
def test_a_huge_cost_that_is_paid_gives_no_false_proof_or_bound(method, huge, table, cells):
    project = with_cells(small(2, "single"), table, cells, huge)
    best = Oracle(project).optimum()[0]
    result = qapcore.solve(project, method, params={"warm_start": False})
    assert max(result.lower_bound, *(point.bound for point in result.trace)) <= best * (1 + 1e-13)
    assert result.proven_optimal or any("differ too much in size" in warning for warning in result.warnings)
