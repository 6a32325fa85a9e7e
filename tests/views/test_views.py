"""What the pages show, without a browser."""

import io
from dataclasses import replace

import openpyxl
import pytest

import qapcore
from qapcore import views
from qapcore.analysis import kept
from qapcore.analysis.batch import Batch, executor
from qapcore.analysis.comparison import record
from qapcore.analysis.scenario_table import case
from qapcore.changes import edits, scenarios
from qapcore.decision import is_complete, with_missing_searches
from qapcore.project import Change, ChangeKind, Program, Project, RuleKind, Station
from qapcore.spaces import new_space
from tests.line import LINE


@pytest.fixture(scope="module")
def solved():
    return kept.with_result(LINE, "", qapcore.solve(LINE))


def complete(project):
    with executor() as pool:
        return with_missing_searches(project, "", Batch(pool))


def test_flows_with_the_programs_that_make_up_a_pair():
    view = views.flows_view(LINE, "")
    assert view.lead == "22 trips per period. The busiest is A → B, with 10."
    assert view.busiest.rows == [("A", "B", 10), ("B", "C", 10), ("C", "A", 2)]
    assert view.trips_by_program(*view.pairs[2]).rows == [("Q", 2, 1)]
    assert view.tabs[1].parts[0].rows == [
        ("A", None, 10, None),
        ("B", None, None, 10),
        ("C", 2, None, None),
    ]
    assert view.files[1].make().decode("utf-8-sig").splitlines()[1] == "A,B,10.0"


def test_no_flows_where_nobody_walks():
    assert (
        views.flows_view(
            Project((Program("P", 3, ("A",)),), (Station("A"),), space=new_space()), ""
        )
        is None
    )


def test_a_stale_result_claims_no_proof(solved):
    today = case(solved, "")
    assert "Proven best" in views.results_view(today, today.result).summary.proof
    changed = replace(solved, programs=solved.programs[:1])
    stale = case(changed, "")
    assert (
        views.results_view(stale, kept.chosen(changed, "", stale.problem).result).summary.proof
        == ""
    )


def test_one_programs_walk_alone(solved):
    today = case(solved, "")
    view = views.results_view(today, today.result)
    assert view.programs == ["P", "Q"]
    assert "The thickest has 10 " in view.plans(None).draw((600, 400)).note
    assert "The thickest has 2 " in view.plans("Q").draw((600, 400)).note


def test_one_run_has_no_table_of_methods_compared(solved):
    today = case(solved, "")
    runs = [record(qapcore.solve(LINE, method, iterations=50)) for method in ("tabu", "two-opt")]
    assert [panel.title for panel in views.Comparison(today, runs[:1], 52).tables()] == ["Runs"]
    assert len(views.Comparison(today, runs, 52).tables()) == 2
    assert views.Comparison(today, runs, 52).to_target(0.5).note.startswith("The target is 36 ")


def test_a_point_of_the_curve_is_looked_at_without_a_search_and_is_no_limit_until_it_is_made_one(
    solved,
):
    assert views.moves_view(solved, case(solved, "")).curve is None
    full = complete(replace(solved, settings=replace(solved.settings, few_moves=1)))
    result = views.moves_view(full, case(full, "")).result
    assert (result.moves, result.cost, case(full, "").result.moves) == (1, 10 * 2 + 10 * 1 + 2, 2)
    today = case(views.with_move_limited_result(full, "", result), "")
    assert (today.problem.budget, today.result.places) == (1, result.places)


def test_money_asks_for_what_is_missing(solved):
    today = case(
        replace(
            solved,
            settings=replace(
                solved.settings, who_walks="staff", walking_speed=1.0, periods_per_year=50.0
            ),
        ),
        "",
    )
    assert views.worth_view(solved, today, today.result).missing.endswith(
        "the cost per hour and the cost of a move."
    )


