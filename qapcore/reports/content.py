"""What a report says. The Present page and all three file formats show this, so their numbers cannot differ."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from qapcore.analysis import Batch, Record, crowding, effort_for, kept, record, robustness, wording
from qapcore.analysis.budget_curve import budget_curve
from qapcore.analysis.moving import Group, most_parked, move_plan
from qapcore.analysis.remarks import remarks
from qapcore.analysis.savings import Share, shares
from qapcore.analysis.scenario_table import Case, against_today, case, cases, solve_cases
from qapcore.analysis.worth import worth
from qapcore.base import SLACK, counted, listed, units
from qapcore.charts import Pane, summaries
from qapcore.charts.floor_plan.animation import animation, can_animate
from qapcore.errors import InputError
from qapcore.models import MEANING, Measure, Result
from qapcore.project import Program, Project, Settings
from qapcore.queues import wording as waits
from qapcore.queues.scenarios import side_by_side, studies
from qapcore.reports import tables, waiting
from qapcore.reports.assumptions import assumptions_table
from qapcore.reports.sections import Plans, Section
from qapcore.reports.tables import Table, amount, share
from qapcore.search import Options, Point

DEFAULT_TITLE = "A layout with less walking"
# As many as a slide has room for.
MOST_FIGURES = 8
SLIDES = "These keep their row and their order, and count as no move."


@dataclass(frozen=True)
class Report:
    """`sheets` are the tables in full, made only when asked for."""

    title: str
    headline: str
    totals: str
    proof: str
    assumed: str
    details: list[str]
    figures: list[tuple[str, str]]
    inputs: str
    sections: list[Section]
    sheets: Callable[[], dict[str, Table]]


def completed(project: Project, scenario: str, batch: Batch) -> Project:
    """The project with the searches that a full report needs: the other scenarios, and the move budgets."""
    own = case(project, scenario)
    for name, result in solve_cases(project, batch, Options(effort=4 * effort_for(own.problem)))[0].items():
        project = kept.with_result(project, name, result)
    if own.problem.current and not kept.curve(project, scenario, own.problem):
        project = kept.with_curve(project, scenario, budget_curve(own.problem, batch, own.result))
    return project


def report(
    project: Project,
    scenario: str,
    title: str | None,
    records: Sequence[Record] = (),
    technical: bool = True,
    notes: Sequence[str] = (),
) -> Report:
    """From the layouts that the project keeps. Only its remarks need a search. `notes` join the assumptions."""
    own = case(project, scenario)
    if (result := own.result) is None:
        raise InputError("There is no up-to-date layout to report on. Optimise first.")
    data, problem, settings = own.project, own.problem, own.project.settings
    plan, gains = move_plan(problem, result.places), shares(data, problem, result.places)
    points = kept.curve(project, scenario, problem)
    solved = [one for one in cases(project)[0] if one.result] if project.scenarios else []
    if unsolved := listed(one.name for one in project.scenarios if one.name not in [own.name for own in solved]):
        notes = [f"Left out, for lack of a layout: {unsolved}.", *notes]
    studied, faults = studies(project, solved or [own])
    study, compared = studied.get(own.name), side_by_side(studied, solved)
    in_new_layout = study.in_layout(result.places) if study else None
    notes = [*remarks(data, result), *notes, *faults, *(waits.warnings(study) if study else ())]
    assumptions = assumptions_table(data, scenario, result, technical, notes, in_new_layout)
    in_scenarios = waiting.scenarios_section(compared) if len(studied) > 1 else None
    curve = summaries.curve_chart(points, problem.budget)
    differences = tables.differences_table(settings, against_today(solved))
    slides, places = tables.slides_table(result), tables.assignment_table(data, result)
    wishes = wishes_section(data, result)
    sections = [
        Section("Before and after" if problem.current else "The layout", "", layout_plans(data, result, scenario)),
        _move_section(data, result, plan),
        Section("What only slides along", SLIDES, slides) if slides.rows else None,
        Section("Where each station stands", problem.about_places, places) if plan and problem.about_places else None,
        wishes,
        alternatives_section(data, result),
        Section("Saving against moves", curve_lead(points), curve) if len(points) > 1 else None,
        gains_section(data, gains),
        split_section(data, result),
        crowding_section(data, result, scenario),
        *(waiting.sections(study, result) if study else ()),
        Section("Scenarios", _scenario_lead(solved), summaries.scenario_chart(solved)) if len(solved) > 1 else None,
        Section("What each scenario changes", "", differences) if differences.rows else None,
        in_scenarios,
        _sureness_section(data, result),
        Section("Assumptions", "", assumptions),
    ]
    title = (title or "").strip() or DEFAULT_TITLE

    def sheets() -> dict[str, Table]:
        steps = tables.move_plan_table(settings, result, plan)
        end = Point(result.seconds, result.iterations, None, result.lower_bound)
        checklist = [("☐", *row) for row in steps.rows] or [(None, None, None, _no_moves(result))]
        runs = records or [record(result)._replace(trace=(end,))]
        found = {
            "Summary": _summary_table(title, data, result),
            "Assignment": places,
            "Move plan": Table(("Done", *steps.header), checklist),
            "Slides": bool(slides.rows) and slides,
            "Wishes": wishes and wishes.body,
            "Who gains": bool(gains) and tables.shares_table(data, gains),
            "Saving against moves": points and tables.curve_table(data, points),
            **(waiting.sheets(study, result) if study else {}),
            "Scenarios": len(solved) > 1 and tables.scenarios_table(solved),
            "What scenarios change": bool(differences.rows) and differences,
            "Waiting in scenarios": in_scenarios and in_scenarios.body,
            "Flows": tables.flows_table(data),
            "Runs": tables.runs_table(settings, problem, runs, result.current_cost),
            "Assumptions": assumptions,
        }
        return {name: table for name, table in found.items() if isinstance(table, Table)}

    sentences = wording.sentences(settings, result)
    inputs = wording.worth_inputs(data, problem) if problem.current else ""
    figures = key_figures(data, result) + ([waiting.key_figure(in_new_layout)] if in_new_layout else [])
    return Report(title, *sentences, figures[:MOST_FIGURES], inputs, list(filter(None, sections)), sheets)


def key_figures(project: Project, result: Result) -> list[tuple[str, str]]:
    settings, problem = project.settings, result.problem
    layouts = {
        f"{settings.walking} now": problem.current,
        "In the new layout" if problem.current else settings.walking: result.places,
    }
    walked = {f"{name}, {settings.per_period}": problem.walking(own) for name, own in layouts.items() if own}
    figures = [(name, units.distance(length, settings.distance_unit)) for name, length in walked.items()]
    if problem.wishes:
        figures = [] if problem.wishes.are_alone else figures
        figures.append(("Wishes met", wording.wishes_met(problem, result.places)))
    if problem.current:
        saved = "Saving" if problem.measure == Measure.WALKING else f"{problem.measure} saved"
        # There is room for few, and a score's share says least.
        figures += [] if problem.wishes else [(saved, units.percent(wording.saving_share(result)))]
        figures.append(("Stations moved", f"{result.moves} of {problem.to_place}"))
    return figures + wording.worth_figures(settings, worth(project, problem, result.places))


def panes_of(project: Project, result: Result, scenario: str) -> list[Pane]:
    return [Pane(title, project, result.problem, own) for title, own in wording.layouts(result, scenario).items()]


def layout_plans(project: Project, result: Result, scenario: str, program: Program | None = None) -> Plans:
    return Plans(panes_of(project, result, scenario), {"program": program})


def wishes_section(project: Project, result: Result) -> Section | None:
    table = tables.wishes_table(project.settings, result)
    return Section("Wishes met and missed", MEANING, table) if table.rows else None


def alternative_title(settings: Settings, result: Result, other: Result) -> str:
    more = other.cost - result.cost
    share = units.percent(abs(more) / abs(result.cost) if result.cost else 0)
    moves = "" if other.moves is None else f", {counted(other.moves, 'move')}"
    if result.problem.measure == Measure.WALKING:
        return f"{share} {'more' if more >= 0 else 'less'} {settings.walking.lower()}{moves}"
    return f"A {result.problem.measure.lower()} {share} {'worse' if more >= 0 else 'better'}{moves}"


def alternatives_section(project: Project, result: Result) -> Section | None:
    if not (others := result.alternatives):
        return None
    panes = [Pane(alternative_title(project.settings, result, one), project, one.problem, one.places) for one in others]
    lead = "Arranged differently from the new layout, and nearly as good."
    return Section("Other good layouts", lead, Plans(panes))


def split_section(project: Project, result: Result) -> Section | None:
    wishes = result.problem.wishes
    if result.problem.measure == Measure.WALKING or (wishes and wishes.are_alone):
        return None
    return Section("What the cost is made of", "", summaries.split_chart(project.settings, result))


def crowding_section(project: Project, result: Result, scenario: str) -> Section | None:
    problem, layouts = result.problem, list(wording.layouts(result).values())
    if not (crowds := [found for layout in layouts if (found := crowding.crowding(problem, layout))]):
        return None
    lead = crowding.verdict(crowds[0] if problem.current else None, crowds[-1], project.settings.per_period)
    if len(crowds) < len(layouts):
        return None
    return Section("Crowding", lead, Plans(panes_of(project, result, scenario), {"crowds": crowds}))


def gains_section(project: Project, gains: Sequence[Share]) -> Section | None:
    if not gains:
        return None
    chart, noun = summaries.gains_chart(project.settings, gains), "program" if project.programs else "station"
    cut = f" The chart shows {len(chart.keys)} of the {len(gains)}." if len(chart.keys) < len(gains) else ""
    if gains[0].before is None:
        return Section("Who goes furthest", f"{project.settings.walking} by {noun}.{cut}", chart)
    winners = sum(one.after < (one.before or 0) * (1 - SLACK) for one in gains)
    losers = [one.name for one in reversed(gains) if one.after > (one.before or 0) * (1 + SLACK)]
    lead = f"{project.settings.walking} falls for {winners} of {counted(len(gains), noun)}"
    lead += f", and rises for {listed(losers, 3, '') or 'none'}."
    return Section("Who gains and who loses", lead + cut, chart)


def _no_moves(result: Result) -> str:
    return "Nothing moves." if result.problem.current else "There is no current layout, so there are no moves."


def move_lead(result: Result, plan: Sequence[Group]) -> str:
    if not plan:
        return _no_moves(result)
    aside = max(most_parked(group.steps) for group in plan)
    steps = counted(sum(len(group.steps) for group in plan), "step")
    if slides := sum(bool(step.slide) for group in plan for step in group.steps):
        steps += f", of which {slides} only {'slides' if slides == 1 else 'slide'} a station along"
    groups = f", in {len(plan)} groups. You can stop after any group: the layout then works" * (len(plan) > 1)
    parking = f"At most {counted(aside, 'station')} {'is' if aside == 1 else 'are'} parked at a time."
    return f"{steps}{groups}. {parking if aside else 'Nothing has to be parked.'}"


def _move_section(project: Project, result: Result, plan: list[Group]) -> Section:
    problem = result.problem
    if not plan:
        return Section("Where each station stands", problem.about_places, tables.assignment_table(project, result))
    played = partial(animation, project, problem, plan) if can_animate(problem, plan) else None
    steps = tables.move_plan_table(project.settings, result, plan)
    return Section("The move plan", move_lead(result, plan), steps, animation=played)


def curve_lead(points: dict[int, Result]) -> str:
    most = max(result.saving or 0 for result in points.values())
    if most <= 0:
        return "No number of moves that was tried gives a saving."
    found = next(result for result in points.values() if (result.saving or 0) >= most * 2 / 3)
    return f"Moving {counted(found.moves or 0, 'station')} gives {(found.saving or 0) / most:.0%} of the whole saving."


def _scenario_lead(solved: Sequence[Case]) -> str:
    savings = [wording.saving_share(one.result) for one in solved if one.result and one.problem.current]
    if not savings:
        return "Each scenario has its own layout."
    low, high = units.percent(min(savings)), units.percent(max(savings))
    span = low if low == high else f"between {low} and {high}"
    return f"With a layout made for each scenario, the saving is {span}."


def _sureness_section(project: Project, result: Result) -> Section | None:
    found = robustness.robustness(project, result) if result.moves else None
    return Section("How sure is it?", robustness.verdict(found), summaries.robustness_chart(found)) if found else None


def _summary_table(title: str, project: Project, result: Result) -> Table:
    settings, problem = project.settings, result.problem
    name, unit, money = wording.measure(settings, problem), wording.cost_unit(settings, problem), settings.currency
    found = worth(project, problem, result.places)
    beside_wishes = wording.layouts(result) if problem.wishes and not problem.wishes.are_alone else {}
    walked = wording.walking_unit(settings)
    figures = [
        (f"{name}, current layout", amount(result.current_cost), unit),
        (f"{name}, new layout", amount(result.cost), unit),
        ("Saved", amount(result.saving), unit),
        ("Saving", share(result.saving, result.current_cost), None),
        ("No layout is below", amount(result.lower_bound), unit),
        *((f"Walking, {title.lower()}", amount(problem.walking(own)), walked) for title, own in beside_wishes.items()),
        ("Stations moved", amount(result.moves), f"of {problem.to_place}"),
        ("Time saved a visit", amount(found.minutes_a_visit), "minutes"),
        ("Time saved a year", amount(found.hours_per_year, 0), "hours"),
        ("Money saved a year", amount(found.money_per_year, 0), money),
        ("Cost of moving", amount(found.moving_cost, 0), money),
        ("Paid back in", amount(found.payback_months, 1), "months"),
    ]
    sentences = [wording.headline(settings, result), wording.bound(result), wording.evidence(result)]
    sentences += [wording.assumed(problem), wording.worth_inputs(project, problem)]
    rows = [(sentence, None, None) for sentence in sentences if sentence]
    return Table((title, "Value", "Unit"), [*rows, *(row for row in figures if row[1] is not None)])
