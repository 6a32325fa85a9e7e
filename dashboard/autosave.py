"""Work kept on the server's disk, in one zip for each tab: the saved workbook, and what the pages were showing.

The folder is named by the hash of a secret that only the browser holds, and the file by the key in the tab's address.
"""

import hashlib
import io
import json
import logging
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.reading.files.grid import Source
from qapcore.reading.reader import read_sources
from qapcore.saving.writer import workbook_bytes
from qapcore.storage import write_whole

SECONDS_PER_DAY = 86_400


class Snapshot(NamedTuple):
    project: Project
    view: dict[str, Any]


_writer = ThreadPoolExecutor(1, thread_name_prefix="qapcore-autosave")
_lock = threading.Lock()
# None stands for a file that is to be deleted.
_waiting: dict[Path, Snapshot | None] = {}
FAILED: set[Path] = set()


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
        else:
            path.parent.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            path.parent.mkdir(mode=0o700, exist_ok=True)
            write_whole(path, _packed(snapshot))
        FAILED.discard(path)
    except (OSError, InputError):
        logging.getLogger(__name__).exception("Autosave failed")
        FAILED.add(path)
    with _lock:
        if _waiting[path] is snapshot:
            del _waiting[path]


def _packed(snapshot: Snapshot) -> bytes:
    project, stream = snapshot.project, io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("project.xlsx", workbook_bytes(project))
        archive.writestr("view.json", json.dumps(snapshot.view | {"name": project.name, "warnings": project.warnings}))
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
        return Snapshot(replace(project, name=view["name"], warnings=tuple(view["warnings"])), view)
    except FileNotFoundError:
        return None
    except (OSError, KeyError, ValueError, zipfile.BadZipFile) as error:
        raise InputError(f"The work that was kept for this tab cannot be opened ({error}).") from None


def latest_beside(path: Path) -> Path | None:
    """The same browser's last work in another tab."""
    with suppress(OSError):
        return max(
            (other for other in path.parent.glob("*.zip") if other != path),
            key=lambda other: other.stat().st_mtime,
            default=None,
        )
    return None


def expire(folder: Path, days: float) -> None:
    """Only files named as this module names them are deleted, whatever else the folder holds."""
    digest = "[0-9a-f]" * 40
    for path in folder.glob(f"{digest}/{digest}.zip"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > days * SECONDS_PER_DAY:
                path.unlink()
                path.parent.rmdir()
