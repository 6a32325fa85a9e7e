"""A browser's tab, and the project as that tab sees it. Nothing here draws, or needs Streamlit."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeVar

from dashboard.grid import EditedGrid, HeldEdits
from dashboard.jobs import Job
from dashboard.projects.entry import ProjectEntry
from dashboard.projects.shelf import Shelf
from qapcore.analysis import Case, RunRecord, Runs, case
from qapcore.changes.losses import losses, lost_rules_and_scenarios
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.views import OpenedFiles

Value = TypeVar("Value")
NOT_FOUND = (
    "The project in this address is not kept here. "
    "It was deleted, has expired, or is someone else's."
)


class Proposal(NamedTuple):
    """An action that waits for the user's consent, because something would be lost by it.

    Attributes:
        before: The project as it was when the action was proposed.
        losses: Sentences that say what would be lost.
        action: What to call if the user agrees.
    """

    before: Project
    losses: list[str]
    action: Callable[[], None]


class PendingDownload(NamedTuple):
    """A file on its way to the browser. The `token` keeps it from being saved twice."""

    token: str
    name: str
    media_type: str
    data: bytes


class PendingMark(NamedTuple):
    """A mark on a drawn floor that waits for the user's consent, as it overlaps a location.

    Attributes:
        before: The project without the mark.
        after: The project with the mark.
        question: What the user is asked.
        floor_index: The floor on which the mark was made.
    """

    before: Project
    after: Project
    question: str
    floor_index: int


@dataclass
class Scratch:
    """What pages remember from one run to the next. It is dropped when a scenario is chosen.

    Attributes:
        presented_project: The project for which the Present page last started its searches.
        tightened_fingerprint: The fingerprint of the problem whose bound was last to be tightened.
        pending_mark: A mark in the floor's editor that waits for consent.
        hall_tool: The tool that the user chose in a hall's editor, or None before any choice.
        new_location_cells: The cells that are marked for a scenario's new location, as "C4:E6".
        regrets: The regrets that were worked out, by a key for the problem, layout and spread.
        picked_station: The index of the station that is selected under Drag and drop.
        picked_among: The names of the stations and locations for which that selection holds.
        refusals: Why the last change by hand was refused, until that has been shown.
        drag_query: The canvas's last question about a drag, until it has been answered.
        needs_full_rerun: Whether an action on the canvas needs the whole page to be drawn again.
    """

    presented_project: Project | None = None
    tightened_fingerprint: str | None = None
    pending_mark: PendingMark | None = None
    hall_tool: str | None = None
    new_location_cells: str | None = None
    regrets: dict[str, Any] = field(default_factory=dict)
    picked_station: int | None = None
    picked_among: object = None
    refusals: tuple[str, ...] = ()
    drag_query: dict[str, Any] | None = None
    needs_full_rerun: bool = False


class _CachedValue(NamedTuple):
    """A value, with the project and the other inputs from which it was computed."""

    project: Project | None
    inputs: tuple[Any, ...]
    value: Any


class Tab:
    """One browser tab. It shows one entry of its owner's shelf at a time.

    Attributes:
        work: The workspace for the entry that is shown.
        is_connected: A function that says whether the browser still has the tab open.
        upload_count: How many uploads were taken. It gives each uploader a fresh key.
        address: The project's key that the tab's address was last seen to hold, or None at first.
        wanted_download: The key of the button whose file is to be made.
        file: The download that is on its way to the browser.
    """

    def __init__(self, shelf: Shelf, is_connected: Callable[[], bool]) -> None:
        self.shelf = shelf
        self.is_connected = is_connected
        self.upload_count = 0
        self.address: str | None = None
        self.wanted_download: str | None = None
        self.file: PendingDownload | None = None
        self.show(shelf.new_entry())

    def shows(self, entry: ProjectEntry) -> bool:
        """Say whether the tab is connected, and has this entry open."""
        return self.work.entry is entry and self.is_connected()

    def show(self, entry: ProjectEntry) -> None:
        """Turn to another entry, in a new workspace. The one that was shown stays on the shelf."""
        self.work = Workspace(self, self.shelf.hold(entry))
        entry.viewers.add(self)
        self.shelf.release_idle()

    def open(self, key: str) -> None:
        """Turn to the project with this key, or show an error if that is not possible."""
        if key == self.work.key:
            return
        with self.work.trying():
            entry = self.shelf.find(key)
            if entry is None:
                raise InputError(NOT_FOUND)
            self.show(entry)


class Workspace:
    """A project as one tab sees it: what pages read and change.

    Attributes:
        entry: The project with its history, which all tabs share. The rest is this tab's alone.
        scratch: What pages remember for the chosen scenario.
        grids: The tables that are being edited.
        proposal: An action that waits for the user's consent.
        news: Sentences on what an update has just changed, until they have been shown.
    """

    def __init__(self, tab: Tab, entry: ProjectEntry) -> None:
        self.tab = tab
        self.entry = entry
        self.scratch = Scratch()
        self.grids: dict[str, EditedGrid] = {}
        self.proposal: Proposal | None = None
        self.news: list[str] = []
        self._scenario = entry.now.scenario
        self._cache: dict[str, _CachedValue] = {}

    @property
    def key(self) -> str:
        """The project's key. In a widget's key, it keeps the values of different projects apart."""
        return self.entry.key

    @property
    def project(self) -> Project | None:
        """The project without any scenario's changes, or None before one is opened."""
        return self.entry.now.project

    @property
    def data(self) -> Project:
        """The same as `project`, for a page that has made sure that there is one."""
        assert self.project
        return self.project

    @property
    def scenario(self) -> str:
        """The chosen scenario's name.

        It is "" for the project itself, and also if another tab has removed the scenario.
        """
        project = self.project
        if project and any(scenario.name == self._scenario for scenario in project.scenarios):
            return self._scenario
        return ""

    @property
    def title(self) -> str:
        """The title that the user gave the presentation, or "" if there is none."""
        return self.data.settings.presentation_title or ""

    @property
    def runs(self) -> Mapping[str, Runs]:
        """The runs of each scenario's last search, by the scenario's name."""
        return self.entry.now.runs

    @property
    def job(self) -> Job | None:
        """The project's background job, if one is running or is not yet collected."""
        return self.entry.job

    @property
    def opened(self) -> OpenedFiles | None:
        """The last upload that went into the project, for as long as it is in memory."""
        files = self.entry.now.files
        return files.opening if files else None

    @property
    def case(self) -> Case:
        """The chosen scenario, built. Raises InputError if it cannot be built."""
        return self.remember("case", lambda: case(self.data, self.scenario))

    @property
    def records(self) -> list[RunRecord]:
        """The runs of the chosen scenario's last search. Empty if the data have changed since."""
        runs = self.runs.get(self.scenario)
        if runs and runs.are_for(self.case.problem):
            return runs.records
        return []

    @property
    def records_of_today(self) -> list[RunRecord]:
        """The runs of the last search for the project itself, even if they are stale.

        A report takes them only if they ended at its layout's cost.
        """
        return self.runs[""].records if "" in self.runs else []

    def remember(self, name: str, make: Callable[[], Value], *inputs: Any) -> Value:
        """Return `make()`, cached under `name` until the project, scenario or `inputs` change.

        The project is compared by identity, and the inputs by equality.
        """
        project = self.project
        all_inputs = (self.scenario, *inputs)
        cached = self._cache.get(name)
        if cached is None or cached.project is not project or cached.inputs != all_inputs:
            cached = _CachedValue(project, all_inputs, make())
            self._cache[name] = cached
        return cached.value

    def trying(self) -> AbstractContextManager[None]:
        """Catch an InputError in a `with` block, and keep its messages for the top of the page."""
        return self.entry.trying()

    def add_warnings(self, *warnings: str) -> None:
        """Queue warnings, to be shown once at the top of the page."""
        self.entry.warnings += warnings

    def add_errors(self, *errors: str) -> None:
        """Queue errors, to be shown once at the top of the page."""
        self.entry.errors += errors

    def choose_scenario(self, scenario: str) -> None:
        """Turn to the named scenario, or with "" to the project itself, and clear `scratch`.

        The choice is autosaved, but is no step for Undo.
        """
        self._scenario = scenario
        self.scratch = Scratch()
        if scenario != self.entry.now.scenario:
            self.entry.amend(scenario=scenario)

    def change(self, project: Project, **version_fields: Any) -> None:
        """Replace the project, and any other fields of its `Version`, as one step for Undo.

        An equal project without other fields makes no step.
        """
        if project != self.project or version_fields:
            self.entry.change(project=project, **version_fields)

    def propose(self, project: Project, losses: list[str], **version_fields: Any) -> None:
        """Call `change` at once if there are no `losses`, and otherwise once the user agrees."""
        if losses:
            action = partial(self.change, project, **version_fields)
            self.proposal = Proposal(self.data, losses, action)
        else:
            self.change(project, **version_fields)

    def answer_proposal(self, is_accepted: bool) -> None:
        """Carry out or drop the proposal. One that was made for an earlier project lapses."""
        proposal = self.proposal
        self.proposal = None
        if is_accepted and proposal and proposal.before is self.project:
            proposal.action()

    def edit_table(self, grid: EditedGrid, changes: Mapping[str, Any]) -> None:
        """Apply the valid edits in a grid, and hold the faulty ones with the project.

        `changes` is the state of Streamlit's data editor. If the edits would lose something, such
        as a rule, they become a proposal.
        """
        outcome = grid.take(self.data, changes)
        if outcome is None:
            return
        held = self._held_edits_without(grid.sheet)
        if outcome.held:
            held[grid.sheet] = outcome.held
        self.add_errors(*outcome.refusals)
        if outcome.project == self.project and held == self.entry.now.held:
            return
        if grid.sheet == "Stations":
            # In this table, a place that is cleared is what the user asked for, and so no loss.
            lost = lost_rules_and_scenarios(self.data, outcome.project)
        else:
            lost = losses(self.data, outcome.project)
        self.propose(outcome.project, lost, held=held)
        if self.proposal:
            # Until the user agrees, the table must show the project as it is.
            self.grids = {name: other for name, other in self.grids.items() if other is not grid}

    def discard_held_edits(self, sheet: str) -> None:
        """Drop the edits to this table that could not be applied, as a step for Undo."""
        self.entry.change(held=self._held_edits_without(sheet))

    def _held_edits_without(self, sheet: str) -> dict[str, HeldEdits]:
        """Return the held edits of all tables but this one, by the table's name."""
        return {name: edits for name, edits in self.entry.now.held.items() if name != sheet}

    def undo(self) -> None:
        """Undo the last change, and turn to the scenario that was chosen then."""
        self.entry.undo()
        self._scenario = self.entry.now.scenario

    def redo(self) -> None:
        """Redo the change that was last undone, and turn to the scenario that was chosen then."""
        self.entry.redo()
        self._scenario = self.entry.now.scenario
