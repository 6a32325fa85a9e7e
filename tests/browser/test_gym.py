"""A gym manager's own workbook, with the room entered on the page."""

import itertools
import re

import pytest

import qapcore
from qapcore.analysis import case
from qapcore.geometry import Row
from tests import halls
from tests.browser.test_journeys import set_up_the_gym


def test_a_gym_goes_from_its_workbook_to_a_plan_to_scale(person, tmp_path):
    set_up_the_gym(person)
    person.choose("What must stay in its row?", "Treadmill")
    person.press("Find a better layout")
    person.sees("Members would walk")
    assert {"Treadmill ×6", "Window wall", "Entrance", "2 m"} <= set(person.names_on())

    saved = qapcore.read(person.download("Save", tmp_path))
    assert saved.space.rows == (
        Row("Back wall", 0, 0, 20, 2.4, "north"),
        Row("Window wall", 0, 10.8, 20, 2.2, "south"),
        Row("Island south", 4, 4.4, 12, 1.8, "south"),
        Row("Island north", 4, 6.2, 12, 2, "north"),
    )
    result = case(saved, "").result
    copies = list(halls.boxes_of(saved, result.footprints))
    assert not any(halls.clash(saved, *pair) for pair in itertools.combinations(copies, 2))
    starts = sorted(box["x0"] for box in result.footprints["Treadmill"])
    assert (result.layout["Treadmill"], starts[-1] - starts[0]) == (
        ["Window wall"] * 6,
        pytest.approx(5 * 1.3),
    )
    assert result.cost < 0.75 * result.current_cost


def test_rows_are_dragged_and_their_faults_shown(person):
    person.press("Gym with real sizes")
    person.go("Floor")
    person.mark((0.5, 0.56), (0.5, 0.505))
    person.sees('the rows "Island south" and "Island north" overlap by')
    person.press("Undo")
    person.mark((0.935, 0.85), (0.3, 0.85))
    person.sees("too short")


def test_the_overloaded_machine_is_found_and_one_more_gets_a_place(person, tmp_path):
    set_up_the_gym(person)
    person.go("Waiting")
    person.fill("Hours of rush", 2)
    person.fill("Arrivals an hour", 26)
    person.sees("Seated row is overloaded: it is asked for 120% of what it can do")
    bars = person.page.locator(".js-plotly-plot .bartext").all_text_contents()
    assert bars[:2] == ["120%", "84.8%"]
    person.click("On the plan")
    assert re.search(r"Squat rack 1[34](\.\d)? min", " ".join(person.names_on()))

    person.click("What to buy")
    person.sees("One more Seated row saves most")
    ranked = person.page.locator("table[role=grid]").last.locator("tbody tr td:first-child")
    assert ranked.all_text_contents()[:3] == ["Seated row", "Squat rack", "Ab bench"]
    person.click("For its price")
    assert ranked.all_text_contents()[:2] == ["Seated row", "Ab bench"]
    person.press("Try it")
    person.sees("The layout found for it has a new Seated row at ")
    saved = qapcore.read(person.download("Save", tmp_path))
    assert len(case(saved, "One more Seated row").result.footprints["Seated row"]) == 2

    person.click("How busy")
    person.type_in_grid(6, 2, -3)
    person.sees('Minutes of "Dumbbell rack": -3 is negative')
    person.type_in_grid(6, 2, 30)
    person.sees("Dumbbell rack is overloaded")
