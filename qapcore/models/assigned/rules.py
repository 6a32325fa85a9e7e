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
    first: int
    second: int
    rule: Rule


def pair_allowed(rule: Rule, distance: Array) -> Array:
    """Location × location: does this pair of places keep the rule, walking either way?"""
    reach = rule.distance or 0.0
    kept = distance <= reach * (1 + SLACK) if rule.kind == RuleKind.WITHIN else distance >= reach * (1 - SLACK)
    return np.asarray(kept & kept.T)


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
        pairs = {(min(i, j), max(i, j)) for i in firsts for j in seconds}
        yield from (PairRule(i, j, rule) for i, j in sorted(pairs) if i != j)
