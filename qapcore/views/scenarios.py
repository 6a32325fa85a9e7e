"""Scenarios, side by side and as they are edited."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from qapcore.analysis import Case, cases
from qapcore.analysis.scenario_table import against_today
from qapcore.analysis.wording import capitalised
from qapcore.base import key, listed, tidy
from qapcore.changes.scenarios import describe, find_scenario, with_scenario
from qapcore.charts import Pane, scenario_chart
from qapcore.errors import InputError
from qapcore.notices import Notice, Topic
from qapcore.project import Change, ChangeKind, Project, has_distances
from qapcore.queues.scenarios import side_by_side, studies
from qapcore.queues.wording import more_of
from qapcore.reading.shapes.sequences import split_listed
from qapcore.reports import Plans, cross_table, differences_table, scenarios_table
from qapcore.reports.waiting import scenarios_section
from qapcore.views.panels import Panel

# The most characters of a name that is made from a scenario's first change.
LONGEST_NAME = 32


class ScenariosView(NamedTuple):
    """The project and its scenarios side by side."""

    # Why some scenarios cannot be built.
    faults: list[str]
    # A sentence that names those without an up-to-date layout, or "" if there are none.
    unsolved: str
    # The new layout of each solved scenario, by its label.
    layouts: dict[str, Plans]
    # The warnings that are particular to a solved scenario.
    notes: Sequence[str] = ()
    # The tables and charts that compare walking and waiting.
    compared: Sequence[Panel] = ()
    # The cost of each layout under each scenario's demand, or None with fewer than two layouts.
    cross_panel: Panel | None = None

    @property
    def lacks_locations(self) -> bool:
        """Whether any of the faults is about the number of locations."""
        return any(Notice.of(fault).topic == Topic.LOCATION_COUNT for fault in self.faults)


class ScenarioChanges(NamedTuple):
    """One scenario, as its editor shows it."""

    changes: Sequence[Change]
    project: Project  # with the changes, or without them if they cannot be applied
    hints: list[str]  # a hint at added stations that no program uses, or nothing


def scenarios_view(project: Project) -> ScenariosView:
    """Compare the project and its scenarios, by the layouts that they keep. No search is run."""
    built, faults = cases(project) if has_distances(project) else ([], [])
    solved = [case for case in built if case.result]
    unsolved_labels = listed((case.label for case in built if not case.result), quote="")
    unsolved = f"Without an up-to-date layout: {unsolved_labels}." if unsolved_labels else ""
    waiting_panels = _waiting_panels(project, built)
    if not solved or not project.scenarios:
        return ScenariosView(faults, unsolved, {}, compared=waiting_panels)
    return ScenariosView(
        faults,
        unsolved,
        layouts=_plans_by_label(solved),
        notes=_further_warnings(solved, common=built[0].problem.warnings),
        compared=[*_walking_panels(project, solved), *waiting_panels],
        cross_panel=_cross_panel(solved) if len(solved) > 1 else None,
    )


def _plans_by_label(solved: Sequence[Case]) -> dict[str, Plans]:
    """Return a plan of each case's new layout under its headline, by the case's label."""
    plans = {}
    for case in solved:
        sentences = case.sentences
        if case.result and sentences:
            pane = Pane(sentences.headline, case.project, case.problem, case.result.places)
            plans[case.label] = Plans([pane])
    return plans


def _further_warnings(solved: Sequence[Case], common: Sequence[str]) -> list[str]:
    """List the cases' warnings that are not among the `common` ones, each with its label."""
    return [
        f"{case.label}: {warning}"
        for case in solved
        for warning in case.problem.warnings
        if warning not in common
    ]


def _walking_panels(project: Project, solved: Sequence[Case]) -> list[Panel]:
    """Return the table and the chart of the cases' costs, and any differences from today."""
    note = (
        "Each saving compares like with like: the current and the new layout, "
        "under that scenario's own demand."
    )
    panels = [
        Panel("Scenarios compared", [scenarios_table(solved)], note=note),
        Panel("", [scenario_chart(solved)]),
    ]
    differences = against_today(solved)
    if differences:
        table = differences_table(project.settings, differences)
        panels.append(Panel("What each scenario changes", [table]))
    return panels


def _cross_panel(solved: Sequence[Case]) -> Panel:
    """Return the table of what each case's layout costs under each case's demand."""
    title = "What if you build for one, and another comes true?"
    note = (
        "Only demand changes here, not rules. "
        "A station that a layout has no place for takes the best free one."
    )
    return Panel(title, [cross_table(solved)], note=note)


def _waiting_panels(project: Project, built: Sequence[Case]) -> list[Panel]:
    """Return at most one panel, which compares the scenarios' waits or says why it cannot."""
    if not project.scenarios:
        return []
    by_scenario, faults = studies(project, built)
    if len(by_scenario) < 2:
        return [Panel("", [], note=" ".join(faults))] if faults else []
    section = scenarios_section(side_by_side(by_scenario, built))
    return [Panel(section.title, [section.body], note=" ".join([section.lead, *faults]))]


def _is_taken(project: Project, name: str) -> bool:
    """Say whether a scenario has this name already, whatever its capitals and spaces."""
    return any(key(scenario.name) == key(name) for scenario in project.scenarios)


def next_name(project: Project) -> str:
    """Return a free name such as "Scenario 3" for one more scenario."""
    number = len({key(scenario.name) for scenario in project.scenarios}) + 1
    while _is_taken(project, f"Scenario {number}"):
        number += 1
    return f"Scenario {number}"


def _short_description(project: Project, change: Change) -> str:
    """Describe a change in a few words, such as "Demand up 20%" or "One more Bike"."""
    number = 0 if change.number is None else change.number
    if change.kind in (ChangeKind.SCALE_PROGRAM, ChangeKind.SCALE_DEMAND):
        growth = number / 100 - 1
        direction = "up" if growth >= 0 else "down"
        return f"{change.name or 'Demand'} {direction} {abs(growth):.0%}"
    if change.kind == ChangeKind.COPIES:
        copies = {station.name: station.count for station in project.stations}
        if change.name in copies and int(number) > copies[change.name]:
            return capitalised(more_of({change.name: int(number) - copies[change.name]}))
    return describe(change, project)


def name_for(project: Project, change: Change) -> str:
    """Return a name for a scenario that begins with this change, fit to head a slide's column.

    The name describes the change. If that is too long or is taken, the scenario is numbered.
    """
    name = _short_description(project, change)
    if len(name) > LONGEST_NAME or _is_taken(project, name):
        return next_name(project)
    return name


def changes_view(project: Project, name: str) -> ScenarioChanges:
    """Return the named scenario's changes, the project with them, and any hint about them."""
    changes = find_scenario(project, name).changes
    with suppress(InputError):
        project = with_scenario(project, name)
    used = {stop for program in project.programs for stop in program.sequence}
    added = [change.name for change in changes if change.kind == ChangeKind.ADD_STATION]
    unused = listed(station for station in added if station not in used)
    hints = []
    if unused:
        hints.append(
            f"No program uses {unused} yet, so nobody walks there. Add a program that does."
        )
    return ScenarioChanges(changes, project, hints)


def typed_stops(text: str, stations: Iterable[str]) -> tuple[str, ...]:
    """Split a typed sequence into its stops, in the way that a cell of a file is read.

    `stations` are the known names, which may hold separators. An unknown stop is returned as typed.
    """
    sequence = tidy(text)
    if not sequence:
        return ()
    known = set(map(key, stations))
    return tuple(split_listed(sequence, lambda stop: key(stop) in known))
