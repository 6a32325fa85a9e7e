"""The model `blocks`: the unequal-area facility layout problem of Armour and Buffa (1963).

Besides departments that take any shape, it has rigid blocks, fixed blocks and doors.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from qapcore.base import Array, listed
from qapcore.errors import InputError
from qapcore.geometry import Ground, corners_of, flat_lengths
from qapcore.problem.copies import Copy
from qapcore.problem.inputs import OptionalInput
from qapcore.problem.model import SpaceInputs, SpaceModel
from qapcore.problem.problem import Problem
from qapcore.problem.rules import PairRule, pair_rules
from qapcore.project import HALL, Project
from qapcore.search import Layout, Place, Solver
from qapcore.spaces.hall import building
from qapcore.spaces.hall.geometry import HallGeometry, place_of
from qapcore.spaces.hall.outlines import drawn_hall
from qapcore.spaces.hall.placer import HallPlacer
from qapcore.spaces.hall.plan import DOOR_SIZE, HallPlan, ground_of
from qapcore.spaces.hall.rules import RegionRule, region_rules

# Today's sides are rounded as they are typed, so their product may miss the area by this share.
TYPED_AREA_TOLERANCE = 0.01
# A position is worded with the decimals that give the hall's side this many digits.
POSITION_DIGITS = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class HallModel(SpaceModel):
    """Rectangles in an open hall, with trips between their centres.

    A place is x, y, width and depth. A door's has no size. Any change to a rectangle is a move.
    """

    name = "blocks"
    summary = "Departments take shape in an open hall."
    reads = frozenset({OptionalInput.CORNERS, OptionalInput.ROOM_SIZE, OptionalInput.SHAPE_LIMITS})
    relative_effort = 40
    moves_in_smallest_change = 1

    geometry: HallGeometry
    ground: Ground
    # For each station, whether it has any trips or wishes.
    is_used: Array
    region_rules: tuple[RegionRule, ...]
    pair_rules: tuple[PairRule, ...]
    # Sentences on inputs that are doubtful or not used, and clauses on what is taken for granted.
    remarks: tuple[str, ...]
    assumed: tuple[str, ...]

    @classmethod
    def build(cls, inputs: SpaceInputs) -> Self:
        """Build the model from the hall's size and the stations' areas. Doors are fixed."""
        project, copies, originals = inputs.project, inputs.copies, inputs.originals
        geometry = building.geometry_of(project, copies)
        home = building.homes_of(project, copies)
        doors = [station for station, area in enumerate(geometry.area) if not area]
        common = inputs.common_fields(also_pinned=doors)
        movable = [copy.station for i, copy in enumerate(copies) if i not in common["pinned"]]
        door_places = [place for place in home if place and not place[2]]
        model = cls(
            **common,
            home=home,
            wording=building.wording_of(geometry),
            geometry=geometry,
            ground=ground_of(geometry, door_places, drawn_hall(project)),
            is_used=building.used_stations(project, inputs.demand),
            region_rules=tuple(region_rules(project, inputs.rules, originals)),
            pair_rules=tuple(pair_rules(inputs.rules, originals, geometry.unit, geometry.slack)),
            remarks=tuple(building.remarks_on(project)),
            assumed=tuple(building.assumptions_on(movable, project.is_traced)),
        )
        _check_fixed_blocks(model, project)
        return replace(model, remarks=(*_doubts(model, copies), *model.remarks))

    @staticmethod
    def solver() -> Solver:
        """Return the method for a hall."""
        from qapcore.spaces.hall.search.solver import SOLVER

        return SOLVER

    def plan(self, layout: Layout) -> HallPlan:
        """Put a layout in the hall."""
        return HallPlan(self, layout)

    def placer(self, problem: Problem[Any]) -> HallPlacer:
        """Return what puts single blocks on free floor."""
        return HallPlacer(problem)

    def facts(self) -> dict[str, Any]:
        """Return the hall's size, the limits on the stations' shapes, and the rules."""
        geometry = self.geometry
        return {
            "hall": geometry.floor,
            "metric": geometry.metric,
            "shapes": [geometry.area, geometry.short, geometry.rigid],
            "regions": [(rule.stations, rule.regions, rule.inside) for rule in self.region_rules],
            "pair rules": [(rule.pairs, rule.kind, rule.reach) for rule in self.pair_rules],
        }

    @cached_property
    def movable(self) -> list[int]:
        """The stations that are not fixed."""
        return sorted(set(range(len(self.stations))).difference(self.pinned))

    @cached_property
    def fixtures(self) -> frozenset[int]:
        """The doors, and the fixed blocks without trips, such as aisles and pillars."""
        return frozenset(i for i in self.pinned if not (self.geometry.area[i] and self.is_used[i]))

    @property
    def has_homes(self) -> bool:
        """Whether any movable station has a place today, or none can move."""
        return any(self.home[station] for station in self.movable) or not self.movable

    @property
    def most_moves(self) -> int:
        """The number of movable stations that have a place today."""
        return sum(1 for station in self.movable if self.home[station])

    @property
    def size(self) -> tuple[int, int]:
        """The number of movable stations, twice, since each could take any other's place."""
        return len(self.movable), len(self.movable)

    @property
    def longest_trip(self) -> float:
        """The distance between opposite corners of the hall."""
        return float(flat_lengths(self.geometry.floor[2:], self.geometry.metric))

    # Naming places

    def names(self, place: Place) -> tuple[str, ...]:
        """Return the name of the hall, which is the one location that there is."""
        return (HALL,) if place else ()

    def describe(self, place: Place) -> str:
        """Word a place as its corner and, unless it is a door, its sides."""
        if not place or not place[2]:
            return self.describe_briefly(place)
        return f"{self.describe_briefly(place)} ({self.geometry.format_sides(*place[2:])})"

    def describe_briefly(self, place: Place) -> str:
        """Word a place as the X and Y of its corner."""
        if not place:
            return ""
        geometry = self.geometry
        x, y = (geometry.format_length(geometry.rounded(at, POSITION_DIGITS)) for at in place[:2])
        return f"X {x}, Y {y}"

    def describe_start(self, start: Place, end: Place) -> str:
        """Word a start with its sides too, if the block only changes shape and keeps its corner."""
        corner = self.describe_briefly(start)
        return self.describe(start) if corner == self.describe_briefly(end) else corner

    def saved_as(self, place: Place) -> tuple[str, ...]:
        """Return a place as one cell, such as "X 0.0 Y 5.0 Width 10.0 Depth 8.0"."""
        return ("X {!r} Y {!r} Width {!r} Depth {!r}".format(*place),) if place else ()

    def place_saved_as(self, cells: Sequence[str]) -> Place:
        """Read a saved place. It is empty unless its four figures make a rectangle."""
        try:
            x, y, width, depth = map(float, " ".join(cells).split()[1::2])
        except ValueError:
            return ()
        if not np.isfinite([x, y, width, depth]).all() or min(width, depth) < 0:
            return ()
        return place_of((x, y, x + width, y + depth))

    # Faults

    def space_faults(self, layout: Layout) -> list[str]:
        """List the blocks that overlap, or reach outside the hall."""
        return [f"{fault}." for _, fault in self.geometry.faults(layout, self.stations)]

    def misfits(self, layout: Layout) -> list[str]:
        """List the stations whose new rectangle has the wrong area or too short a side."""
        sentences = []
        for station, place in enumerate(self.matched(layout)):
            if place and place != self.home[station]:
                fault = self.geometry.shape_fault(station, place)
                if fault:
                    sentences.append(f'"{self.stations[station]}" {fault}.')
        return sentences

    def broken_rules(self, layout: Layout) -> list[str]:
        """List the wording of each rule on regions or on pairs that a layout breaks."""
        boxes, slack = corners_of(layout), self.geometry.slack
        broken = [
            rule.wording
            for rule in self.region_rules
            if not all(rule.holds(boxes[i], slack) for i in rule.stations if layout[i])
        ]
        if self.pair_rules:
            walks = self.geometry.centre_distances(layout, absent=np.nan)
            broken += [rule.wording for rule in self.pair_rules if not rule.is_kept(walks, boxes)]
        return broken

    # What the user is told

    def size_warnings(self) -> list[str]:
        """List today's shapes that break their limits, and the doubtful or unused inputs.

        A fixed block may have any proportions.
        """
        warnings = []
        for station, place in enumerate(self.home):
            if not place:
                continue
            area = self.geometry.area[station]
            has_area = math.isclose(place[2] * place[3], area, rel_tol=TYPED_AREA_TOLERANCE)
            fault = self.geometry.shape_fault(station, place, TYPED_AREA_TOLERANCE)
            if fault and not (has_area and station in self.pinned):
                warnings.append(f'"{self.stations[station]}" {fault}. It may stay as it is today.')
        return [*warnings, *self.remarks]

    def assumptions(self) -> list[str]:
        """List what is taken for granted about shapes, trips and doors."""
        return list(self.assumed)


HallProblem = Problem[HallModel]


def _check_fixed_blocks(model: HallModel, project: Project) -> None:
    """Raise InputError if fixed blocks overlap each other, or reach outside the hall."""
    faults = [
        f"{building.source_of(project, model.originals[station])}: {fault}, and cannot move."
        for station, fault in model.geometry.faults(model.fixed, model.stations)
    ]
    if faults:
        raise InputError(faults)


def _doubts(model: HallModel, copies: Sequence[Copy]) -> Iterator[str]:
    """Yield a warning for what looks like a forgotten size, or a forgotten Fixed."""
    geometry = model.geometry
    is_off_walls = geometry.overhang(corners_of(model.home)) < -DOOR_SIZE * geometry.side
    doors = listed(
        model.stations[i] for i in model.pinned if not copies[i].station.fixed and is_off_walls[i]
    )
    if doors:
        yield (
            f"With X and Y and no size, {doors} counts as a door, although it is in no wall. "
            "If it is one, say Fixed."
        )
    idle = listed(
        model.stations[i] for i in model.movable if model.home[i] and not model.is_used[i]
    )
    if idle:
        yield (
            f"Nothing goes to {idle}, which may be moved out of the way. "
            "For a pillar or an aisle, say Fixed."
        )
