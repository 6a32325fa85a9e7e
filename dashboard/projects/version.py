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
from qapcore.views import OpenedFiles
from qapcore.views.space.tracing import DrawingWork

MOST_UNDO_STEPS = 200
# A long log takes much memory, so versions with older uploads than the last few let go of their
# files. They can then no longer be read differently.
MOST_UPLOADS_KEPT = 3
# What Undo calls a change to each field of a project.
_TOPIC_OF_FIELD = {
    "programs": "programs",
    "flows": "flows",
    "stations": "stations",
    "space": "floor",
    "rules": "rules",
    "wishes": "wishes",
    "scenarios": "scenarios",
    "settings": "settings",
    "layouts": "layouts",
}


class AsRead:
    """A project as its files gave it, without the user's edits. An update is compared with it.

    It is made from a project or from the bytes of its workbook. The other form is slow to make, so
    that waits until it is needed.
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
        """The project as the bytes of a saved workbook."""
        if isinstance(self._given, Project):
            return workbook_bytes(self._given)
        return self._given


class CarriedEdits(NamedTuple):
    """The user's edits, before and after they were carried over to a corrected reading.

    Attributes:
        read: The project as the files were read before the correction.
        edited: What the user had made of `read`.
        corrected: The corrected reading, with those edits carried over.
    """

    read: Project
    edited: Project
    corrected: Project


class UsedFiles(NamedTuple):
    """The last upload that went into a project, kept in memory so its reading can be corrected.

    Attributes:
        opening: The files, and how they were read.
        result: The project as this reading gives it.
        before: The project that the upload went into, if it was an update.
        as_read_before: What the files of `before` had said.
        correction: The last correction of the reading, if there was one.
    """

    opening: OpenedFiles
    result: Project
    before: Project | None = None
    as_read_before: AsRead | None = None
    correction: CarriedEdits | None = None


@dataclass(frozen=True, eq=False)
class Version:
    """One state of a project's work: all that Undo brings back.

    Attributes:
        project: The project, or None before one is opened.
        as_read: The project as its files gave it.
        merges: The station that each spelling stands for, in later uploads too.
        held: For each table, the edits that could not be applied yet.
        runs: For each scenario, its last searches.
        scenario: The name of the scenario that was last chosen.
        files: The last upload, as it came. It never reaches the disk.
        drawing: The work on an uploaded drawing. It never reaches the disk either.
    """

    project: Project | None = None
    as_read: AsRead | None = None
    merges: Mapping[str, str] = field(default_factory=dict)
    held: Mapping[str, HeldEdits] = field(default_factory=dict)
    runs: Mapping[str, Runs] = field(default_factory=dict)
    scenario: str = ""
    files: UsedFiles | None = None
    drawing: DrawingWork = field(default_factory=DrawingWork)


class HistoryStep(NamedTuple):
    """A version that Undo or Redo leads to.

    `topic` says what differs there, as in "the rules and layouts".
    """

    version: Version
    topic: str


class History:
    """The present version of a project, with those before it and those that were undone.

    Attributes:
        now: The present version.
        past: The steps that Undo leads to. The last comes next.
        future: The steps that Redo leads to. The last comes next.
    """

    def __init__(self, version: Version) -> None:
        self.now = version
        self.past: list[HistoryStep] = []
        self.future: list[HistoryStep] = []

    def push(self, version: Version) -> None:
        """Go on to a version as a step that can be undone. What was undone is forgotten."""
        step_back = HistoryStep(self.now, _topic_of_change(self.now, version))
        self.past = [*self.past, step_back][-MOST_UNDO_STEPS:]
        self.now = version
        self.future = []
        self._drop_old_uploads()

    def undo(self) -> None:
        """Go back one step, if there is one."""
        self._take_step(source=self.past, target=self.future)

    def redo(self) -> None:
        """Go forward one step that was undone, if there is one."""
        self._take_step(source=self.future, target=self.past)

    def _take_step(self, source: list[HistoryStep], target: list[HistoryStep]) -> None:
        """Go to the last step of `source`, if any, and put the way back at the end of `target`."""
        if source:
            step = source.pop()
            target.append(HistoryStep(self.now, step.topic))
            self.now = step.version

    def _drop_old_uploads(self) -> None:
        """Take the files out of past versions, except for the last MOST_UPLOADS_KEPT readings."""
        # Many versions share one reading, so readings are counted by identity.
        readings_seen: set[int] = set()
        for index, step in reversed(list(enumerate(self.past))):
            if step.version.files:
                readings_seen.add(id(step.version.files.opening))
                if len(readings_seen) > MOST_UPLOADS_KEPT:
                    self.past[index] = HistoryStep(replace(step.version, files=None), step.topic)


def _compared_part(project: Project, name: str) -> object:
    """Return a field of the project. Of the space, return only what Undo calls the floor."""
    if name != "space":
        return getattr(project, name)
    space = project.space
    return space.locations, space.distances, space.floors, space.stairs, space.own_tables


def _topic_of_change(before: Version, after: Version) -> str:
    """Name what differs between two versions, as in "the rules and layouts".

    If nothing with a name of its own differs, the answer is "the tables".
    """
    topics = []
    if before.project and after.project:
        for name, topic in _TOPIC_OF_FIELD.items():
            old = _compared_part(before.project, name)
            new = _compared_part(after.project, name)
            # Versions share their unchanged parts, so identity spares most comparisons.
            if old is not new and old != new:
                topics.append(topic)
    if before.drawing is not after.drawing:
        topics.append("drawing")
    if not topics:
        return "the tables"
    return f"the {listed(dict.fromkeys(topics), quote='')}"
