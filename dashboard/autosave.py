"""Work kept on the server's disk, in one zip for each tab: the saved workbook, and what the pages were showing.

The folder is named by the hash of a secret that only the browser holds (with sign-in, of the person's key), and the
file by the key in the tab's address.
The files that the work was read from are in a second zip beside it, which is written only when they change.
"""

import hashlib
import io
import json
import logging
import threading
import time
import zipfile
import zlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.reading.files.grid import Source
from qapcore.reading.reader import read_sources
from qapcore.saving.storage import write_whole
from qapcore.saving.writer import workbook_bytes

SECONDS_PER_DAY = 86_400
RETRY_SECONDS = 5.0


class Snapshot(NamedTuple):
    project: Project
    view: dict[str, Any]
    sources: tuple[Source, ...] = ()


class Recent(NamedTuple):
    path: Path
    name: str
    changed: float


_writer = ThreadPoolExecutor(1, thread_name_prefix="qapcore-autosave")
_lock = threading.Lock()
# Work stays here until it is on the disk. None stands for a file that is to be deleted.
_waiting: dict[Path, Snapshot | None] = {}
_to_retry: set[Path] = set()
FAILED: set[Path] = set()
_DAMAGE = (OSError, LookupError, TypeError, ValueError, zipfile.BadZipFile, zlib.error)


def path_for(folder: Path, secret: str, tab: str) -> Path:
    browser, own = (hashlib.sha256(text.encode()).hexdigest()[:40] for text in (secret, secret + tab))
    return folder / browser / f"{own}.zip"


def save_later(path: Path, snapshot: Snapshot | None) -> None:
    """Of several that wait for one path, only the last is written."""
    with _lock:
        _waiting[path] = snapshot
    _writer.submit(_write, path)


def flush() -> None:
    _writer.submit(lambda: None).result()


def _write(path: Path) -> None:
    if path not in _waiting:
        return
    snapshot = _waiting[path]
    try:
        if snapshot is None:
            path.unlink(missing_ok=True)
            _files_beside(path).unlink(missing_ok=True)
        else:
            path.parent.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            path.parent.mkdir(mode=0o700, exist_ok=True)
            check = _check_of(snapshot.sources)
            write_whole(path, _packed(snapshot, check))
            _keep_files(_files_beside(path), snapshot.sources, check)
    except Exception as error:
        if path not in FAILED:
            logging.getLogger(__name__).exception("Autosave failed")
        FAILED.add(path)
        # A disk may recover. Any other fault would only come again.
        if isinstance(error, OSError):
            _retry_later(path)
            return
    else:
        FAILED.discard(path)
    with _lock:
        if _waiting[path] is snapshot:
            del _waiting[path]


def _retry_later(path: Path) -> None:
    def retry() -> None:
        _to_retry.discard(path)
        with suppress(RuntimeError):  # The server is ending.
            _writer.submit(_write, path)

    if path not in _to_retry:
        _to_retry.add(path)
        timer = threading.Timer(RETRY_SECONDS, retry)
        timer.daemon = True
        timer.start()


def _files_beside(path: Path) -> Path:
    return path.with_suffix(".files")


def _check_of(sources: Sequence[Source]) -> str:
    """Ties the two zips together, since a failure may come between writing the one and the other."""
    return hashlib.sha256(repr([(name, len(data), zlib.crc32(data)) for name, data in sources]).encode()).hexdigest()


def _keep_files(path: Path, sources: Sequence[Source], check: str) -> None:
    if not sources:
        path.unlink(missing_ok=True)
        return
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as kept:
        if kept.comment == check.encode():
            return
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.comment = check.encode()
        archive.writestr("names.json", json.dumps([source.name for source in sources]))
        for number, source in enumerate(sources):
            archive.writestr(str(number), source.data)
    write_whole(path, stream.getvalue())


def _kept_files(path: Path, check: str | None) -> tuple[Source, ...]:
    """None, if they are not those of this work. It opens whole without them."""
    with suppress(*_DAMAGE), zipfile.ZipFile(path) as archive:
        if archive.comment.decode() == check:
            names = json.loads(archive.read("names.json"))
            return tuple(Source(name, archive.read(str(number))) for number, name in enumerate(names))
    return ()


def _packed(snapshot: Snapshot, check: str) -> bytes:
    project, stream = snapshot.project, io.BytesIO()
    view = snapshot.view | {"name": project.name, "warnings": project.warnings, "files": check}
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("project.xlsx", workbook_bytes(project))
        archive.writestr("view.json", json.dumps(view))
    return stream.getvalue()


def load(path: Path) -> Snapshot | None:
    """None if nothing is kept there. Raises InputError if it is damaged."""
    with _lock:
        if path in _waiting:
            return _waiting[path]
    try:
        with zipfile.ZipFile(path) as archive:
            view, data = json.loads(archive.read("view.json")), archive.read("project.xlsx")
        project = read_sources([Source("autosave.xlsx", data)]).checked()
        project = replace(project, name=view["name"], warnings=tuple(view["warnings"]))
        return Snapshot(project, view, _kept_files(_files_beside(path), view.get("files")))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except _DAMAGE as error:
        # The error's own words would show the server's folders.
        logging.getLogger(__name__).warning("%s cannot be opened: %r", path, error)
        why = error.strerror if isinstance(error, OSError) and error.strerror else "its file is damaged"
        raise InputError(f"The work that was kept on the server cannot be opened: {why.lower()}.") from None


def recent_beside(path: Path) -> list[Recent]:
    """The same browser's or person's work in other tabs, the newest first."""
    found = []
    with suppress(OSError):
        for other in set(path.parent.glob("*.zip")) - {path}:
            with suppress(*_DAMAGE), zipfile.ZipFile(other) as archive:
                found.append(Recent(other, str(json.loads(archive.read("view.json"))["name"]), other.stat().st_mtime))
    return sorted(found, key=lambda one: -one.changed)


def expire(folder: Path, days: float) -> None:
    """Only files named as this module names them are deleted, whatever else the folder holds."""
    digest = "[0-9a-f]" * 40
    for path in folder.glob(f"{digest}/{digest}.zip"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > days * SECONDS_PER_DAY:
                _files_beside(path).unlink(missing_ok=True)
                path.unlink()
                path.parent.rmdir()
