"""Rules, as the rows that they leave open."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.problem.problem import copies_of
from qapcore.project import PAIR_RULES, Rule, RuleKind


class RowRule(NamedTuple):
    stations: list[int]
    open: Array
    wording: str


def row_rules(
    rules: Sequence[Rule], originals: Sequence[str], lines: Sequence[str]
) -> Iterator[RowRule]:
    for rule in (rule for rule in rules if rule.kind not in PAIR_RULES):
        named = np.array([name in rule.other for name in lines])
        yield RowRule(
            copies_of(rule.station, originals), named == (rule.kind == RuleKind.ONLY_AT), str(rule)
        )
