"""The first stages of reading: from files to sheets, and from sheets to tables and drawings."""

from collections.abc import Sequence

from qapcore.base import key
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.reading.detected_tables import DetectedTables
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.drawings.kinds import DrawingKind, kind_of, not_dxf_message, sketch_of
from qapcore.reading.files.benchmark_files import looks_like_benchmark, read_benchmark
from qapcore.reading.files.encodings import EncodingError
from qapcore.reading.files.grid import Grid, Source
from qapcore.reading.files.opening import WORKBOOK_ENDINGS, check_file_size, read_grids
from qapcore.reading.finding.finder import find_tables
from qapcore.reading.finding.headers import heads_programs
from qapcore.reading.finding.long_logs import find_long_log
from qapcore.reading.overrides import Overrides
from qapcore.reading.roles.columns import mostly
from qapcore.reading.roles.weighing import read_as_kind
from qapcore.reading.shapes import saved
from qapcore.reading.shapes.space.floor_sheet import is_drawing
from qapcore.reading.tables import Column, Content, ReadingFit, Table, TableKind
from qapcore.saving.format import GUIDE_TITLE, REPORT_SHEETS

# So many of a sheet's first rows are searched for a row of programs' names.
_ROWS_SEARCHED_FOR_PROGRAMS = 300
# A table has a column for each program if about this share of its headers name programs.
_PROGRAM_HEADER_SHARE = 0.6


