"""The projects of one browser or person, and how long each stays in memory."""

import secrets
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

from dashboard import server
from dashboard.projects import archive, autosave
from dashboard.projects.archive import Label
from dashboard.projects.entry import Entry
from qapcore.errors import InputError
from qapcore.views import contents

# A project that no tab shows keeps its Undo and its uploads for so long. Then only the autosave is left.
IDLE_SECONDS = 3600.0
MOST_IDLE_PROJECTS = 3
# An empty folder of this name, in an owner's folder, records that they have turned autosave off.
AUTOSAVE_OFF = "off"


class Recent(NamedTuple):
    """One line of the list of recent work. `last_used` is in seconds since the epoch."""

    key: str
    label: Label
    last_used: float
    is_searching: bool = False


class Shelf:
    """All projects of one owner. Those that were used lately are in memory, and all are on the disk if that is on."""

    def __init__(self, owner: str, root: Path | None) -> None:
        self.owner = owner
        self._folder = root / autosave.hashed(owner) if root else None
        self._is_turned_off = False
        with suppress(OSError):
            self._is_turned_off = bool(self._folder and (self._folder / AUTOSAVE_OFF).exists())
        self._held: dict[str, Entry] = {}
        # A tab or a job may still refer to an entry that is no longer held. There must never be two for one key.
        self._living: WeakValueDictionary[str, Entry] = WeakValueDictionary()
        self._lock = threading.RLock()

    @property
    def is_on_disk(self) -> bool:
        return self._folder is not None and not self._is_turned_off

    def _path(self, key: str) -> Path | None:
        return self._folder / f"{key}.zip" if self._folder and self.is_on_disk else None

    def new_entry(self) -> Entry:
        """Make an entry that has no project yet."""
        key = secrets.token_hex(autosave.KEY_LENGTH // 2)
        return self.hold(Entry(key, self._path(key)))

    def hold(self, entry: Entry) -> Entry:
        """Keep the entry in memory, as one that is in use now."""
        with self._lock:
            self._held[entry.key] = self._living[entry.key] = entry
            entry.last_used = time.time()
            _holding.add(self)
        return entry

    def find(self, key: str) -> Entry | None:
        """Give the entry with this key, from memory or from the disk. Raises InputError if its file is damaged."""
        with self._lock:
            entry, path = self._living.get(key), self._path(key)
            if entry is None and path and (snapshot := autosave.load(path)):
                entry = Entry(key, path, snapshot)
                if snapshot.errors or snapshot.warnings:
                    entry.save()
            if entry and path:
                autosave.renew(path)
            return self.hold(entry) if entry else None

    def untouched_entry(self, origin: str) -> Entry | None:
        """Find a project from the same files that nobody has changed or is looking at, so that it can be used again."""
        for recent in self.recent():
            if recent.label.origin == origin:
                entry = self._living.get(recent.key) or Entry(recent.key, self._path(recent.key))
                if not (entry.is_shown or entry.job or entry.waiting):
                    return self.hold(entry)
        return None

    def recent(self) -> list[Recent]:
        """List all projects, the last used first."""
        found = {}
        for path in autosave.kept_in(self._folder) if self._folder and self.is_on_disk else ():
            with suppress(OSError):
                status = path.stat()
                if label := archive.label_of(path, status.st_mtime_ns):
                    found[path.stem] = Recent(path.stem, label, status.st_mtime)
        with self._lock:
            entries = list(self._held.values())
        for entry in entries:
            if project := entry.now.project:
                label = Label(project.name, contents(project), entry.origin)
                found[entry.key] = Recent(
                    entry.key, label, entry.last_used, is_searching=bool(entry.job)
                )
        return sorted(found.values(), key=lambda recent: -recent.last_used)

    def delete(self, key: str) -> None:
        """Remove a project from memory and from the disk."""
        with self._lock:
            self._held.pop(key, None)
            if entry := self._living.pop(key, None):
                entry.path, entry.is_deleted = None, True
                entry.stop()
            if path := self._path(key):
                autosave.save_later(path, None)

    def keep_on_disk(self, is_wanted: bool) -> None:
        """Turn autosave on or off. Turning it off moves all of the owner's projects from the disk into memory."""
        if self._folder is None:
            return
        with self._lock:
            for path in () if is_wanted else autosave.kept_in(self._folder):
                with suppress(InputError):
                    self.find(path.stem)
                autosave.save_later(path, None)
            self._is_turned_off = not is_wanted
            for entry in list(self._living.values()):
                old_path, entry.path = entry.path, self._path(entry.key)
                if old_path and not is_wanted:
                    autosave.save_later(old_path, None)
                entry.save()
            with suppress(OSError):
                if is_wanted:
                    (self._folder / AUTOSAVE_OFF).rmdir()
                else:
                    autosave.make_folder(self._folder)
                    (self._folder / AUTOSAVE_OFF).mkdir()

    def release_idle(self) -> None:
        """Let go of the projects that no tab has shown for a while, and keep those that are shown from expiring."""
        with self._lock:
            idle = []
            for entry in self._held.values():
                if entry.is_shown:
                    entry.last_used = time.time()
                    if entry.path:
                        autosave.renew(entry.path)
                else:
                    idle.append(entry)
            owner_last_seen = max((entry.last_used for entry in self._held.values()), default=0.0)
            projects_kept = 0
            for entry in sorted(idle, key=lambda entry: -entry.last_used):
                projects_kept += entry.now.project is not None
                if self._may_release(entry, projects_kept > MOST_IDLE_PROJECTS, owner_last_seen):
                    entry.stop()
                    del self._held[entry.key]
            if not self._held:
                _holding.discard(self)

    def _may_release(self, entry: Entry, is_one_too_many: bool, owner_last_seen: float) -> bool:
        if entry.now.project and entry.path is None:
            # Memory is its only copy, so it stays for as long as its owner is here.
            return time.time() - owner_last_seen > IDLE_SECONDS
        if entry.job or (entry.path and not autosave.is_written(entry.path)):
            return False
        has_upload = entry.waiting is not None or entry.now.drawing.is_open
        return time.time() - entry.last_used > IDLE_SECONDS or (is_one_too_many and not has_upload)


# A shelf lives for as long as a tab refers to it, or it holds an entry.
_shelves: WeakValueDictionary[str, Shelf] = WeakValueDictionary()
_holding: set[Shelf] = set()
_lock = threading.Lock()


def shelf_of(owner: str) -> Shelf:
    """Give the shelf of a browser's secret, or of a person's key."""
    with _lock:
        return _shelves.setdefault(owner, Shelf(owner, server.OPTIONS.autosave_folder))


def release_idle_projects() -> None:
    """Free the memory of what nobody is using."""
    for shelf in list(_holding):
        shelf.release_idle()
