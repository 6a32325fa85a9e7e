"""Reading a cell's value as a name, a number, or a yes or no."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from qapcore.base import limits, tidy
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK, BrokenCell, FormattedCode, Verbatim, error_value

# What people write in a cell to say that it holds nothing.
DASHES = {"-", "–", "—", "−", "--", "."}

_TIME_TYPES = (datetime.date, datetime.time, datetime.timedelta)
_MAX_DIGITS = 300
_MAX_QUANTITY_LENGTH = 40  # characters, of a number with its unit
_EXCEL_ERROR = re.compile(r"#(?:REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)")
# A space or an apostrophe between thousands, as in 1 200 or 1'200.
_THOUSANDS_GAP = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
# The groups are the sign, the digits with their points and commas, and the exponent.
_NUMBER = re.compile(r"([-+]?)(\d[\d.,]*|[.,]\d+)([eE][-+]?\d{1,3})?")
# The groups are the number and its unit, as in "600 pcs".
_QUANTITY = re.compile(r"([\d.,' ]*\d) ?((?:[^\W\d]|/)(?:[^\W\d]|[ ./²]|(?<=[mt])2)*)")
# Words after a number that change its value, and so cannot be dropped as a unit can.
_MULTIPLIER = re.compile(
    r"(?:k|m(?!²)|mn|mio|mil|mill?ions?|bn|t|tsd|thousands?|tausend|hundreds?|doz\w*|dz"
    r"|e|x|or|to)\b.*"
)
_PIECES = re.compile(
    r"^(?:pcs?|pieces?|ea|each|units?|parts?|st|stk|stück|uds?|unidades|pzas?|pz|pces?|szt|adet"
    r"|шт|个|個)\b"
)
_SQUARE_METRES = re.compile(r"^(?:m2|sq ?m|qm)$")
_UNITS_OF_AMOUNTS = ("pcs", "m²", "ft²", "ft2", "sq ft", "sqft")
_ENDS_IN_SHORT_WORD = re.compile(r"\d\s[a-zа-я]{2,5}\.?$")
# Short words that measure something other than a number of pieces.
_OTHER_MEASURE = re.compile(r"mins?|hrs?|hours?|secs?|days?|kg|lbs?|[cmk]m|ft|[ap]m|reps|sets")
# fmt: off
_YES = {
    "yes", "y", "x", "true", "1", "✓", "✔", "√", "☑", "✅", "×", "✗", "*", "•", "●", "+",
    "evet", "ja", "oui", "sí", "si", "sì", "sim", "tak", "да", "wahr", "vrai", "doğru",
}
_NO = {
    "", "no", "n", "false", "0", "☐", "hayır", "hayir", "nein", "non", "não", "nee", "nej", "nie",
    "нет", "falsch", "faux", "yanlış", "yanliş", *DASHES,
}
# fmt: on


def text_of(value: Any) -> str:
    """Return a cell's value as tidy text: "2" for 2.0, "TRUE" for True, "" for a broken cell."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    return "" if isinstance(value, BrokenCell) else tidy(str(value))


def mark_of(value: Any) -> str:
    """Return a tick or an order number as text, with "2.0" shortened to "2".

    Exports write 2 as "2.0" in a column that has blanks.
    """
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text_of(value))


def fault_of(value: Any) -> str | None:
    """Return a message on why the value can be neither a name nor a number, or None if it can."""
    if isinstance(value, str):
        is_error = (
            value[:1] == "#" and _EXCEL_ERROR.fullmatch(value) and not isinstance(value, Verbatim)
        )
        return error_value(value).reason if is_error else None
    if isinstance(value, _TIME_TYPES):
        shown = str(value).removesuffix(" 00:00:00")
        advice = "Excel may have turned it into one: format the cell as Text, and type it again."
        return f"this is a date or time ({shown}). {advice}"
    return value.reason if isinstance(value, BrokenCell) else None


def yes_or_no(value: Any) -> bool | None:
    """Return True for a yes or a tick, False for a no, a dash or a blank, and otherwise None."""
    if fault_of(value):
        return None
    text = mark_of(value).lower()
    if text in _YES:
        return True
    if text in _NO:
        return False
    return None


@lru_cache(maxsize=16384)
def _numbers_by_decimal_mark(text: str) -> dict[str, float]:
    """Return the text's value under each decimal mark, "." or ",", with which it is a number.

    "1,200" has two values, "1,5" has one, and a text that is no number has none.
    """
    if text.isascii() and text.isdigit() and len(text) < _MAX_DIGITS:
        return dict.fromkeys(".,", float(text))
    cleaned = tidy(text).replace("−", "-").removeprefix("'")
    match = _NUMBER.fullmatch(_THOUSANDS_GAP.sub("", cleaned))
    if not match:
        return {}
    sign, digits, exponent = match.groups(default="")
    numbers = {}
    for decimal_mark, thousands_mark in ((".", ","), (",", ".")):
        whole, _, fraction = digits.partition(decimal_mark)
        # The digits are not grouped, or grouped in threes, or in the Indian way, as in 12,34,567.
        is_well_grouped = re.fullmatch(
            rf"\d*|[1-9]\d{{0,2}}(?:[{thousands_mark}]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}", whole
        )
        if is_well_grouped and re.fullmatch(r"\d*", fraction):
            whole = whole.replace(thousands_mark, "")
            numbers[decimal_mark] = float(f"{sign}0{whole}.{fraction}{exponent}")
    return numbers


def is_number(value: Any) -> bool:
    """Say whether the value is a number, or text that spells one. True and False are not."""
    if isinstance(value, str):
        return bool(_numbers_by_decimal_mark(value))
    return type(value) in (int, float)


