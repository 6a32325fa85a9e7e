"""All that one tab holds. No other module keeps data in Streamlit's session, only the values of its widgets."""

import re
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import streamlit as st

from dashboard import autosave, server, sessions
from dashboard.jobs import Job
from dashboard.sign_in import people
from qapcore.analysis import Case, Record, Runs, case
from qapcore.analysis.worth import SECONDS_PER_HOUR
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.reading.carrying import carried_over
from qapcore.reading.telling import Telling
from qapcore.search import Layout, Point
from qapcore.views import Opening, opening

Value = TypeVar("Value")
COOKIE, TAB_KEY, NOT_KEPT = "qapcore_browser", "work", "not-kept"
_KEY = re.compile(r"[\w-]{22}", re.ASCII)
_UNFIT = (LookupError, TypeError, ValueError, AttributeError)
# Streamlit forgets a lost tab after two minutes. Work that is not autosaved cannot be reached after that.
FORGOTTEN_SECONDS = 150.0
# A proof without a limit could take years. This is long enough for one that is left to run overnight.
ABANDONED_HOURS = 24.0
# By autosave file. A workspace lives for as long as its tab's session or its job does.
_living: "WeakValueDictionary[Path, Workspace]" = WeakValueDictionary()


@dataclass
class Workspace:
    """`scenario` "" is the project itself. `generation` counts the projects opened, and keeps widgets' keys apart."""

    secret: str
    tab: str
    is_open: Callable[[], bool]
    project: Project | None = None
    previous: Project | None = None
    previously_opened: Opening | None = None
    opened: Opening | None = None
    refused: Opening | None = None
    generation: int = 0
    scenario: str = ""
    title: str = ""
    runs: dict[str, Runs] = field(default_factory=dict)
    job: Job | None = None
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    hand_history: list[tuple[Layout, frozenset[str]]] = field(default_factory=list)
    floor_history: list[tuple[Project, Project]] = field(default_factory=list)
    scratch: dict[str, Any] = field(default_factory=dict)
    _remembered: dict[str, tuple[Any, Any, Any]] = field(default_factory=dict)
    _carried: tuple[Project, Project, Project] | None = None
    _saved: tuple[Any, ...] = ()
    _last_seen: float = 0.0
    _collecting: threading.RLock = field(default_factory=threading.RLock)

    @property
    def data(self) -> Project:
        assert self.project
        return self.project

    @property
    def case(self) -> Case:
        """The chosen scenario, built. Raises InputError if it cannot be."""
        return self.remember("case", lambda: case(self.data, self.scenario))

    @property
    def records(self) -> list[Record]:
        """The last search's runs, unless the data have changed since."""
        runs = self.runs.get(self.scenario)
        return runs.records if runs and runs.are_for(self.case.problem) else []

    @property
    def records_of_today(self) -> list[Record]:
        """A report takes them only if they ended at its layout's cost."""
        return self.runs[""].records if "" in self.runs else []

    def remember(self, name: str, make: Callable[[], Value], *inputs: Any) -> Value:
        """`make()`, kept until the project, the scenario or the inputs change."""
        project, known, value = self._remembered.get(name, (None, None, None))
        if project is not self.project or known != (self.scenario, *inputs):
            self._remembered[name] = (self.project, (self.scenario, *inputs), value := make())
        return value

    @contextmanager
    def trying(self) -> Iterator[None]:
        """A fault is shown at the top of the page, and changes nothing."""
        try:
            yield
        except InputError as error:
            self.errors += error.messages

    def open(self, project: Project, source: Opening | None = None) -> None:
        if self.job:
            self.job.cancel.set()
        self.previous, self.previously_opened = self.project, self.opened
        self.project, self.opened, self.refused, self.job = project, source, None, None
        self.generation += 1
        self.scenario, self.title, self.runs, self.floor_history = "", "", {}, []
        self.choose("")
        self._remembered.clear()

    def read(self, attempt: Opening) -> None:
        """Files with errors or questions leave the open project as it is."""
        if (project := attempt.reading.project) is None:
            self.refused = attempt
        elif attempt.continues and self.opened and self.project:
            # Until the user edits again, each correction starts from their last edit, so going back loses nothing.
            if self._carried is None or self._carried[2] is not self.project:
                self._carried = self.opened.reading.checked(), self.project, self.project
            read, edited, _ = self._carried
            view = self.scenario, self.title, self.runs
            self.open(carried := carried_over(read, edited, project, attempt.telling.merges), attempt)
            self._carried = read, edited, carried
            self.scenario, self.title, self.runs = view
        else:
            self.open(project, attempt)

    def tell(self, read: Opening, telling: Telling) -> None:
        """Read the same files again, as the user now says."""
        undone = read.earlier[-1:] == (telling,)
        with st.spinner("Reading", show_time=True):
            attempt = opening(read.sources, telling, continues=read is self.opened or read.continues)
        self.read(attempt._replace(earlier=read.earlier[:-1] if undone else (*read.earlier, read.telling)))
        if self.refused and read is self.opened:
            st.toast("That is not applied yet. See the top of the page.", icon=":material/arrow_upward:")

    def choose(self, scenario: str) -> None:
        self.scenario, self.hand_history, self.scratch = scenario, [], {}

    def start(self, title: str, work: Callable[..., Any], finish: Callable[[Any], None], **how: Any) -> None:
        if self.job is None:
            self._last_seen = time.monotonic()
            with self._collecting:
                self.job = Job(title, work, finish, self._tend, **how)

    def _tend(self, job: Job) -> bool:
        """A job outlives its tab's connection: it runs to its own limit, and what it finds is saved."""
        with self._collecting:
            if self.job is not job:
                return True
            if self.is_open():
                self._last_seen = time.monotonic()
            elif job.ended.is_set():
                self.collect()
                self.save(with_messages=True)
            elif not job.cancel.is_set():
                self._stop_if_left(job, time.monotonic() - self._last_seen)
            return False

    def _stop_if_left(self, job: Job, seconds_away: float) -> None:
        if self.autosave_path is None and seconds_away > FORGOTTEN_SECONDS:
            job.cancel.set()
        elif seconds_away > ABANDONED_HOURS * SECONDS_PER_HOUR and job.is_open_ended:
            job.warn(f"The search had no time limit, and was stopped {ABANDONED_HOURS:g} hours after its tab had gone.")
            job.cancel.set()

    def collect(self) -> None:
        """Take in what a finished job found."""
        with self._collecting:
            if (job := self.job) and job.ended.is_set():
                try:
                    self.errors += job.errors
                    self.warnings += job.warnings
                    if job.value is not None:
                        with self.trying():
                            job.finish(job.value)
                finally:
                    self.job = None

    def copy_for_another_tab(self, is_open: Callable[[], bool]) -> "Workspace":
        own: dict[str, Any] = {"errors": [], "warnings": [], "scratch": {}, "_remembered": {}, "_saved": ()}
        own |= {"hand_history": [*self.hand_history], "floor_history": [*self.floor_history]}
        tab = NOT_KEPT if self.tab == NOT_KEPT else _new_key()
        return replace(self, tab=tab, is_open=is_open, job=None, _collecting=threading.RLock(), **own)

    @property
    def autosave_path(self) -> Path | None:
        folder = server.OPTIONS.autosave_folder
        return autosave.path_for(folder, self.secret, self.tab) if folder and self.tab != NOT_KEPT else None

    def keep_on_server(self, wanted: bool) -> None:
        if path := self.autosave_path:
            autosave.save_later(path, None)
        self.tab, self._saved = _new_key() if wanted else NOT_KEPT, ()

    def save(self, with_messages: bool = False) -> None:
        """`with_messages` keeps the errors and warnings that no page has shown yet."""
        unseen = with_messages and (self.errors or self.warnings)
        now = (self.project, self.runs, self.scenario, self.title)
        changed = list(map(id, now)) != list(map(id, self._saved))
        if self.project and (path := self.autosave_path) and (changed or unseen):
            view: dict[str, Any] = {"scenario": self.scenario, "title": self.title, "runs": self.runs}
            view |= {"telling": asdict(self.opened.telling)} if self.opened else {}
            view |= {"unseen": (*self.errors,), "warnings unseen": (*self.warnings,)} if unseen else {}
            autosave.save_later(path, autosave.Snapshot(self.project, view, self.opened.sources if self.opened else ()))
            self._saved = () if unseen else now

    def restore(self, path: Path) -> None:
        """The work opens whole, even if what the pages were showing is damaged or no longer fits it."""
        with self.trying():
            if snapshot := autosave.load(path):
                view, files = snapshot.view, None
                with suppress(*_UNFIT):
                    files = opening(snapshot.sources, Telling.from_json(view["telling"])) if snapshot.sources else None
                self.open(snapshot.project, files if files and files.reading.project else None)
                self.scenario = next((one.name for one in self.data.scenarios if one.name == view.get("scenario")), "")
                self.title = view.get("title", "")
                self.errors += view.get("unseen", ())
                self.warnings += view.get("warnings unseen", ())
                with suppress(*_UNFIT):
                    self.runs = {name: _runs_from_json(*runs) for name, runs in view["runs"].items()}


