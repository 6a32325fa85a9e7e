"""The period that a count refers to, as far as a header gives it away."""

import re
from collections.abc import Sequence
from typing import Any

from qapcore.reading.tables.hints import words_of
from qapcore.reading.tables.values import text_of
from qapcore.reading.tables.vocabulary import period_in

_PERIODS = {
    "week": r"week|wk\b|woch|seman|semain|hebdo|settiman|tydz|tygod|veck|hafta|недел",
    "month": r"month|monat|mes\b|mensu|mois|mese|mensil|maand|miesi|manad|ay\b|aylik|месяц",
    "year": r"year|annu|anual|jahr|ano\b|an\b|anno|jaar|rok|roczn|yil|год",
    "day": r"day\b|daily|tag\b|tagl|dia\b|diari|jour\b|giorn|dag\b|dzien|gun\b|gunluk|день",
}
_ANY_PERIOD = re.compile(
    rf"\b(?:(?:{'|'.join(_PERIODS.values())})\w*|\d+|q|fy|per|last|this|next|total|"
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:[a-z]*(?:ary|ber)|ch|il|e|y|ust)?)\b"
)


def period_hinted(header: str) -> str | None:
    words = words_of(header)
    hinted = (name for name, stems in _PERIODS.items() if re.search(rf"\b(?:{stems})", words))
    return period_in(header) or next(hinted, None)


def without_periods(header: str) -> str:
    """What "Demand 2025" and "Demand 2026" have in common."""
    return " ".join(_ANY_PERIOD.sub(" ", words_of(header)).split())


def is_period(header: str, values: Sequence[Any]) -> bool:
    """Does the column tell years, months or scenarios apart? Single dates are rather those of orders."""
    words = words_of(header)
    if re.search(r"\b(?:period|scenario|szenario|escenario|version|quart|trimes)", words):
        return True
    if re.fullmatch(
        rf"(?:fiscal |calendar )?(?:{'|'.join(_PERIODS.values())})\w*(?: no| number)?", words
    ):
        return True
    texts = [text_of(value) for value in values]
    years = all(
        re.fullmatch(r"(?i)(?:fy ?|q\d[ -/])?20\d\d(?:[ -/]?q\d|[-/]\d\d)?", text) for text in texts
    )
    return years or all(
        re.search(r"[^\W\d]{3}|Q\d", text) and not without_periods(text) for text in texts
    )
