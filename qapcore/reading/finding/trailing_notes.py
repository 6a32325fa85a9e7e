"""Telling a table's last rows from footnotes, and from the title of the table that follows."""

from qapcore.reading.files.grid import BLANK, Grid
from qapcore.reading.tables import MATRICES, TableKind, is_number, roles_of

_TITLE_WORDS = ("distance", "flow", "trips", "setting")
_MOST_ROWS_IN_A_TITLE = 2
_MOST_ROWS_OF_NOTES = 11
# A text that is more than this many rows below a table is a note, whatever it says.
_FARTHEST_VALUE_IN_ROWS = 5
_MOST_WORDS_IN_A_NAME = 4
# In these kinds of table, a row of values may hold nothing but one name.
_KINDS_WITH_LONE_VALUES = (
    TableKind.STEP_ROWS,
    TableKind.PROGRAM_COLUMNS,
    TableKind.CLOSENESS_CHART,
    *MATRICES,
)


class TrailingNotes:
    """Removes rows of lone texts from the end of one table's `lines`, the list of its rows.

    A lone text is the only value that a row has in the table's `columns`, and is no number.
    """

    def __init__(self, grid: Grid, columns: list[int], kind: TableKind) -> None:
        self._grid = grid
        self._span = slice(columns[0], columns[-1] + 1)
        self._is_one_column = len(columns) == 1
        self._kind = kind

    def drop_next_title(self, lines: list[int]) -> None:
        """Remove the last lines, in place, as long as they look like the next table's title.

        In a table with a row for each step, a gap must also set them off from the steps.
        """
        while lines and self._ends_in_title(lines):
            if self._kind == TableKind.STEP_ROWS and self._count_notes(lines) == 0:
                break
            lines.pop()

    def drop_footnotes(self, lines: list[int]) -> None:
        """Remove the last lines, in place, as long as they are footnotes. The first line stays."""
        while len(lines) > 1 and self._ends_in_footnote(lines):
            lines.pop()

    def _ends_in_title(self, lines: list[int]) -> bool:
        """Say whether the last line is a lone text that may be a title.

        It may if it names a topic or is a known header. In a table of several columns, it also may
        if it is one of the few lone texts after a gap.
        """
        text = self._lone_text(lines[-1])
        if not text:
            return False
        if any(word in text.lower() for word in _TITLE_WORDS) or roles_of(text):
            return True
        return not self._is_one_column and 0 < self._count_notes(lines) <= _MOST_ROWS_IN_A_TITLE

    def _ends_in_footnote(self, lines: list[int]) -> bool:
        """Say whether the last line is a footnote: one of the lone texts after a gap.

        Where a lone text can be a value, it must also be far below the table, or read like prose.
        """
        note_count = self._count_notes(lines)
        if note_count == 0:
            return False
        if self._kind not in _KINDS_WITH_LONE_VALUES and not self._is_one_column:
            return True
        if lines[-note_count] - lines[-note_count - 1] > _FARTHEST_VALUE_IN_ROWS:
            return True
        text = self._lone_text(lines[-1])
        is_long = len(text.split()) > _MOST_WORDS_IN_A_NAME
        return is_long or ": " in text or text.startswith(("*", "#"))

    def _count_notes(self, lines: list[int]) -> int:
        """Count the lines after the last gap, if they are few and all lone texts. Else return 0."""
        for count in range(1, min(len(lines) - 1, _MOST_ROWS_OF_NOTES) + 1):
            if not self._lone_text(lines[-count]):
                break
            if lines[-count] > lines[-count - 1] + 1:
                return count
        return 0

    def _lone_text(self, row: int) -> str:
        """Return the row's lone text, or "" if the row holds anything else."""
        values = [cell for cell in self._grid.rows[row][self._span] if cell != BLANK]
        if len(values) == 1 and isinstance(values[0], str) and not is_number(values[0]):
            return values[0]
        return ""
