"""Answers and corrections, and what survives them."""

import json
import random
from dataclasses import asdict, replace

import pytest

from qapcore.changes import edits, floor_edits, scenarios
from qapcore.project import Change, ChangeKind, RuleKind
from qapcore.reading.carrying import carried_over
from qapcore.reading.files.grid import Source
from qapcore.reading.previews import first_sequences, likeliest_reading
from qapcore.reading.reader import read_sources
from qapcore.reading.tables import UNUSED, Answer, Kind
from qapcore.reading.telling import Telling
from qapcore.spaces import build
from tests.reading.long_tables import EXPORTS, disguised
from tests.reading.making import flows_of

PLAN = [
    Source("p.csv", b"Pathway,Patients,Last year,Route\nA,3,8,Desk > X-ray > Lab\nB,1,2,Lab > Xray")
]


def with_role(sources, telling, header, role):
    table = next(
        one
        for one in read_sources(sources, telling).tables
        if header in [c.label for c in one.columns]
    )
    return telling.with_role(table, next(one for one in table.columns if one.label == header), role)


def worked_on(project):
    project = floor_edits.with_new_floor(project, floor_edits.room(project, 2, 3, 2, 2), 1.0)
    project = edits.with_rule(
        edits.with_homes_in_order(project), "", Change(RuleKind.APART, "Xray", 3.0, ("Desk",))
    )
    project = edits.with_rule(project, "", Change(ChangeKind.FIX, "Desk"))
    project = scenarios.with_changes(project, "Two", [Change(ChangeKind.COPIES, "Xray", 2.0)])
    return replace(project, settings=replace(project.settings, cost_per_hour=30.0))


def corrected(telling):
    read = read_sources(PLAN).checked()
    edited = worked_on(read)
    return edited, carried_over(read, edited, read_sources(PLAN, telling).checked(), telling.merges)


def test_a_correction_changes_what_was_corrected_and_nothing_else():
    edited, project = corrected(with_role(PLAN, Telling(), "Last year", "members"))
    assert [program.members for program in project.programs] == [8, 2]
    assert replace(project, programs=edited.programs) == replace(edited, settings=project.settings)
    assert (project.settings.cost_per_hour, project.settings.cell_size) == (30, 1)


def test_a_merge_reaches_rules_and_scenarios_and_frees_a_place():
    edited, project = corrected(Telling().with_merge("Xray", "X-ray"))
    assert (project.station_names, project.space.floors) == (
        ("Desk", "X-ray", "Lab"),
        edited.space.floors,
    )
    assert "Xray" not in repr(replace(project, warnings=()))
    assert len(build(scenarios.with_scenario(project, "Two")).stations) == 4
    assert project.rules[0].station == "X-ray"


def test_a_rule_whose_station_is_gone_is_named():
    read = read_sources(PLAN).checked()
    other = read_sources([Source("p.csv", b"Pathway,Patients,Route\nA,3,Desk > Lab")]).checked()
    project = carried_over(read, worked_on(read), other, {})
    assert (project.station_names, project.rules, bool(build(project).current)) == (
        ("Desk", "Lab"),
        (),
        True,
    )
    assert "Xray at least 3 apart from Desk" in project.warnings[-2]
    assert '"X-ray" and "Xray" stood on the floor' in project.warnings[-1]


def test_any_column_of_a_list_of_rooms_can_say_who_is_there():
    sources = [*PLAN, Source("r.csv", b"Room,X,Y,Who\n1,0,0,Lab\n2,4,0,\n3,8,0,\n4,9,2,")]
    project = read_sources(
        sources, with_role(sources, Telling(), "Who", "current station")
    ).checked()
    assert [station.current for station in project.stations if station.name == "Lab"] == [("1",)]


def test_one_of_many_step_columns_can_be_left_out():
    sources = [Source("p.csv", b"Part,Qty,Step 1,Step 2,Step 3\nA,3,Saw,Mill,Pack")]
    telling = with_role(sources, Telling(), "Step 2", UNUSED)
    assert flows_of(read_sources(sources, telling).checked()) == {("Saw", "Pack"): 3}
    assert (
        len(
            flows_of(
                read_sources(sources, with_role(sources, telling, "Step 2", "station")).checked()
            )
        )
        == 2
    )


def test_a_role_that_no_reading_has_is_an_error():
    assert (
        "no reading"
        in read_sources(PLAN, with_role(PLAN, Telling(), "Route", "zone")).findings.errors[0]
    )


@pytest.mark.slow
def test_questions_come_to_an_end_whatever_is_answered():
    read_after_questions = 0
    for seed in range(70):
        chance, telling, asked = random.Random(seed), Telling(), 0
        sources = [
            Source(*file) for file in disguised(EXPORTS[seed % len(EXPORTS)], seed).files.items()
        ]
        reading = read_sources(sources, telling)
        while reading.question and not reading.findings.errors:
            asked += 1
            assert asked <= 5, f"seed {seed} still asks: {reading.question[1]}"
            telling = telling.with_answer(
                reading.question[0], chance.choice(reading.question[1].answers)
            )
            reading = read_sources(sources, telling)
        assert reading.project or reading.findings.errors
        assert Telling.from_json(json.loads(json.dumps(asdict(telling)))) == telling
        read_after_questions += bool(asked and reading.project)
    assert read_after_questions >= 10


def test_a_table_that_nothing_fits_is_read_once_its_kind_is_said():
    sources = [Source("a.csv", b"Xa,Xb\n1,Saw\n1,Mill\n2,Drill\n2,Pack")]
    table, _ = read_sources(sources).question
    project = likeliest_reading(
        sources, Telling().with_answer(table, Answer("", {}, Kind.VISIT_LOG))
    ).checked()
    assert [program.sequence for program in first_sequences(project)] == [
        ("Saw", "Mill"),
        ("Drill", "Pack"),
    ]
