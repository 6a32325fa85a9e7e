"""One state of a project's work, and the history by which changes are undone."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from dashboard.grid import HeldEdits
from qapcore.analysis import Runs
from qapcore.base import listed
from qapcore.project import Project
from qapcore.reading.files.grid import Source
from qapcore.reading.reader import read_sources
from qapcore.saving.writer import workbook_bytes
from qapcore.views import Opening
from qapcore.views.space.tracing import DrawingWork

MOST_STEPS = 200
# A long log takes much memory, so older versions let go of their files. They can then no longer be read differently.
MOST_UPLOADS_KEPT = 3
# What Undo calls a change to each field of a project.
_TOPICS = {
    "programs": "programs",
    "flows": "flows",
    "stations": "stations",
    "locations": "floor",
    "distances": "floor",
    "floors": "floor",
    "rows": "floor",
    "stairs": "floor",
    "rules": "rules",
    "wishes": "wishes",
    "scenarios": "scenarios",
    "settings": "settings",
    "layouts": "layouts",
}


class AsRead:
    """A project as its files gave it, without the user's edits. An update is compared with it.

    It is made from a project or from its workbook. The other form is slow to make, so that waits until it is needed.
    """

    def __init__(self, given: Project | bytes) -> None:
        self._given = given

    @cached_property
    def project(self) -> Project | None:
        """The project, or None if its workbook is damaged."""
        if isinstance(self._given, Project):
            return self._given
        return read_sources([Source("as-read.xlsx", self._given)]).project

    @cached_property
    def workbook(self) -> bytes:
        return workbook_bytes(self._given) if isinstance(self._given, Project) else self._given


class Correction(NamedTuple):
    """The user had made `edited` from `read`. Carrying those edits over to a corrected reading gave `corrected`."""

    read: Project
    edited: Project
    corrected: Project


class UsedFiles(NamedTuple):
    """The last upload that went into a project. It stays in memory, so that its reading can be corrected.

    `result` is the project as this reading gives it. If the upload was an update, `before` is the project that it went
    into, and `as_read_before` is what that project's files had said.
    """

    opening: Opening
    result: Project
    before: Project | None = None
    as_read_before: AsRead | None = None
    correction: Correction | None = None


@dataclass(frozen=True, eq=False)
class Version:
    """All that Undo brings back. `files` and `drawing` hold uploads as they came, and never reach the disk.

    `merges` gives the station that a spelling stands for, in later uploads too. `held` has the edits to each table that
    could not be applied yet. `runs` has each scenario's last searches. `scenario` is the one that was last chosen.
    """

    project: Project | None = None
    as_read: AsRead | None = None
    merges: Mapping[str, str] = field(default_factory=dict)
    held: Mapping[str, HeldEdits] = field(default_factory=dict)
    runs: Mapping[str, Runs] = field(default_factory=dict)
    scenario: str = ""
    files: UsedFiles | None = None
    drawing: DrawingWork = field(default_factory=DrawingWork)


class Step(NamedTuple):
    """A version that Undo or Redo leads to. `topic` says what differs there, as in "the rules and layouts"."""

    version: Version
    topic: str


class History:
    """The present version of a project, with those before it and those that were undone."""

    def __init__(self, version: Version) -> None:
        self.now = version
        self.past: list[Step] = []
        self.future: list[Step] = []

    def push(self, version: Version) -> None:
        """Go on to a version as a step that can be undone."""
        self.past = [*self.past[1 - MOST_STEPS :], Step(self.now, _topic(self.now, version))]
        self.now, self.future = version, []
        self._drop_old_files()

    def undo(self) -> None:
        self._move(self.past, self.future)

    def redo(self) -> None:
        self._move(self.future, self.past)

    def _move(self, source: list[Step], target: list[Step]) -> None:
        if source:
            version, topic = source.pop()
            target.append(Step(self.now, topic))
            self.now = version

    def _drop_old_files(self) -> None:
        readings: set[int] = set()
        for index, (version, topic) in reversed(list(enumerate(self.past))):
            if version.files:
                readings.add(id(version.files.opening))
                if len(readings) > MOST_UPLOADS_KEPT:
                    self.past[index] = Step(replace(version, files=None), topic)


def _topic(before: Version, after: Version) -> str:
    topics = []
    if before.project and after.project:
        for name, topic in _TOPICS.items():
            old, new = getattr(before.project, name), getattr(after.project, name)
            if old is not new and old != new:
                topics.append(topic)
    if before.drawing is not after.drawing:
        topics.append("drawing")
    return f"the {listed(dict.fromkeys(topics or ['tables']), quote='')}"
