"""Writing, finding and deleting autosaves.

One thread does all the writing, so that no page waits for the disk. Each owner has a folder that is
named by the hash of their secret. Each project is a zip in it that is named by the project's key.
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
# The hexadecimal digits in the name of a project's file, and of an owner's folder.
KEY_LENGTH = 40
OWNER_ONLY_MODE = 0o700
# Only what is named so is ever deleted, whatever else the folder holds.
_KEY_GLOB = "[0-9a-f]" * KEY_LENGTH

_writer = ThreadPoolExecutor(1, thread_name_prefix="qapcore-autosave")
_lock = threading.Lock()
# A snapshot stays here until it is on the disk. None stands for a file that is to be deleted.
_pending: dict[Path, Snapshot | None] = {}
_retry_is_scheduled: set[Path] = set()
# The paths whose last write or deletion failed.
FAILED: set[Path] = set()


def hashed(text: str) -> str:
    """Return the name that stands for a secret on the disk."""
    return hashlib.sha256(text.encode()).hexdigest()[:KEY_LENGTH]


def make_folder(folder: Path) -> None:
    """Make an owner's folder and the one above it, both readable by the server's user only."""
    folder.parent.mkdir(mode=OWNER_ONLY_MODE, parents=True, exist_ok=True)
    folder.mkdir(mode=OWNER_ONLY_MODE, exist_ok=True)


def save_later(path: Path, snapshot: Snapshot) -> None:
    """Have a snapshot written in the background, in place of anything pending for that path."""
    _submit(path, snapshot)


def delete_later(path: Path) -> None:
    """Have an autosave deleted in the background, in place of anything pending for that path."""
    _submit(path, None)


def _submit(path: Path, snapshot: Snapshot | None) -> None:
    """Make a snapshot, or with None a deletion, the pending work for a path, and queue it."""
    with _lock:
        _pending[path] = snapshot
    _writer.submit(_write_pending, path)


def flush() -> None:
    """Wait until every write and deletion that was asked for so far has been tried."""
    _writer.submit(lambda: None).result()


def is_written(path: Path) -> bool:
    """Say whether the disk is up to date for a path: nothing is pending, and nothing failed."""
    return path not in _pending and path not in FAILED


def _write_pending(path: Path) -> None:
    """Do the pending write or deletion for a path, if any. This runs on the writer's thread.

    A failure is noted in `FAILED`, and logged unless the last attempt failed too.
    """
    if path not in _pending:
        return
    snapshot = _pending[path]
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
        # A newer snapshot may have come during the write, and that one is still pending.
        if _pending[path] is snapshot:
            del _pending[path]


def _retry_later(path: Path) -> None:
    """Try a path's pending work again after RETRY_SECONDS, unless that is already scheduled."""
    if path in _retry_is_scheduled:
        return

    def retry() -> None:
        _retry_is_scheduled.discard(path)
        with suppress(RuntimeError):  # The server is ending.
            _writer.submit(_write_pending, path)

    _retry_is_scheduled.add(path)
    timer = threading.Timer(RETRY_SECONDS, retry)
    timer.daemon = True
    timer.start()


def load(path: Path) -> Snapshot | None:
    """Return the snapshot that is saved at a path, or is about to be. None if there is none.

    Raises InputError if the file is damaged.
    """
    with _lock:
        if path in _pending:
            return _pending[path]
    return archive.read_snapshot(path)


def list_autosaves(folder: Path) -> list[Path]:
    """List the autosaves in an owner's folder, without those that are about to be deleted."""
    try:
        paths = list(folder.glob(f"{_KEY_GLOB}.zip"))
    except OSError:
        return []
    with _lock:
        to_be_deleted = {path for path, snapshot in _pending.items() if snapshot is None}
    return [path for path in paths if path not in to_be_deleted]


def renew(path: Path) -> None:
    """Mark an autosave as used now, so that it does not expire."""
    with suppress(OSError):
        os.utime(path)


def expire(root: Path, days: float) -> None:
    """Delete every owner's autosaves that nobody has used for so many days."""
    for path in list(root.glob(f"{_KEY_GLOB}/{_KEY_GLOB}.zip")):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > days * SECONDS_PER_DAY:
                path.with_suffix(RAW_UPLOADS_SUFFIX).unlink(missing_ok=True)
                path.unlink()
                path.parent.rmdir()  # This succeeds only if the owner has nothing left.


def remove_leftovers(root: Path) -> None:
    """Delete the drafts that a crash left, and the copies of uploads that format 2 kept."""
    # On the writer's thread, none of this can meet a write that is under way.
    for folder in list(root.glob(_KEY_GLOB)):
        _writer.submit(remove_drafts, folder, older_than_seconds=0).result()
    for uploads_path in list(root.glob(f"{_KEY_GLOB}/{_KEY_GLOB}{RAW_UPLOADS_SUFFIX}")):
        _writer.submit(_upgrade_format_2, uploads_path).result()


def _upgrade_format_2(uploads_path: Path) -> None:
    """Rewrite the autosave beside a zip of uploads in today's format, and delete the uploads.

    The autosave keeps its date. The uploads are deleted even if it cannot be rewritten.
    """
    path = uploads_path.with_suffix(".zip")
    with suppress(OSError, InputError):
        try:
            snapshot = archive.read_snapshot(path) if uploads_path.exists() else None
            if snapshot is not None:
                before = path.stat()
                write_whole(path, archive.packed(snapshot))
                os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
        finally:
            uploads_path.unlink(missing_ok=True)
