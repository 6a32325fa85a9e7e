"""Parsing dates and times, whether they are date values, numbers or text."""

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
from qapcore.reading.tables.vocabulary import plain_words

# Lengths of time, in seconds.
MINUTE = 60
HOUR = 3600
DAY = 86_400

# The two ways to read a date such as 03/04/2026. The user is shown these words.
DAY_FIRST = "day first"
MONTH_FIRST = "month first"
DATE_ORDERS = (DAY_FIRST, MONTH_FIRST)

_MAX_DATE_LENGTH = 40  # characters
_MAX_TIMESTAMP_LENGTH = 70  # characters
_LAST_DAY_OF_MONTH = 31
_LAST_HOUR = 23
_LAST_MINUTE = 59
# A number is taken for a date only within one of these three ranges.
_MIN_EXCEL_DAY = 30_000  # in 1982
_MAX_EXCEL_DAY = 70_000  # in 2091
_MIN_UNIX_SECOND = 9e8  # in 1998
_MAX_UNIX_SECOND = 4e9  # in 2096
_MIN_YYYYMMDD = 19e6
_MAX_YYYYMMDD = 21e6
_EXCEL_EPOCH = datetime.date(1899, 12, 30).toordinal() * DAY
_UNIX_EPOCH = datetime.date(1970, 1, 1).toordinal() * DAY

