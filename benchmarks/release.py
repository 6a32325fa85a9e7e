"""This checkout against another, such as the last release. They take turns, in new processes."""

import json
import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import xlsxwriter
from playwright.sync_api import sync_playwright

from benchmarks.common import main, table, timed
from benchmarks.page_times import change_page
from tests.browser.driver import SCREEN, Person, Server, launch_chromium

HERE, ROUNDS = Path(__file__).parents[1], 15
GYM = "sample_data/gym.xlsx"
# Public functions only, so that any release runs it. The first search of a kind loads its kernels.
SEARCHES = """
import json, sys, qapcore
large, gym = qapcore.read(sys.argv[1]), qapcore.read(sys.argv[2])
tabu = [qapcore.solve(large, "robust-tabu", time_limit=limit, threads=1) for limit in (0.1, 2)][-1]
proofs = [qapcore.solve(gym, "exact", seed=seed) for seed in range(6)][1:]
assert all(proof.proven_optimal for proof in proofs)
proof_seconds = sum(proof.seconds for proof in proofs) / len(proofs)
print(json.dumps([tabu.iterations / tabu.seconds, proof_seconds]))
"""
MODEL_SAMPLES = ["large-gym", "three-floor-hospital", "storage-yard", "gym-in-rows", "factory"]
# A seed takes the same steps in both checkouts, so a sample's second search is the same work.
WARM_SEARCHES = """
import json, sys, qapcore
speeds = []
for name in sys.argv[1:]:
    project = qapcore.read(f"sample_data/{name}.xlsx")
    first, second = (qapcore.solve(project, time_limit=1, threads=1) for _ in range(2))
    speeds.append(second.iterations / second.seconds)
print(json.dumps(speeds))
"""
LOG_KINDS = {
    "values alone": {},
    "a formula in each row": {"has_formulas": True},
    "some rows hidden": {"has_hidden_rows": True},
    "members shown as 00123": {"has_codes": True},
}
FIRST_SOLVED = ["gym", "three-floor-hospital", "storage-yard", "gym-in-rows", "factory"]
PAGES = ["Data", "Floor", "Results", "What-if", "Present"]
STARTS = {
    "import qapcore, and its functions": ["-c", "from qapcore import read, solve"],
    "qapcore --version": ["-m", "qapcore", "--version"],
    "qapcore flows, the gym": ["-m", "qapcore", "flows", GYM],
    "qapcore solve, the gym, one iteration": ["-m", "qapcore", "solve", GYM, "--iterations", "1"],
}


def _python(folder: Path, *arguments: str, **settings: str) -> bytes:
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, cwd=folder, env=os.environ | settings, check=True, capture_output=True
    ).stdout


def _rows(
    options: Namespace,
    names: list[str],
    measure: Callable[[Path], list[float]],
    rounds: int = ROUNDS,
) -> list[tuple[str, ...]]:
    """Give the median figures, and the median of the rounds' ratios, but for the first round.

    The first round compiles.
    """
    taken = []
    for turn in range(rounds + 1):
        folders = [options.against, HERE]
        figures = {folder: measure(folder) for folder in (folders if turn % 2 else folders[::-1])}
        taken.append(
            [(old, new, new / old) for old, new in zip(*map(figures.get, folders), strict=True)]
        )
    return [
        (name, *(f"{median(column):,.3f}" for column in zip(*own, strict=True)))
        for name, own in zip(names, zip(*taken[1:], strict=True), strict=True)
    ]


def searches(options: Namespace) -> None:
    def measure(folder: Path) -> list[float]:
        return json.loads(
            _python(folder, "-c", SEARCHES, str(options.qaplib.resolve() / "tai100a.dat"), GYM)
        )

    names = ["robust-tabu moves a second, tai100a, one thread", "the gym's proof, s"]
    table(("what", "the other", "this", "ratio"), _rows(options, names, measure))


def models(options: Namespace) -> None:
    """A sample of each model, searched by `auto` on one thread with warm kernels."""

    def measure(folder: Path) -> list[float]:
        return json.loads(_python(folder, "-c", WARM_SEARCHES, *MODEL_SAMPLES))

    table(
        ("iterations a second", "the other", "this", "ratio"),
        _rows(options, MODEL_SAMPLES, measure, rounds=7),
    )


