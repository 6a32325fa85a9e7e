"""A result in plain sentences. The command line, the pages and the reports all say it in these words."""

import math
from typing import NamedTuple

from qapcore.analysis.worth import Worth
from qapcore.base import counted, listed, units
from qapcore.models import Measure, Problem, Result
from qapcore.project import Project, Settings
from qapcore.search import Layout

MOST_MONTHS = 24
CURRENT, NEW = "Current layout", "New layout"
ON_FOOT = ("members", "patients", "people", "staff", "nurses", "visitors", "customers", "clients", "users", "students")


def each_period(settings: Settings) -> str:
    period = settings.period or "period"
    return f"every {period}" if period[0].isdigit() else f"each {period}"


def periods(settings: Settings) -> str:
    period = settings.period or "period"
    return f"{period}s" if period in ("day", "week", "month", "quarter", "year", "period") else f"periods of {period}"


def is_yearly(settings: Settings) -> bool:
    return settings.period == "year" and settings.yearly_periods == 1


def walking_unit(settings: Settings) -> str:
    return f"{settings.distance_unit or 'distance units'} {settings.per_period}"


def cost_unit(settings: Settings, problem: Problem) -> str:
    if problem.measure == Measure.WALKING:
        return walking_unit(settings)
    return "points" if problem.measure == Measure.SCORE else "cost units"


def scaled_unit(settings: Settings, problem: Problem, typical: float) -> tuple[float, str]:
    """The factor and unit in which costs of this size are easy to read."""
    if problem.measure != Measure.WALKING:
        return 1.0, cost_unit(settings, problem)
    factor, unit = units.readable_unit(typical, settings.distance_unit)
    return factor, f"{unit} {settings.per_period}"


def layouts(result: Result) -> dict[str, Layout]:
    """The current one, if there is one, and the new one, by their titles."""
    return ({CURRENT: result.problem.current} if result.problem.current else {}) | {NEW: result.places}


def saving_share(result: Result) -> float:
    before = result.current_cost
    return (before - result.cost) / abs(before) if before else 0.0


def wishes_met(problem: Problem, layout: Layout) -> str:
    """As "9 of 12"."""
    verdicts = problem.verdicts(layout)
    return f"{sum(verdict.is_met for verdict in verdicts)} of {len(verdicts)}"


def _wishes(result: Result) -> str:
    problem = result.problem
    if not (verdicts := problem.verdicts(result.places)):
        return ""
    today = f" (today {sum(one.is_met for one in problem.verdicts(problem.current))})" if problem.current else ""
    met = sum(verdict.is_met for verdict in verdicts)
    wishes = f"wishes {'is' if met == 1 else 'are'}" if verdicts[1:] else "wish is"
    return f"{met} of {len(verdicts)} {wishes} met{today}."


def headline(settings: Settings, result: Result) -> str:
    if result.problem.wishes and result.problem.wishes.are_alone:
        return _wishes(result) or "Nothing is wished for, so any layout will do."
    return f"{_walking(settings, result)} {_wishes(result)}".strip()


def _walking(settings: Settings, result: Result) -> str:
    problem, before = result.problem, result.current_cost
    who, each = settings.who_walks[:1].upper() + settings.who_walks[1:], each_period(settings)
    who += " would walk" if settings.who_walks.lower() in ON_FOOT else " would travel"
    walked = problem.walking(result.places)
    if before is None or problem.current is None:
        return f"{who} {units.distance(walked, settings.distance_unit)} {each} in this layout."
    share = units.percent(abs(saving_share(result)))
    if result.places == problem.current:
        return "Nothing moves: this is the current layout."
    if math.isclose(before, result.cost, rel_tol=1e-12):
        return "This layout is as good as the current one, and no better."
    saved = problem.walking(problem.current) - walked
    change = f"{units.distance(abs(saved), settings.distance_unit)} {'less' if saved >= 0 else 'more'} {each}"
    if problem.measure == Measure.WALKING or problem.wishes:
        return f"{who} {change} ({units.percent(abs(saved) / (saved + walked or 1))})."
    way = "fall" if result.cost < before else "rise"
    return f"{who} {change}, and the total {problem.measure.lower()} would {way} by {share}."


def totals(settings: Settings, result: Result) -> str:
    """The exact figures."""
    problem, before = result.problem, result.current_cost
    after = f"{units.number(result.cost)} {cost_unit(settings, problem)}"
    if before is None:
        return f"{problem.measure}: {after}. There is no current layout to compare with, so no saving is given."
    moves = f"{result.moves} of {counted(problem.to_place, 'station')} moved"
    moves += f", and {len(slid)} only slid along" if (slid := problem.slid(result.places)) else ""
    mended = set(problem.broken_rules(problem.home)) - set(problem.broken_rules(result.places))
    why = f" It mends {counted(len(mended), 'rule')} that today's layout breaks." if mended else ""
    goes = f"{problem.measure} goes"
    if problem.wishes and not problem.wishes.are_alone:
        walked = f"{units.number(result.current_walking or 0)} to {units.number(result.walking)}"
        goes = f"Walking goes from {walked} {walking_unit(settings)}, and the score"
    return f"{goes} from {units.number(before)} to {after}, with {moves}.{why}"


