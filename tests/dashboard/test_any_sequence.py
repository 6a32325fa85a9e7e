"""Random sequences of what a user does, against a plain model of what they should then have."""

import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings
from hypothesis import strategies as draw
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from dashboard import searches, server, uploads
from dashboard.grid import EditedGrid
from dashboard.projects import autosave, shelf
from dashboard.workspace import Tab
from qapcore.analysis import case
from qapcore.changes.scenarios import with_changes
from qapcore.project import Change, ChangeKind
from qapcore.reading.files.grid import Source
from qapcore.views import open_files, saved_workbook
from tests.dashboard.conftest import restart
from tests.reading.making import read, xlsx

COUNTS = draw.integers(1, 99)
PROGRAMS = ("Legs", "Arms")


class Expected(NamedTuple):
    """`solved_for` are the counts that the last search had."""

    counts: tuple[int, int]
    solved_for: tuple[int, int] | None = None
    scenarios: int = 0
    has_fault: bool = False


def workbook(counts):
    programs = zip(PROGRAMS, counts, ("Bike > Mat", "Bench > Mat"), strict=True)
    sheets = {
        "Programs": [["Program", "Members", "Sequence"], *programs],
        "Stations": [["Station", "Current location"], ["Bike", "A"], ["Mat", "C"], ["Bench", "B"]],
        "Locations": [["Location", "X", "Y"], ["A", 0, 0], ["B", 1, 0], ["C", 2, 0]],
    }
    return Source("gym.xlsx", xlsx(sheets))


SAMPLES = {counts: workbook(counts) for counts in ((1, 2), (3, 4), (5, 6))}


class Dashboard(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.options, self.most_idle = server.OPTIONS, shelf.MOST_IDLE_PROJECTS
        server.OPTIONS = server.ServerOptions(autosave_folder=Path(tempfile.mkdtemp()))
        shelf.MOST_IDLE_PROJECTS = 1
        self.tab = Tab(shelf.shelf_of("owner"), lambda: True)
        # For each project's key: its states up to the present, and those that were undone.
        self.past, self.undone = {}, {}

    def teardown(self):
        restart()
        shutil.rmtree(server.OPTIONS.autosave_folder)
        server.OPTIONS, shelf.MOST_IDLE_PROJECTS = self.options, self.most_idle

    @property
    def work(self):
        return self.tab.work

    @property
    def expected(self):
        return self.past[self.work.key][-1]

    def is_open(self):
        return self.work.project is not None

    def began(self, counts):
        assert self.past.get(self.work.key, [Expected(counts)]) == [Expected(counts)]
        self.past[self.work.key], self.undone[self.work.key] = [Expected(counts)], []

    def changed(self, **parts):
        self.past[self.work.key].append(self.expected._replace(**parts))
        self.undone[self.work.key] = []

    def reopened(self):
        """Undo lives in memory, so it starts afresh for a project that came from the disk."""
        history = self.work.entry.history
        if self.is_open() and not (history.past or history.future):
            self.past[self.work.key], self.undone[self.work.key] = [self.expected], []

    @rule(counts=draw.sampled_from(list(SAMPLES)))
    def open_sample(self, counts):
        uploads.start_project(self.tab, open_files([SAMPLES[counts]]))
        self.began(counts)

    @precondition(lambda self: self.past)
    @rule(data=draw.data())
    def open_recent(self, data):
        self.tab.open(list(self.past)[data.draw(draw.integers(0, len(self.past) - 1))])
        self.reopened()

    @precondition(is_open)
    @rule(
        counts=draw.tuples(COUNTS, COUNTS),
        form=draw.sampled_from(["counts", "workbook", "new"]),
        wait=draw.booleans(),
    )
    def upload(self, counts, form, wait):
        alone = Source("c.csv", "Program,Members\nLegs,{}\nArms,{}".format(*counts).encode())
        uploads.receive(self.work, [alone if form == "counts" else workbook(counts)])
        if wait:
            self.refresh()
        if form == "new":
            uploads.start_project_from_waiting(self.work)
            self.began(counts)
        else:
            uploads.update_project(self.work)
            self.changed(counts=counts)

    @precondition(is_open)
    @rule(count=COUNTS, with_fault=draw.booleans())
    def edit(self, count, with_fault):
        edits = {
            0: {"Members": str(count)},
            1: {"Sequence": "Nowhere" if with_fault else "Bench → Mat"},
        }
        self.work.edit_table(self.grid(), {"edited_rows": edits})
        if (count, with_fault) != (self.expected.counts[0], self.expected.has_fault):
            self.changed(counts=(count, self.expected.counts[1]), has_fault=with_fault)

    @precondition(is_open)
    @rule()
    def add_scenario(self):
        number = self.expected.scenarios + 1
        self.work.change(
            with_changes(
                self.work.data, f"S{number}", [Change(ChangeKind.SCALE_PROGRAM, "Legs", 150)]
            )
        )
        self.changed(scenarios=number)

    @precondition(is_open)
    @rule(refresh=draw.booleans())
    def search(self, refresh):
        searches.optimise(self.work)
        job = self.work.job
        if refresh:
            self.refresh()
        assert job.ended.wait(300)
        self.work.entry.collect()
        self.changed(solved_for=self.expected.counts)

    @precondition(is_open)
    @rule()
    def undo(self):
        self.work.undo()
        if self.past[self.work.key][1:]:
            self.undone[self.work.key].append(self.past[self.work.key].pop())

    @precondition(is_open)
    @rule()
    def redo(self):
        self.work.redo()
        if self.undone[self.work.key]:
            self.past[self.work.key].append(self.undone[self.work.key].pop())

    @precondition(is_open)
    @rule()
    def refresh(self):
        key, self.tab.is_connected = self.work.key, lambda: False
        self.tab = Tab(shelf.shelf_of("owner"), lambda: True)
        self.tab.open(key)

    @precondition(is_open)
    @rule()
    def restart_the_server(self):
        restart()
        self.refresh()
        self.reopened()

    @precondition(is_open)
    @rule()
    def save(self):
        saved = read({"saved.xlsx": saved_workbook(self.work.data, "Save", ".xlsx").make()})
        assert saved == self.work.data
        assert [program.members for program in saved.programs] == list(
            map(float, self.grid().frame["Members"])
        )
        assert case(saved, "").sentences == self.work.case.sentences

    def grid(self):
        return EditedGrid(self.work.data, "Programs", self.work.entry.now.held.get("Programs"))

    def check(self, version, expected):
        project, result = version.project, case(version.project, "").result
        assert tuple(program.members for program in project.programs) == expected.counts
        assert (len(project.scenarios), bool(version.held)) == (
            expected.scenarios,
            expected.has_fault,
        )
        # With Mat in the middle, every trip is one step long.
        is_fresh = expected.solved_for == expected.counts
        assert (result and result.cost) == (sum(expected.counts) if is_fresh else None)

    @invariant()
    def the_page_shows_what_was_done(self):
        assert self.work.entry.errors == []
        if self.is_open():
            self.check(self.work.entry.now, self.expected)

    @invariant()
    def every_project_is_listed_and_on_the_disk(self):
        assert {recent.key for recent in self.tab.shelf.recent()} == self.past.keys()
        autosave.flush()
        for path in server.OPTIONS.autosave_folder.glob("*/*.zip"):
            self.check(autosave.load(path).version, self.past[path.stem][-1])


TestDashboard = pytest.mark.slow(Dashboard.TestCase)
TestDashboard.settings = settings(max_examples=20, stateful_step_count=25)
