import csv
import itertools
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import qapcore
from qapcore.project import Rule, RuleKind, Station
from qapcore.spaces import build
from qapcore.spaces.hall.search.alternatives import difference
from tests import open_halls
from tests.places import SAMPLE_FOLDER
from tests.spaces.hall.making import at, hall, random_hall


def checked(project, **options):
    result = qapcore.solve(project, **{"iterations": 30_000, "threads": 2} | options)
    for one in (result, *result.alternatives):
        boxes = open_halls.boxes_of(one.footprints)
        assert open_halls.faults_in(project, boxes) == []
        assert one.cost == pytest.approx(open_halls.walking_in(project, boxes), rel=1e-9)
        assert one.moves in (None, open_halls.moves_in(project, boxes))
        assert one.lower_bound <= result.cost <= one.cost * (1 + 1e-12)
    return result


@pytest.mark.slow
@given(st.integers(0, 10**6))
def test_every_layout_holds_and_is_no_worse_than_today(seed):
    result = checked(random_hall(seed), seed=seed)
    assert result.cost <= result.current_cost
    assert set(map(tuple, result.layout.values())) <= {("Hall",), ("Hall", "Hall")}


@pytest.mark.slow(quick_cases=2)
@pytest.mark.parametrize("seed", range(40))
def test_a_layout_is_found_where_one_exists(seed):
    assert (
        checked(
            random_hall(seed, count=2 + seed % 7, placed=False), iterations=300_000
        ).current_cost
        is None
    )


@pytest.mark.slow(quick_cases=2)
@pytest.mark.parametrize("seed", range(40))
def test_no_layout_on_a_grid_is_better(seed):
    project = random_hall(seed, count=3, size=(5, 4))
    result, least = checked(project, iterations=100_000), open_halls.least_walking(project)
    assert result.cost <= least + 1e-6
    assert not result.proven_optimal or result.cost == pytest.approx(least)


def test_spare_floor_is_left_at_the_edges():
    """Two blocks of 3 m² may be 1 m thin, so their centres are 1 m apart at best, in any hall."""
    result = checked(hall(100, 80, [Station("A", area=3.0), Station("B", area=3.0)], [(1, "AB")]))
    assert (result.cost, result.lower_bound) == pytest.approx((1, 1), rel=1e-5)


def test_rigid_blocks_turn_into_a_pinwheel_that_no_slicing_tree_holds():
    arms = [Station(name, width=3.0, depth=2.0) for name in "ABCD"]
    checked(hall(5, 5, [*arms, at("Pillar", 2, 2, 1, 1, fixed=True)], [(1, "ABCDA")]))


def test_a_rule_that_holds_in_one_place_only_is_met():
    rule = Rule(RuleKind.CLEAR_OF, "A", ("B",), 6.0)
    result = checked(
        hall(10, 2, [Station(name, width=2.0, depth=2.0) for name in "AB"], [(1, "AB")], [rule])
    )
    assert result.cost == pytest.approx(8)


def test_what_gains_nothing_stays_where_it_is():
    stations = [
        at("A", 0, 0, 2, 2),
        at("B", 18, 0, 2, 2),
        at("Idle", 8.3, 6.1, 3, 3, area=9.0),
        at("Door", 0, 1),
    ]
    result = checked(hall(20, 10, stations, [(1, ["Door", "A", "B"])]))
    assert (result.moves, result.cost) == (1, pytest.approx(3))


def test_only_a_layout_without_any_choice_is_proven():
    project = qapcore.read(SAMPLE_FOLDER / "factory.xlsx")
    assert [
        qapcore.solve(project, max_moves=moves, iterations=5000).proven_optimal for moves in (0, 1)
    ] == [
        True,
        False,
    ]


def test_a_seed_repeats():
    project = qapcore.read(SAMPLE_FOLDER / "factory.xlsx")
    first, second = (qapcore.solve(project, iterations=60_000, threads=2, seed=3) for _ in range(2))
    assert (first.places, first.others) == (second.places, second.others)


@pytest.mark.slow
def test_three_layouts_differ_in_who_is_beside_whom():
    project = qapcore.read(SAMPLE_FOLDER / "factory.xlsx")
    result = checked(project, iterations=1_500_000)

    def neighbours(one):
        pairs = itertools.combinations(open_halls.boxes_of(one.footprints).items(), 2)
        return {
            (a, b)
            for (a, own), (b, other) in pairs
            if open_halls.gap_between(own[0], other[0]) < 0.5
        }

    found = list(map(neighbours, (result, *result.alternatives)))
    assert len(found) == 3
    assert all(
        len(one & other) < 0.8 * len(one | other) for one, other in itertools.combinations(found, 2)
    )


def test_a_mirror_image_is_no_other_layout():
    problem = build(hall(9, 3, [Station(name, area=9.0) for name in "ABC"], [(1, "ABC")]))
    row = tuple((3.0 * number, 0.0, 3.0, 3.0) for number in range(3))
    assert (
        difference(problem, row, row[::-1]),
        difference(problem, row, (row[1], row[0], row[2])),
    ) == (0, 0.5)


def test_nearest_copies_each_go_to_their_own_users():
    doors = [at("West", 0, 5), at("East", 40, 5)]
    store = Station("Store", width=2.0, depth=2.0, count=2, uses="nearest")
    assert checked(
        hall(40, 10, [*doors, store], [(1, ["West", "Store"]), (1, ["East", "Store"])])
    ).cost == pytest.approx(2)


def test_areas_in_another_unit_are_converted():
    project = hall(
        3000, 1000, [Station(name, area=1.0, max_aspect=1.0) for name in "ABC"], [(1, "ABC")]
    )
    project = replace(
        project, settings=replace(project.settings, distance_unit="mm", area_unit="m")
    )
    assert qapcore.solve(project, iterations=5000).cost == pytest.approx(2000)


@pytest.mark.parametrize("name", ["vC10Ra", "vC10Es", "MB12", "AB20-ar10", "Ba12"])
def test_public_projects_reach_their_best_known_cost(public_data, name):
    rows = csv.DictReader((public_data / "blocks" / "reference.csv").read_text().splitlines())
    target = next(float(row["Best known"]) for row in rows if row["Project"] == name) + 0.01
    assert (
        checked(
            qapcore.read(public_data / "blocks" / name), iterations=30_000_000, target=target
        ).cost
        <= target
    )
