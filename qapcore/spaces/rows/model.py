"""The model `rows`: stations side by side in rows, with walks between the middles of fronts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np

from qapcore.base import Array, listed
from qapcore.geometry import Ground
from qapcore.problem.inputs import OptionalInput
from qapcore.problem.model import Slide, SpaceInputs, SpaceModel
from qapcore.problem.problem import Problem
from qapcore.problem.rules import PairRule, PlaceRule, left_open, pair_rules, place_rules
from qapcore.project import Uses
from qapcore.search import Layout, Place, Solver
from qapcore.spaces.rows import building
from qapcore.spaces.rows.floor import drawing_of
from qapcore.spaces.rows.geometry import RowGeometry, Stretch, place_at
from qapcore.spaces.rows.ground import ground_of
from qapcore.spaces.rows.order import staying
from qapcore.spaces.rows.placer import RowsPlacer
from qapcore.spaces.rows.plan import RowsPlan

# What stands between a row's name and a position in a saved place.
_AT = " at "


@dataclass(frozen=True, eq=False, kw_only=True)
class RowsModel(SpaceModel):
    """Stations in rows. A place is a row's number, and the position of the near side in it.

    The `locations` are the rows, and then the spots outside them. A station makes a move when it
    changes its row or its order. One that only slides along makes none.
    """

    name = "rows"
    summary = "Stations stand side by side in rows, each as wide as it is."
    reads = frozenset({OptionalInput.CLEARANCE, OptionalInput.ROOM_SIZE})
    relative_effort = 5
    moves_in_smallest_change = 0

    geometry: RowGeometry
    ground: Ground
    # For each station, whether people take any of its copies. Such copies stand side by side.
    taken_evenly: tuple[bool, ...]
    place_rules: tuple[PlaceRule, ...]
    pair_rules: tuple[PairRule, ...]
    # Sentences on inputs that are not used, and clauses on what is taken for granted.
    remarks: tuple[str, ...]
    assumed: tuple[str, ...]

    @classmethod
    def build(cls, inputs: SpaceInputs) -> Self:
        """Build the model from the project's rows and sizes. What stands at a spot is fixed."""
        project, originals = inputs.project, inputs.originals
        geometry = building.geometry_of(project, inputs.copies)
        floor = geometry.floor
        home = building.homes_of(project, floor)
        names = tuple(line.name for line in floor.lines)
        at_spots = [i for i, place in enumerate(home) if place and not geometry.in_row(place)]
        return cls(
            **inputs.common_fields(also_pinned=at_spots),
            home=home,
            locations=names,
            wording=building.wording_of(project, floor),
            geometry=geometry,
            ground=ground_of(geometry, drawing_of(project)),
            taken_evenly=tuple(copy.station.uses == Uses.ANY for copy in inputs.copies),
            place_rules=tuple(place_rules(inputs.rules, originals, names)),
            pair_rules=tuple(pair_rules(inputs.rules, originals, floor.unit, geometry.slack)),
            remarks=tuple(building.remarks_on(project, floor)),
            assumed=tuple(building.assumptions_on(project, floor)),
        )

    @staticmethod
    def solver() -> Solver:
        """Return the methods for rows."""
        from qapcore.spaces.rows.search.solver import SOLVER

        return SOLVER

    def plan(self, layout: Layout) -> RowsPlan:
        """Put a layout in the rows."""
        return RowsPlan(self, layout)

    def placer(self, problem: Problem[Any]) -> RowsPlacer:
        """Return what puts single stations into rows, sliding the others aside."""
        return RowsPlacer(problem)

    def facts(self) -> dict[str, Any]:
        """Return the floor, the sizes, the banks and the rules."""
        geometry, floor = self.geometry, self.geometry.floor
        return {
            "lines": [(line.rect, line.faces) for line in floor.lines],
            "walls": np.array(floor.walls),
            "room": floor.room,
            "metric": geometry.aisles.metric,
            "sizes": [geometry.width, geometry.depth, geometry.clearance],
            "banks": self.banks,
            "allowed": self.allowed,
            "pair rules": [(rule.pairs, rule.kind, rule.reach) for rule in self.pair_rules],
        }

    @property
    def has_homes(self) -> bool:
        """Whether any station stands in a row today. A door alone is no layout."""
        return any(self.geometry.in_row(place) for place in self.home)

    @property
    def count_to_place(self) -> int:
        """The number of stations that have a width, which a door has not."""
        return int(np.count_nonzero(self.geometry.width))

    @cached_property
    def longest_trip(self) -> float:
        """The longest walk between two rows' middles, plus half of each row's length."""
        aisles = self.geometry.aisles
        middles = aisles.points(np.arange(len(aisles.length)), aisles.length / 2)
        halves = (aisles.length[:, None] + aisles.length) / 2
        return float((aisles.between(middles, middles) + halves).max())

    # Naming places

    def names(self, place: Place) -> tuple[str, ...]:
        """Return the name of a place's row or spot."""
        return (self.locations[place[0]],) if place else ()

    def describe(self, place: Place) -> str:
        """Word a place as its row and its distance from that row's start."""
        if not self.geometry.in_row(place):
            return super().describe(place)
        floor = self.geometry.floor
        row = floor.rows[place[0]]
        return f"{row.name}, {floor.format_length(place[1])} from its {row.faces.ends[0]} end"

    def describe_move(self, start: Place, end: Place) -> str:
        """Word a move, without its start if the station stays in its row."""
        if self.geometry.in_row(end) and start[0] == end[0]:
            return f"to {self.describe(end)}"
        return super().describe_move(start, end)

    def describe_items(self, items: Sequence[Sequence[int]]) -> str:
        """List the names of some `items` for a sentence, with each bank named once."""
        return listed(dict.fromkeys(self.originals[item[0]] for item in items))

    def saved_as(self, place: Place) -> tuple[str, ...]:
        """Return a place as one cell, such as "North wall at 2.5"."""
        return tuple(f"{name}{_AT}{place[1]!r}" for name in self.names(place))

    def place_saved_as(self, cells: Sequence[str]) -> Place:
        """Read a saved place. It is empty if the row is unknown or the position is no number."""
        name, _, position = "".join(cells).rpartition(_AT)
        try:
            place = place_at(self.locations.index(name), float(position))
        except ValueError:
            return ()
        return place if np.isfinite(place[1]) else ()

    # What fits where

    @cached_property
    def fits(self) -> Array:
        """Station × location: whether the row is deep enough. Nothing fits a spot."""
        geometry = self.geometry
        depths = [line.depth if line.length else -np.inf for line in geometry.floor.lines]
        return np.asarray(geometry.depth[:, None] <= np.add(depths, geometry.slack))

    @cached_property
    def suits(self) -> Array:
        """Station × location: whether it fits there, or it or a copy of it stands there today."""
        suits = self.fits.copy()
        for station, place in enumerate(self.home):
            if place:
                suits[station, place[0]] = True
        for group in self.copies:
            suits[group] = suits[group].any(axis=0)
        return suits

    @cached_property
    def allowed(self) -> Array:
        """Station × location: whether the row suits the station, and no rule closes it."""
        return left_open(self.suits, self.place_rules)

    @cached_property
    def stretches(self) -> list[Stretch]:
        """The parts of the rows that the fixed stations leave free."""
        return self.geometry.stretches(self.fixed)

    def most_room(self, station: int) -> float:
        """Return the longest free length that a station has in any row that it may stand in."""
        spans = [
            self.geometry.room_for(stretch, station)
            for stretch in self.stretches
            if self.allowed[station, stretch.row]
        ]
        return max((high - low for low, high in spans), default=0.0)

    @cached_property
    def banks(self) -> list[list[int]]:
        """The groups of copies that must stand side by side.

        Those are the copies that people take evenly, unless one is fixed or no row holds them all.
        """
        geometry = self.geometry
        return [
            group
            for group in self.copies
            if self.taken_evenly[group[0]]
            and set(group).isdisjoint(self.pinned)
            and geometry.length_of(group) <= self.most_room(group[0]) + geometry.slack
        ]

    @cached_property
    def items(self) -> list[list[int]]:
        """What a search moves as one: each bank, and each other station that is not fixed."""
        single = set(range(len(self.stations))).difference(self.pinned, *self.banks)
        return sorted([*self.banks, *([station] for station in single)])

    # Faults

    def space_faults(self, layout: Layout) -> list[str]:
        """List the stations that overlap, stand too close, or reach past the end of a row."""
        return list(self.geometry.faults(layout, self.stations, self.pinned))

    def misfits(self, layout: Layout) -> list[str]:
        """List the stations that have gone to a spot, or to a row that is too shallow."""
        return [
            self._misfit(station, place[0])
            for station, place in enumerate(layout)
            if place and not self.suits[station, place[0]]
        ]

    def _misfit(self, station: int, location: int) -> str:
        """Say why a station does not fit a row or a spot."""
        floor = self.geometry.floor
        line, name = floor.lines[location], self.originals[station]
        if not line.length:
            return f'"{name}" must stand in a row, and "{line.name}" is none.'
        return (
            f'"{name}" is {floor.format_length(self.geometry.depth[station])} deep, '
            f'and does not fit "{line.name}", which is {floor.format_length(line.depth)} deep.'
        )

    def is_together(self, layout: Layout, group: Sequence[int]) -> bool:
        """Say whether those copies of a station that have a place stand side by side."""
        geometry = self.geometry
        pitch = geometry.width[group[0]] + geometry.clearance[group[0]]
        places = sorted(layout[station] for station in group if layout[station])
        return all(
            row == next_row and abs(next_start - start - pitch) <= geometry.slack
            for (row, start), (next_row, next_start) in pairwise(places)
        )

    def broken_rules(self, layout: Layout) -> list[str]:
        """List the wording of each rule that a layout breaks, and each bank that it splits."""
        broken = [
            rule.wording
            for rule in self.place_rules
            if layout[rule.station] and not rule.open[layout[rule.station][0]]
        ]
        if self.pair_rules:
            walks, boxes = self.geometry.walks(layout, absent=np.nan), self.geometry.boxes(layout)
            broken += [rule.wording for rule in self.pair_rules if not rule.is_kept(walks, boxes)]
        for bank in self.banks:
            if not self.is_together(layout, bank):
                broken.append(f"The copies of {self.originals[bank[0]]} stand side by side")
        return list(dict.fromkeys(broken))

    # What the user is told

    def size_warnings(self) -> list[str]:
        """List what is too deep today, the copies that form no bank, and the unused inputs."""
        warnings = [
            f"{self._misfit(station, place[0])} It may stay, since it is there now."
            for station, place in enumerate(self.home)
            if self.geometry.in_row(place) and not self.fits[station, place[0]]
        ]
        for group in self.copies:
            if not self.taken_evenly[group[0]] or group in self.banks:
                continue
            name = self.originals[group[0]]
            if set(group).isdisjoint(self.pinned):
                length = self.geometry.floor.format_length(self.geometry.length_of(group))
                warnings.append(
                    f'Side by side, the copies of "{name}" need {length}. '
                    "No row that they may stand in has that, so each is placed by itself."
                )
            elif not set(group).issubset(self.pinned):
                warnings.append(
                    f'"{name}" is fixed, so its new copies are placed by themselves, '
                    "and not beside it."
                )
        return [*dict.fromkeys(warnings), *self.remarks]

    def assumptions(self) -> list[str]:
        """List what is taken for granted about depths, gaps, positions and walls."""
        return list(self.assumed)

    # Moves

    def _staying(self, layout: Layout) -> dict[int, int]:
        """Map each station that keeps its row and order to the copy that has its place now."""
        return staying(self.home, layout, self.originals, self.pinned)

    def matched(self, layout: Layout) -> Layout:
        """Renumber the copies in a layout, so that as many as can keep their row and order do."""
        if not self.copies:
            return tuple(layout)
        places = list(layout)
        stand_in = self._staying(layout)
        for group in self.copies:
            taken = {stand_in[station] for station in group if station in stand_in}
            others = [layout[station] for station in group if station not in taken]
            others.sort(key=lambda place: (not place, place))
            for station in group:
                if station in stand_in:
                    places[station] = layout[stand_in[station]]
                else:
                    places[station] = others.pop(0)
        return tuple(places)

    def moved(self, layout: Layout) -> list[int]:
        """List the stations that change their row, or their order within it."""
        stand_in = self._staying(layout)
        return [i for i, home in enumerate(self.home) if home and i not in stand_in]

    def slides(self, layout: Layout) -> dict[int, Slide]:
        """Return the slide of each station that keeps its row and order, but not its position."""
        floor = self.geometry.floor
        slides = {}
        for station, stand_in in sorted(self._staying(layout).items()):
            row, start = self.home[station]
            shift = layout[stand_in][1] - start
            if abs(shift) > self.geometry.slack:
                towards_start, towards_end = floor.rows[row].faces.ends
                side = towards_end if shift > 0 else towards_start
                slides[station] = Slide(abs(shift), f"{floor.format_length(abs(shift))} {side}")
        return slides


RowsProblem = Problem[RowsModel]
