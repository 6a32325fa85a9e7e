"""Finding the columns that say how many members follow a program, and how often each comes.

The count has the role "members". The rate, a member's visits in a period, has the role "visits".
"""

import math
import re

import numpy as np

from qapcore.base import Array
from qapcore.reading.roles.columns import starts_with_numbers, take_role
from qapcore.reading.roles.questions import ask_which_column, doubt_between
from qapcore.reading.tables import (
    Answer,
    Column,
    Doubt,
    Hint,
    Table,
    are_periods,
    number_of,
    period_hinted,
    summing_column,
    unit_in,
    without_periods,
    words_of,
)

EACH_COUNTS_ONCE = "none: each counts once"

# One number that fills more rows than this is a constant, and not a count.
_MAX_EQUAL_COUNTS = 10
# Demands are far apart if the largest is at least this many times the smallest.
_FAR_APART_RATIO = 3
_VISIT_WORD = re.compile(
    r"\b(?:visit|wizyt|session|sesi|sess|seance|workout|training|times|days|freq|frecu|besuch|"
    r"bezoek|besok|mal\b|einheit|haufig|veces|fois|volte|vezes|keer|razy|ziyaret|kez\b|посещ|"
    r"раз\b|x\b)"
)
_PER_MEMBER = re.compile(
    r"\b(?:per|each|pro|je|por|par) (?:member|patient|person|mitglied|socio|membre)"
)
_IDENTIFIER_WORD = re.compile(r"\b(?:id|no|nr|code|ref|line|row|index|year|rank)\b|nummer\b")
# Nobody comes more often than this in a period, so larger figures are the visits of all together.
_MAX_VISITS_PER_MEMBER = {"day": 10, "week": 21, "month": 62, "quarter": 200, "year": 730}


def could_count(column: Column) -> bool:
    """Say whether the column could hold counts of members.

    It must hold numbers, under a header that does not say that they are something else. Unless the
    header suggests a count or a period, they must not be constant, negative or row numbers.

    Even a header for counts fails if it has a unit, or also names a coordinate or an area.
    """
    if not column.is_numeric or Hint.OTHER in column.hints:
        return False
    if unit_in(column.label.replace(".", "")) or column.claims.keys() & {"x", "y", "area"}:
        return False
    if Hint.COUNT in column.hints or "members" in column.claims or are_periods([column.label]):
        return True
    if len(column.profile.sample) == 1 and len(column.values) > _MAX_EQUAL_COUNTS:
        return False
    numbers = np.array([number_of(value) for value in column.head])
    are_row_numbers = len(numbers) > 2 and (np.diff(numbers) == 1).all()
    if are_row_numbers or _IDENTIFIER_WORD.search(words_of(column.header)):
        return False
    return not (numbers < 0).any()


def _sampled_numbers(column: Column) -> Array:
    """Return a sample of the column's distinct values as numbers, with NaN for any other value."""
    return np.array([number_of(value) for value in column.profile.sample])


def _are_multiples_of_five(numbers: Array) -> bool:
    """Say whether the array is not empty, and all of it but NaN is divisible by five."""
    return len(numbers) > 0 and not np.nansum(numbers % 5)


def looks_like_demand(column: Column, step_column: Column) -> bool:
    """Say whether a column of numbers beside a routing's steps is its demand, and not a code.

    A hint in the header is enough. Otherwise it takes two of three signs: the steps are numbered
    in fives or tens, the figures are round, and the figures are far apart, as codes are not.
    `step_column` holds the numbers of the steps. The hint must be one of a count.

    A hint is a word within the header, here one for a quantity. Round means divisible by five, and
    far apart means that the largest is at least three times the smallest.
    """
    figures = _sampled_numbers(column)
    signs = [
        _are_multiples_of_five(_sampled_numbers(step_column)),
        _are_multiples_of_five(figures),
        bool(np.nanmax(figures) >= _FAR_APART_RATIO * np.nanmin(figures)),
    ]
    return Hint.COUNT in column.hints or signs.count(True) >= 2


def speaks_of_visits(header: str) -> bool:
    """Say whether the header has a word for visits, sessions or frequency in a known language."""
    return bool(_VISIT_WORD.search(words_of(header)))


def is_rate(column: Column) -> bool:
    """Say whether the column tells how often each member comes, as "Visits per week" does.

    Unless the header says "per member", the figures must be small enough for one member's visits.

    The header must have a word for visits, and say either "per member" or a period.
    """
    if not column.is_numeric or not speaks_of_visits(column.header) or Hint.OTHER in column.hints:
        return False
    if _PER_MEMBER.search(words_of(column.header)):
        return True
    period = period_hinted(column.label)
    if period is None:
        return False
    return bool(np.nanmax(_sampled_numbers(column)) <= _MAX_VISITS_PER_MEMBER[period])


