"""Random projects, written in each shape and file format, read back equal."""

import csv
import random
from collections import Counter
from datetime import datetime, timedelta
from itertools import pairwise, product, zip_longest

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qapcore.spaces import build
from tests.places import DATA
from tests.reading.making import flows_of, ods, read, text_file, xls, xlsx

STATIONS = [
    "Bike",
    "X-Ray",
    "NA",
    "None",
    "007",
    "Leg Press",
    "Göğüs",
    "Saw 2",
    "Mat",
    "Paint",
    "Lathe",
    "北区",
]
PROGRAMS = ["Cardio", "Legs day", "P-17", "Hip", "Bracket", "Başlangıç", "Gear 2"]
WORDS = [
    ("Program", "Members", "Sequence"),
    ("PATHWAY", "patients", "Route"),
    ("Part", "Quantity", "Routing"),
]


def in_a_cell(programs, words, chance):
    separator = chance.choice([" > ", "->", " → ", ", ", "; ", " - ", " | "])
    return {
        "Sheet1": [
            words,
            *([name, count, separator.join(stops)] for name, count, stops in programs),
        ]
    }


def step_columns(programs, words, _):
    steps = [f"Step {number + 1}" for number in range(max(len(stops) for *_, stops in programs))]
    return {
        "Sheet1": [
            [*words[:2], *steps],
            *([name, count, *stops] for name, count, stops in programs),
        ]
    }


def counts(programs, words):
    return [words[:2], *([name, count] for name, count, _ in programs)]


def step_rows(programs, words, chance):
    rows = [
        [name, 10 * (at + 1), stop] for name, _, stops in programs for at, stop in enumerate(stops)
    ]
    return {
        "Sheet1": [[words[0], "Step", "Machine"], *chance.sample(rows, len(rows))],
        "Sheet2": counts(programs, words),
    }


def name_on_first_row(programs, words, _):
    rows = [
        [*((None, None) if at else (name, count)), stop]
        for name, count, stops in programs
        for at, stop in enumerate(stops)
    ]
    return {"Sheet1": [[*words[:2], "Station"], *rows]}


def in_columns(programs, words, _):
    return {
        "Sheet1": list(zip_longest(*([name, *stops] for name, _, stops in programs))),
        "Sheet2": counts(programs, words),
    }


def order_grid(programs, words, _):
    used = sorted({stop for *_, stops in programs for stop in stops})
    rows = (
        [name, count, *(stops.index(stop) + 1 if stop in stops else None for stop in used)]
        for name, count, stops in programs
    )
    return {"Sheet1": [[*words[:2], *used], *rows]}


def visit_log(programs, _, chance):
    people = [stops for _, count, stops in programs for _ in range(count)]
    start = datetime(2026, 3, 2, 9)
    rows = [
        [
            f"M{person // 2}",
            f"{start + timedelta(days=person % 2, minutes=7 * at):%Y-%m-%d %H:%M}",
            stop,
        ]
        for person, stops in enumerate(people)
        for at, stop in enumerate(stops)
    ]
    return {"Sheet1": [["Member", "Time", "Station"], *chance.sample(rows, len(rows))]}


def trips(programs):
    found = Counter()
    for _, count, stops in programs:
        for leg in pairwise(stops):
            found[leg] += count
    return dict(found)


def matrix(programs, _, chance):
    flows, used = trips(programs), sorted({stop for *_, stops in programs for stop in stops})
    across, diagonal = chance.sample(used, len(used)), chance.choice(["-", "X", 0, None])
    rows = (
        [start, *(diagonal if start == end else flows.get((start, end)) for end in across)]
        for start in used
    )
    return {"Sheet1": [["From/To", *across], *rows]}


def pair_list(programs, *_):
    return {
        "Sheet1": [
            ["From", "To", "Trips"],
            *([*pair, count] for pair, count in trips(programs).items()),
        ]
    }


SHAPES = [
    in_a_cell,
    step_columns,
    step_rows,
    name_on_first_row,
    in_columns,
    order_grid,
    visit_log,
    matrix,
    pair_list,
]


@pytest.mark.slow(quick_cases=1)
@pytest.mark.parametrize("shape", SHAPES)
@given(seed=st.integers(0, 10**9))
def test_a_random_project_reads_back_equal(shape, seed):
    chance = random.Random(seed)
    names = chance.sample(PROGRAMS, chance.randint(2, 6))
    programs = [
        (name, chance.randint(1, 12), chance.sample(STATIONS, chance.randint(2, 6)))
        for name in names
    ]
    above, indent = (
        chance.choice([[], [["Spring 2026"], []], [[], []]]),
        [None] * chance.randint(0, 2),
    )
    sheets = {
        name: [[*indent, *row] for row in (*above, *rows)]
        for name, rows in shape(programs, chance.choice(WORDS), chance).items()
    }
    ending, write = chance.choice(
        [("xlsx", xlsx), ("XLSM", xlsx), ("xls", xls), ("ods", ods), ("csv", None), ("csv", None)]
    )
    if write:
        files = {f"book.{ending}": write(sheets)}
    else:
        how = (
            chance.choice(",;\t"),
            chance.choice(["utf-8", "utf-8-sig", "utf-16"]),
            chance.choice(["\n", "\r\n", "\r"]),
        )
        files = {f"{name}.csv": text_file(rows, *how) for name, rows in sheets.items()}
    assert flows_of(read(files)) == trips(programs)


SPELLINGS = {
    "plain": str,
    "decimal point": "{:.2f}".format,
    "decimal comma": lambda number: f"{number:.1f}".replace(".", ","),
    "thousands": "{:,.2f}".format,
    "continental": lambda number: f"{number:,.2f}".translate(str.maketrans(",.", ".,")),
    "hard spaces": lambda number: f"\xa0{number:,}".replace(",", "\xa0"),
}


@pytest.mark.parametrize(
    ("separator", "spelling", "case"), list(product(",;\t", SPELLINGS, [str, str.lower, str.upper]))
)
def test_the_gym_saved_another_way(gym, separator, spelling, case):
    chance, files = random.Random(f"{separator}{spelling}{case.__name__}"), {}
    for path in (DATA / "gym").iterdir():
        rows = [
            [SPELLINGS[spelling](int(cell)) if cell.isdigit() else case(cell) for cell in row]
            for row in csv.reader(path.read_text().splitlines())
        ]
        if chance.random() < 0.5:
            rows = [["Gym study, 2021"], [], *rows[:3], [], *rows[3:], [""] * 3]
        encoding = chance.choice(
            ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp1254", "cp1250"]
        )
        files[case(path.name)] = text_file(
            rows, separator, encoding, chance.choice(["\n", "\r\n", "\r"])
        )
    project = read(files)
    assert {
        (start.upper(), end.upper()): count for (start, end), count in flows_of(project).items()
    } == flows_of(gym)
    problem = build(project)
    assert problem.cost(problem.current) == 960_700


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1254", ["Koşu bandı", "Göğüs"]),
        ("cp1250", ["Bieżnia", "Ławka", "Wiosła"]),
        ("cp1252", ["Vélo", "Rückenstrecker"]),
    ],
)
def test_code_pages_are_guessed_and_said(encoding, names):
    project = read({"p.csv": text_file([WORDS[0], ["A", 3, " > ".join(names)]], ";", encoding)})
    assert project.station_names == tuple(names)
    assert encoding[2:] in " ".join(project.warnings)
