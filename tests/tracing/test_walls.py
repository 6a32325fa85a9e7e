"""Which lines are walls, how large they are, and where their doors are."""

import numpy as np
import pytest

from qapcore import InputError
from qapcore.geometry.traced.lines import lengths
from qapcore.reading.drawings.kinds import sketch_of
from qapcore.tracing.choices import Choices
from qapcore.tracing.walls import walls_of
from tests.drafting import PER_METRE, Draft, clinic, workshop

# The shell, three sides, and the corridor's wall without its doors.
WHOLE = 52 + 18 + 15
NAMES = {"mm": "millimetres", "cm": "centimetres", "m": "metres", "in": "inches", "ft": "feet"}


def walls(draft, **choices):
    return walls_of(sketch_of("plan.dxf", draft.data), Choices(**choices))


def size(found):
    return tuple((found.box[2:] - found.box[:2]).round(2).tolist())


@pytest.mark.parametrize("stated", [*PER_METRE, None])
@pytest.mark.parametrize("unit", PER_METRE)
def test_the_doors_tell_the_unit_whatever_is_stated(unit, stated):
    found = walls(clinic(unit, stated))
    assert (found.unit, size(found)) == (unit, (18, 8))
    assert [f"likely {NAMES[unit]}" in text for text in found.warnings] == [True] * (stated != unit)


@pytest.mark.parametrize("unit", ["cm", "m", "in", "ft"])
def test_without_doors_the_gaps_tell_it(unit):
    assert walls(clinic(unit, "mm", doors=None)).unit == unit


@pytest.mark.parametrize("unit", PER_METRE)
@pytest.mark.parametrize("side", [6, 40, 400])
def test_a_bare_hall_of_any_plausible_size_keeps_its_unit(unit, side):
    found = walls(Draft(unit).box(0, 0, side, side / 2))
    assert (found.unit, found.warnings) == (unit, ())


def test_small_letters_and_hairline_gaps_do_not_overrule_a_plausible_unit():
    draft = Draft().box(0, 0, 20, 10).text("A", 1, 1, height=0.0025).text("B", 5, 1, height=0.0025)
    assert walls(draft).warnings == ()
    for at in range(8):
        draft.line((2 * at, 5), (2 * at + 1.93, 5))
    assert walls(draft).unit == "mm"


def test_handles_do_not_count_as_doors():
    draft = clinic()
    for at in range(20):
        draft.space.add_arc((at * 100, 0), 8, 0, 90, dxfattribs={"layer": "A-DOOR"})
    assert walls(draft).warnings == ()


def test_a_unit_that_is_told_holds_but_is_doubted():
    found = walls(clinic(), unit="in")
    assert size(found) == (457.2, 203.2)
    assert "likely millimetres" in found.warnings[0]


@pytest.mark.parametrize("unbroken", [False, True])
@pytest.mark.parametrize("layer", ["A-DOOR", "A-WALL", "Doors and windows", "Pen 3"])
def test_doors_are_open_on_any_layer_and_over_an_unbroken_wall(layer, unbroken):
    found = walls(clinic(doors=layer, unbroken=unbroken))
    assert lengths(found.lines).sum() == pytest.approx(WHOLE, abs=0.1)
    assert found.doorways.mean(axis=1).round(2).tolist() == [[3, 2], [9, 2], [15, 2]]
    assert ["at 3 doors" in text for text in found.warnings] == [True] * unbroken


def test_a_leaf_that_lies_against_a_wall_opens_no_hole_in_it():
    draft = (
        Draft()
        .box(0, 0, 10, 8)
        .line((5, 0), (5, 8))
        .line((5, 4), (5.1, 4))
        .line((6.1, 4), (10, 4))
        .door(5.1, 4)
    )
    assert lengths(walls(draft).lines).sum() == pytest.approx(36 + 8 + 4)


def test_a_door_that_is_only_a_line_opens_the_wall_under_it():
    draft = Draft().box(0, 0, 10, 8).line((5, 0), (5, 8)).line((5, 3), (5, 4), layer="Doors")
    assert lengths(walls(draft).lines).sum() == pytest.approx(36 + 7, abs=0.05)


