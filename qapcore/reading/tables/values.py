"""From a cell's value to a name, a number or a yes."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from qapcore.base import limits, tidy
from qapcore.reading.files.grid import BLANK, Broken, Code, Verbatim, error_value
from qapcore.reading.findings import Findings

_MOST_DIGITS, _LONGEST_QUANTITY = 300, 40
MOMENTS = (datetime.date, datetime.time, datetime.timedelta)
DASHES = {"-", "–", "—", "−", "--", "."}
_ERROR = re.compile(r"#(?:REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)")
_GROUPING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"([-+]?)(\d[\d.,]*|[.,]\d+)([eE][-+]?\d{1,3})?")
_QUANTITY = re.compile(r"([\d.,' ]*\d) ?((?:[^\W\d]|/)(?:[^\W\d]|[ ./²]|(?<=[mt])2)*)")
_MULTIPLE = re.compile(
    r"(?:k|m(?!²)|mn|mio|mil|mill?ions?|bn|t|tsd|thousands?|tausend|hundreds?|doz\w*|dz|e|x|or|to)\b.*"
)
_PIECES = re.compile(
    r"^(?:pcs?|pieces?|ea|each|units?|parts?|st|stk|stück|uds?|unidades|pzas?|pz|pces?|szt|adet|шт|个|個)\b"
)
_SHORT_WORD = re.compile(r"\d\s[a-zа-я]{2,5}\.?$")
_MEASURE = re.compile(r"mins?|hrs?|hours?|secs?|days?|kg|lbs?|[cmk]m|ft|[ap]m|reps|sets")
_AREA = re.compile(r"^(?:m2|sq ?m|qm)$")
_YES = set(
    ["yes", "y", "x", "true", "1", "✓", "✔", "√", "☑", "✅", "×", "✗", "*", "•", "●", "+", "evet", "ja", "oui", "sí", "si", "sì", "sim", "tak", "да", "wahr", "vrai", "doğru"]
)
_NO = {
    "",
    *["no", "n", "false", "0", "☐", "hayır", "hayir", "nein", "non", "não", "nee", "nej", "nie", "нет", "falsch", "faux", "yanlış", "yanliş"],
    *DASHES,
}


def text_of(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    return "" if isinstance(value, Broken) else tidy(str(value))


def mark_of(value: Any) -> str:
    """A tick or an order number as text. Exports write 2 as "2.0" in a column that has blanks."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text_of(value))


def fault_of(value: Any) -> str | None:
    """Why the value can be neither a name nor a number."""
    if isinstance(value, str):
        is_error = value[:1] == "#" and _ERROR.fullmatch(value) and not isinstance(value, Verbatim)
        return error_value(value).reason if is_error else None
    if isinstance(value, MOMENTS):
        shown = str(value).removesuffix(" 00:00:00")
        advice = "Excel may have turned it into one: format the cell as Text, and type it again."
        return f"this is a date or time ({shown}). {advice}"
    return value.reason if isinstance(value, Broken) else None


def yes_or_no(value: Any) -> bool | None:
    text = mark_of(value).lower()
    return None if fault_of(value) else True if text in _YES else False if text in _NO else None


