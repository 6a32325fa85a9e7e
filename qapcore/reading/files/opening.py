"""From paths to bytes, and from bytes to grids. A file's format is told by its content."""

import gzip
import io
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.drawings.kinds import check_drawing_size
from qapcore.reading.files.benchmark_files import BENCHMARK_ENDINGS
from qapcore.reading.files.grid import Grid, Source, without_gzip_ending
from qapcore.reading.files.text import read_text
from qapcore.reading.files.web_page import read_web_archive, read_web_page
from qapcore.reading.files.workbooks.containers import (
    read_zipped_workbook,
    refuse_encrypted_ole,
    reporting_damage,
)
from qapcore.reading.files.workbooks.xls import read_xls
from qapcore.reading.files.workbooks.xml_workbook import looks_like_xml_workbook, read_xml_workbook
from qapcore.reading.files.xes import looks_like_xes, read_xes
from qapcore.saving.format import PLAN_MARK

# The endings of file names, by what the files hold.
WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
_TEXT_TABLE_ENDINGS = (".csv", ".tsv")
_LOG_ENDINGS = (".xes", ".xes.gz", ".csv.gz", ".tsv.gz")
_DRAWING_ENDINGS = (".dxf", ".dwg")
_WEB_PAGE_ENDINGS = (".html", ".htm", ".mhtml", ".mht")
ENDINGS = (
    *WORKBOOK_ENDINGS,
    *_TEXT_TABLE_ENDINGS,
    *_LOG_ENDINGS,
    *_DRAWING_ENDINGS,
    *_WEB_PAGE_ENDINGS,
    *BENCHMARK_ENDINGS,
    ".txt",
    ".xml",
)
# From this size on, reading by columns saves more time than loading Arrow costs.
LONG_TEXT_BYTES = 2 * limits.MB
# A file's format is told from this many bytes at its start, its head.
_HEAD_BYTES = 65_536
_CHARACTERS_SEARCHED_FOR_SEPARATOR = 2000
_GZIP_SIGNATURE = b"\x1f\x8b"
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ZIP_SIGNATURE = b"PK\x03\x04"
# A MIME-Version header, after up to 20 other headers of an email.
_MIME_HEADERS = re.compile(r"(?i)\s*(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,20}mime-version:")


def check_file_size(name: str, size: int, may_be_log: bool = False) -> None:
    """Raise an InputError if a file of this name may not have so many bytes.

    With `may_be_log`, a text file has the higher limit of logs, since it can be read by columns.
    Workbooks, web pages and benchmark files never have it, and drawings have a separate limit.
    """
    lower_name = name.lower()
    if lower_name.endswith(_DRAWING_ENDINGS):
        check_drawing_size(name, size)
        return
    may_be_text = not lower_name.endswith(WORKBOOK_ENDINGS + _WEB_PAGE_ENDINGS + BENCHMARK_ENDINGS)
    limit_mb = limits.LOG_MB if may_be_log and may_be_text else limits.FILE_MB
    if size > limit_mb * limits.MB:
        raise InputError(
            f"{name}: the file is {size / limits.MB:,.1f} MB; the limit is {limit_mb} MB."
        )


