"""The tables of waiting that the command line, the pages and the reports show."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qapcore.analysis.wording import money
from qapcore.base import units
from qapcore.project import Settings
from qapcore.queues.study import Purchase, Study
from qapcore.reports.tables import ReportTable, amount, share, with_unit

# Stands for a wait that is infinite, since the queue never settles.
ENDLESS = "without end"
MOST_DECIMALS = 3


def _number_column(values: Iterable[float | None], factor: float = 1) -> list[Any]:
    """Return cells for the values times `factor`, all with the same number of decimals.

    The decimals give the largest value three significant figures, but are at most MOST_DECIMALS.
    None stays None, and infinity is written in words.
    """
    scaled = [None if value is None else value * factor for value in values]
    largest = max((abs(value) for value in scaled if value and math.isfinite(value)), default=1.0)
    decimals = min(max(2 - math.floor(math.log10(largest)), 0), MOST_DECIMALS)
    return [ENDLESS if value == math.inf else amount(value, decimals) for value in scaled]


def _table_from_columns(columns: Mapping[str, Sequence[Any]]) -> ReportTable:
    """Return a table of the columns, which are by their headers, without any that are empty."""
    rows = list(zip(*columns.values(), strict=True))
    return ReportTable(list(columns), rows).without_empty_columns()


def stations_table(study: Study) -> ReportTable:
    """Return how busy each station is and how long people wait there, with the busiest first."""
    queues = sorted(study.queue_figures, key=lambda queue: -queue.busy)
    return _table_from_columns(
        {
            "Station": [queue.name for queue in queues],
            "Count": [queue.copies for queue in queues],
            "Busy": [share(queue.busy, 1) for queue in queues],
            "Wait (min a use)": _number_column(queue.wait for queue in queues),
            "One in ten waits over (min)": _number_column(queue.long_wait for queue in queues),
            "Part of a visit's wait (min)": _number_column(queue.in_a_visit for queue in queues),
        }
    )


def programs_table(study: Study) -> ReportTable:
    """Return what the minutes of each program's visit go to, with the longest wait first."""
    visits = sorted(study.visits, key=lambda visit: -visit.waiting)
    walking = study.project.settings.walking
    return _table_from_columns(
        {
            "Program": [visit.program for visit in visits],
            "At stations (min)": _number_column(visit.using for visit in visits),
            "Waiting (min)": _number_column(visit.waiting for visit in visits),
            f"{walking} (min)": _number_column(visit.walking for visit in visits),
            "Door to door (min)": _number_column(visit.door_to_door for visit in visits),
        }
    )


def purchases_table(settings: Settings, purchases: Sequence[Purchase]) -> ReportTable:
    """Return the minutes that one more of each station saves, its price, and their ratio.

    The ratio is given for a round sum: the largest power of ten that is within the median price.
    """
    prices = [purchase.price for purchase in purchases if purchase.price]
    round_sum = 10.0 ** math.floor(math.log10(statistics.median(prices))) if prices else 1.0
    spend = money(settings, round_sum)
    if not settings.currency:
        spend += " spent"
    ratios = [purchase.saved_for_price for purchase in purchases]
    price_header = with_unit("Price", settings.currency)
    return _table_from_columns(
        {
            "One more": [purchase.station for purchase in purchases],
            "Saves (min a visit)": _number_column(purchase.saved for purchase in purchases),
            price_header: [amount(purchase.price) for purchase in purchases],
            f"Saves for each {spend} (min)": _number_column(ratios, round_sum),
        }
    )


def visit_table(title: str, studies: Mapping[str, Study]) -> ReportTable:
    """Return a row for the mean visit in each study. `title` heads the column of their labels.

    Without a walking speed, walks are lengths and not minutes. Arrivals are shown if they differ.
    """
    compared = list(studies.values())
    settings = compared[0].project.settings
    visits = [study.mean_visit for study in compared]
    columns: dict[str, Sequence[Any]] = {title: list(studies)}

    arrivals = [study.project.settings.peak_arrivals for study in compared]
    if len(set(arrivals)) > 1:
        columns["Arrivals an hour"] = _number_column(arrivals)
    if settings.walking_speed:
        minutes = [visit.walking for visit in visits]
        columns[f"{settings.walking} (min a visit)"] = _number_column(minutes)
    else:
        walks = [study.mean_walk for study in compared]
        longest = max((walk for walk in walks if walk), default=0)
        factor, unit = units.readable_unit(longest, settings.distance_unit)
        columns[f"{settings.walking} ({unit} a visit)"] = _number_column(walks, factor)
    columns["Waiting (min a visit)"] = _number_column(visit.waiting for visit in visits)
    columns["Door to door (min)"] = _number_column(visit.door_to_door for visit in visits)
    columns[with_unit("Purchases", settings.currency)] = [
        amount(study.price_of(study.bought)) if study.bought else None for study in compared
    ]
    return _table_from_columns(columns)
