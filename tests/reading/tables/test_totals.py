"""Totals are known by arithmetic and place, in any language."""

import io
import random
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qapcore.project import Program, Project, Station
from qapcore.saving.writer import workbook_bytes
from qapcore.spaces import new_space
from tests.reading.making import flows_of, read, text_file

NAMES = ["Saw", "Lathe", "Mill", "Drill", "Paint", "Pack"]
WORDS = ["Total", "All", "Gesamtergebnis", "Итого", "合计", "Ogółem", "Xq"]


def chart(chance, names):
    trips = np.array([[chance.choice([0, 0, *range(1, 30)]) for _ in names] for _ in names])
    np.fill_diagonal(trips, 0)
    return trips, {
        (a, b): trips[i, j] for i, a in enumerate(names) for j, b in enumerate(names) if trips[i, j]
    }


@given(seed=st.integers(0, 10**9))
def test_margins_under_any_name_and_at_either_edge(seed):
    chance = random.Random(seed)
    trips, flows = chart(chance, NAMES)
    across, down = chance.choice(
        [[chance.choice(WORDS)] * 2, ["Salidas", "Entradas"], [None, "Xq"], ["Xq", None]]
    )
    first, corner = chance.random() < 0.3, chance.choice([trips.sum(), ""])

    def edged(cells, margin):
        return [margin, *cells] if first else [*cells, margin]

    rows = [
        [name, *(edged(row, sum(row)) if across else row)]
        for name, row in zip(NAMES, trips.tolist(), strict=True)
    ]
    sums = trips.sum(axis=0).tolist()
    rows = edged(rows, [down, *(edged(sums, corner) if across else sums)]) if down else rows
    project = read(
        {"a.csv": text_file([["From/To", *(edged(NAMES, across) if across else NAMES)], *rows])}
    )
    assert (flows_of(project), set(project.station_names)) == (flows, set(NAMES))


@pytest.mark.parametrize("name", ["Total", "Total Gym", "Sum", "All"])
@pytest.mark.parametrize("row_adds_up", [False, True])
def test_a_station_that_only_looks_like_a_total_stays(name, row_adds_up):
    names = [*NAMES, name]
    trips, _ = chart(random.Random(4), names)
    trips[-1, :-1] = trips[:-1, :-1].sum(axis=0) if row_adds_up else trips[-1, :-1]
    rows = [
        ["From/To", *names],
        *([one, *row] for one, row in zip(names, trips.tolist(), strict=True)),
    ]
    assert sum(flows_of(read({"a.csv": text_file(rows)})).values()) == trips.sum()


def test_sent_and_received_side_by_side():
    trips, flows = chart(random.Random(1), NAMES)
    rows = [
        [name, *trips[at], trips[at].sum(), trips[:, at].sum()] for at, name in enumerate(NAMES)
    ]
    assert (
        flows_of(read({"a.csv": text_file([["From/To", *NAMES, "Envoyé", "Reçu"], *rows])}))
        == flows
    )


@pytest.mark.parametrize(
    "text",
    [
        "Part,Qty,Route\nA,3,Saw > Mill\nB,4,Mill > Saw\nИтого,7,",
        "Part,Qty,Route\nInsgesamt,7,\nA,3,Saw > Mill\nB,4,Mill > Saw",
        "From,To,Trips\nSaw,Mill,3\nMill,Saw,4\nRazem,,7",
        "From,To,Trips\nSaw,Mill,3\nMill,Saw,4\nAll,All,7",
    ],
)
def test_a_total_of_a_list(text):
    project = read({"a.csv": text})
    assert flows_of(project) == {("Saw", "Mill"): 3, ("Mill", "Saw"): 4}
    assert project.accounts[0].rows_not_used == {"a total": 1}


def with_row(project, sheet, row):
    book, stream = openpyxl.load_workbook(io.BytesIO(workbook_bytes(project))), io.BytesIO()
    book[sheet].append(row)
    book.save(stream)
    return read({"saved.xlsx": stream.getvalue()})


SAVED = Project(
    space=new_space(),
    programs=(Program("A", 3, ("Saw", "Mill")), Program("B", 4, ("Mill", "Pack"))),
    stations=tuple(Station(name, area=10) for name in ("Saw", "Mill", "Pack")),
)


@pytest.mark.parametrize(
    ("sheet", "row"), [("Stations", ["Summe", None, None, 30]), ("Programs", ["Totaal", 7])]
)
def test_a_total_added_to_a_saved_project(sheet, row):
    assert with_row(SAVED, sheet, row) == SAVED


def test_a_saved_station_as_large_as_all_others_stays_if_it_is_used():
    stations, programs = (
        (*SAVED.stations, Station("Total", area=30)),
        (Program("C", 1, ("Total", "Saw")),),
    )
    project = replace(SAVED, stations=stations, programs=programs)
    assert read({"saved.xlsx": workbook_bytes(project)}) == project


def test_a_saved_station_as_large_as_all_others_stays_though_nothing_uses_it():
    project = replace(SAVED, stations=(*SAVED.stations, Station("Store", area=30)))
    assert read({"saved.xlsx": workbook_bytes(project)}) == project


def test_names_on_the_diagonal_of_a_sparse_chart():
    text = "From/To,Saw,Mill,Pack\nSaw,Saw,3,\nMill,,Mill,4\nPack,,,Pack"
    assert flows_of(read({"a.csv": text})) == {("Saw", "Mill"): 3, ("Mill", "Pack"): 4}


def test_totals_that_are_out_of_date_in_one_place_are_still_totals():
    trips, flows = chart(random.Random(2), NAMES)
    rows = [[name, *row, sum(row)] for name, row in zip(NAMES, trips.tolist(), strict=True)]
    rows[0][2] = flows["Saw", "Lathe"] = 99
    rows += [["Xq", *trips.sum(axis=0), trips.sum()]]
    assert flows_of(read({"a.csv": text_file([["From/To", *NAMES, "Xq"], *rows])})) == flows
