"""Units of distance and time, and the formatting of numbers for people."""

import math
import re

WHOLE_FROM = 100  # a count from this size on is shown without decimals
HOURS_A_DAY = 24
# The metres in each unit of distance.
METRES = {
    "mm": 0.001,
    "cm": 0.01,
    "m": 1.0,
    "km": 1000.0,
    "in": 0.0254,
    "ft": 0.3048,
    "yd": 0.9144,
    "mi": 1609.344,
}
_SPELLINGS = {
    "mm": "millimet(er|re)s?",
    "cm": "centimet(er|re)s?",
    "m": "met(er|re)s?",
    "km": "kilomet(er|re)s?",
    "in": "inch(es)?",
    "ft": "f(oo|ee)t",
    "yd": "yards?",
    "mi": "miles?",
}
# A distance is shown in a unit of the first family that has its unit. Each begins with its largest.
_UNIT_FAMILIES = (("km", "m", "cm", "mm"), ("mi", "ft", "in"), ("mi", "yd"))
_PERIODS_PER_YEAR = {"day": 365.0, "week": 52.0, "month": 12.0, "quarter": 4.0, "year": 1.0}
_MAX_DECIMALS = 9


def distance_unit(text: str) -> str | None:
    """Return a unit's symbol, such as "ft" for "Feet", or None if the unit is not known."""
    text = text.strip().lower()
    for symbol, spelling in _SPELLINGS.items():
        if text == symbol or re.fullmatch(spelling, text):
            return symbol
    return None


def factor(unit: str | None, wanted: str | None) -> float:
    """Return the factor that converts a length from `unit` to `wanted`; 1 if either is unknown."""
    if unit in METRES and wanted in METRES:
        return METRES[unit] / METRES[wanted]
    return 1.0


def periods_per_year(period: str | None) -> float | None:
    """Return how often a period such as "week" or "14 days" fits into a year; None if unknown."""
    match = re.fullmatch(r"(?:([1-9]\d*) )?(day|week|month|quarter|year)s?", (period or "").lower())
    if not match:
        return None
    count = int(match[1]) if match[1] else 1
    return _PERIODS_PER_YEAR[match[2]] / count


def number(value: float) -> str:
    """Format a number in full, with thousands marks and without trailing zeros.

    It gets up to two decimals. A number below 1 gets three significant figures instead.
    """
    if abs(value) >= 1 or value == 0:
        decimals = 2
    else:
        exponent = math.floor(math.log10(abs(value)))
        decimals = min(_MAX_DECIMALS, 2 - exponent)
    text = f"{value:,.{decimals}f}".rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def three_figures(value: float) -> float:
    """Round a number to three significant figures."""
    return float(f"{value:.3g}")


def rounded(value: float) -> str:
    """Format a number to three significant figures, as in "12,300"."""
    return number(three_figures(value))


def round_below(value: float) -> float:
    """Round a positive number down to 1, 2 or 5 times a power of ten, but for rounding errors."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(step * power for step in (1, 2, 5) if step * power <= value * (1 + 1e-9))


def percent(fraction: float, decimals: int = 1) -> str:
    """Format a fraction as a percentage: 0.125 gives "12.5%"."""
    return f"{100 * fraction:.{decimals}f}%"


def readable_unit(value: float, unit: str | None) -> tuple[float, str]:
    """Choose the unit in which to show a distance, and return the factor to it and its symbol.

    That is the largest related unit of which the distance is at least one. A unit that is not
    known is kept, and no unit gives "distance units".
    """
    if unit not in METRES:
        return 1.0, unit or "distance units"
    family = next(family for family in _UNIT_FAMILIES if unit in family)
    metres = abs(value) * METRES[unit]
    # Zero is shown in metres, feet or yards.
    fallback = unit if value else family[1]
    chosen = next((candidate for candidate in family if metres >= METRES[candidate]), fallback)
    return factor(unit, chosen), chosen


def distance(value: float, unit: str | None) -> str:
    """Format a distance to three figures in a unit that suits it: 532,900 cm gives "5.33 km"."""
    scale, shown_unit = readable_unit(value, unit)
    return f"{rounded(value * scale)} {shown_unit}"
