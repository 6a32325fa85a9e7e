"""The Present page: the report as slides, and as files to download."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from qapcore.analysis import Batch, RunRecord, executor
from qapcore.decision import OptionKind, with_missing_searches
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.reports import Report, ReportPart, content
from qapcore.reports.formats import FORMATS, Format
from qapcore.views.panels import Download


class Presentation(NamedTuple):
    """All that the Present page shows."""

    report: Report
    # The report in each file format.
    files: list[Download]
    # The names of the options that the user can recommend, by their keys.
    choices: dict[str, str]
    # The number of moves in the option of a few moves, or None if there is no such option.
    few: int | None


def simulate_ahead(project: Project) -> None:
    """Simulate the waits that the report needs, so that its slides later open at once.

    The simulations are remembered. A fault is ignored here, since the page itself reports it.
    """
    with suppress(InputError):
        report = content.report(project, None, None)
        for part in (ReportPart.OPTIONS, ReportPart.PLAN):
            report.sections(part)


def present_view(
    project: Project, title: str, records: Sequence[RunRecord], scheduler: str | None
) -> Presentation:
    """Return the report on the project's kept layouts, and its downloads. No search runs yet.

    Making a download first runs any searches that are still missing, on the Dask `scheduler` if
    there is one. `records` are the runs for Today, which the Excel report lists.
    """

    def render(file_format: Format) -> bytes:
        # A download can show no message on the page, so a fault of the cluster is told in the file.
        notes: list[str] = []
        with executor(scheduler, warn=notes.append, may_be_absent=True) as pool:
            completed = with_missing_searches(project, "", Batch(pool))
        return file_format.render(content.report(completed, None, title, records, notes=notes))

    files = []
    for extension, file_format in FORMATS.items():
        make = partial(render, file_format)
        files.append(
            Download(file_format.name, f"-report{extension}", file_format.media_type, make)
        )
    report = content.report(project, None, title)
    options = report.decision.options
    return Presentation(
        report,
        files,
        choices={option.key: option.name for option in options},
        few=next((option.moves for option in options if option.kind == OptionKind.FEW), None),
    )
