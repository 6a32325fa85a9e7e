"""The tests of columns that recognisers share, and giving a column a role by its header."""

from collections.abc import Callable, Iterable
from typing import Any

from qapcore.reading.roles.questions import doubt_between
from qapcore.reading.shapes.sequences import ARROW
from qapcore.reading.tables import (
    DASHES,
    Column,
    Content,
    Table,
    fault_of,
    is_amount,
    is_number,
    text_of,
)

# The rank of a header's strongest claim to a role. See `Column.claims`.
STRONGEST_CLAIM = 0
_MATRIX_MARKS = {*DASHES, "x", "×"}


def mostly(values: list[Any], test: Callable[[Any], Any], share: float = 0.5) -> bool:
    """Say whether at least this share of the values pass the test. An empty list does not pass."""
    return bool(values) and sum(bool(test(value)) for value in values) >= share * len(values)


def is_matrix_entry(value: Any) -> bool:
    """Say whether the value could be in a matrix's body: a number, a dash, a cross or a fault.

    A fault is a cell that `fault_of` finds faulty.
    """
    return is_number(value) or text_of(value).lower() in _MATRIX_MARKS or bool(fault_of(value))


def take_role(
    table: Table,
    role: str,
    claimed_as: str | None = None,
    accept: Callable[[Column], Any] | None = None,
) -> Column | None:
    """Give the role to the free column whose header has the strongest claim to it.

    With `claimed_as`, the headers must claim that other role instead. With `accept`, only columns
    that pass that test are considered. Nothing changes if the role is already given, or if the user
    has chosen its columns. The result is the column that now has the role, or None.

    For "trips" and "distance", each rival column of numbers adds a doubt to the table.

    A role is what a column is used as, and a free column has none yet. A header claims a role by
    being a known name for it. Of equal claims the leftmost wins. A doubt is a note that offers the
    user the rival instead.
    """
    if role in table.chosen_roles or table.columns_with(role):
        return table.first(role)
    claim = claimed_as or role
    claimants = [
        column
        for column in table.free_columns
        if claim in column.claims and (accept is None or accept(column))
    ]
    if not claimants:
        return None
    chosen, *rivals = sorted(claimants, key=lambda column: column.claims[claim])
    table.give_role(role, chosen)
    if role in ("trips", "distance"):
        for rival in filter(starts_with_numbers, rivals):
            doubt_between(table, role, chosen, rival)
    return chosen


def starts_with_numbers(column: Column) -> bool:
    """Say whether at least half of the column's first filled cells are numbers or amounts."""
    return mostly(column.filled_head, is_amount)


def starts_with_words(column: Column) -> bool:
    """Say whether at least half of the first filled cells are neither numbers nor matrix marks."""
    return mostly(
        column.filled_head, lambda value: not is_matrix_entry(value) and not is_amount(value)
    )


def has_arrows(column: Column) -> bool:
    """Say whether at least half of the first filled cells have an arrow, as "Saw > Mill" does."""
    return mostly(column.filled_head, lambda value: isinstance(value, str) and ARROW.search(value))


def take_program(table: Table) -> Column | None:
    """Give the role "program" to a column by its header, or else to a first column of words.

    The result is the column that now has the role, or None.

    The first column is taken only if it has no role yet, and the user has made no choice for
    "program".
    """
    if not take_role(table, "program") and "program" not in table.chosen_roles:
        first = table.columns[0]
        if first in table.free_columns and starts_with_words(first):
            table.give_role("program", first)
    return table.first("program")


def has_times(columns: Iterable[Column]) -> bool:
    """Say whether any of the columns holds dates or times."""
    return any(column.profile.content == Content.TIME for column in columns)


def has_count_header(columns: Iterable[Column]) -> bool:
    """Say whether any of the columns has a header for a count of members, such as "Demand"."""
    return any("members" in column.claims for column in columns)
