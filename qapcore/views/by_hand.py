"""A layout that is changed by hand."""

from typing import Any, NamedTuple

import numpy as np

from qapcore.analysis import Case, Sentences, by_hand, kept, sentences, wording
from qapcore.analysis.by_hand import Swap
from qapcore.base import units
from qapcore.changes.edits import rules_of, with_rule, without_rule
from qapcore.charts import Drawing, Size, SpotKind, plans
from qapcore.errors import InputError
from qapcore.floor import Metric, Rect
from qapcore.project import Change, ChangeKind, Project, RuleKind
from qapcore.search import Layout
from qapcore.views.space.floor import Marked
from qapcore.views.space.hall import Block, HallBoard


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
        return self._checked(after)

    def _checked(self, after: Layout) -> Layout:
        if faults := by_hand.new_faults(self.own.problem, self.layout, after):
            raise InputError(f"Not done. {fault}" for fault in faults)
        return self.own.problem.matched(after)

    def board(self) -> HallBoard:
        """For an open hall."""
        problem = self.own.problem
        places = enumerate(zip(problem.stations, self.layout, strict=True))
        blocks = [Block(name, Rect(*place), i in problem.fixtures, i in problem.pinned) for i, (name, place) in places]
        return HallBoard.of(self.own.project, blocks)

    def canvas(self, picked: int | None) -> dict[str, Any]:
        """With what the canvas needs to show the change in cost during a drag: each grip's partners and their trips."""
        problem, board = self.own.problem, self.board()
        factor, unit = wording.scaled_unit(self.own.project.settings, problem, abs(problem.cost(self.layout)) / 10)
        flow = problem.flows(self.layout) * (factor * problem.cost_per_distance * board.board.cell)
        centres = [board.board.box(Rect(*block.rect.centre, 0, 0))[:2] for block in board.blocks]
        trips = (flow + flow.T) * ~np.eye(len(flow), dtype=bool)
        pulls = [
            None if resizes else [[*centres[other], trips[at, other]] for other in np.flatnonzero(trips[at])]
            for at, _, resizes in board.grips()
        ]
        is_straight = self.own.project.settings.metric == Metric.STRAIGHT
        return board.canvas(picked) | {"score": {"pulls": pulls, "straight": is_straight, "unit": unit}}

    def with_rectangle(self, station: int, rect: Rect) -> Layout:
        """It keeps its area, and as much of the new width as its limits allow."""
        return self._checked(self.own.problem.moved_to(self.layout, station, rect))

    def after_drag(self, marked: Marked) -> tuple[int | None, Layout]:
        """The station under the pointer, and the layout."""
        if (grip := (board := self.board()).grip_at(marked)) is None or not marked.dragged:
            return grip and grip.number, self.layout
        old, new = board.blocks[grip.number].rect, board.dragged(grip, marked)
        if grip.resizes and abs(new.height - old.height) > abs(new.width - old.width):
            new = new._replace(width=old.width * old.height / new.height)
        return grip.number, self.with_rectangle(grip.number, new)

    def _pin(self, station: int) -> Change:
        """The rule that holds a station, with any copies of it, where it is now."""
        problem, name = self.own.problem, self.own.problem.originals[station]
        copies = [i for i, original in enumerate(problem.originals) if original == name]
        if all(self.layout[i] == problem.home[i] for i in copies):
            return Change(ChangeKind.FIX, name)
        return Change(
            RuleKind.ONLY_AT,
            name,
            items=tuple(dict.fromkeys(at for i in copies for at in problem.pinning(self.layout[i]))),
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
            none = (
                "No swap was found that"
                if self.own.problem.lines_up or self.own.problem.takes_shape
                else "No single swap"
            )
            return None, f"{none} improves this layout within the rules."
        factor, unit = wording.scaled_unit(self.own.project.settings, self.own.problem, swap.saving)
        pair = " with ".join(self.own.problem.stations[station] for station in swap[:2])
        return swap, f"Best next swap: {pair}, which saves {units.rounded(swap.saving * factor)} {unit}."


def draft_view(project: Project, own: Case) -> Draft | None:
    """It begins as the new layout, even a stale one, or else as the current one."""
    old = kept.chosen(project, own.name, own.problem)
    layout = kept.draft(project, own.name, own.problem) or (old.result.places if old else own.problem.current)
    return Draft(project, own, layout) if layout else None
