"""Answers and corrections, and what survives them."""

import json
import random
from dataclasses import asdict, replace

import pytest

from qapcore.changes import edits, floor_edits, scenarios
from qapcore.project import Change, ChangeKind, RuleKind
from qapcore.reading.carry_over import carried_over
from qapcore.reading.files.grid import Source
from qapcore.reading.overrides import Overrides
from qapcore.reading.previews import first_sequences, likeliest_reading
from qapcore.reading.reader import read_sources
from qapcore.reading.tables import UNUSED, Answer, TableKind
from qapcore.spaces import build
from tests.reading.long_tables import EXPORTS, disguised
from tests.reading.making import flows_of

PLAN = [
    Source("p.csv", b"Pathway,Patients,Last year,Route\nA,3,8,Desk > X-ray > Lab\nB,1,2,Lab > Xray")
]


def with_role(sources, overrides, header, role):
    table = next(
        one
        for one in read_sources(sources, overrides).tables
        if header in [c.label for c in one.columns]
    )
    return overrides.with_role(
        table, next(one for one in table.columns if one.label == header), role
    )


def worked_on(project):
    project = floor_edits.with_new_floor(
        project, floor_edits.new_aisle_floor(project, 2, 3, 2, 2), 1.0
    )
    project = edits.with_rule(
        edits.with_homes_in_order(project), "", Change(RuleKind.APART, "Xray", 3.0, ("Desk",))
    )
    project = edits.with_rule(project, "", Change(ChangeKind.FIX, "Desk"))
    project = scenarios.with_changes(project, "Two", [Change(ChangeKind.COPIES, "Xray", 2.0)])
    return replace(project, settings=replace(project.settings, cost_per_hour=30.0))


def corrected(overrides):
    read = read_sources(PLAN).checked()
    edited = worked_on(read)
    return edited, carried_over(
        read, edited, read_sources(PLAN, overrides).checked(), overrides.merges
    )


def test_a_correction_changes_what_was_corrected_and_nothing_else():
    edited, project = corrected(with_role(PLAN, Overrides(), "Last year", "members"))
    assert [program.members for program in project.programs] == [8, 2]
    assert replace(project, programs=edited.programs) == replace(edited, settings=project.settings)
    assert (project.settings.cost_per_hour, project.settings.cell_size) == (30, 1)


def test_a_merge_reaches_rules_and_scenarios_and_frees_a_place():
    edited, project = corrected(Overrides().with_merge("Xray", "X-ray"))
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
        sources, with_role(sources, Overrides(), "Who", "current station")
    ).checked()
    assert [station.current for station in project.stations if station.name == "Lab"] == [("1",)]


def test_one_of_many_step_columns_can_be_left_out():
    sources = [Source("p.csv", b"Part,Qty,Step 1,Step 2,Step 3\nA,3,Saw,Mill,Pack")]
    overrides = with_role(sources, Overrides(), "Step 2", UNUSED)
    assert flows_of(read_sources(sources, overrides).checked()) == {("Saw", "Pack"): 3}
    assert (
        len(
            flows_of(
                read_sources(sources, with_role(sources, overrides, "Step 2", "station")).checked()
            )
        )
        == 2
    )


def test_a_role_that_no_reading_has_is_an_error():
    assert (
        "no reading"
        in read_sources(PLAN, with_role(PLAN, Overrides(), "Route", "zone")).diagnostics.errors[0]
    )


@pytest.mark.slow
def test_questions_come_to_an_end_whatever_is_answered():
    read_after_questions = 0
    for seed in range(70):
        chance, overrides, asked = random.Random(seed), Overrides(), 0
        sources = [
            Source(*file) for file in disguised(EXPORTS[seed % len(EXPORTS)], seed).files.items()
        ]
        reading = read_sources(sources, overrides)
        while reading.question and not reading.diagnostics.errors:
            asked += 1
            assert asked <= 5, f"seed {seed} still asks: {reading.question[1]}"
            overrides = overrides.with_answer(
                reading.question[0], chance.choice(reading.question[1].answers)
            )
            reading = read_sources(sources, overrides)
        assert reading.project or reading.diagnostics.errors
        assert Overrides.from_json(json.loads(json.dumps(asdict(overrides)))) == overrides
        read_after_questions += bool(asked and reading.project)
    assert read_after_questions >= 10


def test_a_table_that_nothing_fits_is_read_once_its_kind_is_said():
    sources = [Source("a.csv", b"Xa,Xb\n1,Saw\n1,Mill\n2,Drill\n2,Pack")]
    table, _ = read_sources(sources).question
    project = likeliest_reading(
        sources, Overrides().with_answer(table, Answer("", {}, TableKind.VISIT_LOG))
    ).checked()
    assert [program.sequence for program in first_sequences(project)] == [
        ("Saw", "Mill"),
        ("Drill", "Pack"),
    ]
