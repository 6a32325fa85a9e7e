"""New files for an open project."""

import io
import json
from dataclasses import replace

import openpyxl
import pytest

import qapcore
from qapcore.analysis import case, kept
from qapcore.changes import edits, floor_edits, scenarios
from qapcore.cli import main
from qapcore.geometry import Rect
from qapcore.project import Change, ChangeKind, Program, RuleKind, distance_matrix
from qapcore.project.project import with_settings
from qapcore.reading.files.grid import Source
from qapcore.reading.overrides import Overrides
from qapcore.reading.reader import read_sources
from qapcore.reading.updating import reading_for, update_from
from qapcore.saving.writer import workbook_bytes
from qapcore.spaces.hall import edits as hall_edits
from qapcore.spaces.hall.outlines import without_size
from sample_data import SAMPLES
from tests.places import DATA, SAMPLE_FOLDER
from tests.reading.making import flows_of, read, xlsx

SHEETS = {
    "Programs": [
        ["Program", "Members per day", "Sequence"],
        ["Legs", 30, "Bike > Mat"],
        ["Arms", 2, "Bench > Mat"],
    ],
    "Stations": [
        ["Station", "Current location", "Minutes"],
        ["Bike", "A", 5],
        ["Mat", "C", 4],
        ["Bench", "B", 3],
    ],
    "Locations": [
        ["Location", "X (m)", "Y (m)"],
        ["A", 0, 0],
        ["B", 5, 0],
        ["C", 10, 0],
        ["D", 15, 0],
    ],
    "Settings": [["Setting", "Value"], ["Walking speed", 1.2]],
}
AS_READ = read({"gym.xlsx": xlsx(SHEETS)})


@pytest.fixture(scope="module")
def project():
    """The workbook after a morning's work on the pages."""
    project = edits.with_rule(AS_READ, "", Change(RuleKind.NEVER_AT, "Mat", None, ("D",)))
    project = edits.with_rule(
        with_settings(project, walking_speed=1.0), "", Change(ChangeKind.FIX, "Bike")
    )
    project = scenarios.with_changes(
        project, "More", [Change(ChangeKind.SCALE_PROGRAM, "Legs", 150)]
    )
    project = scenarios.with_changes(project, "Ten", [Change(ChangeKind.MEMBERS, "Arms", 10)])
    return kept.with_result(project, "", qapcore.solve(project))


def reading(project, files):
    sources = [
        Source(name, data.encode() if isinstance(data, str) else data)
        for name, data in files.items()
    ]
    return reading_for(project, sources, Overrides(), read_sources(sources))


def update(project, files, as_read=AS_READ):
    result = update_from(project, as_read, reading(project, files))
    for one in (result.project, result.as_read):
        assert read({"saved.xlsx": workbook_bytes(one)}) == one
    return result


def counts(project, scenario=""):
    return {
        program.name: program.members
        for program in scenarios.with_scenario(project, scenario).programs
    }


@pytest.mark.parametrize(
    "files",
    [
        {"march.csv": "Program,Members\nlegs,40\nArms,3"},
        {"march.csv": "Class,March\nLegs,40\nArms,3\nTotal,43"},
        {"march.csv": "Name,Count\nLegs,40\nArms,3"},
        {"march.csv": "Xa;Xb\nLegs;40\nArms;3"},
        {"march.csv": "Program,Members,Sequence\nLegs,40,bike > MAT\nArms,3,Bench > Mat"},
        {
            "gym.xlsx": xlsx(
                SHEETS
                | {
                    "Programs": [
                        SHEETS["Programs"][0],
                        ["Legs", 40, "Bike > Mat"],
                        ["Arms", 3, "Bench > Mat"],
                    ]
                }
            )
        },
    ],
)
def test_new_counts_change_the_counts_and_nothing_else(project, files):
    after, _, changes, notes = update(project, files)
    assert (counts(after), counts(after, "More")["Legs"]) == ({"Legs": 40, "Arms": 3}, 60)
    assert replace(after, programs=project.programs) == project
    assert (changes, notes) == (
        [
            "Trips between stations go from 32 per day to 43 per day.",
            '2 new counts: "Legs" from 30 to 40 and "Arms" from 2 to 3.',
        ],
        [],
    )
    assert kept.chosen(after, "", case(after, "").problem).stale


