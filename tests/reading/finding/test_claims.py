"""Tables that stand side by side in a sheet."""

import pytest

from qapcore.reading.files.grid import BLANK, Grid
from qapcore.reading.finding.claims import ClaimedSheet


@pytest.mark.parametrize("padding", [0, 3])
def test_a_short_row_stays_open_for_a_table_left_of_a_wider_one(padding):
    rows = [
        [BLANK, BLANK, BLANK, "Location", "X", "Y", "Area", "Floor", "Capacity"],
        [BLANK, BLANK, BLANK, "A", 0, 0, *[BLANK] * padding],
        ["From", "To", BLANK, "B", 1, 0, *[BLANK] * padding],
        ["Saw", "Mill", BLANK, "C", 2, 0, *[BLANK] * padding],
    ]
    sheet = ClaimedSheet(Grid("plan.csv", None, rows))
    sheet.claim(range(4), range(3, 9))
    assert list(sheet.open_positions()) == [2, 3]
