"""Dates and times, as values or as text."""

import datetime
import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.reading.files.coded import Texts
from qapcore.reading.tables.values import is_number
from qapcore.reading.tables.vocabulary import plain

LONGEST_DATE, LAST_DAY, CENTURY = 40, 31, 100
FIRST_EXCEL_DAY, LAST_EXCEL_DAY, FIRST_UNIX_SECOND, LAST_UNIX_SECOND = 30_000, 70_000, 9e8, 4e9
FIRST_DIGITS, LAST_DIGITS = 19e6, 21e6
LAST_HOUR, LAST_MINUTE, LONGEST_STAMP = 23, 59, 70
HOUR, DAY = 3600, 86_400
ORDERS = ("day first", "month first")
# In the syntax that Python and Arrow share.
CLOCK = (
    r"^(?P<day>|.*?[^0-9])(?P<hour>[0-9][0-9]?):(?P<minute>[0-9][0-9])"
    r"(?::(?P<second>[0-9][0-9](?:[.,][0-9]+)?))?(?P<rest>.*)$"
)
_CLOCK = re.compile(CLOCK)
_DOTTED_CLOCK = re.compile(r"(?<=\d\d)[ :-](\d\d?)[.h](\d\d)(?:\.(\d\d(?:\.\d+)?))?$")
_REST = re.compile(
    r" ?(?:([ap])\.? ?m?\.?|uhr|h)? ?(?:[a-z]{1,4} ?)?(?:([-+])(\d\d?):?(\d\d)?)?(?: ?\[[\w/]+\])?"
)
_MONTHS = [
    re.compile(rf"(?<![^\W\d])(?:{stems})")
    for stems in (
        "jan|ene|gen|sty|oca|янв",
        "feb|fev|lut|sub|фев",
        "mar|mrz|maa|mrt|мар",
        "apr|abr|avr|kwi|nis|апр",
        r"ma[yij]|mei|mag|ма[ия]",
        "jun|juin|giu|cze|haz|июн",
        "jul|juil|lug|lip|tem|июл",
        "aug|ago|aou|sie|agu|авг",
        "sep|set|wrz|eyl|сен",
        "oct|okt|ott|out|paz|eki|окт",
        "nov|lis|kas|ноя",
        "dec|dez|dic|gru|ara|дек",
    )
]
_EXCEL_EPOCH, _UNIX_EPOCH = (
    datetime.date(*day).toordinal() * DAY for day in ((1899, 12, 30), (1970, 1, 1))
)


class Times(NamedTuple):
    """Seconds since the calendar began; under a day for a time alone; NaN for neither.

    `local` is the time on the wall, which says what day it is. `zone` is how far that is ahead of UTC. `guess` is the
    order of day and month, if that had to be guessed.
    """

    local: Array
    zone: Array
    guess: str | None = None

    @property
    def absolute(self) -> Array:
        return np.asarray(self.local - self.zone)

    def take(self, at: Array) -> "Times":
        return Times(self.local[at], self.zone[at], self.guess)


@lru_cache(maxsize=16384)
def day_start(text: str, order: str) -> float:
    """0 for no date at all. The text may end in what sets it off from a clock."""
    text = re.sub(r"(?:(?<=\d)t|[\s,_@:-]|\b(?:at|um|a las|à)\b)+$", "", text.lower()).strip()
    if not text or len(text) > LONGEST_DATE:
        return math.nan if text else 0.0
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    # The last name counts, since that of a weekday may come before it.
    words = plain(text) if len(numbers) == 2 else ""
    named = [
        (found.start(), month)
        for month, name in enumerate(_MONTHS, 1)
        for found in name.finditer(words)
    ]
    if named:
        (day, year), month = numbers[::-1] if numbers[0] > LAST_DAY else numbers, max(named)[1]
    elif re.fullmatch(
        r"\d{4}(?:([-/.]) ?\d\d?\1 ?\d\d?\.?|[年년] ?\d\d?[月월] ?\d\d?[日일])", text
    ):
        year, month, day = numbers
    elif re.fullmatch(r"(?:19|20)\d{6}", text):
        year, month, day = int(text[:4]), int(text[4:6]), int(text[6:])
    elif re.fullmatch(r"(?:[^\W\d]{2,10}\.?,? )?\d\d?([-/.]) ?\d\d?\1 ?(?:\d\d){1,2}", text):
        day, month, year = (
            numbers if order == ORDERS[0] or "." in text else (numbers[1], numbers[0], numbers[2])
        )
    else:
        return math.nan
    try:
        return datetime.date(year + 2000 * (year < CENTURY), month, day).toordinal() * DAY
    except (ValueError, OverflowError):
        return math.nan


@lru_cache(maxsize=1024)
def after_clock(rest: str) -> tuple[float, float]:
    """What follows a clock: the hours that AM (0) or PM (12) add, else -1; and the zone. NaN if it is neither."""
    if not (found := _REST.fullmatch(rest.lower().rstrip())):
        return -1, math.nan
    zone = int(found[3] or 0) * HOUR + int(found[4] or 0) * 60
    return {"a": 0, "p": 12, None: -1}[found[1]], -zone if found[2] == "-" else zone


