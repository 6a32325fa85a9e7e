"""Reading new files for a project that is open."""

from collections.abc import Sequence
from dataclasses import replace

from qapcore.base import closest, key
from qapcore.changes.updates import Cells, Update, UpdateChoices, updated
from qapcore.errors import InputError
from qapcore.project import Program, Project, Settings, with_tables
from qapcore.project.project import with_settings
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK, Source
from qapcore.reading.overrides import Overrides
from qapcore.reading.reader import Reading, read_sources
from qapcore.reading.roles.counts import speaks_of_visits
from qapcore.reading.shapes.register import LIKE_A_SLIP
from qapcore.reading.shapes.settings import fields_given
from qapcore.reading.tables import DASHES, PROGRAMS, Table, TableKind, period_hinted
from qapcore.saving.writer import workbook_bytes

MOST_NAMES_COMPARED = 50
_FIELD_OF_ROLE = {"name": "title", "movable": "fixed"}


def reading_for(
    project: Project, sources: Sequence[Source], overrides: Overrides, alone: Reading
) -> Reading:
    """Read the files as an update of the project. `alone` is how they were read by themselves.

    The reading's project is then only the part that the files hold.
    """
    reading = (
        read_sources(sources, overrides, open_project=project) if _needs_context(alone) else alone
    )
    reading = reading.with_spellings_checked(project.stations)
    if (part := reading.project) is None:
        return reading
    if "setting Who walks" not in part.sources:
        # Headers only hint at who walks, and must not overrule what the project says.
        part = with_settings(part, who_walks=Settings().who_walks)
    twins = reading.diagnostics.twins | _slips(project, part)
    return replace(reading, project=part, diagnostics=replace(reading.diagnostics, twins=twins))


def update_from(
    project: Project,
    as_read: Project | None,
    reading: Reading,
    choices: UpdateChoices | None = None,
) -> Update:
    """Merge a reading that `reading_for` made into the project, whose own files said `as_read`.

    Raises InputError if the files have faults, or do not go with the project.
    """
    new = reading.checked()
    update = updated(project, as_read, new, _cells_of(reading.tables), choices or UpdateChoices())
    _refuse_contradictions(update.project, new.name)
    return update


def _cells_of(tables: Sequence[Table]) -> Cells:
    stations: dict[str, dict[str, bool]] = {}
    programs: dict[str, dict[str, bool]] = {}
    settings: dict[str, bool] = {}
    for table in tables:
        if table.kind == TableKind.STATIONS:
            _note_filled_cells(table, "station", stations)
        elif (
            table.kind in (*PROGRAMS, TableKind.MEMBERS) and table.kind != TableKind.PROGRAM_COLUMNS
        ):
            _note_filled_cells(table, "program", programs)
        elif table.kind == TableKind.SETTINGS:
            settings |= dict.fromkeys(fields_given(table), True)
    return Cells(stations, programs, settings, are_head_counts=any(map(_counts_heads, tables)))


def _counts_heads(table: Table) -> bool:
    """Tell whether a table counts members. A header that speaks of visits or of a period counts what they do."""
    if (
        table.literal
        or table.kind not in (*PROGRAMS, TableKind.MEMBERS)
        or table.columns_with("visits")
    ):
        return False
    if not (table.columns_with("members") or table.columns_with("person")):
        return False
    label = table.column("members").label
    return not (period_hinted(label) or speaks_of_visits(label))


def _note_filled_cells(table: Table, name_role: str, rows: dict[str, dict[str, bool]]) -> None:
    names = table.names(name_role, Diagnostics())
    for role in (role for role in table.roles if table.columns_with(role)):
        field = _FIELD_OF_ROLE.get(role, role.replace(" ", "_"))
        for name, value in zip(names, table.column(role).values, strict=True):
            cells = rows.setdefault(key(name), {})
            cells[field] = cells.get(field, False) or value not in (BLANK, *DASHES)


def _refuse_contradictions(project: Project, files: str) -> None:
    """Each part may be sound while the whole is not. Such a project could be saved, and never opened again.

    The trips and the matrices are left out of this trial, since they are large and contradict nothing.
    """
    trips = (Program("Trial", 1.0, project.station_names[:1]),)
    trial = replace(project, programs=trips, flows=None, layouts=())
    trial = with_tables(trial, distances=None, placement_costs=None)
    if faults := read_sources([Source("trial.xlsx", workbook_bytes(trial))]).diagnostics.errors:
        raise InputError(f"With {files}, {fault.partition(': ')[2]}" for fault in faults)


def _needs_context(alone: Reading) -> bool:
    """Tell whether the open project could change how the files are read. A long log is slow to read again."""
    if alone.project is None:
        return not any(
            table.kind == TableKind.VISIT_LOG and table.questions for table in alone.tables
        )
    # By itself, a matrix without a title passes for flows, although it may be the project's distances.
    return len(alone.tables) == 1 and alone.tables[0].kind == TableKind.FLOW_MATRIX


def _slips(project: Project, part: Project) -> dict[str, str]:
    """Pair each new station with one of the project that it may be a misspelling of."""
    known = set(map(key, project.station_names))
    new = [name for name in part.station_names if key(name) not in known][:MOST_NAMES_COMPARED]
    pairs = ((name, closest(name, project.station_names, LIKE_A_SLIP)) for name in new)
    return {name: meant for name, meant in pairs if meant}
