"""A long text file, by columns. Arrow splits it and numbers each column's values, so no cell becomes an object."""

import codecs
import csv
import io
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from qapcore.base import counted, limits
from qapcore.errors import InputError, too_many
from qapcore.reading.files.arrow_texts import ArrowTexts
from qapcore.reading.files.coded import Texts
from qapcore.reading.files.encodings import codec_of, label_of
from qapcore.reading.files.grid import Grid, Source
from qapcore.reading.files.text import UNCLOSED_QUOTE, read_text, separator_of
from qapcore.reading.findings import Findings

FEWEST_HEAD_ROWS = 10
HEAD_ROWS, HEAD_BYTES = 400, 4 * limits.MB
# A report may end in a few lines such as "(1000 rows affected)".
FOOTER_LINES = 5


@dataclass(eq=False)
class _Body:
    """`starts` holds, for each row of the head, the line of the file on which it begins."""

    source: Source
    encoding: str | None
    utf8: bytes
    head: Grid
    starts: list[int]
    lines: int

    @property
    def fits_as_rows(self) -> bool:
        return len(self.source.data) <= limits.FILE_MB * limits.MB and self.lines <= limits.ROWS + 1

    def as_rows(self) -> Grid:
        if len(self.source.data) > limits.FILE_MB * limits.MB:
            size = f"the file is {len(self.source.data) / limits.MB:,.1f} MB; the limit is {limits.FILE_MB} MB"
            raise InputError(
                f"{self.source.name}: {size}. Only a log that is the file's one table may be larger."
            )
        return read_text(self.source, self.encoding, Findings())

    def columns(self, first_row: int, findings: Findings) -> list[Texts] | None:
        width = len(self.head.rows[first_row])
        if self.lines * width > limits.LOG_CELLS:
            raise too_many(self.source.name, limits.LOG_CELLS, "cells")
        start = 0
        for _ in range(self.starts[first_row]):
            start = self.utf8.index(b"\n", start) + 1
        end, footer = self._end(width)
        try:
            table = self._parsed(start, end, width)
        except pa.ArrowInvalid:
            if self.fits_as_rows:
                return None
            raise self._fault(start, end, width, first_row) from None
        # A quotation mark that is never closed also joins lines, so they are read with more care, or else reported.
        if (
            joined := self.lines
            - self.starts[first_row]
            - self.utf8.count(b"\n", end)
            - table.num_rows
        ):
            if self.fits_as_rows:
                return None
            findings.warn(
                self.source.name,
                f"quotation marks join {counted(joined, 'line')} to the rows above them.",
            )
        columns: list[Texts] = list(map(ArrowTexts, table.columns))
        if self.fits_as_rows and (footer or not self._as_read_by_rows(columns, first_row, start)):
            return None
        if footer:
            findings.skip(self.source.name, f'its last lines, from "{footer[:50]}"')
        return columns

    def _parsed(self, start: int, end: int, width: int, on_fault: Any = None) -> Any:
        names = list(map(str, range(width)))
        quoted = self.utf8.find(b'"', start, end) >= 0
        parsing = {
            "newlines_in_values": quoted,
            "ignore_empty_lines": False,
            "invalid_row_handler": on_fault,
        }
        return arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(self.utf8).slice(start, end - start)),
            arrow_csv.ReadOptions(
                column_names=names, block_size=HEAD_BYTES, use_threads=on_fault is None
            ),
            arrow_csv.ParseOptions(delimiter=self.head.separator, **parsing),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )

    def _end(self, width: int) -> tuple[int, str]:
        """Before empty lines and a footer, and the footer's first line."""
        separator = str(self.head.separator).encode()
        tail = self.utf8[-HEAD_BYTES:]
        lines, footer = tail.split(b"\n"), list[bytes]()
        while lines[1:] and len(footer) < FOOTER_LINES:
            if lines[-1].strip(separator + b" \r\x1a"):
                if 2 * lines[-1].count(separator) >= width - 1 or b'"' in lines[-1]:
                    break
                footer.append(lines[-1])
            lines.pop()
        end = len(self.utf8) - len(tail) + len(b"\n".join(lines))
        return end, footer[-1].decode("utf-8", "replace").strip() if footer else ""

    def _as_read_by_rows(self, columns: list[Texts], first_row: int, start: int) -> bool:
        """Arrow keeps quotation marks that follow a space, and knows nothing of a second table after a gap."""
        head = self.head.rows[first_row:]
        gap = re.search(rb"\n[ \t;,|]*\r?\n[ \t;,|\r\n]*[^ \t;,|\r\n]", self.utf8[start:])
        return (
            not gap
            and [list(row) for row in zip(*(one[: len(head)] for one in columns), strict=True)]
            == head
        )

    def _fault(self, start: int, end: int, width: int, first_row: int) -> InputError:
        """Only a reading on one thread numbers its rows."""
        faulty = []

        def note(row: Any) -> str:
            number = first_row + row.number
            faulty.append(
                f", row {number}: this row has {row.actual_columns} cells, and others have {width}"
            )
            return "error"

        with suppress(pa.ArrowInvalid):
            self._parsed(start, end, width, note)
        fault = faulty[0] if faulty else f": {UNCLOSED_QUOTE}"
        return InputError(f"{self.source.name}{fault}. A log this large must be one even table.")


def read_long_text(source: Source, encoding: str | None, findings: Findings) -> Grid:
    """Its first rows, with the rest in `body`."""
    codec = codec_of(source, encoding, findings)
    utf8 = source.data if codec == "utf-8" else _as_utf8(source.data, codec)
    ends = _count_lines(utf8)
    text = utf8[:HEAD_BYTES].decode("utf-8", "replace").removeprefix("\ufeff")
    if ends > limits.LOG_ROWS + 1:
        raise InputError(
            f"{source.name}: there are more than {limits.LOG_ROWS:,} rows, which is the limit for a log."
        )
    separator, skipped = separator_of(text[:200_000].replace("\r\n", "\n").replace("\r", "\n"))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows, starts = [], [0]
    for row in islice(reader, HEAD_ROWS):
        rows.append([cell.strip() for cell in row])
        starts.append(reader.line_num)
    first = int(bool(skipped))
    head = Grid(
        source.name, None, rows[first:-1], separator=separator, encoding=encoding or label_of(codec)
    )
    head.body = body = _Body(source, encoding, utf8, head, starts[first:], ends + 1)
    is_odd = (
        re.search("[\x00-\x08]|\r(?!\n|$)", text[:200_000]) or len(head.rows) < FEWEST_HEAD_ROWS
    )
    return body.as_rows() if is_odd else head


def _count_lines(data: bytes) -> int:
    """Several times as fast as bytes.count."""
    cells = np.frombuffer(data, np.uint8)
    return sum(
        int(np.count_nonzero(cells[at : at + limits.MB] == ord("\n")))
        for at in range(0, len(cells), limits.MB)
    )


def _as_utf8(data: bytes, codec: str) -> bytes:
    decoder, text = codecs.getincrementaldecoder(codec)(), io.BytesIO()
    for start in range(0, len(data), HEAD_BYTES):
        text.write(decoder.decode(data[start : start + HEAD_BYTES]).encode())
    return text.getvalue()
