"""What can be said of one layout. The pages and the reports both show these."""

from collections.abc import Sequence

from qapcore.analysis import crowding, robustness, wording
from qapcore.analysis.savings import Share
from qapcore.base import SLACK, counted, listed, units
from qapcore.charts import Pane, summaries
from qapcore.problem import MEANING, Measure, Result
from qapcore.project import Program, Project, Settings
from qapcore.reports import tables
from qapcore.reports.sections import Plans, Section

SLIDES = "These keep their row and their order, and count as no move."


def panes_of(project: Project, result: Result, scenario: str) -> list[Pane]:
    return [
        Pane(title, project, result.problem, own)
        for title, own in wording.layouts(result, scenario).items()
    ]


def layout_plans(
    project: Project, result: Result, scenario: str, program: Program | None = None
) -> Plans:
    return Plans(panes_of(project, result, scenario), {"program": program})


def wishes_section(project: Project, result: Result) -> Section | None:
    table = tables.wishes_table(project.settings, result)
    return Section("Wishes met and missed", MEANING, table) if table.rows else None


def alternative_title(settings: Settings, result: Result, other: Result) -> str:
    more = other.cost - result.cost
    share = units.percent(abs(more) / abs(result.cost) if result.cost else 0)
    moves = "" if other.moves is None else f", {counted(other.moves, 'move')}"
    if result.problem.measure == Measure.WALKING:
        return f"{share} {'more' if more >= 0 else 'less'} {settings.walking.lower()}{moves}"
    return f"A {result.problem.measure.lower()} {share} {'worse' if more >= 0 else 'better'}{moves}"


def alternatives_section(project: Project, result: Result) -> Section | None:
    if not (others := result.alternatives):
        return None
    panes = [
        Pane(alternative_title(project.settings, result, one), project, one.problem, one.places)
        for one in others
    ]
    lead = "Arranged differently from the new layout, and nearly as good."
    return Section("Other good layouts", lead, Plans(panes))


def split_section(project: Project, result: Result) -> Section | None:
    wishes = result.problem.wishes
    if result.problem.measure == Measure.WALKING or (wishes and wishes.are_alone):
        return None
    return Section("What the cost is made of", "", summaries.split_chart(project.settings, result))


def crowding_section(panes: Sequence[Pane]) -> Section | None:
    crowds = [found for pane in panes if (found := crowding.crowding(pane.problem, pane.layout))]
    if len(crowds) < len(panes):
        return None
    lead = crowding.verdict(
        crowds[0] if crowds[1:] else None, crowds[-1], panes[0].project.settings.per_period
    )
    return Section("Crowding", lead, Plans(panes, {"crowds": crowds}))


def gains_section(project: Project, gains: Sequence[Share]) -> Section | None:
    if not gains:
        return None
    chart, noun = (
        summaries.gains_chart(project.settings, gains),
        "program" if project.programs else "station",
    )
    cut = (
        f" The chart shows {len(chart.keys)} of the {len(gains)}."
        if len(chart.keys) < len(gains)
        else ""
    )
    if gains[0].before is None:
        return Section("Who goes furthest", f"{project.settings.walking} by {noun}.{cut}", chart)
    winners = sum(one.after < (one.before or 0) * (1 - SLACK) for one in gains)
    losers = [one.name for one in reversed(gains) if one.after > (one.before or 0) * (1 + SLACK)]
    lead = f"{project.settings.walking} falls for {winners} of {counted(len(gains), noun)}"
    lead += f", and rises for {listed(losers, 3, '') or 'none'}."
    return Section("Who gains and who loses", lead + cut, chart)


def curve_lead(points: dict[int, Result]) -> str:
    most = max(result.saving or 0 for result in points.values())
    if most <= 0:
        return "No number of moves that was tried gives a saving."
    found = next(result for result in points.values() if (result.saving or 0) >= most * 2 / 3)
    moving = (
        f"Moving {counted(found.moves, 'station')}"
        if found.moves
        else "Moving nothing out of its order"
    )
    return f"{moving} gives {(found.saving or 0) / most:.0%} of the whole saving."


def sureness_section(project: Project, result: Result) -> Section | None:
    found = robustness.robustness(project, result) if result.moves else None
    return (
        Section(
            "What if the counts are off?",
            robustness.verdict(found),
            summaries.robustness_chart(found),
        )
        if found
        else None
    )
