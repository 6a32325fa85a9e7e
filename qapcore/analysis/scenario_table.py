"""Build, solve and compare a project's scenarios."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from qapcore.analysis import kept
from qapcore.analysis.batch import Batch
from qapcore.analysis.wording import Sentences, sentences
from qapcore.base import SLACK, units
from qapcore.changes.scenarios import BASE, in_scenario, with_scenario
from qapcore.errors import InputError
from qapcore.problem import Problem, Result, fill_gaps
from qapcore.problem.layouts import layout_by_names, named_layout
from qapcore.project import Project
from qapcore.search import Layout, Options
from qapcore.spaces import build


class Case(NamedTuple):
    """A scenario that is built and ready to solve or show.

    `name` is the scenario's name, and "" for the project itself.
    `project` and `problem` have the scenario's changes applied.
    `result` is the scenario's kept layout, or None if it has none that is up to date.
    """

    name: str
    project: Project
    problem: Problem
    result: Result | None

    @property
    def label(self) -> str:
        """Return the name to show, which is never empty."""
        return self.name or BASE

    @property
    def sentences(self) -> Sentences | None:
        """Return the sentences that describe the result, or None without a result."""
        return sentences(self.project.settings, self.result) if self.result else None


def case(project: Project, name: str) -> Case:
    """Build the named scenario, or with "" the project itself. Raises InputError if that fails."""
    changed = with_scenario(project, name)
    problem = build(changed)
    return Case(name, changed, problem, kept.fresh(project, name, problem))


def cases(project: Project) -> tuple[list[Case], list[str]]:
    """Build the project itself and then each scenario.

    Returns the cases that could be built, and messages that say why the others could not.
    """
    built = []
    faults: list[str] = []
    for name in ["", *(scenario.name for scenario in project.scenarios)]:
        try:
            built.append(case(project, name))
        except InputError as error:
            faults += _messages_naming_scenario(name, error)
    return built, faults


def _messages_naming_scenario(name: str, error: InputError) -> list[str]:
    """Return the error's messages, each of which then starts with the scenario's name once."""
    return [in_scenario(name, message) for message in error.messages]


def solve_cases(
    project: Project, batch: Batch, options: Options
) -> tuple[dict[str, Result], list[str]]:
    """Solve the project and each scenario, except those whose layout is up to date.

    Returns the new results by scenario name, and messages on the scenarios that could not be built
    or solved.
    """
    built, faults = cases(project)
    unsolved = [scenario for scenario in built if scenario.result is None]
    outcomes = batch.solve([(scenario.problem, options) for scenario in unsolved])
    results = {}
    for scenario, outcome in zip(unsolved, outcomes, strict=True):
        if isinstance(outcome, Result):
            results[scenario.name] = outcome
        elif outcome is not None:
            faults += _messages_naming_scenario(scenario.name, outcome)
    return results, faults


class Difference(NamedTuple):
    """A scenario's walking against today's, in words such as "3 km less".

    `unmoved` compares the two current layouts, and is empty if either is unknown.
    `moved` compares the two new layouts.
    """

    case: Case
    unmoved: str
    moved: str


def against_today(solved: Sequence[Case]) -> list[Difference]:
    """Return what each solved scenario's changes do to the walking.

    A scenario's saving cannot tell that, since its current layout has the changes too. The list is
    empty unless the first case is the project itself, with a result.
    """
    if not solved:
        return []
    today = solved[0]
    if today.name or today.result is None:
        return []
    differences = []
    for scenario in solved[1:]:
        if scenario.result:
            unmoved = _walking_change(
                today, today.problem.current, scenario, scenario.problem.current
            )
            moved = _walking_change(today, today.result.places, scenario, scenario.result.places)
            differences.append(Difference(scenario, unmoved, moved))
    return differences


def _walking_change(
    today: Case, todays_layout: Layout | None, scenario: Case, scenario_layout: Layout | None
) -> str:
    """Return the scenario's walking against today's, as "3 km less", or "" without both layouts."""
    if scenario_layout is None or todays_layout is None:
        return ""
    before = today.problem.walking(todays_layout)
    increase = scenario.problem.walking(scenario_layout) - before
    if abs(increase) <= SLACK * before:
        return "the same"
    distance = units.distance(abs(increase), today.project.settings.distance_unit)
    return f"{distance} more" if increase > 0 else f"{distance} less"


def layout_under(result: Result, demand: Problem) -> Layout | None:
    """Carry a result's layout over to another scenario's problem, `demand`, by names.

    A station that the layout has no place for takes the best free one. Returns None if there is no
    room for such a station.
    """
    home = layout_by_names(demand.space, named_layout(result.problem.space, result.places))
    return fill_gaps(replace(demand, space=replace(demand.space, home=home)))


def cost_under(result: Result, demand: Problem) -> float | None:
    """Return the cost of a result's layout in another scenario's problem, or None without room."""
    layout = layout_under(result, demand)
    return demand.cost(layout) if layout else None
