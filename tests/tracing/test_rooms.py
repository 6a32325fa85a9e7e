"""The named places of a drawing."""

import numpy as np
import pytest

from tests.drafting import Draft, clinic, uses

ALL = dict.fromkeys(("Exam", "Lab", "X-ray"), "location")


def areas(found):
    return {place.name: round(place.area, 1) for place in found.places}


def test_an_outline_with_a_text_is_a_location():
    found = clinic(at=(3_500_000, 5_900_000)).box(1, 6, 3, 7, "A-FURN").traced()
    assert (areas(found), found.warnings) == (dict.fromkeys(ALL, 36), ())
    assert found.floor.marks == tuple(ALL)


@pytest.mark.parametrize(
    "size", ["36.0 m²", "36,0 m2", "387 SF", "A = 36.00", "19'-8\" x 19'-8\"", "+0.00", "600 x 600"]
)
def test_a_size_is_no_name(size):
    assert uses(clinic().text(size, 2, 7, height=0.5).traced()) == ALL


def test_the_shell_a_title_block_a_tag_and_a_desk_are_no_rooms():
    draft = clinic().text("Fire exit", 9, 1, "Notes").room("Drawn by", 0, -6, 9, -4, "Sheet")
    draft.room("Desk", 1, 6, 3, 7, "A-FURN").box(8.8, 4.8, 10, 5.5, "Pen 2").room(
        "Storey", 0, 0, 18, 8
    )
    found = draft.traced()
    assert (uses(found), found.floor.marks) == (ALL | {"Desk": "not used"}, tuple(ALL))
    assert np.array_equal(found.floor.cells, clinic().traced().floor.cells)
    assert '"Desk"' in found.warnings[0]
    assert "Desk" in draft.traced(switched=frozenset({"Desk"})).floor.marks


@pytest.mark.parametrize("outlines", [True, False])
@pytest.mark.parametrize("layer", ["A-AREA-IDEN", "Pen 2"])
def test_a_frame_around_a_name_is_not_its_room(outlines, layer):
    draft = clinic(outlines=outlines)
    for left in (0, 6, 12):
        draft.box(left + 2.4, 4.5, left + 4.8, 5.6, layer)
    assert areas(draft.traced()) == pytest.approx(dict.fromkeys(ALL, 36), rel=0.04)


def test_machines_on_an_open_floor_are_locations():
    draft = Draft().box(0, 0, 20, 10).room("Gym floor", 0, 0, 20, 10, "Outlines")
    for at, name in enumerate(("Bike", "Rower")):
        draft.box(2 + 4 * at, 1, 4 + 4 * at, 2, "Equipment").text(name, 2.5 + 4 * at, 1.3, "Text")
    assert uses(draft.traced()) == {"Gym floor": "way", "Bike": "location", "Rower": "location"}


def test_rooms_of_one_name_are_told_apart():
    draft = Draft().box(0, 0, 20, 10)
    for at in range(4):
        draft.room("Office", 1 + 4 * at, 1, 4 + 4 * at, 5)
    draft.text("1.01", 2, 2).text("1.02", 6, 2)
    assert list(areas(draft.traced())) == ["Office 1.01", "Office 1.02", "Office", "Office (2)"]


def test_a_name_of_two_lines_is_one():
    assert "Exam and care" in areas(clinic().text("and care", 3, 4.5).traced())


@pytest.mark.parametrize("doors", ["A-DOOR", None])
def test_names_without_outlines_get_the_rooms_that_the_walls_make(doors):
    found = clinic(outlines=False, doors=doors).box(0, 0, 18, 8, "Footprint").traced()
    # Each side may be off by half a cell.
    assert areas(found) == pytest.approx(dict.fromkeys(ALL, 36), abs=24 * 0.051)
    assert "approximate" in found.warnings[0]


def test_one_space_with_many_names_is_none_of_them():
    draft = clinic(outlines=False).text("Waiting", 1, 3, "Text").text("Play", 1, 7, "Text")
    assert list(uses(draft.traced()).values()).count("way") == 1


def test_a_corner_of_the_yard_is_not_shut_in():
    assert (
        not Draft()
        .outline((0, 0), (30, 0), (30, 20), (20, 8), (10, 20), (0, 20))
        .traced()
        .shut_in.any()
    )


def test_a_corridor_is_walked_through_unless_the_user_switches_it():
    draft = clinic().room("Corridor", 0, 0, 18, 2)
    assert uses(draft.traced()) == ALL | {"Corridor": "way"}
    assert draft.traced(switched=frozenset({"Corridor", "Lab"})).floor.marks == (
        "Exam",
        "X-ray",
        "Corridor",
    )
    assert draft.traced(has_rooms=False).floor.marks == ()


def test_a_room_without_a_door_is_marked_and_not_used():
    found = clinic(doors=None).line((8.5, 2), (9.5, 2)).traced()
    assert uses(found) == ALL | {"Lab": "unreachable"}
    assert 'no door leads to "Lab"' in found.warnings[0]
    assert found.shut_in.sum() * found.survey.cell**2 == pytest.approx(36, rel=0.06)
