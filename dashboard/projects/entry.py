"""One project on the server. Every tab that shows it, and its search, work on the same entry."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol
from weakref import WeakSet

from dashboard.jobs import Job
from dashboard.projects import autosave
from dashboard.projects.archive import Snapshot
from dashboard.projects.version import History, Version
from qapcore.analysis.worth import SECONDS_PER_HOUR
from qapcore.errors import InputError
from qapcore.views import OpenedFiles

# A search without a limit is stopped so long after its last tab has gone, since a proof could take
# years. This is long enough for one that is left to run overnight.
ABANDONED_HOURS = 24.0
# The fields of a version that are never autosaved.
_IN_MEMORY_ONLY = {"files", "drawing"}


class Viewer(Protocol):
    """A browser's tab, as far as an entry needs to know it."""

    def shows(self, entry: "ProjectEntry") -> bool:
        """Say whether the tab is connected, and has this project open."""


class ProjectEntry:
    """A project with its history, its search, and any upload that waits for an answer.

    Each change goes through `begin`, `change`, `amend`, `undo` or `redo`, and is then autosaved.

    Attributes:
        key: The project's identifier, in the page's address and in the name of its file.
        path: The autosave file, or None if the project is only in memory.
        origin: What identifies the files of a project that nobody has changed yet, or else None.
        errors: The errors that no page has shown yet.
        warnings: The warnings that no page has shown yet.
        pending_upload: An upload that cannot be used until the user answers a question about it.
        job: The search that is running, or has ended and is not yet collected.
        revision: A count of the changes, by which other tabs notice them.
        is_deleted: Whether the project was deleted, so that tabs must leave it.
        last_used: When the project was last in use, in seconds since the epoch.
        viewers: The tabs that have shown the project. Some may have gone on to another.
    """

    def __init__(self, key: str, path: Path | None, snapshot: Snapshot | None = None) -> None:
        if snapshot is None:
            snapshot = Snapshot(Version())
        self.key = key
        self.path = path
        self.history = History(snapshot.version)
        self.origin = snapshot.origin
        self.errors = list(snapshot.errors)
        self.warnings = list(snapshot.warnings)
        self.pending_upload: OpenedFiles | None = None
        self.job: Job | None = None
        self.revision = 0
        self.is_deleted = False
        self.last_used = time.time()
        self.viewers: WeakSet[Viewer] = WeakSet()
        self._lock = threading.RLock()

    @property
    def now(self) -> Version:
        """The present version."""
        return self.history.now

    @property
    def is_shown(self) -> bool:
        """Whether any connected tab has this project open."""
        return any(viewer.shows(self) for viewer in list(self.viewers))

    def begin(self, version: Version, origin: str) -> None:
        """Start a new history with a project that was just read from the files `origin` names."""
        with self._changing():
            self.history = History(version)
            self.origin = origin
            self.pending_upload = None

    def change(self, **fields: Any) -> None:
        """Replace these fields of the present version, as a step that can be undone."""
        with self._changing():
            self.history.push(replace(self.now, **fields))
            self.origin = None

    def amend(self, **fields: Any) -> None:
        """Replace these fields of the present version, without adding a step for Undo.

        This is for what the user did not ask for as a change.
        """
        needs_saving = any(name not in _IN_MEMORY_ONLY for name in fields)
        with self._changing(needs_saving):
            self.history.now = replace(self.now, **fields)
            if "project" in fields:
                self.origin = None

    def undo(self) -> None:
        """Go back to the version before the last change, if there is one."""
        with self._changing():
            self.history.undo()

    def redo(self) -> None:
        """Go forward to the version that was last undone, if there is one."""
        with self._changing():
            self.history.redo()

    @contextmanager
    def _changing(self, needs_saving: bool = True) -> Iterator[None]:
        """Hold the lock around a change, and afterwards count a revision and autosave it."""
        with self._lock:
            yield
            self.revision += 1
            if needs_saving:
                self.save()

    def save(self, with_messages: bool = False) -> None:
        """Autosave the present version, if the entry has a path and a project.

        `with_messages` also keeps the errors and warnings that no page has shown.
        """
        if not (self.path and self.now.project):
            return
        if with_messages:
            snapshot = Snapshot(self.now, self.origin, tuple(self.errors), tuple(self.warnings))
        else:
            snapshot = Snapshot(self.now, self.origin)
        autosave.save_later(self.path, snapshot)

    def forget_messages(self, errors: int, warnings: int) -> None:
        """Drop so many of the first errors and warnings, which a page has shown."""
        with self._lock:
            del self.errors[:errors]
            del self.warnings[:warnings]

    @contextmanager
    def trying(self) -> Iterator[None]:
        """Catch an InputError in the block, and keep its messages for the top of the page."""
        try:
            yield
        except InputError as error:
            self.errors += error.messages

    def start(
        self,
        title: str,
        work: Callable[..., Any],
        finish: Callable[[Any], None],
        **job_options: Any,
    ) -> None:
        """Start a job, unless the entry has one. The arguments are those of `Job`."""
        with self._lock:
            if self.job is None:
                self.last_used = time.time()
                self.job = Job(title, work, finish, self._tend_job, **job_options)

    def collect(self) -> None:
        """If the job has ended, take over its messages, pass its value to `finish`, and drop it."""
        with self._lock:
            job = self.job
            if job is None or not job.ended.is_set():
                return
            try:
                self.errors += job.errors
                self.warnings += job.warnings
                if job.value is not None:
                    with self.trying():
                        job.finish(job.value)
            finally:
                self.job = None

    def _tend_job(self, job: Job) -> bool:
        """Look after a job while no tab shows the project, and say whether the job is gone.

        A job that has ended is collected, so that its result is saved. One without a limit is
        stopped once it has been abandoned. The job calls this a few times a second.
        """
        with self._lock:
            if self.job is not job:
                return True
            if self.is_shown:
                self.last_used = time.time()
            elif job.ended.is_set():
                self.collect()
                if self.errors or self.warnings:
                    self.save(with_messages=True)
            elif not job.cancel.is_set() and job.is_open_ended:
                self._stop_if_abandoned(job)
            return False

    def _stop_if_abandoned(self, job: Job) -> None:
        """Stop a job, with a warning, if nobody has used the project for ABANDONED_HOURS."""
        if time.time() - self.last_used > ABANDONED_HOURS * SECONDS_PER_HOUR:
            job.warn(
                "The search had no time limit, "
                f"and was stopped {ABANDONED_HOURS:g} hours after its tab had gone."
            )
            job.cancel.set()

    def stop(self) -> None:
        """Ask the search to end, if there is one. It keeps its best layout."""
        job = self.job  # Another thread may clear the field at any moment.
        if job is not None:
            job.cancel.set()
