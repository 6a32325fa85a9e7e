"""Looking into a workbook's container, zip or OLE, and reporting passwords and damage."""

from collections.abc import Iterator
from contextlib import contextmanager

from qapcore.errors import InputError
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import Grid, Source
from qapcore.reading.files.workbooks.ods import read_ods
from qapcore.reading.files.workbooks.package import Package
from qapcore.reading.files.workbooks.xlsx import read_xlsx


def read_zipped_workbook(source: Source, diagnostics: Diagnostics) -> list[Grid]:
    """Read a zip archive as .xlsx or as .ods, by its parts. A password raises an InputError."""
    package = Package(source)
    if "encrypted-package" in package:
        raise _password_error(source.name)
    if "content.xml" not in package:
        return read_xlsx(source.name, package, diagnostics)
    if b"encryption-data" in package.read("META-INF/manifest.xml"):
        raise _password_error(source.name)
    return read_ods(source.name, package)


def refuse_encrypted_ole(source: Source) -> None:
    """Raise an InputError if an OLE file, the container of .xls, holds an encrypted .xlsx."""
    if "EncryptedPackage".encode("utf-16-le") in source.data:
        raise _password_error(source.name)


@contextmanager
def reporting_damage(name: str) -> Iterator[None]:
    """Turn a parser's failure within the block into an InputError about the file `name`.

    The parsers fail in many ways on damaged files, and a panic in Rust is not even an Exception.
    """
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        if "encrypted" in str(error).lower():
            raise _password_error(name) from None
        raise InputError(
            f"{name}: the file is damaged or cut short. Save it again from Excel."
        ) from error


def _password_error(name: str) -> InputError:
    """Return the error for a file that is protected by a password."""
    return InputError(f"{name}: the file is protected by a password. Save a copy without one.")
