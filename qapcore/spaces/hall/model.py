"""The model `blocks`, put together."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Self

from qapcore.errors import InputError
from qapcore.problem.pair_rules import pair_rules
from qapcore.problem.problem import Copy
from qapcore.project import Project
from qapcore.search import Layout, Place, Solver
from qapcore.spaces.hall import building, placing
from qapcore.spaces.hall.outlines import drawn_hall
from qapcore.spaces.hall.plan import BlocksPlan, ground_of
from qapcore.spaces.hall.problem import Shaping
from qapcore.spaces.hall.rules import region_rules


class Blocks(Shaping):
    @classmethod
    def build(cls, project: Project, copies: list[Copy], **common: Any) -> Self:
        space, home = building.space_of(project, copies), building.homes_of(project, copies)
        doors = (station for station, area in enumerate(space.area) if not area)
        pinned = common["pinned"] = tuple(sorted({*common["pinned"], *doors}))
        movable = {
            copy.station.name: copy.station for at, copy in enumerate(copies) if at not in pinned
        }
        problem = cls(
            **common,
            home=home,
            about_distances=f"Between the stations' centres, {space.metric.wording}.",
            space=space,
            ground=ground_of(
                space, (place for place in home if place and not place[2]), drawn_hall(project)
            ),
            region_rules=tuple(region_rules(project, common["rules"], common["originals"])),
            pair_rules=tuple(pair_rules(common["rules"], common["originals"], space.unit)),
            remarks=tuple(building.remarks_on(project)),
            unknown=tuple(building.assumptions_on(list(movable.values()), project.is_traced)),
        )
        if faults := list(space.faults(problem.fixed, problem.stations)):
            where = (
                building.source_of(project, problem.originals[station]) for station, _ in faults
            )
            raise InputError(
                f"{at}: {fault}, and cannot move."
                for at, (_, fault) in zip(where, faults, strict=True)
            )
        return replace(problem, remarks=(*building.doubts_on(problem, copies), *problem.remarks))

    @staticmethod
    def solver() -> Solver:
        from qapcore.spaces.hall.solver import SOLVER

        return SOLVER

    def plan(self, layout: Layout) -> BlocksPlan:
        return BlocksPlan(self, layout)

    def with_new_copies(self) -> Layout:
        return placing.filled(self, self.home)

    def free_places(self, layout: Layout, station: int) -> Iterator[Place]:
        return placing.corners(self, layout, station)

    def off_the_floor(self, station: int) -> str:
        return "outside the hall, since no free floor is large enough"

    def swapped(self, layout: Layout, first: int, second: int) -> Layout:
        return placing.swapped(self, layout, first, second)

    def moved_to(self, layout: Layout, station: int, place: Place) -> Layout:
        return placing.reshaped(self, layout, station, place)
