"""Stations side by side in rows. A place is a row's number, and the distance from its start to the near side."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from qapcore.base import Array, listed
from qapcore.geometry import Ground
from qapcore.problem.pair_rules import PairRule
from qapcore.problem.problem import Measure, Problem, Slide
from qapcore.search import Layout, Place
from qapcore.spaces.rows.order import staying
from qapcore.spaces.rows.rules import RowRule
from qapcore.spaces.rows.space import Space, Stretch, place_at

_AT = " at "


@dataclass(frozen=True, eq=False, kw_only=True)
class Lineup(Problem):
    """The cost is Σ placement[i, row of i] + z · Σ flow[i, j] · the walk between the middles of their fronts."""

    model, summary = "rows", "Stations stand side by side in rows, each as wide as it is."
    about_places = (
        "A row starts at its west or south end. Measure to the near side of each station."
    )
    shares = lines_up = runs_errands = True
    slowness = 5

    space: Space
    ground: Ground
    placement: Array
    taken_evenly: tuple[bool, ...]
    row_rules: tuple[RowRule, ...]
    pair_rules: tuple[PairRule, ...]
    remarks: tuple[str, ...]
    unknown: tuple[str, ...]

    def facts(self) -> tuple[Any, ...]:
        space, hall = self.space, self.space.hall
        lines = [(line.name, str(line.faces)) for line in hall.lines]
        rects = np.array(
            [*(line.rect for line in hall.lines), *hall.walls, *filter(None, [hall.room])],
            dtype=float,
        )
        rules = [(one.pairs.tolist(), str(one.kind), float(one.reach)) for one in self.pair_rules]
        words = (
            self.model,
            self.stations,
            lines,
            self.home,
            self.pinned,
            self.banks,
            rules,
            str(space.aisles.metric),
        )
        sizes = (space.width, space.depth, space.clearance, self.allowed, self.placement)
        errands = self.errands.facts() if self.errands else ()
        return *words, float(self.cost_per_distance), rects, self.flow, *sizes, *errands

    @property
    def measure(self) -> Measure:
        return Measure.COST if self.placement.any() and not self.wishes else super().measure

    @property
    def has_homes(self) -> bool:
        """A door alone is no layout."""
        return any(map(self.space.in_row, self.home))

    @property
    def to_place(self) -> int:
        """A door is none."""
        return int(np.count_nonzero(self.space.width))

    @cached_property
    def farthest(self) -> float:
        """From a row's middle, no front of that row is further than half its length."""
        aisles = self.space.aisles
        middles = aisles.points(np.arange(len(aisles.length)), aisles.length / 2)
        return float(
            (aisles.between(middles, middles) + (aisles.length[:, None] + aisles.length) / 2).max()
        )

    def names(self, place: Place) -> tuple[str, ...]:
        return (self.space.hall.lines[place[0]].name,) if place else ()

    def named(self, place: Place) -> str:
        if not self.space.in_row(place):
            return super().named(place)
        row = self.space.hall.rows[place[0]]
        return f"{row.name}, {self.space.hall.length(place[1])} from its {row.faces.ends[0]} end"

    def off_the_floor(self, station: int) -> str:
        return "in the aisle"

    def saved_as(self, place: Place) -> tuple[str, ...]:
        return tuple(f"{name}{_AT}{place[1]!r}" for name in self.names(place))

    def place_saved_as(self, words: Sequence[str]) -> Place:
        name, _, position = "".join(words).rpartition(_AT)
        try:
            place = place_at(
                [line.name for line in self.space.hall.lines].index(name), float(position)
            )
        except ValueError:
            return ()
        return place if np.isfinite(place[1]) else ()

    def costs(self, layout: Layout) -> dict[str, float]:
        lengths = self.space.walks(layout)
        walking = np.einsum("ij,ij->", self.flow, lengths)
        walking += self.errands.trips @ self.errands.shortest(lengths)[0] if self.errands else 0
        placement = sum(
            self.placement[station, place[0]] for station, place in enumerate(layout) if place
        )
        return {"Walking": self.cost_per_distance * float(walking), "Placement": float(placement)}

    def space_faults(self, layout: Layout) -> list[str]:
        return list(self.space.faults(layout, self.stations, self.pinned))

    @cached_property
    def fits(self) -> Array:
        """Station × row or spot, by its depth."""
        depths = [line.depth if line.length else -np.inf for line in self.space.hall.lines]
        return np.asarray(self.space.depth[:, None] <= np.add(depths, self.space.slack))

    @cached_property
    def suits(self) -> Array:
        """Does it fit there, or does it or a copy of it stand there now?"""
        suits = self.fits.copy()
        for station, place in enumerate(self.home):
            suits[station, list(place[:1])] = True
        for group in self.copies:
            suits[group] = suits[group].any(axis=0)
        return suits

    @cached_property
    def allowed(self) -> Array:
        allowed = self.suits.copy()
        for rule in self.row_rules:
            allowed[rule.stations] &= rule.open
        return allowed

    @cached_property
    def fixed(self) -> Layout:
        return tuple(
            place if station in self.pinned else () for station, place in enumerate(self.home)
        )

    @cached_property
    def stretches(self) -> list[Stretch]:
        """What the fixed stations leave of the rows."""
        return self.space.stretches(self.fixed)

    def most_room(self, station: int) -> float:
        spans = (
            self.space.room_for(one, station)
            for one in self.stretches
            if self.allowed[station, one.row]
        )
        return max((high - low for low, high in spans), default=0.0)

    @cached_property
    def banks(self) -> list[list[int]]:
        """The copies that stand side by side. Fixed ones stay as they are."""
        even = (
            group
            for group in self.copies
            if self.taken_evenly[group[0]] and not {*group} & {*self.pinned}
        )
        return [
            group
            for group in even
            if self.space.length_of(group) <= self.most_room(group[0]) + self.space.slack
        ]

    @cached_property
    def items(self) -> list[list[int]]:
        """What moves as one: a bank, or a station."""
        others = set(range(len(self.stations))).difference(self.pinned, *self.banks)
        return sorted([*self.banks, *([station] for station in others)])

    def _misfit(self, station: int, row: int) -> str:
        line, length = self.space.hall.lines[row], self.space.hall.length
        name, needs = self.originals[station], length(self.space.depth[station])
        if not line.length:
            return f'"{name}" must stand in a row, and "{line.name}" is none.'
        return f'"{name}" is {needs} deep, and does not fit "{line.name}", which is {length(line.depth)} deep.'

    def misfits(self, layout: Layout) -> list[str]:
        return [
            self._misfit(i, place[0])
            for i, place in enumerate(layout)
            if place and not self.suits[i, place[0]]
        ]

    def size_warnings(self) -> list[str]:
        homes = ((i, place[0]) for i, place in enumerate(self.home) if self.space.in_row(place))
        warnings = [
            f"{self._misfit(*at)} It may stay, since it is there now."
            for at in homes
            if not self.fits[at]
        ]
        for group in (
            group
            for group in self.copies
            if self.taken_evenly[group[0]] and group not in self.banks
        ):
            name, length = (
                self.originals[group[0]],
                self.space.hall.length(self.space.length_of(group)),
            )
            if not {*group} & {*self.pinned}:
                needs = f'Side by side, the copies of "{name}" need {length}'
                warnings.append(
                    f"{needs}. No row that they may stand in has that, so each is placed by itself."
                )
            elif not {*group} <= {*self.pinned}:
                warnings.append(
                    f'"{name}" is fixed, so its new copies are placed by themselves, and not beside it.'
                )
        return [*dict.fromkeys(warnings), *self.remarks]

    def unknown_sizes(self) -> list[str]:
        return list(self.unknown)

    def is_together(self, layout: Layout, group: Sequence[int]) -> bool:
        """Copies that have no place do not count."""
        pitch = self.space.width[group[0]] + self.space.clearance[group[0]]
        neighbours = pairwise(sorted(layout[station] for station in group if layout[station]))
        return all(
            a[0] == b[0] and abs(b[1] - a[1] - pitch) <= self.space.slack for a, b in neighbours
        )

    def broken_rules(self, layout: Layout) -> list[str]:
        broken = [
            rule.wording
            for rule in self.row_rules
            if not all(
                rule.open[layout[station][0]] for station in rule.stations if layout[station]
            )
        ]
        if self.pair_rules:
            walks, boxes = self.space.walks(layout, absent=np.nan), self.space.boxes(layout)
            broken += [
                rule.wording
                for rule in self.pair_rules
                if not rule.is_kept(walks, boxes, self.space.slack)
            ]
        apart = (group for group in self.banks if not self.is_together(layout, group))
        return broken + [
            f"The copies of {self.originals[group[0]]} stand side by side" for group in apart
        ]

    def matched(self, layout: Layout) -> Layout:
        places = list(layout)
        kept = staying(self.home, layout, self.originals, self.pinned) if self.copies else {}
        for group in self.copies:
            taken = {kept[station] for station in group if station in kept}
            left = sorted(
                (layout[station] for station in group if station not in taken),
                key=lambda at: (not at, at),
            )
            for station in group:
                places[station] = layout[kept[station]] if station in kept else left.pop(0)
        return tuple(places)

    def moved(self, layout: Layout) -> list[int]:
        """Those that change their row or their order."""
        kept = staying(self.home, layout, self.originals, self.pinned)
        return [station for station, home in enumerate(self.home) if home and station not in kept]

    def slid(self, layout: Layout) -> dict[int, Slide]:
        slides = {}
        for station, now in sorted(staying(self.home, layout, self.originals, self.pinned).items()):
            row, start = self.home[station]
            if abs(way := layout[now][1] - start) > self.space.slack:
                side = self.space.hall.rows[row].faces.ends[way > 0]
                slides[station] = Slide(abs(way), f"{self.space.hall.length(abs(way))} {side}")
        return slides

    def about_items(self, items: Sequence[Sequence[int]]) -> str:
        return listed(dict.fromkeys(self.originals[item[0]] for item in items))
