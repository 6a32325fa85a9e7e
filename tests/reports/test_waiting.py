import io
from dataclasses import replace

import openpyxl
import pytest
from pptx import Presentation

import qapcore
from qapcore.analysis import kept
from qapcore.changes.scenarios import find_scenario, with_changes
from qapcore.project import Change, ChangeKind, Uses
from qapcore.project.project import with_settings
from qapcore.queues.scenarios import with_purchases
from qapcore.queues.study import study_of
from qapcore.reports import content
from qapcore.reports.excel import waiting_workbook
from qapcore.reports.waiting import waits_plan
from tests.places import SAMPLE_FOLDER
from tests.queues.making import OVERLOADED_RUSH
from tests.queues.test_study import STORES
from tests.reading.making import read
from tests.reports.package import sections_of


@pytest.fixture(scope="module")
def drawn():
    project = qapcore.read(SAMPLE_FOLDER / "drawn-gym.xlsx")
    return project, qapcore.solve(project, iterations=200, threads=1)


def report_of(project, result):
    return content.report(kept.with_result(project, "", result), "", None)


@pytest.mark.slow
def test_every_format_has_waiting_beside_walking(drawn, tmp_path):
    project = with_settings(
        with_purchases(drawn[0], "", {"Bike": 1})[0], wait_limit=5.0, purchase_budget=2000.0
    )
    for ending in ("xlsx", "pptx", "html"):
        qapcore.report(project, drawn[1], tmp_path / f"report.{ending}")
    book, found = (
        openpyxl.load_workbook(tmp_path / "report.xlsx"),
        qapcore.waiting(project, drawn[1]),
    )
    header, _, new = book["Walking and waiting"].values
    assert header[1:3] == ("Walking (min a visit)", "Waiting (min a visit)")
    assert new[1:3] == pytest.approx((found.walk_minutes_per_visit, found.wait_minutes_per_visit))
    *_, bought = book["Waiting in scenarios"].values
    assert (bought[0], bought[2] < new[2], bought[-1]) == ("One more Bike, new layout", True, 2000)
    titles = {slide.shapes.title.text for slide in Presentation(tmp_path / "report.pptx").slides}
    assert {
        "The options",
        "Where people wait",
        "What to buy",
        "How much more can we take?",
    } <= titles
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Best found for 2,000 EUR: one more Bike." in page
    assert "order, and nobody gives up" in page
    assert "Whether there is room is known only from a scenario." not in page


def test_a_scenarios_report_starts_from_today_and_says_where_the_new_one_goes(drawn):
    project, name = with_purchases(drawn[0], "", {"Bike": 1})
    result = qapcore.solve(project, scenario=name, iterations=200, threads=1)
    sections = sections_of(content.report(kept.with_result(project, name, result), name, None))
    today, _, new = next(
        row[1:] for row in sections["The options"].body.rows if row[0].startswith("Waiting")
    )
    assert today == qapcore.waiting(project).wait_minutes_per_visit
    assert new == qapcore.waiting(project, result, scenario=name).wait_minutes_per_visit
    assert (
        f"The new Bike stands at {result.layout['Bike'][1]}"
        in sections["The plan: One more Bike"].lead
    )
    before, after = next(iter(sections.values())).body.panes
    assert (
        before.title,
        before.problem.originals.count("Bike"),
        after.problem.originals.count("Bike"),
    ) == (
        "Today",
        1,
        2,
    )


def test_the_waits_are_a_workbook_without_any_floor():
    study = study_of(with_settings(OVERLOADED_RUSH, wait_limit=5.0))
    book = openpyxl.load_workbook(io.BytesIO(waiting_workbook(study)))
    assert "B gives way first" in str(list(book["Summary"].values))
    assert [row[0] for row in book["Waiting"].values] == ["Station", "B", "A", "C"]


@pytest.mark.parametrize("unknown", ["arrivals", "minutes"])
def test_a_report_without_waiting_does_not_speak_of_it(drawn, unknown):
    project = with_settings(drawn[0], peak_arrivals=None, note=None)
    if unknown == "minutes":
        project = replace(
            drawn[0], stations=tuple(replace(one, minutes=None) for one in project.stations)
        )
    report = report_of(project, drawn[1])
    said = [[section[:2] for section in sections_of(report).values()], report.sheets()]
    assert "wait" not in str(said).lower()
    assert len(sections_of(report)) == len(sections_of(report_of(*drawn))) - 3


@pytest.mark.slow
def test_an_overloaded_long_run_is_reported(drawn, tmp_path):
    project = with_settings(drawn[0], peak_hours=None, peak_arrivals=12.0, variation=1.0)
    qapcore.report(project, drawn[1], tmp_path / "report.pptx")
    sections = sections_of(report_of(project, drawn[1]))
    assert ("Waiting (min a visit)", "without end", "without end") in sections[
        "The options"
    ].body.rows
    assert sections["What to buy"].lead.startswith(
        "It takes one more Bike for the queues to settle."
    )


def test_a_rush_past_the_limits_is_a_note_and_stops_no_report(drawn):
    report = report_of(with_settings(drawn[0], peak_hours=1e6), drawn[1])
    assert "No waiting is given" in str(report.sheets()["Assumptions"].rows)


def test_the_plan_gives_each_nearest_copy_its_own_wait():
    drawing = waits_plan(study_of(read(STORES))).draw((2400, 500))
    said = [spot.lines[-1] for spot in drawing.spots if spot.lines[0].startswith("Store")]
    assert said == ["the mean wait for a use: 3 min", "the mean wait for a use: 1.3 min"]
    assert len({token.box.fill for token in drawing.tokens}) == 3


def test_a_purchase_adds_to_the_scenario_that_it_was_found_in(drawn):
    changes = [
        Change(ChangeKind.SCALE_DEMAND, number=150.0),
        Change(ChangeKind.COPIES, "bike", 2.0, (Uses.NEAREST,)),
    ]
    project, name = with_purchases(
        with_changes(drawn[0], "Growth", changes), "Growth", {"Bike": 1, "Rower": 2}
    )
    assert name == "Growth and one more Bike and 2 more Rower"
    wanted = (
        changes[0],
        Change(ChangeKind.COPIES, "Bike", 3, ("nearest",)),
        Change(ChangeKind.COPIES, "Rower", 3),
    )
    assert find_scenario(project, name).changes == wanted
    assert find_scenario(project, "Growth").changes == tuple(changes)
