from dataclasses import replace

import pytest

import qapcore
from qapcore.geometry import Location
from qapcore.project import Rule, RuleKind, Station, with_tables
from qapcore.project.project import with_settings
from qapcore.spaces import build
from tests.spaces.hall.making import at, hall

SAW, OVEN = Station("Saw", area=30.0), Station("Oven", width=4.0, depth=2.0)
ROUTE = [(1, ["Saw", "Oven"])]


@pytest.mark.parametrize(
    ("stations", "words"),
    [
        (
            [replace(SAW, area=55.0), OVEN],
            ["63 m²", "10 × 6 m has 60 m²", "3 m² too little", '"Saw" (55 m²)', '"Oven"'],
        ),
        ([SAW, OVEN, at("Aisle", 0, 0, 10, 3, fixed=True)], ["68 m²", '"Aisle" (30 m²)']),
        (
            [SAW, OVEN, at("Pillar", 9.5, 1, 1, 1, fixed=True)],
            ['"Pillar" reaches 0.5 m outside the hall'],
        ),
        ([SAW, OVEN, at("Door", -2, 1)], ['"Door" reaches 2 m outside the hall']),
        (
            [SAW, OVEN, at("A", 0, 0, 2, 2, fixed=True), at("B", 1.5, 0, 2, 2, fixed=True)],
            ['"A" and "B" overlap by 0.5 m'],
        ),
        ([SAW, replace(OVEN, width=11.0)], ['"Oven" (11 × 2 m) fits nowhere in the hall']),
        (
            [SAW, OVEN, at("Aisle", 0, 2.5, 10, 1, fixed=True)],
            ['"Saw" (30 m²', "between the fixed blocks"],
        ),
        ([Station("Saw"), OVEN], ['no size is given for "Saw"']),
        ([SAW, replace(OVEN, depth=None)], ['"Oven" needs both a Width and a Depth']),
        ([replace(SAW, min_side=6.0), OVEN], ['"Saw" is too small for a Min side of 6']),
        (
            [at("Saw", 0, 0, area=30.0, fixed=True), OVEN],
            ['"Saw" is fixed, so it needs X, Y, Width and Depth'],
        ),
        ([SAW, at("Oven", 0, 0, count=2)], ["a door has one X and Y", '"Oven"']),
    ],
)
def test_what_cannot_be_is_named(stations, words):
    with pytest.raises(qapcore.InputError) as raised:
        qapcore.solve(hall(10, 6, stations, ROUTE))
    assert [word for word in words if word not in str(raised.value)] == []


def test_half_a_hall_is_none():
    with pytest.raises(qapcore.InputError, match="Give Hall width and Hall depth"):
        build(hall(10, None, [SAW, OVEN], ROUTE))


def test_another_model_does_not_take_the_corners_for_locations():
    with pytest.raises(qapcore.InputError, match='the Model "single" has no open hall'):
        build(with_settings(hall(10, 6, [SAW, at("Oven", 0, 0, 4, 2)], ROUTE), model="single"))


@pytest.mark.parametrize(
    ("rule", "moves", "words"),
    [
        (
            Rule(RuleKind.ONLY_AT, "Saw", ("X 0 to 3 and Y 0 to 6",)),
            None,
            "does not fit where the rule",
        ),
        (Rule(RuleKind.APART, "Saw", ("Oven",), 9.0), 0, "is broken by stations that may not move"),
        (Rule(RuleKind.ONLY_AT, "Saw", ("Bay",)), None, '"Bay", so it needs X, Y, Width and Depth'),
    ],
)
def test_rules_that_cannot_hold_are_named(rule, moves, words):
    project = hall(
        10,
        6,
        [at("Saw", 0, 0, 5, 6, area=30.0), at("Oven", 6, 0, 4, 2)],
        ROUTE,
        [rule],
        max_moves=moves,
    )
    project = with_tables(
        replace(project, stations=(SAW, OVEN) if moves is None else project.stations),
        locations=(Location("Bay"),),
    )
    with pytest.raises(qapcore.InputError, match=words):
        qapcore.solve(project)


def test_today_may_overlap_and_be_out_of_shape_and_says_so():
    result = qapcore.solve(
        hall(10, 6, [at("Saw", 0, 0, 10, 2, area=30.0), at("Oven", 6, 1, 4, 2)], ROUTE),
        iterations=9000,
    )
    assert result.current_cost == 4
    assert result.warnings == (
        '"Saw" needs 30 m², and has 20 m². It may stay as it is today.',
        'In the current layout: "Saw" and "Oven" overlap by 1 m.',
    )
    assert not result.problem.violations(result.places)


def test_what_lies_on_an_aisle_today_uses_up_a_move():
    stations = [
        at("Saw", 0, 0, 5, 6, area=30.0),
        at("Oven", 6, 0, 4, 2),
        at("Aisle", 9, 0, 1, 6, fixed=True),
    ]
    with pytest.raises(qapcore.InfeasibleError, match='"Oven" cannot stay'):
        qapcore.solve(hall(10, 6, stations, ROUTE), max_moves=0)
    result = qapcore.solve(hall(10, 6, stations, ROUTE), max_moves=1, iterations=9000)
    assert (result.problem.moved(result.places), result.cost) == ([1], pytest.approx(3.5))


def test_what_does_not_count_in_a_hall_is_named():
    stations = [
        replace(SAW, width=5.0, depth=6.0, clearance=1.0),
        replace(OVEN, max_aspect=2.0, current=("L1",)),
    ]
    said = " ".join(
        build(with_tables(hall(10, 6, stations, ROUTE), locations=(Location("L1"),))).warnings
    )
    unused = [
        'Width and Depth of "Saw"',
        'Clearance of "Saw"',
        'Min side of "Oven"',
        'Current location of "Oven"',
        '"L1"',
    ]
    assert [words for words in unused if words not in said] == []


def test_rounded_sides_are_no_fault_but_a_fixed_block_of_another_area_is():
    stations = [at("Saw", 0, 0, 5.5, 5.5, area=30.0), at("Oven", 6, 0, 4, 2, area=12.0, fixed=True)]
    assert build(hall(10, 6, stations, ROUTE)).warnings == (
        '"Oven" needs 12 m², and has 8 m². It may stay as it is today.',
    )


def test_a_full_hall_that_nothing_packs_says_how_full_it_is():
    squares = [Station(name, width=4.3, depth=4.3) for name in "ABC"]
    with pytest.raises(qapcore.NoLayoutFoundError, match="The hall is 92% full"):
        qapcore.solve(hall(10, 6, squares, [(1, "ABC")]), iterations=3000)


def test_a_forgotten_size_or_fixed_and_a_budget_without_a_layout_are_pointed_out():
    door, pillar = build(
        hall(10, 6, [at("Saw", 3, 3), at("Oven", 6, 0, 4, 2), at("Pillar", 1, 1, 1, 1)], ROUTE)
    ).warnings
    assert ('"Saw" counts as a door' in door, 'Nothing goes to "Pillar"' in pillar) == (True, True)
    assert (
        "Max moves is not used" in build(hall(10, 6, [SAW, OVEN], ROUTE, max_moves=1)).warnings[0]
    )


def test_a_part_that_is_too_small_is_named_although_the_station_has_a_place_today():
    rule = Rule(RuleKind.ONLY_AT, "Saw", ("X 0 to 5 and Y 0 to 5",))
    with pytest.raises(qapcore.InfeasibleError, match="does not fit where the rule"):
        qapcore.solve(hall(10, 6, [at("Saw", 0, 0, 5, 6, area=30.0), OVEN], ROUTE, [rule]))
