"""`qapcore report`, which finds a layout and writes a report on it."""

import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qapcore import api
from qapcore.cli import solve
from qapcore.cli.files import read_files
from qapcore.cli.printing import library_notices, warn
from qapcore.saving.storage import refuse_to_overwrite


def add_arguments(parser: ArgumentParser) -> None:
    """Add all arguments of `qapcore solve`, and those for the report."""
    solve.add_arguments(parser)
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help="ends in .html, .pptx or .xlsx; or, for the plan alone, in .dxf, .pdf, .svg or .png",
    )
    parser.add_argument("--title", help="the report's title")
    parser.add_argument(
        "--few-moves", type=int, metavar="K", help="how many the option of a few moves may make"
    )
    parser.add_argument(
        "--recommend", metavar="OPTION", help='such as "all moves", "few moves" or a scenario'
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="a Dask scheduler for the report's further searches"
    )


@contextmanager
def _cluster_notes() -> Iterator[None]:
    """Print each fault of the cluster as a note, whatever Python is told to do with warnings."""
    from qapcore.analysis.cluster import ClusterWarning

    show_as_usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *args: Any, **kwargs: Any) -> None:
        if category is ClusterWarning:
            warn([str(message)])
        else:
            show_as_usual(message, category, *args, **kwargs)

    with warnings.catch_warnings(action="always", category=ClusterWarning):
        warnings.showwarning = show
        yield


@library_notices()
def run(options: Namespace) -> None:
    """Read a project, search for a layout, write the report, and print the result."""
    from qapcore.reports.formats import format_of

    # An unknown ending, or the path of an input, is refused before any time goes into a search.
    format_of(options.output)
    project = read_files(options)
    refuse_to_overwrite(options.output, project.input_paths)
    result = solve.search(project, options)
    with _cluster_notes():
        api.report(
            project,
            result,
            options.output,
            scenario=options.scenario,
            title=options.title,
            scheduler=options.scheduler,
            few_moves=options.few_moves,
            recommend=options.recommend,
        )
    solve.print_result(project, result, as_json=options.json)
    print(f"Wrote {options.output}", file=sys.stderr)
