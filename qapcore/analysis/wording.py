"""Put a result into plain sentences, which the command line, the pages and the reports share."""

import math
from typing import NamedTuple

from qapcore.analysis.by_hand import BY_HAND
from qapcore.analysis.worth import MONTHS_PER_YEAR, Worth
from qapcore.base import counted, listed, units
from qapcore.problem import Measure, Problem, Result
from qapcore.project import Project, Settings
from qapcore.search import Layout

MAX_PAYBACK_IN_MONTHS = 24  # a payback time of this many months or more is given in years
DAYS_PER_YEAR = 365
# A larger gap to the lower bound says more about the bound than about the layout.
MAX_USEFUL_GAP = 0.1
PERIODS_WITH_A_PLURAL = ("day", "week", "month", "quarter", "year", "period")
LEADING_CURRENCY_SYMBOLS = ("$", "£", "€", "¥", "₺")

# The titles of layouts.
CURRENT = "Today"
UNMOVED = "Before any move"
NEW = "New layout"

_NO_SAVING = "There is no current layout to compare with, so no saving is given."


# Periods, units and titles


def capitalised(text: str) -> str:
    """Return the text with a capital first letter, and the rest unchanged."""
    return text[:1].upper() + text[1:]


def each_period(settings: Settings) -> str:
    """Return words such as "each week" or "every 4 weeks"."""
    period = settings.period or "period"
    return f"every {period}" if period[0].isdigit() else f"each {period}"


def periods(settings: Settings) -> str:
    """Return the period's plural, such as "weeks" or "periods of 4 weeks"."""
    period = settings.period or "period"
    if period in PERIODS_WITH_A_PLURAL:
        return f"{period}s"
    return f"periods of {period}"


def is_yearly(settings: Settings) -> bool:
    """Say whether the period is a year, so that the number of periods a year goes unsaid."""
    return settings.period == "year" and settings.yearly_periods == 1


def walking_unit(settings: Settings) -> str:
    """Return the unit of the walking: the project's distance unit per period."""
    return f"{settings.distance_unit or 'distance units'} {settings.per_period}"


def measure(settings: Settings, problem: Problem) -> str:
    """Return the name of what is minimised: "Cost", "Score", or the project's word for walking."""
    return settings.walking if problem.measure == Measure.WALKING else problem.measure


def _walking_scale(settings: Settings, problem: Problem, layout: Layout) -> tuple[float, str]:
    """Return the factor and the one distance unit in which a page says how far people walk.

    The unit suits the current layout or, if there is none, `layout`.
    """
    return units.readable_unit(problem.walking(problem.current or layout), settings.distance_unit)


def cost_unit(settings: Settings, problem: Problem) -> str:
    """Return the unit of the problem's cost: the walking's unit, "points" or "cost units"."""
    if problem.measure == Measure.WALKING:
        return walking_unit(settings)
    return "points" if problem.measure == Measure.SCORE else "cost units"


def scaled_unit(settings: Settings, problem: Problem, typical: float) -> tuple[float, str]:
    """Return a factor to multiply costs by, and their unit, so that `typical` is easy to read."""
    if problem.measure != Measure.WALKING:
        return 1.0, cost_unit(settings, problem)
    factor, unit = units.readable_unit(typical, settings.distance_unit)
    return factor, f"{unit} {settings.per_period}"


def start_title(problem: Problem, scenario: str) -> str:
    """Return the title of the layout before any move. A scenario's is never called "Today"."""
    if scenario:
        return f"{scenario}, {UNMOVED.lower()}"
    if problem.current == problem.home:
        return CURRENT
    return f"{CURRENT}, with what has no place yet put in"


def layouts(result: Result, scenario: str = "") -> dict[str, Layout]:
    """Return the current layout, if there is one, and the new layout, by their titles."""
    by_title = {}
    if result.problem.current:
        by_title[start_title(result.problem, scenario)] = result.problem.current
    by_title[NEW] = result.places
    return by_title


# What the layout saves


def saving_share(result: Result) -> float:
    """Return the saving as a share of the current cost, or 0 if that cost is unknown or zero."""
    before = result.current_cost
    return (before - result.cost) / abs(before) if before else 0.0


def wishes_met(problem: Problem, layout: Layout) -> str:
    """Return how many of the wishes a layout meets, such as "9 of 12"."""
    verdicts = problem.verdicts(layout)
    return f"{sum(verdict.is_met for verdict in verdicts)} of {len(verdicts)}"


