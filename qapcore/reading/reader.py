"""The stages of reading, in order: files to grids, grids to tables, the user's corrections, tables to a project."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from qapcore.base import key, listed
from qapcore.errors import InputError
from qapcore.project import Account, Project, Station
from qapcore.reading import partial
from qapcore.reading.accounts import account_of, drawing_account, floor_account, report_what_is_left
from qapcore.reading.assemble import assemble
from qapcore.reading.detected_tables import DetectedTables
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.drawings.kinds import DrawingKind, kind_of, not_dxf_message, sketch_of
from qapcore.reading.files.benchmark_files import looks_like_benchmark, read_benchmark
from qapcore.reading.files.encodings import EncodingError, second_spelling_errors
from qapcore.reading.files.grid import BLANK, Grid, Source
from qapcore.reading.files.opening import WORKBOOK_ENDINGS, check_file_size, read_grids
from qapcore.reading.finding.finder import find_tables
from qapcore.reading.finding.headers import heads_programs
from qapcore.reading.finding.long_logs import find_long_log
from qapcore.reading.migration import migrated
from qapcore.reading.options import FOR_THAT, option_line, refusal
from qapcore.reading.overrides import Overrides, apply
from qapcore.reading.roles.columns import mostly, starts_with_numbers
from qapcore.reading.roles.reconcile import reconcile_tables
from qapcore.reading.roles.weighing import read_as_kind
from qapcore.reading.shapes import saved
from qapcore.reading.shapes.space.floor_sheet import is_drawing
from qapcore.reading.tables import (
    DEMAND,
    MATRICES,
    ROLES,
    Content,
    Question,
    ReadingFit,
    Table,
    TableKind,
)
from qapcore.saving.format import GUIDE_TITLE, REPORT_SHEETS
from qapcore.tracing.choices import Choices


@dataclass(frozen=True)
class Reading:
    """How the files were understood. There is a project unless there are errors or questions.

    `reports` names the files that were passed over, because they are reports of this program.
    """

    project: Project | None
    tables: list[Table]
    encodings: dict[str, str]
    diagnostics: Diagnostics
    has_drawings: bool = False
    reports: tuple[str, ...] = ()

    @property
    def is_a_part(self) -> bool:
        """Did the files hold anything that a project is made of?"""
        return bool(self.tables) or self.has_drawings

    @property
    def question(self) -> tuple[Table, Question] | None:
        """The first that is open."""
        return next(((table, table.questions[0]) for table in self.tables if table.questions), None)

    @property
    def has_trips(self) -> bool:
        return any(
            table.kind in DEMAND and table.fit > ReadingFit.POSSIBLE for table in self.tables
        )

    @property
    def accounts(self) -> tuple[Account, ...]:
        """Of files that were refused, no row is used."""
        if self.project:
            return self.project.accounts
        return tuple(
            replace(account_of(table), rows_used=0, rows_not_used={}) for table in self.tables
        )

    def with_spellings_checked(self, other_stations: Sequence[Station] = ()) -> "Reading":
        """Return the reading, or a refused one if a wrong encoding seems to have given a station two names.

        This is for new files. Those of an old autosave are read unchecked, so that it opens as it was.
        """
        files = {table.grid.file for table in self.tables}
        if self.project is None or (len(files) == 1 and not other_stations):
            return self
        names = [station.name for station in (*self.project.stations, *other_stations)]
        errors = list(second_spelling_errors(names, self.encodings))
        return (
            replace(self, project=None, diagnostics=replace(self.diagnostics, errors=errors))
            if errors
            else self
        )

    def checked(self) -> Project:
        if self.project is None:
            raise InputError([*self.diagnostics.errors, *self.diagnostics.asked])
        return self.project


def read_sources(
    sources: Sequence[Source],
    overrides: Overrides | None = None,
    frames: Sequence[Grid] = (),
    open_project: Project | None = None,
) -> Reading:
    """Read files into a project. `frames` are sheets that come from no file.

    With an `open_project`, the files may hold any part of a project, and that part is the result.
    """
    overrides = overrides or Overrides()
    diagnostics, found = Diagnostics(), DetectedTables(open_project=open_project)
    used_encodings: dict[str, str] = {}
    searched: dict[Grid, Diagnostics] = {}
    unread: dict[str, DrawingKind] = {}
    reports: list[str] = []
    for source in sources:
        try:
            if not source.name.lower().endswith(WORKBOOK_ENDINGS) and (kind := kind_of(*source)):
                if kind == DrawingKind.DXF:
                    found.sketches.append(sketch_of(*source))
                else:
                    unread[source.name] = kind
                continue
            is_benchmark = looks_like_benchmark(*source)
            check_file_size(source.name, len(source.data), may_be_log=not is_benchmark)
            if is_benchmark:
                if len(sources) > 1 or frames:
                    raise InputError(
                        f"{source.name}: a benchmark file is a whole project. Open it by itself."
                    )
                if overrides.columns or overrides.tables:
                    raise InputError(
                        f"{source.name}: a benchmark file has no columns or tables to be told."
                    )
                return Reading(read_benchmark(*source), [], {}, diagnostics)
            grids = read_grids(source, overrides.encodings.get(source.name), diagnostics)
            if len(sources) > 1 and _is_our_report(grids):
                diagnostics.skip(source.name, "this workbook, since it is a report and no input")
                reports.append(source.name)
                continue
            used_encodings |= {grid.file: grid.encoding for grid in grids if grid.encoding}
            version = saved.saved_format(grids)
            found.saved_format = found.saved_format or version
            for grid in grids:
                _sort_grid(grid, version is not None, found, diagnostics, searched)
        except InputError as error:
            diagnostics.errors += error.messages
            if source.name in overrides.encodings or isinstance(error, EncodingError):
                used_encodings[source.name] = overrides.encodings.get(source.name, "utf-8")
    for grid in frames:
        _sort_grid(grid, False, found, diagnostics, searched)
    _find_program_columns(searched, found, diagnostics)
    for file, kind in unread.items():
        # Sheets open without a picture, which is added later. A DWG was meant to be the floor now.
        can_wait = found.gives_a_floor or (found.tables and kind != DrawingKind.DWG)
        (diagnostics.warn if can_wait else diagnostics.error)(file, not_dxf_message(kind))
    if not diagnostics.errors:
        try:
            found.choices = overrides.choices
            if found.choices != Choices() and not found.sketches:
                raise InputError(
                    "A layer, unit, crop or turn is given, but none of the files is a DXF drawing."
                )
            apply(overrides, found.tables, diagnostics)
        except InputError as error:
            diagnostics.errors += error.messages
        if open_project:
            partial.recognise_counts(open_project, found.tables)
        reconcile_tables(found.tables)
        if open_project:
            partial.adjust_questions(open_project, found.tables)
    inputs = [source.name for source in sources if source.name not in reports]
    name = listed([*inputs, *(grid.file for grid in frames)], 3, "")
    project = None if diagnostics.errors else _assembled(name, found, overrides, diagnostics)
    return Reading(
        project, found.tables, used_encodings, diagnostics, bool(found.sketches), tuple(reports)
    )


def _is_our_report(grids: Sequence[Grid]) -> bool:
    sheets = {grid.sheet for grid in grids}
    return any(wanted <= sheets for wanted in REPORT_SHEETS)


def _sort_grid(
    grid: Grid,
    literal: bool,
    found: DetectedTables,
    diagnostics: Diagnostics,
    searched: dict[Grid, Diagnostics],
) -> None:
    if grid.body and (log := find_long_log(grid, diagnostics)):
        found.tables.append(log)
    elif grid.body:
        _sort_grid(grid.body.as_rows(), literal, found, diagnostics, searched)
    elif own := saved.own_table(grid):
        found.saved_sheets[own[0]] = own[1]
    elif literal and (table := saved.literal_table(grid, grid.name)):
        found.tables.append(table)
    elif key(grid.name) in ("about", "readme") and (literal or grid.at(0, 0) == GUIDE_TITLE):
        return
    elif grid.hidden and key(grid.name) not in map(key, saved.TIDY_SHEETS):
        diagnostics.skip(grid.source, "a hidden sheet")
    elif is_drawing(grid, has_tables=True):
        found.drawings.append(grid)
    else:
        own_findings = Diagnostics()
        tables = find_tables(grid, own_findings)
        if is_drawing(grid, has_tables=any(map(_is_plainly_a_table, tables))):
            found.drawings.append(grid)
            return
        found.tables += tables
        searched[grid] = own_findings


def _is_plainly_a_table(table: Table) -> bool:
    """The names of a drawing can look like a log of names, but not like one with numbers or times."""
    typed = any(
        column.profile.content in (Content.NUMBER, Content.TIME) for column in table.columns
    )
    return len(table.lines) > 1 and (
        table.fit >= ReadingFit.SURE or (table.fit == ReadingFit.LIKELY and typed)
    )


def _find_program_columns(
    searched: dict[Grid, Diagnostics], found: DetectedTables, diagnostics: Diagnostics
) -> None:
    """Search a sheet again if the names of counted programs head its columns."""
    counted = {
        key(name)
        for table in found.of(TableKind.MEMBERS)
        for name in table.names("program", Diagnostics())
    }
    for grid, own in searched.items():
        if counted and any(heads_programs(row, counted) for row in grid.rows[:300]):
            others = [table for table in found.tables if table.grid is not grid]
            found.tables = others + find_tables(grid, own := Diagnostics(), counted)
        diagnostics.passed_over += own.passed_over
    # A lone name, or names that are numbers, are believed only over a block that is nothing else.
    for table in (table for table in found.tables if table.lines and table.fit < ReadingFit.SURE):
        if mostly(table.columns, lambda column: key(column.label) in counted, 0.6):
            read_as_kind(table, TableKind.PROGRAM_COLUMNS)


def _check_table(table: Table, others: list[Table], diagnostics: Diagnostics) -> None:
    for doubt in table.doubts:
        other = f"{FOR_THAT}{option_line(table, doubt.instead)}" if doubt.instead else ""
        diagnostics.warn(table.source, doubt.text + other)
    tidy_name = next(
        (name for name in saved.TIDY_SHEETS if key(name) == key(table.grid.name.replace("-", " "))),
        None,
    )
    if table.kind == TableKind.UNUSED:
        unread = (other.kind == TableKind.UNUSED for other in others if other.grid is table.grid)
        if tidy_name and not table.chosen_kind and all(unread):
            header, kind = saved.TIDY_SHEETS[tidy_name]
            needs = f"columns headed {listed(dict.fromkeys([header, *map(str.capitalize, ROLES[kind].needed)]))}"
            if kind in MATRICES:
                needs = "labels along its top row and down its first column, with numbers between"
            diagnostics.error(
                table.source,
                f"this was not understood. A table of {tidy_name.lower()} needs {needs}.",
            )
        return
    if missing := [role for role in ROLES[table.kind].needed if not table.columns_with(role)]:
        diagnostics.error(
            table.source, f"as {table.kind}, this table needs a column for {listed(missing)}."
        )
        table.kind = TableKind.UNUSED
    _check_overflow(table, diagnostics)


def _check_overflow(table: Table, diagnostics: Diagnostics) -> None:
    """In a text file, a separator inside an unquoted value pushes the rest of its row one cell to the right."""
    grid = table.grid
    headed = [column for column in table.columns if column.label and not column.cells]
    if (
        not grid.separator
        or grid.body
        or not table.headed
        or table.is_transposed
        or not headed
        or table.columns_with("to")[1:]
    ):
        return
    beyond = headed[-1].index + 1
    arrows = (re.search("[>→]", str(grid.at(line, beyond))) for line in table.lines)
    runs_on = headed[-1] in table.columns_with("sequence") and not any(arrows)
    if headed[-1] not in table.unused and not runs_on and grid.at(table.top, beyond) == BLANK:
        for line in table.lines:
            if (
                len(grid.rows[line]) > max(beyond, len(grid.rows[table.top]))
                and grid.rows[line][beyond] != BLANK
            ):
                advice = f'Put quotation marks around a value with a "{grid.separator}" in it.'
                diagnostics.error(
                    grid.where(line, beyond), f"this row has more cells than the header. {advice}"
                )


def _assembled(
    name: str, found: DetectedTables, overrides: Overrides, diagnostics: Diagnostics
) -> Project | None:
    for table in found.tables:
        _check_table(table, found.tables, diagnostics)
    project = None
    try:
        if not any(table.questions for table in found.tables):
            project = assemble(name, found, overrides.merges, diagnostics)
    except InputError as error:
        diagnostics.errors += error.messages
    diagnostics.asked += [
        refusal(table, question) for table in found.tables for question in table.questions
    ]
    if project is None or diagnostics.asked:
        return None
    for table in found.tables:
        report_what_is_left(table, diagnostics)
        if (
            table.kind == TableKind.STEP_ROWS
            and not table.columns_with("step")
            and any(map(starts_with_numbers, table.unused))
        ):
            diagnostics.warn(
                table.source,
                "no column was read as the step number, so the rows' own order was assumed.",
            )
    if diagnostics.errors:
        diagnostics.errors += project.space.distance_faults
        return None
    if found.saved_format:
        project = migrated(project, found.saved_format)
    project = partial.without_context(project, found)
    drawn = {grid.source: grid for grid in found.drawings}
    sheets = (floor for floor in project.space.floors if floor.source in drawn)
    accounts = [account_of(table) for table in found.tables]
    accounts += [
        floor_account(one, drawn[one.source].file, drawn[one.source].sheet) for one in sheets
    ]
    accounts += map(drawing_account, found.traced)
    warnings = dict.fromkeys(
        [*diagnostics.warnings, *project.space.distance_faults, *diagnostics.passed_over]
    )
    return replace(project, accounts=tuple(accounts), warnings=tuple(warnings))
