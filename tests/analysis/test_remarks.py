from dataclasses import replace

import pytest

import qapcore
from qapcore.analysis import kept, sentences
from qapcore.changes.floor_edits import with_arrangement
from qapcore.cli import main
from qapcore.project import Minimise, Rule, RuleKind, with_tables
from qapcore.project.project import with_settings
from qapcore.reports import content
from qapcore.reports.assumptions import assumptions_tables
from tests.line import LINE
from tests.places import PLANS


@pytest.mark.parametrize(
    ("aim", "words"),
    [
        (
            Minimise.SCORE,
            "made for the walking has 150 m of walking each period, "
            "where this one has 500 m. For that one",
        ),
        (
            Minimise.WALKING,
            "made for the score has 500 m of walking each period, "
            "where this one has 150 m. For that one",
        ),
    ],
)
def test_when_score_and_walking_disagree_the_other_is_offered(aim, words):
    project = with_settings(
        qapcore.read(PLANS / "spread-by-walking"), minimise=aim, distance_unit="m"
    )
    # Two large bays 5 apart score 5 a trip.
    # Four small ones in a row score 6, and are walked in 1.5.
    bays = (
        replace(bay, x=x)
        for bay, x in zip(project.space.locations, (50, 1, 2, 3, 4, 55), strict=True)
    )
    project = with_tables(project, locations=tuple(bays))
    assert [words in note for note in qapcore.solve(project).warnings] == [True]


def test_nothing_is_said_where_they_agree():
    project = qapcore.read(PLANS / "spread-by-walking")
    assert not qapcore.solve(with_tables(project, locations=project.space.locations[::5])).warnings


def test_a_broken_rule_and_its_mending_are_in_the_answer_and_the_report():
    project = replace(LINE, rules=(Rule(RuleKind.CLEAR_OF, "A", ("C",), 4),))
    result = qapcore.solve(project)
    broken, mended = result.warnings
    assert 'The rule "A at least 4 clear of C, in a straight line" is broken' in broken
    assert mended.startswith("1 move mends")
    report = content.report(kept.with_result(project, "", result), "", None)
    assert {("Note", broken), ("Note", mended)} <= set(report.sheets()["Assumptions"].rows)


def test_a_proof_on_an_assumed_floor_says_so_in_the_same_breath():
    project = with_arrangement(
        with_tables(
            replace(LINE, stations=tuple(s.standing_at(()) for s in LINE.stations)), locations=()
        ),
        2,
        2,
        3,
    )
    result = qapcore.solve(project)
    report = content.report(kept.with_result(project, "", result), "", None)
    texts = [
        cell
        for sheet in report.sheets().values()
        for row in sheet.rows
        for cell in row
        if isinstance(cell, str)
    ]
    claims = [
        text
        for text in [*texts, sentences(project.settings, result).proof]
        if "proven best" in text.lower()
    ]
    assert len(claims) == 5
    assert all("roven best on an assumed floor" in claim for claim in claims)


def test_what_was_assumed_stands_beside_the_answer(capsys):
    main(["solve", str(PLANS / "no-stairs-given")])
    assumed = (
        "sizes are unknown, so anything fits anywhere; "
        "that the stairs are unknown, so people change floor anywhere"
    )
    assert f"does better.\nThis assumes that {assumed}" in capsys.readouterr().out
    assert qapcore.solve(qapcore.read(PLANS / "rooms-must-fit")).as_json()["assumptions"] == (
        "no wall is in the way",
        "every station can move",
    )


def test_a_report_says_how_many_warnings_it_leaves_out():
    read, own = tuple(f"Read {at}." for at in range(6)), tuple(f"Misfit {at}." for at in range(8))
    _, table = assumptions_tables(
        replace(LINE, warnings=read), "", replace(qapcore.solve(LINE), warnings=read + own)
    )
    assert [text for topic, text in table.rows if topic == "Note"] == [
        *own[:6],
        "2 further notes did not fit here.",
    ]
