"""The sections about one layout, which both the pages and the reports show."""

from collections.abc import Sequence

from qapcore.analysis import crowding, robustness, wording
from qapcore.analysis.savings import Share
from qapcore.base import SLACK, counted, listed, units
from qapcore.charts import Pane, summaries
from qapcore.problem import MEANING, Measure, Result
from qapcore.project import Program, Project, Settings
from qapcore.reports import tables
from qapcore.reports.sections import Plans, Section

# The lead of the table of stations that only slide along.
SLIDING_STATIONS_LEAD = "These keep their row and their order, and count as no move."
MOST_LOSERS_NAMED = 3


def panes_of(project: Project, result: Result, scenario: str) -> list[Pane]:
    """Return a titled pane for the starting point, if there is one, and one for the new layout.

    `project` has the `scenario` applied, whose name only chooses the first title.
    """
    return [
        Pane(title, project, result.problem, layout)
        for title, layout in wording.layouts(result, scenario).items()
    ]


def layout_plans(
    project: Project, result: Result, scenario: str, program: Program | None = None
) -> Plans:
    """Return the plans before and after a result. With a `program`, they show only its walk."""
    return Plans(panes_of(project, result, scenario), {"program": program})


def wishes_section(project: Project, result: Result) -> Section | None:
    """Return the section on which wishes are met, or None if there are no wishes."""
    table = tables.wishes_table(project.settings, result)
    return Section("Wishes met and missed", MEANING, table) if table.rows else None


def _alternative_title(settings: Settings, result: Result, alternative: Result) -> str:
    """Return a title such as "1.2% more walking, 5 moves", which compares with the `result`."""
    extra_cost = alternative.cost - result.cost
    share = units.percent(abs(extra_cost) / abs(result.cost) if result.cost else 0)
    measure = result.problem.measure
    if measure == Measure.WALKING:
        title = f"{share} {'more' if extra_cost >= 0 else 'less'} {settings.walking.lower()}"
    else:
        title = f"A {measure.lower()} {share} {'worse' if extra_cost >= 0 else 'better'}"
    if alternative.moves is not None:
        title += f", {counted(alternative.moves, 'move')}"
    return title


def alternatives_section(project: Project, result: Result) -> Section | None:
    """Return the plans of other layouts that are nearly as good, or None if there are none."""
    panes = []
    for alternative in result.alternatives:
        title = _alternative_title(project.settings, result, alternative)
        panes.append(Pane(title, project, alternative.problem, alternative.places))
    if not panes:
        return None
    lead = "Arranged differently from the new layout, and nearly as good."
    return Section("Other good layouts", lead, Plans(panes))


def cost_parts_section(project: Project, result: Result) -> Section | None:
    """Return the chart of the cost's parts, or None if it is walking alone or wishes alone."""
    wishes = result.problem.wishes
    if result.problem.measure == Measure.WALKING or (wishes and wishes.are_alone):
        return None
    chart = summaries.cost_parts_chart(project.settings, result)
    return Section("What the cost is made of", "", chart)


def crowding_section(panes: Sequence[Pane]) -> Section | None:
    """Return heat maps of the panes, with a lead that compares the last with any first.

    Return None if the ways that people take are not known in every pane.
    """
    crowds = []
    for pane in panes:
        pane_crowding = crowding.crowding(pane.problem, pane.layout)
        if not pane_crowding:
            return None
        crowds.append(pane_crowding)
    before = crowds[0] if len(crowds) > 1 else None
    lead = crowding.verdict(before, crowds[-1], panes[0].project.settings.per_period)
    return Section("Crowding", lead, Plans(panes, {"crowds": crowds}))


def _winners_and_losers(walking: str, noun: str, gains: Sequence[Share]) -> str:
    """Return the sentence that counts those who walk less, and names those who lose most.

    `walking` is the project's word for walking, and `noun` is "program" or "station".
    """
    winner_count = 0
    losers = []
    for gain in reversed(gains):
        before = 0 if gain.before is None else gain.before
        if gain.after < before * (1 - SLACK):
            winner_count += 1
        if gain.after > before * (1 + SLACK):
            losers.append(gain.name)
    named = listed(losers, MOST_LOSERS_NAMED, quote="") if losers else "none"
    everyone = counted(len(gains), noun)
    return f"{walking} falls for {winner_count} of {everyone}, and rises for {named}."


def gains_section(project: Project, gains: Sequence[Share]) -> Section | None:
    """Return the chart of who gains and who loses, or without a "before" of who goes furthest.

    `gains` are sorted from the largest down. Return None if there are none.
    """
    if not gains:
        return None
    walking = project.settings.walking
    noun = "program" if project.programs else "station"
    if gains[0].before is None:
        title = "Who goes furthest"
        lead = f"{walking} by {noun}."
    else:
        title = "Who gains and who loses"
        lead = _winners_and_losers(walking, noun, gains)
    chart = summaries.gains_chart(project.settings, gains)
    if len(chart.keys) < len(gains):
        lead += f" The chart shows {len(chart.keys)} of the {len(gains)}."
    return Section(title, lead, chart)


def _saving(result: Result) -> float:
    """Return a result's saving, or 0 if that is not known."""
    return 0 if result.saving is None else result.saving


def curve_lead(points: dict[int, Result]) -> str:
    """Return the sentence on how few moves give at least two thirds of the largest saving.

    `points` has a result for each number of moves allowed, from the fewest up.
    """
    largest = max(map(_saving, points.values()))
    if largest <= 0:
        return "No number of moves that was tried gives a saving."
    enough = next(result for result in points.values() if _saving(result) >= largest * 2 / 3)
    moved = counted(enough.moves, "station") if enough.moves else "nothing out of its order"
    return f"Moving {moved} gives {_saving(enough) / largest:.0%} of the whole saving."


def robustness_section(project: Project, result: Result) -> Section | None:
    """Return the section on how the saving varies if the counts are off.

    Return None if nothing moves, or if there is no current layout or no count to vary.
    """
    if not result.moves:
        return None
    trials = robustness.robustness(project, result)
    if not trials:
        return None
    chart = summaries.robustness_chart(trials)
    return Section("What if the counts are off?", robustness.verdict(trials), chart)
