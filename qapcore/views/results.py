"""The Results page: a scenario's new layout, its alternatives, and its downloads."""

from collections.abc import Callable, Iterator, Sequence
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


class ResultsView(NamedTuple):
    """All that the Results page shows of one result."""

    summary: Sentences
    # The names of the programs whose walks can be shown alone.
    programs: list[str]
    # Returns the plans before and after: with the walk of one of the `programs`, or with all trips.
    plans: Callable[[str | None], Plans]
    tabs: list[Panel]


def results_view(case: Case, result: Result) -> ResultsView:
    """Return the sentences, plans and tabs that show a result.

    If the case has no result, `result` is a stale one, and nothing is claimed of how good it is.
    """
    project = case.project
    summary = sentences(project.settings, result)
    if not case.result:
        summary = summary._replace(proof="")
    programs = {program.name: program for program in project.programs[:MOST_PROGRAMS_OFFERED]}

    def plans(program_name: str | None) -> Plans:
        return findings.layout_plans(project, result, case.name, programs.get(program_name or ""))

    return ResultsView(summary, list(programs), plans, tabs=list(_tabs(case, result)))


def _tabs(case: Case, result: Result) -> Iterator[Panel]:
    """Yield the tabs of the Results page in their order, without those that would be empty."""
    project = case.project
    problem = case.problem

    wishes = findings.wishes_section(project, result)
    if wishes:
        yield Panel(wishes.title, [wishes.body], note=wishes.lead)

    cost_parts = findings.cost_parts_section(project, result)
    if cost_parts:
        yield Panel(cost_parts.title, [cost_parts.body], note=problem.space.summary)

    walking_shares = shares(project, problem, result.places)
    gains = findings.gains_section(project, walking_shares)
    if gains:
        yield Panel(gains.title, [gains.body, shares_table(project, walking_shares)], gains.lead)

    yield Panel(
        "Where each station goes",
        [assignment_table(project, result)],
        problem.space.wording.about_places,
        most_rows=20,
    )

    slides = slides_table(result)
    if slides.rows:
        yield Panel("What only slides along", [slides], findings.SLIDING_STATIONS_LEAD)

    crowding = findings.crowding_section(findings.panes_of(project, result, case.name))
    if crowding:
        yield Panel(crowding.title, [crowding.body], crowding.lead)

    has_only_wishes = problem.wishes and problem.wishes.are_alone
    if not has_only_wishes:
        draw = partial(distance_intensity, project.settings, problem, result.places)
        yield Panel(
            "Long, busy trips",
            [Picture("Each pair's trips against its distance", draw)],
            note="Each point is a pair of stations. Those to the upper right cost most.",
        )


def alternatives_view(case: Case, result: Result) -> Plans | None:
    """Return the plans of other layouts that are nearly as good, or None if there are none."""
    section = findings.alternatives_section(case.project, result)
    if section and isinstance(section.body, Plans):
        return section.body
    return None


def with_alternative(project: Project, case: Case, result: Result, number: int) -> Project:
    """Return the project with the result's alternative `number`, from 0, as the case's layout.

    The result's layout takes that alternative's place among the alternatives.
    """
    others = list(result.others)
    others[number] = result.places
    chosen = replace(result.alternatives[number], others=tuple(others))
    return kept.with_result(project, case.name, chosen)


def result_workbook(
    project: Project, scenario: str, title: str, records: Sequence[RunRecord]
) -> Download:
    """Return the download of the Excel report on a scenario's layout, which lists the `records`."""

    def make() -> bytes:
        return excel_bytes(content.report(project, scenario, title, records))

    return Download("Download as Excel", "-result.xlsx", XLSX, make)


def plan_files(case: Case, result: Result, title: str) -> list[Download]:
    """Return the result's plan as a download in each format. A DXF needs real coordinates."""
    heading = plan_title(title, case.name)
    files = []
    for extension, plan_format in PLAN_FORMATS.items():
        if extension == CAD and result.footprints is None:
            continue
        make = partial(plan_format.render, case.project, result, heading)
        files.append(Download(plan_format.name, f"-plan{extension}", plan_format.media_type, make))
    return files
