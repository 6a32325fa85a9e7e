"""A layout that is changed by hand."""

from typing import NamedTuple

from qapcore.analysis import Case, Sentences, by_hand, kept, sentences, wording
from qapcore.analysis.by_hand import Swap
from qapcore.base import units
from qapcore.changes.edits import rules_of, with_rule, without_rule
from qapcore.charts import Drawing, Size, SpotKind, plans
from qapcore.errors import InputError
from qapcore.project import Change, ChangeKind, Project, RuleKind
from qapcore.search import Layout


class Draft(NamedTuple):
    """Each change returns the whole `project`, which keeps the draft."""

    project: Project
    own: Case
    layout: Layout

    def put(self, layout: Layout) -> Project:
        return kept.with_draft(self.project, self.own.name, by_hand.as_result(self.own.problem, layout))

    def after_move(self, station: int, kind: SpotKind, number: int) -> Layout:
        """The station trades places with another, or goes to a room. Raises InputError for what that would break."""
        if kind == SpotKind.STATION:
            after = self.own.problem.swapped(self.layout, station, number)
        else:
            after = self.own.problem.moved_to(
                self.layout, station, self.own.problem.plan(self.layout).targets[number].place
            )
        if faults := by_hand.new_faults(self.own.problem, self.layout, after):
            raise InputError(f"Not done. {fault}" for fault in faults)
        return self.own.problem.matched(after)

    def _pin(self, station: int) -> Change:
        """The rule that holds a station, with any copies of it, where it is now."""
        problem, name = self.own.problem, self.own.problem.originals[station]
        copies = [i for i, original in enumerate(problem.originals) if original == name]
        if all(self.layout[i] == problem.home[i] for i in copies):
            return Change(ChangeKind.FIX, name)
        return Change(
            RuleKind.ONLY_AT,
            name,
            items=tuple(dict.fromkeys(at for i in copies for at in problem.names(self.layout[i]))),
        )

    def is_pinned(self, station: int) -> bool:
        return self._pin(station) in rules_of(self.project, self.own.name)

    def with_pin_toggled(self, station: int) -> Project:
        edit = without_rule if self.is_pinned(station) else with_rule
        return edit(self.put(self.layout), self.own.name, self._pin(station))

    def adopted(self) -> Project:
        """With this as the scenario's new layout."""
        problem, result = self.own.problem, self.own.result
        if faults := problem.violations(self.layout):
            raise InputError(f"This layout cannot be kept. {fault}" for fault in faults)
        bound = result.lower_bound if result else problem.solver().bound(problem)
        return kept.adopted(self.project, self.own.name, by_hand.as_result(problem, self.layout, bound))

    def said(self, before: Layout | None) -> Sentences:
        """With what the change from `before` did."""
        problem, settings = self.own.problem, self.own.project.settings
        said = sentences(settings, result := by_hand.as_result(problem, self.layout))
        if before is None:
            return said
        change, unit = result.cost - problem.cost(before), wording.cost_unit(settings, problem)
        last = f"The last change {'added' if change > 0 else 'saved'} {units.number(abs(change))} {unit}."
        return said._replace(totals=f"{said.totals} {last}")

    def drawing(self, size: Size, picked: int | None) -> Drawing:
        selected = [] if picked is None else [picked]
        return plans(self.own.project, self.own.problem, [self.layout], size, selected=selected)[0]

    def advice(self) -> tuple[Swap | None, str]:
        if (swap := by_hand.best_swap(self.own.problem, self.layout)) is None:
            none = "No swap was found that" if self.own.problem.lines_up else "No single swap"
            return None, f"{none} improves this layout within the rules."
        factor, unit = wording.scaled_unit(self.own.project.settings, self.own.problem, swap.saving)
        pair = " with ".join(self.own.problem.stations[station] for station in swap[:2])
        return swap, f"Best next swap: {pair}, which saves {units.rounded(swap.saving * factor)} {unit}."


def draft_view(project: Project, own: Case) -> Draft | None:
    """It begins as the new layout, even a stale one, or else as the current one."""
    old = kept.chosen(project, own.name, own.problem)
    layout = kept.draft(project, own.name, own.problem) or (old.result.places if old else own.problem.current)
    return Draft(project, own, layout) if layout else None
