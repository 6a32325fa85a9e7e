"""Reading a long text file by columns.

Arrow splits the file and numbers each column's values, so no cell becomes a Python object. Only the
*head*, the file's first rows, is read into a grid, to find the table in it.
"""

import codecs
import csv
import io
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from qapcore.base import counted, limits
from qapcore.errors import InputError, too_many
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.arrow_texts import ArrowTexts
from qapcore.reading.files.coded import Texts
from qapcore.reading.files.encodings import codec_of, without_byte_order
from qapcore.reading.files.grid import Grid, Source
from qapcore.reading.files.text import (
    SAMPLE_CHARACTERS,
    UNCLOSED_QUOTE,
    detect_separator,
    read_text,
)

HEAD_ROWS = 400
_FEWEST_HEAD_ROWS = 10
# The head and the footer are each looked for in one block, and the file is parsed block by block.
_BLOCK_BYTES = 4 * limits.MB
# A report may end in a few lines such as "(1000 rows affected)".
_MOST_FOOTER_LINES = 5
_MOST_CHARACTERS_QUOTED = 50
_BINARY_CHARACTER_OR_LONE_RETURN = re.compile("[\x00-\x08]|\r(?!\n|$)")
_VALUE_AFTER_EMPTY_ROW = re.compile(rb"\n[ \t;,|]*\r?\n[ \t;,|\r\n]*[^ \t;,|\r\n]")


def read_long_text(source: Source, encoding: str | None, diagnostics: Diagnostics) -> Grid:
    """Return a grid of a long text file's first rows, with the whole file in its `body`.

    An `encoding` of None is detected. A file with odd characters or very few rows is read whole,
    by rows, instead. Raise an InputError if there are more rows than a log may have.
    """
    codec = codec_of(source, encoding, diagnostics)
    utf8 = source.data if codec == "utf-8" else _as_utf8(source.data, codec)
    newline_count = _count_newlines(utf8)
    if newline_count > limits.LOG_ROWS + 1:
        raise InputError(
            f"{source.name}: there are more than {limits.LOG_ROWS:,} rows, "
            "which is the limit for a log."
        )
    text = utf8[:_BLOCK_BYTES].decode("utf-8", "replace").removeprefix("\ufeff")
    sample = text[:SAMPLE_CHARACTERS]
    separator, declaration_length = detect_separator(
        sample.replace("\r\n", "\n").replace("\r", "\n")
    )
    rows, first_lines = _split_head(text, separator, skip_first_row=declaration_length > 0)
    head = Grid(
        source.name, None, rows, separator=separator, encoding=encoding or without_byte_order(codec)
    )
    head.body = _LongTextBody(source, encoding, utf8, head, first_lines, newline_count + 1)
    if _BINARY_CHARACTER_OR_LONE_RETURN.search(sample) or len(rows) < _FEWEST_HEAD_ROWS:
        return head.body.as_rows()
    return head


def _split_head(
    text: str, separator: str, skip_first_row: bool
) -> tuple[list[list[str]], list[int]]:
    """Return the text's first rows of trimmed cells, and the line on which each row begins.

    Lines count from 0. The last row that is read is dropped, since it may be cut short.
    """
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows = []
    first_lines = [0]
    for row in islice(reader, HEAD_ROWS):
        rows.append([cell.strip() for cell in row])
        first_lines.append(reader.line_num)
    start = 1 if skip_first_row else 0
    return rows[start:-1], first_lines[start:]


