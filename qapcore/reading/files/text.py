"""CSV, TSV and pasted cells: the encoding and the separator are worked out from the content."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.encodings import decode
from qapcore.reading.files.grid import Grid, Source
from qapcore.reading.files.sizes import check_rows
from qapcore.reading.tables import roles_of

UNCLOSED_QUOTE = "a quotation mark is opened, and not closed where it should be"
# The separator is worked out from this many characters at the start of a text.
SAMPLE_CHARACTERS = 200_000
# Of separators that fit equally well, the earlier is taken.
_SEPARATORS = "\t;,|"
_SAMPLE_ROWS = 200
_ROWS_SEARCHED_FOR_HEADERS = 20
_COLUMNS_SEARCHED_FOR_HEADERS = 50
_BINARY_CHARACTER = re.compile("[\x00-\x08]")
_OTHER_LINE_END = re.compile("\r\r\n|\r\n?|[\x85\u2028]")
_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"

csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_MB * limits.MB))


def read_text(source: Source, encoding: str | None, diagnostics: Diagnostics) -> Grid:
    """Read separated text into a grid of trimmed strings. An `encoding` of None is detected.

    Raise an InputError if the file is binary, has too many rows, or leaves a quotation mark open.
    """
    text, encoding = decode(source, encoding, diagnostics)
    if _BINARY_CHARACTER.search(text):
        raise InputError(f"{source.name}: this is not a workbook or a text table.")
    text = text.removeprefix(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE)
    text = _OTHER_LINE_END.sub("\n", text)
    if text.count("\n") > limits.ROWS:
        # Empty rows at the end do not count against the limit.
        text = text.rstrip(_SEPARATORS + " \n")
        check_rows(source.name, text.count("\n") + 1)

    separator, declaration_length = detect_separator(text[:SAMPLE_CHARACTERS])
    text = text[declaration_length:]
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = [list(map(str.strip, row)) for row in reader]
    if reader.line_num > len(rows):
        _check_quotes(source.name, text, separator)
    return Grid(source.name, None, rows, separator=separator, encoding=encoding)


def detect_separator(text: str) -> tuple[str, int]:
    """Return the text's separator, and the length of a first line such as "sep=;", or else 0."""
    declaration = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    if declaration:
        return declaration[1], declaration.end()
    return max(_SEPARATORS, key=lambda separator: _score(text, separator)), 0


class _SeparatorScore(NamedTuple):
    """How well a separator fits a text. Scores compare field by field, and higher is better.

    `gives_known_headers` says that one of the first rows has at least two known headers.
    `split_rows` counts the rows that are split. Those of the most common width count twice.
    """

    gives_known_headers: bool
    split_rows: int


def _score(text: str, separator: str) -> _SeparatorScore:
    """Split the text's first rows at a separator, and score the result."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = list(islice(reader, _SAMPLE_ROWS))
    gives_known_headers = any(
        sum(bool(roles_of(cell)) for cell in row[:_COLUMNS_SEARCHED_FOR_HEADERS]) >= 2
        for row in rows[:_ROWS_SEARCHED_FOR_HEADERS]
    )
    rows_by_width = Counter(len(row) for row in rows if len(row) > 1)
    split_rows = rows_by_width.total() + max(rows_by_width.values(), default=0)
    return _SeparatorScore(gives_known_headers, split_rows)


def _check_quotes(name: str, text: str, separator: str) -> None:
    """Raise an InputError that names the row, if a quotation mark is not properly closed.

    A cell may run over several lines, but so does everything after a mark that is never closed.
    """
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    good_rows = 0
    try:
        for _ in reader:
            good_rows += 1
    except csv.Error:
        raise InputError(f"{name}, row {good_rows + 1}: {UNCLOSED_QUOTE}.") from None
