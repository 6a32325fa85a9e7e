"""`qapcore solve`."""

import json
import signal
import sys
import threading
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import Any

from qapcore.analysis import wording
from qapcore.analysis.remarks import remarks
from qapcore.base import listed, number
from qapcore.changes.scenarios import with_scenario
from qapcore.cli.files import add_files, pairs, read_files
from qapcore.cli.printing import library_notices, plain, print_table, warn
from qapcore.problem import Result
from qapcore.project import Project
from qapcore.search import AUTO, Options, Run, Watch
from qapcore.spaces import build, solve_problem


def add_arguments(parser: ArgumentParser) -> None:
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
    project = read_files(options)
    print_result(project, result := search(project, options), as_json=options.json)
    if not options.json:
        problem, moved = result.problem, result.problem.moved(result.places)
        places = enumerate(zip(problem.stations, problem.home, result.places, strict=True))
        changes = {
            i: f"slides {slide.wording}" for i, slide in problem.space.slides(result.places).items()
        }
        changes |= dict.fromkeys(moved, "moves")
        rows = [
            (name, *map(problem.space.describe, both), changes.get(i, ""))
            for i, (name, *both) in places
        ]
        print()
        print_table([("Station", "Now", "New", ""), *rows])
        if missed := [
            verdict.wish for verdict in problem.verdicts(result.places) if not verdict.is_met
        ]:
            print()
            print_table(
                [("Wishes missed", ""), *((wish.wording, wish.rating or "") for wish in missed)]
            )
        if others := result.alternatives:
            costs = listed((number(other.cost) for other in others), quote="")
            print(f"\nOther good layouts cost {costs}. --json and the reports have them.")


def _progress() -> Watch:
    due = 2.0

    def show(run: Run) -> None:
        nonlocal due
        if (now := run.now).seconds >= due:
            due = now.seconds + (1 if sys.stderr.isatty() else 10)
            best = "no layout yet" if now.cost is None else f"best {number(now.cost)}"
            print(f"{now.seconds:.0f} s: {best}, bound {number(now.bound)}", file=sys.stderr)

    return show


def search(project: Project, options: Namespace) -> Result:
    """The first Ctrl-C keeps the best layout so far."""
    given = {
        name: getattr(options, name)
        for name in ("time_limit", "iterations", "target", "seed", "threads")
    }
    chosen = Options(options.method, dict(pairs(options.param, "--param", "KEY=VALUE")), **given)
    changed = with_scenario(project, options.scenario)
    problem, cancel = build(changed, options.max_moves), threading.Event()

    def stop(*_: Any) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, usual)

    usual = signal.signal(signal.SIGINT, stop)
    try:
        result = solve_problem(problem, chosen, cancel=cancel, watch=_progress())
    finally:
        signal.signal(signal.SIGINT, usual)
    more = [] if cancel.is_set() else remarks(changed, result, options.time_limit)
    return replace(result, warnings=(*project.warnings, *result.warnings, *more))


def print_result(project: Project, result: Result, as_json: bool) -> None:
    if as_json:
        print(json.dumps({key: plain(value) for key, value in result.as_json().items()}))
    else:
        warn(result.warnings)
        said = wording.sentences(project.settings, result)
        print(*filter(None, [said.headline, *said.details, said.assumed]), sep="\n")
