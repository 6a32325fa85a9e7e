"""Where each program's count is, if no header beside it says: in another table, or under another header."""

from qapcore.reading.roles.counts import (
    could_count,
    guess_members,
    is_rate,
    looks_like_demand,
    take_counts,
)
from qapcore.reading.roles.long.groups import claim_of
from qapcore.reading.roles.long.recogniser import long_table
from qapcore.reading.roles.long.rows import Rows
from qapcore.reading.roles.questions import ask
from qapcore.reading.roles.weighing import weigh
from qapcore.reading.tables import (
    PROGRAMS,
    SAME_NAMES,
    Column,
    Doubt,
    Fit,
    Hint,
    Kind,
    Table,
    filled_down,
)


def strength(table: Table) -> tuple[Fit, bool, float]:
    """Rows that nothing orders may as well be a demand by customer."""
    ordered = table.kind not in (Kind.STEP_ROWS, Kind.VISIT_LOG) or bool(
        table.all("step") or table.all("time")
    )
    return table.fit, ordered, table.weight


def find_counts(table: Table, others: list[Table]) -> None:
    own = table.all("members")
    if "members" in table.told or not table.lines:
        return
    if own and not is_rate(own[0]):
        return
    known = any(other.kind == Kind.MEMBERS and other.fit >= Fit.SURE for other in others)
    if known or any(
        _holds_counts(other, table) for other in sorted(others, key=_says_count, reverse=True)
    ):
        # Beside a table of members, "Visits per week" is how often each of them comes.
        table.roles |= {
            "members": [],
            "visits": own or table.all("visits") or list(filter(is_rate, table.free))[:1],
        }
    elif not own:
        _count_from_own_columns(table)
        if table.kind in PROGRAMS and not table.all("members"):
            ask(table, "members", [], "none: each counts once")


def _says_count(table: Table) -> bool:
    return any(Hint.COUNT in column.hints for column in table.columns)


def _holds_counts(other: Table, programs: Table) -> bool:
    """Makes it a table of members if it names these programs beside a number."""
    if other.told.get("members") == ():
        return False
    settled = (
        other.fit >= Fit.SURE or other.told_kind or other.kind == programs.kind == Kind.SEQUENCES
    )
    if settled or not programs.all("program") or strength(other) >= strength(programs):
        return False
    names = programs.column("program")
    trial = other.trial()
    alike = (column for column in trial.free if column.overlap(names) >= SAME_NAMES)
    keys = trial.all("program") or [
        one for one in alike if one.profile.distinct >= names.profile.distinct / 2
    ]
    if not keys or (other.kind == programs.kind and other.labels == programs.labels):
        return False
    trial.roles["program"] = keys[:1]
    take_counts(trial)
    if not trial.all("members") and other.kind == Kind.MEMBERS:
        other.fit = Fit.SURE
        return True
    if not trial.all("members") and (columns := list(filter(could_count, trial.free))):
        guess_members(trial, columns, sure=True)
    if trial.all("members"):
        trial.kind = Kind.MEMBERS
        other.adopt(trial)
    return bool(trial.all("members"))


def _count_from_own_columns(table: Table) -> None:
    columns = list(filter(could_count, table.free))
    if table.kind != Kind.STEP_ROWS:
        if columns:
            guess_members(table, columns, sure=True)
        return
    program = table.column("program")
    rows = Rows.of(filled_down(program.profile.codes))
    named = claim_of(program)[0] == "program" and Hint.VISIT not in program.hints
    if columns := [column for column in columns if rows.is_constant(column)]:
        guess_members(
            table, columns, sure=named or looks_like_demand(columns[0], table.column("step"))
        )
    elif not named and "program" not in table.told and not table.told_kind:
        _as_visits(table, program)


def _as_visits(table: Table, group: Column) -> None:
    trial = table.trial()
    trial.told_kind = Kind.VISIT_LOG
    if weigh(trial, (long_table,)):
        trial.fit = min(trial.fit, table.fit)
        trial.doubts.append(
            Doubt(f'no count was found, so each "{table.name_of(group)}" counts once.')
        )
        table.adopt(trial)
