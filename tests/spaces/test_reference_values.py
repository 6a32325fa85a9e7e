"""The papers' figures."""

import csv
from dataclasses import replace

import pytest

import qapcore
from qapcore.project import flow_matrix
from qapcore.spaces import build
from tests.places import DATA, SAMPLE_FOLDER


@pytest.mark.parametrize("path", [DATA / "gym", SAMPLE_FOLDER / "gym.xlsx"])
def test_the_gyms_flows_are_the_published_ones(path):
    project = qapcore.read(path)
    with (DATA / "gym-published-flows.csv").open() as stream:
        header, *rows = csv.reader(stream)
    published = {
        (row[0], end): float(trips)
        for row in rows
        for end, trips in zip(header[1:], row[1:], strict=True)
    }
    names, flows = project.station_names, flow_matrix(project)
    assert {
        (start, end): flows[i, j] for i, start in enumerate(names) for j, end in enumerate(names)
    } == published
    problem = build(project)
    assert problem.cost(problem.current) == 960_700


@pytest.mark.parametrize(
    ("method", "least"), [("auto", 10), ("two-opt", 10), ("tabu", 7), ("robust-tabu", 10)]
)
def test_ten_seeds_on_the_gym(gym, method, least):
    assert (
        sum(
            qapcore.solve(gym, method, seed=seed, target=427_800).cost == 427_800
            for seed in range(10)
        )
        >= least
    )


def test_the_gyms_optimum_is_proven(gym, gym_result):
    for result in (gym_result, qapcore.solve(gym, "exact")):
        assert (result.cost, result.lower_bound, result.proven_optimal) == (427_800, 427_800, True)
        assert result.saving / result.current_cost == pytest.approx(0.5547, abs=5e-5)


def test_the_gym_with_two_stations_fixed(gym):
    stations = tuple(
        replace(station, fixed=station.name in ("TRB", "DSL")) for station in gym.stations
    )
    result = qapcore.solve(replace(gym, stations=stations))
    assert result.cost <= 485_300
    assert all(
        result.layout[station.name] == list(station.current)
        for station in stations
        if station.fixed
    )


def test_the_cairo_hospital():
    project = qapcore.read(SAMPLE_FOLDER / "cairo-hospital.xlsx")
    result = qapcore.solve(project, "exact")
    assert (result.current_cost, result.cost, result.proven_optimal) == (
        11_281_888,
        8_606_274,
        True,
    )
    pinned = replace(
        project,
        stations=tuple(replace(s, fixed=s.name.startswith("Minor")) for s in project.stations),
    )
    for part_b, papers in ((False, 11_686_744), (True, 11_281_887)):
        assert qapcore.solve(pinned, "elshafei", params={"part_b": part_b}).cost == pytest.approx(
            papers, rel=0.01
        )


def test_the_three_floor_hospital():
    assert (
        round(qapcore.solve(qapcore.read(SAMPLE_FOLDER / "three-floor-hospital.xlsx")).cost, 2)
        <= 16_288_623.69
    )


@pytest.mark.parametrize("method", ["auto", "milp-fy", "milp-kb", "exact"])
def test_the_small_yard(method):
    result = qapcore.solve(qapcore.read(DATA / "yard-small"), method)
    assert result.cost == 887
    assert result.proven_optimal or method == "auto"


@pytest.mark.parametrize(
    "name", ["nug12", "had16", "els19", "tai20b", "bur26a", "chr25a", "esc32a"]
)
def test_qaplib(public_data, name):
    with (public_data / "qaplib" / "best-known.csv").open() as stream:
        best = next(
            float(row["best_known"]) for row in csv.DictReader(stream) if row["instance"] == name
        )
    result = qapcore.solve(
        qapcore.read(public_data / "qaplib" / f"{name}.dat"), target=best, time_limit=60
    )
    assert result.lower_bound <= result.cost == best
    assert "1" in result.layout


@pytest.mark.parametrize("method", ["auto", "grasp-pr"])
@pytest.mark.parametrize("name", ["20-15-35", "30-06-95", "50-10-65"])
def test_cordeau(public_data, name, method):
    path = public_data / "cordeau" / f"{name}.txt"
    best = float(path.read_text().split()[3])
    assert qapcore.solve(qapcore.read(path), method, target=best, time_limit=60).cost == best