@lru_cache(maxsize=16384)
def _readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark for which it is a number."""
    if text.isascii() and text.isdigit() and len(text) < _MOST_DIGITS:
        return dict.fromkeys(".,", float(text))
    found = _NUMBER.fullmatch(_GROUPING.sub("", tidy(text).replace("−", "-").removeprefix("'")))
    readings = {}
    for decimal, thousands in (".,", ",.") if found else ():
        assert found
        whole, _, fraction = found[2].partition(decimal)
        grouped = re.fullmatch(
            rf"\d*|[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}", whole
        )
        if grouped and re.fullmatch(r"\d*", fraction):
            readings[decimal] = float(
                f"{found[1]}{whole.replace(thousands, '') or 0}.{fraction}{found[3] or ''}"
            )
    return readings


def is_number(value: Any) -> bool:
    return bool(_readings(value)) if isinstance(value, str) else type(value) in (int, float)


def _split_unit(value: Any) -> tuple[Any, str]:
    """ "600 pcs" as its number and its unit. Words for one piece are one unit."""
    found = (
        _QUANTITY.fullmatch(tidy(value))
        if isinstance(value, str) and len(value) < _LONGEST_QUANTITY
        else None
    )
    if not found or not _readings(found[1]) or _MULTIPLE.fullmatch(found[2].lower()):
        return value, ""
    unit = " ".join(found[2].lower().replace(".", " ").split())
    return found[1], _AREA.sub("m²", _PIECES.sub("pcs", unit))


def is_amount(value: Any) -> bool:
    """A number, perhaps of pieces or of square metres. A short word in small letters is taken for pieces too."""
    if is_number(value) or not (unit := _split_unit(value)[1]):
        return is_number(value)
    return unit.startswith(("pcs", "m²", "ft²", "ft2", "sq ft", "sqft")) or (
        bool(_SHORT_WORD.search(value)) and not _MEASURE.fullmatch(unit)
    )


def _without_unit(
    values: Sequence[Any], where: Callable[[int], str], findings: Findings
) -> list[Any]:
    """Any unit will do, if it is the only one."""
    split = [_split_unit(value) for value in values]
    units = Counter(unit.removesuffix("s") for _, unit in split if unit)
    usual = units.most_common(1)[0][0] if units else ""
    for index, (_, unit) in enumerate(split) if len(units) > 1 else ():
        if unit and unit.removesuffix("s") != usual:
            example = values[[own.removesuffix("s") for _, own in split].index(usual)]
            findings.error(
                where(index),
                f'"{values[index]}" is in another unit than "{example}". Give all in one.',
            )
    return [number for number, _ in split]


def number_of(value: Any) -> float:
    """For a look at a column's pattern: NaN for what is no number, and one reading of what has two."""
    if isinstance(value, str):
        return next(
            iter(_readings(_split_unit(value)[0] if is_amount(value) else value).values()), math.nan
        )
    return float(value) if type(value) in (int, float) else math.nan


def read_numbers(
    values: Sequence[Any],
    where: Callable[[int], str],
    separator: str | None,
    findings: Findings,
    signed: bool = False,
    with_unit: bool = False,
) -> list[float | None]:
    """None for a blank; NaN for a fault, which is reported. The decimal mark is decided for all values together."""
    values = _without_unit(values, where, findings) if with_unit else values
    readings = {text: _readings(text) for text in set(values) if isinstance(text, str)}
    proven = {mark for found in readings.values() if len(found) == 1 for mark in found}
    decimal = next(iter(proven)) if len(proven) == 1 else "," if separator == ";" else "."
    numbers: list[float | None] = []
    warned = len(proven) == 1
    for index, value in enumerate(values):
        number, fault = float("nan"), None
        if value.__class__ in (float, int):
            number = float(value)
        elif isinstance(value, Code):
            number = value.number
        elif value == BLANK:
            numbers.append(None)
            continue
        elif found := readings.get(value):
            number = found.get(decimal, next(iter(found.values())))
            if not warned and len(set(found.values())) > 1:
                other = next(reading for reading in found.values() if reading != number)
                text = f'"{value}" could be {number:.12g} or {other:.12g}.'
                findings.warn(
                    where(index), f"{text} It and those like it were read as {number:.12g}."
                )
                warned = True
        else:
            fault = fault_of(value) or f'"{text_of(value)[:60]}" is not a number.'
        if number < 0 and not signed:
            fault = f"{number:.12g} is negative, and must be 0 or more."
        elif not fault and not abs(number) <= limits.LARGEST_NUMBER:
            fault = f"{number:.3g} is too large; the limit is {limits.LARGEST_NUMBER:.0e}."
        if fault:
            findings.error(where(index), fault)
        numbers.append(float("nan") if fault else number)
    return numbers
