"""`qapcore report`."""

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
    solve.add_arguments(parser)
    about = "ends in .html, .pptx or .xlsx; or, for the plan alone, in .dxf, .pdf, .svg or .png"
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help=about)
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
    """A fault of the cluster is a note like any other, whatever Python is told to do with warnings."""
    from qapcore.analysis.cluster import ClusterWarning

    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if category is ClusterWarning:
            warn([str(message)])
        else:
            usual(message, category, *where, **more)

    with warnings.catch_warnings(action="always", category=ClusterWarning):
        warnings.showwarning = show
        yield


@library_notices()
def run(options: Namespace) -> None:
    from qapcore.reports.formats import format_of

    format_of(path := options.output)
    project = read_files(options)
    refuse_to_overwrite(path, project.input_paths)
    result = solve.search(project, options)
    with _cluster_notes():
        given = {
            name: getattr(options, name)
            for name in ("scenario", "title", "scheduler", "few_moves", "recommend")
        }
        api.report(project, result, path, **given)
    solve.print_result(project, result, as_json=options.json)
    print(f"Wrote {path}", file=sys.stderr)