def test_another_period_converts_all_that_the_files_do_not_hold(project):
    open_six_days = with_settings(project, periods_per_year=312)
    after, _, _, notes = update(open_six_days, {"week.csv": "Program,Members per week\nLegs,200"})
    assert (after.settings.period, after.settings.yearly_periods) == ("week", 52)
    assert counts(after) == {"Legs": 200, "Arms": 12}
    assert (counts(after, "More")["Legs"], counts(after, "Ten")["Arms"]) == (300, 60)
    assert 'no count for "Arms"' in " ".join(notes)


def test_programs_without_counts_keep_theirs(project):
    after = update(
        project, {"p.csv": "Program,Sequence\nLegs,Mat > Bench > Bike\nArms,Bench > Mat"}
    ).project
    assert flows_of(after) == {("Mat", "Bench"): 30, ("Bench", "Bike"): 30, ("Bench", "Mat"): 2}
    errors = reading(
        project, {"p.csv": "Program,Sequence\nLegs,Mat > Bike\nCore,Bench > Mat"}
    ).diagnostics.errors
    assert errors[0].startswith('p.csv, A3: "Core" has no count.')


def test_a_count_of_no_known_program_is_named(project):
    after = update(project, {"c.csv": "Program,Members\nLegs,5\nArmz,7"}).project
    assert (
        'c.csv, A3: "Armz" is no program of gym.xlsx, so its count is not used. '
        'Did you mean "Arms"?' in after.warnings
    )
    assert reading(project, {"c.csv": "Program,Members\nYoga,5"}).project is None


def test_an_edit_on_the_page_stays_until_the_files_change_the_same_thing(project):
    edited = replace(project, programs=(*project.programs, Program("Core", 4, ("Mat", "Bike"))))
    edited = edits.with_current(edited, {"Bench": ["D"]})
    first = update(edited, {"c.csv": "Program,Members\nLegs,30\nCore,4"})
    second = update(first.project, {"gym.xlsx": xlsx(SHEETS)}, first.as_read)
    assert (second.project, second.changes) == (edited, [])
    faster = SHEETS | {
        "Settings": [["Setting", "Value"], ["Walking speed", 1.4]],
        "Programs": SHEETS["Programs"][:2],
    }
    third = update(second.project, {"gym.xlsx": xlsx(faster)}, second.as_read)
    assert (third.project.settings.walking_speed, counts(third.project)) == (
        1.4,
        {"Legs": 30, "Arms": 0, "Core": 4},
    )
    assert "The setting Walking speed goes from 1 to 1.4." in third.changes


def test_the_original_workbook_takes_nothing_from_a_project_that_was_saved_and_opened(project):
    drawn = floor_edits.with_new_floor(
        project, floor_edits.new_aisle_floor(project, 2, 2, 2, 2), 1.0
    )
    saved = read({"saved.xlsx": workbook_bytes(drawn)})
    after, _, _, notes = update(saved, {"gym.xlsx": xlsx(SHEETS)}, as_read=saved)
    assert with_settings(after, walking_speed=1.0) == drawn
    assert "It is not used, since the project has a drawn floor." in " ".join(notes)


def log(month, *routes):
    rows = ["Patient,Ward,Time"]
    for number, route in enumerate(routes):
        rows += [
            f"P{number},{ward},2026-{month:02d}-02 {8 + number:02d}:{10 + at}"
            for at, ward in enumerate(route)
        ]
    return {f"log {month}.csv": "\n".join(rows)}


