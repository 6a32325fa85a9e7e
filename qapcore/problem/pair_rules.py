"""Rules between two stations, in the models whose stations have footprints of their own."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.problem.problem import copies_of
from qapcore.project import PAIR_RULES, Rule, RuleKind


class PairRule(NamedTuple):
    """`pairs` has each two stations that it binds once."""

    pairs: Array
    kind: RuleKind
    reach: float
    wording: str

    def is_kept(self, walks: Array, boxes: Array, slack: float) -> bool:
        """A box is x0, y0, x1, y1. Both hold NaN for a station without a place."""
        first, second = self.pairs.T
        lengths = walks[first, second]
        if self.kind == RuleKind.CLEAR_OF:
            apart = np.maximum(
                boxes[first, :2] - boxes[second, 2:], boxes[second, :2] - boxes[first, 2:]
            )
            lengths = np.hypot(*np.maximum(apart, 0).T)
        return not (
            lengths > self.reach + slack
            if self.kind == RuleKind.WITHIN
            else lengths < self.reach - slack
        ).any()


def pair_rules(
    rules: Sequence[Rule], originals: Sequence[str], unit: str | None
) -> Iterator[PairRule]:
    for rule in (rule for rule in rules if rule.kind in PAIR_RULES):
        firsts, seconds = (copies_of(name, originals) for name in rule.stations)
        pairs = [(i, j) for i in firsts for j in seconds if i < j or firsts != seconds]
        yield PairRule(
            np.array(pairs, dtype=int).reshape(-1, 2),
            rule.kind,
            rule.distance or 0.0,
            rule.wording(unit),
        )
