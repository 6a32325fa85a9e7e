"""How long curves, reports and decks take, and pages and drags in Chromium."""

import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median, quantiles

from playwright.sync_api import Locator, sync_playwright

import qapcore
from benchmarks.common import main, table, timed
from benchmarks.instances import large_floor
from qapcore.analysis import kept
from qapcore.analysis.batch import Batch, executor
from qapcore.analysis.budget_curve import budget_curve
from qapcore.changes.scenarios import with_changes
from qapcore.decision import options_of, with_missing_searches
from qapcore.project import Change, ChangeKind
from qapcore.reports.formats import FORMATS
from sample_data import SAMPLES
from tests.browser.driver import PATIENCE, SCREEN, Person, Server, launch_chromium

SCRATCH = tempfile.TemporaryDirectory()
# Text that each page shows only once its last chart or table is drawn.
LAST_ON_PAGE = {
    "Data": "Next: see the new layout",
    "Floor": "Next: see the new layout",
    "Results": "Next: ask what if",
    "What-if": "Next: see where people wait",
    "Waiting": "Next: compare the options",
    "Present": "Next: save your work",
}
# The milliseconds from each move of the pointer until the score beside it changes.
_WATCH_SCORE = """score => {
    let moved;
    window.lags = [];
    score.getRootNode().addEventListener('pointermove', () => { moved = performance.now() }, true);
    new MutationObserver(() => lags.push(performance.now() - moved))\
.observe(score, {childList: true});
}"""
_DRAWN = """text => document.querySelector('[data-testid=stApp]')\
.dataset.testScriptState === 'notRunning'
    && document.querySelector('[data-testid=stMain]').textContent.includes(text)
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')]\
.every(chart => chart.querySelector('.main-svg'))
    && [...document.querySelectorAll('[data-testid=stBidiComponentIsolated]')]
        .every(plan => plan.closest('.st-key-scripts') || plan.shadowRoot?.querySelector('svg'))
    && !document.querySelector('[data-testid=stMain] [data-stale=true]')"""


def reports(_: Namespace) -> None:
    """Medians of three. Each report includes its own search for the curve."""
    gym = qapcore.read(SAMPLES[0].path)
    result = qapcore.solve(gym)
    with executor() as pool:
        jobs = {"saving against moves": partial(budget_curve, result.problem, Batch(pool))}
        files = {
            f"report{ending}": partial(qapcore.report, gym, result, f"{SCRATCH.name}/gym{ending}")
            for ending in FORMATS
        }
        table(
            ("gym", "seconds"),
            (
                (name, f"{median(timed(job)[0] for _ in range(3)):.2f}")
                for name, job in (jobs | files).items()
            ),
        )


def deck(_: Namespace) -> None:
    """Medians of three, for doing nothing, a few moves, all moves and a scenario."""
    rows = []
    for sample in SAMPLES:
        project = qapcore.read(sample.path)
        project = with_changes(project, "Growth", [Change(ChangeKind.SCALE_DEMAND, number=130)])
        project = kept.with_result(project, "", result := qapcore.solve(project))
        with executor() as pool:
            whole = with_missing_searches(project, "", Batch(pool))
        jobs = (
            partial(qapcore.report, own, result, f"{SCRATCH.name}/deck.pptx")
            for own in (whole, project)
        )
        rows.append(
            (
                sample.title,
                len(options_of(whole)[0]),
                *(f"{median(timed(job)[0] for _ in range(3)):.2f}" for job in jobs),
            )
        )
    table(("deck", "options", "as Present downloads it, s", "with the options' searches, s"), rows)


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


def change_page(person: Person, title: str) -> float:
    return _wait(
        person,
        person.page.get_by_test_id("stTopNavLink").filter(has_text=title),
        LAST_ON_PAGE[title],
    )


def answer(_: Namespace) -> None:
    with _person() as person:
        person.press("Gym")
        times = []
        for _ in range(5):
            times.append(_wait(person, person.button("Find a better layout"), "Proven best"))
            person.go("Data")
            person.click("New counts, other files and recent work")
            person.press("Gym")
    table(
        ("from the click to the proven answer with its plans", "seconds"),
        [("first", f"{times[0]:.2f}"), ("median of five", f"{median(times):.2f}")],
    )


def pages(_: Namespace) -> None:
    """In the order of the way through. Present's first visit holds the searches for its options."""
    with _person() as person:
        person.press("Large gym")
        person.press("Find a better layout")
        rounds = [[change_page(person, title) for title in LAST_ON_PAGE] for _ in range(4)]
        tabs = {
            "The options": "A few moves means",
            "The plan": "Where people wait",
            "The steps": "in one go",
        }
        more = [
            (tab, _wait(person, person.page.get_by_role("tab", name=tab), text))
            for tab, text in tabs.items()
        ]
    rows = (
        (title, f"{first:.2f}", f"{median(later):.2f}")
        for title, first, *later in zip(LAST_ON_PAGE, *rounds, strict=True)
    )
    table(
        ("large gym", "first visit, s", "later visits, s"),
        [*rows, *((f"Present, {tab}", f"{seconds:.2f}", "") for tab, seconds in more)],
    )


def drag(_: Namespace) -> None:
    """The first station is carried onto each of the others in turn."""
    rows = []
    for sample in ("Large gym", "Gym with real sizes", "Factory"):
        with _person() as person:
            person.press(sample)
            person.page.get_by_text("compiled for this computer").wait_for(
                state="hidden", timeout=PATIENCE
            )
            person.go("What-if")
            person.click("Drag and drop")
            person.page.locator(".score").evaluate(_WATCH_SCORE)
            boxes = [spot.bounding_box() for spot in person.page.locator("[data-station]").all()]
            for number, box in enumerate(boxes * (1 + 40 // len(boxes))):
                person.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
                person.page.mouse.down() if number == 0 else person.page.wait_for_timeout(300)
            lags = person.page.evaluate("lags")
        rows.append(
            (
                sample,
                len(lags),
                *(f"{lag:.0f}" for lag in (median(lags), quantiles(lags, n=20)[-1], max(lags))),
            )
        )
    table(("from the pointer to the score", "positions", "median, ms", "95%, ms", "most, ms"), rows)


def large_plan(_: Namespace) -> None:
    project = large_floor()
    qapcore.save(
        project, path := Path(SCRATCH.name, "floor.xlsx"), qapcore.solve(project, time_limit=1)
    )
    with _person() as person:
        person.upload(path)
        rows = [(f"open {title}", change_page(person, title)) for title in ("Floor", "Results")]
        rows.append(
            (
                "open Crowding",
                _wait(person, person.page.get_by_role("tab", name="Crowding"), "The busiest spot"),
            )
        )
    table(
        ("300 × 300 cells, 200 locations", "seconds"),
        ((name, f"{seconds:.2f}") for name, seconds in rows),
    )


if __name__ == "__main__":
    main(__doc__, [reports, deck, answer, pages, drag, large_plan])
