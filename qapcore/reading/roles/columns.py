"""What the recognisers ask about a table's columns, and how they give them roles."""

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


def mostly(values: list[Any], test: Callable[[Any], Any], share: float = 0.5) -> bool:
    return bool(values) and sum(bool(test(value)) for value in values) >= share * len(values)


def is_entry(value: Any) -> bool:
    """Could it stand in the body of a matrix?"""
    return (
        is_number(value) or text_of(value).lower() in {*DASHES, "x", "×"} or bool(fault_of(value))
    )


def take(
    table: Table, role: str, like: str | None = None, test: Callable[[Column], Any] = bool
) -> Column | None:
    """Give the role to the free column whose header has the best claim to it, or to the role `like`."""
    if role in table.told or table.all(role):
        return next(iter(table.all(role)), None)
    claimants = [
        column for column in table.free if (like or role) in column.claims and test(column)
    ]
    if not (rivals := sorted(claimants, key=lambda column: column.claims[like or role])):
        return None
    table.give(role, chosen := rivals[0])
    for rival in rivals[1:] if role in ("trips", "distance") else ():
        if numeric(rival):
            doubt_between(table, role, chosen, rival)
    return chosen


def numeric(column: Column) -> bool:
    return mostly(column.filled_head, is_amount)


def wordy(column: Column) -> bool:
    return mostly(column.filled_head, lambda value: not is_entry(value) and not is_amount(value))


def has_arrows(column: Column) -> bool:
    return mostly(column.filled_head, lambda value: isinstance(value, str) and ARROW.search(value))


def take_program(table: Table) -> Column | None:
    """Under an unknown header, the first column holds the names."""
    first = table.columns[0]
    if (
        not take(table, "program")
        and first in table.free
        and wordy(first)
        and "program" not in table.told
    ):
        table.give("program", first)
    return next(iter(table.all("program")), None)


def has_times(columns: Iterable[Column]) -> bool:
    return any(column.profile.content == Content.TIME for column in columns)


def names_a_count(columns: Iterable[Column]) -> bool:
    return any("members" in column.claims for column in columns)
