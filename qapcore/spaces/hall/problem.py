"""The unequal-area facility layout problem of Armour and Buffa (1963), with rigid and fixed blocks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Ground, corners_of, flat_lengths
from qapcore.problem.pair_rules import PairRule
from qapcore.problem.problem import Problem
from qapcore.project import HALL
from qapcore.search import Layout, Place
from qapcore.spaces.hall.rules import RegionRule
from qapcore.spaces.hall.space import Space, place_of

# Today's sides are rounded, so their product may miss the area by this share.
AS_TYPED = 0.01


@dataclass(frozen=True, eq=False, kw_only=True)
class Shaping(Problem):
    """The cost is z · Σ flow[i, j] · the distance between the centres of i and j."""

    model, summary = "blocks", "Departments take shape in an open hall."
    about_places = (
        "X and Y run from the hall's lower left corner to each block's. Width runs along X."
    )
    shares = takes_shape = runs_errands = True
    slowness = 40

    space: Space
    ground: Ground
    region_rules: tuple[RegionRule, ...]
    pair_rules: tuple[PairRule, ...]
    remarks: tuple[str, ...]
    unknown: tuple[str, ...]

    def facts(self) -> tuple[Any, ...]:
        space = self.space
        rules: list[Any] = [(one.pairs.tolist(), str(one.kind)) for one in self.pair_rules]
        rules += [(one.stations, one.inside) for one in self.region_rules]
        words = (self.model, self.stations, self.home, self.pinned, rules, str(space.metric))
        sizes = (
            space.floor,
            space.area,
            space.short,
            space.rigid,
            *(one.regions for one in self.region_rules),
        )
        figures = np.array([self.cost_per_distance, *(one.reach for one in self.pair_rules)])
        return *words, figures, self.flow, *sizes, *(self.errands.facts() if self.errands else ())

    @cached_property
    def free(self) -> list[int]:
        """The stations that may move."""
        return sorted(set(range(len(self.stations))).difference(self.pinned))

    @cached_property
    def fixed(self) -> Layout:
        return tuple(
            place if station in self.pinned else () for station, place in enumerate(self.home)
        )

    @cached_property
    def is_used(self) -> Array:
        """For each station: has it any trips or wishes?"""
        return np.asarray(self.even_flow.any(axis=0) | self.even_flow.any(axis=1))

    @cached_property
    def fixtures(self) -> frozenset[int]:
        """Doors, and what is fixed and has no trips, such as an aisle or a pillar."""
        return frozenset(i for i in self.pinned if not (self.space.area[i] and self.is_used[i]))

    @property
    def has_homes(self) -> bool:
        """What is fixed is no layout by itself."""
        return any(self.home[station] for station in self.free) or not self.free

    @property
    def most_moves(self) -> int:
        return sum(bool(self.home[station]) for station in self.free)

    @property
    def size(self) -> tuple[int, int]:
        return len(self.free), len(self.free)

    @property
    def farthest(self) -> float:
        return float(flat_lengths(self.space.floor[2:], self.space.metric))

    def names(self, place: Place) -> tuple[str, ...]:
        return (HALL,) if place else ()

    def named(self, place: Place) -> str:
        return self.briefly(place) + (
            f" ({self.space.sides(*place[2:])})" if place and place[2] else ""
        )

    def briefly(self, place: Place) -> str:
        return (
            "X {}, Y {}".format(*(self.space.length(self.space.rounded(at, 4)) for at in place[:2]))
            if place
            else ""
        )

    def saved_as(self, place: Place) -> tuple[str, ...]:
        return ("X {!r} Y {!r} Width {!r} Depth {!r}".format(*place),) if place else ()

    def place_saved_as(self, words: Sequence[str]) -> Place:
        try:
            x, y, width, depth = map(float, " ".join(words).split()[1::2])
        except ValueError:
            return ()
        is_sound = np.isfinite([x, y, width, depth]).all() and min(width, depth) >= 0
        return place_of((x, y, x + width, y + depth)) if is_sound else ()

    def costs(self, layout: Layout) -> dict[str, float]:
        lengths = self.space.walks(layout)
        walking = np.einsum("ij,ij->", self.flow, lengths)
        walking += self.errands.trips @ self.errands.shortest(lengths)[0] if self.errands else 0
        return {"Walking": self.cost_per_distance * float(walking)}

    def space_faults(self, layout: Layout) -> list[str]:
        return [f"{fault}." for _, fault in self.space.faults(layout, self.stations)]

    def misfits(self, layout: Layout) -> list[str]:
        moved = (
            (i, place)
            for i, place in enumerate(self.matched(layout))
            if place not in ((), self.home[i])
        )
        return [
            f'"{self.stations[i]}" {fault}.'
            for i, place in moved
            if (fault := self.space.shape_fault(i, place))
        ]

    def size_warnings(self) -> list[str]:
        """What is fixed may have any proportions."""
        space, warnings = self.space, []
        for station, home in ((station, home) for station, home in enumerate(self.home) if home):
            has_area = math.isclose(home[2] * home[3], space.area[station], rel_tol=AS_TYPED)
            if not (has_area and station in self.pinned) and (
                fault := space.shape_fault(station, home, AS_TYPED)
            ):
                warnings.append(f'"{self.stations[station]}" {fault}. It may stay as it is today.')
        return [*warnings, *self.remarks]

    def unknown_sizes(self) -> list[str]:
        return list(self.unknown)

    def broken_rules(self, layout: Layout) -> list[str]:
        boxes, slack = corners_of(layout), self.space.slack
        broken = [
            rule.wording
            for rule in self.region_rules
            if not all(
                rule.holds(boxes[station], slack) for station in rule.stations if layout[station]
            )
        ]
        if self.pair_rules:
            walks = self.space.walks(layout, absent=np.nan)
            broken += [
                rule.wording for rule in self.pair_rules if not rule.is_kept(walks, boxes, slack)
            ]
        return broken