def _of_number(value: float) -> float:
    """Excel's days, Unix seconds or milliseconds, or digits such as 20260302."""
    if FIRST_EXCEL_DAY < value < LAST_EXCEL_DAY:
        return _EXCEL_EPOCH + value * DAY
    for unit in (1, 1000):
        if FIRST_UNIX_SECOND < value / unit < LAST_UNIX_SECOND:
            return _UNIX_EPOCH + value / unit
    return day_start(f"{value:.0f}", ORDERS[0]) if FIRST_DIGITS < value < LAST_DIGITS else math.nan


def _of_text(text: str, order: str) -> tuple[float, float]:
    if re.fullmatch(r"\d{5,13}(?:[.,]\d+)?", text):
        return _of_number(float(text.replace(",", "."))), 0
    if not re.search(r"\d\D+\d", text):
        return math.nan, 0
    text = " ".join(text.split())
    if ":" not in text and not math.isnan(whole_day := day_start(text, order)):
        return whole_day, 0
    if text.count(":") < 2:
        text = _DOTTED_CLOCK.sub(lambda dots: f" {dots[1]}:{dots[2]}:{dots[3] or '00'}", text)
    if not (found := _CLOCK.match(text)):
        return math.nan, 0
    half, zone = after_clock(found["rest"])
    hour, minute = int(found["hour"]), int(found["minute"])
    if hour > LAST_HOUR or minute > LAST_MINUTE or math.isnan(zone):
        return math.nan, 0
    clock = (hour if half < 0 else hour % 12 + half) * HOUR + minute * 60
    clock += float((found["second"] or "0").replace(",", "."))
    return day_start(found["day"], order) + clock, zone


def moment(value: Any, order: str = ORDERS[0]) -> tuple[float, float]:
    """One value's local time and zone, as in Times."""
    if isinstance(value, str):
        return _of_text(value, order) if len(value) < LONGEST_STAMP else (math.nan, 0)
    if isinstance(value, datetime.datetime | datetime.time):
        clock = value.hour * HOUR + value.minute * 60 + value.second + value.microsecond / 1e6
        day = value.toordinal() * DAY if isinstance(value, datetime.datetime) else 0
        return day + clock, offset.total_seconds() if (offset := value.utcoffset()) else 0
    if isinstance(value, datetime.date):
        return value.toordinal() * DAY, 0
    if isinstance(value, datetime.timedelta):
        return value.total_seconds(), 0
    return _of_number(value) if isinstance(value, float | int) else math.nan, 0


def looks_like_moment(value: Any) -> bool:
    return any(not math.isnan(moment(value, order)[0]) for order in ORDERS)


def is_stamp(value: Any) -> bool:
    return not is_number(value) and looks_like_moment(value)


def better_order(readings: Sequence[Times]) -> Times:
    """Of the readings in each of the ORDERS, the one that reads more values, and then the one that spans fewer days."""

    def badness(times: Times) -> tuple[int, float]:
        known = times.local[~np.isnan(times.local)]
        return -len(known), float(np.ptp(known)) if len(known) else 0.0

    best, other = sorted(range(len(ORDERS)), key=lambda at: badness(readings[at]))
    same = np.array_equal(readings[best].local, readings[other].local, equal_nan=True)
    guessed = not same and badness(readings[best])[0] == badness(readings[other])[0]
    return readings[best]._replace(guess=ORDERS[best] if guessed else None)


def _of_many_texts(texts: Texts) -> Times:
    """As `_of_text`, but each distinct part is read once: a million stamps have few days, hours and zones."""
    parts = texts.groups(CLOCK)

    def read(name: str, reader: Callable[[str], Any]) -> Array:
        return np.asarray(
            np.array([reader(text) for text in parts[name].distinct], dtype=float)[
                parts[name].codes
            ]
        )

    hour, minute = (read(name, lambda digits: int(digits or 99)) for name in ("hour", "minute"))
    half, zone = read("rest", after_clock).T
    clock = np.where(half < 0, hour, hour % 12 + half) * HOUR + minute * 60
    clock += read("second", lambda digits: float(digits.replace(",", ".") or 0))
    odd = np.flatnonzero((hour > LAST_HOUR) | (minute > LAST_MINUTE) | np.isnan(zone))
    readings = []
    for order in ORDERS:
        readings.append(
            times := Times(read("day", partial(day_start, order=order)) + clock, zone.copy())
        )
        if len(odd):
            times.local[odd], times.zone[odd] = np.array(
                [moment(texts[at], order) for at in odd.tolist()]
            ).T
    return better_order(readings)


def times_of(values: Sequence[Any]) -> Times:
    if isinstance(values, Texts):
        return _of_many_texts(values)

    def read(order: str) -> Times:
        return Times(
            *np.array([moment(value, order) for value in values], dtype=float).reshape(-1, 2).T
        )

    if any(isinstance(value, str) and not value[:4].isdigit() for value in values):
        return better_order([read(order) for order in ORDERS])
    return read(ORDERS[0])
