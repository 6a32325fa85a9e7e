"""The `qapcore` command."""

import argparse
import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from qapcore import api
from qapcore.base import units
from qapcore.changes.scenarios import with_scenario
from qapcore.errors import InputError
from qapcore.models import build
from qapcore.project import Project, flow_list
from qapcore.version import __version__

if TYPE_CHECKING:
    from qapcore.models import Result
    from qapcore.search import Run

BAD_INPUT = 2


def add_telling(parser: argparse.ArgumentParser) -> None:
    """The options that say what the files hold, for every command that reads."""
    about = "what a column is, such as station=Ward or visit=Member+Date; repeatable"
    parser.add_argument("--column", action="append", default=[], metavar="ROLE=HEADER", help=about)
    about = "what a file, sheet or table holds: flows, distances, placement costs or unused; repeatable"
    parser.add_argument("--table", action="append", default=[], metavar="NAME=WHAT", help=about)


def _parser() -> argparse.ArgumentParser:
    files = argparse.ArgumentParser(add_help=False)
    files.add_argument("paths", nargs="+", metavar="PATH", help="a workbook, CSV files, a folder, or a benchmark file")
    files.add_argument("--encoding", help="of text files, such as cp1254; guessed by default")
    add_telling(files)
    files.add_argument("--json", action="store_true", help="print one JSON object")
    search = argparse.ArgumentParser(add_help=False)
    search.add_argument("--method", default="auto", metavar="NAME", help="see `qapcore methods`; auto by default")
    search.add_argument("--param", action="append", default=[], metavar="KEY=VALUE", help="a parameter of the method")
    search.add_argument("--time-limit", type=float, metavar="S", help="seconds of search")
    search.add_argument("--iterations", type=int, metavar="N", help="stop after this many, summed over threads")
    search.add_argument("--target", type=float, metavar="COST", help="stop at this cost or less")
    search.add_argument("--seed", type=int, default=0, metavar="N", help="0 by default")
    search.add_argument("--threads", type=int, metavar="N", help="all cores by default")
    search.add_argument("--max-moves", type=int, metavar="K", help="move at most this many stations")
    search.add_argument("--scenario", metavar="NAME", help="a scenario saved in the workbook")

    parser = argparse.ArgumentParser("qapcore", description="Where should each thing stand so that people walk least?")
    parser.add_argument("--version", action="version", version=f"qapcore {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    commands.add_parser("flows", parents=[files], help="list the from/to flows").set_defaults(run=_flows)
    commands.add_parser("solve", parents=[files, search], help="find a layout").set_defaults(run=_solve)
    report = commands.add_parser("report", parents=[files, search], help="find a layout, and write a report")
    report.add_argument("-o", "--output", required=True, metavar="FILE", help="ends in .html, .pptx or .xlsx")
    report.add_argument("--title", help="the report's title")
    report.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler for the report's further searches")
    report.set_defaults(run=_report)
    commands.add_parser("methods", help="list the methods and their parameters").set_defaults(run=_methods)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        options.run(options)
        sys.stdout.flush()
    except InputError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0


def _plain(value: Any) -> Any:
    """Whole numbers print without a decimal point."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def _warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"Note: {warning}", file=sys.stderr)


def _pairs(texts: Sequence[str], option: str, form: str) -> list[list[str]]:
    if faulty := [text for text in texts if "=" not in text]:
        raise InputError(f'{option} needs {form}, not "{faulty[0]}".')
    return [text.split("=", 1) for text in texts]


def told_columns(texts: Sequence[str]) -> dict[str, str]:
    """A role that is given twice joins its columns."""
    columns: dict[str, str] = {}
    for role, header in _pairs(texts, "--column", "ROLE=HEADER"):
        role = role.strip().lower()
        columns[role] = f"{columns[role]}+{header}" if role in columns else header
    return columns


def told_tables(texts: Sequence[str]) -> dict[str, str]:
    """A sheet's name may itself hold an equals sign."""
    return dict(text.rsplit("=", 1) for text in map("=".join, _pairs(texts, "--table", "NAME=WHAT")))


def _read(options: argparse.Namespace) -> Project:
    return api.read(
        *options.paths,
        encoding=options.encoding,
        columns=told_columns(options.column),
        tables=told_tables(options.table),
    )


def _flows(options: argparse.Namespace) -> None:
    project = _read(options)
    flows = flow_list(project)
    if options.json:
        listed = [{"from": start, "to": end, "trips": _plain(trips)} for start, end, trips in flows]
        tables = [asdict(account) for account in project.accounts]
        print(
            json.dumps(
                {"stations": project.station_names, "flows": listed, "warnings": project.warnings, "tables": tables}
            )
        )
        return
    _warn(project.warnings)
    header = ("From", "To", f"Trips {project.settings.per_period}")
    _print_table([header, *((start, end, units.number(trips)) for start, end, trips in flows)])


def _progress() -> Callable[["Run"], None]:
    due = 2.0

    def show(run: "Run") -> None:
        nonlocal due
        if (now := run.now).seconds >= due:
            due = now.seconds + (1 if sys.stderr.isatty() else 10)
            best = "no layout yet" if now.cost is None else f"best {units.number(now.cost)}"
            print(f"{now.seconds:.0f} s: {best}, bound {units.number(now.bound)}", file=sys.stderr)

    return show


def _search(project: Project, options: argparse.Namespace) -> "Result":
    """The first Ctrl-C keeps the best layout so far."""
    from qapcore.models import solve_problem
    from qapcore.search import Options
    from qapcore.search.kernels.jit import is_first_use

    params = dict(_pairs(options.param, "--param", "KEY=VALUE"))
    limits = (options.time_limit, options.iterations, options.target)
    chosen = Options(options.method, params, *limits, options.seed, options.threads)
    problem = build(with_scenario(project, options.scenario), options.max_moves)
    if is_first_use():
        print("Compiling the search for this computer. That is done once.", file=sys.stderr)
    cancel = threading.Event()

    def stop(*_: Any) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, usual)

    usual = signal.signal(signal.SIGINT, stop)
    try:
        result = solve_problem(problem, chosen, cancel, _progress())
    finally:
        signal.signal(signal.SIGINT, usual)
    return replace(result, warnings=(*project.warnings, *result.warnings))