def test_a_round_corner_is_no_door():
    draft = Draft("m").line((1, 0), (9, 0), (9, 6), (0, 6), (0, 1))
    draft.space.add_arc((1, 1), 1, 180, 270, dxfattribs={"layer": "A-WALL"})
    assert lengths(walls(draft).lines).sum() == pytest.approx(28 + np.pi / 2, abs=0.01)


def test_a_block_is_what_its_name_says_on_any_layer():
    draft = clinic(doors=None)
    for name, x, layer in (("Door 900", 2500, "A-WALL"), ("Window 1000", 8500, "0")):
        draft.document.blocks.new(name).add_line((0, 0), (1000, 0))
        draft.space.add_blockref(name, (x, 2000), dxfattribs={"layer": layer})
    assert lengths(walls(draft).lines).sum() == pytest.approx(WHOLE + 1)


def test_windows_are_in_the_way_unless_they_are_ignored():
    draft = clinic(doors=None).line((2.5, 2), (3.5, 2), layer="A-GLAZ")
    assert lengths(walls(draft, walls=("a-wall",)).lines).sum() == pytest.approx(WHOLE + 1)
    assert lengths(walls(draft, ignored=("A-GLAZ",)).lines).sum() == pytest.approx(WHOLE)


def test_a_layer_that_is_switched_off_counts_only_if_it_is_named():
    draft = clinic().box(0, 0, 25, 8, "Old walls")
    draft.document.layers.add("Old walls").freeze()
    assert (size(walls(draft)), size(walls(draft, walls=("Old walls",)))) == ((18, 8), (25, 8))


def test_walls_are_guessed_with_a_warning_where_only_columns_are_named():
    found = walls(
        Draft().box(0, 0, 20, 10, "Pen 8").box(3, 3, 5, 4, "Pen 1").box(9, 5, 9.4, 5.4, "Columns")
    )
    assert size(found) == (20, 10)
    assert '"Pen 8"' in found.warnings[0]
    with pytest.raises(InputError, match=r'no.* layer "A-WAL". Did you mean "A-WALL"'):
        walls(clinic(), walls=("A-WAL",))


def test_doors_in_no_wall_name_the_layer_that_was_missed():
    draft = clinic()
    for line in draft.space.query('LINE[layer=="A-WALL"]'):
        line.dxf.layer = "A-GYP BD"
    (warning,) = walls(draft).warnings
    assert warning.startswith("3 doors stand in no wall")
    assert warning.endswith("--layer A-WALL --layer 'A-GYP BD'")
    assert walls(draft, walls=("A-WALL", "A-GYP BD")).warnings == ()


def test_a_line_far_from_all_others_is_left_out():
    found = walls(clinic().line((9000, 9000), (9001, 9000)))
    assert (size(found), found.unit) == ((18, 8), "mm")
    assert "1 line" in found.warnings[0]


def test_a_plain_shell_is_not_astray_beside_a_corner_full_of_curves():
    draft = Draft("m").box(0, 0, 120, 60).line((0, 0), (-9000, -7000))
    for at in range(9):
        draft.space.add_circle((2 + at, 3), 0.2, dxfattribs={"layer": "A-WALL"})
    assert size(walls(draft)) == (120, 60)


def test_a_sheet_of_two_plans_says_how_to_crop_it():
    draft = clinic().box(30, 0, 42, 9)
    assert "--crop=-500,-500,18500,8500 or --crop=29500,-500,42500,9500" in walls(draft).warnings[0]
    second = walls(draft, crop=(25_000, -9000, 60_000, 20_000))
    assert (size(second), second.warnings) == ((12, 9), ())
    with pytest.raises(InputError, match="no walls in the part"):
        walls(draft, crop=(20_000, 0, 28_000, 5000))


def test_a_part_of_a_hall_keeps_the_size_of_its_crop():
    assert size(walls(workshop(), crop=(5000, 2000, 25_000, 14_000))) == (20, 12)