class TableDetector:
    """Opens files, and gathers the tables and drawings in them. Faults go to `diagnostics`.

    Attributes:
        detected: All that was found.
        encodings: By file name, the encoding in which a text file was read, or failed to be.
        reports: The files that were passed over, because they are reports of this program.
        benchmark: The whole project, if the only file is a benchmark file.
    """

    def __init__(
        self, overrides: Overrides, open_project: Project | None, diagnostics: Diagnostics
    ) -> None:
        self.detected = DetectedTables(open_project=open_project)
        self.encodings: dict[str, str] = {}
        self.reports: list[str] = []
        self.benchmark: Project | None = None
        self._overrides = overrides
        self._diagnostics = diagnostics
        # The sheets that were searched for tables, each with the messages of its search. Those are
        # held back, since a second search may replace them.
        self._searched: dict[Grid, Diagnostics] = {}
        # The drawings that are no DXF and so cannot be read, by file name.
        self._unread_drawings: dict[str, DrawingKind] = {}

    def detect(self, sources: Sequence[Source], frames: Sequence[Grid]) -> None:
        """Search these files, and the sheets `frames` that come from no file. Call this once."""
        for source in sources:
            try:
                self._add_file(source, len(sources), has_frames=bool(frames))
            except InputError as error:
                self._diagnostics.errors += error.messages
                chosen_encodings = self._overrides.encodings
                if source.name in chosen_encodings or isinstance(error, EncodingError):
                    self.encodings[source.name] = chosen_encodings.get(source.name, "utf-8")
        if self.benchmark:
            return
        for grid in frames:
            self._add_sheet(grid, is_saved=False)
        self._find_program_columns()
        self._report_unread_drawings()

    def _add_file(self, source: Source, file_count: int, has_frames: bool) -> None:
        """Open one of `file_count` files, and add what it holds. Raises InputError if it is faulty.

        `has_frames` says that there are further sheets, which come from no file.
        """
        is_workbook = source.name.lower().endswith(WORKBOOK_ENDINGS)
        drawing_kind = None if is_workbook else kind_of(source.name, source.data)
        if drawing_kind == DrawingKind.DXF:
            self.detected.sketches.append(sketch_of(source.name, source.data))
            return
        if drawing_kind:
            self._unread_drawings[source.name] = drawing_kind
            return
        is_benchmark = looks_like_benchmark(source.name, source.data)
        check_file_size(source.name, len(source.data), may_be_log=not is_benchmark)
        if is_benchmark:
            self._read_benchmark(source, is_alone=file_count == 1 and not has_frames)
            return
        grids = read_grids(source, self._overrides.encodings.get(source.name), self._diagnostics)
        if file_count > 1 and _is_our_report(grids):
            self._diagnostics.skip(source.name, "this workbook, since it is a report and no input")
            self.reports.append(source.name)
            return
        self.encodings |= {grid.file: grid.encoding for grid in grids if grid.encoding}
        saved_format = saved.saved_format(grids)
        self.detected.saved_format = self.detected.saved_format or saved_format
        for grid in grids:
            self._add_sheet(grid, is_saved=saved_format is not None)

    def _read_benchmark(self, source: Source, is_alone: bool) -> None:
        """Read a benchmark file. Raises InputError unless it is alone, and without overrides."""
        if not is_alone:
            raise InputError(
                f"{source.name}: a benchmark file is a whole project. Open it by itself."
            )
        if self._overrides.columns or self._overrides.tables:
            raise InputError(
                f"{source.name}: a benchmark file has no columns or tables to be told."
            )
        self.benchmark = read_benchmark(source.name, source.data)

    def _add_sheet(self, grid: Grid, is_saved: bool) -> None:
        """Add a sheet as a long log, a known sheet, a drawn floor or tables, or pass over it.

        `is_saved` says that the sheet belongs to a saved project.
        """
        if grid.body:
            log = find_long_log(grid, self._diagnostics)
            if log:
                self.detected.tables.append(log)
            else:
                self._add_sheet(grid.body.as_rows(), is_saved)
            return
        if self._add_known_sheet(grid, is_saved) or _is_our_guide(grid, is_saved):
            return
        if grid.hidden and key(grid.name) not in map(key, saved.TIDY_SHEETS):
            self._diagnostics.skip(grid.source, "a hidden sheet")
        else:
            self._search_sheet(grid)

    def _add_known_sheet(self, grid: Grid, is_saved: bool) -> bool:
        """Add a sheet that its exact header, or its name in a saved project, makes known.

        Returns whether the sheet was one.
        """
        name_and_table = saved.own_table(grid)
        if name_and_table:
            name, table = name_and_table
            self.detected.saved_sheets[name] = table
            return True
        tidy_table = saved.literal_table(grid, grid.name) if is_saved else None
        if tidy_table:
            self.detected.tables.append(tidy_table)
            return True
        return False

    def _search_sheet(self, grid: Grid) -> None:
        """Add a sheet of unknown content as a drawn floor, or else add the tables in it."""
        # A sheet that is a drawing even if it has tables need not be searched for them.
        if is_drawing(grid, has_tables=True):
            self.detected.floor_grids.append(grid)
            return
        messages = Diagnostics()
        tables = find_tables(grid, messages)
        if is_drawing(grid, has_tables=any(map(_is_plainly_a_table, tables))):
            self.detected.floor_grids.append(grid)
        else:
            self.detected.tables += tables
            self._searched[grid] = messages

    def _find_program_columns(self) -> None:
        """Search again the sheets in which programs from a table of counts head the columns.

        Then report what each sheet's last search passed over.
        """
        detected = self.detected
        program_keys: set[str] = set()
        for table in detected.of(TableKind.MEMBERS):
            program_keys.update(map(key, table.names("program", Diagnostics())))
        for grid, messages in self._searched.items():
            if program_keys and any(
                heads_programs(row, program_keys) for row in grid.rows[:_ROWS_SEARCHED_FOR_PROGRAMS]
            ):
                messages = Diagnostics()
                other_tables = [table for table in detected.tables if table.grid is not grid]
                detected.tables = other_tables + find_tables(grid, messages, program_keys)
            self._diagnostics.passed_over += messages.passed_over

        def names_a_program(column: Column) -> bool:
            return key(column.label) in program_keys

        # A lone name, or names that are numbers, count only over a block that is nothing else.
        for table in detected.tables:
            is_unsettled = table.lines and table.fit < ReadingFit.SURE
            if is_unsettled and mostly(table.columns, names_a_program, _PROGRAM_HEADER_SHARE):
                read_as_kind(table, TableKind.PROGRAM_COLUMNS)

    def _report_unread_drawings(self) -> None:
        """Report each drawing that is no DXF: with a warning if the project can open without it."""
        detected = self.detected
        for file, kind in self._unread_drawings.items():
            # Sheets open without a picture, which is added later. A DWG was meant to be the floor.
            if detected.gives_a_floor or (detected.tables and kind != DrawingKind.DWG):
                self._diagnostics.warn(file, not_dxf_message(kind))
            else:
                self._diagnostics.error(file, not_dxf_message(kind))


def _is_our_report(grids: Sequence[Grid]) -> bool:
    """Say whether a workbook has all the sheets of some report that this program writes."""
    sheets = {grid.sheet for grid in grids}
    return any(report_sheets <= sheets for report_sheets in REPORT_SHEETS)


def _is_our_guide(grid: Grid, is_saved: bool) -> bool:
    """Say whether a sheet is the explanatory one of a saved project or of the template."""
    return key(grid.name) in ("about", "readme") and (is_saved or grid.at(0, 0) == GUIDE_TITLE)


def _is_plainly_a_table(table: Table) -> bool:
    """Say whether a table is too clearly one to be a chance pattern in a drawn floor.

    The names in a drawing can look like a log of names, but not like one with numbers or times.
    """
    if len(table.lines) <= 1:
        return False
    if table.fit == ReadingFit.LIKELY:
        contents = (column.profile.content for column in table.columns)
        return any(content in (Content.NUMBER, Content.TIME) for content in contents)
    return table.fit >= ReadingFit.SURE
