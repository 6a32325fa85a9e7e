"""The Methods page: how the searches went."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from qapcore.analysis import Case, ProgressAxis, RunRecord, by_method, wording
from qapcore.base import number
from qapcore.charts import Pane
from qapcore.charts.convergence import convergence, time_to_target
from qapcore.problem import Problem
from qapcore.reports import Plans
from qapcore.reports.tables import compared_table, runs_table
from qapcore.search import Run
from qapcore.views.panels import Download, Panel, Picture


class Comparison(NamedTuple):
    """Runs of search methods on one case, to be compared in charts and tables."""

    case: Case
    records: Sequence[RunRecord]
    # The cost of the current layout when the runs were made, or None if there was no such layout.
    current_cost: float | None

    @property
    def best_cost(self) -> float:
        """The least cost that any of the runs reached."""
        return min(record.cost for record in self.records)

    def convergence(self, by: ProgressAxis = ProgressAxis.TIME) -> Panel:
        """Return the chart of each method's best cost, against time or iterations."""
        settings = self.case.project.settings
        factor, unit = wording.scaled_unit(settings, self.case.problem, self.best_cost)
        title = f"{wording.measure(settings, self.case.problem)} ({unit})"
        draw = partial(convergence, self.records, by, self.current_cost, factor=factor, title=title)
        note = ""
        has_repeated_method = len(self.records) > len(by_method(self.records))
        if has_repeated_method:
            note = (
                "A line is a method's median over its seeds. "
                "The band runs from its best to its worst."
            )
        return Panel("", [Picture("The best cost found, as each search goes on", draw)], note=note)

    def tables(self) -> list[Panel]:
        """Return the table of runs and, if there are several runs, a table of the methods."""
        settings = self.case.project.settings
        runs = runs_table(settings, self.case.problem, self.records, self.current_cost)
        panels = [Panel("Runs", [runs])]
        if len(self.records) > 1:
            methods = compared_table(settings, self.case.problem, self.records)
            note = "A hit is a run that reached the best cost of all these runs."
            panels.append(Panel("Methods compared", [methods], note=note))
        return panels

    def to_target(self, above_best: float) -> Panel:
        """Return the chart of how soon each method's runs reached a target cost.

        The target lies the fraction `above_best` above the best cost: 0.01 means 1%.
        """
        target = self.best_cost + above_best * abs(self.best_cost)
        picture = Picture(
            "The share of runs at the target, over time",
            partial(time_to_target, self.records, target),
        )
        unit = wording.cost_unit(self.case.project.settings, self.case.problem)
        return Panel("", [picture], note=f"The target is {number(target)} {unit}.")


def comparison_so_far(case: Case, runs: Sequence[Run]) -> Comparison:
    """Compare runs of which the last is still going. A run without a layout is left out."""
    records = []
    for run in runs:
        if not run.best:
            continue
        end = run.now if run is runs[-1] else run.trace[-1]
        trace = (*run.trace, end)
        records.append(RunRecord(run.method, run.seed, run.cost, proven=False, trace=trace))
    current = case.problem.current
    return Comparison(case, records, case.problem.cost(current) if current else None)


def best_plan_so_far(case: Case, runs: Sequence[Run]) -> Plans | None:
    """Return a plan of the best layout of the last run that has one for this case, or None."""
    for run in reversed(runs):
        if run.best and run.problem is case.problem:
            return Plans([Pane("The best layout so far", case.project, case.problem, run.best)])
    return None


def problem_files(problem: Problem) -> list[Download]:
    """Return the downloads that export the problem as text, for other solvers."""
    return [
        Download(label, ending, "text/plain", make)
        for label, ending, make in problem.space.solver().exports(problem)
    ]
