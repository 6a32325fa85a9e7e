"""The tables of waiting that the command line, the pages and the reports show."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qapcore.analysis.wording import money
from qapcore.base import units
from qapcore.project import Settings
from qapcore.queues.study import Purchase, Study
from qapcore.reports.tables import Table, amount, share

ENDLESS = "without end"
MOST_DECIMALS = 3


def _column(values: Iterable[float | None]) -> list[Any]:
    """The largest has three significant figures."""
    own = list(values)
    largest = max((abs(value) for value in own if value and math.isfinite(value)), default=1.0)
    decimals = min(max(2 - math.floor(math.log10(largest)), 0), MOST_DECIMALS)
    return [ENDLESS if value == math.inf else amount(value, decimals) for value in own]


def _table(columns: Mapping[str, Sequence[Any]]) -> Table:
    return Table(list(columns), list(zip(*columns.values(), strict=True))).without_empty_columns()


def stations_table(study: Study) -> Table:
    """The busiest is first."""
    lines = sorted(study.lines, key=lambda line: -line.busy)
    return _table(
        {
            "Station": [line.name for line in lines],
            "Count": [line.copies for line in lines],
            "Busy": [share(line.busy, 1) for line in lines],
            "Wait (min a use)": _column(line.wait for line in lines),
            "One in ten waits over (min)": _column(line.long_wait for line in lines),
            "Part of a visit's wait (min)": _column(line.in_a_visit for line in lines),
        }
    )


def programs_table(study: Study) -> Table:
    """The longest wait is first."""
    visits = sorted(study.visits, key=lambda visit: -visit.waiting)
    return _table(
        {
            "Program": [one.program for one in visits],
            "At stations (min)": _column(one.using for one in visits),
            "Waiting (min)": _column(one.waiting for one in visits),
            f"{study.project.settings.walking} (min)": _column(one.walking for one in visits),
            "Door to door (min)": _column(one.door_to_door for one in visits),
        }
    )


def _in_money(title: str, settings: Settings) -> str:
    return f"{title} ({settings.currency})" if settings.currency else title


def purchases_table(settings: Settings, purchases: Sequence[Purchase]) -> Table:
    prices = [one.price for one in purchases if one.price]
    round_sum = 10.0 ** math.floor(math.log10(statistics.median(prices))) if prices else 1.0
    for_price = (
        None if one.saved_for_price is None else one.saved_for_price * round_sum
        for one in purchases
    )
    return _table(
        {
            "One more": [one.station for one in purchases],
            "Saves (min a visit)": _column(one.saved for one in purchases),
            _in_money("Price", settings): [amount(one.price) for one in purchases],
            f"Saves for each {money(settings, round_sum)}{' spent' * (not settings.currency)} (min)": _column(
                for_price
            ),
        }
    )


def visit_table(title: str, studies: Mapping[str, Study]) -> Table:
    """The mean visit of each, side by side. Without a speed, walks are lengths."""
    each = list(studies.values())
    visits, settings = [one.mean_visit for one in each], each[0].project.settings
    walks = [one.mean_walk for one in each]
    factor, unit = units.readable_unit(max(filter(None, walks), default=0), settings.distance_unit)
    walking = {f"{settings.walking} (min a visit)": _column(one.walking for one in visits)}
    if not settings.walking_speed:
        walking = {
            f"{settings.walking} ({unit} a visit)": _column(
                walk and walk * factor for walk in walks
            )
        }
    arrivals = [one.project.settings.peak_arrivals for one in each]
    return _table(
        {
            title: list(studies),
            "Arrivals an hour": _column(arrivals) if len(set(arrivals)) > 1 else [None] * len(each),
            **walking,
            "Waiting (min a visit)": _column(one.waiting for one in visits),
            "Door to door (min)": _column(one.door_to_door for one in visits),
            _in_money("Purchases", settings): [
                amount(one.price_of(one.bought) if one.bought else None) for one in each
            ],
        }
    )
