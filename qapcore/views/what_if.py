"""The tabs of the What-if page."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from qapcore.analysis import Case, kept, robustness, wording
from qapcore.analysis.budget_curve import budget_of
from qapcore.analysis.moving import move_plan
from qapcore.analysis.worth import worth
from qapcore.base import listed, units
from qapcore.changes.edits import rules_of, with_max_moves
from qapcore.changes.scenarios import BASE, describe
from qapcore.charts import chart_figure, curve_chart, payback_chart, robustness_chart
from qapcore.decision.searches import few_moves
from qapcore.errors import InputError
from qapcore.problem import Result
from qapcore.project import Change, Project, Settings
from qapcore.reports import curve_lead
from qapcore.reports.findings import wishes_section
from qapcore.reports.steps import move_lead, steps_table
from qapcore.reports.tables import curve_table
from qapcore.views.panels import Panel

_IMPERIAL_UNITS = ("in", "ft", "yd", "mi")


class FewerMoves(NamedTuple):
    """The tab that shows how much of the saving a smaller number of moves gives."""

    # The number of moves that is looked at.
    moves: int
    # A Plotly figure of the saving against the moves. None until each number has been searched.
    curve: Any | None
    lead: str
    # The best layout within `moves`, or None until that number has been searched.
    result: Result | None


def moves_view(project: Project, case: Case) -> FewerMoves:
    """Return the curve of saving against moves, and the layout for the option of a few moves.

    Without such an option, the layout is the one in which every station may move.
    """
    results_by_moves = kept.curve(project, case.name, case.problem)
    moves = case.problem.space.most_moves
    few = few_moves(project, results_by_moves)
    if few is not None:
        moves = min(few, moves)
    result = results_by_moves.get(moves)
    if result is None and moves == budget_of(case.problem):
        result = case.result
    if not results_by_moves:
        return FewerMoves(moves, None, "", result)
    curve = chart_figure(curve_chart(results_by_moves, moves))
    curve.update_layout(height=230, margin_t=10)
    lead = f"{curve_lead(results_by_moves)} Click a point to see its layout."
    return FewerMoves(moves, curve, lead, result)


def with_move_limited_result(project: Project, scenario: str, result: Result) -> Project:
    """Return the project with a result as the scenario's layout, under the result's move limit."""
    limited = with_max_moves(project, scenario, result.problem.budget)
    return kept.adopted(limited, scenario, result)


class WorthIt(NamedTuple):
    """The tab that turns a layout's saving into time, money and payback."""

    figures: list[tuple[str, str]]  # the label and the value of each known figure
    missing: str  # a sentence that asks for the inputs that are not given, or ""
    inputs: str  # sentences on the inputs that the figures rest on
    by_moves: list[Panel]  # the payback for each number of moves; empty until there is a curve


def worth_view(project: Project, case: Case, result: Result) -> WorthIt:
    """Return what moving to the result's layout saves and costs, in time and money."""
    settings = case.project.settings
    value = worth(case.project, case.problem, result.places)
    by_moves = []
    results_by_moves = kept.curve(project, case.name, case.problem)
    if results_by_moves:
        chart = payback_chart(case.project, results_by_moves, budget_of(case.problem))
        if chart:
            by_moves.append(Panel("", [chart]))
        by_moves.append(Panel("", [curve_table(case.project, results_by_moves)]))
    return WorthIt(
        figures=wording.worth_figures(settings, value),
        missing=_request_for_inputs(settings, value.moving_cost),
        inputs=wording.worth_inputs(case.project, case.problem),
        by_moves=by_moves,
    )


def _request_for_inputs(settings: Settings, moving_cost: float | None) -> str:
    """Return a sentence that asks for what the figures of time and money still need, or ""."""
    inputs = {"the speed": settings.walking_speed}
    if settings.is_paid:
        inputs["the periods in a year"] = settings.yearly_periods
        inputs["the cost per hour"] = settings.cost_per_hour
    inputs["the cost of a move"] = moving_cost
    missing = [name for name, value in inputs.items() if value is None]
    if not missing:
        return ""
    figures = "hours, money and payback" if settings.is_paid else "the minutes a visit and the cost"
    return f"To see {figures}, enter {listed(missing, quote='')}."


def speed_unit(unit: str | None) -> tuple[str, float]:
    """Return the unit of length in which to ask for a speed, and how many of it one `unit` is.

    People know their speed in metres or in feet. A distance `unit` of unknown length stays.
    """
    if unit not in units.METRES:
        return unit or "distance units", 1.0
    familiar_unit = "ft" if unit in _IMPERIAL_UNITS else "m"
    return familiar_unit, units.factor(unit, familiar_unit)


def wishes_view(case: Case) -> Panel | None:
    """Return which wishes the case's new layout meets, or None without a layout or wishes."""
    if not case.result:
        return None
    section = wishes_section(case.project, case.result)
    if not section:
        return None
    return Panel("", [section.body], note=section.lead, most_rows=9)


def steps_view(case: Case, result: Result) -> Panel:
    """Return the table of the steps that lead from today's places to the result's layout."""
    plan = move_plan(case.problem, result.places)
    title = move_lead(case.problem, plan)
    if not plan:
        return Panel(title, [])
    note = (
        "The groups that save most for their steps come first. "
        "The Excel report has these steps as a checklist, and the Present page plays them."
    )
    table = steps_table(case.problem, plan, result.current_cost)
    return Panel(title, [table], note=note, most_rows=15)


class RulesView(NamedTuple):
    """The tab of a scenario's rules."""

    rules: list[Change]  # the pins and rules that belong to this scenario alone
    note: str  # names the rules that come from Today, or says that there are none at all
    faults: Sequence[str]  # why the rules leave no layout, if that is seen without a search


def rules_view(project: Project, case: Case) -> RulesView:
    """Return a scenario's rules, and check quickly whether they leave any layout."""
    rules = rules_of(project, case.name)
    inherited = rules_of(project, "") if case.name else []
    note = ""
    if inherited:
        descriptions = "; ".join(describe(rule, project) for rule in inherited)
        note = f"From {BASE}, too: {descriptions}."
    elif not rules and case.problem.budget is None:
        note = "There are no rules yet. Rules are hard limits: no new layout breaks one."
    try:
        case.problem.space.solver().check(case.problem)
    except InputError as error:
        return RulesView(rules, note, error.messages)
    return RulesView(rules, note, ())


def robustness_view(case: Case, result: Result, spread: float) -> Panel | None:
    """Return a histogram of the result's saving under randomly varied demand.

    `spread` is the fraction by which each count may be off. Return None without a current layout,
    or if the project has only wishes and no counts.
    """
    trials = robustness.robustness(case.project, result, spread)
    if trials is None:
        return None
    largest = float(abs(trials.savings).max())
    factor, unit = wording.scaled_unit(case.project.settings, case.problem, largest)
    low = units.rounded(factor * trials.savings.min())
    high = units.rounded(factor * trials.savings.max())
    note = (
        f"That is {low} to {high} {unit}. Each trial changes every count by its own random amount."
    )
    return Panel(robustness.verdict(trials), [robustness_chart(trials)], note=note)