def test_a_scenario_follows_its_route_into_a_new_log():
    long, short, other = ("Desk", "Lab", "Scan"), ("Desk", "Scan"), ("Lab", "Desk")
    first = read(log(1, long, long, long, short))
    project = scenarios.with_changes(
        first, "More", [Change(ChangeKind.SCALE_PROGRAM, "Visit 2", 150)]
    )
    after = update(
        with_settings(project, who_walks="patients"), log(2, short, short, other), first
    ).project
    assert flows_of(after) == {short: 2, other: 1}
    assert flows_of(scenarios.with_scenario(after, "More")) == {short: 3, other: 1}
    assert (after.settings.who_walks, after.station_names) == ("patients", first.station_names)


def test_an_assumed_grid_grows_for_a_new_station_and_the_name_says_where_the_trips_are_from():
    first = read(log(1, ("Desk", "Lab"), ("Lab", "Desk"), ("Desk", "Lab")))
    project = edits.with_homes_in_order(floor_edits.with_arrangement(first, 1, 2, 3.0))
    for month in (2, 3):
        project = update(project, log(month, *[("Desk", "Lab", "Scan")] * 3), first).project
    assert [(place.x, place.y) for place in project.space.locations] == [(0, 0), (3, 0), (0, -3)]
    assert (qapcore.solve(project).cost, project.name) == (
        3 * (3 + 3),
        "log 1.csv, updated with log 3.csv",
    )


def test_trips_in_another_form_replace_the_old_ones_unless_the_project_has_both(project):
    table = {"f.csv": "From,To,Trips\nBike,Bench,7"}
    assert flows_of(update(project, table).project) == {("Bike", "Bench"): 7}
    both = read({"gym.xlsx": xlsx(SHEETS), "f.csv": "From,To,Trips\nMat,Bike,1"})
    assert flows_of(update(both, table, both).project) == flows_of(AS_READ) | {("Bike", "Bench"): 7}


def test_any_other_table_can_come_alone(project):
    files = {
        "stations.csv": "Station,Current location,Minutes\nBench,D,9\nRower,B,2",
        "rules.csv": "Rule,Station,Other,Distance\nwithin,Bike,Bench,20",
        "distances.csv": "From,To,Distance\nA,B,1\nA,C,2\nA,D,3\nB,C,4\nB,D,5\nC,D,6",
        "closeness.csv": "From,To,Rating\nbike,Mat,X",
    }
    after = project
    for name, text in files.items():
        after = update(after, {name: text}).project
    assert [(one.current, one.minutes) for one in after.stations[2:]] == [(("D",), 9), (("B",), 2)]
    assert (len(after.rules), len(after.wishes), distance_matrix(after)[0].tolist()) == (
        2,
        1,
        [0, 1, 2, 3],
    )
    assert (after.programs, after.scenarios, after.space.locations) == (
        project.programs,
        project.scenarios,
        project.space.locations,
    )


def test_a_matrix_between_the_projects_locations_is_its_distances(project):
    after = update(
        project, {"m.csv": ",A,B,C,D\nA,0,1,2,3\nB,1,0,4,5\nC,2,4,0,6\nD,3,5,6,0"}
    ).project
    assert (distance_matrix(after)[1].tolist(), flows_of(after)) == (
        [1, 0, 4, 5],
        flows_of(project),
    )


def test_a_cell_that_says_the_default_counts_and_a_missing_column_is_no_blank_cell(project):
    own = replace(
        project, programs=(replace(project.programs[0], batch_size=10), project.programs[1])
    )
    own = with_settings(own, return_to_start=True)
    files = {
        "c.csv": "Program,Members,Batch size\nLegs,30,1\nArms,2,1",
        "settings.csv": "Setting,Value\nReturn to start,no",
        "stations.csv": "Station,Fixed\nBike,no\nMat,yes",
    }
    after, _, _, notes = update(own, files, None)
    assert (after.programs[0].batch_size, after.settings.return_to_start, notes) == (1, False, [])
    assert [station.fixed for station in after.stations] == [False, True, False]
    assert (
        "are blank in the files"
        in update(own, {"stations.csv": "Station,Minutes\nBike,\nMat,4"}).notes[0]
    )


