"""How long one use of a station takes, and what one more costs."""

import datetime
import re
from collections.abc import Iterable
from functools import partial
from typing import Any

from qapcore.base import number
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK
from qapcore.reading.shapes.space.sizes import blank_if_unknown
from qapcore.reading.tables import Column, Table, is_number, period_in, plain_words

_HOUR = 60.0
# The minutes in each unit.
_UNITS = {
    r"min\w*|dakika": 1.0,
    r"s|sec\w*|sek\w*": 1 / 60,
    r"h|hrs?|hours?|std|stunden": _HOUR,
    "days?": 1440.0,
}
_SIGN = r"(?:[A-Z]{0,2}[$€£¥₺₹]|[A-Z]{3}|kr\.?|zł)"
_MONEY = re.compile(rf"({_SIGN})? ?([-−]?\d(?:[\d.,'’\s]*\d)?) ?({_SIGN})?")
_CURRENCY = re.compile(
    r"[$€£¥₺₹]|(?<![A-JLN-SU-Z])(?:EUR|USD|GBP|CHF|TRY|SEK|NOK|DKK|PLN|CAD|AUD|INR|JPY)\b"
)
_MULTIPLES = {r"k|t|tsd|thousands?|1?000s?": 1e3, r"m|mn|mio|millions?": 1e6}
_CLOCKS = (datetime.time, datetime.timedelta)
_ON_REQUEST = ("poa", "on request", "ask")
# A few faulty cells must not hide what a column is.
SOME = 0.25


def minutes_in(text: str) -> float | None:
    """The minutes in the unit of time that a header or a cell names."""
    # Hundredths of a minute are not minutes.
    words = [] if re.search(r"\d ?/ ?\d", text) else plain_words(text).split()
    return next(
        (
            size
            for spelt, size in _UNITS.items()
            if any(re.fullmatch(spelt, word) for word in words)
        ),
        None,
    )


def split_duration(value: Any) -> tuple[Any, float | None]:
    """ "90 s", or a cell that shows 0:01:30, as a number and the minutes in its unit."""
    if isinstance(value, datetime.time):
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 60, 1.0
    if isinstance(value, str) and (clock := re.fullmatch(r"(\d\d?):(\d\d):(\d\d)", value)):
        return 60 * int(clock[1]) + int(clock[2]) + int(clock[3]) / 60, 1.0
    found = re.fullmatch(r"(.*\d) ?([a-z]+)\.?", value.lower()) if isinstance(value, str) else None
    return (
        (found[1], unit)
        if found and is_number(found[1]) and (unit := minutes_in(found[2]))
        else (value, None)
    )


def durations_in(column: Column, values: Iterable[Any]) -> list[tuple[Any, float | None]]:
    """Only a header can say that 5:00 is five minutes."""
    hours = "0:" * ("mm:ss" in column.label.lower())
    spelt = (
        hours + one.zfill(5) if hours and re.fullmatch(r"\d\d?:\d\d", str(one)) else one
        for one in values
    )
    return [split_duration(blank_if_unknown(value)) for value in spelt]


def bare_price(value: Any) -> Any:
    """ "€5,200" without its sign."""
    if isinstance(value, str) and value.lower() in _ON_REQUEST:
        return BLANK
    return found[2] if isinstance(value, str) and (found := _MONEY.fullmatch(value)) else value


def _has_figures(column: Column, values: list[Any], tidy_header: str) -> bool:
    given = [value for value in values if blank_if_unknown(value) != BLANK]
    return plain_words(column.label) == tidy_header or sum(map(is_number, given)) >= SOME * len(
        given
    )


def has_durations(column: Column) -> bool:
    """Minutes a week say how much a station is used, and not for how long at a time. A bare Time is a moment."""
    if "time" in column.claims and not minutes_in(column.label):
        return False
    figures = [figure for figure, _ in durations_in(column, column.head)]
    return not period_in(column.label) and _has_figures(column, figures, "minutes")


def has_prices(column: Column) -> bool:
    return not period_in(column.label) and _has_figures(
        column, list(map(bare_price, column.head)), "price"
    )


def read_minutes(table: Table, diagnostics: Diagnostics) -> list[float | None]:
    column = table.column("minutes")
    cells, where = durations_in(column, column.values), partial(table.where, column)
    figures, usual = (
        table.figures([value for value, _ in cells], where, diagnostics),
        minutes_in(column.label),
    )
    minutes = [
        figure and float(f"{figure * (unit or usual or 1):.12g}")
        for figure, (_, unit) in zip(figures, cells, strict=True)
    ]
    if not usual and any(
        figure and not unit for figure, (_, unit) in zip(figures, cells, strict=True)
    ):
        diagnostics.warn(
            where(None),
            f'"{table.name_of(column)}" has no unit that is known, and was read as minutes a use.',
        )
    # Typed into Excel, 5:00 is five hours.
    clocks = (at for at, value in enumerate(column.values) if isinstance(value, _CLOCKS))
    if (at := next((at for at in clocks if (minutes[at] or 0) >= _HOUR), None)) is not None:
        diagnostics.warn(where(at), f"this time was read as {number(minutes[at] or 0)} minutes.")
    return minutes


def read_prices(table: Table, diagnostics: Diagnostics) -> list[float | None]:
    column = table.column("price")
    where, signs = partial(table.where, column), list(map(currency_in, column.values))
    first = next(filter(None, signs), None)
    for at in (at for at, sign in enumerate(signs) if sign not in (None, first)):
        diagnostics.error(
            where(at),
            f"this price is in {signs[at]}, and another in {first}. Give all in one currency.",
        )
    figures = table.figures(
        [bare_price(blank_if_unknown(value)) for value in column.values], where, diagnostics
    )
    return [figure and figure * multiple_in(column.label) for figure in figures]


def multiple_in(label: str) -> float:
    """1,000 for a header such as "Price (k€)"."""
    words = plain_words(_CURRENCY.sub(" ", label)).split()
    return next(
        (
            size
            for spelt, size in _MULTIPLES.items()
            if any(re.fullmatch(spelt, word) for word in words)
        ),
        1.0,
    )


def currency_in(text: Any) -> str | None:
    return found[0] if isinstance(text, str) and (found := _CURRENCY.search(text)) else None
