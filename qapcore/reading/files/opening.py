"""From paths to bytes, and from bytes to grids. A file's kind is told by its content."""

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
from qapcore.reading.drawings.kinds import check_drawing_size
from qapcore.reading.files.benchmark_files import BENCHMARKS
from qapcore.reading.files.grid import Grid, Source, plain_name
from qapcore.reading.files.text import read_text
from qapcore.reading.files.web_page import read_web_archive, read_web_page
from qapcore.reading.files.workbooks.ods import read_ods
from qapcore.reading.files.workbooks.package import Package
from qapcore.reading.files.workbooks.xls import read_xls
from qapcore.reading.files.workbooks.xlsx import read_xlsx
from qapcore.reading.files.workbooks.xml_workbook import NAMESPACE, read_xml_workbook
from qapcore.reading.files.xes import looks_like_xes, read_xes
from qapcore.reading.findings import Findings
from qapcore.saving.format import PLAN_MARK

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
TEXT_TABLES = (".csv", ".tsv")
LOGS = (".xes", ".xes.gz", ".csv.gz", ".tsv.gz")
DRAWINGS = (".dxf", ".dwg")
WEB_PAGES = (".html", ".htm", ".mhtml", ".mht")
ENDINGS = (*WORKBOOKS, *TEXT_TABLES, *LOGS, *DRAWINGS, *WEB_PAGES, *BENCHMARKS, ".txt", ".xml")
# From this size on, reading by columns saves more than loading Arrow costs.
LONG_TEXT = 2 * limits.MB
_HEAD = 65_536
_GZIP = b"\x1f\x8b"
_OLE = b"\xd0\xcf\x11\xe0"


def check_size(name: str, size: int, may_be_log: bool = False) -> None:
    """Of logs, only those in text can be read by columns."""
    if name.lower().endswith(DRAWINGS):
        return check_drawing_size(name, size)
    is_text = may_be_log and not name.lower().endswith(WORKBOOKS + WEB_PAGES + BENCHMARKS)
    if size > (limit := limits.LOG_MB if is_text else limits.FILE_MB) * limits.MB:
        raise InputError(
            f"{name}: the file is {size / limits.MB:,.1f} MB; the limit is {limit} MB."
        )


def files_at(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """List the files that are read for these paths, of which any may be a folder."""
    files = []
    for path in dict.fromkeys(map(Path, paths)):
        with _opening(path):
            files += _files_in(path) if path.is_dir() else [path]
    return files


def open_paths(paths: Iterable[str | os.PathLike[str]]) -> list[Source]:
    sources = []
    for file in files_at(paths):
        with _opening(file):
            check_size(file.name, file.stat().st_size, may_be_log=True)
            with file.open("rb") as stream:
                most = file.stat().st_size if file.is_file() else limits.LOG_MB * limits.MB
                sources.append(Source(file.name, stream.read(most + 1)))
    return sources


@contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{error.filename or path}: cannot be opened ({error.strerror})."
        ) from None


def _files_in(folder: Path) -> list[Path]:
    """Its tables and drawings, or failing those its benchmark file. Others, and lock files, are passed over."""
    files = sorted(
        file
        for file in folder.iterdir()
        if file.is_file() and not file.name.startswith(("~$", "."))
    )
    tables = [file for file in files if file.name.lower().endswith(WORKBOOKS + TEXT_TABLES)]
    for ending in LOGS:
        # A log is often kept in two forms, and must count once.
        stems = {Path(plain_name(file.name)).stem.lower() for file in tables}
        logs = (file for file in files if file.name.lower().endswith(ending))
        tables += [file for file in logs if file.name.lower().removesuffix(ending) not in stems]
    dxf, dwg = ([file for file in files if file.suffix.lower() == ending] for ending in DRAWINGS)
    drawings = [file for file in dxf if not _is_our_plan(file)] or dwg
    benchmarks = (
        [file for file in files if file.suffix.lower() == ending] for ending in BENCHMARKS
    )
    for chosen in (tables and tables + drawings, *benchmarks, drawings):
        if chosen:
            return sorted(chosen)
    raise InputError(f"{folder}: the folder holds no CSV file or workbook.")