def _split_unit(value: Any) -> tuple[Any, str]:
    """Split a text such as "600 pcs" into the number's text and its unit.

    All words for a piece become "pcs", and those for a square metre "m²". A value that is not a
    number with a unit is returned as it is, with the unit "".
    """
    if not isinstance(value, str) or len(value) >= _MAX_QUANTITY_LENGTH:
        return value, ""
    match = _QUANTITY.fullmatch(tidy(value))
    if not match:
        return value, ""
    number, unit = match.groups()
    if not _numbers_by_decimal_mark(number) or _MULTIPLIER.fullmatch(unit.lower()):
        return value, ""
    unit = " ".join(unit.lower().replace(".", " ").split())
    return number, _SQUARE_METRES.sub("m²", _PIECES.sub("pcs", unit))


def is_amount(value: Any) -> bool:
    """Say whether the value is a number, alone or with a unit of pieces or of area.

    An unknown short word in small letters is taken for a unit of pieces too.
    """
    if is_number(value):
        return True
    _, unit = _split_unit(value)
    if not unit:
        return False
    if unit.startswith(_UNITS_OF_AMOUNTS):
        return True
    return bool(_ENDS_IN_SHORT_WORD.search(value)) and not _OTHER_MEASURE.fullmatch(unit)


def _strip_units(
    values: Sequence[Any], where: Callable[[int], str], diagnostics: Diagnostics
) -> list[Any]:
    """Return the values without their units, and report each that is not in the commonest unit.

    Any unit will do, if it is the only one. A unit and its plural in "s" are the same.
    """
    quantities = [_split_unit(value) for value in values]
    unit_counts = Counter(unit.removesuffix("s") for _, unit in quantities if unit)
    if len(unit_counts) > 1:
        usual_unit, _ = unit_counts.most_common(1)[0]
        singular_units = [unit.removesuffix("s") for _, unit in quantities]
        example = values[singular_units.index(usual_unit)]
        for index, (_, unit) in enumerate(quantities):
            if unit and singular_units[index] != usual_unit:
                message = f'"{values[index]}" is in another unit than "{example}". Give all in one.'
                diagnostics.error(where(index), message)
    return [number for number, _ in quantities]


def number_of(value: Any) -> float:
    """Return the value as a number, or NaN if it is none. Nothing is reported.

    This is for a look at a column's pattern, so an ambiguous text such as "1.200" is simply read
    with a decimal point. `read_numbers` reads the numbers that are used.
    """
    if isinstance(value, str):
        text = _split_unit(value)[0] if is_amount(value) else value
        return next(iter(_numbers_by_decimal_mark(text).values()), math.nan)
    return float(value) if type(value) in (int, float) else math.nan


def _proven_decimal_mark(readings: dict[str, dict[str, float]]) -> str | None:
    """Return the decimal mark that some texts need, or None if none does or if they disagree.

    `readings` gives each text's value under each mark with which it is a number.
    """
    needed = {mark for by_mark in readings.values() if len(by_mark) == 1 for mark in by_mark}
    return needed.pop() if len(needed) == 1 else None


def _ambiguity_warning(text: str, chosen: float, by_mark: dict[str, float]) -> str:
    """Return the warning that a text has another value under the other decimal mark."""
    other = next(number for number in by_mark.values() if number != chosen)
    return (
        f'"{text}" could be {chosen:.12g} or {other:.12g}. '
        f"It and those like it were read as {chosen:.12g}."
    )


def read_numbers(
    values: Sequence[Any],
    where: Callable[[int], str],
    separator: str | None,
    diagnostics: Diagnostics,
    signed: bool = False,
    with_unit: bool = False,
) -> list[float | None]:
    """Read the values as numbers: None for a blank, and NaN for a fault, which is reported.

    The decimal mark is decided for all values together. If they do not settle it, it is a comma
    where the file's `separator` is a semicolon, and otherwise a point. The first value that the
    choice affects then gets a warning.

    `where` gives the location of the value at an index, for messages. `signed` allows negative
    numbers, and `with_unit` allows values such as "600 pcs".
    """
    if with_unit:
        values = _strip_units(values, where, diagnostics)
    readings = {
        text: _numbers_by_decimal_mark(text) for text in set(values) if isinstance(text, str)
    }
    decimal_mark = _proven_decimal_mark(readings)
    should_warn = decimal_mark is None
    if decimal_mark is None:
        decimal_mark = "," if separator == ";" else "."

    numbers: list[float | None] = []
    for index, value in enumerate(values):
        fault = None
        if value.__class__ in (float, int):
            number = float(value)
        elif isinstance(value, FormattedCode):
            number = value.number
        elif value == BLANK:
            numbers.append(None)
            continue
        elif by_mark := readings.get(value):
            number = by_mark.get(decimal_mark, next(iter(by_mark.values())))
            if should_warn and len(set(by_mark.values())) > 1:
                diagnostics.warn(where(index), _ambiguity_warning(value, number, by_mark))
                should_warn = False
        else:
            number = math.nan
            fault = fault_of(value) or f'"{text_of(value)[:60]}" is not a number.'

        if number < 0 and not signed:
            fault = f"{number:.12g} is negative, and must be 0 or more."
        elif not fault and not abs(number) <= limits.LARGEST_NUMBER:
            fault = f"{number:.3g} is too large; the limit is {limits.LARGEST_NUMBER:.0e}."
        if fault:
            diagnostics.error(where(index), fault)
            number = float("nan")
        numbers.append(number)
    return numbers
