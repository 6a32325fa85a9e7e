"""From paths to bytes, and from bytes to grids. A file's kind is told by its content."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from qapcore import limits
from qapcore.errors import InputError
from qapcore.reading.files.benchmark_files import BENCHMARKS
from qapcore.reading.files.grid import Grid, Source
from qapcore.reading.files.ods import read_ods
from qapcore.reading.files.package import Package
from qapcore.reading.files.text import read_text
from qapcore.reading.files.xls import read_xls
from qapcore.reading.files.xlsx import read_xlsx
from qapcore.reading.findings import Findings

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
TEXT_TABLES = (".csv", ".tsv")
_OLE = b"\xd0\xcf\x11\xe0"


def check_size(name: str, size: int) -> None:
    if size > limits.FILE_MB * limits.MB:
        raise InputError(f"{name}: the file is {size / limits.MB:,.1f} MB; the limit is {limits.FILE_MB} MB.")


def open_paths(paths: Iterable[str | os.PathLike[str]]) -> list[Source]:
    sources = []
    for path in dict.fromkeys(map(Path, paths)):
        try:
            for file in _files_in(path) if path.is_dir() else [path]:
                check_size(file.name, file.stat().st_size)
                with file.open("rb") as stream:
                    sources.append(Source(file.name, stream.read(limits.FILE_MB * limits.MB + 1)))
        except OSError as error:
            raise InputError(f"{error.filename or path}: cannot be opened ({error.strerror}).") from None
    return sources


def _files_in(folder: Path) -> list[Path]:
    """Its tables, or failing those its benchmark file. Other files, and Office's lock files, are passed over."""
    files = sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith(("~$", ".")))
    for endings in (WORKBOOKS + TEXT_TABLES, *BENCHMARKS):
        if chosen := [file for file in files if file.name.lower().endswith(endings)]:
            return chosen
    raise InputError(f"{folder}: the folder holds no CSV file or workbook.")


def read_grids(source: Source, encoding: str | None, findings: Findings) -> list[Grid]:
    name, data = source
    if not data.strip():
        raise InputError(f"{name}: the file is empty.")
    if data.startswith(_OLE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise _locked(name)
    if not data.startswith((b"PK\x03\x04", _OLE)):
        # Some programs export tab-separated text under the name .xls.
        if name.lower().endswith(WORKBOOKS) and not (name.lower().endswith(".xls") and b"\t" in data[:2000]):
            raise InputError(f"{name}: this is not a workbook, though it is named like one. Save it again from Excel.")
        return [read_text(source, encoding, findings)]
    with _parsing(name):
        grids = read_xls(source) if data.startswith(_OLE) else _read_zipped(source, findings)
    for grid in grids:
        grid.fills = cache(_parsing(name)(grid.fills))
    return grids


@contextmanager
def _parsing(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # The parsers fail in many ways on damaged files, and Rust's panic is no Exception.
        if "encrypted" in str(error).lower():
            raise _locked(name) from None
        raise InputError(f"{name}: the file is damaged or cut short. Save it again from Excel.") from error


def _locked(name: str) -> InputError:
    return InputError(f"{name}: the file is protected by a password. Save a copy without one.")


def _read_zipped(source: Source, findings: Findings) -> list[Grid]:
    package = Package(source)
    if "encrypted-package" in package:
        raise _locked(source.name)
    if "content.xml" not in package:
        return read_xlsx(source, package, findings)
    if b"encryption-data" in package.read("META-INF/manifest.xml"):
        raise _locked(source.name)
    return read_ods(source.name, package)