# A time of day, with the text before and after it. The syntax is one that Python and Arrow share.
_TIMESTAMP_PATTERN = (
    r"^(?P<day>|.*?[^0-9])(?P<hour>[0-9][0-9]?):(?P<minute>[0-9][0-9])"
    r"(?::(?P<second>[0-9][0-9](?:[.,][0-9]+)?))?(?P<rest>.*)$"
)
_TIMESTAMP = re.compile(_TIMESTAMP_PATTERN)
# A time of day after a date, written as 17.05, 17.05.00 or 17h05.
_DOTTED_TIME = re.compile(r"(?<=\d\d)[ :-](\d\d?)[.h](\d\d)(?:\.(\d\d(?:\.\d+)?))?$")
_TIME_SUFFIX = re.compile(
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|uhr|h)?"  # AM, PM or a word for o'clock
    r" ?(?:[a-z]{1,4} ?)?"  # a zone's abbreviation, which is ignored
    r"(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"  # the offset from UTC
    r"(?: ?\[[\w/]+\])?"  # a zone's name, as in [Europe/Kyiv]
)
# The hours to add to a time on the 12-hour clock, by the first letter of AM or PM.
_HALF_DAY_HOURS = {"a": 0, "p": 12}
_NO_AM_OR_PM = -1
# Dates such as 2026-03-14 or 2026年3月14日.
_YEAR_FIRST_DATE = re.compile(
    r"\d{4}(?:([-/.]) ?\d\d?\1 ?\d\d?\.?|[年년] ?\d\d?[月월] ?\d\d?[日일])"
)
# Dates such as 14.03.26 or Sat, 3/14/2026.
_YEAR_LAST_DATE = re.compile(r"(?:[^\W\d]{2,10}\.?,? )?\d\d?([-/.]) ?\d\d?\1 ?(?:\d\d){1,2}")
# How the name of each month begins, in several languages.
_MONTH_NAMES = [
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

# One value's local time and zone, in the units of `Times`.
_Moment = tuple[float, float]
_NO_MOMENT: _Moment = (math.nan, 0)


class Times(NamedTuple):
    """The times of a sequence of values.

    Attributes:
        local: The time on the wall, which says what day it is, in seconds since the calendar
            began. It is less than a day for a time without a date, and NaN for what is no time.
        zone: The seconds by which the local time is ahead of UTC.
        guess: The order of day and month, one of DATE_ORDERS, if that had to be guessed.
    """

    local: Array
    zone: Array
    guess: str | None = None

    @property
    def absolute(self) -> Array:
        """The times in UTC, which can be compared across zones."""
        return np.asarray(self.local - self.zone)

    def take(self, positions: Array) -> "Times":
        """Return the times at these positions."""
        return Times(self.local[positions], self.zone[positions], self.guess)


def _named_month(text: str) -> int | None:
    """Return the number of the last month that the text names, or None if it names none.

    The last name counts, since a weekday's name may come before it and look like a month's.
    """
    words = plain_words(text)
    mentions = [
        (match.start(), month)
        for month, name in enumerate(_MONTH_NAMES, 1)
        for match in name.finditer(words)
    ]
    return max(mentions)[1] if mentions else None


def _year_month_day(text: str, date_order: str) -> tuple[int, int, int] | None:
    """Split a date in lower case into its three numbers, or return None if it has no known form."""
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    month = _named_month(text) if len(numbers) == 2 else None
    if month is not None:
        if numbers[0] > _LAST_DAY_OF_MONTH:
            year, day = numbers
        else:
            day, year = numbers
    elif _YEAR_FIRST_DATE.fullmatch(text):
        year, month, day = numbers
    elif re.fullmatch(r"(?:19|20)\d{6}", text):
        year, month, day = int(text[:4]), int(text[4:6]), int(text[6:])
    elif not _YEAR_LAST_DATE.fullmatch(text):
        return None
    elif date_order == DAY_FIRST or "." in text:
        day, month, year = numbers
    else:
        month, day, year = numbers
    return year, month, day


@lru_cache(maxsize=16384)
def _parse_date(text: str, date_order: str) -> float:
    """Return the start of the date's day in seconds: 0 for an empty text, and NaN for no date.

    The text may end in what separates it from a time of day, such as "T" or "at".
    """
    text = re.sub(r"(?:(?<=\d)t|[\s,_@:-]|\b(?:at|um|a las|à)\b)+$", "", text.lower()).strip()
    if not text:
        return 0.0
    if len(text) > _MAX_DATE_LENGTH:
        return math.nan
    date = _year_month_day(text, date_order)
    if date is None:
        return math.nan
    year, month, day = date
    if year < 100:
        year += 2000
    try:
        return datetime.date(year, month, day).toordinal() * DAY
    except (ValueError, OverflowError):
        return math.nan


@lru_cache(maxsize=1024)
def _parse_time_suffix(suffix: str) -> tuple[float, float]:
    """Return the hours that AM or PM adds, and the zone in seconds, from the text after a time.

    The hours are _NO_AM_OR_PM on the 24-hour clock. The zone is NaN if the text is not understood.
    """
    match = _TIME_SUFFIX.fullmatch(suffix.lower().rstrip())
    if not match:
        return _NO_AM_OR_PM, math.nan
    zone = int(match["hours"] or "0") * HOUR + int(match["minutes"] or "0") * MINUTE
    if match["sign"] == "-":
        zone = -zone
    return _HALF_DAY_HOURS.get(match["half"], _NO_AM_OR_PM), zone


def _parse_seconds(digits: str | None) -> float:
    """Return the seconds of a time, written with either decimal mark, or 0 if it has none."""
    return float(digits.replace(",", ".")) if digits else 0.0


def _parse_number(number: float) -> float:
    """Return the local time that a number stands for, or NaN if it stands for none.

    The number may be Excel's days, Unix seconds or milliseconds, or digits such as 20260302.
    """
    if _MIN_EXCEL_DAY < number < _MAX_EXCEL_DAY:
        return _EXCEL_EPOCH + number * DAY
    for ticks_per_second in (1, 1000):
        seconds = number / ticks_per_second
        if _MIN_UNIX_SECOND < seconds < _MAX_UNIX_SECOND:
            return _UNIX_EPOCH + seconds
    if _MIN_YYYYMMDD < number < _MAX_YYYYMMDD:
        return _parse_date(f"{number:.0f}", DAY_FIRST)
    return math.nan


def _parse_text(text: str, date_order: str) -> _Moment:
    """Return the local time and the zone of a date, a time of day or both, written as text."""
    if re.fullmatch(r"\d{5,13}(?:[.,]\d+)?", text):
        return _parse_number(float(text.replace(",", "."))), 0
    if not re.search(r"\d\D+\d", text):
        return _NO_MOMENT
    text = " ".join(text.split())
    if ":" not in text:
        day_start = _parse_date(text, date_order)
        if not math.isnan(day_start):
            return day_start, 0
    if text.count(":") < 2:
        text = _DOTTED_TIME.sub(lambda parts: f" {parts[1]}:{parts[2]}:{parts[3] or '00'}", text)

    match = _TIMESTAMP.match(text)
    if not match:
        return _NO_MOMENT
    half_day_hours, zone = _parse_time_suffix(match["rest"])
    hour: float = int(match["hour"])
    minute = int(match["minute"])
    if hour > _LAST_HOUR or minute > _LAST_MINUTE or math.isnan(zone):
        return _NO_MOMENT
    if half_day_hours != _NO_AM_OR_PM:
        hour = hour % 12 + half_day_hours
    time_of_day = hour * HOUR + minute * MINUTE + _parse_seconds(match["second"])
    return _parse_date(match["day"], date_order) + time_of_day, zone


def _parse_value(value: Any, date_order: str) -> _Moment:
    """Return the local time and the zone of a cell's value of any type."""
    if isinstance(value, str):
        return _parse_text(value, date_order) if len(value) < _MAX_TIMESTAMP_LENGTH else _NO_MOMENT
    if isinstance(value, datetime.datetime | datetime.time):
        seconds = value.hour * HOUR + value.minute * MINUTE + value.second + value.microsecond / 1e6
        day_start = value.toordinal() * DAY if isinstance(value, datetime.datetime) else 0
        offset = value.utcoffset()
        zone = offset.total_seconds() if offset else 0
        return day_start + seconds, zone
    if isinstance(value, datetime.date):
        return value.toordinal() * DAY, 0
    if isinstance(value, datetime.timedelta):
        return value.total_seconds(), 0
    if isinstance(value, float | int):
        return _parse_number(value), 0
    return _NO_MOMENT


def looks_like_moment(value: Any) -> bool:
    """Say whether the value can be read as a date or a time. A number such as 20260302 can."""
    return any(not math.isnan(_parse_value(value, order)[0]) for order in DATE_ORDERS)


def is_timestamp(value: Any) -> bool:
    """Say whether the value is a date or a time, and not a number that could be one."""
    return not is_number(value) and looks_like_moment(value)


def _count_and_span(times: Times) -> tuple[int, float]:
    """Return how many values were read as times, and the seconds from the earliest to the last."""
    known = times.local[~np.isnan(times.local)]
    span = float(np.ptp(known)) if len(known) else 0.0
    return len(known), span


def _likelier_reading(day_first: Times, month_first: Times) -> Times:
    """Choose between two readings of the same values, one for each order of day and month.

    The reading that understands more values wins. If they understand equally many but differ, the
    one with the shorter span wins, and its `guess` records the order.
    """
    day_first_count, day_first_span = _count_and_span(day_first)
    month_first_count, month_first_span = _count_and_span(month_first)
    if day_first_count != month_first_count:
        return day_first if day_first_count > month_first_count else month_first
    if np.array_equal(day_first.local, month_first.local, equal_nan=True):
        return day_first
    if month_first_span < day_first_span:
        return month_first._replace(guess=MONTH_FIRST)
    return day_first._replace(guess=DAY_FIRST)


def _parse_many_texts(texts: Texts) -> Times:
    """Parse a long column of text as `_parse_text` does, but each distinct part only once.

    A million timestamps have few distinct days, hours and zones. The texts that do not have the
    usual form are parsed one by one.
    """
    parts = texts.groups(_TIMESTAMP_PATTERN)

    def parse_part(name: str, parse: Callable[[str], Any]) -> Array:
        parsed = np.array([parse(text) for text in parts[name].distinct], dtype=float)
        return np.asarray(parsed[parts[name].codes])

    def parse_digits(digits: str) -> int:
        # Where the pattern did not match, an impossible hour and minute mark the text as unusual.
        return int(digits) if digits else 99

    hour = parse_part("hour", parse_digits)
    minute = parse_part("minute", parse_digits)
    half_day_hours, zone = parse_part("rest", _parse_time_suffix).T
    hour_of_day = np.where(half_day_hours == _NO_AM_OR_PM, hour, hour % 12 + half_day_hours)
    time_of_day = hour_of_day * HOUR + minute * MINUTE
    time_of_day += parse_part("second", _parse_seconds)
    unusual = np.flatnonzero((hour > _LAST_HOUR) | (minute > _LAST_MINUTE) | np.isnan(zone))

    def read(date_order: str) -> Times:
        local = parse_part("day", partial(_parse_date, date_order=date_order)) + time_of_day
        times = Times(local, zone.copy())
        if len(unusual):
            moments = [_parse_value(texts[position], date_order) for position in unusual.tolist()]
            times.local[unusual], times.zone[unusual] = np.array(moments).T
        return times

    return _likelier_reading(read(DAY_FIRST), read(MONTH_FIRST))


def times_of(values: Sequence[Any]) -> Times:
    """Parse the values as times, with one order of day and month for all of them."""
    if isinstance(values, Texts):
        return _parse_many_texts(values)

    def read(date_order: str) -> Times:
        moments = [_parse_value(value, date_order) for value in values]
        local, zone = np.array(moments, dtype=float).reshape(-1, 2).T
        return Times(local, zone)

    # A text that begins with its year reads the same in both orders.
    if any(isinstance(value, str) and not value[:4].isdigit() for value in values):
        return _likelier_reading(read(DAY_FIRST), read(MONTH_FIRST))
    return read(DAY_FIRST)