def _wishes_sentence(result: Result) -> str:
    """Return a sentence such as "9 of 12 wishes are met (today 4).", or "" without wishes."""
    problem = result.problem
    verdicts = problem.verdicts(result.places)
    if not verdicts:
        return ""
    today = ""
    if problem.current:
        met_today = sum(verdict.is_met for verdict in problem.verdicts(problem.current))
        today = f" (today {met_today})"
    met = sum(verdict.is_met for verdict in verdicts)
    if len(verdicts) == 1:
        wishes_are = "wish is"
    elif met == 1:
        wishes_are = "wishes is"
    else:
        wishes_are = "wishes are"
    return f"{met} of {len(verdicts)} {wishes_are} met{today}."


def headline(settings: Settings, result: Result) -> str:
    """Return the main finding: how the walking changes, and how many of any wishes are met."""
    if result.problem.wishes and result.problem.wishes.are_alone:
        return _wishes_sentence(result) or "Nothing is wished for, so any layout will do."
    return f"{_walking_sentence(settings, result)} {_wishes_sentence(result)}".strip()


def would_walk(settings: Settings) -> str:
    """Return the start of a clause, such as "members would walk" or "forklifts would travel"."""
    verb = "walk" if settings.is_on_foot else "travel"
    return f"{settings.who_walks} would {verb}"


def walking_change(settings: Settings, saved: float, factor: float, unit: str) -> str:
    """Return words such as "3 km less each week" for a distance `saved`, which may be negative.

    `factor` converts the distance to the `unit`.
    """
    direction = "less" if saved >= 0 else "more"
    return f"{units.rounded(abs(saved) * factor)} {unit} {direction} {each_period(settings)}"


def _walking_sentence(settings: Settings, result: Result) -> str:
    """Return a sentence on the change in walking or, without a current layout, on its total."""
    problem = result.problem
    cost_before = result.current_cost
    subject = capitalised(would_walk(settings))
    walking = problem.walking(result.places)
    factor, unit = _walking_scale(settings, problem, result.places)
    if cost_before is None or problem.current is None:
        distance = f"{units.rounded(walking * factor)} {unit}"
        return f"{subject} {distance} {each_period(settings)} in this layout."
    if result.places == problem.current:
        return "Nothing moves: this is the current layout."
    if math.isclose(cost_before, result.cost, rel_tol=1e-12):
        return "This layout is as good as the current one, and no better."

    saved = problem.walking(problem.current) - walking
    change = walking_change(settings, saved, factor, unit)
    if problem.measure == Measure.WALKING or problem.wishes:
        walking_before = saved + walking
        return f"{subject} {change} ({units.percent(abs(saved) / (walking_before or 1))})."
    direction = "fall" if result.cost < cost_before else "rise"
    share = units.percent(abs(saving_share(result)))
    total = f"the total {problem.measure.lower()}"
    return f"{subject} {change}, and {total} would {direction} by {share}."


def _moves_ending(result: Result) -> str:
    """Return a sentence's end, such as "3 of 12 stations moved.", and a note on mended rules."""
    problem = result.problem
    text = f"{result.moves} of {counted(problem.space.count_to_place, 'station')} moved"
    slides = problem.space.slides(result.places)
    if slides:
        text += f", and {len(slides)} only slid along"
    text += "."
    mended = set(problem.space.broken_rules(problem.home)) - set(
        problem.space.broken_rules(result.places)
    )
    if mended:
        text += f" It mends {counted(len(mended), 'rule')} that today's layout breaks."
    return text


def totals(settings: Settings, result: Result) -> str:
    """Return a sentence on the moves, and the walking before and after in the headline's unit."""
    problem = result.problem
    walking_before = result.current_walking
    if walking_before is None:
        return _NO_SAVING
    if problem.wishes and problem.wishes.are_alone:
        return f"That is with {_moves_ending(result)}"
    factor, unit = _walking_scale(settings, problem, result.places)
    before = units.rounded(walking_before * factor)
    after = units.rounded(result.walking * factor)
    return (
        f"{settings.walking} goes from {before} to {after} {unit} {settings.per_period}, "
        f"with {_moves_ending(result)}"
    )


def _exact_totals(settings: Settings, result: Result) -> str:
    """Return a sentence on the moves, and the cost before and after in the problem's unit."""
    problem = result.problem
    cost_before = result.current_cost
    after = f"{units.number(result.cost)} {cost_unit(settings, problem)}"
    if cost_before is None:
        return f"{measure(settings, problem)}: {after}. {_NO_SAVING}"
    ending = f"from {units.number(cost_before)} to {after}, with {_moves_ending(result)}"
    if problem.wishes and not problem.wishes.are_alone:
        return (
            f"{settings.walking} goes from {units.number(result.current_walking or 0)} "
            f"to {units.number(result.walking)} {walking_unit(settings)}, and the score {ending}"
        )
    return f"{measure(settings, problem)} goes {ending}"


