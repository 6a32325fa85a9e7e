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
from dashboard.projects.archive import ProjectLabel
from dashboard.projects.entry import ProjectEntry
from qapcore.errors import InputError
from qapcore.views import describe_contents

# A project that no tab shows keeps its Undo and its uploads for so long. Then only the autosave is
# left.
IDLE_SECONDS = 3600.0
# Beyond so many of an owner's projects that no tab shows, the least recent leave memory early.
MOST_IDLE_PROJECTS = 3
# An empty folder of this name, in an owner's folder, records that they have turned autosave off.
AUTOSAVE_OFF_MARKER = "off"


class Recent(NamedTuple):
    """One line of the list of recent work.

    Attributes:
        key: The project's key on its shelf.
        label: Its name and contents.
        last_used: When it was last in use, in seconds since the epoch.
        is_searching: Whether it has a job.
    """

    key: str
    label: ProjectLabel
    last_used: float
    is_searching: bool = False


class Shelf:
    """All projects of one owner: in memory if used lately, and on the disk if autosave is on.

    `owner` is a browser's secret or a person's key. `root` is the server's folder of autosaves, or
    None if the server keeps none.
    """

    def __init__(self, owner: str, root: Path | None) -> None:
        self.owner = owner
        self._folder = root / autosave.hashed(owner) if root else None
        self._is_autosave_off = False
        if self._folder is not None:
            with suppress(OSError):
                self._is_autosave_off = (self._folder / AUTOSAVE_OFF_MARKER).exists()
        # The entries that the shelf keeps in memory, by key.
        self._held: dict[str, ProjectEntry] = {}
        # Those, and any released entry that a tab or a job still refers to. There must never be two
        # entries for one key.
        self._in_memory: WeakValueDictionary[str, ProjectEntry] = WeakValueDictionary()
        self._lock = threading.RLock()

    @property
    def is_on_disk(self) -> bool:
        """Whether projects are autosaved: the server allows it, and the owner has it on."""
        return self._folder is not None and not self._is_autosave_off

    def _path(self, key: str) -> Path | None:
        """Return the autosave file for a project's key, or None if autosave is off."""
        if self._folder is None or self._is_autosave_off:
            return None
        return self._folder / f"{key}.zip"

    def new_entry(self) -> ProjectEntry:
        """Make and hold an entry with a random key, which has no project yet."""
        key = secrets.token_hex(autosave.KEY_LENGTH // 2)
        return self.hold(ProjectEntry(key, self._path(key)))

    def hold(self, entry: ProjectEntry) -> ProjectEntry:
        """Keep an entry in memory, mark it as used now, and return it."""
        with self._lock:
            self._held[entry.key] = entry
            self._in_memory[entry.key] = entry
            entry.last_used = time.time()
            _holding.add(self)
        return entry

    def find(self, key: str) -> ProjectEntry | None:
        """Return and hold the entry with this key, from memory or the disk. None if there is none.

        Raises InputError if its file is damaged.
        """
        with self._lock:
            entry = self._in_memory.get(key)
            path = self._path(key)
            if entry is None and path is not None:
                entry = _load_entry(key, path)
            if entry is None:
                return None
            if path is not None:
                autosave.renew(path)
            return self.hold(entry)

    def untouched_entry(self, origin: str) -> ProjectEntry | None:
        """Return an entry to reuse for files that are opened again, or None if there is none.

        Its project came from the files that `origin` identifies, and nobody has changed it or is
        using it. An entry that was only on the disk is returned empty, for the caller to fill.
        """
        for recent in self.recent():
            if recent.label.origin != origin:
                continue
            entry = self._in_memory.get(recent.key)
            if entry is None:
                entry = ProjectEntry(recent.key, self._path(recent.key))
            if not (entry.is_shown or entry.job or entry.pending_upload):
                return self.hold(entry)
        return None

    def recent(self) -> list[Recent]:
        """List all projects, in memory or on the disk, the last used first."""
        by_key = self._recent_on_disk() | self._recent_in_memory()
        return sorted(by_key.values(), key=lambda recent: -recent.last_used)

    def _recent_on_disk(self) -> dict[str, Recent]:
        """Return a line of recent work for each autosave whose label can be read, by key."""
        if self._folder is None or self._is_autosave_off:
            return {}
        by_key = {}
        for path in autosave.list_autosaves(self._folder):
            with suppress(OSError):
                status = path.stat()
                label = archive.read_label(path, status.st_mtime_ns)
                if label is not None:
                    by_key[path.stem] = Recent(path.stem, label, status.st_mtime)
        return by_key

    def _recent_in_memory(self) -> dict[str, Recent]:
        """Return a line of recent work for each held entry that has a project, by key."""
        with self._lock:
            entries = list(self._held.values())
        by_key = {}
        for entry in entries:
            project = entry.now.project
            if project:
                label = ProjectLabel(project.name, describe_contents(project), entry.origin)
                is_searching = entry.job is not None
                by_key[entry.key] = Recent(entry.key, label, entry.last_used, is_searching)
        return by_key

    def delete(self, key: str) -> None:
        """Remove a project from memory and from the disk, and stop its search."""
        with self._lock:
            self._held.pop(key, None)
            entry = self._in_memory.pop(key, None)
            if entry is not None:
                entry.path = None
                entry.is_deleted = True
                entry.stop()
            path = self._path(key)
            if path is not None:
                autosave.delete_later(path)

    def keep_on_disk(self, is_wanted: bool) -> None:
        """Turn the owner's autosave on or off, unless the server keeps no autosaves at all."""
        if self._folder is None:
            return
        with self._lock:
            if is_wanted:
                self._turn_autosave_on(self._folder)
            else:
                self._turn_autosave_off(self._folder)

    def _turn_autosave_on(self, folder: Path) -> None:
        """Save every project that is in memory to the owner's folder, and remove the marker."""
        self._is_autosave_off = False
        for entry in list(self._in_memory.values()):
            entry.path = self._path(entry.key)
            entry.save()
        with suppress(OSError):
            (folder / AUTOSAVE_OFF_MARKER).rmdir()

    def _turn_autosave_off(self, folder: Path) -> None:
        """Move all projects from the owner's folder into memory, and leave the marker there.

        A damaged autosave is deleted too.
        """
        for path in autosave.list_autosaves(folder):
            with suppress(InputError):
                self.find(path.stem)
            autosave.delete_later(path)
        self._is_autosave_off = True
        for entry in list(self._in_memory.values()):
            old_path = entry.path
            entry.path = None
            if old_path is not None:
                autosave.delete_later(old_path)
        with suppress(OSError):
            autosave.make_folder(folder)
            (folder / AUTOSAVE_OFF_MARKER).mkdir()

    def release_idle(self) -> None:
        """Let go of the projects that no tab has shown for a while, and renew those on show."""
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
            idle_projects = 0
            for entry in sorted(idle, key=lambda entry: -entry.last_used):
                if entry.now.project is not None:
                    idle_projects += 1
                is_surplus = idle_projects > MOST_IDLE_PROJECTS
                if _may_release(entry, is_surplus, owner_last_seen):
                    entry.stop()
                    del self._held[entry.key]
            if not self._held:
                _holding.discard(self)


def _load_entry(key: str, path: Path) -> ProjectEntry | None:
    """Make an entry from its autosave, or return None if there is no such file."""
    snapshot = autosave.load(path)
    if snapshot is None:
        return None
    entry = ProjectEntry(key, path, snapshot)
    if snapshot.errors or snapshot.warnings:
        # The entry has the messages now. Saving without them keeps them from being shown twice.
        entry.save()
    return entry


def _may_release(entry: ProjectEntry, is_surplus: bool, owner_last_seen: float) -> bool:
    """Say whether an entry that no tab shows may leave memory.

    `is_surplus` says that it is beyond the owner's MOST_IDLE_PROJECTS. `owner_last_seen` is when
    they last used any entry, in seconds since the epoch.
    """
    if entry.now.project and entry.path is None:
        # Memory is its only copy, so it stays for as long as its owner is here.
        return time.time() - owner_last_seen > IDLE_SECONDS
    if entry.job or (entry.path and not autosave.is_written(entry.path)):
        return False
    if time.time() - entry.last_used > IDLE_SECONDS:
        return True
    has_unfinished_upload = entry.pending_upload is not None or entry.now.drawing.is_open
    return is_surplus and not has_unfinished_upload


# The shelves by owner. One lives for as long as a tab refers to it, or it is in `_holding`.
_shelves: WeakValueDictionary[str, Shelf] = WeakValueDictionary()
# The shelves that hold an entry.
_holding: set[Shelf] = set()
_lock = threading.Lock()


def shelf_of(owner: str) -> Shelf:
    """Return the one shelf of a browser's secret or a person's key, making it if there is none."""
    with _lock:
        return _shelves.setdefault(owner, Shelf(owner, server.OPTIONS.autosave_folder))


def release_idle_projects() -> None:
    """Free the memory of every owner's projects that nobody is using."""
    for shelf in list(_holding):
        shelf.release_idle()