def test_an_update_never_makes_a_project_that_cannot_be_opened_again(project):
    rows, yard = (
        qapcore.read(SAMPLE_FOLDER / file) for file in ("gym-in-rows.xlsx", "storage-yard.xlsx")
    )
    fewer = update(rows, {"stations.csv": "Station,Count\nTreadmill,3"}, rows).project
    assert [len(one.current) for one in fewer.stations if one.name == "Treadmill"] == [3]
    zoned = update(project, {"locations.csv": "Location,Zone\na,Wet\nB,Dry"}).project
    zoned = edits.with_rule(zoned, "", Change(RuleKind.ONLY_AT, "Bike", None, ("Wet",)))
    assert (
        "Bike only at Wet"
        in update(zoned, {"locations.csv": "Location,Zone\nA,Pool\nB,Dry"}).changes[-1]
    )
    assert (
        "place is lost"
        in update(yard, {"settings.csv": "Setting,Value\nModel,single"}, yard).changes[-1]
    )
    sharing = edits.with_current(with_settings(project, model="shared"), {"Mat": ["A"]})
    for own, words in ((rows, "has no rows"), (sharing, "With settings.csv, ")):
        with pytest.raises(qapcore.InputError, match=words):
            update(own, {"settings.csv": "Setting,Value\nModel,single"}, None)


@pytest.mark.parametrize(
    ("counts_file", "legs"),
    [
        ("Program,Members\nLegs,150", 300),
        ("Program,Members,Visits per week\nLegs,150,3", 450),
        ("Program,Visits\nLegs,150", 150),
    ],
)
def test_new_head_counts_are_multiplied_by_the_visits_that_the_first_files_gave(counts_file, legs):
    first = read(
        {
            "p.csv": "Program,Members,Visits per week,Sequence\n"
            "Legs,140,2,Bike > Mat\nArms,10,1,Mat > Bench"
        }
    )
    saved = read({"saved.xlsx": workbook_bytes(first)})
    assert counts(update(saved, {"c.csv": counts_file}, saved).project) == {
        "Legs": legs,
        "Arms": 10,
    }


def test_the_first_workbook_repeats_no_advice_that_the_page_has_followed():
    first = qapcore.read(DATA / "factory.xlsx")
    hall = hall_edits.with_hall(first, 90, 60)
    for door in without_size(hall):
        hall = hall_edits.with_outline(hall, door, Rect(0, 0, 0, 0))
    after, _, changes, _ = update(
        hall, {"factory.xlsx": (DATA / "factory.xlsx").read_bytes()}, hall
    )
    assert "A door needs" in " ".join(first.warnings)
    assert ("A door needs" in " ".join(after.warnings), changes) == (False, [])


def test_areas_in_another_unit_are_converted():
    yard = qapcore.read(SAMPLE_FOLDER / "storage-yard.xlsx")
    after = update(yard, {"stations.csv": "Station,Area (sq ft)\nCoils,1000"}, yard).project
    areas = {station.name: station.area for station in yard.stations} | {
        "Coils": pytest.approx(92.90304)
    }
    assert {station.name: station.area for station in after.stations} == areas


def test_a_program_from_a_page_does_not_make_the_files_trips_count_twice():
    flows = read({"f.csv": "From,To,Trips\nBike,Mat,30"})
    edited = replace(flows, programs=(Program("Extra", 5, ("Mat", "Bike")),))
    after = update(edited, {"p.csv": "Program,Members,Sequence\nLegs,30,Bike > Mat"}, flows).project
    assert flows_of(after) == {("Bike", "Mat"): 30, ("Mat", "Bike"): 5}


