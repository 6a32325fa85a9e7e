"""Rules, as the locations that they leave open."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array, suggestion
from qapcore.errors import InputError
from qapcore.floor import Location
from qapcore.project import PAIR_RULES, Rule, RuleKind


class PlaceRule(NamedTuple):
    """The locations that one rule leaves open to one station."""

    station: int
    open: Array
    wording: str


class PairRule(NamedTuple):
    """A rule between each copy of one station and each of another, or between the copies of one station."""

    firsts: Array
    seconds: Array
    rule: Rule

    def pairs(self) -> Array:
        """Each pair once, the lower number first, in rising order."""
        first, second = (side.ravel() for side in np.meshgrid(self.firsts, self.seconds))
        low, high, base = np.minimum(first, second), np.maximum(first, second), max(first.max(), second.max()) + 1
        return np.column_stack(np.divmod(np.unique((low * base + high)[low != high]), base))

    def partners(self, station: int) -> Array:
        others = self.seconds if station in self.firsts else self.firsts if station in self.seconds else self.firsts[:0]
        return np.asarray(others[others != station])


def count_pairs(rules: Iterable[PairRule]) -> int:
    return sum(len(rule.pairs()) for rule in rules)


def pair_allowed(rule: Rule, distance: Array) -> Array:
    """Location × location: does this pair of places keep the rule, walking either way?"""
    kept = _within_limit(rule, distance)
    return np.asarray(kept & kept.T)


def allowed_between(rule: Rule, distance: Array, here: Array, there: Array) -> Array:
    """The rows `here` and columns `there` of `pair_allowed`."""
    out, back = distance[np.ix_(here, there)], distance[np.ix_(there, here)]
    return np.asarray(_within_limit(rule, out) & _within_limit(rule, back).T)


def _within_limit(rule: Rule, distance: Array) -> Array:
    reach = rule.distance or 0.0
    return distance <= reach * (1 + SLACK) if rule.kind == RuleKind.WITHIN else distance >= reach * (1 - SLACK)


def _copies_of(name: str, originals: Sequence[str]) -> list[int]:
    if name not in originals:
        raise InputError(f'A rule names "{name}", which is no station.{suggestion(name, originals)}')
    return [index for index, original in enumerate(originals) if original == name]


def place_rules(rules: Iterable[Rule], originals: Sequence[str], locations: Sequence[Location]) -> Iterator[PlaceRule]:
    for rule in (rule for rule in rules if rule.kind not in PAIR_RULES):
        zones = set(rule.other) - {place.name for place in locations}
        named = np.array([place.name in rule.other or place.zone in zones for place in locations])
        left_open = named if rule.kind == RuleKind.ONLY_AT else ~named
        yield from (PlaceRule(station, left_open, str(rule)) for station in _copies_of(rule.station, originals))


def pair_rules(rules: Iterable[Rule], originals: Sequence[str]) -> Iterator[PairRule]:
    for rule in (rule for rule in rules if rule.kind in PAIR_RULES):
        firsts, seconds = (_copies_of(name, originals) for name in rule.stations)
        if firsts != seconds or len(firsts) > 1:
            yield PairRule(np.array(firsts), np.array(seconds), rule)
