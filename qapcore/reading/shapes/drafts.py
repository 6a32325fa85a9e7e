"""Programs as single tables give them, before sequences and counts are joined."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from qapcore.base import key
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.tables import Column, Table, TableKind, is_period, is_total, summing_rows


class DraftStop(NamedTuple):
    """One stop of a program: the station's name as it is written, and the address of its cell."""

    name: str
    where: str


@dataclass
class ProgramDraft:
    """What one table says of a program. A figure is None if blank, and NaN if reported as faulty.

    Attributes:
        name: The program's name, or "" if it is missing.
        where: The address of the name's cell, for messages.
        members: The number of members in a period.
        batch_size: The number of members that travel together in one trip.
        visits_per_member: How often each member comes in a period.
        stops: The stations in the order of their visit.
        has_faulty_sequence: Whether an error was reported for the cell with the sequence.
        table: The table in which the program has a row, or None.
        position: The index of that row among the table's values.
    """

    name: str
    where: str
    members: float | None = None
    batch_size: float | None = None
    visits_per_member: float | None = None
    stops: list[DraftStop] = field(default_factory=list)
    has_faulty_sequence: bool = False
    table: Table | None = None
    position: int = 0

    @property
    def has_blank_sequence(self) -> bool:
        """Whether no sequence is written at all, not even a faulty one."""
        return not self.stops and not self.has_faulty_sequence

    def skip(self, reason: str) -> None:
        """Count the program's row among its table's unused rows, under the reason."""
        if self.table:
            self.table.skipped[reason] += 1


def drafts_of(table: Table, diagnostics: Diagnostics) -> list[ProgramDraft]:
    """Return a draft for each row of the table, with its name and figures but no stops yet.

    Without a column of names, the programs are called "Program 1", "Program 2" and so on.
    """
    names = table.names("program", diagnostics)
    if not table.columns_with("program"):
        names = [f"Program {position + 1}" for position in range(len(names))]
    members = table.numbers("members", diagnostics)
    batch_sizes = table.numbers("batch size", diagnostics)
    visits_per_member = table.numbers("visits", diagnostics)
    for position, batch_size in enumerate(batch_sizes):
        if batch_size == 0:
            diagnostics.error(
                table.where_role("batch size", position), "a batch size must be more than 0."
            )
    return [
        ProgramDraft(
            name,
            table.where_role("program", position),
            members[position],
            batch_sizes[position],
            visits_per_member[position],
            table=table,
            position=position,
        )
        for position, name in enumerate(names)
    ]


def merge_partial_counts(
    drafts: list[ProgramDraft], diagnostics: Diagnostics
) -> list[ProgramDraft]:
    """Return the drafts, with the rows that are parts of one program's count added up.

    Such rows have the same table, name, batch size and stops, and an unused column tells them
    apart, such as that of the customer. Each table in which rows were added gets a warning.
    """
    rows_by_program: dict[tuple[Any, ...], list[ProgramDraft]] = {}
    for draft in drafts:
        stop_keys = tuple(key(stop.name) for stop in draft.stops)
        program = (draft.table, key(draft.name), draft.batch_size, stop_keys)
        rows_by_program.setdefault(program, []).append(draft)

    merged = []
    breakdown_by_table: dict[Table, Column] = {}
    for rows in rows_by_program.values():
        first = rows[0]
        if len(rows) > 1 and first.table and first.name:
            breakdown = _breakdown_column(first.table, rows)
            if breakdown:
                breakdown_by_table[first.table] = breakdown
                merged.append(_sum_of(rows))
                continue
        merged += rows

    for table, column in breakdown_by_table.items():
        diagnostics.warn(
            table.source,
            f'the counts of each program were added up over "{table.name_of(column)}".',
        )
    return merged


def total_visits(members: float | None, visits_per_member: float | None) -> float:
    """Return the visits of all members. A blank count is 0, and a blank frequency is once."""
    if visits_per_member is None:
        visits_per_member = 1.0
    return (members or 0.0) * visits_per_member


def _sum_of(rows: list[ProgramDraft]) -> ProgramDraft:
    """Return the first draft, with the visits of all the rows as its members."""
    first = rows[0]
    visits = sum(total_visits(row.members, row.visits_per_member) for row in rows)
    # The frequency is now part of the count, so it must not be applied again.
    visits_per_member = 1.0 if first.visits_per_member else first.visits_per_member
    return replace(first, members=visits, visits_per_member=visits_per_member)


def _breakdown_column(table: Table, rows: list[ProgramDraft]) -> Column | None:
    """Return the unused column that tells a program's rows apart, or None if they must not add up.

    A column of text is preferred. Periods and scenarios are alternatives, and are never added.
    """
    if table.kind == TableKind.STEP_ROWS or table.literal:
        return None
    if any(row.members is None for row in rows):
        return None
    differing = [
        column for column in table.unused if len({column.values[row.position] for row in rows}) > 1
    ]
    if any(is_period(column.label, column.profile.sample) for column in differing):
        return None
    return min(differing, key=lambda column: not column.is_text, default=None)


def counts_of(
    tables: list[Table], programs: set[str], diagnostics: Diagnostics
) -> dict[str, ProgramDraft]:
    """Read the tables of counts, and return each program's figures by the key of its name.

    `programs` holds the keys of the known programs, whose rows are never taken for totals. Total
    rows are skipped. A missing name, or a second count for one program, adds an error.
    """
    counts: dict[str, ProgramDraft] = {}
    for table in tables:
        rows = drafts_of(table, diagnostics)
        if table.columns_with("person") and not table.columns_with("members"):
            rows = _count_rows_by_program(rows)
        summing = summing_rows(table, table.columns_with("members"))
        for row in merge_partial_counts(rows, diagnostics):
            name_key = key(row.name)
            is_unnamed_last_row = not row.name and row.position == len(rows) - 1
            sums_up = row.position in summing or is_unnamed_last_row
            if name_key not in programs and (sums_up or is_total(row.name, loosely=True)):
                diagnostics.skip(row.where, "a total row")
                row.skip("a total")
            elif not row.name:
                diagnostics.error(row.where, "the program's name is missing.")
            elif name_key in counts:
                diagnostics.error(
                    row.where,
                    f'"{row.name}" has a second count; the first is {counts[name_key].where}. '
                    "Keep the rows of one period.",
                )
            else:
                counts[name_key] = row
    return counts


def _count_rows_by_program(rows: list[ProgramDraft]) -> list[ProgramDraft]:
    """Turn rows that each stand for one person into one draft a program, with their number."""
    row_counts = Counter(key(row.name) for row in rows)
    last_rows = {key(row.name): row for row in rows}
    return [
        ProgramDraft(row.name, row.where, float(row_counts[name_key]))
        for name_key, row in last_rows.items()
    ]
