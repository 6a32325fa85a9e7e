"""A factory engineer's own workbook, with the hall entered on the page."""

import pytest

import qapcore
from qapcore.analysis import case
from tests import open_halls
from tests.browser.test_journeys import set_up_the_factory


def test_a_factory_goes_from_its_workbook_to_three_layouts(person, tmp_path):
    set_up_the_factory(person)
    person.press("Find a better layout")
    person.sees("Travel goes from 1,030 to")
    person.press("Exact figures")
    person.sees("Travel goes from 1,026,545 to")
    person.page.keyboard.press("Escape")
    person.press("None")
    assert {"Dispatch", "Hall 60 × 40 m"} <= set(person.names_on())
    assert "Paint shop 15 × 18 m" in " ".join(person.names_on())

    saved = qapcore.read(person.download("Save", tmp_path))
    result = case(saved, "").result
    boxes = open_halls.boxes_of(result.footprints)
    assert open_halls.faults_in(saved, boxes) == []
    assert [boxes[name] for name in ("Aisle", "Goods in", "Dispatch", "Paint shop")] == [
        [box] for box in ((0, 18, 60, 22), (0, 20, 0, 20), (60, 20, 60, 20), (45, 22, 60, 40))
    ]
    assert open_halls.walking_in(saved, boxes) == pytest.approx(result.cost)
    assert result.cost < 0.42 * 1_026_545

    person.click("Other good layouts")
    person.press("Use the second")
    assert (
        case(qapcore.read(person.download("Save", tmp_path)), "").result.places == result.others[1]
    )


def test_the_first_wish_is_picked_in_an_empty_table(person):
    person.press("Factory")
    person.go("What-if")
    person.click("Wishes")
    grid = person.page.get_by_test_id("data-grid-canvas").first
    for across, choice in ((70, "Board store"), (230, "Drying"), (390, "A")):
        options = person.page.get_by_role("option", name=choice, exact=True)
        for _ in range(3):
            if not options.count():
                grid.click(position={"x": across, "y": 50}, force=True)
                person.settle()
        options.click()
        person.settle()
        assert "Not applied yet" not in person.text
    person.press("Optimise with these wishes")
    person.sees("of 1 wish is met")
