"""The stages of reading, in order: detect tables, apply the user's overrides, and assemble."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from qapcore.base import listed
from qapcore.errors import InputError
from qapcore.project import Account, Project, Station
from qapcore.reading import partial
from qapcore.reading.accounts import account_of, drawing_account, floor_account, report_what_is_left
from qapcore.reading.assemble import assemble
from qapcore.reading.correcting import apply_overrides
from qapcore.reading.detected_tables import DetectedTables
from qapcore.reading.detector import TableDetector
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.encodings import second_spelling_errors
from qapcore.reading.files.grid import Grid, Source
from qapcore.reading.migration import migrated
from qapcore.reading.options import question_message
from qapcore.reading.overrides import Overrides
from qapcore.reading.roles.reconcile import reconcile_tables
from qapcore.reading.table_checks import check_table, warn_of_assumed_order
from qapcore.reading.tables import DEMAND, Question, ReadingFit, Table
from qapcore.tracing.choices import Choices

# A project's name lists at most this many of its files.
_MOST_FILES_IN_NAME = 3


@dataclass(frozen=True)
class Reading:
    """How the files were understood.

    Attributes:
        project: The project, or None if there are errors or open questions.
        tables: The tables that were found, also those that are not used.
        encodings: By file name, the encoding in which a text file was read, or failed to be.
        diagnostics: The errors, questions and warnings.
        has_drawings: Whether any of the files is a DXF drawing.
        reports: The files that were passed over, because they are reports of this program.
    """

    project: Project | None
    tables: list[Table]
    encodings: dict[str, str]
    diagnostics: Diagnostics
    has_drawings: bool = False
    reports: tuple[str, ...] = ()

    @property
    def has_content(self) -> bool:
        """Whether the files hold anything that a project is made of: a table or a DXF drawing."""
        return bool(self.tables) or self.has_drawings

    @property
    def question(self) -> tuple[Table, Question] | None:
        """The first open question with its table, or None if there is none."""
        return next(((table, table.questions[0]) for table in self.tables if table.questions), None)

    @property
    def has_trips(self) -> bool:
        """Whether any table is at least likely to hold programs, flows or a log."""
        return any(
            table.kind in DEMAND and table.fit > ReadingFit.POSSIBLE for table in self.tables
        )

    @property
    def accounts(self) -> tuple[Account, ...]:
        """What became of each table and drawing. Of files that were refused, no row is used."""
        if self.project:
            return self.project.accounts
        return tuple(
            replace(account_of(table), rows_used=0, rows_not_used={}) for table in self.tables
        )

    def with_spellings_checked(self, other_stations: Sequence[Station] = ()) -> "Reading":
        """Return the reading, refused if a wrong encoding seems to have given a station two names.

        `other_stations` are those of an open project, whose names are compared too. This is for
        new files. Those of an old autosave are read unchecked, so that it opens as it was.
        """
        files = {table.grid.file for table in self.tables}
        if self.project is None or (len(files) == 1 and not other_stations):
            return self
        names = [station.name for station in (*self.project.stations, *other_stations)]
        errors = list(second_spelling_errors(names, self.encodings))
        if not errors:
            return self
        return replace(self, project=None, diagnostics=replace(self.diagnostics, errors=errors))

    def checked(self) -> Project:
        """Return the project, or raise InputError with all errors and open questions."""
        if self.project is None:
            raise InputError([*self.diagnostics.errors, *self.diagnostics.asked])
        return self.project


def read_sources(
    sources: Sequence[Source],
    overrides: Overrides | None = None,
    frames: Sequence[Grid] = (),
    open_project: Project | None = None,
) -> Reading:
    """Read files into a project, and return that with all errors, questions and warnings.

    `frames` are sheets that come from no file. With an `open_project`, the files may hold any part
    of a project, and that part is the reading's project.
    """
    overrides = overrides or Overrides()
    diagnostics = Diagnostics()
    detector = TableDetector(overrides, open_project, diagnostics)
    detector.detect(sources, frames)
    if detector.benchmark:
        return Reading(detector.benchmark, [], {}, diagnostics)
    detected = detector.detected
    if not diagnostics.errors:
        _settle_tables(detected, overrides, diagnostics)
    project = None
    if not diagnostics.errors:
        files = [source.name for source in sources if source.name not in detector.reports]
        files += [grid.file for grid in frames]
        name = listed(files, _MOST_FILES_IN_NAME, quote="")
        project = _read_project(name, detected, overrides, diagnostics)
    return Reading(
        project,
        detected.tables,
        detector.encodings,
        diagnostics,
        has_drawings=bool(detected.sketches),
        reports=tuple(detector.reports),
    )


def _settle_tables(
    detected: DetectedTables, overrides: Overrides, diagnostics: Diagnostics
) -> None:
    """Decide how each table is read, given the overrides, the other tables and any open project."""
    try:
        detected.choices = overrides.choices
        if detected.choices != Choices() and not detected.sketches:
            raise InputError(
                "A layer, unit, crop or turn is given, but none of the files is a DXF drawing."
            )
        apply_overrides(overrides, detected.tables, diagnostics)
    except InputError as error:
        diagnostics.errors += error.messages
    if detected.open_project:
        partial.recognise_counts(detected.open_project, detected.tables)
    reconcile_tables(detected.tables)
    if detected.open_project:
        partial.adjust_questions(detected.open_project, detected.tables)


def _read_project(
    name: str, detected: DetectedTables, overrides: Overrides, diagnostics: Diagnostics
) -> Project | None:
    """Check the tables and assemble them. Return None if there are errors or open questions."""
    for table in detected.tables:
        check_table(table, detected.tables, diagnostics)
    project = None
    if not any(table.questions for table in detected.tables):
        try:
            project = assemble(name, detected, overrides.merges, diagnostics)
        except InputError as error:
            diagnostics.errors += error.messages
    # Assembling may have raised new questions.
    for table in detected.tables:
        diagnostics.asked += [question_message(table, question) for question in table.questions]
    if project is None or diagnostics.asked:
        return None
    for table in detected.tables:
        report_what_is_left(table, diagnostics)
        warn_of_assumed_order(table, diagnostics)
    if diagnostics.errors:
        diagnostics.errors += project.space.distance_faults
        return None
    project = migrated(project, detected.saved_format)
    project = partial.without_context(project, detected)
    warnings = [*diagnostics.warnings, *project.space.distance_faults, *diagnostics.passed_over]
    return replace(
        project, accounts=_accounts(project, detected), warnings=tuple(dict.fromkeys(warnings))
    )


def _accounts(project: Project, detected: DetectedTables) -> tuple[Account, ...]:
    """Return an account of each table, each floor drawn in a sheet, and each traced floor."""
    accounts = [account_of(table) for table in detected.tables]
    grids_by_source = {grid.source: grid for grid in detected.floor_grids}
    for floor in project.space.floors:
        if floor.source in grids_by_source:
            grid = grids_by_source[floor.source]
            accounts.append(floor_account(floor, grid.file, grid.sheet))
    accounts += map(drawing_account, detected.traced)
    return tuple(accounts)
