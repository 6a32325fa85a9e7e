"""Units of distance and time, and numbers scaled for people."""

import math
import re

WHOLE_FROM, HOURS_A_DAY = 100, 24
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
}
_SPELLINGS |= {"in": "inch(es)?", "ft": "f(oo|ee)t", "yd": "yards?", "mi": "miles?"}
_LADDERS = (("km", "m", "cm", "mm"), ("mi", "ft", "in"), ("mi", "yd"))
_PERIODS_PER_YEAR = {"day": 365.0, "week": 52.0, "month": 12.0, "quarter": 4.0, "year": 1.0}


def distance_unit(text: str) -> str | None:
    """The symbol of a unit however it is spelt, or None for one that is not known."""
    text = text.strip().lower()
    return next(
        (unit for unit, spelt in _SPELLINGS.items() if text == unit or re.fullmatch(spelt, text)),
        None,
    )


def factor(unit: str | None, wanted: str | None) -> float:
    """What turns a length in one unit into the other. 1 if either is not known."""
    return METRES[unit] / METRES[wanted] if unit in METRES and wanted in METRES else 1.0


def periods_per_year(period: str | None) -> float | None:
    """How often a period such as "week" or "14 days" fits into a year."""
    match = re.fullmatch(r"(?:([1-9]\d*) )?(day|week|month|quarter|year)s?", (period or "").lower())
    return _PERIODS_PER_YEAR[match[2]] / int(match[1] or 1) if match else None


def number(value: float) -> str:
    """A number in full, with thousands marks and no more decimals than matter."""
    decimals = (
        2 if abs(value) >= 1 or value == 0 else min(9, 2 - math.floor(math.log10(abs(value))))
    )
    text = f"{value:,.{decimals}f}".rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def three_figures(value: float) -> float:
    return float(f"{value:.3g}")


def rounded(value: float) -> str:
    """A number to the three figures that a person takes in."""
    return number(three_figures(value))


def round_below(value: float) -> float:
    """The largest of 1, 2, 5, 10, 20 and so on that is no more, but for rounding."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(step * power for step in (1, 2, 5) if step * power <= value * (1 + 1e-9))


def percent(fraction: float, decimals: int = 1) -> str:
    return f"{100 * fraction:.{decimals}f}%"


def readable_unit(value: float, unit: str | None) -> tuple[float, str]:
    """The factor and unit that suit a distance of this size."""
    if unit not in METRES:
        return 1.0, unit or "distance units"
    ladder = next(ladder for ladder in _LADDERS if unit in ladder)
    metres = abs(value) * METRES[unit]
    chosen = next((step for step in ladder if metres >= METRES[step]), unit if value else ladder[1])
    return factor(unit, chosen), chosen


def distance(value: float, unit: str | None) -> str:
    """532,900 cm as "5.33 km"."""
    scale, shown = readable_unit(value, unit)
    return f"{rounded(value * scale)} {shown}"
