from dataclasses import replace

import pytest

import qapcore
from qapcore.analysis import kept
from qapcore.analysis.scenario_table import case, cost_under
from qapcore.changes import edits, scenarios
from qapcore.changes.floor_edits import with_arrangement
from qapcore.project import Change, ChangeKind, Project, RuleKind, Station, with_settings
from qapcore.spaces import build, new_space
from tests.line import LINE
from tests.reading.making import flows_of


def changed(*changes):
    return scenarios.with_scenario(scenarios.with_changes(LINE, "S", changes), "S")


def test_an_assumed_arrangement_says_so_and_gives_no_saving():
    result = qapcore.solve(
        with_arrangement(
            Project(LINE.programs, tuple(map(Station, "ABC")), space=new_space()), 2, 2, 3
        )
    )
    assert (result.cost, result.saving, result.moves) == (10 * 3 + 10 * 3 + 2 * 6, None, None)
    assert "assumed" in result.warnings[0]


@pytest.mark.parametrize(
    ("changes", "flows"),
    [
        ([Change(ChangeKind.REMOVE_STATION, "b")], {("A", "C"): 10, ("C", "A"): 2}),
        (
            [Change(ChangeKind.MEMBERS, "P", 1), Change(ChangeKind.DROP_PROGRAM, "Q")],
            {("A", "B"): 1, ("B", "C"): 1},
        ),
        (
            [
                Change(ChangeKind.ADD_PROGRAM, "R", 5, ("A", "D")),
                Change(ChangeKind.ADD_STATION, "D"),
                Change(ChangeKind.DROP_PROGRAM, "P"),
            ],
            {("A", "D"): 5, ("C", "A"): 2},
        ),
    ],
)
def test_changes(changes, flows):
    assert flows_of(changed(*changes)) == flows


@pytest.mark.parametrize(
    ("change", "before"),
    [
        (Change(ChangeKind.CLOSE_LOCATION, "4"), 10 * 2 + 10 * 1 + 2),
        (Change(ChangeKind.COPIES, "B", 2), 5 * 5 + 5 * 3 + 2),
    ],
)
def test_a_station_without_a_place_takes_the_best_free_one_and_is_no_move(change, before):
    result = qapcore.solve(changed(change), max_moves=0)
    assert (result.current_cost, result.cost, result.moves) == (before, before, 0)
    assert any("best free one" in warning for warning in result.warnings)


def test_a_layout_under_another_demand():
    project = scenarios.with_changes(
        LINE, "S", [Change(ChangeKind.MEMBERS, "Q", 400), Change(ChangeKind.ADD_STATION, "D")]
    )
    today = qapcore.solve(project)
    assert today.cost == 10 + 10 + 2 * 2
    assert cost_under(today, case(project, "S").problem) == 10 + 10 + 100 * 2
    assert qapcore.solve(project, scenario="s").cost == 10 + 10 * 2 + 100


def test_copy_rename_and_delete_carry_layouts_along():
    project = scenarios.with_changes(LINE, "S", [Change(ChangeKind.MEMBERS, "P", 1)])
    project = kept.with_result(project, "S", qapcore.solve(project, scenario="S"))
    project = scenarios.with_scenario_renamed(
        scenarios.with_scenario_copied(project, "S", "T"), "S", "U"
    )
    assert case(project, "U").result
    assert case(project, "T").problem.fingerprint == case(project, "U").problem.fingerprint
    assert scenarios.without_scenario(project, "U").layouts == ()
    for name in ("t", "Today", " "):
        with pytest.raises(qapcore.InputError):
            scenarios.with_scenario_renamed(project, "U", name)


@pytest.mark.parametrize("scenario", ["", "S"])
@pytest.mark.parametrize(
    "rule",
    [
        Change(ChangeKind.FIX, "B"),
        Change(RuleKind.APART, "A", 3.0, ("B",)),
        Change(RuleKind.ONLY_AT, "A", None, ("5",)),
    ],
)
def test_a_rule_is_added_and_removed_where_it_belongs(scenario, rule):
    project = scenarios.with_scenario_copied(LINE, "", "S")
    ruled = edits.with_rule(project, scenario, rule)
    assert edits.rules_of(ruled, scenario) == [rule]
    assert (build(ruled).fingerprint == build(project).fingerprint) == bool(scenario)
    assert edits.without_rule(ruled, scenario, rule) == project


def test_a_scenario_can_lift_the_projects_budget():
    project = edits.with_max_moves(scenarios.with_scenario_copied(LINE, "", "S"), "", 1)
    assert case(project, "S").problem.budget == 1
    assert case(edits.with_max_moves(project, "S", None), "S").problem.budget is None


def test_a_growth_follows_the_count_and_replaces_a_typed_count():
    project = scenarios.with_changes(LINE, "S", [Change(ChangeKind.MEMBERS, "P", 99)])
    project = scenarios.with_change(project, "S", Change(ChangeKind.SCALE_PROGRAM, "P", 150))
    assert scenarios.with_scenario(project, "S").programs[0].members == 15
    next_month = replace(
        project, programs=(replace(LINE.programs[0], members=70), LINE.programs[1])
    )
    assert scenarios.with_scenario(next_month, "S").programs[0].members == 105


def test_a_renamed_scenario_stays_recommended_and_hidden_and_a_deleted_one_is_forgotten():
    project = scenarios.with_scenario_copied(scenarios.with_scenario_copied(LINE, "", "S"), "", "T")
    project = with_settings(project, recommend="S", not_shown=("S", "T"))
    settings = scenarios.with_scenario_renamed(project, "S", "Winter").settings
    assert (settings.recommend, settings.not_shown) == ("Winter", ("Winter", "T"))
    settings = scenarios.without_scenario(project, "S").settings
    assert (settings.recommend, settings.not_shown) == (None, ("T",))


def test_a_weaker_or_equal_run_leaves_the_proven_layout_and_a_better_one_replaces_it(
    gym, gym_result
):
    weak = qapcore.solve(gym, "two-opt", params={"restarts": 1}, threads=1)
    equal = replace(gym_result, method="tabu", lower_bound=0.0, proven_optimal=False)
    assert weak.cost > gym_result.cost
    for first, second in ((gym_result, weak), (gym_result, equal), (weak, gym_result)):
        result = case(kept.with_better(kept.with_better(gym, "", first), "", second), "").result
        assert (result.method, result.cost, result.proven_optimal) == (
            "auto",
            gym_result.cost,
            True,
        )