def _runs_from_json(fingerprint: Any, budget: Any, current: Any, records: list[Any]) -> Runs:
    known = [Record._make([*head, tuple(Point(*point) for point in trace)]) for *head, trace in records]
    return Runs(fingerprint, budget, current, known)


def _new_key() -> str:
    return secrets.token_urlsafe(16)


def _person() -> str | None:
    """None without sign-in. With it, the script ends here for anyone who is not let in, even in a fragment."""
    if (settings := server.OPTIONS.sign_in) is None:
        return None
    return people.key(st.user.to_dict(), settings) or st.stop()


def _new_workspace(is_open: Callable[[], bool], person: str | None) -> Workspace:
    given = (st.context.cookies.get(COOKIE), st.query_params.get(TAB_KEY))
    secret, tab = (key if isinstance(key, str) and _KEY.fullmatch(key) else _new_key() for key in given)
    work = Workspace(person or secret, NOT_KEPT if given[1] == NOT_KEPT else tab, is_open)
    if (path := work.autosave_path) and server.OPTIONS.autosave_folder:
        holder = _living.get(path)
        if holder and holder.autosave_path == path:
            with holder._collecting:
                # The server may not know yet that the old connection is dead, so a job goes to whoever asks last.
                if holder.job:
                    holder.is_open = is_open
                    return holder
        autosave.expire(server.OPTIONS.autosave_folder, server.OPTIONS.autosave_days)
        work.restore(path)
        # A duplicated tab goes on with a copy, and a damaged file is left for whoever can mend it.
        if (holder and holder.is_open()) or (work.errors and work.project is None):
            work.tab = _new_key()
    if work.project is None and server.OPTIONS.sources:
        work.read(opening(server.OPTIONS.sources, server.OPTIONS.telling))
    return work


def workspace() -> Workspace:
    person = _person()
    if "workspace" not in st.session_state:
        is_open = st.session_state["is-open"] = sessions.open_check()
        st.session_state["workspace"] = _new_workspace(is_open, person)
    work: Workspace = st.session_state["workspace"]
    if work.is_open is not (is_open := st.session_state["is-open"]):
        work = st.session_state["workspace"] = work.copy_for_another_tab(is_open)
    if path := work.autosave_path:
        _living[path] = work
    return work


def hand_keys_to_browser(work: Workspace) -> None:
    """The tab's key goes in its address, and the browser's secret in a cookie. Autosaved work needs both.

    With sign-in, the person's key takes the place of that secret, and stays on the server.
    """
    if server.OPTIONS.autosave_folder is None:
        return
    if st.query_params.get(TAB_KEY) != work.tab:
        st.query_params[TAB_KEY] = work.tab
    if server.OPTIONS.sign_in:
        return
    cookie = f"{COOKIE}={work.secret}; path=/; max-age=31536000; samesite=lax"
    st.html(f'<script>document.cookie = "{cookie}"</script>', unsafe_allow_javascript=True)
