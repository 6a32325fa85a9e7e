"""What cannot be built is refused with its figures, and what is not used is said."""

from dataclasses import replace

import pytest

import qapcore
from qapcore.geometry import Location, Row
from qapcore.project import Rule, RuleKind, Station, with_tables
from qapcore.project.project import with_settings
from qapcore.spaces import build
from tests.reading.making import read
from tests.spaces.rows.making import NORTH, SOUTH, line, with_station
from tests.spaces.rows.test_reading import ROWS, files

TWO = (Row("Back", 0, 0, 5, 2, NORTH), Row("Window", 0, 4, 5, 1, SOUTH))
THREE = line({"A": 3, "B": 3, "C": 1}, [(1, "ABC")], rows=TWO)


def deep(project, names, depth=2):
    return replace(
        project,
        stations=tuple(
            replace(one, depth=depth) if one.name in names else one for one in project.stations
        ),
    )


@pytest.mark.parametrize(
    ("project", "message"),
    [
        (
            line({"A": 3, "B": 4.5}, [(1, "AB")], length=6),
            "The rows are 1.5 m too short. The stations need 7.5 m",
        ),
        (
            with_settings(line({"A": 3, "B": 2, "C": 1}, [(1, "AB")]), clearance=0.4),
            "The rows are 0.8 m too short",
        ),
        (
            deep(THREE, "AB"),
            'The rows are 1 m too short. By their depths and the rules, "A" and "B" need 6 m',
        ),
        (
            with_station(THREE, "C", width=3),
            "The rows are 1 m too short: however the stations are shared out",
        ),
        (
            with_station(THREE, "C", width=5.25),
            '"C" is 5.25 m wide, which is 0.25 m more than any row',
        ),
        (deep(THREE, "C", 2.4), '"C" is 2.4 m deep, which is 0.4 m more than the deepest row'),
        (
            replace(deep(THREE, "A"), rules=(Rule(RuleKind.ONLY_AT, "A", ("Window",)),)),
            'No row is left for "A". It fits "Back", but must keep to "A only at Window"',
        ),
        (
            with_station(THREE, "C", current=("Back",), positions=(2.0,), fixed=True),
            'The rows are 1 m too short. .* there is 5 m in "Window"',
        ),
        (
            with_station(THREE, "A", current=("Back",), positions=(2.5,), fixed=True),
            'What is fixed cannot stand so: "A" reaches 0.5 m past the end of "Back"',
        ),
        (
            replace(
                THREE,
                rules=(Rule(RuleKind.WITHIN, "A", ("B",), 3), Rule(RuleKind.APART, "B", ("A",), 4)),
            ),
            "contradict each other",
        ),
        (
            replace(THREE, rules=(Rule(RuleKind.WITHIN, "A", ("B",), 1),)),
            "fronts come no nearer than 2 m",
        ),
        (
            with_settings(
                with_station(THREE, "C", count=2, current=("Back", "Window")), max_moves=0
            ),
            'Keeping to "The copies of C stand side by side" takes at least 1 move, '
            "and the limit is 0",
        ),
    ],
)
def test_no_room(project, message):
    with pytest.raises(qapcore.InfeasibleError, match=message):
        qapcore.solve(project, iterations=2000)


def test_rows_that_are_exactly_full_get_a_layout_however_short_the_search():
    widths = dict(zip("ABCDEFGH", [4.1, 3.3, 2.6, 5.9, 2.2, 1.9, 3.7, 6.3], strict=True))
    rows = tuple(Row(str(at), 0, 3 * at, 10, 1, NORTH) for at in range(3))
    result = qapcore.solve(line(widths, [(1, "ABCDEFGH")], rows=rows), iterations=1)
    assert [
        sum(widths[name] for name, own in result.layout.items() if own == [row.name])
        for row in rows
    ] == pytest.approx([10] * 3)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            files(rows=ROWS.replace("0,6,10", "0,1.5,10")),
            'rows.csv, A3: the rows "Back" and "Window" overlap by 0.5',
        ),
        (
            files(
                rows=ROWS.replace("north", "south"),
                settings="Setting,Value\nHall width,10\nHall depth,8\n",
            ),
            'rows.csv, A2: the row "Back" faces a wall, to the south',
        ),
        (
            files(
                rows=ROWS + "Across,0,3,10,1,north\n",
                settings="Setting,Value\nHall width,10\nHall depth,8\n",
            ),
            'rows.csv, A2: nobody can walk from "Window" to "Back"',
        ),
        (
            files("Station,Width,X,Y\nBike,1,2,1\nPress,1\nMat,1\n"),
            '"Bike" lies in or behind the row "Back"',
        ),
        (files(settings="Setting,Value\nHall width,10\n"), "needs both Hall width and Hall depth"),
        (
            files("Station,Width\nBike,1\nPress,\nMat,\n"),
            'stations.csv, A1:B4: no Width is given for "Press" and "Mat"',
        ),
        (files(settings="Setting,Value\nModel,single\n"), 'the Model "single" has no rows'),
        (
            files(
                "Station,Width\nBike,1\nPress,1\nMat,1\n",
                None,
                settings="Setting,Value\nModel,rows\n",
            ),
            "there are no rows",
        ),
    ],
)
def test_a_hall_that_cannot_be_used(given, message):
    with pytest.raises(qapcore.InputError, match=message):
        build(read(given))


def test_a_station_that_is_too_deep_goes_to_no_other_row_but_may_stay():
    project = deep(line({"A": 1, "B": 4}, [(1, "AB")], rows=TWO), "A")
    project = with_station(project, "B", current=("Window",), fixed=True)
    assert qapcore.solve(project, iterations=2000).layout["A"] == ["Back"]
    result = qapcore.solve(
        with_station(project, "A", current=("Window",), positions=(4.0,)), iterations=2000
    )
    assert '"A" is 2 m deep, and does not fit "Window", which is 1 m deep. It may stay' in " ".join(
        result.warnings
    )


def test_copies_part_only_if_no_row_is_long_enough():
    project = with_station(line({"A": 1, "B": 1}, [(1, "AB")], rows=TWO), "A", count=5)
    assert len(set(qapcore.solve(project, iterations=5000).layout["A"])) == 1
    result = qapcore.solve(with_station(project, "A", count=6), iterations=5000)
    assert set(result.layout["A"]) == {"Back", "Window"}
    assert 'Side by side, the copies of "A" need 6 m. No row' in result.warnings[0]


def test_what_does_not_count_in_rows_is_said():
    stations = (
        *with_station(THREE, "A", area=4).stations,
        Station("Desk", current=("Corner",), width=1),
    )
    project = with_tables(
        replace(THREE, stations=stations),
        locations=(Location("Corner", 7, 3), Location("Spare", 8, 3)),
    )
    said = " ".join(build(project).warnings)
    for words in (
        'The Area of "A" is not used',
        'locations are not used: "Spare"',
        'stays where it is: "Desk"',
    ):
        assert words in said
    assert 'the size of "Desk" is only drawn' in said


def test_a_layout_of_today_that_does_not_fit_is_warned_of_and_mended():
    project = replace(
        THREE, stations=tuple(replace(one, current=("Back",)) for one in THREE.stations)
    )
    result = qapcore.solve(project, iterations=5000)
    assert 'In the current layout: "C" reaches 2 m past the end of "Back".' in result.warnings
    assert result.layout["A"] != result.layout["B"]
    assert result.assumptions[0] == "today is as given, although that does not fit"
