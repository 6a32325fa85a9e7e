"""What only the tables together can tell: where each program's count is, and which readings are wanted."""

from qapcore.base import key
from qapcore.reading.roles.joins import find_counts, strength
from qapcore.reading.roles.pairs import like_distances
from qapcore.reading.roles.questions import ask_flows_or_distances
from qapcore.reading.tables import DEMAND, PROGRAMS, Answer, Doubt, Fit, Kind, Question, Table, Told


def settle(tables: list[Table]) -> None:
    for table in sorted(tables, key=strength, reverse=True):
        if table.kind in PROGRAMS and table.kind != Kind.PROGRAM_COLUMNS and not table.literal:
            find_counts(table, [other for other in tables if other is not table])
    _keep_the_best_demand(tables)
    if not any(table.kind in PROGRAMS for table in tables):
        for table in (
            table for table in tables if (table.kind, table.fit) == (Kind.MEMBERS, Fit.POSSIBLE)
        ):
            _set_aside(table)
    has_demand = any(table.kind in DEMAND for table in tables)
    for table in (table for table in tables if table.kind == Kind.MATRIX and table.questions):
        # Beside trips, the likelier answer is distances.
        table.questions = []
        ask_flows_or_distances(table, flows_first=not has_demand)


def _as_told(table: Table) -> Told:
    return {role: tuple(column.index for column in own) for role, own in table.roles.items() if own}


def _is_square(matrix: Table) -> bool:
    return bool(
        matrix.column("from").profile.keys & {key(column.label) for column in matrix.all("to")}
    )


def _set_aside(table: Table, *doubts: Doubt) -> None:
    table.kind, table.fit, table.roles, table.questions, table.doubts = (
        Kind.UNUSED,
        Fit.NONE,
        {},
        [],
        list(doubts),
    )


def _keep_the_best_demand(tables: list[Table]) -> None:
    """A staff rota has the structure of a log, so structure alone counts only where there is nothing surer."""
    if not (demand := [table for table in tables if table.kind in DEMAND and table.lines]):
        return
    best = max(demand, key=lambda table: (*strength(table), len(table.lines)))
    charts = [table for table in tables if table.kind == Kind.MATRIX]
    if best.fit < Fit.SURE:
        # A chart between the same names that cannot be distances is sure to be the trips.
        best = next((one for one in charts if _is_square(one) and not like_distances(one)), best)
    for table, alike in [
        (table, _are_alike(table, best)) for table in demand if table.fit < Fit.SURE
    ]:
        if table.fit == Fit.POSSIBLE and (charts or not alike):
            _set_aside(table)
        elif not alike:
            text = f"this could be read as {table.kind}, but was not used, since another table holds the trips."
            _set_aside(table, Doubt(text, Answer("Use it too", _as_told(table), table.kind)))
        elif table.fit == Fit.POSSIBLE and not table.questions:
            read_as = ", ".join(
                f'"{table.name_of(own[0])}" as the {role}'
                for role, own in table.roles.items()
                if own
            )
            yes = Answer("Yes", _as_told(table), table.kind)
            table.questions.append(Question(f"Is this a table of trips, with {read_as}?", (yes,)))


def _are_alike(table: Table, best: Table) -> bool:
    """As the exports of two months are. Lists of stations in cells are plain enough under any headers."""
    plain = table.kind == Kind.SEQUENCES and table.fit == best.fit == Fit.LIKELY
    return table.kind == best.kind and (plain or table.labels == best.labels)
