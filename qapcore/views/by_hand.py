"""A layout that the user changes by hand."""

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
    """A scenario's layout while the user changes it by hand.

    The draft is stored in the project, so a method that keeps a change returns a new project.
    Stations are given by their numbers in the case's problem.
    """

    project: Project  # without the scenario's changes applied
    case: Case
    layout: Layout
    pinned: frozenset[str]  # the names of the stations that the user holds in place

    def project_with_layout(self, layout: Layout) -> Project:
        """Return the project with this layout, and the present pins, as the scenario's draft."""
        result = by_hand.as_result(self.case.problem, layout)
        return kept.with_draft(self.project, self.case.name, result, self.pinned)

    def checked(self, after: Layout) -> Layout:
        """Check a changed layout, and return it with its copies matched to today's places.

        Raises InputError if the change from the draft's layout breaks a rule or moves a pin.
        """
        faults = by_hand.new_faults(self.problem_with_pins(), self.layout, after)
        if faults:
            raise InputError(f"Not done. {fault}" for fault in faults)
        return self.case.problem.matched(after)

    def after_swap(self, first: int, second: int) -> Layout:
        """Return the layout with two stations swapped, or raise InputError as `checked` does."""
        return self.checked(self.case.problem.placer.swapped(self.layout, first, second))

    def with_rectangle(self, station: int, rect: Rect) -> Layout:
        """Return the layout with a station at a rectangle, or raise InputError as `checked` does.

        The station keeps its area, and takes as much of the new width as its limits allow.
        """
        return self.checked(self.case.problem.placer.moved_to(self.layout, station, rect))

    @property
    def pins(self) -> list[int]:
        """The numbers of the pinned stations. A pin holds all copies of a station."""
        names = self.case.problem.originals
        return [station for station, name in enumerate(names) if name in self.pinned]

    def problem_with_pins(self) -> Problem:
        """Return the problem in which the pinned stations are fixed where the draft has them."""
        return self.case.problem.with_fixed(self.layout, self.pins)

    def with_pin_toggled(self, station: int) -> Project:
        """Return the project with this station pinned in the draft, or unpinned if it was."""
        name = self.case.problem.originals[station]
        return self._replace(pinned=self.pinned ^ {name}).project_with_layout(self.layout)

    def adopted(self) -> Project:
        """Return the project with the draft as the scenario's new layout.

        Raises InputError if the draft violates any constraint.
        """
        problem = self.case.problem
        faults = problem.violations(self.layout)
        if faults:
            raise InputError(f"This layout cannot be kept. {fault}" for fault in faults)
        if self.case.result:
            bound = self.case.result.lower_bound
        else:
            bound = problem.space.solver().bound(problem)
        result = by_hand.as_result(problem, self.layout, bound)
        return kept.adopted(self.project, self.case.name, result)

    def summary(self, before: Layout | None) -> Sentences:
        """Return the sentences that describe the draft, and what the last change saved or added.

        `before` is the layout before that change, or None if there was no change.
        """
        problem = self.case.problem
        result = by_hand.as_result(problem, self.layout)
        summary = sentences(self.case.project.settings, result)
        if problem.space.space_faults(self.layout) or problem.space.misfits(self.layout):
            summary = summary._replace(headline="This layout could not be built as it is.")
        if before is None or before == self.layout:
            return summary
        change = result.cost - problem.cost(before)
        verb = "added" if change > 0 else "saved"
        last_change = f"The last change {verb} {self.amount(change)}."
        return summary._replace(totals=f"{summary.totals} {last_change}")

    def amount(self, change: float) -> str:
        """Format a change of cost without its sign, in the unit that the headline uses."""
        problem = self.case.problem
        typical_cost = problem.cost(problem.current or self.layout)
        factor, unit = wording.scaled_unit(self.case.project.settings, problem, typical_cost)
        return f"{units.rounded(abs(change) * factor)} {unit}"

    def advice(self) -> tuple[Swap | None, str]:
        """Return the allowed swap that saves most, or None if none saves, and a sentence on it."""
        problem = self.case.problem
        swap = by_hand.best_swap(self.problem_with_pins(), self.layout)
        if swap is None:
            return None, f"{problem.space.wording.no_swap} improves this layout within the rules."
        pair = f"{problem.stations[swap.first]} with {problem.stations[swap.second]}"
        return swap, f"Best next swap: {pair}, which saves {self.amount(swap.saving)}."


def draft_view(project: Project, case: Case) -> Draft | None:
    """Return the scenario's draft, or None if there is no layout to begin one from.

    A draft begins as the scenario's new layout, even a stale one, or else as the current layout.
    """
    layout = kept.draft(project, case.name, case.problem)
    if not layout:
        chosen = kept.chosen(project, case.name, case.problem)
        layout = chosen.result.places if chosen else case.problem.current
    if not layout:
        return None
    return Draft(project, case, layout, kept.pins(project, case.name))
