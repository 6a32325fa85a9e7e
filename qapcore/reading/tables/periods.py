"""The period that a count refers to, as far as a header gives it away."""

import re

from qapcore.reading.tables.hints import words_of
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
    return period_in(header) or next(
        (name for name, stems in _PERIODS.items() if re.search(rf"\b(?:{stems})", words)), None
    )


def without_periods(header: str) -> str:
    """What "Demand 2025" and "Demand 2026" have in common."""
    return " ".join(_ANY_PERIOD.sub(" ", words_of(header)).split())
