import datetime
import json

import pytest

import qapcore
from qapcore.changes.edits import with_observed
from qapcore.cli import main
from qapcore.project import Observed
from tests.places import INPUTS
from tests.reading.making import read, text_file

MINUTES = {"Bike": 10, "Squat": 6, "Mat": 3}
# By hour of the day. The rush is 17:00 to 19:00.
ARRIVALS = {9: 3, 16: 5, 17: 12, 18: 10, 19: 4}
TOLD = {"visit": "Visit", "station": "Machine"}


def uses(arrivals=ARRIVALS):
    """Three days on which everybody does the same, with two minutes between stations."""
    for day in (2, 3, 9):
        for hour, count in arrivals.items():
            for person in range(count):
                now = datetime.datetime(2026, 3, day, hour, 4 * person)
                for station, minutes in MINUTES.items():
                    yield (
                        f"V{day}-{hour}-{person}",
                        station,
                        now,
                        now + datetime.timedelta(minutes=minutes),
                    )
                    now += datetime.timedelta(minutes=minutes + 2)


def observed(header, rows):
    return read(
        {"log.csv": text_file([("Visit", "Machine", *header), *rows])}, columns=TOLD
    ).observed


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("End", lambda start, end: end),
        ("Time out", lambda start, end: end.time()),
        ("Minutes", lambda start, end: (end - start).seconds // 60),
        ("Duration (s)", lambda start, end: (end - start).seconds),
    ],
)
def test_a_log_that_says_how_long(header, cell):
    rows = [(*row[:3], cell(*row[2:])) for row in uses()]
    assert observed(("Start", header), rows[::-1]) == Observed(
        MINUTES, ("Start", header)[header[0] in "MD" :], 11, 17, 2
    )


def test_the_wait_before_a_start_is_no_part_of_the_use():
    rows = [(*row[:2], row[2] - datetime.timedelta(minutes=1), *row[2:]) for row in uses()]
    found = observed(("Arrival time", "Start time", "End time"), rows)
    assert (found.minutes, found.columns) == (MINUTES, ("Start time", "End time"))


def test_a_row_for_each_start_and_completion():
    rows = [
        (*row[:2], time, stage)
        for row in uses()
        for time, stage in zip(row[2:], ("start", "complete"), strict=True)
    ]
    assert observed(("time:timestamp", "lifecycle:transition"), rows) == Observed(
        MINUTES, ("lifecycle:transition",), 11, 17, 2
    )


def test_starts_alone_give_the_gap_to_the_next_station_and_ends_alone_that_from_the_last():
    assert observed(["Start"], [row[:3] for row in uses()]) == Observed(
        {"Bike": 12, "Squat": 8}, (), 11, 17, 2
    )
    assert observed(["End time"], [(*row[:2], row[3]) for row in uses()]).minutes == {
        "Squat": 8,
        "Mat": 5,
    }


def test_the_end_of_a_whole_visit_is_not_that_of_a_use():
    rows = list(uses())
    starts, ends = {row[0]: row[2] for row in rows[::-1]}, {row[0]: row[3] for row in rows}
    assert observed(("Start", "End"), [(*row[:3], ends[row[0]]) for row in rows]).minutes == {
        "Bike": 12,
        "Squat": 8,
    }
    workouts = [(*row[:2], starts[row[0]], ends[row[0]]) for row in rows]
    assert observed(("Start", "End"), workouts) == Observed({}, (), 11, 17, 2)


def test_a_use_that_was_left_open_does_not_count():
    rows = list(uses())
    rows[2] = (*rows[2][:3], rows[2][3] + datetime.timedelta(hours=9))
    assert observed(("Start", "End"), rows).minutes == MINUTES


def test_a_rush_across_midnight():
    found = observed(["Start"], [row[:3] for row in uses({0: 8, 12: 2, 23: 8})])
    assert (found.starts, found.hours, found.arrivals) == (23, 2, 8)


def test_dates_and_plain_numbers_suggest_nothing():
    assert observed(["Date"], [(*row[:2], row[2].date()) for row in uses()]) is None
    assert observed(["Time"], [(*row[:2], at) for at, row in enumerate(uses())]) is None


def test_only_blanks_are_filled():
    files = {
        "stations.csv": "Station,Minutes\nBike,7\nSquat,\nMat,",
        "settings.csv": "Setting,Value\nPeak arrivals,30",
    }
    project = read(files | {"log.csv": text_file([("Visit", "Machine", "Start", "End"), *uses()])})
    filled = with_observed(project, project.observed)
    assert [one.minutes for one in filled.stations] == [7, 6, 3]
    assert filled.settings == project.settings


def test_the_command_offers_the_log_and_uses_it_when_told(tmp_path, capsys):
    (log := tmp_path / "log.csv").write_bytes(
        text_file([("Visit", "Machine", "Start", "End"), *uses()])
    )
    assert main(["waiting", str(log)]) == 2
    assert (
        '11 an hour, from 17:00 to 19:00, and minutes for 3 stations, by "Start" and "End". '
        "To use that, add --from-log" in capsys.readouterr().err
    )
    assert main(["waiting", str(log), "--from-log", "--json"]) == 0
    assert [
        one["busy"] for one in json.loads(capsys.readouterr().out)["stations"]
    ] == pytest.approx([11 / 6, 1.1, 0.55])
    with pytest.raises(qapcore.InputError, match="there is no log"):
        qapcore.waiting(qapcore.read(INPUTS / "tick-grid" / "programs.csv"), from_log=True)
