"""Moves and slides, the move plan, changes by hand, scenarios and reports, in rows."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

import qapcore
from qapcore.analysis import Batch, by_hand, case, executor
from qapcore.analysis.budget_curve import budget_curve
from qapcore.analysis.crowding import crowding
from qapcore.analysis.mending import mending
from qapcore.analysis.moving import describe, move_plan
from qapcore.analysis.worth import worth
from qapcore.changes import scenarios
from qapcore.charts import Pane, picture
from qapcore.cli import main
from qapcore.geometry import Row
from qapcore.project import Change, ChangeKind, Rule, RuleKind
from qapcore.project.project import with_settings
from qapcore.spaces import build
from tests.places import DATA, SAMPLE_FOLDER
from tests.spaces.rows.making import NORTH, SOUTH, line, with_station
from tests.spaces.test_a_new_space import excel_text, slides_text, web_text

GYM = SAMPLE_FOLDER / "gym-in-rows.xlsx"
ROWS = (Row("Back", 0, 0, 10, 1, NORTH), Row("Window", 0, 9, 10, 1, SOUTH))


def today(widths, flows, homes):
    project = line(widths, flows, rows=ROWS)
    for name, (row, *positions) in homes.items():
        project = with_station(
            project,
            name,
            current=(row,) * len(positions),
            positions=tuple(positions),
            count=len(positions),
        )
    return project


FOUR = today(
    {"A": 1, "B": 2, "C": 1, "D": 1},
    [(10, "AC"), (1, "CB")],
    {"A": ("Back", 0.0), "B": ("Back", 2.0), "C": ("Back", 6.0), "D": ("Window", 3.0)},
)


def test_a_slide_is_no_move_and_costs_nothing():
    result = qapcore.solve(FOUR, max_moves=0, iterations=20_000)
    assert (result.current_cost, result.cost, result.moves) == (63.5, 31.5, 0)
    assert sum(slide["distance"] for slide in result.slides) == 3
    assert worth(with_settings(FOUR, move_cost=50), result.problem, result.places).moving_cost == 0


def test_passing_a_neighbour_is_one_move_but_a_fixed_one_never_makes_it():
    layout = ((0, 4.0), (0, 2.0), (0, 0.0), (1, 3.0))
    assert len(build(FOUR).moved(layout)) == 2
    layout = ((0, 7.0), (0, 8.0), (0, 6.0), (1, 3.0))
    assert build(FOUR).moved(layout) == [2]
    assert build(with_station(FOUR, "C", fixed=True)).moved(layout) == [0, 1]


def test_the_curve_rises_with_each_move():
    with executor() as pool:
        points = budget_curve(build(FOUR), Batch(pool))
    assert [points[moves].cost for moves in range(3)] == [31.5, 11.5, 11.5]


def test_a_rule_that_slides_can_mend_needs_no_move():
    found = mending(build(replace(FOUR, rules=(Rule(RuleKind.WITHIN, "A", ("C",), 3),))))
    assert (found.result.moves, found.is_fewest) == (0, True)
    assert found.sentence.startswith("Sliding stations along their rows mends")


@pytest.mark.parametrize("time_limit", [None, 0.5])
def test_an_answer_that_mends_a_rule_by_sliding_says_so(time_limit):
    project = qapcore.read(DATA / "rule-mended-by-sliding.xlsx")
    result = qapcore.solve(project, max_moves=0, time_limit=time_limit)
    assert (result.moves, result.problem.violations(result.places)) == (0, [])
    assert (
        "Sliding stations along their rows mends the rules that today's layout breaks."
        in result.warnings
    )


def test_a_layout_that_is_known_mends_the_rule_however_short_the_search():
    problem = build(qapcore.read(DATA / "rule-mended-by-sliding.xlsx"))
    known = qapcore.solve(qapcore.read(DATA / "rule-mended-by-sliding.xlsx"), max_moves=0).places
    assert mending(problem, seconds=1e-6, known=known).result.moves == 0
    assert mending(problem).result.moves == 0


def test_steps_give_the_distance_from_the_start_of_the_row():
    problem = build(FOUR)
    steps = (
        step
        for group in move_plan(problem, ((0, 5.0), (1, 0.5), (0, 6.0), (1, 3.0)))
        for step in group.steps
    )
    assert [describe(problem, step) for step in steps] == [
        "Move B from Back to Window, 0.5 m from its west end",
        "Slide A 5 m east, to Back, 5 m from its west end",
    ]


BANK = today(
    {"A": 1, "B": 3, "C": 1},
    [(1, "ABC")],
    {"A": ("Back", 0.0, 1.0), "B": ("Window", 4.0), "C": ("Back", 2.0)},
)


def test_by_hand_a_bank_goes_whole_and_neighbours_make_room():
    problem = build(BANK)
    assert problem.placer.swapped(problem.home, 1, 2) == ((1, 4.5), (1, 5.5), (0, 0.0), (0, 3.0))
    free = next(target for target in problem.plan(problem.home).targets if target.name == "Window")
    assert problem.placer.moved_to(problem.home, 0, free.place) == (
        (1, 0.0),
        (1, 1.0),
        (1, 4.0),
        (0, 2.0),
    )
    assert not any(
        problem.violations(problem.placer.swapped(problem.home, *pair))
        for pair in itertools.combinations(range(4), 2)
    )


def test_the_best_swap_is_the_best_of_all():
    problem = build(qapcore.read(GYM))
    layouts = (
        problem.placer.swapped(problem.home, *pair) for pair in itertools.combinations(range(30), 2)
    )
    least = min(problem.cost(layout) for layout in layouts if not problem.violations(layout))
    assert by_hand.best_swap(problem, problem.home).saving == pytest.approx(
        problem.cost(problem.home) - least
    )


def changed(project, *changes):
    return case(scenarios.with_changes(project, "If", changes), "If")


def test_one_more_joins_its_bank_and_is_no_move():
    own = changed(BANK, Change(ChangeKind.COPIES, "A", 3))
    assert own.problem.current == ((0, 0.0), (0, 1.0), (0, 2.0), (1, 4.0), (0, 3.0))
    assert (
        own.problem.moved(own.problem.current) == own.problem.violations(own.problem.current) == []
    )
    steps = [
        describe(own.problem, step)
        for group in move_plan(own.problem, own.problem.current)
        for step in group.steps
    ]
    assert steps == [
        "Slide C 1 m east, to Back, 3 m from its west end",
        "Put the new A (3) at Back, 2 m from its west end",
    ]


def test_the_others_stay_where_they_are_when_one_is_taken_away():
    listed = replace(FOUR, stations=tuple(replace(one, positions=()) for one in FOUR.stations))
    assert changed(listed, Change(ChangeKind.REMOVE_STATION, "B")).problem.home == (
        (0, 0.0),
        (0, 3.0),
        (1, 0.0),
    )


def test_a_scenario_adds_a_machine_and_a_row_and_closes_another():
    machine, row = (
        Change(ChangeKind.ADD_STATION, "E", 2, ("1.5",)),
        Change(ChangeKind.ADD_LOCATION, "Middle", None, ("2", "4", "3", "2", "north")),
    )
    own = changed(FOUR, machine, row, Change(ChangeKind.CLOSE_LOCATION, "Window"))
    layout = qapcore.solve(own.project, iterations=5000).layout
    assert layout["E"] == ["Middle"]
    assert ["Window"] not in layout.values()
    assert scenarios.describe(machine, FOUR) == "E is added, 2 × 1.5 m"
    assert scenarios.describe(row, FOUR).endswith(
        "as a row at X 2, Y 4 m, 3 m long and 2 m deep, facing north"
    )
    with pytest.raises(qapcore.InputError, match='"E" needs its width'):
        changed(FOUR, replace(machine, number=None))
    with pytest.raises(qapcore.InputError, match=r'"Back" and "Middle" overlap by 0.5 m'):
        changed(FOUR, replace(row, items=("2", "0.5", "3", "2", "north")))


def test_crowding_counts_the_passes_round_an_island():
    rows = (Row("Low", 0, 2, 8, 1, SOUTH), Row("High", 0, 3, 8, 1, NORTH))
    project = with_settings(
        line({"A": 1, "B": 1}, [(7, "AB")], rows=rows), hall_width=10, hall_depth=6
    )
    problem = build(project)
    found = crowding(problem, ((0, 0.0), (1, 0.0)))
    beside_the_end = problem.space.ground.cells_of(np.array([[0, 8.1, 3.1]]))[0].round().astype(int)
    assert found.peak == found.passes[0][tuple(beside_the_end[1:])] == 7


def test_no_ways_are_drawn_where_the_aisle_is_narrower_than_a_cell():
    rows = (Row("Front", 0, 0, 56, 1, NORTH), Row("Back", 0, 1, 56, 1, SOUTH))
    problem = build(line({"A": 4, "B": 4}, [(7, "AB")], rows=rows))
    assert crowding(problem, ((0, 20.0), (1, 25.0))) is None


def test_the_plan_is_to_scale_with_one_name_for_a_bank():
    problem = build(BANK)
    drawing = picture([Pane("", BANK, problem, problem.home)], (900, 500))
    assert [token.label.lines for token in drawing.tokens] == [("A ×2",), (), ("B",), ("C",)]
    assert drawing.tokens[2].box.rect.width == pytest.approx(3 * drawing.tokens[3].box.rect.width)
    assert {("Back",), ("Window",)} <= {label.lines for label in drawing.labels}


@pytest.mark.parametrize(
    ("ending", "text_of"), [("html", web_text), ("pptx", slides_text), ("xlsx", excel_text)]
)
def test_each_report_lists_slides_apart(tmp_path, ending, text_of):
    result = qapcore.solve(FOUR, max_moves=0, iterations=20_000)
    qapcore.report(FOUR, result, path := tmp_path / f"report.{ending}")
    for words in (
        "From its start (m)",
        "Slides",
        "slides 1 m east",
        "Slide A 1 m east, to Back, 1 m from its west end",
    ):
        assert words in text_of(path.read_bytes())


def test_the_command_gives_rows_and_footprints(capsys):
    assert main(["solve", str(GYM), "--json", "--max-moves", "4", "--iterations", "100000"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["model"], found["moves"], found["layout"]["Treadmill"]) == (
        "rows",
        4,
        ["Window wall"] * 5,
    )
    assert [round(box["x1"] - box["x0"], 6) for box in found["footprints"]["Rower"]] == [0.6, 0.6]