def status(problem: Problem, proven: bool) -> str:
    return ("proven best" if proven else "best found") + " on an assumed floor" * problem.floor_is_assumed


def assumed(problem: Problem) -> str:
    return f"This assumes that {'; that '.join(problem.assumptions)}." if problem.assumptions else ""


def _no_layout(problem: Problem) -> str:
    limits = ["within the rules"] if problem.rules or problem.pinned else []
    limits += [] if problem.budget is None else [f"with at most {counted(problem.budget, 'move')}"]
    return " ".join(["no layout", *([listed(limits, quote="")] if limits else [])])


def _at_most(total: float, bound: float) -> str:
    """Rounded up, so that the claim stays true."""
    return units.percent(math.ceil(1000 * (total - bound) / total) / 1000 if total else 0)


def room_to_improve(problem: Problem, cost: float, bound: float, before: float | None = None) -> str:
    """As a saving, if there is a cost `before`."""
    if problem.wishes:
        # A score can be near nought, or below it, so a share of it says nothing.
        return f"{_no_layout(problem)} can score below {math.floor(bound):,} points"
    if before and before >= cost:
        return f"{_no_layout(problem)} can save more than {_at_most(before, bound)}"
    return f"{_no_layout(problem)} can improve on it by more than {_at_most(cost, bound)}"


def proof(result: Result) -> str:
    problem, found = result.problem, status(result.problem, result.proven_optimal).capitalize()
    if result.proven_optimal:
        return f"{found}: {_no_layout(problem)} does better."
    return f"{found}; {room_to_improve(problem, result.cost, result.lower_bound, result.current_cost)}."


def evidence(result: Result) -> str:
    """One search alone says nothing, and a proof needs no more."""
    if result.proven_optimal or result.searches < 2:
        return ""
    ended = f"{result.searches_at_cost or 'None'} of {result.searches} independent searches ended at this cost"
    if result.searches_at_cost < 2:
        return f"{ended}, so a longer search may well do better."
    return f"{ended}. That is evidence, and no proof."


class Sentences(NamedTuple):
    headline: str
    totals: str
    proof: str
    evidence: str
    assumed: str


def sentences(settings: Settings, result: Result) -> Sentences:
    said = (headline(settings, result), totals(settings, result), proof(result), evidence(result))
    return Sentences(*said, assumed=assumed(result.problem))


def money(settings: Settings, amount: float) -> str:
    if settings.currency in ("$", "£", "€", "¥", "₺") and amount >= 0:
        return settings.currency + units.rounded(amount)
    return f"{units.rounded(amount)} {settings.currency or ''}".strip()


def payback(months: float) -> str:
    if months < 1:
        return counted(math.ceil(months * 365 / 12), "day")
    return counted(round(months, 1), "month") if months < MOST_MONTHS else counted(round(months / 12, 1), "year")


def worth_figures(settings: Settings, found: Worth) -> list[tuple[str, str]]:
    """A label and a value for each figure that is known."""
    figures = []
    if found.hours_per_year is not None:
        figures.append(("Time saved a year", f"{units.rounded(found.hours_per_year)} hours"))
    if found.money_per_year is not None:
        figures.append(("Money saved a year", money(settings, found.money_per_year)))
    if found.moving_cost is not None:
        figures.append(("Cost of moving", money(settings, found.moving_cost)))
    if found.payback_months is not None:
        figures.append(("Paid back in", payback(found.payback_months)))
    elif found.moving_cost and found.money_per_year is not None:
        figures.append(("Paid back in", "never"))
    return figures


def worth_inputs(project: Project, problem: Problem) -> str:
    """What the yearly figures rest on."""
    settings, inputs = project.settings, []
    if settings.walking_speed and settings.yearly_periods:
        inputs += [f"{units.number(settings.yearly_periods)} {periods(settings)} a year"] * (not is_yearly(settings))
        inputs.append(f"walking at {units.distance(settings.walking_speed, settings.distance_unit)} a second")
        if settings.cost_per_hour is not None:
            inputs.append(f"{units.number(settings.cost_per_hour)} {settings.currency or ''}".strip() + " an hour")
    if settings.move_cost is not None:
        inputs.append(f"{money(settings, settings.move_cost)} a move, unless a station has its own cost")
    is_priced = settings.move_cost is not None or any(one.move_cost is not None for one in project.stations)
    if is_priced and problem.lines_up:
        inputs.append("sliding a station along its row costs nothing")
    if is_priced and (forced := listed(problem.stations[i] for i in problem.leaving)):
        inputs.append(f"the cost of moving leaves out {forced}, which must move anyway")
    return f"Assumed: {'; '.join(inputs)}." if inputs else ""