def _write_log(
    path: Path, has_formulas: bool = False, has_hidden_rows: bool = False, has_codes: bool = False
) -> None:
    """200,000 visits, with shared strings as Excel has them."""
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        # Excel does not ask for its workbooks to be calculated again.
        book.set_calc_mode("manual")
        sheet = book.add_worksheet()
        code = book.add_format({"num_format": "00000"})
        sheet.write_row(0, 0, ["Member", "Time", "Station", *(["Check"] if has_formulas else [])])
        for row, station in enumerate(np.random.default_rng(0).integers(60, size=200_000).tolist()):
            visit = row // 8
            moment = datetime(2026, 1, 1, 7) + timedelta(days=visit // 900, minutes=6 * (row % 8))
            sheet.write_row(row + 1, 0, [f"M{visit % 900}", moment, f"Machine {station}"])
            if has_formulas:
                sheet.write_formula(row + 1, 3, f"=MINUTE(B{row + 2})", None, moment.minute)
            if has_hidden_rows and station == 0:
                sheet.set_row(row + 1, options={"hidden": True})
            if has_codes:
                sheet.write_number(row + 1, 0, visit % 900, code)


def workbooks(options: Namespace) -> None:
    """A workbook with a log of 200,000 rows, with the time of imports."""
    with tempfile.TemporaryDirectory() as scratch:
        paths = {kind: Path(scratch, f"{kind}.xlsx") for kind in LOG_KINDS}
        for kind, path in paths.items():
            _write_log(path, **LOG_KINDS[kind])

        def measure(folder: Path) -> list[float]:
            scripts = (f"import qapcore; qapcore.read({str(path)!r})" for path in paths.values())
            return [timed(partial(_python, folder, "-c", script))[0] for script in scripts]

        table(
            ("seconds to read", "the other", "this", "ratio"),
            _rows(options, list(paths), measure, rounds=5),
        )


def start(options: Namespace) -> None:
    def measure(folder: Path) -> list[float]:
        return [
            timed(lambda command=command: _python(folder, *command))[0]
            for command in STARTS.values()
        ]

    table(("seconds for", "the other", "this", "ratio"), _rows(options, list(STARTS), measure))


def first_solve(options: Namespace) -> None:
    """With nothing compiled, until the answer is printed."""

    def seconds(folder: Path, sample: str) -> float:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
            command = ["-m", "qapcore", "solve", f"sample_data/{sample}.xlsx"]
            return timed(lambda: _python(folder, *command, NUMBA_CACHE_DIR=cache))[0]

    rows = _rows(
        options,
        FIRST_SOLVED,
        lambda folder: [seconds(folder, name) for name in FIRST_SOLVED],
        rounds=2,
    )
    table(("seconds for a first solve of", "the other", "this", "ratio"), rows)


def dashboard(options: Namespace) -> None:
    def measure(folder: Path) -> list[float]:
        with tempfile.TemporaryDirectory() as scratch, browser.new_context() as context:
            page, started = context.new_page(), time.perf_counter()
            with Server(Path(scratch), cwd=folder) as server:
                page.goto(server.url)
                page.get_by_text("Or try a sample").wait_for()
                return [time.perf_counter() - started]

    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        table(
            ("seconds for", "the other", "this", "ratio"),
            _rows(options, ["the dashboard's first page"], measure),
        )


def pages(options: Namespace) -> None:
    """From a click until the page is drawn, with the large gym solved.

    Each figure is the median of the later visits in one tab.
    """

    def measure(folder: Path) -> list[float]:
        with (
            tempfile.TemporaryDirectory() as scratch,
            Server(Path(scratch), cwd=folder) as server,
            browser.new_context(viewport=SCREEN) as context,
        ):
            person = Person(context, server.url)
            person.press("Large gym")
            person.press("Find a better layout")
            rounds = [[change_page(person, title) for title in PAGES] for _ in range(4)]
        return [median(visits[1:]) for visits in zip(*rounds, strict=True)]

    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        table(
            ("seconds to open", "the other", "this", "ratio"),
            _rows(options, PAGES, measure, rounds=3),
        )


if __name__ == "__main__":
    # Bytecode is kept, as it is in an installed package.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    main(
        __doc__,
        [searches, models, workbooks, start, first_solve, dashboard, pages],
        against="a checkout of another version",
        qaplib="a folder with tai100a.dat",
    )