def _is_our_plan(file: Path) -> bool:
    """A plan that was written beside its drawing is no second floor."""
    with file.open("rb") as stream:
        return PLAN_MARK.encode() in stream.read(_HEAD)


def unpacked(source: Source) -> Source:
    """A gzipped file's content, under the name that the user knows it by. Any other file is as it was."""
    if not source.data.startswith(_GZIP):
        return source
    content = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(source.data)) as stream:
            while piece := stream.read(limits.MB):
                content.write(piece)
                if content.tell() > limits.LOG_MB * limits.MB:
                    size = f"more than {limits.LOG_MB} MB, which is the limit"
                    raise InputError(f"{source.name}: unpacked, it is {size}.")
    except (OSError, EOFError, zlib.error):
        raise InputError(
            f"{source.name}: the file is damaged or cut short, and cannot be unpacked."
        ) from None
    return Source(source.name, content.getvalue())


def read_grids(source: Source, encoding: str | None, findings: Findings) -> list[Grid]:
    name, data = source = unpacked(source)
    if not data or data.isspace():
        raise InputError(f"{name}: the file is empty.")
    lower_name = plain_name(name).lower()
    # What tells a file's kind is ASCII, between whose letters UTF-16 has zeros.
    head = data[:_HEAD].decode("ascii", "ignore").replace("\0", "")
    if looks_like_xes(lower_name, head):
        return [read_xes(source, findings)]
    if read := _workbook_reader(source, lower_name, head, encoding, findings):
        # Unpacking allows the size of a log, which these are not.
        check_size(name, len(data))
        with _parsing(name):
            grids = read()
        for grid in grids:
            grid.fills = cache(_parsing(name)(grid.fills))
        return grids
    # Some programs export separated text under the name .xls.
    is_text = not re.match(r"\s*(?:<\?xml|%PDF)", head)
    separated = lower_name.endswith(".xls") and is_text and re.search(r"[\t;,|]", head[:2000])
    if lower_name.endswith(WORKBOOKS) and not separated:
        raise InputError(
            f"{name}: this is not a workbook, though it is named like one. Save it again from Excel."
        )
    if len(data) < LONG_TEXT:
        return [read_text(source, encoding, findings)]
    from qapcore.reading.files.long_text import read_long_text

    return [read_long_text(source, encoding, findings)]


def _workbook_reader(
    source: Source, lower_name: str, head: str, encoding: str | None, findings: Findings
) -> Callable[[], list[Grid]] | None:
    if source.data.startswith(_OLE):
        if "EncryptedPackage".encode("utf-16-le") in source.data:
            raise _locked(source.name)
        return partial(read_xls, source)
    if source.data.startswith(b"PK\x03\x04"):
        return partial(_read_zipped, source, findings)
    if re.match(r"(?i)\s*(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,20}mime-version:", head):
        return partial(read_web_archive, source, encoding, findings)
    if (
        head.lstrip().startswith("<")
        and NAMESPACE in head
        and re.search(r"<(?:\w+:)?Workbook\s", head)
    ):
        return partial(read_xml_workbook, source)
    begins_as_page = re.match(r"(?i)\s*<(?:!doctype html|html|table)[\s>]", head)
    holds_table = lower_name.endswith(WORKBOOKS) and re.search(r"(?i)<(?:html|table|tr)[\s>]", head)
    if begins_as_page or holds_table or lower_name.endswith(WEB_PAGES):
        return partial(read_web_page, source, encoding, findings)
    return None


@contextmanager
def _parsing(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except (
        BaseException
    ) as error:  # The parsers fail in many ways on damaged files, and Rust's panic is no Exception.
        if "encrypted" in str(error).lower():
            raise _locked(name) from None
        raise InputError(
            f"{name}: the file is damaged or cut short. Save it again from Excel."
        ) from error


def _locked(name: str) -> InputError:
    return InputError(f"{name}: the file is protected by a password. Save a copy without one.")


def _read_zipped(source: Source, findings: Findings) -> list[Grid]:
    package = Package(source)
    if "encrypted-package" in package:
        raise _locked(source.name)
    if "content.xml" not in package:
        return read_xlsx(source.name, package, findings)
    if b"encryption-data" in package.read("META-INF/manifest.xml"):
        raise _locked(source.name)
    return read_ods(source.name, package)
