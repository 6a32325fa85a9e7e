"""How long the gym's curve and reports take, and pages in Chromium."""

import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median

from playwright.sync_api import Locator, sync_playwright

import qapcore
from benchmarks.common import main, table, timed
from benchmarks.instances import large_floor
from qapcore.analysis.batch import Batch, executor
from qapcore.analysis.budget_curve import budget_curve
from qapcore.reports.formats import FORMATS
from sample_data import SAMPLES
from tests.browser.driver import PATIENCE, SCREEN, Person, Server, launch_chromium

SCRATCH = tempfile.TemporaryDirectory()
# Text that each page shows only once its last chart or table is drawn.
LAST_ON_PAGE = {
    "Data": "First programs",
    "Flows": "As CSV",
    "Floor": "The current layout as a table",
    "Optimise": "Search time (s)",
    "Results": "Walking saved",
    "What-if": "Stations moved, at most",
    "Waiting": "Asked for (%",
    "Scenarios": "New scenario",
    "Present": "In the new layout",
}
_DRAWN = """text => document.querySelector('[data-testid=stApp]').dataset.testScriptState === 'notRunning'
    && document.querySelector('[data-testid=stMain]').textContent.includes(text)
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')].every(chart => chart.querySelector('.main-svg'))"""


def reports(_: Namespace) -> None:
    """Medians of three. Each report includes its own search for the curve."""
    gym = qapcore.read(SAMPLES[0].path)
    result = qapcore.solve(gym)
    with executor() as pool:
        jobs = {"saving against moves": partial(budget_curve, result.problem, Batch(pool))}
        files = {
            f"report{ending}": partial(qapcore.report, gym, result, f"{SCRATCH.name}/gym{ending}") for ending in FORMATS
        }
        table(
            ("gym", "seconds"),
            ((name, f"{median(timed(job)[0] for _ in range(3)):.2f}") for name, job in (jobs | files).items()),
        )


@contextmanager
def _person() -> Iterator[Person]:
    with sync_playwright() as playwright, Server(Path(SCRATCH.name)) as server:
        yield Person(launch_chromium(playwright).new_context(viewport=SCREEN), server.url)


def _wait(person: Person, target: Locator, text: str) -> float:
    """Seconds from a click until the page shows the text, with every chart drawn."""
    target.hover()
    started = time.perf_counter()
    person.page.mouse.down()
    person.page.mouse.up()
    person.page.wait_for_function(_DRAWN, arg=text, timeout=PATIENCE, polling=25)
    seconds = time.perf_counter() - started
    person.settle()
    return seconds


def _change(person: Person, title: str) -> float:
    return _wait(person, person.page.get_by_test_id("stTopNavLink").filter(has_text=title), LAST_ON_PAGE[title])


def answer(_: Namespace) -> None:
    with _person() as person:
        person.press("Gym")
        times = []
        for _ in range(5):
            times.append(_wait(person, person.button("Find a better layout"), "Proven best"))
            person.go("Data")
            person.click("Open other files or a sample")
            person.press("Gym")
    table(
        ("from the click to the proven answer with its plans", "seconds"),
        [("first", f"{times[0]:.2f}"), ("median of five", f"{median(times):.2f}")],
    )


def pages(_: Namespace) -> None:
    with _person() as person:
        person.press("Large gym")
        person.press("Find a better layout")
        rounds = [[_change(person, title) for title in LAST_ON_PAGE] for _ in range(4)]
        animation = _wait(person, person.page.get_by_role("tab", name="The move plan"), "Play")
    rows = (
        (title, f"{first:.2f}", f"{median(later):.2f}")
        for title, first, *later in zip(LAST_ON_PAGE, *rounds, strict=True)
    )
    table(
        ("large gym", "first visit, s", "later visits, s"), [*rows, ("Present, the animation", f"{animation:.2f}", "")]
    )


def large_plan(_: Namespace) -> None:
    project = large_floor()
    qapcore.save(project, path := Path(SCRATCH.name, "floor.xlsx"), qapcore.solve(project, time_limit=1))
    with _person() as person:
        person.upload(path)
        rows = [(f"open {title}", _change(person, title)) for title in ("Floor", "Results")]
        plot = person.page.locator(".js-plotly-plot").first
        zoom = (
            "async plot => { const t = performance.now(); await Plotly.relayout(plot, {'xaxis.range': [100, "
            "250]}); return performance.now() - t }"
        )
        rows.append(("zoom in", plot.evaluate(zoom) / 1000))
        rows.append(("open Crowding", _wait(person, person.page.get_by_role("tab", name="Crowding"), "A blue square")))
    table(("300 × 300 cells, 200 locations", "seconds"), ((name, f"{seconds:.2f}") for name, seconds in rows))


if __name__ == "__main__":
    main(__doc__, [reports, answer, pages, large_plan])
