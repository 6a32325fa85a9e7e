"""A layout that is changed by hand."""

from typing import NamedTuple

from qapcore.analysis import Case, Sentences, by_hand, kept, sentences, wording
from qapcore.analysis.by_hand import Swap
from qapcore.base import units
from qapcore.errors import InputError
from qapcore.geometry import Rect
from qapcore.problem import Problem
from qapcore.project import Project
from qapcore.search import Layout


class Draft(NamedTuple):
    """Each change returns the whole `project`, which keeps the draft."""

    project: Project
    case: Case
    layout: Layout
    pinned: frozenset[str]

    def put(self, layout: Layout) -> Project:
        return kept.with_draft(
            self.project, self.case.name, by_hand.as_result(self.case.problem, layout), self.pinned
        )

    def checked(self, after: Layout) -> Layout:
        """Raises InputError for what the change would break."""
        if faults := by_hand.new_faults(self.around_pins(), self.layout, after):
            raise InputError(f"Not done. {fault}" for fault in faults)
        return self.case.problem.matched(after)

    def after_swap(self, first: int, second: int) -> Layout:
        return self.checked(self.case.problem.placer.swapped(self.layout, first, second))

    def with_rectangle(self, station: int, rect: Rect) -> Layout:
        """It keeps its area, and as much of the new width as its limits allow."""
        return self.checked(self.case.problem.placer.moved_to(self.layout, station, rect))

    @property
    def pins(self) -> list[int]:
        """A pin holds all copies of a station."""
        return [
            station
            for station, name in enumerate(self.case.problem.originals)
            if name in self.pinned
        ]

    def around_pins(self) -> Problem:
        return self.case.problem.with_fixed(self.layout, self.pins)

    def with_pin_toggled(self, station: int) -> Project:
        return self._replace(pinned=self.pinned ^ {self.case.problem.originals[station]}).put(
            self.layout
        )

    def adopted(self) -> Project:
        """With this as the scenario's new layout."""
        problem, result = self.case.problem, self.case.result
        if faults := problem.violations(self.layout):
            raise InputError(f"This layout cannot be kept. {fault}" for fault in faults)
        bound = result.lower_bound if result else problem.space.solver().bound(problem)
        return kept.adopted(
            self.project, self.case.name, by_hand.as_result(problem, self.layout, bound)
        )

    def said(self, before: Layout | None) -> Sentences:
        """With what the change from `before` did."""
        problem, settings = self.case.problem, self.case.project.settings
        said = sentences(settings, result := by_hand.as_result(problem, self.layout))
        if problem.space.space_faults(self.layout) or problem.space.misfits(self.layout):
            said = said._replace(headline="This layout could not be built as it is.")
        if before in (None, self.layout):
            return said
        change = result.cost - problem.cost(before or self.layout)
        last = f"The last change {'added' if change > 0 else 'saved'} {self.amount(change)}."
        return said._replace(totals=f"{said.totals} {last}")

    def amount(self, change: float) -> str:
        """In the headline's unit."""
        problem = self.case.problem
        factor, unit = wording.scaled_unit(
            self.case.project.settings, problem, problem.cost(problem.current or self.layout)
        )
        return f"{units.rounded(abs(change) * factor)} {unit}"

    def advice(self) -> tuple[Swap | None, str]:
        if (swap := by_hand.best_swap(self.around_pins(), self.layout)) is None:
            none = self.case.problem.space.wording.no_swap
            return None, f"{none} improves this layout within the rules."
        pair = " with ".join(self.case.problem.stations[station] for station in swap[:2])
        return swap, f"Best next swap: {pair}, which saves {self.amount(swap.saving)}."


def draft_view(project: Project, own: Case) -> Draft | None:
    """It begins as the new layout, even a stale one, or else as the current one."""
    old = kept.chosen(project, own.name, own.problem)
    layout = kept.draft(project, own.name, own.problem) or (
        old.result.places if old else own.problem.current
    )
    return Draft(project, own, layout, kept.pins(project, own.name)) if layout else None