def test_programs_that_the_user_numbered_keep_their_names():
    own = read({"p.csv": "Program,Members,Sequence\nVisit 1,3,A > B\nVisit 2,4,B > C"})
    after = update(own, {"p.csv": "Program,Sequence\nVisit 1,C > A\nVisit 2,B > C"}, own).project
    assert after.programs[0] == Program("Visit 1", 3, ("C", "A"))


def test_counts_keep_the_period_that_their_file_states(project):
    after = update(
        with_settings(project, period="week"), {"c.csv": "Program,Members per day\nLegs,4\nArms,1"}
    ).project
    assert (after.settings.period, counts(after)) == ("day", {"Legs": 4, "Arms": 1})


def test_a_rule_between_the_same_two_stations_replaces_the_old_one(project):
    own = edits.with_rule(project, "", Change(RuleKind.WITHIN, "Mat", 5, ("Bike",)))
    after = update(own, {"rules.csv": "Rule,Station,Other,Distance\nwithin,Bike,Mat,12"}).project
    assert [rule.distance for rule in after.rules] == [None, 12]


def test_a_smaller_floor_says_which_places_and_rules_it_costs(project):
    changes = update(project, {"l.csv": "Location,X,Y\na,0,0\nb,1,0\nE,2,0"}).changes
    assert changes[-2:] == [
        'Today\'s place is lost for "Mat".',
        'These rules are dropped or cut short: "Mat never at D".',
    ]


def test_files_in_another_unit_are_refused_and_a_slip_is_offered_as_one(project):
    with pytest.raises(qapcore.InputError, match="lengths in ft, and the project in m"):
        update(project, {"l.csv": "Location,X (ft),Y (ft)\nA,0,0\nB,1,0\nC,2,0"})
    assert reading(
        project, {"p.csv": "Program,Members,Sequence\nLegs,1,Bensh > Mat"}
    ).diagnostics.likely_misspellings == {"Bensh": "Bench"}


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.title)
def test_in_every_space_counts_and_stations_alone_change_only_themselves(sample):
    project = qapcore.read(sample.path)
    assert update(project, {sample.file: sample.path.read_bytes()}, None).project == project
    sheets = openpyxl.load_workbook(io.BytesIO(workbook_bytes(project)))
    assert (
        update(
            project, {"s.xlsx": xlsx({"Stations": list(sheets["Stations"].values)})}, None
        ).project
        == project
    )
    if project.programs:
        rows = [["Program", "Members"], *([one.name, 2 * one.members] for one in project.programs)]
        after = update(project, {"c.xlsx": xlsx({"Sheet1": rows})}, project).project
        assert flows_of(after) == pytest.approx(
            {pair: 2 * trips for pair, trips in flows_of(project).items()}
        )
        assert replace(after, programs=project.programs) == project


@pytest.mark.parametrize(
    ("file", "setting", "field"),
    [("factory.xlsx", "Hall width", "hall_width"), ("drawn-gym.xlsx", "Cell size", "cell_size")],
)
def test_a_setting_of_the_floor_changes_without_the_floor(file, setting, field):
    project = qapcore.read(SAMPLE_FOLDER / file)
    expected = with_settings(project, **{field: 200.0})
    assert update(project, {"s.csv": f"Setting,Value\n{setting},200"}, project).project == expected
    assert update(project, {file: workbook_bytes(expected)}, project).project == expected


def test_the_command_updates_a_saved_project_and_says_what_changed(project, tmp_path, capsys):
    qapcore.save(project, saved := tmp_path / "saved.xlsx")
    (march := tmp_path / "march.xlsx").write_bytes(
        xlsx({"Sheet1": [["Program", "Members"], ["Legs", 40]]})
    )
    assert main(["solve", str(saved), "--update", str(march), "--scenario", "More", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["current_cost"] == 60 * 10 + 2 * 5
    assert 'march.xlsx: 1 new count: "Legs" from 30 to 40.' in answer["warnings"]
    assert main(["report", str(saved), "--update", str(march), "-o", str(march)]) == 2
