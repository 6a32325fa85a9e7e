import datetime

import pytest

import qapcore
from qapcore.changes.scenarios import with_changes, with_scenario
from qapcore.project import Change, ChangeKind
from tests.places import DATA
from tests.reading.making import read, xlsx

PROGRAMS = {"programs.csv": "Program,Members,Sequence\nA,30,Bike > Mat\nB,10,Mat > Bike"}


def with_column(header, first, second=""):
    return read(
        PROGRAMS | {"stations.csv": f'Station,Count,{header}\nBike,2,"{first}"\nMat,1,"{second}"'}
    )


def with_setting(label, value):
    return read(PROGRAMS | {"settings.csv": f'Setting,Value\n{label},"{value}"'})


def test_a_managers_own_list():
    stations = {
        one.name: (one.minutes, one.price) for one in qapcore.read(DATA / "gym.xlsx").stations
    }
    assert (stations["Seated row"], stations["Stretch mats"]) == ((5, 3000), (None, None))


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Minutes", "1.5"),
        ("Avg. mins per use", "1.5"),
        ("Minutes per patient", "1,5"),
        ("Cycle time (s)", "90"),
        ("Seconds per use", "90"),
        ("Service time (h)", "0.025"),
        ("Duration", "90 s"),
        ("Minutes", "90 sec"),
        ("Time per use", "0:01:30"),
        ("Time (min)", "1.5"),
        ("duration_min", "1.5"),
        ("Duration (mm:ss)", "1:30"),
        ("CT (s)", "90"),
    ],
)
def test_times_in_any_unit(header, cell):
    project = with_column(header, cell, "n/a")
    assert ([one.minutes for one in project.stations], project.warnings) == ([1.5, None], ())


def test_a_time_without_a_unit_is_doubted():
    project = with_column("Service time", 4)
    assert project.stations[0].minutes == 4
    assert project.warnings == (
        'stations.csv, C1: "Service time" has no unit that is known, '
        "and was read as minutes a use.",
    )


def test_so_is_one_in_hundredths():
    assert "has no unit that is known" in with_column("Cycle time (1/100 min)", 200).warnings[0]


def test_excels_times_are_read_as_they_are_stored_and_hours_are_doubted():
    rows = [("Station", "Minutes"), ("Bike", datetime.time(0, 4, 30)), ("Mat", datetime.time(5, 0))]
    project = read(PROGRAMS | {"s.xlsx": xlsx({"Stations": rows})})
    assert [one.minutes for one in project.stations] == [4.5, 300]
    assert project.warnings == ("s.xlsx, sheet Stations, B3: this time was read as 300 minutes.",)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Minutes per week", 900),
        ("Duration", "long"),
        ("Price per month", 40),
        ("Price new", "high"),
    ],
)
def test_other_columns_are_shown_as_not_used(header, cell):
    project = with_column(header, cell, cell)
    assert {(one.minutes, one.price) for one in project.stations} == {(None, None)}
    assert project.accounts[1].columns_not_used == [header]


@pytest.mark.parametrize(
    ("header", "cell", "currency"),
    [
        ("Price", "5200", None),
        ("Price (k€)", "5.2", "€"),
        ("Price (£000)", "5.2", "£"),
        ("Price TEUR", "5.2", "EUR"),
        ("Price (thousands)", "5.2", None),
        ("Price (€)", "5200", "€"),
        ("Price", "$5,200.00", "$"),
        ("Purchase cost", "5 200 EUR", "EUR"),
    ],
)
def test_prices(header, cell, currency):
    project = with_column(header, cell, "POA")
    assert ([one.price for one in project.stations], project.settings.currency) == (
        [5200, None],
        currency,
    )


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("Minutes", (4, -2), "C3: -2 is negative"),
        ("Minutes", (4, "-2 min"), "C3: -2 is negative"),
        ("Minutes", ("some", ""), 'C2: "some" is not a number'),
        ("Minutes per use", (4, "5-10"), 'C3: "5-10" is not a number'),
        ("Minutes", (4, "5:00"), 'C3: "5:00" is not a number'),
        ("Minutes", (4, "1m30s"), 'C3: "1m30s" is not a number'),
        ("At once", (4, 0), "C3: At once must be a whole number"),
        ("Price", (4, -2), "C3: -2 is negative"),
        ("Price", ("€4", "$2"), r"C3: this price is in \$, and another in €"),
    ],
)
def test_a_faulty_figure_names_its_cell(header, cells, words):
    with pytest.raises(qapcore.InputError, match=f"stations.csv, {words}"):
        with_column(header, *cells)


