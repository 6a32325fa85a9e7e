"""A factory engineer's own workbook, with the hall entered on the page."""

import pytest

import qapcore
from qapcore.analysis import case
from tests import open_halls
from tests.places import DATA


def on_the_canvas(x, y):
    """The hall of 60 × 40 m has a margin of an eighteenth of its width."""
    return (x + 10 / 3) / (60 + 20 / 3), (40 - y + 10 / 3) / (40 + 20 / 3)


def set_up_the_hall(person):
    person.upload(DATA / "factory.xlsx")
    person.fill("Hall, left to right (m)", 60, enter=False)
    person.fill("Hall, bottom to top (m)", 40, enter=False)
    person.press("Make this hall")
    person.mark(on_the_canvas(0, 20))
    person.mark(on_the_canvas(60, 20))
    person.mark(on_the_canvas(-1, 18), on_the_canvas(61, 22))
    person.choose("What cannot move?", "Paint shop")


def test_a_factory_goes_from_its_workbook_to_three_layouts(person, tmp_path):
    set_up_the_hall(person)
    person.press("Find a better layout")
    person.sees("Walking goes from 1,026,545 to")
    plan = person.page.locator(".js-plotly-plot").nth(1)
    assert {"Paint shop15 × 18 m", "Dispatch", "Hall 60 × 40 m"} <= set(plan.locator("text").all_text_contents())

    saved = qapcore.read(person.download("Save", tmp_path))
    result = case(saved, "").result
    boxes = open_halls.boxes_of(result.footprints)
    assert open_halls.faults_in(saved, boxes) == []
    assert [boxes[name] for name in ("Aisle", "Goods in", "Dispatch", "Paint shop")] == [
        [box] for box in ((0, 18, 60, 22), (0, 20, 0, 20), (60, 20, 60, 20), (45, 22, 60, 40))
    ]
    assert open_halls.walking_in(saved, boxes) == pytest.approx(result.cost)
    assert result.cost < 0.42 * 1_026_545

    person.press("Use the second")
    assert case(qapcore.read(person.download("Save", tmp_path)), "").result.places == result.others[1]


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


def test_a_block_is_dragged_by_hand_and_the_score_follows(person):
    set_up_the_hall(person)
    person.go("What-if")
    person.click("Try it by hand")
    person.mark(on_the_canvas(32, 28), on_the_canvas(40, 28))
    # Packing is 8 m nearer to Dispatch. Its one other partner, Inspection, is at X = 41.
    person.sees("The last change saved")
    person.mark(on_the_canvas(40, 28), on_the_canvas(48, 28))
    person.sees('"Paint shop" and "Packing" overlap')
    person.press("Undo")
    person.press("Keep this as the new layout")
    person.go("Results")
    person.sees("with 1 of 12 stations moved")
