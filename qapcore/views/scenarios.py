"""The Scenarios page."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

from qapcore.analysis import cases
from qapcore.base import listed
from qapcore.charts import scenario_chart
from qapcore.charts.plan import plans
from qapcore.project import Change, ChangeKind, Project
from qapcore.reports.content import Plans
from qapcore.reports.tables import cost_header, cross_table, scenarios_table
from qapcore.views.panels import Panel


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
    built, faults = cases(project)
    solved = [one for one in built if one.result]
    waiting = listed((one.label for one in built if not one.result), quote="")
    unsolved = waiting and f"Without an up-to-date layout: {waiting}."
    if not solved or not project.scenarios:
        return Scenarios(faults, unsolved, {})
    layouts = {
        one.label: Plans([said.headline], partial(plans, one.project, one.problem, [one.result.places]))
        for one in solved
        if one.result and (said := one.said)
    }
    usual = built[0].problem.warnings
    notes = [f"{one.label}: {note}" for one in solved for note in one.problem.warnings if note not in usual]
    note = "Each saving compares like with like: the current and the new layout, under that scenario's own demand."
    compared = [Panel("Scenarios compared", [scenarios_table(solved)], note=note), Panel("", [scenario_chart(solved)])]
    note = f"{cost_header(project.settings, solved[0].problem)}. Only demand changes here, not rules."
    note += " A station that a layout has no place for takes the best free one."
    crossed = Panel("What if you build for one, and another comes true?", [cross_table(solved)], note=note)
    return Scenarios(faults, unsolved, layouts, notes, compared=compared, crossed=crossed if len(solved) > 1 else None)


def idle_stations(project: Project, changes: Iterable[Change]) -> str:
    """A hint, if the changes add stations to which no program of the changed `project` goes."""
    used = {stop for program in project.programs for stop in program.sequence}
    idle = listed(one.name for one in changes if one.kind == ChangeKind.ADD_STATION and one.name not in used)
    return idle and f"No program uses {idle} yet, so nobody walks there. Add a program that does."