def take_counts(table: Table) -> None:
    """Give the roles "batch size", "members" and "visits" to columns, going by their headers.

    Counts under other headers are looked for once all tables are known. Rival columns for the
    count add a doubt or a question to the table.

    "members" is how many follow a program, and "visits" how often each of them comes. A role stays
    open if no header names it. A doubt is a note to the user that offers the rival.
    """
    take_role(table, "batch size")
    candidates = _count_candidates(table)
    if candidates:
        candidates.sort(key=lambda column: column.claims.get("members", math.inf))
        _take_members(table, candidates)
    take_rate(table)


def _count_candidates(table: Table) -> list[Column]:
    """Return the free columns that have the best case to be the count, going by their headers.

    Numbers under a header for counts come first. If all of them are rates, a column whose header
    only hints at a count is better. Columns without numbers are the last resort.

    A free column has no role yet. A rate is a member's visits in a period, and a hint is a single
    word for a quantity. The list is empty if no header is a known name for counts.
    """
    claimants = [column for column in table.free_columns if "members" in column.claims]
    with_numbers = [column for column in claimants if starts_with_numbers(column)]
    if not with_numbers:
        return claimants
    not_rates = [column for column in with_numbers if not is_rate(column)]
    if not_rates:
        return not_rates
    hinted = [
        column
        for column in table.free_columns
        if could_count(column) and Hint.COUNT in column.hints and not is_rate(column)
    ]
    return hinted or with_numbers


def _take_members(table: Table, candidates: list[Column]) -> None:
    """Give the role "members" to the first candidate, unless the role is already settled.

    Headers that differ only in their period are alternatives, and only the user knows which is
    meant, so they raise a question. Other numeric rivals raise a doubt.

    `candidates` are possible columns of counts, the best first, and must not be empty. Settled
    means given already or chosen by the user. A doubt is a note that offers the rival.
    """
    if "members" in table.chosen_roles or table.columns_with("members"):
        return
    best, *rivals = candidates
    table.give_role("members", best)
    stem = without_periods(best.label)
    other_periods = [column for column in rivals if without_periods(column.label) == stem]
    if other_periods:
        others = [column for column in rivals if column not in other_periods]
        ask_which_column(table, "members", [best, *other_periods, *others])
        return
    for rival in filter(starts_with_numbers, rivals):
        doubt_between(table, "members", best, rival)


def take_rate(table: Table) -> None:
    """Give the role "visits" to the first free column of rates, if the table has a count.

    A rate is how often each member comes, and a free column has no role yet. Nothing changes
    without such a column, or if the user has made a choice for "visits".
    """
    if not table.columns_with("members") or "visits" in table.chosen_roles:
        return
    rate = next(filter(is_rate, table.free_columns), None)
    if rate is not None:
        table.give_role("visits", rate)


def guess_members(table: Table, columns: list[Column], trust_lone_column: bool) -> None:
    """Give the role "members" to one of these columns, none of which has a header for counts.

    A total of the others, or the only column whose header hints at a count, is taken with a doubt.
    So is a single column without a hint, if `trust_lone_column`. Otherwise the likeliest column is
    taken for now, and the user is asked. `columns` must not be empty.

    Rates of visits are passed over unless all the columns are rates. Afterwards a free column of
    rates gets the role "visits".

    A hint is a word for a quantity within the header. A doubt is a note that tells the user what
    was read. A total of periods, such as months, gets no such trust.
    """
    columns = [column for column in columns if not is_rate(column)] or columns
    total = summing_column(table, columns)
    parts = [column for column in columns if column is not total]
    parts_are_periods = _differ_only_in_period(parts)
    if total and not parts_are_periods:
        favourites = [total]
    else:
        favourites = [column for column in columns if Hint.COUNT in column.hints]
    if not favourites and trust_lone_column and len(columns) == 1:
        favourites = columns

    if len(favourites) == 1:
        table.give_role("members", favourites[0])
        table.doubts.append(Doubt(f'"{table.name_of(favourites[0])}" was read as the count.'))
    else:
        leaders = [total, *favourites] if total else favourites
        ranked = list(dict.fromkeys([*leaders, *columns]))
        more_answers = []
        if len(parts) > 1 and not parts_are_periods:
            addends = tuple(column.index for column in favourites or parts)
            more_answers.append(Answer("Their sum", {"members": addends}))
        table.give_role("members", ranked[0])
        ask_which_column(table, "members", ranked, EACH_COUNTS_ONCE, more_answers)
    take_rate(table)


def _differ_only_in_period(columns: list[Column]) -> bool:
    """Say whether the headers name periods of one thing, as "Demand 2025" and "Demand 2026" do."""
    stems = {without_periods(column.label) for column in columns}
    return len(stems) == 1 and are_periods([_period_words(column) for column in columns])


def _period_words(column: Column) -> str:
    """Return the words of the header that name a period: "2026" for "Demand 2026"."""
    stem = without_periods(column.label).split()
    period = " ".join(word for word in words_of(column.label).split() if word not in stem)
    # `words_of` has split "Q3" into "q 3".
    return period.replace("q ", "Q")
