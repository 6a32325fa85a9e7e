"""Making programs by joining the sequences of all tables with their counts."""

import math
from collections.abc import Collection, Container

from qapcore.base import closest, key, listed, suggestion
from qapcore.project import Program
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.shapes.drafts import (
    ProgramDraft,
    counts_of,
    merge_partial_counts,
    total_visits,
)
from qapcore.reading.shapes.program_tables import READERS
from qapcore.reading.shapes.register import Register
from qapcore.reading.tables import Table, TableKind

# Looking for similar names is slow, so these limit how many are compared.
_MAX_NAME_COMPARISONS = 100_000
_MAX_COUNTS_COMPARED = 200
_MAX_NAME_LENGTH_IN_WARNING = 60


def read_programs(
    tables: list[Table],
    stations: Register,
    diagnostics: Diagnostics,
    counted: Container[str] = (),
    visit_rates: dict[str, float] | None = None,
) -> list[Program]:
    """Return the programs of all tables, each with the count from its row or a table of counts.

    A program without a count adds an error. But if its name's key is among those `counted`
    elsewhere, its count is NaN. If `visit_rates` is given, it gains the visits per member of each
    program that states them, by name.
    """
    drafts: list[ProgramDraft] = []
    for table in tables:
        if table.kind in READERS:
            drafts += READERS[table.kind](table, stations, diagnostics)
    keys_without_sequence = {key(draft.name) for draft in drafts if draft.has_blank_sequence}
    drafts = merge_partial_counts(_usable_drafts(drafts, diagnostics), diagnostics)

    name_by_key = {key(draft.name): draft.name for draft in drafts}
    count_tables = [table for table in tables if table.kind == TableKind.MEMBERS]
    counts = counts_of(count_tables, set(name_by_key), diagnostics)
    unmatched = [count for name_key, count in counts.items() if name_key not in name_by_key]
    if drafts:
        _report_unmatched(unmatched, name_by_key.values(), keys_without_sequence, diagnostics)

    programs = []
    unbatched = []
    cell_by_key: dict[str, str] = {}
    for draft in drafts:
        name_key = key(draft.name)
        count = counts.get(name_key, draft)
        members = _members_of(draft, count, diagnostics)
        if members is None and name_key in counted:
            members = math.nan
        elif members is None:
            _report_missing_count(draft, unmatched, diagnostics)
        if name_key in cell_by_key:
            diagnostics.error(
                draft.where,
                f'the program "{draft.name}" is listed twice; '
                f"the first is {cell_by_key[name_key]}. Give each its own name.",
            )
        cell_by_key[name_key] = draft.where

        sequence = tuple(stations.resolve(stop.name, stop.where) for stop in draft.stops)
        visits_per_member = _visits_per_member(draft, count, members, diagnostics)
        if visits_per_member is not None and visit_rates is not None:
            visit_rates[draft.name] = visits_per_member
        batch_size = draft.batch_size or count.batch_size
        if not batch_size:
            unbatched.append(draft)
        visits = total_visits(members, visits_per_member)
        programs.append(Program(draft.name, visits, sequence, batch_size=batch_size or 1.0))

    if 0 < len(unbatched) < len(drafts) and not any(table.literal for table in tables):
        names = listed(draft.name for draft in unbatched)
        diagnostics.warn(
            unbatched[0].where,
            f"no batch size is given for {names}, so each piece counts as a trip.",
        )
    return programs


def _usable_drafts(drafts: list[ProgramDraft], diagnostics: Diagnostics) -> list[ProgramDraft]:
    """Return the drafts that have a name, and a sequence or a count.

    A row with neither sequence nor count is passed over with a warning. A missing name adds an
    error, and so does a count without a sequence.
    """
    usable = []
    for draft in drafts:
        if draft.has_blank_sequence and draft.members is None:
            name = draft.name[:_MAX_NAME_LENGTH_IN_WARNING]
            diagnostics.warn(
                draft.where, f'passed over "{name}", which has no sequence and no count.'
            )
            draft.skip("no sequence and no count")
        elif not draft.name:
            diagnostics.error(draft.where, "the program's name is missing.")
        else:
            if draft.has_blank_sequence:
                diagnostics.error(draft.where, f'"{draft.name}" has no sequence.')
            usable.append(draft)
    return usable


def _report_unmatched(
    unmatched: list[ProgramDraft],
    program_names: Collection[str],
    keys_without_sequence: set[str],
    diagnostics: Diagnostics,
) -> None:
    """Report and skip each count that belongs to no program, suggesting a similar name.

    This is an error if the program has a row whose sequence is blank, and otherwise a warning.
    """
    can_suggest = len(program_names) * len(unmatched) < _MAX_NAME_COMPARISONS
    for count in unmatched:
        hint = suggestion(count.name, program_names) if can_suggest else ""
        message = f'"{count.name}" has a count but no sequence, so it adds no flow.{hint}'
        if key(count.name) in keys_without_sequence:
            diagnostics.error(count.where, message)
        else:
            diagnostics.warn(count.where, message)
        count.skip("no such program")


def _members_of(draft: ProgramDraft, count: ProgramDraft, diagnostics: Diagnostics) -> float | None:
    """Return a program's members from its draft or else from its `count`, or None if neither says.

    Two figures that differ add an error. If the user has said that the table has no column of
    members, a program without a figure has one member.
    """
    if draft.members is not None:
        if (
            count.members is not None
            and draft.members != count.members
            and not math.isnan(draft.members + count.members)
        ):
            diagnostics.error(
                draft.where,
                f'"{draft.name}" has a count of {draft.members:g} here, '
                f"but {count.members:g} at {count.where}.",
            )
        return draft.members
    if count.members is None and draft.table and draft.table.chosen_roles.get("members") == ():
        return 1.0
    return count.members


def _report_missing_count(
    draft: ProgramDraft, unmatched: list[ProgramDraft], diagnostics: Diagnostics
) -> None:
    """Add the error for a program without a count, suggesting one of the `unmatched` counts."""
    names = (count.name for count in unmatched[:_MAX_COUNTS_COMPARED])
    similar_name = closest(draft.name, names)
    hint = f' Is it "{similar_name}"?' if similar_name else ""
    diagnostics.error(
        draft.where,
        f'"{draft.name}" has no count. '
        f"Give it one under Members, here or in a table of its own.{hint}",
    )


def _visits_per_member(
    draft: ProgramDraft, count: ProgramDraft, members: float | None, diagnostics: Diagnostics
) -> float | None:
    """Return how often a program's members come, from its draft or else its `count`, or None.

    If the program has members, and a table leaves its column for this blank, a warning is added.
    """
    for source in (draft, count):
        if source.visits_per_member is not None:
            return source.visits_per_member
    tables = [source.table for source in (draft, count) if source.table]
    if members and any(table.columns_with("visits") for table in tables):
        diagnostics.warn(
            draft.where,
            f'"{draft.name}" does not say how often its members come, so each counts once.',
        )
    return None
