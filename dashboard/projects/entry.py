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
from qapcore.views import Opening

# A proof without a limit could take years. This is long enough for one that is left to run overnight.
ABANDONED_HOURS = 24.0
_IN_MEMORY_ONLY = {"files", "drawing"}


class Viewer(Protocol):
    """A browser's tab."""

    def shows(self, entry: "Entry") -> bool:
        """Tell whether the tab is connected, and has this project open."""


class Entry:
    """A project with its history, its search, and any upload that waits for an answer.

    Each change goes through `change`, `amend`, `undo` or `redo`, and is then autosaved to `path`, if there is one.
    `origin` identifies the files of a project that nobody has changed yet. `revision` counts the changes.
    """

    def __init__(self, key: str, path: Path | None, snapshot: Snapshot | None = None) -> None:
        snapshot = snapshot or Snapshot(Version())
        self.key = key
        self.path = path
        self.history = History(snapshot.version)
        self.origin = snapshot.origin
        self.errors = list(snapshot.errors)
        self.warnings = list(snapshot.warnings)
        self.waiting: Opening | None = None
        self.job: Job | None = None
        self.revision = 0
        self.is_deleted = False
        self.last_used = time.time()
        self.viewers: WeakSet[Viewer] = WeakSet()
        self._lock = threading.RLock()

    @property
    def now(self) -> Version:
        return self.history.now

    @property
    def is_shown(self) -> bool:
        return any(viewer.shows(self) for viewer in list(self.viewers))

    def begin(self, version: Version, origin: str) -> None:
        """Start with a project that was just read."""
        with self._changing():
            self.history, self.origin, self.waiting = History(version), origin, None

    def change(self, **parts: Any) -> None:
        """Replace these parts of the version, as a step that can be undone."""
        with self._changing():
            self.history.push(replace(self.now, **parts))
            self.origin = None

    def amend(self, **parts: Any) -> None:
        """Replace these parts without a step of their own. This is for what the user did not ask for as a change."""
        with self._changing(is_saved=not parts.keys() <= _IN_MEMORY_ONLY):
            self.history.now = replace(self.now, **parts)
            if "project" in parts:
                self.origin = None

    def undo(self) -> None:
        with self._changing():
            self.history.undo()

    def redo(self) -> None:
        with self._changing():
            self.history.redo()

    @contextmanager
    def _changing(self, is_saved: bool = True) -> Iterator[None]:
        with self._lock:
            yield
            self.revision += 1
            if is_saved:
                self.save()

    def save(self, with_messages: bool = False) -> None:
        """Autosave the present version. `with_messages` keeps the errors and warnings that no page has shown."""
        if self.path and self.now.project:
            messages = (tuple(self.errors), tuple(self.warnings)) if with_messages else ()
            autosave.save_later(self.path, Snapshot(self.now, self.origin, *messages))

    def forget_messages(self, errors: int, warnings: int) -> None:
        """Drop so many of the first errors and warnings, which a page has shown."""
        with self._lock:
            del self.errors[:errors], self.warnings[:warnings]

    @contextmanager
    def trying(self) -> Iterator[None]:
        """Turn an InputError into messages at the top of the page."""
        try:
            yield
        except InputError as error:
            self.errors += error.messages

    def start(
        self, title: str, work: Callable[..., Any], finish: Callable[[Any], None], **how: Any
    ) -> None:
        """Start a job, unless one is running. The arguments are those of `Job`."""
        with self._lock:
            if self.job is None:
                self.last_used = time.time()
                self.job = Job(title, work, finish, self._tend, **how)

    def collect(self) -> None:
        """Take in what a finished job found."""
        with self._lock:
            if (job := self.job) and job.ended.is_set():
                try:
                    self.errors += job.errors
                    self.warnings += job.warnings
                    if job.value is not None:
                        with self.trying():
                            job.finish(job.value)
                finally:
                    self.job = None

    def _tend(self, job: Job) -> bool:
        """Look after a job whose tabs may have gone, and save what it finds. Returns True if it needs no more care."""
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
        if time.time() - self.last_used > ABANDONED_HOURS * SECONDS_PER_HOUR:
            job.warn(
                f"The search had no time limit, and was stopped {ABANDONED_HOURS:g} hours after its tab had gone."
            )
            job.cancel.set()

    def stop(self) -> None:
        """End the search, if there is one. It keeps its best layout."""
        if job := self.job:
            job.cancel.set()
