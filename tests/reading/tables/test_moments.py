import math
from datetime import UTC, datetime, timedelta

import pytest

from qapcore.reading.tables.moments import times_of

WHEN = datetime(2026, 3, 14, 17, 5, tzinfo=UTC)


def absolute(value):
    return times_of([value]).absolute[0]


SPELLINGS = [
    "2026-03-14 17:05",
    "2026-03-14T17:05:00.000Z",
    "2026-03-14 18:05:00+01",
    "2026-03-14T11:35:00-0530",
    "2026-03-14T19:05:00+02:00[Europe/Kyiv]",
    "2026/03/14 17:05:00 UTC",
    "3/14/26 5:05 PM",
    "14/03/2026 05:05:00 p. m.",
    "14.03.2026, 17:05 Uhr",
    "14-03-2026:17.05",
    "2026-03-14-17.05.00.000000",
    "14Mar2026:17:05:00",
    "14 Mar 2026, 17:05",
    "Sat, 14 Mar 2026 17:05:00 GMT",
    "March 14, 2026 at 5:05 PM",
    "14. März 2026 um 17:05",
    "sábado, 14 de marzo de 2026 17:05",
    "14 mars 2026 17h05",
    "2026年3月14日 17:05",
    "20260314 17:05",
    WHEN.timestamp(),
    f"{WHEN.timestamp() * 1000:.0f}",
    (WHEN - datetime(1899, 12, 30, tzinfo=UTC)) / timedelta(days=1),
]


@pytest.mark.parametrize("value", SPELLINGS)
def test_one_moment_in_many_spellings(value):
    assert absolute(value) == pytest.approx(absolute(WHEN), abs=0.01)


@pytest.mark.parametrize(
    "value", ["", "Ward 5", "12", "2026-13-40", "25:00", "Room 3:12 east wing", "1-2-3"]
)
def test_what_is_no_moment(value):
    assert math.isnan(absolute(value))


def test_the_day_is_that_on_the_wall():
    assert times_of(["2026-03-14 00:30+02"]).local[0] - absolute("2026-03-14") == 1800
