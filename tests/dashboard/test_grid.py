"""Edits in a table: the valid ones count at once, and the faulty ones wait."""

import pytest

import qapcore
from dashboard.grid import EditedGrid
from qapcore.project import Wish
from tests.dashboard.conftest import restart
from tests.line import LINE
from tests.places import SAMPLE_FOLDER
from tests.reading.making import read


def counts(project):
    return {program.name: program.members for program in project.programs}


def test_a_faulty_cell_holds_back_no_other_edit_even_in_its_own_row():
    grid, edits = EditedGrid(LINE, "Programs", None), {0: {"Sequence": "A > Z"}}
    first = grid.take(LINE, {"edited_rows": edits})
    assert (first.project, first.held.messages[0][:36]) == (
        LINE,
        'Sequence of "P": "Z" is not in the S',
    )
    edits = {0: {"Sequence": "A > Z", "Members": "11", "Program": "R"}, 1: {"Members": "9"}}
    second = grid.take(first.project, {"edited_rows": edits})
    assert (counts(second.project), second.project.programs[0].sequence) == (
        {"R": 11, "Q": 9},
        ("A", "B", "C"),
    )
    assert grid.shows(second.project, second.held)
    drawn_again = EditedGrid(second.project, "Programs", second.held)
    assert drawn_again.frame.iloc[0, :3].tolist() == ["R", "11", "A > Z"]
    mended = drawn_again.take(second.project, {"edited_rows": {0: {"Sequence": "A > C"}}})
    assert (mended.project.programs[0].sequence, mended.held) == (("A", "C"), None)


@pytest.mark.parametrize(
    ("typed", "count"), [("1,5", 1.5), ("4 300", 4300), ("9,500", 9500), ("n/a", None)]
)
def test_a_number_is_read_as_in_a_file_and_shown_as_it_was_read(typed, count):
    grid = EditedGrid(LINE, "Programs", None)
    project, held, _ = grid.take(LINE, {"edited_rows": {0: {"Members": typed}}})
    assert (counts(project)["P"], held is None) == (count or 10, count is not None)
    assert grid.shows(project, held) == (count is None)


def test_a_new_row_waits_until_it_is_whole():
    grid = EditedGrid(LINE, "Programs", None)
    assert grid.take(LINE, {"added_rows": [{}]}) is None
    begun = grid.take(LINE, {"added_rows": [{"Program": "R"}], "deleted_rows": [1]})
    assert (counts(begun.project), len(begun.held.edits)) == ({"P": 10}, 1)
    whole = {
        "added_rows": [{"Program": "R", "Members": "3", "Sequence": "C > A"}],
        "deleted_rows": [1],
    }
    done = grid.take(begun.project, whole)
    assert (counts(done.project), done.held, grid.shows(done.project, None)) == (
        {"P": 10, "R": 3},
        None,
        True,
    )


def test_two_stations_can_trade_places_in_two_edits():
    grid = EditedGrid(LINE, "Stations", None)
    assert grid.take(LINE, {"edited_rows": {0: {"Current location": "4"}}}).held
    swapped = grid.take(
        LINE, {"edited_rows": {0: {"Current location": "4"}, 1: {"Current location": "1"}}}
    )
    assert ([one.current for one in swapped.project.stations[:2]], swapped.held) == (
        [("4",), ("1",)],
        None,
    )


def test_a_row_that_cannot_be_deleted_comes_back_with_the_reason():
    grid = EditedGrid(LINE, "Stations", None)
    outcome = grid.take(LINE, {"deleted_rows": [0]})
    assert (outcome.project, outcome.held, grid.shows(LINE, None)) == (LINE, None, False)
    assert "is in use" in outcome.refusals[0]


def test_a_wish_is_picked_cell_by_cell():
    grid = EditedGrid(LINE, "Closeness", None)
    assert grid.take(LINE, {"added_rows": [{"From": "C", "To": "A"}]}).held
    outcome = grid.take(LINE, {"added_rows": [{"From": "C", "To": "A", "Rating": "X"}]})
    assert (outcome.project.wishes, grid.shows(outcome.project, None)) == (
        (Wish("C", "A", "X"),),
        True,
    )


def test_an_edit_in_an_outdated_grid_keeps_what_another_tab_has_changed():
    mine, theirs = EditedGrid(LINE, "Programs", None), EditedGrid(LINE, "Programs", None)
    project = theirs.take(LINE, {"edited_rows": {1: {"Members": 1}}}).project
    assert counts(mine.take(project, {"edited_rows": {0: {"Members": 2}}}).project) == {
        "P": 2,
        "Q": 1,
    }


@pytest.mark.parametrize(
    "file", ["factory.xlsx", "gym-in-rows.xlsx", "storage-yard.xlsx", "three-floor-hospital.xlsx"]
)
def test_an_edit_changes_its_own_cell_alone(file):
    project = qapcore.read(SAMPLE_FOLDER / file)
    edited = (
        EditedGrid(project, "Stations", None)
        .take(project, {"edited_rows": {0: {"Move cost": 77}}})
        .project
    )
    assert (edited.stations[0].move_cost, edited.stations[1:]) == (77, project.stations[1:])


def test_a_held_edit_is_shown_after_another_page_and_a_restart_until_it_is_discarded(app):
    work = app.press("Gym").go("data", "Programs").work
    work.edit_table(
        work.grids["Programs-0"], {"edited_rows": {0: {"Sequence": "Nowhere"}, 1: {"Members": 5}}}
    )
    assert "Edits to Programs are not applied" in app.go("floor").text
    restart()
    app = app.refreshed().go("data", "Programs")
    assert app.work.grids["Programs-0"].frame["Sequence"][0] == "Nowhere"
    assert '"Nowhere" is not in the Stations table' in app.text
    assert "not applied" not in app.press("Discard").text
    assert app.work.project.programs[1].members == 5


def test_deleting_a_row_of_machines_asks_first(app):
    work = app.press("Gym with real sizes").go("floor").work
    before = work.project
    work.edit_table(work.grids["Rows-0"], {"deleted_rows": [0]})
    assert "place is lost" in app.run().text
    assert app.press("Leave it as it is").work.project is before
    assert len(work.grids["Rows-0"].frame) == len(before.space.rows)


def test_a_renamed_program_keeps_the_visits_of_its_members():
    project = read(
        {
            "p.csv": "Program,Members,Visits per week,Sequence\n"
            "Legs,140,2,Bike > Mat\nArms,10,3,Mat > Bike"
        }
    )
    edits = {
        "edited_rows": {0: {"Program": "Lower body", "Sequence": "Mat > Bike > Mat"}},
        "deleted_rows": [1],
    }
    assert EditedGrid(project, "Programs", None).take(project, edits).project.visit_rates == {
        "Lower body": 2
    }
