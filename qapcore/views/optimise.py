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
    """`current` is the cost of the current layout when the runs were made."""

    own: Case
    records: Sequence[RunRecord]
    current: float | None

    def convergence(self, by: ProgressAxis = ProgressAxis.TIME) -> Panel:
        problem, records = self.own.problem, self.records
        factor, unit = wording.scaled_unit(
            self.own.project.settings, problem, min(one.cost for one in records)
        )
        draw = partial(
            convergence,
            records,
            by,
            self.current,
            factor=factor,
            title=f"{wording.measure(self.own.project.settings, problem)} ({unit})",
        )
        repeated = len(records) > len(by_method(records))
        note = (
            "A line is a method's median over its seeds. The band runs from its best to its worst."
        )
        return Panel(
            "",
            [Picture("The best cost found, as each search goes on", draw)],
            note=note if repeated else "",
        )

    def tables(self) -> list[Panel]:
        given = (self.own.project.settings, self.own.problem, self.records)
        panels = [Panel("Runs", [runs_table(*given, self.current)])]
        if len(self.records) > 1:
            note = "A hit is a run that reached the best cost of all these runs."
            panels.append(Panel("Methods compared", [compared_table(*given)], note=note))
        return panels

    def to_target(self, above_best: float) -> Panel:
        best = min(one.cost for one in self.records)
        target = best + above_best * abs(best)
        picture = Picture(
            "The share of runs at the target, over time",
            partial(time_to_target, self.records, target),
        )
        unit = wording.cost_unit(self.own.project.settings, self.own.problem)
        return Panel("", [picture], note=f"The target is {number(target)} {unit}.")


def under_way(own: Case, runs: Sequence[Run]) -> Comparison:
    """Of runs of which the last is still going."""
    ends = [(run, run.now if run is runs[-1] else run.trace[-1]) for run in runs if run.best]
    records = [
        RunRecord(run.method, run.seed, run.cost, proven=False, trace=(*run.trace, end))
        for run, end in ends
    ]
    return Comparison(
        own, records, own.problem.cost(own.problem.current) if own.problem.current else None
    )


def settling_plan(own: Case, runs: Sequence[Run]) -> Plans | None:
    """Of the last of the runs that are for this case."""
    best = next(
        (run.best for run in reversed(runs) if run.best and run.problem is own.problem), None
    )
    return Plans([Pane("The best layout so far", own.project, own.problem, best)]) if best else None


def problem_files(problem: Problem) -> list[Download]:
    return [
        Download(name, ending, "text/plain", text)
        for name, ending, text in problem.space.solver().exports(problem)
    ]
