"""A result in plain sentences. The command line, the pages and the reports all say it in these words."""

import math
from typing import NamedTuple

from qapcore.analysis.by_hand import BY_HAND
from qapcore.analysis.worth import Worth
from qapcore.base import counted, listed, units
from qapcore.problem import Measure, Problem, Result
from qapcore.project import Project, Settings
from qapcore.search import Layout

MOST_MONTHS = 24
# A larger gap to the bound says more about the bound than about the layout.
USEFUL_GAP = 0.1
CURRENT, UNMOVED, NEW = "Today", "Before any move", "New layout"


def each_period(settings: Settings) -> str:
    period = settings.period or "period"
    return f"every {period}" if period[0].isdigit() else f"each {period}"


def periods(settings: Settings) -> str:
    period = settings.period or "period"
    return (
        f"{period}s"
        if period in ("day", "week", "month", "quarter", "year", "period")
        else f"periods of {period}"
    )


def is_yearly(settings: Settings) -> bool:
    return settings.period == "year" and settings.yearly_periods == 1


def walking_unit(settings: Settings) -> str:
    return f"{settings.distance_unit or 'distance units'} {settings.per_period}"


def measure(settings: Settings, problem: Problem) -> str:
    return settings.walking if problem.measure == Measure.WALKING else problem.measure


def walking_scale(settings: Settings, problem: Problem, layout: Layout) -> tuple[float, str]:
    """The factor and the one unit in which a page says how far people walk."""
    return units.readable_unit(problem.walking(problem.current or layout), settings.distance_unit)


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


def start_title(problem: Problem, scenario: str) -> str:
    """Only today is called so."""
    if scenario:
        return f"{scenario}, {UNMOVED.lower()}"
    return (
        CURRENT
        if problem.current == problem.home
        else f"{CURRENT}, with what has no place yet put in"
    )


def layouts(result: Result, scenario: str = "") -> dict[str, Layout]:
    """The starting point, if there is one, and the new layout, by their titles."""
    current = result.problem.current
    return ({start_title(result.problem, scenario): current} if current else {}) | {
        NEW: result.places
    }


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
    today = (
        f" (today {sum(one.is_met for one in problem.verdicts(problem.current))})"
        if problem.current
        else ""
    )
    met = sum(verdict.is_met for verdict in verdicts)
    wishes = f"wishes {'is' if met == 1 else 'are'}" if verdicts[1:] else "wish is"
    return f"{met} of {len(verdicts)} {wishes} met{today}."


def headline(settings: Settings, result: Result) -> str:
    if result.problem.wishes and result.problem.wishes.are_alone:
        return _wishes(result) or "Nothing is wished for, so any layout will do."
    return f"{_walking(settings, result)} {_wishes(result)}".strip()


def would_walk(settings: Settings) -> str:
    return f"{settings.who_walks} would {'walk' if settings.is_on_foot else 'travel'}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _walking(settings: Settings, result: Result) -> str:
    problem, before = result.problem, result.current_cost
    who, each = capitalised(would_walk(settings)), each_period(settings)
    walked, (factor, unit) = (
        problem.walking(result.places),
        walking_scale(settings, problem, result.places),
    )
    if before is None or problem.current is None:
        return f"{who} {units.rounded(walked * factor)} {unit} {each} in this layout."
    share = units.percent(abs(saving_share(result)))
    if result.places == problem.current:
        return "Nothing moves: this is the current layout."
    if math.isclose(before, result.cost, rel_tol=1e-12):
        return "This layout is as good as the current one, and no better."
    saved = problem.walking(problem.current) - walked
    change = (
        f"{units.rounded(abs(saved) * factor)} {unit} {'less' if saved >= 0 else 'more'} {each}"
    )
    if problem.measure == Measure.WALKING or problem.wishes:
        return f"{who} {change} ({units.percent(abs(saved) / (saved + walked or 1))})."
    way = "fall" if result.cost < before else "rise"
    return f"{who} {change}, and the total {problem.measure.lower()} would {way} by {share}."


_NO_SAVING = "There is no current layout to compare with, so no saving is given."


def _with_moves(result: Result) -> str:
    problem = result.problem
    moves = f"{result.moves} of {counted(problem.to_place, 'station')} moved"
    moves += f", and {len(slid)} only slid along" if (slid := problem.slid(result.places)) else ""
    mended = set(problem.broken_rules(problem.home)) - set(problem.broken_rules(result.places))
    why = f" It mends {counted(len(mended), 'rule')} that today's layout breaks." if mended else ""
    return f"{moves}.{why}"


def totals(settings: Settings, result: Result) -> str:
    """In the headline's unit."""
    problem, before = result.problem, result.current_walking
    if before is None:
        return _NO_SAVING
    if problem.wishes and problem.wishes.are_alone:
        return f"That is with {_with_moves(result)}"
    factor, unit = walking_scale(settings, problem, result.places)
    span = f"{units.rounded(before * factor)} to {units.rounded(result.walking * factor)} {unit} {settings.per_period}"
    return f"{settings.walking} goes from {span}, with {_with_moves(result)}"


def exact_totals(settings: Settings, result: Result) -> str:
    problem, before = result.problem, result.current_cost
    after = f"{units.number(result.cost)} {cost_unit(settings, problem)}"
    if before is None:
        return f"{measure(settings, problem)}: {after}. {_NO_SAVING}"
    goes = f"{measure(settings, problem)} goes"
    if problem.wishes and not problem.wishes.are_alone:
        walked = f"{units.number(result.current_walking or 0)} to {units.number(result.walking)}"
        goes = f"{settings.walking} goes from {walked} {walking_unit(settings)}, and the score"
    return f"{goes} from {units.number(before)} to {after}, with {_with_moves(result)}"


