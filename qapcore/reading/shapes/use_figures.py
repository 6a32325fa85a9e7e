"""Reading how long one use of a station takes, and the price of one more copy."""

import datetime
import re
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from qapcore.base import number
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK
from qapcore.reading.shapes.space.sizes import blank_if_unknown, without_float_noise
from qapcore.reading.tables import Column, Table, is_number, period_in, plain_words

# A column holds figures if at least this share of its filled cells does. A few faulty cells must
# not hide what a column is.
MIN_SHARE_OF_FIGURES = 0.25

_MINUTES_PER_HOUR = 60.0
# The minutes in each unit of time, by a pattern for its spellings.
_MINUTES_BY_UNIT = {
    r"min\w*|dakika": 1.0,
    r"s|sec\w*|sek\w*": 1 / 60,
    r"h|hrs?|hours?|std|stunden": _MINUTES_PER_HOUR,
    "days?": 1440.0,
}
# The factor that a word in a header of prices stands for, by a pattern for its spellings.
_FACTOR_BY_WORD = {r"k|t|tsd|thousands?|1?000s?": 1e3, r"m|mn|mio|millions?": 1e6}
_CURRENCY_SIGN = r"(?:[A-Z]{0,2}[$€£¥₺₹]|[A-Z]{3}|kr\.?|zł)"
_MONEY = re.compile(rf"{_CURRENCY_SIGN}? ?(?P<amount>[-−]?\d(?:[\d.,'’\s]*\d)?) ?{_CURRENCY_SIGN}?")
# A code may follow K, M or T, as in "TEUR", but no other capital letter.
_CURRENCY = re.compile(
    r"[$€£¥₺₹]|(?<![A-JLN-SU-Z])(?:EUR|USD|GBP|CHF|TRY|SEK|NOK|DKK|PLN|CAD|AUD|INR|JPY)\b"
)
_CLOCK_TYPES = (datetime.time, datetime.timedelta)
_PRICE_ON_REQUEST = ("poa", "on request", "ask")


def _look_up_words(text: str, value_by_pattern: Mapping[str, float]) -> float | None:
    """Return the value of the first pattern that matches a whole word of the text, or None."""
    words = plain_words(text).split()
    for pattern, value in value_by_pattern.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return value
    return None


def _has_figures(column: Column, values: list[Any], standard_header: str) -> bool:
    """Say whether a column has the standard header, or enough of the known `values` are numbers."""
    if plain_words(column.label) == standard_header:
        return True
    given = [value for value in values if blank_if_unknown(value) != BLANK]
    return sum(map(is_number, given)) >= MIN_SHARE_OF_FIGURES * len(given)


# Durations.


def minutes_in(text: str) -> float | None:
    """Return the minutes in the unit of time that a header or a cell names, or None if none."""
    # Hundredths of a minute, written "1/100 min", are not minutes.
    if re.search(r"\d ?/ ?\d", text):
        return None
    return _look_up_words(text, _MINUTES_BY_UNIT)


def split_duration(value: Any) -> tuple[Any, float | None]:
    """Split a duration such as "90 s" or 0:01:30 into its figure and the minutes in its unit.

    A value that states no unit is returned as it is, with None.
    """
    if isinstance(value, datetime.time):
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 60, 1.0
    if not isinstance(value, str):
        return value, None
    clock = re.fullmatch(r"(\d\d?):(\d\d):(\d\d)", value)
    if clock:
        hours, minutes, seconds = map(int, clock.groups())
        return 60 * hours + minutes + seconds / 60, 1.0
    with_unit = re.fullmatch(r"(.*\d) ?([a-z]+)\.?", value.lower())
    if with_unit and is_number(with_unit[1]):
        unit = minutes_in(with_unit[2])
        if unit:
            return with_unit[1], unit
    return value, None


