"""Scenarios, side by side and as they are edited."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from qapcore.analysis import Case, cases
from qapcore.analysis.scenario_table import against_today
from qapcore.analysis.wording import capitalised
from qapcore.base import key, listed, tidy
from qapcore.changes.scenarios import describe, find_scenario, with_scenario
from qapcore.charts import Pane, scenario_chart
from qapcore.errors import InputError
from qapcore.project import Change, ChangeKind, Project, has_distances
from qapcore.queues.scenarios import side_by_side, studies
from qapcore.queues.wording import more_of
from qapcore.reading.shapes.sequences import split_listed
from qapcore.reports import Plans, cross_table, differences_table, scenarios_table
from qapcore.reports.waiting import scenarios_section
from qapcore.views.panels import Panel

LONGEST_NAME = 32


class Scenarios(NamedTuple):
    """`layouts` has the new one of each scenario that is solved, by its label."""

    faults: list[str]
    unsolved: str
    layouts: dict[str, Plans]
    notes: Sequence[str] = ()
    compared: Sequence[Panel] = ()
    crossed: Panel | None = None

    @property
    def lacks_locations(self) -> bool:
        return any("locations" in fault for fault in self.faults)


def scenarios_view(project: Project) -> Scenarios:
    built, faults = cases(project) if has_distances(project) else ([], [])
    solved = [one for one in built if one.result]
    labels = listed((one.label for one in built if not one.result), quote="")
    unsolved, waiting = (
        labels and f"Without an up-to-date layout: {labels}.",
        _waiting(project, built),
    )
    if not solved or not project.scenarios:
        return Scenarios(faults, unsolved, {}, compared=waiting)
    layouts = {
        one.label: Plans([Pane(said.headline, one.project, one.problem, one.result.places)])
        for one in solved
        if one.result and (said := one.sentences)
    }
    usual = built[0].problem.warnings
    notes = [
        f"{one.label}: {note}"
        for one in solved
        for note in one.problem.warnings
        if note not in usual
    ]
    note = "Each saving compares like with like: the current and the new layout, under that scenario's own demand."
    compared = [
        Panel("Scenarios compared", [scenarios_table(solved)], note=note),
        Panel("", [scenario_chart(solved)]),
    ]
    if differences := against_today(solved):
        compared.append(
            Panel("What each scenario changes", [differences_table(project.settings, differences)])
        )
    note = "Only demand changes here, not rules. A station that a layout has no place for takes the best free one."
    crossed = Panel(
        "What if you build for one, and another comes true?", [cross_table(solved)], note=note
    )
    return Scenarios(
        faults,
        unsolved,
        layouts,
        notes,
        compared=[*compared, *waiting],
        crossed=crossed if len(solved) > 1 else None,
    )


def _waiting(project: Project, built: Sequence[Case]) -> list[Panel]:
    found, faults = studies(project, built) if project.scenarios else ({}, [])
    if len(found) < 2:
        return [Panel("", [], note=" ".join(faults))] if faults else []
    section = scenarios_section(side_by_side(found, built))
    return [Panel(section.title, [section.body], note=" ".join([section.lead, *faults]))]


def next_name(project: Project) -> str:
    taken = {key(scenario.name) for scenario in project.scenarios}
    return next(
        name for number in count(len(taken) + 1) if key(name := f"Scenario {number}") not in taken
    )


def name_for(project: Project, change: Change) -> str:
    """For a scenario that begins with this change: in a few words, as a slide would head its column."""
    copies = (
        {one.name: one.count for one in project.stations}
        if change.kind == ChangeKind.COPIES
        else {}
    )
    name, number = describe(change, project), change.number or 0
    if change.kind in (ChangeKind.SCALE_PROGRAM, ChangeKind.SCALE_DEMAND):
        growth = number / 100 - 1
        name = f"{change.name or 'Demand'} {'up' if growth >= 0 else 'down'} {abs(growth):.0%}"
    elif (more := int(number) - copies.get(change.name, int(number))) > 0:
        name = capitalised(more_of({change.name: more}))
    is_free = key(name) not in (key(one.name) for one in project.scenarios)
    return name if is_free and len(name) <= LONGEST_NAME else next_name(project)


def changes_view(project: Project, name: str) -> tuple[Sequence[Change], Project, list[str]]:
    """A scenario's changes, the project with them if they apply, and a hint at added stations that nobody uses."""
    changes = find_scenario(project, name).changes
    with suppress(InputError):
        project = with_scenario(project, name)
    used = {stop for program in project.programs for stop in program.sequence}
    idle = listed(
        one.name for one in changes if one.kind == ChangeKind.ADD_STATION and one.name not in used
    )
    hint = f"No program uses {idle} yet, so nobody walks there. Add a program that does."
    return changes, project, [hint] if idle else []


def typed_stops(text: str, stations: Iterable[str]) -> tuple[str, ...]:
    """Read as a cell of a file would be."""
    route, known = tidy(text), set(map(key, stations))
    return tuple(split_listed(route, lambda stop: key(stop) in known)) if route else ()
