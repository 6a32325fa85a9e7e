import pytest

from dashboard import searches
from qapcore.analysis import kept
from qapcore.search import Options
from qapcore.spaces.solving import solve_problem
from tests.dashboard.test_background import wait_until
from tests.oracle import random_project


def with_result(app, stations, **options):
    app.work.change(random_project(0, stations=stations))
    found = solve_problem(app.work.case.problem, Options(**options))
    app.work.change(kept.adopted(app.work.data, "", found))
    assert not found.proven_optimal
    return found


@pytest.mark.parametrize("page", ["methods", "results"])
def test_tightening_ends_in_a_proof(app, page):
    found = with_result(app, 12, method="robust-tabu", iterations=20_000)
    assert "Proven best" in app.go(page).press("Tighten the bound").text
    assert app.work.case.result.places == found.places
    assert "Tighten the bound" not in [button.label for button in app.test.button]


def test_stop_keeps_the_bound_that_was_reached(app):
    found = with_result(app, 30, method="robust-tabu", iterations=20_000)
    searches.tighten(app.work)
    job = app.work.job
    wait_until(lambda: job.runs and job.runs[0].bound > found.lower_bound)
    job.cancel.set()
    result = app.go("results").work.case.result
    assert found.lower_bound < result.lower_bound == job.value[0].lower_bound < result.cost


def test_a_better_layout_on_the_way_is_taken_and_told(app):
    found = with_result(app, 10, method="robust-tabu", iterations=1)
    assert (
        "A better layout was found on the way" in app.go("results").press("Tighten the bound").text
    )
    assert app.work.case.result.cost < found.cost


@pytest.mark.slow
def test_searching_again_adds_evidence_to_the_page_and_the_presentation(app):
    with_result(app, 24, method="robust-tabu", iterations=20_000)
    result = app.go("results").press("Search again from scratch").work.case.result
    assert result.searches > searches.FRESH_SEARCHES
    said = f"{result.searches_at_cost} of {result.searches} independent searches ended at this cost"
    assert said in app.text
    assert said.removesuffix("at this cost") + "here" in app.go("present").text
