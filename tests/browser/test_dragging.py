"""Drag and drop on the plan, by pointer and by keyboard."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.test_journeys import set_up_the_factory


def by_hand(person, sample=None):
    if sample:
        person.press(sample)
    person.go("What-if")
    person.click("Drag and drop")
    return person.page.locator(".score")


@pytest.mark.parametrize(
    ("sample", "station", "to"),
    [
        ("Gym", "BEP", "VB"),
        ("Storage yard", "Wire", "E6, East, capacity"),
        ("Gym with real sizes", "Leg curl", "Dip tower"),
    ],
)
def test_the_score_shows_during_a_drag_and_is_what_the_drop_does(person, sample, station, to):
    score = by_hand(person, sample)
    person.carry(station, to)
    person.settle()
    figure, way = re.fullmatch(r"(.+) (more|less)", score.inner_text()).groups()
    person.drop()
    person.sees(f"The last change {'added' if way == 'more' else 'saved'} {figure}.")
    person.press("Undo")
    person.sees("Nothing moves")


def test_a_location_that_is_too_full_shows_before_the_drop_which_is_refused(person):
    person.press("Three-floor hospital")
    person.press("Find a better layout")
    score = by_hand(person)
    person.carry("ICU 1", "R 5")
    expect(score).to_contain_text("is overfilled")
    person.drop()
    person.sees("Not done.")


def test_a_block_is_dragged_reshaped_and_kept(person):
    set_up_the_factory(person)
    score = by_hand(person)
    metre = (person.middle_of("Saw")[0] - person.middle_of("Steel store")[0]) / 45
    # Packing is 8 m nearer to Dispatch. Its one other partner, Inspection, is at X = 41.
    person.carry("Packing", (8 * metre, 0))
    expect(score).to_contain_text("km per year less")
    person.drop()
    person.carry("Packing", (4 * metre, 0))
    expect(score).to_contain_text('"Paint shop" and "Packing" overlap')
    person.page.keyboard.press("Escape")
    person.drop()
    person.page.locator("[data-handle]").hover()
    person.page.mouse.down()
    person.page.mouse.move(*person.middle_of("Packing"))
    person.drop()
    person.sees("overlap")
    person.press("Undo")
    person.press("Keep this as the new layout")
    person.go("Results")
    person.sees("with 1 of 12 stations moved")


def test_by_keyboard_a_station_is_moved_pinned_and_the_rest_improved(person):
    def press(*keys):
        for key in keys:
            person.page.keyboard.press(key)
            person.settle()

    score = by_hand(person, "Gym")
    person.page.get_by_role("application").focus()
    press("ArrowRight", "Enter", "ArrowRight")
    expect(score).to_contain_text("km per day")
    press("Enter")
    person.sees("with 2 of 19 stations moved")
    press("Control+z")
    person.sees("Nothing moves")
    press("Enter", "ArrowRight", "Enter", "p", "Enter", "ArrowRight")
    expect(score).to_contain_text('"BEP is fixed" is broken')
    press("Escape")
    pinned_at = person.middle_of("BEP")
    person.press("Improve the rest around my pins")
    person.sees(re.compile(r"km less each day \(5\d"))
    assert person.middle_of("BEP") == pytest.approx(pinned_at, abs=3)