@pytest.mark.parametrize(
    ("unit", "said"), [("cm", ("m", 0.01)), ("yd", ("ft", 3)), (None, ("distance units", 1))]
)
def test_speed_is_asked_for_in_a_usual_unit(unit, said):
    assert views.speed_unit(unit) == pytest.approx(said)


def test_rules_that_leave_no_layout_are_told_before_a_search():
    project = LINE
    for name in "AB":
        project = edits.with_rule(project, "", Change(RuleKind.ONLY_AT, name, None, ("5",)))
    rules, _, faults = views.rules_view(project, case(project, ""))
    assert len(rules) == 2
    assert faults
    assert not views.rules_view(LINE, case(LINE, ""))[2]


def test_a_swap_by_hand_is_costed_kept_and_refused_for_a_pinned_station():
    draft = views.draft_view(LINE, case(LINE, ""))
    project = draft.project_with_layout(draft.after_swap(1, 2))
    swapped = views.draft_view(project, case(project, ""))
    assert "The last change saved 16 " in swapped.summary(draft.layout).totals
    assert case(swapped.adopted(), "").result.cost == 10 * 1 + 10 * 2 + 2 * 3
    project = swapped.with_pin_toggled(1)
    pinned = views.draft_view(project, case(project, ""))
    assert (pinned.pins, project.rules) == ([1], ())
    with pytest.raises(qapcore.InputError, match="Not done"):
        pinned.after_swap(1, 0)


def test_scenarios_are_compared_once_they_are_solved(solved):
    project = scenarios.with_changes(solved, "S", [Change(ChangeKind.MEMBERS, "Q", 400)])
    view = views.scenarios_view(project)
    assert (view.unsolved, view.cross_panel) == ("Without an up-to-date layout: S.", None)
    view = views.scenarios_view(complete(project))
    assert (view.unsolved, list(view.layouts)) == ("", ["Today", "S"])
    assert view.cross_panel.parts[0].rows == [("Today", 24, 220), ("S", 32, 130)]


def test_a_new_station_that_nobody_uses_is_pointed_out():
    project = scenarios.with_changes(LINE, "S", [Change(ChangeKind.ADD_STATION, "D")])
    _, changed, (hint,) = views.changes_view(project, "S")
    assert (changed.station_names, hint[:23]) == (tuple("ABCD"), 'No program uses "D" yet')
    used = scenarios.with_change(project, "S", Change(ChangeKind.ADD_PROGRAM, "R", 1, ("A", "D")))
    assert not views.changes_view(used, "S")[2]


def test_a_scenario_that_no_longer_applies_can_still_be_edited():
    project = scenarios.with_changes(LINE, "S", [drop := Change(ChangeKind.DROP_PROGRAM, "Q")])
    project = replace(project, programs=LINE.programs[:1])
    assert views.changes_view(project, "S") == ((drop,), project, [])


def test_a_new_scenario_gets_a_name_that_is_free():
    assert views.next_name(LINE) == "Scenario 1"
    assert views.next_name(scenarios.with_scenario_copied(LINE, "", "scenario 2")) == "Scenario 3"


@pytest.mark.parametrize(("text", "stops"), [(" ", ()), ("Mat, big > bike", ("Mat, big", "bike"))])
def test_a_typed_sequence_is_split_around_known_names(text, stops):
    assert views.typed_stops(text, ["Bike", "Mat, big"]) == stops


def test_a_download_makes_the_searches_that_the_page_lacks(solved):
    view = views.present_view(solved, "", (), None)
    assert (
        "Saving against moves"
        in openpyxl.load_workbook(io.BytesIO(view.files[2].make())).sheetnames
    )
    assert (is_complete(solved), is_complete(complete(solved))) == (False, True)


@pytest.mark.parametrize(
    ("name", "file"), [("gym-saved.xlsx", "gym.csv"), ("a/b c", "a-b-c.csv"), ("", "project.csv")]
)
def test_a_download_is_named_after_the_project(name, file):
    assert views.file_name(replace(LINE, name=name), ".csv") == file
