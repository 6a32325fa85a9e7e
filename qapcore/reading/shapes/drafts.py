"""A program as one table gives it, and the counts that belong to it."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from qapcore.base import key
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.tables import Column, Table, TableKind, is_period, is_total, summing_rows

Stop = tuple[str, str]  # a station's name, and its cell


@dataclass
class ProgramDraft:
    name: str
    where: str
    members: float | None = None
    batch_size: float | None = None
    visits: float | None = None
    stops: list[Stop] = field(default_factory=list)
    faulty: bool = False
    table: Table | None = None
    position: int = 0

    def skip(self, reason: str) -> None:
        if self.table:
            self.table.skipped[reason] += 1


def drafts_of(table: Table, diagnostics: Diagnostics) -> list[ProgramDraft]:
    """One for each row, still without stops."""
    names = table.names("program", diagnostics)
    if not table.columns_with("program"):
        names = [f"Program {number + 1}" for number in range(len(names))]
    counts, batches = (
        table.numbers("members", diagnostics),
        table.numbers("batch size", diagnostics),
    )
    rates = table.numbers("visits", diagnostics)
    for position in (at for at, batch in enumerate(batches) if batch == 0):
        diagnostics.error(
            table.where_role("batch size", position), "a batch size must be more than 0."
        )
    return [
        ProgramDraft(
            name,
            table.where_role("program", at),
            counts[at],
            batches[at],
            rates[at],
            table=table,
            position=at,
        )
        for at, name in enumerate(names)
    ]


def added_up(drafts: list[ProgramDraft], diagnostics: Diagnostics) -> list[ProgramDraft]:
    """Rows of one program that another column tells apart, such as a customer's, are parts of its count."""
    parts: dict[tuple[Any, ...], list[ProgramDraft]] = {}
    for draft in drafts:
        alike = (
            draft.table,
            key(draft.name),
            draft.batch_size,
            *(key(name) for name, _ in draft.stops),
        )
        parts.setdefault(alike, []).append(draft)
    whole, splitters = [], dict[Table, Column]()
    for first, *rest in parts.values():
        if (
            not rest
            or not first.table
            or not first.name
            or not (column := _splitter(first.table, [first, *rest]))
        ):
            whole += [first, *rest]
            continue
        splitters[first.table] = column
        visits = sum(
            (part.members or 0.0) * (1.0 if part.visits is None else part.visits)
            for part in (first, *rest)
        )
        whole.append(replace(first, members=visits, visits=first.visits and 1.0))
    for table, column in splitters.items():
        diagnostics.warn(
            table.source,
            f'the counts of each program were added up over "{table.name_of(column)}".',
        )
    return whole


def _splitter(table: Table, parts: list[ProgramDraft]) -> Column | None:
    """Periods and scenarios are alternatives, and are never added."""
    if (
        table.kind == TableKind.STEP_ROWS
        or table.literal
        or any(part.members is None for part in parts)
    ):
        return None
    differing = [
        column
        for column in table.unused
        if len({column.values[part.position] for part in parts}) > 1
    ]
    if any(is_period(column.label, column.profile.sample) for column in differing):
        return None
    return min(differing, key=lambda column: not column.is_text, default=None)


def counts_of(
    tables: list[Table], programs: set[str], diagnostics: Diagnostics
) -> dict[str, ProgramDraft]:
    counts: dict[str, ProgramDraft] = {}
    for table in tables:
        rows = drafts_of(table, diagnostics)
        if table.columns_with("person") and not table.columns_with("members"):
            tally = Counter(key(row.name) for row in rows)
            last = {key(row.name): row for row in rows}
            rows = [
                ProgramDraft(row.name, row.where, float(tally[name])) for name, row in last.items()
            ]
        summing = summing_rows(table, table.columns_with("members"))
        for row in added_up(rows, diagnostics):
            sums_up = row.position in summing or (not row.name and row.position == len(rows) - 1)
            if key(row.name) not in programs and (sums_up or is_total(row.name, loosely=True)):
                diagnostics.skip(row.where, "a total row")
                row.skip("a total")
            elif not row.name:
                diagnostics.error(row.where, "the program's name is missing.")
            elif first := counts.get(key(row.name)):
                text = f'"{row.name}" has a second count; the first is {first.where}.'
                diagnostics.error(row.where, f"{text} Keep the rows of one period.")
            else:
                counts[key(row.name)] = row
    return counts
