import heapq
import io
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.styles import Color, PatternFill
from PIL import Image

import qapcore
from qapcore.analysis.crowding import crowding, verdict
from qapcore.changes import floor_edits
from qapcore.changes.floor_edits import with_floors
from qapcore.geometry import WALL, Floor, MeasureFrom, Metric, aisle_floor, floor_faults, walks
from qapcore.project import Matrix, Project, Settings, Station, distance_matrix
from qapcore.saving.writer import workbook_bytes
from qapcore.spaces import build, new_space
from qapcore.tracing import pictures
from tests.reading.making import read, xlsx

PROGRAMS = [["Program", "Members", "Sequence"], ["P", 10, "Bike > Mat"]]
CELL = [["Setting", "Value"], ["Cell size", 2]]


def random_floors(seed, ends=MeasureFrom.EDGE):
    """As rows of text for the independent search, and as a project."""
    chance, plans, floors = random.Random(seed), [], []
    for level in range(chance.randint(1, 2)):
        rows, columns = chance.randint(4, 9), chance.randint(4, 9)
        plan = {
            (r, c): "#" if chance.random() < 0.15 else ""
            for r in range(rows)
            for c in range(columns)
        }
        marks = ("Lift", *(f"L{level}{number}" for number in range(chance.randint(2, 4))))
        spots = chance.sample([(r, c) for r, c in plan if c % 2 == 0], len(marks))
        for mark, (r, c) in zip(marks, spots, strict=True):
            plan |= {
                cell: mark
                for cell in [(r, c), (r, c + 1)][: 1 if mark == "Lift" else chance.randint(1, 2)]
                if cell in plan
            }
        numbers = {"#": WALL, "": 0} | {mark: at + 1 for at, mark in enumerate(marks)}
        cells = np.array([numbers[text] for text in plan.values()], dtype=np.int16).reshape(
            rows, columns
        )
        plans.append(plan)
        floors.append(Floor(f"Floor {level}", cells, marks, frozenset(["Lift"])))
    settings = Settings(
        cell_size=0.5,
        measure_from=ends,
        floor_height=3.0,
        floor_change_factor=2.0,
        metric=chance.choice([Metric.STRAIGHT, Metric.RECTILINEAR]),
    )
    return plans, with_floors(Project(space=new_space(), settings=settings), tuple(floors))


def shortest(plans, diagonal, start, end, middles=None):
    heap = [
        (0.0, level, cell)
        for level, plan in enumerate(plans)
        for cell, text in plan.items()
        if text == start
    ]
    heap, seen = [(0.0, 0, middles[start])] if middles else heap, set()
    while heap:
        so_far, level, (r, c) = heapq.heappop(heap)
        plan = plans[level]
        if plan[r, c] == end and (not middles or middles[end] == (r, c)):
            return so_far
        if (level, r, c) in seen or plan[r, c] not in ("", "Lift", start, end):
            continue
        seen.add((level, r, c))
        for down, right in [(0, 1), (1, 0), (0, -1), (-1, 0)] + [
            (1, 1),
            (1, -1),
            (-1, 1),
            (-1, -1),
        ] * diagonal:
            there, corners = (
                plan.get((r + down, c + right), "#"),
                [plan.get((r + down, c), "#"), plan.get((r, c + right), "#")],
            )
            squeezed = all(corner not in ("", "Lift", plan[r, c], there) for corner in corners)
            if there != "#" and not (down and right and ("#" in corners or squeezed)):
                heapq.heappush(
                    heap, (so_far + 0.5 * math.hypot(down, right), level, (r + down, c + right))
                )
        if plan[r, c] == "Lift" and len(plans) == 2:
            heapq.heappush(
                heap,
                (
                    so_far + 6,
                    1 - level,
                    next(cell for cell, text in plans[1 - level].items() if text == "Lift"),
                ),
            )
    return math.inf


@pytest.mark.parametrize("seed", range(150))
def test_distances_equal_an_independent_search(seed):
    plans, project = random_floors(seed)
    names, diagonal = project.location_names, project.settings.metric == "straight"
    wanted = np.array([[shortest(plans, diagonal, start, end) for end in names] for start in names])
    if np.isinf(wanted).any():
        with pytest.raises(qapcore.InputError, match="nobody can reach"):
            distance_matrix(project)
    else:
        assert distance_matrix(project) == pytest.approx(wanted)


