"""The table that sets the options side by side, with a row for each figure."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from qapcore.analysis import wording
from qapcore.analysis.wording import MAX_PAYBACK_IN_MONTHS
from qapcore.base import units
from qapcore.decision import Decision, Option
from qapcore.queues.wording import more_of
from qapcore.reports.tables import ReportTable, amount, rough, share, with_unit
from qapcore.reports.waiting_tables import ENDLESS

UNKNOWN = "not known"
NOT_APPLICABLE = "–"

# By each row's label, the function that gives an option's cell, or None for what is not known.
_RowMakers = dict[str, Callable[[Option], Any]]


def options_table(decision: Decision, options: Sequence[Option]) -> ReportTable:
    """Return a table with a column for each of `options`, which are some of the decision's.

    Units suit all of the decision's options. A row is left out if none of its cells is known.
    """
    all_options = decision.options
    makers = _benefit_rows(all_options) | _change_rows(all_options) | _money_rows(all_options)
    if any(option.broken_rules or option.is_over_the_limit for option in all_options):
        makers["Keeps the rules"] = _keeps_rules_cell

    rows = []
    for label, make_cell in makers.items():
        cells = [make_cell(option) for option in options]
        if any(cell is not None for cell in cells):
            rows.append((label, *(UNKNOWN if cell is None else cell for cell in cells)))
    names = [
        f"{option.name} (recommended)" if option is decision.recommended else option.name
        for option in options
    ]
    return ReportTable(("Option", *names), rows)


def _benefit_rows(options: Sequence[Option]) -> _RowMakers:
    """Return the rows on walking, on wishes or the total cost, and on the time of a visit."""
    settings = options[0].case.project.settings
    problem = options[0].problem
    longest = max(option.walking for option in options)
    factor, unit = units.readable_unit(longest, settings.distance_unit)
    rows: _RowMakers = {}
    if not (problem.wishes and problem.wishes.are_alone):
        label = f"{settings.walking} ({unit} {settings.per_period})"
        rows[label] = lambda option: rough(option.walking * factor)
        rows[f"{settings.walking} saved"] = _walking_saved_cell
    if problem.wishes:
        rows["Wishes met"] = lambda option: wording.wishes_met(option.problem, option.result.places)
    elif wording.measure(settings, problem) != settings.walking:
        rows[f"Total {problem.measure.lower()} saved"] = _cost_saved_cell
    rows["Time saved (min a visit)"] = lambda option: rough(option.worth.minutes_a_visit)
    rows["Waiting (min a visit)"] = _waiting_cell
    return rows


def _change_rows(options: Sequence[Option]) -> _RowMakers:
    """Return the rows on what has to be done: moves, slides and purchases."""
    problem = options[0].problem
    rows: _RowMakers = {"Moves": _moves_cell}
    slides_heading = problem.space.wording.slides_heading
    if slides_heading and problem.space.has_homes:
        rows[slides_heading] = _slides_cell
    rows["Purchases"] = _purchases_cell
    return rows


def _money_rows(options: Sequence[Option]) -> _RowMakers:
    """Return the rows on spend, yearly saving and payback, which is in years if all are long."""
    currency = options[0].case.project.settings.currency
    rows: _RowMakers = {}
    if any(option.bought for option in options):
        rows[with_unit("Cost of purchases", currency)] = lambda option: rough(option.price)
    rows[with_unit("Cost of moving", currency)] = lambda option: rough(option.moving_cost)
    rows[with_unit("Saved a year", currency)] = lambda option: rough(option.worth.money_per_year)
    paybacks = [option.worth.payback_months for option in options]
    if any(months and months < MAX_PAYBACK_IN_MONTHS for months in paybacks):
        rows["Payback (months)"] = lambda option: _payback_cell(option, units_per_month=1)
    else:
        rows["Payback (years)"] = lambda option: _payback_cell(option, units_per_month=1 / 12)
    return rows


def _walking_saved_cell(option: Option) -> Any:
    """Return the share of the walking that an option saves, or None if there is none before."""
    before = option.walking_before
    return share(before - option.walking, before) if before else None


def _cost_saved_cell(option: Option) -> Any:
    """Return the share of the whole cost that an option saves, or None if there is none before."""
    return share(option.share_saved(), 1) if option.cost_before else None


def _waiting_cell(option: Option) -> Any:
    """Return the minutes of waiting in a visit, "without end", or None if they are not known."""
    return ENDLESS if option.waiting == math.inf else rough(option.waiting)


def _moves_cell(option: Option) -> Any:
    """Return the number of stations that move, or None without a current layout."""
    return amount(option.moves) if option.problem.space.has_homes else None


def _slides_cell(option: Option) -> Any:
    """Return the number of stations that only slide along their rows."""
    return amount(len(option.problem.space.slides(option.result.places)))


def _purchases_cell(option: Option) -> str:
    """Return what an option buys, in words, or "none"."""
    purchases = more_of(option.bought)
    return purchases if purchases else "none"


def _payback_cell(option: Option, units_per_month: float) -> Any:
    """Return the months to pay back times `units_per_month`, or what stands in for that number.

    That is None if the spend or the yearly saving is not known, a dash if nothing is spent, and
    "never" if the spend is not paid back.
    """
    worth = option.worth
    months = worth.payback_months
    if months is not None and worth.moving_cost:
        return rough(months * units_per_month)
    if worth.money_per_year is None or worth.moving_cost is None:
        return None
    return "never" if worth.moving_cost else NOT_APPLICABLE


def _keeps_rules_cell(option: Option) -> str:
    """Say in words whether an option keeps the rules and the limit on moves."""
    if option.is_over_the_limit:
        return "over the limit on moves"
    return "no" if option.broken_rules else "yes"