# How good the layout is known to be


def status(problem: Problem, proven: bool) -> str:
    """Return "proven best" or "best found", with a caveat if the floor is only assumed."""
    text = "proven best" if proven else "best found"
    if problem.space.floor_is_assumed:
        text += " on an assumed floor"
    return text


def result_status(result: Result) -> str:
    """Return the `status` of a result. A layout that no search found is not called the best."""
    if result.method == BY_HAND and not result.proven_optimal:
        return "arranged by hand"
    return status(result.problem, result.proven_optimal)


def assumed(problem: Problem) -> str:
    """Return a sentence that lists the problem's assumptions, or "" if it has none."""
    if not problem.assumptions:
        return ""
    return f"This assumes that {'; that '.join(problem.assumptions)}."


def _no_layout_within_limits(problem: Problem) -> str:
    """Return "no layout" with the problem's limits, such as "no layout with at most 3 moves"."""
    limits = []
    if problem.space.rules or problem.space.pinned:
        limits.append("within the rules")
    if problem.budget is not None:
        limits.append(f"with at most {counted(problem.budget, 'move')}")
    if not limits:
        return "no layout"
    return f"no layout {listed(limits, quote='')}"


def _gap_percent(cost: float, lower_bound: float) -> str:
    """Return the gap to a bound as a percentage of `cost`, rounded up so that it stays true."""
    if not cost:
        return units.percent(0)
    return units.percent(math.ceil(1000 * (cost - lower_bound) / cost) / 1000)


def room_to_improve(
    problem: Problem, cost: float, bound: float, before: float | None = None
) -> str:
    """Return a clause on how much better than `cost` any layout can be, given a lower `bound`.

    If the current layout's cost, `before`, is given and no lower than `cost`, the clause gives the
    largest possible saving. With wishes it gives the lowest possible score.
    """
    no_layout = _no_layout_within_limits(problem)
    if problem.wishes:
        # A score can be near zero, or below it, so a share of it says nothing.
        return f"{no_layout} can score below {math.floor(bound):,} points"
    if before and before >= cost:
        return f"{no_layout} can save more than {_gap_percent(before, bound)}"
    return f"{no_layout} can improve on it by more than {_gap_percent(cost, bound)}"


def proof(result: Result) -> str:
    """Return one sentence with the strongest reason to trust that the result is good.

    That is a proof, or else a small gap to the lower bound, or else searches that agree.
    """
    if result.proven_optimal:
        return bound(result)
    opening = result_status(result).capitalize()
    if not result.problem.wishes and 0 < result.cost <= result.lower_bound * (1 + MAX_USEFUL_GAP):
        gap = math.ceil(100 * (result.cost / result.lower_bound - 1))
        return f"{opening}, and within {gap}% of the best possible."
    if result.searches_at_cost < 2:
        return f"{opening}, but not proven best."
    searches = f"{result.searches} independent searches"
    if result.searches_at_cost != result.searches:
        return f"{opening}: {result.searches_at_cost} of {searches} ended here."
    both_or_all = "both" if result.searches == 2 else "all"
    return f"{opening}: {searches} {both_or_all} ended here."


def bound(result: Result) -> str:
    """Return a sentence on what the result's lower bound proves."""
    problem = result.problem
    opening = result_status(result).capitalize()
    if result.proven_optimal:
        return f"{opening}: {_no_layout_within_limits(problem)} does better."
    room = room_to_improve(problem, result.cost, result.lower_bound, result.current_cost)
    return f"{opening}; {room}."


def evidence(result: Result) -> str:
    """Return sentences on how many independent searches ended at the result's cost.

    Returns "" for a single search, which says nothing, and for a proof, which needs no more.
    """
    if result.proven_optimal or result.searches < 2:
        return ""
    agreeing = result.searches_at_cost or "None"
    ended = f"{agreeing} of {result.searches} independent searches ended at this cost"
    if result.searches_at_cost < 2:
        return f"{ended}, so a longer search may well do better."
    return f"{ended}. That is evidence, and no proof."


def details(settings: Settings, result: Result) -> list[str]:
    """Return the exact totals, the bound and any evidence, for readers who ask for more."""
    texts = [_exact_totals(settings, result), bound(result), evidence(result)]
    return [text for text in texts if text]