def rooms_of_odd_sizes(seed):
    """Rooms in the squares of a grid, with each room's middle cell."""
    chance, middles = random.Random(seed), {}
    plan = {(r, c): "#" if chance.random() < 0.1 else "" for r in range(10) for c in range(15)}
    for number, (top, left) in enumerate((top, left) for top in (0, 5) for left in (0, 5, 10)):
        tall, wide = chance.choice([1, 3, 5]), chance.choice([1, 3, 5])
        plan |= {(top + r, left + c): f"L{number}" for r in range(tall) for c in range(wide)}
        middles[f"L{number}"] = (top + tall // 2, left + wide // 2)
    return plan, middles


def floor_of(plan, **settings):
    marks = tuple(sorted(set(plan.values()) - {"", "#"}))
    numbers = {"#": WALL, "": 0} | {mark: at + 1 for at, mark in enumerate(marks)}
    cells = np.array([numbers[text] for text in plan.values()], dtype=np.int16).reshape(
        max(plan)[0] + 1, -1
    )
    return with_floors(
        Project(space=new_space(), settings=Settings(cell_size=0.5, **settings)),
        (Floor("Floor", cells, marks),),
    )


@pytest.mark.parametrize("metric", Metric)
@pytest.mark.parametrize("seed", range(25))
def test_walks_between_middles_equal_an_independent_search(seed, metric):
    plan, middles = rooms_of_odd_sizes(seed)
    project, diagonal = floor_of(plan, metric=metric), metric == "straight"
    wanted = [
        [shortest([plan], diagonal, start, end, middles) for end in middles] for start in middles
    ]
    assert walks(project.space.floors, project.settings.measures).between(
        list(middles)
    ) == pytest.approx(np.array(wanted))


@given(
    st.lists(st.integers(1, 6), min_size=4, max_size=4),
    st.integers(0, 3),
    st.integers(0, 5),
    st.booleans(),
)
def test_on_open_floor_the_middles_are_those_of_plain_geometry(sides, gap, down, diagonal):
    wide, tall, other_wide, other_tall = sides
    plan = {(r, c): "" for r in range(12) for c in range(16)}
    plan |= {(r, c): "A" for r in range(tall) for c in range(wide)}
    plan |= {(down + r, wide + gap + c): "B" for r in range(other_tall) for c in range(other_wide)}
    short, long = sorted([(wide + other_wide) / 2 + gap, abs(down + (other_tall - tall) / 2)])
    project = floor_of(plan, metric=Metric.STRAIGHT if diagonal else Metric.RECTILINEAR)
    assert distance_matrix(project)[0, 1] == pytest.approx(
        0.5 * (long + short * (2**0.5 - 1 if diagonal else 1))
    )


@pytest.mark.parametrize(
    ("rows", "cells"),
    [
        # Around a wall: a cell and a half down, three across, and the same up.
        (["AA#BB", "AA#BB", "     "], 1.5 + 3 + 1.5),
        # The middle of a U is none of its cells, so the nearest stands in.
        (["A A  ", "A A  ", "AAA B"], 3),
    ],
)
def test_middles_worked_out_on_paper(rows, cells):
    plan = {(r, c): text.strip() for r, row in enumerate(rows) for c, text in enumerate(row)}
    assert distance_matrix(floor_of(plan))[0, 1] == 0.5 * cells


def is_walkable(project):
    return not floor_faults(project.space.floors, project.settings.measures, project.location_names)


@given(st.integers(0, 10**6).map(lambda seed: random_floors(seed)[1]).filter(is_walkable))
def test_passes_times_step_length_is_the_walking_distance(project):
    places = project.location_names
    names = tuple(f"S{at}" for at in range(len(places)))
    flows = Matrix(
        names, names, np.random.default_rng(0).integers(9, size=(len(names), len(names))) / 2
    )
    project = replace(
        project,
        flows=flows,
        stations=tuple(Station(n, current=(p,)) for n, p in zip(names, places, strict=True)),
    )
    problem = build(project)
    steps = problem.plan(problem.current).traffic(problem.flow)
    assert steps.passes @ steps.lengths == pytest.approx(problem.cost(problem.current))
    assert read({"saved.xlsx": workbook_bytes(project)}) == project


def drawn(rows, edit=None, settings=CELL):
    return read(
        {"gym.xlsx": xlsx({"Programs": PROGRAMS, "Floor": rows, "Settings": settings}, edit)}
    )


@pytest.mark.parametrize(
    "colour", [Color(rgb="FF000000"), Color(theme=1), Color(theme=0, tint=-0.65), Color(indexed=8)]
)
def test_dark_fills_are_walls_and_named_stations_give_the_current_layout(colour):
    def paint(book):
        for cell in ("C1", "C2"):
            book["Floor"][cell].fill = PatternFill("solid", fgColor=colour)
        book["Floor"]["B2"].fill = PatternFill("solid", fgColor="FFFF00")
        book["Floor"].merge_cells("A1:A2")

    problem = build(drawn([["Bike", None, None, "Mat"], [], [None, None, None, "."]], paint))
    assert problem.cost(problem.current) == 10 * 2 * 6.5


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        ([["Bike", "#", "Mat"]], CELL, r"Floor, (A1|C1): nobody can reach"),
        (
            [["Bike", None, "Mat", None, "Bike"]],
            CELL,
            r'Floor, E1: "Bike" is drawn in two places; the other is .*A1',
        ),
        ([["Bike", None, "Mat"]], CELL[:1], r"Floor, A1: .* needs a Cell size"),
    ],
)
def test_errors_point_at_a_cell(rows, settings, words):
    with pytest.raises(qapcore.InputError, match=words):
        build(drawn(rows, settings=settings))


