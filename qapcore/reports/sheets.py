"""The Excel report's sheets. They have the tables in full, and exact figures."""

from collections.abc import Sequence

from qapcore.analysis import Record, kept, record, shares, wording
from qapcore.analysis.scenario_table import against_today, cases
from qapcore.analysis.worth import worth
from qapcore.decision import Decision, Option
from qapcore.decision.phase import first_phase
from qapcore.decision.searches import shown
from qapcore.decision.wording import sentence, why_move
from qapcore.problem import Result
from qapcore.project import Project
from qapcore.queues.scenarios import side_by_side, studies
from qapcore.reports import steps, tables, waiting
from qapcore.reports.options import exact_table, options_table, places_table
from qapcore.reports.tables import Table, amount, share
from qapcore.search import Point


def _summary_table(title: str, said: Sequence[str], project: Project, result: Result) -> Table:
    settings, problem = project.settings, result.problem
    name, unit, money = (
        wording.measure(settings, problem),
        wording.cost_unit(settings, problem),
        settings.currency,
    )
    found = worth(project, problem, result.places)
    beside_wishes = (
        wording.layouts(result) if problem.wishes and not problem.wishes.are_alone else {}
    )
    walked = wording.walking_unit(settings)
    figures = [
        (f"{name}, before any move", amount(result.current_cost), unit),
        (f"{name}, new layout", amount(result.cost), unit),
        ("Saved", amount(result.saving), unit),
        ("Saving", share(result.saving, result.current_cost), None),
        ("No layout is below", amount(result.lower_bound), unit),
        *(
            (f"Walking, {title.lower()}", amount(problem.walking(own)), walked)
            for title, own in beside_wishes.items()
        ),
        ("Stations moved", amount(result.moves), f"of {problem.to_place}"),
        ("Time saved a visit", amount(found.minutes_a_visit), "minutes"),
        ("Time saved a year", amount(found.hours_per_year, 0), "hours"),
        ("Money saved a year", amount(found.money_per_year, 0), money),
        ("Cost of moving", amount(found.moving_cost, 0), money),
        ("Paid back in", amount(found.payback_months, 1), "months"),
    ]
    sentences = [*said, wording.bound(result), wording.evidence(result)]
    sentences += [wording.assumed(problem), wording.worth_inputs(project, problem)]
    rows = [(sentence, None, None) for sentence in sentences if sentence]
    return Table((title, "Value", "Unit"), [*rows, *(row for row in figures if row[1] is not None)])


def _scenario_sheets(project: Project) -> dict[str, Table]:
    solved = [one for one in cases(project)[0] if one.result]
    if len(solved) < 2:
        return {}
    found = {"Scenarios": tables.scenarios_table(solved)}
    found["What scenarios change"] = tables.differences_table(
        project.settings, against_today(solved)
    )
    if len(studied := studies(project, solved)[0]) > 1:
        found["Waiting in scenarios"] = waiting.visit_table(
            "Scenario", side_by_side(studied, solved)
        )
    return found


def sheets(
    project: Project, decision: Decision, subject: Option, title: str, records: Sequence[Record]
) -> dict[str, Table]:
    """They are about the `subject`. If another option is featured, its places and steps have sheets of their own."""
    data, problem, result, featured = (
        subject.own.project,
        subject.problem,
        subject.result,
        decision.featured,
    )
    said = [
        sentence(decision),
        why_move(decision),
        f'Recommended: "{decision.recommended.name}". {decision.reason}',
    ]
    said += [
        f"{name}: {verdict.reason}"
        for name, verdict in decision.verdicts.items()
        if name != decision.recommended.name
    ]
    said += [
        f'The figures below, and the sheets Assignment and Move plan, are for "{subject.name}".'
    ]
    end = Point(result.seconds, result.iterations, None, result.lower_bound)
    found = {
        "Summary": _summary_table(title, said, data, result),
        "Options": options_table(decision, decision.options),
        "Assignment": tables.assignment_table(data, result),
        "Move plan": steps.checklist(problem, steps.plan_of(subject), subject.cost_before),
        **steps.phase_sheets(subject, first_phase(project, subject)),
    }
    if featured is not subject and featured is decision.recommended:
        found["Recommended places"] = tables.assignment_table(featured.own.project, featured.result)
        found["Recommended steps"] = steps.checklist(
            featured.problem, steps.plan_of(featured), featured.cost_before
        )
    found |= {
        "Slides": tables.slides_table(result),
        "Wishes": tables.wishes_table(data.settings, result),
    }
    found["Who gains"] = tables.shares_table(data, shares(data, problem, result.places))
    if points := kept.curve(project, subject.own.name, subject.own.problem):
        found["Saving against moves"] = tables.curve_table(data, points)
    found |= waiting.sheets(subject.study, result) if subject.study else {}
    found |= _scenario_sheets(shown(project)) | {
        "Places by option": places_table(decision.options),
        "Exact costs": exact_table(decision.options),
    }
    is_theirs = result is subject.own.result and any(one.cost == result.cost for one in records)
    runs = records if is_theirs else [record(result)._replace(trace=(end,))]
    found |= {
        "Flows": tables.flows_table(data),
        "Runs": tables.runs_table(data.settings, problem, runs, result.current_cost),
    }
    return {
        name: table
        for name, table in found.items()
        if table.rows or name in ("Flows", "What to buy")
    }
