"""Finding the programs' counts where no header beside them names one.

The counts may be in another table, or under an unknown header.
"""

from typing import NamedTuple

from qapcore.reading.roles.counts import (
    EACH_COUNTS_ONCE,
    could_count,
    guess_members,
    is_rate,
    looks_like_demand,
    take_counts,
)
from qapcore.reading.roles.long.group_headers import group_claim_of
from qapcore.reading.roles.long.grouped_rows import GroupedRows
from qapcore.reading.roles.long.recogniser import long_table
from qapcore.reading.roles.questions import ask_which_column
from qapcore.reading.roles.weighing import choose_reading
from qapcore.reading.tables import (
    PROGRAMS,
    SAME_NAMES_OVERLAP,
    Column,
    Doubt,
    Hint,
    ReadingFit,
    Table,
    TableKind,
    filled_down,
)


class ReadingStrength(NamedTuple):
    """How convincing a table's reading is. A stronger reading compares as greater.

    Attributes:
        fit: How well the reading fits.
        is_ordered: False for a log or routing with neither steps nor times. Rows that nothing
            orders may as well be a demand by customer.
        weight: The points of the evidence.
    """

    fit: ReadingFit
    is_ordered: bool
    weight: float


def strength_of(table: Table) -> ReadingStrength:
    """Return how convincing the table's reading is, for comparison with other tables.

    Strengths compare first by fit (how sure the reading is), then by whether the rows have steps or
    times where they need them, and last by the points of the evidence.
    """
    needs_order = table.kind in (TableKind.STEP_ROWS, TableKind.VISIT_LOG)
    is_ordered = not needs_order or bool(table.columns_with("step") or table.columns_with("time"))
    return ReadingStrength(table.fit, is_ordered, table.weight)


def find_counts(table: Table, others: list[Table]) -> None:
    """Find the counts for a table of programs that has none, or has only a rate of visits.

    One of `others` may be read anew as a table of members. Failing that, the table's free columns
    are tried. If they give nothing either, the table is read as a log, or the user is asked.

    The tables change in place. If another table has the counts, `table` loses the role
    "members", and its column of rates gets "visits". Nothing changes if the user has chosen the
    counts.
    """
    if "members" in table.chosen_roles or not table.lines:
        return
    count_columns = table.columns_with("members")
    if count_columns and not is_rate(count_columns[0]):
        return
    if _find_members_table(table, others):
        # Beside a table of members, "Visits per week" is how often each of them comes.
        rates = (
            count_columns
            or table.columns_with("visits")
            or list(filter(is_rate, table.free_columns))[:1]
        )
        table.roles |= {"members": [], "visits": rates}
    elif not count_columns:
        _guess_count_within(table)
        if table.kind in PROGRAMS and not table.columns_with("members"):
            ask_which_column(table, "members", [], EACH_COUNTS_ONCE)


def _find_members_table(programs: Table, others: list[Table]) -> bool:
    """Say whether one of `others` is a table of members, after reading one as such if it fits.

    The first table that fits is changed in place, by `_try_as_members`.

    A table of members gives a count for each program of `programs`, or lists its people. If one is
    already surely read so, the result is True and nothing changes.
    """
    if any(other.kind == TableKind.MEMBERS and other.fit >= ReadingFit.SURE for other in others):
        return True
    hinted_first = sorted(others, key=_hints_at_a_count, reverse=True)
    return any(_try_as_members(other, programs) for other in hinted_first)


def _hints_at_a_count(table: Table) -> bool:
    """Say whether any of the table's headers has a word for a quantity."""
    return any(Hint.COUNT in column.hints for column in table.columns)


def _is_open_to_rereading(other: Table, programs: Table) -> bool:
    """Say whether `other` is unsettled enough to be read anew as the counts of `programs`.

    It is not if the user chose its kind or that it has no count, if its reading is sure, or if it
    holds more programs of the same form. Its reading must also be less convincing than that of
    `programs`, by `strength_of`.
    """
    if other.chosen_roles.get("members") == () or other.chosen_kind or other.fit >= ReadingFit.SURE:
        return False
    holds_more_programs = other.kind == programs.kind and (
        other.kind == TableKind.SEQUENCES or other.labels == programs.labels
    )
    return not holds_more_programs and strength_of(other) < strength_of(programs)


def _column_of_same_names(table: Table, names: Column) -> Column | None:
    """Return the table's first free column that holds largely the same names, or None.

    The column must also have at least half as many distinct values as `names`.

    A free column has no role yet. `names` is a column of another table.
    """
    for column in table.free_columns:
        if column.overlap(names) < SAME_NAMES_OVERLAP:
            continue
        if column.profile.distinct_count >= names.profile.distinct_count / 2:
            return column
    return None


def _try_as_members(other: Table, programs: Table) -> bool:
    """Make `other` a table of members if it names the programs beside a number, and say if so.

    `other` changes in place, and only if the result is True. A table whose reading is settled is
    left alone: see `_is_open_to_rereading`.
    """
    if not programs.columns_with("program") or not _is_open_to_rereading(other, programs):
        return False
    trial = other.trial()
    names = trial.first("program") or _column_of_same_names(trial, programs.column("program"))
    if names is None:
        return False
    trial.roles["program"] = [names]
    take_counts(trial)
    if not trial.columns_with("members"):
        if other.kind == TableKind.MEMBERS:
            # It is a table of members as it stands, and the matching names confirm that.
            other.fit = ReadingFit.SURE
            return True
        candidates = list(filter(could_count, trial.free_columns))
        if not candidates:
            return False
        guess_members(trial, candidates, trust_lone_column=True)
    trial.kind = TableKind.MEMBERS
    other.adopt(trial)
    return True


def _guess_count_within(table: Table) -> None:
    """Guess which free column of a table of programs holds their counts.

    With a row for each step, a count must be the same on all rows of a program. If no column is,
    and nothing says that the groups of rows are programs, the table is tried as a log of visits.
    The table changes in place: `guess_members` gives the role "members", with a doubt or
    question.
    """
    candidates = list(filter(could_count, table.free_columns))
    if table.kind != TableKind.STEP_ROWS:
        if candidates:
            guess_members(table, candidates, trust_lone_column=True)
        return

    program = table.column("program")
    rows = GroupedRows.sample(filled_down(program.profile.codes))
    candidates = [column for column in candidates if rows.is_constant(column)]
    header_says_program = (
        group_claim_of(program).role == "program" and Hint.VISIT not in program.hints
    )
    if candidates:
        trusted = header_says_program or looks_like_demand(candidates[0], table.column("step"))
        guess_members(table, candidates, trust_lone_column=trusted)
    elif not header_says_program and "program" not in table.chosen_roles and not table.chosen_kind:
        _try_as_visit_log(table, program)


def _try_as_visit_log(table: Table, group_column: Column) -> None:
    """Read the table as a log in which each group of rows counts once, if that reading fits.

    The table then changes in place, and gets a doubt that names `group_column`. Its fit does not
    rise.

    `group_column` is used only for that doubt, a note to the user; the groups are found anew. The
    fit says how sure the reading is.
    """
    trial = table.trial()
    trial.chosen_kind = TableKind.VISIT_LOG
    if choose_reading(trial, (long_table,)):
        trial.fit = min(trial.fit, table.fit)
        name = table.name_of(group_column)
        trial.doubts.append(Doubt(f'no count was found, so each "{name}" counts once.'))
        table.adopt(trial)