def test_a_worse_peak_is_said_plainly():
    project = drawn([["Bike", "Mat", "#"], [None, None, "Corner"]])
    problem = build(project)
    beside, apart = (crowding(problem, layout) for layout in (problem.current, ((0,), (2,))))
    assert (beside.peak, apart.peak) == (0, 10)
    assert "makes the peak worse" in verdict(beside, apart, "per day")
    assert "worse" not in verdict(apart, beside, "per day")


def png(size):
    Image.new("1", size, 1).save(stream := io.BytesIO(), "PNG")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (
            lambda: pictures.open_picture("plan.png", b"GIF89a"),
            "plan.png: this is no DXF, PDF, PNG or JPEG",
        ),
        (
            lambda: pictures.open_picture("plan.png", png((400, 400))[:60]),
            "plan.png: this is no DXF, PDF, PNG or JPEG",
        ),
        (lambda: pictures.open_picture("plan.png", png((7000, 7000))), "40 megapixels"),
        (lambda: pictures.open_picture("plan.png", bytes(11 * 2**20)), "limit is 10 MB"),
        (lambda: aisle_floor("Floor", 30, 30, 10, 10), "limit is 250,000"),
    ],
)
def test_limits_are_refused_by_name(make, words):
    with pytest.raises(qapcore.InputError, match=words):
        make()


def test_a_floor_made_over_a_picture_keeps_the_projects_own_locations():
    stations = [["Station", "Current location"], ["Bike", "By the door"], ["Mat", None]]
    project = read({"gym.xlsx": xlsx({"Programs": PROGRAMS, "Stations": stations})})
    floor = Floor("Floor 1", np.zeros((10, 21), dtype=np.int16), picture=png((210, 100)))
    project = floor_edits.with_new_floor(project, floor, cell_size=0.5)
    assert (floor.cells.shape, floor_edits.undrawn_stations(project)) == ((10, 21), ["Bike", "Mat"])
    assert read({"saved.xlsx": workbook_bytes(project)}) == project
    for name, column in (("Bike", 2), ("Mat", 12)):
        project = floor_edits.with_station_at(
            project, 0, (3, column), (slice(3, 4), slice(column, column + 1)), name
        )
    assert [station.current for station in project.stations] == [("By the door",), ("L1",)]
    problem = build(project)
    assert problem.cost(problem.current) == 10 * 5
    assert read({"saved.xlsx": workbook_bytes(project)}) == project