def status(problem: Problem, proven: bool) -> str:
    return (
        "proven best" if proven else "best found"
    ) + " on an assumed floor" * problem.floor_is_assumed


def result_status(result: Result) -> str:
    """Give the `status` of a result. A layout that no search found is not called the best."""
    if result.method == BY_HAND and not result.proven_optimal:
        return "arranged by hand"
    return status(result.problem, result.proven_optimal)


def assumed(problem: Problem) -> str:
    return (
        f"This assumes that {'; that '.join(problem.assumptions)}." if problem.assumptions else ""
    )


def _no_layout(problem: Problem) -> str:
    limits = ["within the rules"] if problem.rules or problem.pinned else []
    limits += [] if problem.budget is None else [f"with at most {counted(problem.budget, 'move')}"]
    return " ".join(["no layout", *([listed(limits, quote="")] if limits else [])])


def _at_most(total: float, bound: float) -> str:
    """Rounded up, so that the claim stays true."""
    return units.percent(math.ceil(1000 * (total - bound) / total) / 1000 if total else 0)


def room_to_improve(
    problem: Problem, cost: float, bound: float, before: float | None = None
) -> str:
    """As a saving, if there is a cost `before`."""
    if problem.wishes:
        # A score can be near nought, or below it, so a share of it says nothing.
        return f"{_no_layout(problem)} can score below {math.floor(bound):,} points"
    if before and before >= cost:
        return f"{_no_layout(problem)} can save more than {_at_most(before, bound)}"
    return f"{_no_layout(problem)} can improve on it by more than {_at_most(cost, bound)}"


def proof(result: Result) -> str:
    """What a reader can use of the `bound` and the `evidence`."""
    problem, found = result.problem, result_status(result).capitalize()
    if result.proven_optimal:
        return bound(result)
    if not problem.wishes and 0 < result.cost <= result.lower_bound * (1 + USEFUL_GAP):
        gap = math.ceil(100 * (result.cost / result.lower_bound - 1))
        return f"{found}, and within {gap}% of the best possible."
    if result.searches_at_cost < 2:
        return f"{found}, but not proven best."
    some = "" if result.searches_at_cost == result.searches else f"{result.searches_at_cost} of "
    every = "" if some else "both " if result.searches == 2 else "all "
    return f"{found}: {some}{result.searches} independent searches {every}ended here."


def bound(result: Result) -> str:
    problem, found = result.problem, result_status(result).capitalize()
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


def details(settings: Settings, result: Result) -> list[str]:
    """The exact figures, for those who ask."""
    return list(filter(None, [exact_totals(settings, result), bound(result), evidence(result)]))


class Sentences(NamedTuple):
    headline: str
    totals: str
    proof: str
    assumed: str
    details: list[str]


def sentences(settings: Settings, result: Result) -> Sentences:
    said = (
        headline(settings, result),
        totals(settings, result),
        proof(result),
        assumed(result.problem),
    )
    return Sentences(*said, details=details(settings, result))


def money(settings: Settings, amount: float) -> str:
    if settings.currency in ("$", "£", "€", "¥", "₺") and amount >= 0:
        return settings.currency + units.rounded(amount)
    return f"{units.rounded(amount)} {settings.currency or ''}".strip()


def price(settings: Settings, amount: float) -> str:
    """One that the user gave, which is not rounded."""
    return money(settings, amount).replace(units.rounded(amount), units.number(amount), 1)


def payback(months: float) -> str:
    if months < 1:
        return counted(math.ceil(months * 365 / 12), "day")
    return (
        counted(round(months, 1), "month")
        if months < MOST_MONTHS
        else counted(round(months / 12, 1), "year")
    )


def worth_figures(settings: Settings, found: Worth) -> list[tuple[str, str]]:
    """A label and a value for each figure that is known."""
    figures = []
    if found.minutes_a_visit is not None:
        figures.append(("Time saved a visit", f"{units.rounded(found.minutes_a_visit)} min"))
    elif found.hours_per_year is not None:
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
    if settings.walking_speed:
        is_needed = settings.yearly_periods and not is_yearly(settings)
        inputs += [
            f"{units.number(settings.yearly_periods or 0)} {periods(settings)} a year"
        ] * bool(is_needed)
        speed = units.distance(settings.walking_speed, settings.distance_unit)
        inputs.append(f"{settings.walking.lower()} at {speed} a second")
        if settings.cost_per_hour is not None and settings.is_paid:
            inputs.append(f"{price(settings, settings.cost_per_hour)} an hour")
    if settings.move_cost is not None:
        inputs.append(
            f"{price(settings, settings.move_cost)} a move, unless a station has its own cost"
        )
    is_priced = settings.move_cost is not None or any(
        one.move_cost is not None for one in project.stations
    )
    if is_priced and problem.lines_up:
        inputs.append("sliding a station along its row costs nothing")
    if is_priced and (forced := listed(problem.stations[i] for i in problem.leaving)):
        inputs.append(f"the cost of moving leaves out {forced}, which must move anyway")
    said = [f"Assumed: {'; '.join(inputs)}."] if inputs else []
    if settings.cost_per_hour is not None and not settings.is_paid:
        unused = f"The Cost per hour is not used, since the time of {settings.who_walks} is not yours to save."
        said.append(f"{unused} If it is paid for, set Who walks to staff.")
    return " ".join(said)
