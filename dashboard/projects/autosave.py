"""Writing, finding and deleting autosaves. One thread does all the writing, so that no page waits for the disk.

Each owner has a folder that is named by the hash of their secret. Each project is a zip that is named by its key.
"""

import hashlib
import logging
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from dashboard.projects import archive
from dashboard.projects.archive import RAW_UPLOADS_SUFFIX, Snapshot
from qapcore.errors import InputError
from qapcore.saving.storage import remove_drafts, write_whole

SECONDS_PER_DAY = 86_400
RETRY_SECONDS = 5.0
KEY_LENGTH = 40
OWNER_ONLY = 0o700
# Only what is named so is ever deleted, whatever else the folder holds.
_KEY_PATTERN = "[0-9a-f]" * KEY_LENGTH

_writer = ThreadPoolExecutor(1, thread_name_prefix="qapcore-autosave")
_lock = threading.Lock()
# Work stays here until it is on the disk. None stands for a file that is to be deleted.
_waiting: dict[Path, Snapshot | None] = {}
_to_retry: set[Path] = set()
FAILED: set[Path] = set()


def hashed(text: str) -> str:
    """Give the name that stands for a secret on the disk."""
    return hashlib.sha256(text.encode()).hexdigest()[:KEY_LENGTH]


def make_folder(folder: Path) -> None:
    """Make an owner's folder and the one above it, both readable by the server's user only."""
    folder.parent.mkdir(mode=OWNER_ONLY, parents=True, exist_ok=True)
    folder.mkdir(mode=OWNER_ONLY, exist_ok=True)


def save_later(path: Path, snapshot: Snapshot | None) -> None:
    """Write the snapshot, or with None delete the file. Of several that wait for one path, only the last counts."""
    with _lock:
        _waiting[path] = snapshot
    _writer.submit(_write, path)


def flush() -> None:
    """Wait until all that was asked for so far has been tried."""
    _writer.submit(lambda: None).result()


def is_written(path: Path) -> bool:
    return path not in _waiting and path not in FAILED


def _write(path: Path) -> None:
    if path not in _waiting:
        return
    snapshot = _waiting[path]
    try:
        if snapshot is None:
            path.unlink(missing_ok=True)
        else:
            make_folder(path.parent)
            write_whole(path, archive.packed(snapshot))
        path.with_suffix(RAW_UPLOADS_SUFFIX).unlink(missing_ok=True)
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


def load(path: Path) -> Snapshot | None:
    """Read what is kept at the path, or is about to be. Raises InputError if it is damaged."""
    with _lock:
        if path in _waiting:
            return _waiting[path]
    return archive.unpacked(path)


def kept_in(folder: Path) -> list[Path]:
    """List an owner's autosaves, without those that are about to be deleted."""
    with suppress(OSError):
        return [
            path
            for path in folder.glob(f"{_KEY_PATTERN}.zip")
            if _waiting.get(path, True) is not None
        ]
    return []


def renew(path: Path) -> None:
    """Count the project as used now, so that it does not expire."""
    with suppress(OSError):
        os.utime(path)


def expire(root: Path, days: float) -> None:
    """Delete the projects that nobody has used for so many days."""
    for path in list(root.glob(f"{_KEY_PATTERN}/{_KEY_PATTERN}.zip")):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > days * SECONDS_PER_DAY:
                path.with_suffix(RAW_UPLOADS_SUFFIX).unlink(missing_ok=True)
                path.unlink()
                path.parent.rmdir()


def remove_leftovers(root: Path) -> None:
    """Delete the drafts that a crash left, and the copies of uploads that format 2 kept."""
    for folder in list(root.glob(_KEY_PATTERN)):
        _writer.submit(remove_drafts, folder, older_than_seconds=0).result()
    for raw in list(root.glob(f"{_KEY_PATTERN}/{_KEY_PATTERN}{RAW_UPLOADS_SUFFIX}")):
        _writer.submit(_upgrade, raw).result()


def _upgrade(raw: Path) -> None:
    """Write the project beside these uploads in today's format, with its date, and delete the uploads in any case."""
    path = raw.with_suffix(".zip")
    with suppress(OSError, InputError):
        try:
            if raw.exists() and (snapshot := archive.unpacked(path)):
                before = path.stat()
                write_whole(path, archive.packed(snapshot))
                os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
        finally:
            raw.unlink(missing_ok=True)
