"""The columns of the user's list of stations that may say in which row each stands."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from qapcore.base import key
from qapcore.notices import Notice, Topic
from qapcore.project import Project
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.shapes.lists import is_fixed
from qapcore.reading.tables import DASHES, Column, Table, TableKind, plain_words
from qapcore.spaces.rows.arrangements import Arrangement
from qapcore.spaces.rows.edits import with_rows_from
from qapcore.spaces.rows.floor import rows_of
from qapcore.views.data import OpenedFiles

# A column with more different words than this names no rows.
MOST_WORDS = 30
_PLACE_WORDS = re.compile(
    r"\b(?:where|now|today|current|row|wall|location|island|aisle|bay|line|side)\b"
)


class RowColumn(NamedTuple):
    """A column of the user's list of stations.

    `words` has the column's word for each station.
    `is_likely` says that its header or its words speak of places.
    `fixed` has the stations that the list fixes, which takes effect once they have a place.
    """

    header: str
    words: dict[str, str]
    is_likely: bool
    fixed: frozenset[str | None]

    def guesses(self, project: Project) -> dict[str, str | None]:
        """Return, for each word, the row whose name has the same words in any order, or None."""
        rows = {frozenset(plain_words(row.name).split()): row.name for row in rows_of(project)}
        return {
            word: rows.get(frozenset(plain_words(word).split())) for word in self.words.values()
        }


def row_columns(project: Project, read: OpenedFiles | None) -> list[RowColumn]:
    """Return the unused columns of the files that hold few different words, likeliest first."""
    if read is None:
        return []
    known = {key(name): name for name in project.station_names}
    columns = []
    for table in read.reading.tables:
        if table.kind == TableKind.STATIONS:
            stations = [known.get(key(name)) for name in table.names("station", Diagnostics())]
            fixed = frozenset(
                name for at, name in enumerate(stations) if is_fixed(table, at, Diagnostics())
            )
            candidates = (_row_column(table, column, stations, fixed) for column in table.unused)
            columns += [column for column in candidates if column]
    return sorted(columns, key=lambda column: not column.is_likely)


def _row_column(
    table: Table, column: Column, stations: list[str | None], fixed: frozenset[str | None]
) -> RowColumn | None:
    """Return the column with its word for each station, or None if it cannot name rows.

    `stations` has the project's name for each line of the table, or None. Unless its header speaks
    of a place, a column must hold text, and repeat a word.
    """
    spellings: dict[str, str] = {}
    words = {}
    for station, word in zip(stations, table.names(column, Diagnostics()), strict=True):
        if station and word and word not in DASHES:
            words[station] = spellings.setdefault(key(word), word)
    is_headed = bool(_PLACE_WORDS.search(plain_words(column.label)))
    most_words = min(MOST_WORDS, len(words) if is_headed else len(words) - 1)
    if not (column.is_text or is_headed) or not 0 < len(spellings) <= most_words:
        return None
    is_likely = is_headed or any(
        _PLACE_WORDS.search(plain_words(word)) for word in spellings.values()
    )
    return RowColumn(table.name_of(column), words, is_likely, fixed)


def likely_arrangement(columns: Sequence[RowColumn]) -> Arrangement:
    """Return the arrangement with an island if a likely column speaks of one, and else walls."""
    words = (word for column in columns if column.is_likely for word in column.words.values())
    has_island = any("island" in word.casefold() for word in words)
    return Arrangement.ISLAND if has_island else Arrangement.WALLS


def with_row_column(project: Project, column: RowColumn, rows: dict[str, str]) -> Project:
    """Return the project with each station in the row that `rows` gives for its word.

    The warnings that the column is unused, and that fixed stations have no place, are dropped.
    """
    project = with_rows_from(project, column.words, rows)
    stations = []
    outdated = [(Topic.UNUSED_ROW_COLUMN, column.header)]
    for station in project.stations:
        is_now_fixed = station.fixed or (station.name in column.fixed and bool(station.current))
        stations.append(replace(station, fixed=is_now_fixed))
        if is_now_fixed:
            outdated.append((Topic.FIXED_WITHOUT_PLACE, station.name))
    warnings = (
        warning
        for warning in project.warnings
        if not any(Notice.of(warning).is_about(topic, name) for topic, name in outdated)
    )
    return replace(project, stations=tuple(stations), warnings=tuple(warnings))
