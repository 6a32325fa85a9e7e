"""Scenarios side by side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from qapcore.analysis import kept
from qapcore.analysis.batch import Batch
from qapcore.analysis.wording import Sentences, sentences
from qapcore.base import SLACK, units
from qapcore.changes.scenarios import BASE, with_scenario
from qapcore.errors import InputError
from qapcore.problem import Problem, Result, fill_gaps
from qapcore.project import Project
from qapcore.search import Layout, Options
from qapcore.spaces import build


class Case(NamedTuple):
    """A scenario ("" is the project itself) with its changes applied, and its layout if that is up to date."""

    name: str
    project: Project
    problem: Problem
    result: Result | None

    @property
    def label(self) -> str:
        return self.name or BASE

    @property
    def said(self) -> Sentences | None:
        return sentences(self.project.settings, self.result) if self.result else None


def case(project: Project, name: str) -> Case:
    changed = with_scenario(project, name)
    problem = build(changed)
    return Case(name, changed, problem, kept.fresh(project, name, problem))


def cases(project: Project) -> tuple[list[Case], list[str]]:
    """Every scenario that can be built, and why the others cannot."""
    found, faults = [], list[str]()
    for name in ("", *(scenario.name for scenario in project.scenarios)):
        try:
            found.append(case(project, name))
        except InputError as error:
            faults += _about(name, error)
    return found, faults


def _about(name: str, error: InputError) -> list[str]:
    prefix = f'Scenario "{name or BASE}": '
    return [prefix + message.removeprefix(prefix) for message in error.messages]


def solve_cases(
    project: Project, batch: Batch, options: Options
) -> tuple[dict[str, Result], list[str]]:
    """Results for the scenarios that have no up-to-date layout, and why some have none."""
    found, faults = cases(project)
    unsolved = [one for one in found if one.result is None]
    results = {}
    for one, outcome in zip(
        unsolved, batch.solve([(one.problem, options) for one in unsolved]), strict=True
    ):
        if isinstance(outcome, Result):
            results[one.name] = outcome
        elif outcome:
            faults += _about(one.name, outcome)
    return results, faults


class Difference(NamedTuple):
    """A scenario's walking against Today's, as "3 km less": with the current layouts, if known, and the new ones."""

    case: Case
    unmoved: str
    moved: str


def against_today(solved: Sequence[Case]) -> list[Difference]:
    """What each scenario's changes do to the walking. Its own saving cannot tell, since its "before" has them too."""
    if not solved or (today := solved[0]).name or today.result is None:
        return []

    def change(one: Case, layout: Layout | None, todays: Layout | None) -> str:
        if layout is None or todays is None:
            return ""
        before = today.problem.walking(todays)
        more = one.problem.walking(layout) - before
        if abs(more) <= SLACK * before:
            return "the same"
        return f"{units.distance(abs(more), today.project.settings.distance_unit)} {'more' if more > 0 else 'less'}"

    current, new = today.problem.current, today.result.places
    return [
        Difference(
            one,
            unmoved=change(one, one.problem.current, current),
            moved=change(one, one.result.places, new),
        )
        for one in solved[1:]
        if one.result
    ]


def layout_under(result: Result, demand: Problem) -> Layout | None:
    """One scenario's layout in another's problem. A station that it has no place for takes the best free one."""
    return fill_gaps(
        replace(demand, home=kept.by_names(demand, kept.saved(result.problem, result.places)))
    )


def cost_under(result: Result, demand: Problem) -> float | None:
    return demand.cost(layout) if (layout := layout_under(result, demand)) else None
