"""The kind of space follows the data, and changing it loses no table."""

from dataclasses import replace

import pytest

from qapcore.geometry import Facing, Location, Row
from qapcore.project import (
    with_settings,
    with_tables,
)
from qapcore.reading.carry_over import carried_over
from qapcore.spaces.hall.space import Hall
from qapcore.spaces.locations.space import Locations, SharedLocations, SpreadLocations
from qapcore.spaces.rows.space import MissingRows, Rows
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
