"""How many independent searches ended at a cost."""

from dataclasses import replace

import pytest

import qapcore
from qapcore.analysis import case, kept, wording
from qapcore.analysis.comparison import added_to, best_of, fresh_seeds
from qapcore.search import Options
from qapcore.spaces import build
from qapcore.spaces.solving import solve_problem
from tests.oracle import random_project

PROJECT = random_project(0, stations=30)


@pytest.fixture(scope="module")
def found():
    return solve_problem(build(PROJECT), Options(effort=1))


def ended(found, seed, agreeing, searches, dearer=0, bound=0):
    counts = {"searches": searches, "searches_at_cost": agreeing}
    return replace(
        found, seed=seed, cost=100 + dearer, lower_bound=bound, proven_optimal=False, **counts
    )


def test_a_long_search_holds_several_independent_ones(found):
    assert 2 <= found.searches_at_cost <= found.searches
    assert not found.proven_optimal
    assert f"{found.searches_at_cost} of {found.searches} independent searches" in wording.evidence(
        found
    )
    assert found.as_json()["searches_at_cost"] == found.searches_at_cost


@pytest.mark.parametrize("method", ["auto", "robust-tabu"])
def test_a_search_that_is_handed_the_answer_is_no_evidence(found, method):
    again = solve_problem(found.problem, Options(method, iterations=50, start=found.places))
    assert (again.cost, again.searches_at_cost) == (found.cost, 0)


def test_seeds_add_up_and_one_seed_counts_once(found):
    results = [
        ended(found, 0, 2, 3),
        ended(found, 0, 1, 1),
        ended(found, 1, 4, 4, 5, bound=90),
        ended(found, 2, 1, 2),
    ]
    best = best_of(results)
    assert (best.searches_at_cost, best.searches, best.lower_bound, best.proven_optimal) == (
        3,
        9,
        90,
        False,
    )


def test_a_better_layout_loses_the_evidence_for_the_worse(found):
    known = ended(found, 0, 5, 5, dearer=1)
    after = added_to(known, [ended(found, seed, 1, 1) for seed in fresh_seeds(known, 2)])
    assert (after.cost, after.searches_at_cost, after.searches) == (100, 2, 7)


@pytest.mark.parametrize("dearer", [0, -1])
@pytest.mark.parametrize("searches", [0, 1, 3])
def test_no_seed_is_used_twice(found, dearer, searches):
    known, used = ended(found, 0, 1, 1), [0]
    for time in range(1, 4):
        used += (seeds := fresh_seeds(known, 3))
        known = added_to(
            known, [ended(found, seed, searches, searches, dearer * time) for seed in seeds]
        )
    # A search that counted for nothing may be made again.
    assert len(set(used)) == len(used) or not searches


@pytest.mark.parametrize(
    ("agreeing", "searches", "said"),
    [
        (1, 1, ""),
        (
            1,
            4,
            "1 of 4 independent searches ended at this cost, "
            "so a longer search may well do better.",
        ),
        (4, 5, "4 of 5 independent searches ended at this cost. That is evidence, and no proof."),
    ],
)
def test_evidence_is_never_called_a_proof(found, agreeing, searches, said):
    result = ended(found, 0, agreeing, searches)
    assert wording.evidence(result) == said
    assert wording.evidence(replace(result, proven_optimal=True)) == ""


def test_evidence_is_saved_and_goes_when_the_data_change(found, tmp_path):
    qapcore.save(PROJECT, tmp_path / "saved.xlsx", found)
    project = qapcore.read(tmp_path / "saved.xlsx")
    opened = case(project, "").result
    assert (opened.searches, opened.searches_at_cost) == (found.searches, found.searches_at_cost)
    changed = replace(project, flows=replace(project.flows, values=project.flows.values.T + 1))
    assert kept.chosen(changed, "", build(changed)).result.searches == 0
