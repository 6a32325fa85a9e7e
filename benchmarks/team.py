"""One server under a team's load, a disk that fills up, and time limits. Linux only."""

import itertools
import random
import re
import resource
import signal
import tempfile
import time
from argparse import Namespace
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import expect, sync_playwright

import qapcore
from benchmarks.common import main, table, timed
from dashboard.projects import autosave
from dashboard.projects.archive import Snapshot
from dashboard.projects.version import Version
from qapcore.analysis import case
from qapcore.geometry import Location
from qapcore.project import Matrix, Project, Rule, RuleKind, Settings, Station
from qapcore.search import Options
from qapcore.spaces import build, new_space
from qapcore.spaces.solving import solve_problem
from sample_data import SAMPLES
from tests.browser.driver import PATIENCE, SCREEN, Person, Server, launch_chromium

TABS, STATIONS = 20, 7
WITH_LOCATIONS = ("single", "shared", "spread")


def _own_problem(folder: Path, tab: int) -> tuple[list[Path], int]:
    """Stations in a row, and the least cost by enumeration."""
    chance, spots = random.Random(tab), range(STATIONS)
    trips = {pair: chance.randint(1, 99) for pair in itertools.permutations(spots, 2)}
    sheets = {
        "flows": [
            "From,To,Trips",
            *(f"T{tab}S{i},T{tab}S{j},{count}" for (i, j), count in trips.items()),
        ],
        "locations": ["Location,X,Y", *(f"L{at},{at},0" for at in spots)],
        "layout": ["Station,Location", *(f"T{tab}S{at},L{at}" for at in spots)],
    }
    (own := folder / str(tab)).mkdir()
    for name, lines in sheets.items():
        (own / f"{name}.csv").write_text("\n".join(lines))
    costs = (
        sum(n * abs(at[i] - at[j]) for (i, j), n in trips.items())
        for at in itertools.permutations(spots)
    )
    return sorted(own.iterdir()), min(costs)


def _megabytes(server: Server, field: str) -> str:
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    kilobytes = int(re.findall(field + r":\s*(\d+)", status)[0])
    return f"{kilobytes / 1024:.0f} MB"


def tabs(_: Namespace) -> None:
    """Each step is begun in every tab before any is waited for."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        sync_playwright() as playwright,
        Server(Path(scratch)) as server,
    ):
        browser, folder = launch_chromium(playwright), Path(scratch)
        files, least = zip(*(_own_problem(folder, tab) for tab in range(TABS)), strict=True)
        people = [Person(browser.new_context(viewport=SCREEN), server.url)]
        alone = _megabytes(server, "VmRSS")
        people += [
            Person(browser.new_context(viewport=SCREEN), server.url) for _ in range(TABS - 1)
        ]
        started = time.perf_counter()
        for person, own in zip(people, files, strict=True):
            person.page.set_default_timeout(PATIENCE)
            person.page.locator("input[type=file]").first.set_input_files(own)
        for person in people:
            person.button("Find a better layout").wait_for()
        for person in people:
            person.button("Find a better layout").dispatch_event("click")
        for person in people:
            expect(person.page.get_by_text("Proven best").first).to_be_visible(timeout=PATIENCE)
        with ExitStack() as waiting:
            downloads = [waiting.enter_context(person.page.expect_download()) for person in people]
            for person in people:
                person.button("Save").dispatch_event("click")
        seconds, right = time.perf_counter() - started, 0
        for tab, download in enumerate(downloads):
            download.value.save_as(path := folder / f"{tab}.xlsx")
            project = qapcore.read(path)
            result = case(project, "").result
            right += bool(
                result and result.cost == least[tab] and f"T{tab}S0" in project.station_names
            )
        rows = [
            ("right answers", f"{right} of {TABS}"),
            ("upload, search and download", f"{seconds:.0f} s"),
        ]
        rows += [
            ("server with one empty tab", alone),
            ("server at its peak", _megabytes(server, "VmHWM")),
        ]
        table(("what", "measured"), rows)


def full_disk(_: Namespace) -> None:
    """Save while the system refuses each write past a size.

    The sizes range from nothing to nearly the whole file.
    """
    old, new = (qapcore.read(sample.path) for sample in SAMPLES[:2])
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    with tempfile.TemporaryDirectory() as scratch:
        saved, kept = Path(scratch, "saved.xlsx"), Path(scratch, "owner", "project.zip")
        qapcore.save(old, saved)
        autosave.save_later(kept, Snapshot(Version(old)))
        autosave.flush()
        before, whole = (saved.read_bytes(), kept.read_bytes()), 0
        rooms = range(0, len(before[0]), len(before[0]) // 10)
        for room in rooms:
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
            autosave.save_later(kept, Snapshot(Version(new)))
            autosave.flush()
            try:
                qapcore.save(new, saved)
            except qapcore.InputError:
                whole += kept in autosave.FAILED and before == (
                    saved.read_bytes(),
                    kept.read_bytes(),
                )
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        time.sleep(2 * autosave.RETRY_SECONDS)
        caught_up = kept not in autosave.FAILED and kept.read_bytes() != before[1]
        rows = [("told, and both earlier files unchanged", f"{whole} of {len(rooms)}")]
        table(("what", "measured"), [*rows, ("autosave caught up once there was room", caught_up)])


def time_limits(_: Namespace) -> None:
    """600 copies of three stations, under two rules that bind 80,000 pairs of them."""
    names, copies = ("A", "B", "C"), 200
    places = tuple(
        Location(f"L{at}", x=at % 30, y=at // 30, capacity=2.0) for at in range(3 * copies + 20)
    )
    homes = [
        tuple(place.name for place in places[at * copies : (at + 1) * copies]) for at in range(3)
    ]
    stations = tuple(
        Station(name, None, home, 1.0, copies) for name, home in zip(names, homes, strict=True)
    )
    rules = (Rule(RuleKind.WITHIN, "A", ("B",), 45.0), Rule(RuleKind.APART, "B", ("C",), 1.0))
    project = Project(
        space=new_space(locations=places),
        stations=stations,
        flows=Matrix(names, names, 9 - 9 * np.eye(3)),
        rules=rules,
    )
    problems = {
        model: build(replace(project, settings=Settings(model=model))) for model in WITH_LOCATIONS
    }
    seconds = {
        model: timed(partial(solve_problem, one, Options(time_limit=1)))[0]
        for model, one in problems.items()
    }
    table(
        ("model", "time taken ÷ limit of 1 s"),
        ((model, f"{taken:.2f}") for model, taken in seconds.items()),
    )


if __name__ == "__main__":
    main(__doc__, [tabs, full_disk, time_limits])
