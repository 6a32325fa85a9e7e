"""Dates and times of a visit log, as values or as text."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

_CLOCK = re.compile(
    r"(?:^|[ T,]+)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap])?\.?m?\.? ?(?:z|utc|[-+]\d\d:?\d\d)?$", re.IGNORECASE
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXCEL_EPOCH = datetime.date(1899, 12, 30).toordinal()
DAY = 86_400
ORDERS = ("day first", "month first")


@lru_cache(maxsize=4096)
def _day(text: str, order: str) -> int | None:
    text = text.lower()
    numbers = [int(digits) for digits in re.findall(r"\d+", text[:40])]
    month = next((number for number, name in enumerate(_MONTHS, 1) if re.search(rf"\b{name}", text)), None)
    if month and len(numbers) == 2:
        day, year = numbers[::-1] if numbers[0] > 31 else numbers
    elif re.fullmatch(r"\d{4}([-/.])\d\d?\1\d\d?", text):
        year, month, day = numbers
    elif re.fullmatch(r"\d\d?([-/.])\d\d?\1(?:\d\d){1,2}", text):
        day, month, year = numbers if order == ORDERS[0] or "." in text else (numbers[1], numbers[0], numbers[2])
    else:
        return None
    try:
        return datetime.date(year + 2000 * (year < 100), month, day).toordinal()
    except ValueError:
        return None


def moment(value: Any, order: str = ORDERS[0]) -> float | None:
    """Seconds since the calendar began; under a day for a time alone. None if it is neither date nor time."""
    if isinstance(value, datetime.datetime):
        return value.toordinal() * DAY + value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
    if isinstance(value, datetime.date):
        return value.toordinal() * DAY
    if isinstance(value, datetime.time):
        return value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, str) and re.fullmatch(r"\d{5}[.,]\d+", value):
        value = float(value.replace(",", "."))
    if isinstance(value, float | int):
        return (value + _EXCEL_EPOCH) * DAY if 30_000 < value < 70_000 else None
    if not isinstance(value, str) or not (value := " ".join(value.split())):
        return None
    seconds = 0.0
    if clock := _CLOCK.search(value):
        hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "p") if clock[4] else int(clock[1])
        if hour > 23 or int(clock[2]) > 59:
            return None
        seconds, value = hour * 3600 + int(clock[2]) * 60 + float(clock[3] or 0), value[: clock.start()]
    day = _day(value, order) if value else 0
    return None if day is None else day * DAY + seconds


def looks_like_moment(value: Any) -> bool:
    return any(moment(value, order) is not None for order in ORDERS)


def moments(values: Sequence[Any]) -> tuple[list[float | None], str | None]:
    """Each value's moment, and the order of day and month if that had to be guessed: the one spanning fewer days."""
    readings = {ORDERS[0]: [moment(value) for value in values]}
    if any(isinstance(value, str) and not value[:4].isdigit() for value in values):
        readings[ORDERS[1]] = [moment(value, ORDERS[1]) for value in values]

    def badness(order: str) -> tuple[int, float]:
        known = [seconds for seconds in readings[order] if seconds is not None]
        return -len(known), max(known, default=0) - min(known, default=0)

    best, *others = sorted(readings, key=badness) if len(readings) > 1 else readings
    guessed = others and readings[best] != readings[others[0]] and badness(best)[0] == badness(others[0])[0]
    return readings[best], best if guessed else None
