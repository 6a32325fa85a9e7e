"""Reading new files for a project that is open."""

from collections.abc import Sequence
from dataclasses import replace

from qapcore.base import closest, key
from qapcore.changes.updates import FilledCells, Update, UpdateChoices, updated
from qapcore.errors import InputError
from qapcore.notices import Notice
from qapcore.project import Program, Project, Settings, with_settings, with_tables
from qapcore.reading.detected_tables import KINDS_WITH_PROGRAM_ROWS
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK, Source
from qapcore.reading.overrides import Overrides
from qapcore.reading.reader import Reading, read_sources
from qapcore.reading.roles.counts import speaks_of_visits
from qapcore.reading.shapes.register import MISSPELLING_SIMILARITY
from qapcore.reading.shapes.settings import fields_given
from qapcore.reading.tables import DASHES, PROGRAMS, Table, TableKind, period_hinted
from qapcore.saving.writer import workbook_bytes

# Only so many new stations are compared with the project's, to find misspellings.
_MOST_NAMES_COMPARED = 50
# The roles whose field has another name. For any other role, spaces become underscores.
_FIELD_OF_ROLE = {"name": "title", "movable": "fixed"}


def reading_for(
    project: Project, sources: Sequence[Source], overrides: Overrides, alone: Reading
) -> Reading:
    """Read the files as an update of the project. `alone` is how they were read by themselves.

    The reading's project is then only the part that the files hold.
    """
    reading = alone
    if _needs_context(alone):
        reading = read_sources(sources, overrides, open_project=project)
    reading = reading.with_spellings_checked(project.stations)
    part = reading.project
    if part is None:
        return reading
    if "setting Who walks" not in part.sources:
        # Headers only hint at who walks, and must not overrule what the project says.
        part = with_settings(part, who_walks=Settings().who_walks)
    twins = reading.diagnostics.likely_misspellings | _likely_misspellings(project, part)
    return replace(
        reading, project=part, diagnostics=replace(reading.diagnostics, likely_misspellings=twins)
    )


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
    cells = _filled_cells(reading.tables)
    update = updated(project, as_read, new, cells, choices or UpdateChoices())
    _refuse_contradictions(update.project, new.name)
    return update


def _needs_context(alone: Reading) -> bool:
    """Say whether an open project could change how files are read, given their reading `alone`.

    This spares reading them again where it could not, since a long log is slow to read.
    """
    if alone.project is None:
        return not any(
            table.kind == TableKind.VISIT_LOG and table.questions for table in alone.tables
        )
    # By itself, a matrix without a title passes for flows, although it may be the distances.
    return len(alone.tables) == 1 and alone.tables[0].kind == TableKind.FLOW_MATRIX


def _likely_misspellings(project: Project, part: Project) -> dict[str, str]:
    """Return, for new stations in `part`, the station of the project that each may be meant as."""
    known_keys = set(map(key, project.station_names))
    new_names = [name for name in part.station_names if key(name) not in known_keys]
    misspellings = {}
    for name in new_names[:_MOST_NAMES_COMPARED]:
        meant = closest(name, project.station_names, MISSPELLING_SIMILARITY)
        if meant:
            misspellings[name] = meant
    return misspellings


def _filled_cells(tables: Sequence[Table]) -> FilledCells:
    """Return which cells of the stations, the programs and the settings these tables fill in."""
    stations: dict[str, dict[str, bool]] = {}
    programs: dict[str, dict[str, bool]] = {}
    settings: dict[str, bool] = {}
    for table in tables:
        if table.kind == TableKind.STATIONS:
            _note_filled_cells(table, "station", stations)
        elif table.kind in KINDS_WITH_PROGRAM_ROWS:
            _note_filled_cells(table, "program", programs)
        elif table.kind == TableKind.SETTINGS:
            settings |= dict.fromkeys(fields_given(table), True)
    are_head_counts = any(map(_has_head_counts, tables))
    return FilledCells(stations, programs, settings, are_head_counts)


def _note_filled_cells(table: Table, name_role: str, rows: dict[str, dict[str, bool]]) -> None:
    """Record in `rows`, by the key of each row's name and then by field, which cells are filled.

    The names are in the column with the `name_role`. A dash counts as blank. If several rows have
    one name, a value in any of them counts.
    """
    names = table.names(name_role, Diagnostics())
    for role in table.roles:
        if not table.columns_with(role):
            continue
        field = _FIELD_OF_ROLE.get(role, role.replace(" ", "_"))
        for name, value in zip(names, table.column(role).values, strict=True):
            cells = rows.setdefault(key(name), {})
            cells[field] = cells.get(field, False) or value not in (BLANK, *DASHES)


def _has_head_counts(table: Table) -> bool:
    """Say whether a table counts members, and not their visits.

    A saved table counts visits, and so does one whose header speaks of visits or of a period.
    """
    if table.literal or table.kind not in (*PROGRAMS, TableKind.MEMBERS):
        return False
    if table.columns_with("visits"):
        return False
    if not (table.columns_with("members") or table.columns_with("person")):
        return False
    header = table.column("members").label
    return not (period_hinted(header) or speaks_of_visits(header))


def _refuse_contradictions(project: Project, files: str) -> None:
    """Raise InputError if the merged project could be saved, but never opened again.

    Each part may be sound while the whole is not, so the project is saved and read as a trial. The
    trips and the matrices are left out of that, since they are large and contradict nothing.
    `files` names the new files in the messages.
    """
    token_program = Program("Trial", 1.0, project.station_names[:1])
    trial = replace(project, programs=(token_program,), flows=None, layouts=())
    trial = with_tables(trial, distances=None, placement_costs=None)
    faults = read_sources([Source("trial.xlsx", workbook_bytes(trial))]).diagnostics.errors
    if faults:
        # Each fault is at a cell of the trial's workbook, which the user never sees.
        raise InputError(f"With {files}, {Notice.of(fault).text}" for fault in faults)