@pytest.mark.parametrize(
    ("label", "value", "field", "meant"),
    [
        ("Peak arrivals", "26", "peak_arrivals", 26),
        ("Peak arrivals (per hour)", "26", "peak_arrivals", 26),
        ("Peak arrivals", "26 members an hour", "peak_arrivals", 26),
        ("Peak arrivals", "0.5/min", "peak_arrivals", 30),
        ("Peak hours", "90 min", "peak_hours", 1.5),
        ("Peak hours", "2 h", "peak_hours", 2),
        ("Variation", "0", "variation", 0),
        ("Variation", "25%", "variation", 0.25),
        ("Variation (%)", "5", "variation", 0.05),
        ("Purchase budget (k€)", "9", "purchase_budget", 9000),
        ("Wait limit (hours)", "0.5", "wait_limit", 30),
        ("Purchase budget", "€9000", "purchase_budget", 9000),
    ],
)
def test_settings(label, value, field, meant):
    assert getattr(with_setting(label, value).settings, field) == meant


@pytest.mark.parametrize(
    ("label", "value", "words"),
    [
        ("Peak arrivals", -1, "negative"),
        ("Peak arrivals", 0, "more than 0"),
        ("Peak arrivals (per day)", 300, "in one hour"),
        ("Peak hours", 0, "more than 0"),
        ("Peak hours", "17-19", "not a number"),
        ("Variation", -0.5, "negative"),
        ("Variation", 50, "at most 5"),
    ],
)
def test_a_faulty_setting_names_its_cell(label, value, words):
    with pytest.raises(qapcore.InputError, match=f"settings.csv, B2: .*{words}"):
        with_setting(label, value)


def test_only_a_slip_in_a_label_is_refused():
    for label in ("Version", "Location", "Opening hours"):
        assert f'there is no setting "{label}"' in with_setting(label, 3).warnings[0]
    with pytest.raises(qapcore.InputError, match='Did you mean "Peak arrivals"'):
        with_setting("Peak arivals", 3)


def test_all_of_it_is_saved(tmp_path):
    settings = (
        "Setting,Value\nPeak arrivals,26\nPeak hours,2\n"
        "Variation,0\nWait limit,5\nPurchase budget,0"
    )
    project = read(
        PROGRAMS
        | {
            "settings.csv": settings,
            "stations.csv": "Station,Minutes,Price,At once\nBike,0.25,0,\nMat,0,,8",
        }
    )
    qapcore.save(project, tmp_path / "saved.xlsx")
    assert qapcore.read(tmp_path / "saved.xlsx") == project
    assert (project.settings.variation, project.stations[0].price) == (0, 0)


@pytest.mark.parametrize(
    ("change", "arrivals"),
    [
        (Change(ChangeKind.SCALE_DEMAND, number=150), 30),
        (Change(ChangeKind.MEMBERS, "B", 50), 40),
        (Change(ChangeKind.DROP_PROGRAM, "A"), 5),
        (Change(ChangeKind.COPIES, "Bike", 3), 20),
    ],
)
def test_the_rush_follows_a_scenarios_demand(change, arrivals):
    project = with_changes(with_setting("Peak arrivals", 20), "Then", [change])
    assert with_scenario(project, "Then").settings.peak_arrivals == arrivals
