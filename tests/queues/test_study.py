import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import qapcore
from qapcore.changes.scenarios import with_changes
from qapcore.cli import main
from qapcore.project import Change, ChangeKind, Uses
from qapcore.project.project import with_settings
from qapcore.queues import simulation, wording
from qapcore.queues.study import study_of
from qapcore.queues.waits import waits_of
from tests.places import DATA, SAMPLE_FOLDER
from tests.queues.making import OVERLOADED_RUSH, by_name, project_of
from tests.reading.making import read

# Along one line: West, a store, East, a store.
STORES = {
    "programs.csv": "Program,Members,Sequence\nW,3,West > Store > West\nE,1,East > Store > Store",
    "locations.csv": "Location,X,Y\nL1,0,0\nL2,30,0\nL3,300,0\nL4,360,0",
    "stations.csv": (
        'Station,Current location,Count,Uses,Minutes\nWest,L1\nStore,"L2, L4",2,nearest,2\nEast,L3'
    ),
    "settings.csv": "Setting,Value\nPeak arrivals,24\nVariation,1\nWalking speed,1",
}


def test_each_nearest_copy_has_the_queue_of_those_who_take_it():
    found = qapcore.waiting(read(STORES))
    store = found.stations[1]
    assert [one["busy"] for one in store["copies"]] == pytest.approx([0.6, 0.4])
    assert [one["wait_minutes"] for one in store["copies"]] == pytest.approx([3, 4 / 3])
    assert (store["count"], store["busy"], store["wait_minutes"]) == pytest.approx(
        (2, 0.5, 0.6 * 3 + 0.4 * 4 / 3)
    )
    times = [(one["walk_minutes"], one["door_to_door_minutes"]) for one in found.programs]
    assert times == [pytest.approx((1, 1 + 2 + 3)), pytest.approx((1, 1 + 4 + 8 / 3))]


def test_one_copy_can_be_overloaded_while_the_station_is_not():
    store = qapcore.waiting(read(STORES), arrivals=44).stations[1]
    assert (store["busy"] < 1, store["overloaded"], store["wait_minutes"]) == (True, True, None)


def test_an_idle_copy_is_explained_and_not_called_spare():
    study = study_of(read(STORES | {"programs.csv": "Program,Members,Sequence\nW,3,West > Store"}))
    assert "People take the nearest, so another is asked for only 0%" in wording.totals(study)
    assert study.spare() == []


def test_a_room_serves_several_at_once_from_one_place():
    desks = project_of({"A": 1}, {"A": (1, 1, 50)}, 120, variation=1)
    desks = replace(desks, stations=(replace(desks.stations[0], at_once=3),))
    found = qapcore.waiting(desks, purchases=True)
    assert (found.stations[0]["count"], found.wait_minutes_per_visit) == (1, pytest.approx(4 / 9))
    assert found.purchases[0]["saved_minutes"] == pytest.approx(4 / 9 - 1 / 222)
    assert qapcore.waiting(desks, arrivals=370).needed == {"A": 2}


def test_without_a_floor_the_copies_are_taken_at_random():
    project = project_of({"A": 1}, {"A": (2, 3)}, 45, variation=1.0001)
    found = qapcore.waiting(
        replace(project, stations=(replace(project.stations[0], uses=Uses.NEAREST),))
    )
    assert [one["wait_minutes"] for one in found.stations[0]["copies"]] == pytest.approx(
        [2, 2, 2], rel=0.03
    )
    assert "taken at random" in " ".join(found.assumptions)


@pytest.mark.parametrize(
    "sample", ["gym", "drawn-gym", "gym-in-rows", "factory", "storage-yard", "three-floor-hospital"]
)
@pytest.mark.parametrize("uses", Uses)
def test_in_every_model_a_visit_walks_what_the_layout_costs(sample, uses):
    project = qapcore.read(SAMPLE_FOLDER / f"{sample}.xlsx")
    names = project.station_names
    programs = project.programs or project_of({"x": 1}, {}, 1).programs
    programs = [
        replace(one, batch_size=1, sequence=one.sequence if project.programs else names[:4])
        for one in programs
    ]
    stations = tuple(replace(one, minutes=0.1, uses=uses) for one in project.stations)
    project = replace(project, programs=tuple(programs), flows=None, stations=stations)
    project = with_settings(
        project, peak_arrivals=10, peak_hours=1, walking_speed=2, return_to_start=True
    )
    result = qapcore.solve(project, iterations=20, threads=1)
    walked = result.walking / sum(one.members for one in programs) / 2 / 60
    assert qapcore.waiting(project, result).walk_minutes_per_visit == pytest.approx(walked)


def test_walking_spreads_out_those_who_come_back():
    files = {
        "programs.csv": "Program,Members,Sequence\nP,1,Bike > Far > Bike",
        "stations.csv": "Station,X,Y,Minutes\nBike,0,0,4\nFar,36000,0,",
    }

    def wait(speed):
        return by_name(
            qapcore.waiting(
                with_settings(read(files), walking_speed=speed, variation=0), arrivals=6, hours=1
            )
        )

    # So long a walk makes two rushes of one. In the second, people come as they left the bike:
    # four minutes apart.
    once = by_name(qapcore.waiting(project_of({"Bike": 1}, {"Bike": (4,)}, 6, 1, variation=0)))[
        "Bike"
    ]
    assert wait(1)["Bike"] == pytest.approx(once / 2, rel=0.03)
    assert wait(None)["Bike"] > 3 * once


def test_an_entrance_is_queued_at_once_and_a_return_is_no_use():
    project = project_of(
        {"A B": 1, "D A": 1}, {"A": (1,), "B": (), "D": (2,)}, 6, entrance="D", return_to_start=True
    )
    assert by_name(qapcore.waiting(project), "busy") == pytest.approx({"A": 0.1, "B": 0, "D": 0.2})


