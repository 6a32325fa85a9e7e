"""The Excel report's sheets. They have the tables in full, and exact figures."""

from collections.abc import Sequence
from typing import Any

from qapcore.analysis import RunRecord, kept, record, shares, wording
from qapcore.analysis.scenario_table import against_today, cases
from qapcore.analysis.worth import worth
from qapcore.decision import Decision, Option
from qapcore.decision.phase import first_phase
from qapcore.decision.searches import without_hidden_scenarios
from qapcore.decision.wording import sentence, why_move
from qapcore.problem import Result
from qapcore.project import Project
from qapcore.queues.scenarios import side_by_side, studies
from qapcore.reports import steps, tables, waiting
from qapcore.reports.options import exact_costs_table, places_table, recommendation
from qapcore.reports.options_table import options_table
from qapcore.reports.scenario_tables import differences_table, scenarios_table
from qapcore.reports.tables import ReportTable, amount, share
from qapcore.reports.waiting_tables import visit_table
from qapcore.search import TracePoint

SHEETS_KEPT_WHEN_EMPTY = ("Flows", "What to buy")


def _summary_sentences(decision: Decision, subject: Option) -> list[str]:
    """Return the Summary's sentences: the advice, the verdicts, and what the subject rests on."""
    sentences = [sentence(decision), why_move(decision), recommendation(decision)]
    for name, verdict in decision.verdicts.items():
        if name != decision.recommended.name:
            sentences.append(f"{name}: {verdict.reason}")
    sentences += [
        f'The figures below, and the sheets Assignment and Move plan, are for "{subject.name}".',
        wording.bound(subject.result),
        wording.evidence(subject.result),
        wording.assumed(subject.problem),
        wording.worth_inputs(subject.case.project, subject.problem),
    ]
    return [text for text in sentences if text]


def _summary_figures(project: Project, result: Result) -> list[tuple[str, Any, str | None]]:
    """Return the label, value and unit of each of a result's main figures that is known."""
    settings = project.settings
    problem = result.problem
    measure = wording.measure(settings, problem)
    unit = wording.cost_unit(settings, problem)
    figures = [
        (f"{measure}, before any move", amount(result.current_cost), unit),
        (f"{measure}, new layout", amount(result.cost), unit),
        ("Saved", amount(result.saving), unit),
        ("Saving", share(result.saving, result.current_cost), None),
        ("No layout is below", amount(result.lower_bound), unit),
    ]
    if problem.wishes and not problem.wishes.are_alone:
        # The cost includes the wishes, so the walking is given apart.
        for title, layout in wording.layouts(result).items():
            walking = amount(problem.walking(layout))
            figures.append((f"Walking, {title.lower()}", walking, wording.walking_unit(settings)))
    benefit = worth(project, problem, result.places)
    figures += [
        ("Stations moved", amount(result.moves), f"of {problem.space.count_to_place}"),
        ("Time saved a visit", amount(benefit.minutes_a_visit), "minutes"),
        ("Time saved a year", amount(benefit.hours_per_year, 0), "hours"),
        ("Money saved a year", amount(benefit.money_per_year, 0), settings.currency),
        ("Cost of moving", amount(benefit.moving_cost, 0), settings.currency),
        ("Paid back in", amount(benefit.payback_months, 1), "months"),
    ]
    return [(label, value, value_unit) for label, value, value_unit in figures if value is not None]


def _summary_table(title: str, decision: Decision, subject: Option) -> ReportTable:
    """Return the Summary sheet: under the `title`, the advice and then the subject's figures."""
    sentences = [(text, None, None) for text in _summary_sentences(decision, subject)]
    figures = _summary_figures(subject.case.project, subject.result)
    return ReportTable((title, "Value", "Unit"), [*sentences, *figures])


def _scenario_sheets(project: Project) -> dict[str, ReportTable]:
    """Return the sheets that compare scenarios, or none unless at least two have a layout."""
    all_cases, _ = cases(project)
    solved = [case for case in all_cases if case.result]
    if len(solved) < 2:
        return {}
    sheets = {
        "Scenarios": scenarios_table(solved),
        "What scenarios change": differences_table(project.settings, against_today(solved)),
    }
    study_by_scenario, _ = studies(project, solved)
    if len(study_by_scenario) > 1:
        compared = side_by_side(study_by_scenario, solved)
        sheets["Waiting in scenarios"] = visit_table("Scenario", compared)
    return sheets


def _runs_of(subject: Option, records: Sequence[RunRecord]) -> Sequence[RunRecord]:
    """Return the `records` if one of them found the subject's layout, or else a record of that.

    Such a record knows only the end of the search, and not when the layout was found.
    """
    result = subject.result
    if result is subject.case.result and any(run.cost == result.cost for run in records):
        return records
    end = TracePoint(result.seconds, result.iterations, None, result.lower_bound)
    return [record(result)._replace(trace=(end,))]


def report_sheets(
    project: Project, decision: Decision, subject: Option, title: str, records: Sequence[RunRecord]
) -> dict[str, ReportTable]:
    """Return the Excel report's tables but the assumptions, by the names of their sheets.

    They are about the option `subject`. If another option is both featured and recommended, its
    places and steps have further sheets. Most tables are left out if they have no rows. `project`
    is without any scenario applied.
    """
    subject_project = subject.case.project
    settings = subject_project.settings
    problem = subject.problem
    result = subject.result
    sheets = {
        "Summary": _summary_table(title, decision, subject),
        "Options": options_table(decision, decision.options),
        "Assignment": tables.assignment_table(subject_project, result),
        "Move plan": steps.option_checklist(subject),
    }
    sheets |= steps.phase_sheets(subject, first_phase(project, subject))
    featured = decision.featured
    if featured is not subject and featured is decision.recommended:
        sheets["Recommended places"] = tables.assignment_table(
            featured.case.project, featured.result
        )
        sheets["Recommended steps"] = steps.option_checklist(featured)
    sheets["Slides"] = tables.slides_table(result)
    sheets["Wishes"] = tables.wishes_table(settings, result)
    gains = shares(subject_project, problem, result.places)
    sheets["Who gains"] = tables.shares_table(subject_project, gains)
    points = kept.curve(project, subject.case.name, subject.case.problem)
    if points:
        sheets["Saving against moves"] = tables.curve_table(subject_project, points)
    if subject.study:
        sheets["Walking and waiting"] = waiting.visits_by_layout_table(subject.study, result)
        sheets |= waiting.study_sheets(subject.study)
    sheets |= _scenario_sheets(without_hidden_scenarios(project))
    sheets["Places by option"] = places_table(decision.options)
    sheets["Exact costs"] = exact_costs_table(decision.options)
    sheets["Flows"] = tables.flows_table(subject_project)
    runs = _runs_of(subject, records)
    sheets["Runs"] = tables.runs_table(settings, problem, runs, result.current_cost)
    return {
        name: table
        for name, table in sheets.items()
        if table.rows or name in SHEETS_KEPT_WHEN_EMPTY
    }
