"""The kind of space follows the data, and a new kind needs only a class and a line in the table."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import pytest

from dashboard.spaces.page import SpacePage
from dashboard.spaces.table import page_of
from qapcore.geometry import Facing, Location, Row
from qapcore.project import (
    SPACES,
    FloorKind,
    Program,
    Project,
    Space,
    SpaceEntry,
    SpaceSheet,
    Station,
    with_settings,
    with_tables,
)
from qapcore.reading.carrying import carried_over
from qapcore.reading.files.grid import Source
from qapcore.reading.reader import read_sources
from qapcore.saving.writer import workbook_bytes
from qapcore.spaces.hall.hall import Hall
from qapcore.spaces.locations.locations import Locations, SharedLocations, SpreadLocations
from qapcore.spaces.rows.rows import MissingRows, Rows
from qapcore.views import floor_view
from tests.line import LINE

ROW = Row("Back", 0, 0, 10, 2, Facing.NORTH)
BAYS = (Location("Bay", 0, 0, capacity=5),)


@pytest.mark.parametrize(
    ("tables", "settings", "kind", "model"),
    [
        ({}, {}, Locations, "single"),
        ({"locations": BAYS}, {}, SharedLocations, "shared"),
        ({"locations": BAYS}, {"zone_cost": 0}, SpreadLocations, "spread"),
        ({"locations": BAYS}, {"model": "single"}, Locations, "single"),
        ({"locations": BAYS}, {"hall_width": 9}, Hall, "blocks"),
        ({}, {"hall_width": 9, "model": "shared"}, SharedLocations, "shared"),
        ({}, {"model": "rows"}, MissingRows, "rows"),
        ({"rows": (ROW,)}, {"hall_width": 9}, Rows, "rows"),
        ({"rows": (ROW,)}, {"model": "blocks"}, Rows, "blocks"),
    ],
)
def test_the_kind_follows_the_tables_and_settings_and_loses_nothing(tables, settings, kind, model):
    before = with_tables(LINE, **tables)
    project = with_settings(before, **settings)
    assert (type(project.space), project.model) == (kind, model)
    assert replace(project, settings=before.settings) == before


def test_edits_are_carried_over_table_by_table():
    edited = with_tables(LINE, rows=(ROW,))
    reread = with_tables(LINE, locations=LINE.space.locations[:4])
    space = carried_over(LINE, edited, reread, {}).space
    assert (space.rows, space.locations) == ((ROW,), reread.space.locations)


class Shelf(NamedTuple):
    name: str
    height: float


def parsed_shelf(texts):
    name, height = texts
    if float(height) <= 0:
        raise ValueError("a shelf needs a Height.")
    return Shelf(name, float(height))


@dataclass(frozen=True)
class Shelves(Space):
    model = "shelves"
    sheets = (SpaceSheet("Shelves", "shelves", ("Shelf", "Height"), tuple, parsed_shelf),)
    floor_kind = FloorKind("shelves")

    shelves: tuple[Shelf, ...] = ()

    @property
    def own_location_names(self):
        return tuple(shelf.name for shelf in self.shelves)


@pytest.fixture
def store():
    SPACES.append(SpaceEntry(Shelves))
    yield Project(
        (Program("Order", 3, ("Nuts", "Bolts")),),
        (Station("Nuts", current=("Top",)), Station("Bolts", current=("Low",))),
        space=Shelves(shelves=(Shelf("Low", 0.5), Shelf("Top", 2), Shelf("Spare", 1))),
    )
    SPACES.pop()


def reopened(project):
    return read_sources([Source("store.xlsx", workbook_bytes(project))])


def test_a_new_space_has_its_sheet_saved_and_read_back(store):
    project = reopened(store).checked()
    assert (project, project.model, project.warnings) == (store, "shelves", ())


def test_a_faulty_row_of_a_new_sheet_is_refused_by_its_cell(store):
    faulty = with_tables(store, shelves=(*store.space.shelves, Shelf("Floor", 0)))
    assert reopened(faulty).findings.errors == [
        "store.xlsx, sheet Shelves, A5: a shelf needs a Height."
    ]


def test_a_new_space_gets_the_plain_page(store):
    assert floor_view(store, None)[0] == "This is where everything stands now."
    assert type(page_of(store)) is SpacePage