@dataclass(eq=False)
class _LongTextBody:
    """A whole long text file, which can be read by columns or, if it is small enough, by rows.

    `encoding` is the one that the user named, if any.
    `utf8` is the file's content in UTF-8.
    `head` is the grid of the file's first rows.
    `first_lines` holds, for each row of the head, the line of the file on which it begins.
    """

    source: Source
    encoding: str | None
    utf8: bytes
    head: Grid
    first_lines: list[int]
    line_count: int

    @property
    def _can_be_read_by_rows(self) -> bool:
        """Whether the file is within the limits on size and rows for files that are no logs."""
        is_small = len(self.source.data) <= limits.FILE_MB * limits.MB
        return is_small and self.line_count <= limits.ROWS + 1

    def as_rows(self) -> Grid:
        """Read the whole file into a grid. Raise an InputError if only a log may be so large."""
        size = len(self.source.data)
        if size > limits.FILE_MB * limits.MB:
            raise InputError(
                f"{self.source.name}: the file is {size / limits.MB:,.1f} MB; "
                f"the limit is {limits.FILE_MB} MB. "
                "Only a log that is the file's one table may be larger."
            )
        return read_text(self.source, self.encoding, Diagnostics())

    def columns(self, first_row: int, diagnostics: Diagnostics) -> list[Texts] | None:
        """Return the columns from this row of the head to the end of the file.

        Return None if anything is irregular and the file can be read by rows, which is more
        careful. In a larger file, joined lines and a footer are noted in `diagnostics`, and an
        uneven row raises an InputError. So do too many cells, in any file.
        """
        name = self.source.name
        width = len(self.head.rows[first_row])
        if self.line_count * width > limits.LOG_CELLS:
            raise too_many(name, limits.LOG_CELLS, "cells")
        first_line = self.first_lines[first_row]
        start = self._offset_of_line(first_line)
        end, footer = self._find_end(width)
        try:
            table = self._parse(start, end, width)
        except pa.ArrowInvalid:
            if self._can_be_read_by_rows:
                return None
            raise self._uneven_table_error(start, end, width, first_row) from None

        columns: list[Texts] = [ArrowTexts(column) for column in table.columns]
        # A quoted cell may join lines, but so does a quotation mark that is never closed.
        parsed_lines = self.line_count - first_line - self.utf8.count(b"\n", end)
        joined_lines = parsed_lines - table.num_rows
        if self._can_be_read_by_rows:
            if joined_lines or footer or not self._agrees_with_rows(columns, first_row, start):
                return None
            return columns
        if joined_lines:
            lines = counted(joined_lines, "line")
            diagnostics.warn(name, f"quotation marks join {lines} to the rows above them.")
        if footer:
            diagnostics.skip(name, f'its last lines, from "{footer[:_MOST_CHARACTERS_QUOTED]}"')
        return columns

    def _offset_of_line(self, line: int) -> int:
        """Return the byte offset at which a line begins. Lines count from 0."""
        offset = 0
        for _ in range(line):
            offset = self.utf8.index(b"\n", offset) + 1
        return offset

    def _find_end(self, width: int) -> tuple[int, str]:
        """Return the byte offset at which the table ends, and the footer's first line or "".

        Empty lines and a footer may follow the table. A footer's lines have no quotation marks,
        and fewer than half the separators of a row with `width` cells.
        """
        separator = str(self.head.separator).encode()
        tail = self.utf8[-_BLOCK_BYTES:]
        lines = tail.split(b"\n")
        footer_lines: list[bytes] = []
        while len(lines) > 1 and len(footer_lines) < _MOST_FOOTER_LINES:
            line = lines[-1]
            if line.strip(separator + b" \r\x1a"):
                if line.count(separator) >= (width - 1) / 2 or b'"' in line:
                    break
                footer_lines.insert(0, line)
            lines.pop()
        end = len(self.utf8) - len(tail) + len(b"\n".join(lines))
        if not footer_lines:
            return end, ""
        return end, footer_lines[0].decode("utf-8", "replace").strip()

    def _parse(
        self, start: int, end: int, width: int, on_uneven_row: Callable[[Any], str] | None = None
    ) -> Any:
        """Parse the bytes from `start` to `end` into an Arrow table of `width` columns of strings.

        Arrow calls `on_uneven_row` for a row of another width. It then reads on one thread, since
        only so does it number the rows. Faulty text raises ArrowInvalid.
        """
        names = [str(column) for column in range(width)]
        has_quotes = self.utf8.find(b'"', start, end) >= 0
        return arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(self.utf8).slice(start, end - start)),
            arrow_csv.ReadOptions(
                column_names=names, block_size=_BLOCK_BYTES, use_threads=on_uneven_row is None
            ),
            arrow_csv.ParseOptions(
                delimiter=self.head.separator,
                newlines_in_values=has_quotes,
                ignore_empty_lines=False,
                invalid_row_handler=on_uneven_row,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )

    def _agrees_with_rows(self, columns: list[Texts], first_row: int, start: int) -> bool:
        """Say whether the columns begin as the head does, and no gap follows the offset `start`.

        Arrow keeps quotation marks that follow a space, and knows nothing of a second table after
        a gap. Reading by rows would then give another result.
        """
        if _VALUE_AFTER_EMPTY_ROW.search(self.utf8[start:]):
            return False
        head_rows = self.head.rows[first_row:]
        first_values = [column[: len(head_rows)] for column in columns]
        return [list(row) for row in zip(*first_values, strict=True)] == head_rows

    def _uneven_table_error(self, start: int, end: int, width: int, first_row: int) -> InputError:
        """Parse the table again, and return an error that names its first uneven row.

        If no row is uneven, the error blames an unclosed quotation mark.
        """
        faults = []

        def note_fault(row: Any) -> str:
            faults.append(
                f", row {first_row + row.number}: "
                f"this row has {row.actual_columns} cells, and others have {width}"
            )
            return "error"

        with suppress(pa.ArrowInvalid):
            self._parse(start, end, width, note_fault)
        fault = faults[0] if faults else f": {UNCLOSED_QUOTE}"
        return InputError(f"{self.source.name}{fault}. A log this large must be one even table.")


def _count_newlines(data: bytes) -> int:
    """Count the line feeds in the data, several times as fast as `bytes.count` does."""
    array = np.frombuffer(data, np.uint8)
    return sum(
        int(np.count_nonzero(array[start : start + limits.MB] == ord("\n")))
        for start in range(0, len(array), limits.MB)
    )


def _as_utf8(data: bytes, codec: str) -> bytes:
    """Convert text from this codec to UTF-8, a block at a time."""
    decoder = codecs.getincrementaldecoder(codec)()
    utf8 = io.BytesIO()
    for start in range(0, len(data), _BLOCK_BYTES):
        utf8.write(decoder.decode(data[start : start + _BLOCK_BYTES]).encode())
    return utf8.getvalue()