class Sentences(NamedTuple):
    """All that is said about a result. Each field comes from the function of the same name."""

    headline: str
    totals: str
    proof: str
    assumed: str
    details: list[str]


def sentences(settings: Settings, result: Result) -> Sentences:
    """Return all the sentences that describe a result."""
    return Sentences(
        headline=headline(settings, result),
        totals=totals(settings, result),
        proof=proof(result),
        assumed=assumed(result.problem),
        details=details(settings, result),
    )


# Time and money


def _with_currency(settings: Settings, amount: float, digits: str) -> str:
    """Return `digits`, the text of an amount, with the currency before or after it."""
    if settings.currency in LEADING_CURRENCY_SYMBOLS and amount >= 0:
        return settings.currency + digits
    return f"{digits} {settings.currency or ''}".strip()


def money(settings: Settings, amount: float) -> str:
    """Return a computed amount, rounded and with its currency, such as "$1,200"."""
    return _with_currency(settings, amount, units.rounded(amount))


def price(settings: Settings, amount: float) -> str:
    """Return an amount that the user gave, with its currency and without rounding."""
    return _with_currency(settings, amount, units.number(amount))


def payback(months: float) -> str:
    """Return a payback time in days, months or years, whichever reads best."""
    if months < 1:
        return counted(math.ceil(months * DAYS_PER_YEAR / MONTHS_PER_YEAR), "day")
    if months < MAX_PAYBACK_IN_MONTHS:
        return counted(round(months, 1), "month")
    return counted(round(months / MONTHS_PER_YEAR, 1), "year")


def worth_figures(settings: Settings, worth: Worth) -> list[tuple[str, str]]:
    """Return a label and a value for each known figure of time, money and payback."""
    figures = []
    if worth.minutes_a_visit is not None:
        figures.append(("Time saved a visit", f"{units.rounded(worth.minutes_a_visit)} min"))
    elif worth.hours_per_year is not None:
        figures.append(("Time saved a year", f"{units.rounded(worth.hours_per_year)} hours"))
    if worth.money_per_year is not None:
        figures.append(("Money saved a year", money(settings, worth.money_per_year)))
    if worth.moving_cost is not None:
        figures.append(("Cost of moving", money(settings, worth.moving_cost)))
    if worth.payback_months is not None:
        figures.append(("Paid back in", payback(worth.payback_months)))
    elif worth.moving_cost and worth.money_per_year is not None:
        figures.append(("Paid back in", "never"))
    return figures


def worth_inputs(project: Project, problem: Problem) -> str:
    """Return sentences on the inputs that the figures of time and money rest on, or ""."""
    settings = project.settings
    inputs = _time_inputs(settings) + _moving_cost_inputs(project, problem)
    texts = []
    if inputs:
        texts.append(f"Assumed: {'; '.join(inputs)}.")
    if settings.cost_per_hour is not None and not settings.is_paid:
        texts.append(
            f"The Cost per hour is not used, since the time of {settings.who_walks} "
            "is not yours to save. If it is paid for, set Who walks to staff."
        )
    return " ".join(texts)


def _time_inputs(settings: Settings) -> list[str]:
    """Return a clause for each setting that turns distance into time or money."""
    if not settings.walking_speed:
        return []
    inputs = []
    if settings.yearly_periods and not is_yearly(settings):
        inputs.append(f"{units.number(settings.yearly_periods)} {periods(settings)} a year")
    speed = units.distance(settings.walking_speed, settings.distance_unit)
    inputs.append(f"{settings.walking.lower()} at {speed} a second")
    if settings.cost_per_hour is not None and settings.is_paid:
        inputs.append(f"{price(settings, settings.cost_per_hour)} an hour")
    return inputs


def _moving_cost_inputs(project: Project, problem: Problem) -> list[str]:
    """Return clauses on what the cost of moving counts. There are none if no move has a price."""
    settings = project.settings
    inputs = []
    if settings.move_cost is not None:
        inputs.append(
            f"{price(settings, settings.move_cost)} a move, unless a station has its own cost"
        )
    elif all(station.move_cost is None for station in project.stations):
        return []
    if problem.space.wording.free_changes:
        inputs.append(problem.space.wording.free_changes)
    if problem.space.leaving:
        forced = listed(problem.stations[station] for station in problem.space.leaving)
        inputs.append(f"the cost of moving leaves out {forced}, which must move anyway")
    return inputs