def test_a_seed_repeats_on_any_number_of_cores(monkeypatch):
    first, other = (
        qapcore.waiting(OVERLOADED_RUSH, seed=5),
        qapcore.waiting(OVERLOADED_RUSH, seed=6),
    )
    waits_of.cache_clear()
    with ThreadPoolExecutor(5) as pool:
        monkeypatch.setattr(simulation, "POOL", pool)
        assert qapcore.waiting(OVERLOADED_RUSH, seed=5) == first
    assert first.wait_minutes_per_visit != other.wait_minutes_per_visit
    assert first.wait_minutes_per_visit == pytest.approx(other.wait_minutes_per_visit, rel=0.02)


@pytest.mark.parametrize("hours", [2, None])
def test_a_scenario_meets_the_same_people(hours):
    project = project_of({"A B": 1}, {"A": (2,), "B": (3,)}, 16, hours)
    project = with_changes(project, "Two", [Change(ChangeKind.COPIES, "B", 2)])
    today, then = (by_name(qapcore.waiting(project, scenario=name)) for name in (None, "two"))
    assert then["A"] == today["A"]
    assert then["B"] < today["B"] / 5


def test_scaled_demand_is_a_larger_rush():
    project = with_changes(OVERLOADED_RUSH, "More", [Change(ChangeKind.SCALE_DEMAND, number=150)])
    more, same = qapcore.waiting(project, scenario="More"), qapcore.waiting(project, arrivals=39)
    assert by_name(more, "busy") == pytest.approx(by_name(same, "busy"))
    assert more.wait_minutes_per_visit == pytest.approx(same.wait_minutes_per_visit, rel=0.02)


def test_what_is_not_used_is_said():
    files = STORES | {"programs.csv": "Program,Members,Sequence,Batch size\nW,3,West > Store,5"}
    files |= {
        "flows.csv": "From,To,Trips\nWest,East,4",
        "locations.csv": "Location,X,Y\nL1,0,0\nL2,3,0\nL3,,\nL4,9,0",
    }
    found = qapcore.waiting(read(files))
    assert [warning.split()[:3] for warning in found.warnings] == [
        ["Walking", "is", "left"],
        ["The", "flows", "that"],
        ["The", "Batch", "size"],
    ]
    assert 'there is no queue and no time at "West", for lack of Minutes' in found.assumptions


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"settings.csv": "Setting,Value\nPeak hours,2\nPeak arrivals,"},
            "settings.csv, B3: Peak arrivals is missing",
        ),
        (
            {"settings.csv": "Setting,Value\nPeak hours,2"},
            "settings.csv, A1:B2: Peak arrivals is missing",
        ),
        (
            {"stations.csv": "Station,Minutes\nWest,\nStore,0\nEast,"},
            "stations.csv, A1:B4: no station .* has Minutes",
        ),
        ({"programs.csv": "From,To,Trips\nWest,Store,3"}, "waiting needs programs"),
        (
            {"settings.csv": "Setting,Value\nPeak hours,9000\nPeak arrivals,90"},
            "settings.csv, B2: this rush has 810,000",
        ),
    ],
)
def test_what_is_missing_is_named(files, words):
    with pytest.raises(qapcore.InputError, match=words):
        qapcore.waiting(read(STORES | files))


@pytest.mark.parametrize(
    "wrong",
    [{"seed": -1}, {"arrivals": 0}, {"hours": float("nan")}, {"budget": -1}, {"limit": 1e99}],
)
def test_faulty_arguments(wrong):
    with pytest.raises(qapcore.InputError, match="must be"):
        qapcore.waiting(OVERLOADED_RUSH, **wrong)


@pytest.mark.parametrize(
    ("arrivals", "hours", "sentence"),
    [
        (
            0.01,
            1,
            "There is hardly any waiting: A is the busiest station, "
            "and it is asked for 0% of what it can do.",
        ),
        (
            6,
            None,
            "A is the bottleneck, with the most waiting in all: "
            "it is asked for 50% of what it can do, and members wait 5 minutes for it.",
        ),
        (11.99, None, "A is the bottleneck, with the most waiting in all: it is asked for 99% of"),
        (12 - 1e-12, None, "The queue at A grows without end: it is asked for 100%"),
        (18, 1, "A is overloaded: it is asked for 150% of what it can do, and members wait "),
        (18, None, "The queue at A grows without end: it is asked for 150% of what it can do."),
    ],
)
def test_the_bottleneck_in_a_sentence(arrivals, hours, sentence):
    study = study_of(project_of({"A B": 1}, {"A": (5,), "B": (1,)}, arrivals, hours, variation=1))
    assert wording.headline(study).startswith(sentence)


@pytest.mark.slow
def test_the_command_on_a_managers_workbook(capsys):
    command = ["waiting", str(DATA / "gym.xlsx"), "--arrivals", "26", "--hours", "2"]
    assert main([*command, "--json", "--seed", "3"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (
        found
        == qapcore.waiting(qapcore.read(DATA / "gym.xlsx"), arrivals=26, hours=2, seed=3).as_json()
    )
    busiest = sorted(found["stations"], key=lambda one: -one["busy"])[:2]
    assert [(one["station"], round(one["busy"], 2), one["overloaded"]) for one in busiest] == [
        ("Seated row", 1.2, True),
        ("Squat rack", 0.85, False),
    ]
    assert main([*command, "--purchases", "--budget", "3000", "--limit", "10"]) == 0
    text = capsys.readouterr().out
    for words in (
        "Seated row is overloaded",
        "One more Seated row saves most",
        "Best found for 3,000",
        "gives way first",
    ):
        assert words in text
    assert main(command[:2]) == 2
