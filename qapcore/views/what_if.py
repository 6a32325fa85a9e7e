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
from qapcore.project import Change, Project
from qapcore.reports import curve_lead
from qapcore.reports.findings import wishes_section
from qapcore.reports.steps import move_lead, steps_table
from qapcore.reports.tables import curve_table
from qapcore.views.panels import Panel


class FewerMoves(NamedTuple):
    """`curve` is None until each number of moves has been searched for, and `result` until this one has."""

    moves: int
    curve: Any | None
    lead: str
    result: Result | None


def moves_view(project: Project, own: Case) -> FewerMoves:
    """The number that is looked at is that of the option of a few moves."""
    points, most = kept.curve(project, own.name, own.problem), own.problem.space.most_moves
    moves = most if (few := few_moves(project, points)) is None else min(few, most)
    curve = (
        chart_figure(curve_chart(points, moves)).update_layout(height=230, margin_t=10)
        if points
        else None
    )
    lead = f"{curve_lead(points)} Click a point to see its layout." if points else ""
    return FewerMoves(
        moves,
        curve,
        lead,
        points.get(moves) or (own.result if moves == budget_of(own.problem) else None),
    )


def with_only(project: Project, scenario: str, result: Result) -> Project:
    """The result, found for some number of moves, becomes the scenario's layout, and that number its limit."""
    return kept.adopted(with_max_moves(project, scenario, result.problem.budget), scenario, result)


class WorthIt(NamedTuple):
    """`missing` asks for the inputs that are not given. `by_moves` is empty until there is a curve."""

    figures: list[tuple[str, str]]
    missing: str
    inputs: str
    by_moves: list[Panel]


def worth_view(project: Project, own: Case, result: Result) -> WorthIt:
    settings, found = own.project.settings, worth(own.project, own.problem, result.places)
    given = {"the speed": settings.walking_speed}
    if settings.is_paid:
        given |= {
            "the periods in a year": settings.yearly_periods,
            "the cost per hour": settings.cost_per_hour,
        }
    given |= {"the cost of a move": found.moving_cost}
    missing = listed((name for name, value in given.items() if value is None), quote="")
    figures = "hours, money and payback" if settings.is_paid else "the minutes a visit and the cost"
    missing, panels = missing and f"To see {figures}, enter {missing}.", []
    if points := kept.curve(project, own.name, own.problem):
        parts = (
            payback_chart(own.project, points, budget_of(own.problem)),
            curve_table(own.project, points),
        )
        panels = [Panel("", [part]) for part in parts if part]
    return WorthIt(
        wording.worth_figures(settings, found),
        missing,
        wording.worth_inputs(own.project, own.problem),
        by_moves=panels,
    )


def speed_unit(unit: str | None) -> tuple[str, float]:
    """The unit in which people know their speed, and how many of those one distance unit is."""
    if unit not in units.METRES:
        return unit or "distance units", 1.0
    usual = "ft" if unit in ("in", "ft", "yd", "mi") else "m"
    return usual, units.factor(unit, usual)


def wishes_view(own: Case) -> Panel | None:
    """None without a layout, or without wishes."""
    section = own.result and wishes_section(own.project, own.result)
    return Panel("", [section.body], note=section.lead, most_rows=9) if section else None


def steps_view(own: Case, result: Result) -> Panel:
    if not (plan := move_plan(own.problem, result.places)):
        return Panel(move_lead(own.problem, plan), [])
    note = "The groups that save most for their steps come first. The Excel report has these steps as a "
    note += "checklist, and the Present page plays them."
    table = steps_table(own.problem, plan, result.current_cost)
    return Panel(move_lead(own.problem, plan), [table], note=note, most_rows=15)


def rules_view(project: Project, own: Case) -> tuple[list[Change], str, Sequence[str]]:
    """The scenario's own rules, a note on the others, and why they leave no layout, if that can be seen at once."""
    rules, inherited = rules_of(project, own.name), rules_of(project, "") if own.name else []
    note = (
        ""
        if rules or own.problem.budget is not None
        else "There are no rules yet. Rules are hard limits: no new layout breaks one."
    )
    note = (
        f"From {BASE}, too: {'; '.join(describe(rule, project) for rule in inherited)}."
        if inherited
        else note
    )
    try:
        own.problem.space.solver().check(own.problem)
    except InputError as error:
        return rules, note, error.messages
    return rules, note, ()


def sureness_view(own: Case, result: Result, spread: float) -> Panel | None:
    """None without a current layout."""
    if (found := robustness.robustness(own.project, result, spread)) is None:
        return None
    factor, unit = wording.scaled_unit(
        own.project.settings, own.problem, float(abs(found.savings).max())
    )
    low, high = (
        units.rounded(factor * value) for value in (found.savings.min(), found.savings.max())
    )
    note = (
        f"That is {low} to {high} {unit}. Each trial changes every count by its own random amount."
    )
    return Panel(robustness.verdict(found), [robustness_chart(found)], note=note)
