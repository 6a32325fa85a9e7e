"""Rules, as the locations that they leave open."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.geometry import Location
from qapcore.problem.problem import copies_of
from qapcore.project import PAIR_RULES, Project, Rule, RuleKind, straight_gaps


class PlaceRule(NamedTuple):
    """The locations that one rule leaves open to one station."""

    station: int
    open: Array
    wording: str


class PairRule(NamedTuple):
    """A rule between each copy of one station and each of another, or between the copies of one station.

    `lengths` are those that it limits, between locations: walks, or straight lines.
    """

    firsts: Array
    seconds: Array
    rule: Rule
    lengths: Array
    wording: str

    def pairs(self) -> Array:
        """Each pair once, the lower number first, in rising order."""
        first, second = (side.ravel() for side in np.meshgrid(self.firsts, self.seconds))
        low, high, base = (
            np.minimum(first, second),
            np.maximum(first, second),
            max(first.max(), second.max()) + 1,
        )
        return np.column_stack(np.divmod(np.unique((low * base + high)[low != high]), base))

    def partners(self, station: int) -> Array:
        others = (
            self.seconds
            if station in self.firsts
            else self.firsts
            if station in self.seconds
            else self.firsts[:0]
        )
        return np.asarray(others[others != station])

    def allowed(self) -> Array:
        """Location × location: does this pair of places keep the rule, either way?"""
        kept = self._within_limit(self.lengths)
        return np.asarray(kept & kept.T)

    def allowed_between(self, here: Array, there: Array) -> Array:
        """The rows `here` and columns `there` of `allowed`."""
        out, back = self.lengths[np.ix_(here, there)], self.lengths[np.ix_(there, here)]
        return np.asarray(self._within_limit(out) & self._within_limit(back).T)

    @property
    def span(self) -> tuple[float, float]:
        """The shortest and the longest length that keep it."""
        reach = self.rule.distance or 0.0
        return (
            (0.0, reach * (1 + SLACK))
            if self.rule.kind == RuleKind.WITHIN
            else (reach * (1 - SLACK), np.inf)
        )

    def _within_limit(self, lengths: Array) -> Array:
        return np.asarray((lengths >= self.span[0]) & (lengths <= self.span[1]))


def count_pairs(rules: Iterable[PairRule]) -> int:
    return sum(len(rule.pairs()) for rule in rules)


def place_rules(
    rules: Iterable[Rule], originals: Sequence[str], locations: Sequence[Location]
) -> Iterator[PlaceRule]:
    for rule in (rule for rule in rules if rule.kind not in PAIR_RULES):
        zones = set(rule.other) - {place.name for place in locations}
        named = np.array([place.name in rule.other or place.zone in zones for place in locations])
        left_open = named if rule.kind == RuleKind.ONLY_AT else ~named
        yield from (
            PlaceRule(station, left_open, str(rule))
            for station in copies_of(rule.station, originals)
        )


def pair_rules(
    rules: Sequence[Rule], originals: Sequence[str], project: Project, walks: Array
) -> Iterator[PairRule]:
    gaps = (
        straight_gaps(project) if any(rule.kind == RuleKind.CLEAR_OF for rule in rules) else walks
    )
    for rule in (rule for rule in rules if rule.kind in PAIR_RULES):
        firsts, seconds = (copies_of(name, originals) for name in rule.stations)
        if firsts != seconds or len(firsts) > 1:
            lengths, wording = (
                gaps if rule.kind == RuleKind.CLEAR_OF else walks,
                rule.wording(project.settings.distance_unit),
            )
            yield PairRule(np.array(firsts), np.array(seconds), rule, lengths, wording=wording)