def _print_result(project: Project, result: "Result", options: argparse.Namespace, table: bool) -> None:
    from qapcore.analysis import wording

    if options.json:
        print(json.dumps({key: _plain(value) for key, value in result.as_json().items()}))
        return
    _warn(result.warnings)
    settings, problem = project.settings, result.problem
    for sentence in (wording.headline(settings, result), wording.totals(settings, result), wording.proof(result)):
        print(sentence)
    if table:
        rows = [
            (name, problem.named(home), problem.named(new), "moves" * bool(home and home != new))
            for name, home, new in zip(problem.stations, problem.home, result.places, strict=True)
        ]
        print()
        _print_table([("Station", "Now", "New", ""), *rows])


def _solve(options: argparse.Namespace) -> None:
    project = _read(options)
    _print_result(project, _search(project, options), options, table=True)


def _report(options: argparse.Namespace) -> None:
    from qapcore.reports.formats import format_of

    format_of(options.output)
    project = _read(options)
    if os.path.exists(options.output) and any(os.path.samefile(path, options.output) for path in options.paths):
        raise InputError(f"{options.output}: the report would overwrite its own data. Choose another name.")
    result = _search(project, options)
    more = {"scenario": options.scenario, "title": options.title, "scheduler": options.scheduler}
    api.report(project, result, options.output, **more)
    _print_result(project, result, options, table=False)
    print(f"Wrote {options.output}", file=sys.stderr)


def _methods(_: argparse.Namespace) -> None:
    from qapcore.models import methods_table

    print(methods_table())
