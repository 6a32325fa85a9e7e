"""The model `rows`, put together."""

from typing import Any, Self

import numpy as np

from qapcore.problem.pair_rules import pair_rules
from qapcore.problem.problem import Copy
from qapcore.project import Project, Uses
from qapcore.search import Layout, Place, Solver
from qapcore.spaces.rows import building, placing
from qapcore.spaces.rows.floor import drawing_of
from qapcore.spaces.rows.plan import RowsPlan, ground_of
from qapcore.spaces.rows.problem import Lineup
from qapcore.spaces.rows.rules import row_rules


class Rows(Lineup):
    @classmethod
    def build(cls, project: Project, copies: list[Copy], **common: Any) -> Self:
        space, originals, costs = (
            building.space_of(project, copies),
            common["originals"],
            project.placement_costs,
        )
        hall, settings = space.hall, project.settings
        home, names = building.homes_of(project, hall), [line.name for line in hall.lines]
        outside = (
            station for station, place in enumerate(home) if place and not space.in_row(place)
        )
        common["pinned"] = tuple(sorted({*common["pinned"], *outside}))
        around = "the rows and walls" if hall.room else "the rows"
        return cls(
            **common,
            home=home,
            about_distances=f"Between the middles of the stations' fronts, {settings.metric.wording}, around {around}.",
            space=space,
            ground=ground_of(space, drawing_of(project)),
            placement=costs.take(originals, names)
            if costs
            else np.zeros((len(copies), len(names))),
            taken_evenly=tuple(copy.station.uses == Uses.ANY for copy in copies),
            row_rules=tuple(row_rules(common["rules"], originals, names)),
            pair_rules=tuple(pair_rules(common["rules"], originals, hall.unit)),
            remarks=tuple(building.remarks_on(project, hall)),
            unknown=tuple(building.assumptions_on(project, hall)),
        )

    @staticmethod
    def solver() -> Solver:
        from qapcore.spaces.rows.solver import SOLVER

        return SOLVER

    def plan(self, layout: Layout) -> RowsPlan:
        return RowsPlan(self, layout)

    def openings(self, layout: Layout, station: int, keep_rules: bool) -> list[tuple[float, Place]]:
        return placing.openings(self, layout, station, keep_rules=keep_rules)

    def with_new_copies(self) -> Layout:
        return placing.with_banks_filled(self)

    def swapped(self, layout: Layout, first: int, second: int) -> Layout:
        return placing.swapped(self, layout, (first, second)) or super().swapped(
            layout, first, second
        )

    def moved_to(self, layout: Layout, station: int, place: Place) -> Layout:
        return placing.with_items_at(
            self, layout, [(placing.item_of(self, layout, station), place)]
        )
