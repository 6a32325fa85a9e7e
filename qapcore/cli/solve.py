"""`qapcore solve`, which finds a layout."""

import json
import signal
import sys
import threading
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from qapcore.analysis import wording
from qapcore.analysis.remarks import remarks
from qapcore.base import listed, number
from qapcore.changes.scenarios import with_scenario
from qapcore.cli.files import add_files, read_files, split_pairs
from qapcore.cli.printing import int_if_whole, library_notices, print_sentences, print_table, warn
from qapcore.problem import Result
from qapcore.project import Project
from qapcore.search import AUTO, Options, Run, Watch
from qapcore.spaces import build
from qapcore.spaces.solving import solve_problem

# When a search's first line of progress is printed, and the pause before each further one.
FIRST_PROGRESS_SECONDS = 2.0
PROGRESS_SECONDS_ON_TERMINAL = 1
PROGRESS_SECONDS_IN_LOG = 10  # in a file or a pipe


def add_arguments(parser: ArgumentParser) -> None:
    """Add the paths to read, the options on how to read them, and the options of the search."""
    add_files(parser)
    parser.add_argument(
        "--method", default=AUTO, metavar="NAME", help="see `qapcore methods`; auto by default"
    )
    parser.add_argument(
        "--param",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a parameter of the method",
    )
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds of search")
    parser.add_argument(
        "--iterations", type=int, metavar="N", help="stop after this many, summed over threads"
    )
    parser.add_argument("--target", type=float, metavar="COST", help="stop at this cost or less")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="0 by default")
    parser.add_argument("--threads", type=int, metavar="N", help="all cores by default")
    parser.add_argument(
        "--max-moves", type=int, metavar="K", help="move at most this many stations"
    )
    parser.add_argument("--scenario", metavar="NAME", help="a scenario saved in the workbook")


@library_notices()
def run(options: Namespace) -> None:
    """Read a project, search for a layout, and print it."""
    project = read_files(options)
    result = search(project, options)
    print_result(project, result, as_json=options.json)
    if not options.json:
        _print_places(result)
        _print_missed_wishes(result)
        _print_alternatives(result)


def _print_places(result: Result) -> None:
    """Print a table of each station's current and new place, and whether it moves or slides."""
    problem = result.problem
    describe = problem.space.describe
    slides = problem.space.slides(result.places)
    changes = {station: f"slides {slide.wording}" for station, slide in slides.items()}
    for station in problem.moved(result.places):
        changes[station] = "moves"
    rows = [("Station", "Now", "New", "")]
    for station, name in enumerate(problem.stations):
        now = describe(problem.home[station])
        new = describe(result.places[station])
        rows.append((name, now, new, changes.get(station, "")))
    print()
    print_table(rows)


def _print_missed_wishes(result: Result) -> None:
    """Print a table of the wishes that the layout does not meet, if there are any."""
    verdicts = result.problem.verdicts(result.places)
    missed = [verdict.wish for verdict in verdicts if not verdict.is_met]
    if missed:
        rows = [(wish.wording, wish.rating or "") for wish in missed]
        print()
        print_table([("Wishes missed", ""), *rows])


def _print_alternatives(result: Result) -> None:
    """Print the costs of the other good layouts that the search found, if there are any."""
    costs = [number(alternative.cost) for alternative in result.alternatives]
    if costs:
        print(
            f"\nOther good layouts cost {listed(costs, quote='')}. "
            "--json and the reports have them."
        )


def _progress_printer() -> Watch:
    """Return a callback that now and then prints a run's best cost and bound to standard error."""
    next_line_seconds = FIRST_PROGRESS_SECONDS

    def print_if_due(run: Run) -> None:
        nonlocal next_line_seconds
        now = run.now
        if now.seconds < next_line_seconds:
            return
        pause = PROGRESS_SECONDS_ON_TERMINAL if sys.stderr.isatty() else PROGRESS_SECONDS_IN_LOG
        next_line_seconds = now.seconds + pause
        best = "no layout yet" if now.cost is None else f"best {number(now.cost)}"
        print(f"{now.seconds:.0f} s: {best}, bound {number(now.bound)}", file=sys.stderr)

    return print_if_due


@contextmanager
def _catching_first_interrupt() -> Iterator[threading.Event]:
    """Yield an event that the first Ctrl-C sets. A second Ctrl-C interrupts as usual."""
    interrupted = threading.Event()

    def on_interrupt(*_: Any) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, usual_handler)

    usual_handler = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, usual_handler)


def search(project: Project, options: Namespace) -> Result:
    """Search for a layout as the command line says, and print the progress.

    The first Ctrl-C ends the search, and keeps the best layout so far.
    """
    search_options = Options(
        options.method,
        dict(split_pairs(options.param, "--param", "KEY=VALUE")),
        time_limit=options.time_limit,
        iterations=options.iterations,
        target=options.target,
        seed=options.seed,
        threads=options.threads,
    )
    changed = with_scenario(project, options.scenario)
    problem = build(changed, options.max_moves)
    with _catching_first_interrupt() as cancel:
        result = solve_problem(problem, search_options, cancel=cancel, watch=_progress_printer())
    notes = [] if cancel.is_set() else remarks(changed, result, options.time_limit)
    return replace(result, warnings=(*project.warnings, *result.warnings, *notes))


def print_result(project: Project, result: Result, as_json: bool) -> None:
    """Print the whole result as one JSON object, or else its warnings and a summary in words."""
    if as_json:
        print(json.dumps({key: int_if_whole(value) for key, value in result.as_json().items()}))
        return
    warn(result.warnings)
    sentences = wording.sentences(project.settings, result)
    print_sentences([sentences.headline, *sentences.details, sentences.assumed])
