"""CSV, TSV and pasted cells: the encoding and the separator are worked out from the content."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.reading.files.encodings import decode
from qapcore.reading.files.grid import Grid, Source
from qapcore.reading.files.sizes import check_rows
from qapcore.reading.findings import Findings
from qapcore.reading.tables import roles_of

UNCLOSED_QUOTE = "a quotation mark is opened, and not closed where it should be"
SEPARATORS = "\t;,|"
csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_MB * limits.MB))


def read_text(source: Source, encoding: str | None, findings: Findings) -> Grid:
    text, encoding = decode(source, encoding, findings)
    if re.search("[\x00-\x08]", text):
        raise InputError(f"{source.name}: this is not a workbook or a text table.")
    text = re.sub("\r\r\n|\r\n?|[\x85\u2028]", "\n", text.removeprefix("\ufeff").rstrip("\x1a"))
    if text.count("\n") > limits.ROWS:
        text = text.rstrip(SEPARATORS + " \n")
        check_rows(source.name, text.count("\n") + 1)
    separator, start = separator_of(text[:200_000])
    text = text[start:]
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = [list(map(str.strip, row)) for row in reader]
    if reader.line_num > len(rows):
        _check_quotes(source.name, text, separator)
    return Grid(source.name, None, rows, separator=separator, encoding=encoding)


def separator_of(text: str) -> tuple[str, int]:
    """And the length of a first line that only states it."""
    if stated := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return stated[1], stated.end()
    return max(SEPARATORS, key=lambda mark: _fit(text, mark)), 0


def _check_quotes(name: str, text: str, separator: str) -> None:
    """A cell may run over several lines, but so does everything after a quotation mark that is never closed."""
    rows = 0
    try:
        for _ in csv.reader(
            io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True
        ):
            rows += 1
    except csv.Error:
        raise InputError(f"{name}, row {rows + 1}: {UNCLOSED_QUOTE}.") from None


def _fit(text: str, separator: str) -> tuple[int, int]:
    """A separator fits if it gives a row of known headers, and then if it splits most lines."""
    rows = list(
        islice(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 200)
    )
    headers = max((sum(bool(roles_of(cell)) for cell in row[:50]) for row in rows[:20]), default=0)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return min(headers, 2) // 2, widths.total() + max(widths.values(), default=0)