def durations_in(column: Column, values: Iterable[Any]) -> list[tuple[Any, float | None]]:
    """Split each of a column's `values` into its figure and the minutes in its unit, or None.

    "5:00" is five minutes only if the column's header says "mm:ss". A mark such as "n/a" is blank.
    """
    has_minutes_and_seconds = "mm:ss" in column.label.lower()
    durations = []
    for value in values:
        if has_minutes_and_seconds and re.fullmatch(r"\d\d?:\d\d", str(value)):
            value = "0:" + value.zfill(len("mm:ss"))
        durations.append(split_duration(blank_if_unknown(value)))
    return durations


def has_durations(column: Column) -> bool:
    """Say whether a column could hold how long one use takes.

    A bare Time is a moment. Minutes a week say how much a station is used, and not for how long at
    a time.
    """
    if "time" in column.claims and not minutes_in(column.label):
        return False
    figures = [figure for figure, _ in durations_in(column, column.head)]
    return not period_in(column.label) and _has_figures(column, figures, "minutes")


def read_minutes(table: Table, diagnostics: Diagnostics) -> list[float | None]:
    """Return the minutes of one use for each row: None for a blank, NaN for a reported fault.

    The unit is the cell's, or else the header's. Without either, minutes are assumed, with a
    warning. The first clock time of an hour or more gets a warning too.
    """
    column = table.column("minutes")
    cells = durations_in(column, column.values)
    figures = table.figures(
        [figure for figure, _ in cells], partial(table.where, column), diagnostics
    )
    header_unit = minutes_in(column.label)
    minutes = []
    is_unit_assumed = False
    for figure, (_, cell_unit) in zip(figures, cells, strict=True):
        if not figure:
            minutes.append(figure)
            continue
        unit = cell_unit or header_unit
        if unit is None:
            is_unit_assumed = True
            unit = 1.0
        minutes.append(without_float_noise(figure * unit))
    if is_unit_assumed:
        diagnostics.warn(
            table.where(column),
            f'"{table.name_of(column)}" has no unit that is known, and was read as minutes a use.',
        )

    # Typed into Excel, 5:00 is five hours.
    for position, (value, duration) in enumerate(zip(column.values, minutes, strict=True)):
        if isinstance(value, _CLOCK_TYPES) and duration and duration >= _MINUTES_PER_HOUR:
            diagnostics.warn(
                table.where(column, position), f"this time was read as {number(duration)} minutes."
            )
            break
    return minutes


# Prices.


def bare_price(value: Any) -> Any:
    """Return a price such as "€5,200" without its currency, and a blank for "on request".

    Any other value is returned as it is.
    """
    if not isinstance(value, str):
        return value
    if value.lower() in _PRICE_ON_REQUEST:
        return BLANK
    money = _MONEY.fullmatch(value)
    return money["amount"] if money else value


def has_prices(column: Column) -> bool:
    """Say whether a column could hold prices that are paid once, and not in each period."""
    if period_in(column.label):
        return False
    return _has_figures(column, [bare_price(value) for value in column.head], "price")


def read_prices(table: Table, diagnostics: Diagnostics) -> list[float | None]:
    """Return the price for each row: None for a blank, NaN for a reported fault.

    A header such as "Price (k€)" scales the figures. A second currency adds an error.
    """
    column = table.column("price")
    currencies = [currency_in(value) for value in column.values]
    first_currency = next(filter(None, currencies), None)
    for position, currency in enumerate(currencies):
        if currency not in (None, first_currency):
            diagnostics.error(
                table.where(column, position),
                f"this price is in {currency}, and another in {first_currency}. "
                "Give all in one currency.",
            )
    amounts = [bare_price(blank_if_unknown(value)) for value in column.values]
    figures = table.figures(amounts, partial(table.where, column), diagnostics)
    factor = multiple_in(column.label)
    return [None if figure is None else figure * factor for figure in figures]


def multiple_in(label: str) -> float:
    """Return the factor that a header states, such as 1,000 for "Price (k€)", or else 1."""
    return _look_up_words(_CURRENCY.sub(" ", label), _FACTOR_BY_WORD) or 1.0


def currency_in(text: Any) -> str | None:
    """Return the first currency sign or code in a text, or None if it has none or is no text."""
    if not isinstance(text, str):
        return None
    match = _CURRENCY.search(text)
    return match[0] if match else None
