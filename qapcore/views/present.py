"""The Present page."""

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
    """`choices` are the options' names by their keys, and `few` the moves of the option of a few."""

    report: Report
    files: list[Download]
    choices: dict[str, str]
    few: int | None


def simulate_ahead(project: Project) -> None:
    """Waits are remembered, so the slides that show them then open at once. The page itself tells of any fault."""
    with suppress(InputError):
        report = content.report(project, None, None)
        for part in (ReportPart.OPTIONS, ReportPart.PLAN):
            report.sections(part)


def present_view(
    project: Project, title: str, records: Sequence[RunRecord], scheduler: str | None
) -> Presentation:
    """The `files` make any searches that are still missing. `records` are today's runs."""

    def render(kind: Format) -> bytes:
        # A download can show no message on the page, so a fault of the cluster is told in the file.
        notes: list[str] = []
        with executor(scheduler, warn=notes.append, may_be_absent=True) as pool:
            whole = with_missing_searches(project, "", Batch(pool))
        return kind.render(content.report(whole, None, title, records, notes=notes))

    files = [
        Download(one.name, f"-report{end}", one.media_type, partial(render, one))
        for end, one in FORMATS.items()
    ]
    options = (report := content.report(project, None, title)).decision.options
    few = next((one.moves for one in options if one.kind == OptionKind.FEW), None)
    return Presentation(report, files, choices={one.key: one.name for one in options}, few=few)
