"""Periods such as weeks and years, as headers and cells name them in several languages."""

import re
from collections.abc import Sequence
from typing import Any

from qapcore.reading.tables.hints import words_of
from qapcore.reading.tables.values import text_of
from qapcore.reading.tables.vocabulary import period_in

# How the words for each period begin.
_PERIOD_STEMS = {
    "week": r"week|wk\b|woch|seman|semain|hebdo|settiman|tydz|tygod|veck|hafta|недел",
    "month": r"month|monat|mes\b|mensu|mois|mese|mensil|maand|miesi|manad|ay\b|aylik|месяц",
    "year": r"year|annu|anual|jahr|ano\b|an\b|anno|jaar|rok|roczn|yil|год",
    "day": r"day\b|daily|tag\b|tagl|dia\b|diari|jour\b|giorn|dag\b|dzien|gun\b|gunluk|день",
}
_ANY_STEM = "|".join(_PERIOD_STEMS.values())
# Any word that can be part of a period's name, as in "FY 2026", "last week" or "March".
_PERIOD_WORD = re.compile(
    rf"\b(?:(?:{_ANY_STEM})\w*|\d+|q|fy|per|last|this|next|total|"
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:[a-z]*(?:ary|ber)|ch|il|e|y|ust)?)\b"
)
_PERIOD_OR_SCENARIO = re.compile(r"\b(?:period|scenario|szenario|escenario|version|quart|trimes)")
_CALENDAR_HEADER = re.compile(rf"(?:fiscal |calendar )?(?:{_ANY_STEM})\w*(?: no| number)?")
# A year, alone or with a quarter or a month: 2026, FY2026, Q1 2026, 2026-03.
_YEAR_LABEL = re.compile(r"(?i)(?:fy ?|q\d[ -/])?20\d\d(?:[ -/]?q\d|[-/]\d\d)?")


def period_hinted(header: str) -> str | None:
    """Return the period that a header speaks of, such as "week" for "Besuche pro Woche".

    This is looser than `period_in`: a stem in any known language will do. None means no period.
    """
    stated_period = period_in(header)
    if stated_period:
        return stated_period
    words = words_of(header)
    for period, stems in _PERIOD_STEMS.items():
        if re.search(rf"\b(?:{stems})", words):
            return period
    return None


def without_periods(header: str) -> str:
    """Return the header's words without any that name a period: "demand" for "Demand 2026"."""
    return " ".join(_PERIOD_WORD.sub(" ", words_of(header)).split())


def are_periods(values: Sequence[Any]) -> bool:
    """Say whether all values are years, or all are named periods such as "March" or "Q3".

    Single dates are not periods, since they are more likely the dates of orders. The answer is
    True if there are no values.
    """
    texts = [text_of(value) for value in values]
    if all(_YEAR_LABEL.fullmatch(text) for text in texts):
        return True
    return all(re.search(r"[^\W\d]{3}|Q\d", text) and not without_periods(text) for text in texts)


def is_period(header: str, values: Sequence[Any]) -> bool:
    """Say whether a column tells years, months or scenarios apart, by its header or its values."""
    words = words_of(header)
    if _PERIOD_OR_SCENARIO.search(words) or _CALENDAR_HEADER.fullmatch(words):
        return True
    return are_periods(values)
