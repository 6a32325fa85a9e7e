import math
import random

import numpy as np
import pytest

from qapcore.geometry import Aisles, Facing, Metric, Rect, Row, RowsFloor
from tests.halls import Grid, front_at

NORTH, SOUTH, EAST, WEST = Facing
ISLAND = (Row("Low", 2, 2, 6, 1, SOUTH), Row("High", 2, 3, 6, 1, NORTH))


def walk(hall, start, end, metric=Metric.RECTILINEAR):
    aisles = Aisles(hall, metric)
    points = aisles.points(np.array([start[0], end[0]]), np.array([start[1], end[1]], dtype=float))
    return aisles.between(points, points)[0, 1]


@pytest.mark.parametrize(
    ("faces", "rect", "front", "piece"),
    [
        (NORTH, (1, 2, 6, 2), (2, 4), (2, 3.5, 3, 0.5)),
        (SOUTH, (1, 2, 6, 2), (2, 2), (2, 2, 3, 0.5)),
        (EAST, (1, 2, 2, 6), (3, 3), (2.5, 3, 0.5, 3)),
        (WEST, (1, 2, 2, 6), (1, 3), (1, 3, 0.5, 3)),
    ],
)
def test_a_front_lies_on_the_side_that_the_row_faces(faces, rect, front, piece):
    row = Row("A", 1, 2, 6, 2, faces)
    assert (row.rect, row.front(1), row.piece(1, 3, 0.5)) == (rect, front, piece)


def test_people_go_round_the_nearer_end_of_an_island():
    assert walk(RowsFloor(ISLAND), (0, 1), (1, 2)) == 1 + 2 + 2
    assert walk(RowsFloor(ISLAND), (0, 5), (1, 2)) == 1 + 2 + 4


def test_an_end_at_the_wall_is_no_way_round():
    assert walk(RowsFloor(ISLAND, room=Rect(2, 0, 9, 6)), (0, 1), (1, 2)) == 5 + 2 + 4


def test_an_aisle_without_width_is_open_but_a_seam_is_not():
    facing = (Row("A", 0, 0, 9, 1, NORTH), Row("B", 0, 1, 9, 1, SOUTH))
    assert walk(RowsFloor(facing, room=Rect(0, 0, 9, 2)), (0, 1), (1, 7)) == 6
    doors = (Row("In", 0, 3, 0, 0, NORTH), Row("Out", 10, 3, 0, 0, NORTH))
    assert walk(RowsFloor(ISLAND, doors), (2, 0), (3, 0)) == 12


def test_a_straight_walk_bends_at_the_corners():
    hall = RowsFloor(ISLAND, (Row("Door", 0, 0, 0, 0, NORTH),))
    assert walk(hall, (2, 0), (0, 1), Metric.STRAIGHT) == pytest.approx(math.hypot(3, 2))
    assert walk(hall, (2, 0), (1, 3), Metric.STRAIGHT) == pytest.approx(math.hypot(2, 4) + 3)


@pytest.mark.parametrize("seed", range(40))
def test_walks_agree_with_a_search_over_a_grid(seed):
    chance, hall = random.Random(seed), RowsFloor((), room=Rect(0, 0, 9, 7))
    for name in range(30):
        x, y, length = chance.randrange(9), chance.randrange(7), chance.randint(1, 6)
        new = Row(str(name), x, y, length, chance.randint(1, 2), chance.choice(list(Facing)))
        is_wall = name % 3 == 2
        rows, walls = (
            (hall.rows, (*hall.walls, new.rect)) if is_wall else ((*hall.rows, new), hall.walls)
        )
        if len(rows) <= 5 and not list(
            (wider := RowsFloor(rows, room=hall.room, walls=walls)).faults()
        ):
            hall = wider
    grid = Grid(hall.rows, (9, 7), [(x, y, x + wide, y + tall) for x, y, wide, tall in hall.walls])
    places = [
        (at, chance.randrange(1, int(4 * row.length)) / 4)
        for at, row in enumerate(hall.rows)
        for _ in range(2)
    ]
    aisles, fronts = (
        Aisles(hall, Metric.RECTILINEAR),
        [front_at(hall.rows[row], at) for row, at in places],
    )
    points = aisles.points(*map(np.array, zip(*places, strict=True)))
    expected = [[grid.walk(one, other) for other in fronts] for one in fronts]
    assert aisles.between(points, points) == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("rows", "walls", "words"),
    [
        ([ISLAND[0], Row("B", 7.5, 1, 3, 1, EAST)], [], 'the rows "Low" and "B" overlap by 0.5 m.'),
        ([Row("A", 0, 0, 5, 1, SOUTH)], [], 'the row "A" faces a wall, to the south.'),
        ([Row("A", 9, 0, 5, 1, EAST)], [], 'the row "A" faces a wall, to the east.'),
        ([Row("A", 6, 0, 5.5, 1, NORTH)], [], '"A" reaches 1.5 m outside the room.'),
        ([ISLAND[0]], [Rect(3, 1, 2, 1)], "faces a wall, to the south, from 1 m to 3 m along it."),
        ([ISLAND[0]], [Rect(3, 0, 1, 6)], "runs into a wall, from 1 m to 2 m along it."),
        ([Row("A", 2, 2, 6, 1, NORTH), ISLAND[1]], [], 'the row "A" faces the back of "High".'),
    ],
)
def test_faults(rows, walls, words):
    ((_, fault),) = RowsFloor(
        tuple(rows), room=Rect(0, 0, 10, 6), walls=tuple(walls), unit="m"
    ).faults()
    assert words in fault


def test_a_row_before_the_end_of_another_is_a_warning():
    hall = RowsFloor((Row("South", 0, 0, 9, 2, NORTH), Row("West", 0, 2, 4, 1.5, EAST)), unit="m")
    assert not list(hall.faults())
    assert 'The row "West" stands right before "South", from 0 m to 1.5 m along it.' in next(
        hall.warnings()
    )


def test_a_door_may_lie_on_the_side_of_a_row_but_not_between_it_and_the_wall():
    hall = RowsFloor(ISLAND, (Row("Door", 2, 2.5, 0, 0, NORTH),))
    assert (list(hall.faults()), walk(hall, (2, 0), (0, 1))) == ([], 1.5)
    ((_, fault),) = RowsFloor(hall.rows, hall.spots, room=Rect(2, 0, 9, 6)).faults()
    assert fault.startswith('"Door" lies in or behind the row "Low".')