def files_at(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """List the files that are read for these paths, of which any may be a folder."""
    files = []
    for path in dict.fromkeys(map(Path, paths)):
        with _reporting_os_errors(path):
            files += _files_in(path) if path.is_dir() else [path]
    return files


def open_paths(paths: Iterable[str | os.PathLike[str]]) -> list[Source]:
    """Read the bytes of the files at these paths, of which any may be a folder.

    Raise an InputError if a file cannot be opened, or is too large.
    """
    sources = []
    for file in files_at(paths):
        with _reporting_os_errors(file):
            size = file.stat().st_size
            check_file_size(file.name, size, may_be_log=True)
            # A pipe has no size. One byte past the limit is enough to refuse it later.
            most_bytes = size if file.is_file() else limits.LOG_MB * limits.MB
            with file.open("rb") as stream:
                sources.append(Source(file.name, stream.read(most_bytes + 1)))
    return sources


@contextmanager
def _reporting_os_errors(path: Path) -> Iterator[None]:
    """Turn an OSError within the block into an InputError that names the file."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{error.filename or path}: cannot be opened ({error.strerror})."
        ) from None


def _files_in(folder: Path) -> list[Path]:
    """List the files that are read from a folder, sorted. Raise an InputError if there are none.

    They are its tables and drawings. If it has no table, they are its benchmark files of one
    ending, or else its drawings. Hidden files and lock files are passed over.
    """
    files = sorted(
        file
        for file in folder.iterdir()
        if file.is_file() and not file.name.startswith(("~$", "."))
    )
    tables = _tables_among(files)
    drawings = [file for file in _with_suffix(files, ".dxf") if not _is_exported_plan(file)]
    if not drawings:
        drawings = _with_suffix(files, ".dwg")
    if tables:
        return sorted(tables + drawings)
    for ending in BENCHMARK_ENDINGS:
        benchmarks = _with_suffix(files, ending)
        if benchmarks:
            return benchmarks
    if drawings:
        return drawings
    raise InputError(f"{folder}: the folder holds no CSV file or workbook.")


def _tables_among(files: list[Path]) -> list[Path]:
    """Choose the workbooks, text tables and logs.

    A log is often kept in two forms, such as log.csv and log.xes.gz, and must count once. So a log
    is left out if a file with the same stem has been chosen.
    """
    tables = [
        file for file in files if file.name.lower().endswith(WORKBOOK_ENDINGS + _TEXT_TABLE_ENDINGS)
    ]
    for ending in _LOG_ENDINGS:
        stems = {Path(without_gzip_ending(file.name)).stem.lower() for file in tables}
        for file in files:
            lower_name = file.name.lower()
            if lower_name.endswith(ending) and lower_name.removesuffix(ending) not in stems:
                tables.append(file)
    return tables


def _with_suffix(files: list[Path], suffix: str) -> list[Path]:
    """Choose the files whose last suffix, in lower case, is this one."""
    return [file for file in files if file.suffix.lower() == suffix]


def _is_exported_plan(file: Path) -> bool:
    """Say whether this program wrote a DXF file. A plan beside its drawing is no second floor."""
    with file.open("rb") as stream:
        return PLAN_MARK.encode() in stream.read(_HEAD_BYTES)


def read_grids(source: Source, encoding: str | None, diagnostics: Diagnostics) -> list[Grid]:
    """Read a file of any format for tables, perhaps gzipped, into a grid for each of its sheets.

    An `encoding` of None is detected, where the format needs one. Of a long text file, the grid
    holds only the first rows. Raise an InputError if the file cannot be read.
    """
    source = _gunzipped(source)
    if not source.data or source.data.isspace():
        raise InputError(f"{source.name}: the file is empty.")
    lower_name = without_gzip_ending(source.name).lower()
    # What tells a file's format is ASCII, between whose letters UTF-16 has zeros.
    head = source.data[:_HEAD_BYTES].decode("ascii", "ignore").replace("\0", "")
    if looks_like_xes(lower_name, head):
        return [read_xes(source, diagnostics)]
    read_workbook = _choose_workbook_reader(source, lower_name, head, encoding, diagnostics)
    if read_workbook is not None:
        return _read_guarded(source, read_workbook)

    if lower_name.endswith(WORKBOOK_ENDINGS) and not _is_text_named_xls(lower_name, head):
        raise InputError(
            f"{source.name}: this is not a workbook, though it is named like one. "
            "Save it again from Excel."
        )
    if len(source.data) < LONG_TEXT_BYTES:
        return [read_text(source, encoding, diagnostics)]
    from qapcore.reading.files.long_text import read_long_text

    return [read_long_text(source, encoding, diagnostics)]


def _gunzipped(source: Source) -> Source:
    """Return a gzipped file's content under the same name, and any other file as it is.

    Raise an InputError if the content is damaged, or larger than a log may be.
    """
    if not source.data.startswith(_GZIP_SIGNATURE):
        return source
    content = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(source.data)) as stream:
            while piece := stream.read(limits.MB):
                content.write(piece)
                if content.tell() > limits.LOG_MB * limits.MB:
                    raise InputError(
                        f"{source.name}: unpacked, it is more than {limits.LOG_MB} MB, "
                        "which is the limit."
                    )
    except (OSError, EOFError, zlib.error):
        raise InputError(
            f"{source.name}: the file is damaged or cut short, and cannot be unpacked."
        ) from None
    return Source(source.name, content.getvalue())


def _choose_workbook_reader(
    source: Source, lower_name: str, head: str, encoding: str | None, diagnostics: Diagnostics
) -> Callable[[], list[Grid]] | None:
    """Return the function that reads this workbook or web page, or None for any other file.

    `lower_name` is the file's name in lower case, and `head` the start of its content as ASCII.
    A password on an OLE file raises an InputError at once.
    """
    if source.data.startswith(_OLE_SIGNATURE):
        refuse_encrypted_ole(source)
        return partial(read_xls, source)
    if source.data.startswith(_ZIP_SIGNATURE):
        return partial(read_zipped_workbook, source, diagnostics)
    if _MIME_HEADERS.match(head):
        return partial(read_web_archive, source, encoding, diagnostics)
    if looks_like_xml_workbook(head):
        return partial(read_xml_workbook, source)
    if _looks_like_web_page(lower_name, head):
        return partial(read_web_page, source, encoding, diagnostics)
    return None


def _looks_like_web_page(lower_name: str, head: str) -> bool:
    """Say whether a file is HTML, by its name or by the tag with which its `head` begins.

    In a file that is named like a workbook, the tag of a page or table may stand anywhere.
    """
    if lower_name.endswith(_WEB_PAGE_ENDINGS):
        return True
    if re.match(r"(?i)\s*<(?:!doctype html|html|table)[\s>]", head):
        return True
    return lower_name.endswith(WORKBOOK_ENDINGS) and bool(
        re.search(r"(?i)<(?:html|table|tr)[\s>]", head)
    )


def _is_text_named_xls(lower_name: str, head: str) -> bool:
    """Say whether a file is separated text under the name .xls, as some programs export it."""
    if not lower_name.endswith(".xls") or re.match(r"\s*(?:<\?xml|%PDF)", head):
        return False
    return bool(re.search(r"[\t;,|]", head[:_CHARACTERS_SEARCHED_FOR_SEPARATOR]))


def _read_guarded(source: Source, read_workbook: Callable[[], list[Grid]]) -> list[Grid]:
    """Check a workbook's size and read it, so that any failure is an InputError.

    The grids' fills are read later, on demand. They get the same guard, and are read only once.
    """
    # Unpacking allows the size of a log, which a workbook is not.
    check_file_size(source.name, len(source.data))
    with reporting_damage(source.name):
        grids = read_workbook()
    for grid in grids:
        guard = reporting_damage(source.name)
        grid.fills = cache(guard(grid.fills))
    return grids
