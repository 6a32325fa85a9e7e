"""The user's rules, in the two forms that searches keep: open locations, and pairs of stations."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.geometry.rectangles import box_gaps
from qapcore.problem.copies import copies_of
from qapcore.project import PAIR_RULES, Rule, RuleKind


class PlaceRule(NamedTuple):
    """The locations that one rule leaves open to one station."""

    station: int
    # For each location, whether the station may stand there.
    open: Array
    wording: str


def place_rules(
    rules: Sequence[Rule],
    originals: Sequence[str],
    locations: Sequence[str],
    zones: Sequence[str | None] | None = None,
) -> Iterator[PlaceRule]:
    """Turn the rules "only at" and "never at" into a PlaceRule for each copy that they bind.

    `zones` has the zone of each location. A name that is a location's does not mean a zone too.
    """
    for rule in rules:
        if rule.kind in PAIR_RULES:
            continue
        is_named = np.array([name in rule.other for name in locations])
        if zones is not None:
            named_zones = set(rule.other) - set(locations)
            is_named |= np.array([zone in named_zones for zone in zones])
        is_open = is_named if rule.kind == RuleKind.ONLY_AT else ~is_named
        for station in copies_of(rule.station, originals):
            yield PlaceRule(station, is_open, str(rule))


def left_open(suits: Array, rules: Iterable[PlaceRule]) -> Array:
    """Say, station × location, whether the location `suits` the station and no rule closes it."""
    allowed = suits.copy()
    for rule in rules:
        allowed[rule.station] &= rule.open
    return allowed


@dataclass(frozen=True, eq=False)
class PairRule:
    """A limit on the distance between two stations: "within", "apart" or "clear of".

    It binds each copy of the first station to each copy of the second. A rule between a station
    and itself binds that station's copies to each other.
    """

    firsts: Array
    seconds: Array
    kind: RuleKind
    # The distance that the rule names.
    reach: float
    wording: str
    # The length to which the space rounds positions. Lengths that differ by no more are equal.
    precision: float

    @cached_property
    def pairs(self) -> Array:
        """Each two stations that the rule binds, once, as a row of two numbers."""
        first, second = np.meshgrid(self.firsts, self.seconds, indexing="ij")
        pairs = np.column_stack([first.ravel(), second.ravel()])
        if np.array_equal(self.firsts, self.seconds):
            return np.asarray(pairs[pairs[:, 0] < pairs[:, 1]])
        return pairs

    def partners(self, station: int) -> Array:
        """Return the stations to which the rule binds this one."""
        if station in self.firsts:
            others = self.seconds
        elif station in self.seconds:
            others = self.firsts
        else:
            return self.firsts[:0]
        return np.asarray(others[others != station])

    @property
    def span(self) -> tuple[float, float]:
        """The shortest and the longest length that keep the rule, allowing for rounding.

        Kernels that round positions aim well inside this tolerance, so their layouts pass it.
        """
        tolerance = max(SLACK * self.reach, self.precision)
        if self.kind == RuleKind.WITHIN:
            return 0.0, self.reach + tolerance
        return self.reach - tolerance, np.inf

    def allows(self, lengths: Array) -> Array:
        """Say for each length whether it keeps the rule. NaN, for an unplaced station, does."""
        shortest, longest = self.span
        return np.asarray(~((lengths < shortest) | (lengths > longest)))

    def is_kept(self, walks: Array, boxes: Array) -> bool:
        """Say whether a layout keeps the rule, in a space where stations have rectangles.

        `walks` is station × station, and `boxes` has x0, y0, x1 and y1 for each station. Both hold
        NaN for a station without a place.
        """
        first, second = self.pairs.T
        if self.kind == RuleKind.CLEAR_OF:
            gaps = np.maximum(box_gaps(boxes[first], boxes[second]), 0)
            return bool(self.allows(np.hypot(*gaps.T)).all())
        return bool(self.allows(walks[first, second]).all())


def pair_rules(
    rules: Sequence[Rule], originals: Sequence[str], unit: str | None, precision: float = 0.0
) -> Iterator[PairRule]:
    """Turn each rule between two stations into a PairRule, worded in the distance `unit`."""
    for rule in rules:
        if rule.kind in PAIR_RULES:
            firsts, seconds = (np.array(copies_of(name, originals)) for name in rule.stations)
            reach = rule.distance or 0.0
            yield PairRule(firsts, seconds, rule.kind, reach, rule.wording(unit), precision)
