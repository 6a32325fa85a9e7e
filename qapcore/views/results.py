"""The Results page."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from qapcore.analysis import Case, RunRecord, Sentences, kept, sentences, shares
from qapcore.charts import distance_intensity
from qapcore.problem import Result
from qapcore.project import Project
from qapcore.reports import Plans, content, findings
from qapcore.reports.excel import excel_bytes
from qapcore.reports.formats import CAD, PLAN_FORMATS, plan_title
from qapcore.reports.tables import assignment_table, shares_table, slides_table
from qapcore.saving.sheets import XLSX
from qapcore.views.panels import Download, Panel, Picture

MOST_PROGRAMS_OFFERED = 500


class Results(NamedTuple):
    """`plans` takes one of the `programs`, to show its walk alone."""

    said: Sentences
    programs: list[str]
    plans: Callable[[str | None], Plans]
    tabs: list[Panel]


def results_view(own: Case, result: Result) -> Results:
    """A result that is not the case's own is stale, and nothing is claimed of it."""
    project, problem, settings, tabs = own.project, own.problem, own.project.settings, []
    if split := findings.cost_parts_section(project, result):
        tabs.append(Panel(split.title, [split.body], note=problem.space.summary))
    if winners := findings.gains_section(project, gains := shares(project, problem, result.places)):
        tabs.append(
            Panel(winners.title, [winners.body, shares_table(project, gains)], winners.lead)
        )
    if wishes := findings.wishes_section(project, result):
        tabs.insert(0, Panel(wishes.title, [wishes.body], note=wishes.lead))
    tabs.append(
        Panel(
            "Where each station goes",
            [assignment_table(project, result)],
            problem.space.wording.about_places,
            most_rows=20,
        )
    )
    if (slides := slides_table(result)).rows:
        tabs.append(Panel("What only slides along", [slides], findings.SLIDING_STATIONS_LEAD))
    if crowds := findings.crowding_section(findings.panes_of(project, result, own.name)):
        tabs.append(Panel(crowds.title, [crowds.body], crowds.lead))
    draw = partial(distance_intensity, settings, problem, result.places)
    note = "Each point is a pair of stations. Those to the upper right cost most."
    if not (problem.wishes and problem.wishes.are_alone):
        tabs.append(
            Panel(
                "Long, busy trips",
                [Picture("Each pair's trips against its distance", draw)],
                note=note,
            )
        )
    said, programs = (
        sentences(settings, result),
        {one.name: one for one in project.programs[:MOST_PROGRAMS_OFFERED]},
    )

    def plans(name: str | None) -> Plans:
        return findings.layout_plans(project, result, own.name, programs.get(name or ""))

    said = said if own.result else said._replace(proof="")
    return Results(said, list(programs), plans, tabs=tabs)


def alternatives_view(own: Case, result: Result) -> Plans | None:
    section = findings.alternatives_section(own.project, result)
    return section.body if section and isinstance(section.body, Plans) else None


def with_alternative(project: Project, own: Case, result: Result, number: int) -> Project:
    """It becomes the scenario's layout, and the one that was takes its place among the alternatives."""
    others = (*result.others[:number], result.places, *result.others[number + 1 :])
    return kept.with_result(project, own.name, replace(result.alternatives[number], others=others))


def result_workbook(
    project: Project, scenario: str, title: str, records: Sequence[RunRecord]
) -> Download:
    make = partial(content.report, project, scenario, title, records)
    return Download("Download as Excel", "-result.xlsx", XLSX, lambda: excel_bytes(make()))


def plan_files(own: Case, result: Result, title: str) -> list[Download]:
    """A DXF only of real places."""
    given, has_places = (
        (own.project, result, plan_title(title, own.name)),
        result.footprints is not None,
    )
    kinds = ((end, one) for end, one in PLAN_FORMATS.items() if has_places or end != CAD)
    return [
        Download(one.name, f"-plan{end}", one.media_type, partial(one.render, *given))
        for end, one in kinds
    ]
