import json
from dataclasses import replace

import pytest

import qapcore
from qapcore.analysis import case, kept
from qapcore.analysis.moving import describe, move_plan
from qapcore.analysis.wording import worth_inputs
from qapcore.analysis.worth import worth
from qapcore.changes.scenarios import with_changes
from qapcore.cli import main
from qapcore.project import Change, ChangeKind, RuleKind
from qapcore.saving.writer import workbook_bytes
from qapcore.views.results import with_alternative
from tests import open_halls
from tests.places import DATA, SAMPLE_FOLDER
from tests.reading.making import read
from tests.spaces.hall.making import random_hall

FACTORY = SAMPLE_FOLDER / "factory.xlsx"


@pytest.fixture(scope="module")
def solved():
    project = qapcore.read(FACTORY)
    return kept.with_result(project, "", qapcore.solve(project, iterations=600_000, threads=2))


def test_three_moves_are_priced_and_worded():
    project = qapcore.read(FACTORY)
    result = qapcore.solve(project, max_moves=3, iterations=50_000)
    boxes = open_halls.boxes_of(result.footprints)
    moved = [one for one in project.stations if boxes[one.name] != [open_halls.today(one)]]
    found = worth(project, result.problem, result.places)
    assert (len(moved), found.moving_cost) == (3, sum(one.move_cost for one in moved))
    assert found.money_per_year == pytest.approx(result.saving / 1.4 / 3600 * 55)
    assert (
        worth_inputs(project, result.problem) == "Assumed: travel at 1.4 m a second; €55 an hour."
    )
    last = move_plan(result.problem, result.places)[0].steps[-1]
    assert describe(result.problem, last).startswith(("Move", "Bring"))
    assert " to X " in describe(result.problem, last)


def test_a_saved_hall_keeps_its_three_layouts_and_any_can_be_chosen(solved):
    again = read({"saved.xlsx": workbook_bytes(solved)})
    own, before = case(again, ""), case(solved, "").result
    assert again == solved
    assert (own.result.places, own.result.others, len(before.others)) == (
        before.places,
        before.others,
        2,
    )
    chosen = case(with_alternative(again, own, own.result, 1), "").result
    assert (chosen.places, chosen.others) == (before.others[1], (before.others[0], before.places))


@pytest.mark.parametrize("seed", range(20))
def test_any_hall_is_saved_whole(seed):
    project = random_hall(seed)
    result = qapcore.solve(project, iterations=3000)
    again = read({"saved.xlsx": workbook_bytes(kept.with_result(project, "", result))})
    assert case(again, "").result.places == result.places


def test_a_changed_area_makes_all_three_stale(solved):
    changed = replace(
        solved, stations=(replace(solved.stations[0], area=200.0), *solved.stations[1:])
    )
    found = kept.chosen(changed, "", case(changed, "").problem)
    assert (found.stale, found.result.others) == (True, ())


def test_a_scenario_adds_a_department_and_keeps_another_out_of_a_corner(solved):
    changes = [
        Change(ChangeKind.ADD_STATION, "Repairs", 60.0),
        Change(
            ChangeKind.ADD_PROGRAM, "Returns", 900.0, ("Outbound dock", "Repairs", "Outbound dock")
        ),
        Change(RuleKind.NEVER_AT, "Finished goods", items=("X 50 to 70 and Y 0 to 42",)),
        Change(RuleKind.CLEAR_OF, "Upholstery", 15.0, ("Spray booth",)),
    ]
    project = read({"saved.xlsx": workbook_bytes(with_changes(solved, "Repairs", changes))})
    result = qapcore.solve(project, scenario="Repairs", iterations=100_000)
    boxes = open_halls.boxes_of(result.footprints)
    assert boxes["Finished goods"][0][2] <= 50
    assert open_halls.gap_between(boxes["Upholstery"][0], boxes["Spray booth"][0]) >= 15 - 1e-7
    assert open_halls.between(project, boxes["Repairs"][0], boxes["Outbound dock"][0]) < 20
    assert 'No current place is given for "Repairs"' in " ".join(result.warnings)


def test_the_command_gives_rectangles_and_alternatives(capsys):
    assert main(["solve", str(FACTORY), "--json", "--iterations", "600000", "--threads", "2"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["model"], found["layout"]["Drying"], len(found["alternatives"])) == (
        "blocks",
        ["Hall"],
        2,
    )
    assert found["footprints"]["Inbound dock"] == [{"x0": 0, "y0": 21, "x1": 0, "y1": 21}]
    project = qapcore.read(FACTORY)
    for one in (found, *found["alternatives"]):
        assert one["cost"] == pytest.approx(
            open_halls.walking_in(project, open_halls.boxes_of(one["footprints"]))
        )


def test_a_place_is_named_in_round_figures():
    own = case(qapcore.read(DATA / "saved-format-2-blocks.xlsx"), "")
    assert own.problem.space.describe_briefly((1e-6, 1.137, 5.0, 5.0)) == "X 0 m, Y 1.14 m"
