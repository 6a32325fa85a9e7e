"""Which columns say how many follow a program, and how often."""

import re

import numpy as np

from qapcore.reading.roles.columns import numeric, take
from qapcore.reading.roles.questions import ask, doubt_between
from qapcore.reading.tables import (
    Answer,
    Column,
    Content,
    Doubt,
    Table,
    number_of,
    summing_column,
    unit_in,
)
from qapcore.reading.tables.hints import Hint, words_of
from qapcore.reading.tables.periods import is_period, period_hinted, without_periods

MOST_EQUAL_COUNTS = 10
_VISITS = re.compile(
    r"\b(?:visit|wizyt|session|sesi|sess|seance|workout|training|times|days|freq|frecu|besuch|bezoek|besok|mal\b|"
    r"einheit|haufig|veces|fois|volte|vezes|keer|razy|ziyaret|kez\b|посещ|раз\b|x\b)"
)
_IDENTIFIER = re.compile(r"\b(?:id|no|nr|code|ref|line|row|index|year|rank)\b|nummer\b")
# Nobody comes more often than this in a period, so larger figures are the visits of all together.
_MOST_VISITS = {"day": 10, "week": 21, "month": 62, "quarter": 200, "year": 730}


def could_count(column: Column) -> bool:
    """By its content, and unless its header says that it is something else."""
    profile, hints = column.profile, column.hints
    if profile.content != Content.NUMBER or Hint.OTHER in hints:
        return False
    if unit_in(column.label.replace(".", "")) or column.claims.keys() & {"x", "y", "area"}:
        return False
    if Hint.COUNT in hints or "members" in column.claims or is_period("", [column.label]):
        return True
    numbers = np.array([number_of(value) for value in column.head])
    if len(profile.sample) == 1 and len(column.values) > MOST_EQUAL_COUNTS:
        return False
    numbers_rows = len(numbers) > 2 and bool((np.diff(numbers) == 1).all())
    return (
        not numbers_rows
        and not _IDENTIFIER.search(words_of(column.header))
        and not (numbers < 0).any()
    )


def looks_like_demand(column: Column, step: Column) -> bool:
    """By a hint, or by two of three signs: steps in tens, round figures, and figures far apart, as codes are not."""
    figures, steps = (
        np.array([number_of(value) for value in one.profile.sample]) for one in (column, step)
    )
    in_tens, in_fives = (
        bool(len(numbers)) and not np.nansum(numbers % 5) for numbers in (steps, figures)
    )
    far_apart = bool(np.nanmax(figures) >= 3 * np.nanmin(figures))
    return Hint.COUNT in column.hints or in_tens + in_fives + far_apart >= 2


def speaks_of_visits(header: str) -> bool:
    return bool(_VISITS.search(words_of(header)))


def is_rate(column: Column) -> bool:
    """Does it say how often each member comes, as "Visits per week" does?"""
    period, words = period_hinted(column.label), words_of(column.header)
    if not column.is_numeric or not _VISITS.search(words) or Hint.OTHER in column.hints:
        return False
    each = re.search(
        r"\b(?:per|each|pro|je|por|par) (?:member|patient|person|mitglied|socio|membre)", words
    )
    return bool(
        each
        or (
            period
            and np.nanmax(list(map(number_of, column.profile.sample))) <= _MOST_VISITS[period]
        )
    )


def take_counts(table: Table) -> None:
    """By their headers. Counts under other headers are looked for once all tables are known."""
    take(table, "batch size")
    named = [column for column in table.free if "members" in column.claims]
    figures = [column for column in named if numeric(column)]
    alone = [column for column in figures if not is_rate(column)]
    others = [column for column in table.free if could_count(column) and Hint.COUNT in column.hints]
    if (
        rivals := alone
        or [column for column in others if figures and not is_rate(column)]
        or figures
        or named
    ):
        take_members(table, sorted(rivals, key=lambda column: column.claims.get("members", 9)))
    take_rate(table)


def take_members(table: Table, rivals: list[Column]) -> None:
    """Periods side by side are alternatives, and only the user knows which is meant."""
    if "members" in table.told or table.all("members"):
        return
    table.give("members", best := rivals[0])
    periods = [
        column for column in rivals if without_periods(column.label) == without_periods(best.label)
    ]
    if periods[1:]:
        ask(table, "members", periods + [column for column in rivals if column not in periods])
        return
    for rival in filter(numeric, rivals[1:]):
        doubt_between(table, "members", best, rival)


def take_rate(table: Table) -> None:
    if (
        table.all("members")
        and "visits" not in table.told
        and (rate := next(filter(is_rate, table.free), None))
    ):
        table.give("visits", rate)


def guess_members(table: Table, columns: list[Column], sure: bool) -> None:
    """Among columns that could count. `sure` says that a lone one needs no hint in its header."""
    columns = [column for column in columns if not is_rate(column)] or columns
    total = summing_column(table, columns)
    parts = [column for column in columns if column is not total]
    one_stem = len({without_periods(column.label) for column in parts}) == 1
    periods = one_stem and is_period("", [_period_of(one) for one in parts])
    rivals = (
        [total] if total and not periods else [one for one in columns if Hint.COUNT in one.hints]
    )
    if len(rivals) == 1 or (not rivals and sure and not columns[1:]):
        table.give("members", chosen := (rivals or columns)[0])
        table.doubts.append(Doubt(f'"{table.name_of(chosen)}" was read as the count.'))
    else:
        ranked = list(dict.fromkeys([*([total] if total else []), *rivals, *columns]))
        together = Answer(
            "Their sum", {"members": tuple(column.index for column in rivals or parts)}
        )
        table.give("members", ranked[0])
        ask(
            table,
            "members",
            ranked,
            "none: each counts once",
            [together] * (len(parts) > 1 and not periods),
        )
    take_rate(table)


def _period_of(column: Column) -> str:
    """ "2026" of "Demand 2026"."""
    stem = without_periods(column.label).split()
    return " ".join(word for word in words_of(column.label).split() if word not in stem).replace(
        "q ", "Q"
    )
