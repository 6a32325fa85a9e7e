"""A browser's tab, and the project as that tab sees it. Nothing here draws, or needs Streamlit."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, NamedTuple, TypeVar

from dashboard.grid import EditedGrid
from dashboard.jobs import Job
from dashboard.projects.entry import ProjectEntry
from dashboard.projects.shelf import Shelf
from qapcore.analysis import Case, RunRecord, Runs, case
from qapcore.changes.losses import losses, lost_rules_and_scenarios
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.views import OpenedFiles

Value = TypeVar("Value")
NOT_FOUND = "The project in this address is not kept here. It was deleted, has expired, or is someone else's."


class Proposal(NamedTuple):
    """An action that waits for the user's yes, because it would cost them the `losses`."""

    before: Project
    losses: list[str]
    action: Callable[[], None]


class File(NamedTuple):
    """A download on its way to the browser. The token keeps it from being saved twice."""

    token: str
    name: str
    media_type: str
    data: bytes


class Tab:
    """One browser tab. It shows one entry of its owner's shelf at a time, through `work`.

    `uploads` counts the uploads that were taken, and gives each uploader a fresh key. `address` is the project's key
    that the tab's address was last seen to hold. `wanted_download` is the key of the button whose file is to be made.
    """

    def __init__(self, shelf: Shelf, is_connected: Callable[[], bool]) -> None:
        self.shelf = shelf
        self.is_connected = is_connected
        self.uploads = 0
        self.address: str | None = None
        self.wanted_download: str | None = None
        self.file: File | None = None
        self.show(shelf.new_entry())

    def shows(self, entry: ProjectEntry) -> bool:
        return self.work.entry is entry and self.is_connected()

    def show(self, entry: ProjectEntry) -> None:
        """Turn to another entry. The one that was shown stays on the shelf."""
        self.work = Workspace(self, self.shelf.hold(entry))
        entry.viewers.add(self)
        self.shelf.release_idle()

    def open(self, key: str) -> None:
        """Turn to the project with this key, or say why that is not possible."""
        if key == self.work.key:
            return
        with self.work.trying():
            if (entry := self.shelf.find(key)) is None:
                raise InputError(NOT_FOUND)
            self.show(entry)


class Workspace:
    """What pages read and change. The project is the entry's, and the rest belongs to this tab alone.

    `scratch` holds what a page remembers for the chosen scenario. `grids` are the tables that are being edited. `news`
    says what an update has just changed.
    """

    def __init__(self, tab: Tab, entry: ProjectEntry) -> None:
        self.tab = tab
        self.entry = entry
        self.scratch: dict[str, Any] = {}
        self.grids: dict[str, EditedGrid] = {}
        self.proposal: Proposal | None = None
        self.news: list[str] = []
        self._scenario = entry.now.scenario
        self._remembered: dict[str, tuple[Any, Any, Any]] = {}

    @property
    def key(self) -> str:
        """The project's key. In a widget's key, it keeps the values of different projects apart."""
        return self.entry.key

    @property
    def project(self) -> Project | None:
        return self.entry.now.project

    @property
    def data(self) -> Project:
        """The project, for a page that has made sure that there is one."""
        assert self.project
        return self.project

    @property
    def scenario(self) -> str:
        """The chosen scenario's name. It is "" for the project itself, and if another tab has removed the scenario."""
        names = (scenario.name for scenario in self.project.scenarios) if self.project else ()
        return self._scenario if self._scenario in names else ""

    @property
    def title(self) -> str:
        return self.data.settings.presentation_title or ""

    @property
    def runs(self) -> Mapping[str, Runs]:
        return self.entry.now.runs

    @property
    def job(self) -> Job | None:
        return self.entry.job

    @property
    def opened(self) -> OpenedFiles | None:
        """The last upload that went into the project, for as long as it is in memory."""
        files = self.entry.now.files
        return files.opening if files else None

    @property
    def case(self) -> Case:
        """The chosen scenario, built. Raises InputError if it cannot be."""
        return self.remember("case", lambda: case(self.data, self.scenario))

    @property
    def records(self) -> list[RunRecord]:
        """The last search's runs, unless the data have changed since."""
        runs = self.runs.get(self.scenario)
        return runs.records if runs and runs.are_for(self.case.problem) else []

    @property
    def records_of_today(self) -> list[RunRecord]:
        """A report takes them only if they ended at its layout's cost."""
        return self.runs[""].records if "" in self.runs else []

    def remember(self, name: str, make: Callable[[], Value], *inputs: Any) -> Value:
        """Give `make()`, which is kept until the project, the scenario or the inputs change."""
        project, known, value = self._remembered.get(name, (None, None, None))
        if project is not self.project or known != (self.scenario, *inputs):
            self._remembered[name] = (self.project, (self.scenario, *inputs), value := make())
        return value

    def trying(self) -> AbstractContextManager[None]:
        """Show an InputError at the top of the page, in place of raising it."""
        return self.entry.trying()

    def warn(self, *warnings: str) -> None:
        self.entry.warnings += warnings

    def report(self, *errors: str) -> None:
        self.entry.errors += errors

    def choose(self, scenario: str) -> None:
        self._scenario, self.scratch = scenario, {}
        if scenario != self.entry.now.scenario:
            self.entry.amend(scenario=scenario)

    def change(self, project: Project, **more: Any) -> None:
        """Change the project, and any `more` parts of its version, as one step that can be undone."""
        if project != self.project or more:
            self.entry.change(project=project, **more)

    def propose(self, project: Project, losses: list[str], **more: Any) -> None:
        """Change the project at once if nothing is lost by it. Otherwise the user is asked first."""
        if losses:
            self.proposal = Proposal(self.data, losses, partial(self.change, project, **more))
        else:
            self.change(project, **more)

    def decide(self, is_accepted: bool) -> None:
        """Answer the proposal. One that was made for an earlier state of the project lapses."""
        proposal, self.proposal = self.proposal, None
        if is_accepted and proposal and proposal.before is self.project:
            proposal.action()

    def edit_table(self, grid: EditedGrid, changes: Mapping[str, Any]) -> None:
        """Apply the valid edits in a grid, and hold the others with the project."""
        if (outcome := grid.take(self.data, changes)) is None:
            return
        held = {sheet: edits for sheet, edits in self.entry.now.held.items() if sheet != grid.sheet}
        if outcome.held:
            held[grid.sheet] = outcome.held
        self.report(*outcome.refusals)
        if outcome.project == self.project and held == self.entry.now.held:
            return
        # In the table of stations, a place that is cleared is what the user asked for.
        lost = lost_rules_and_scenarios if grid.sheet == "Stations" else losses
        self.propose(outcome.project, lost(self.data, outcome.project), held=held)
        if self.proposal:
            # Until the user agrees, the table must show the project as it is.
            self.grids = {name: other for name, other in self.grids.items() if other is not grid}

    def discard_held_edits(self, sheet: str) -> None:
        self.entry.change(
            held={name: edits for name, edits in self.entry.now.held.items() if name != sheet}
        )

    def undo(self) -> None:
        self.entry.undo()
        self._scenario = self.entry.now.scenario

    def redo(self) -> None:
        self.entry.redo()
        self._scenario = self.entry.now.scenario
