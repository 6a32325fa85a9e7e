"""Rules between two stations, as the pairs of locations that keep them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapcore.base import Array
from qapcore.problem.rules import PairRule, pair_rules
from qapcore.project import Project, Rule, RuleKind, straight_gaps


@dataclass(frozen=True, eq=False)
class LocationPairRule(PairRule):
    """A PairRule with the lengths that it limits, which given locations fix in advance."""

    # Location × location: the walks, or for "clear of" the straight lines.
    lengths: Array

    @cached_property
    def rising_pairs(self) -> Array:
        """The rule's pairs of stations, with the lower number first, in rising order."""
        pairs = np.sort(self.pairs, axis=1)
        return np.asarray(pairs[np.lexsort((pairs[:, 1], pairs[:, 0]))])

    def allowed(self) -> Array:
        """Say, location × location, whether the two keep the rule in both directions."""
        is_kept = self.allows(self.lengths)
        return np.asarray(is_kept & is_kept.T)

    def allowed_between(self, here: Array, there: Array) -> Array:
        """Return the rows `here` and the columns `there` of `allowed`, without making all of it."""
        outward = self.lengths[np.ix_(here, there)]
        back = self.lengths[np.ix_(there, here)]
        return np.asarray(self.allows(outward) & self.allows(back).T)


def count_pairs(rules: Iterable[PairRule]) -> int:
    """Count the pairs of stations that the rules bind."""
    return sum(len(rule.pairs) for rule in rules)


def location_pair_rules(
    rules: Sequence[Rule], originals: Sequence[str], project: Project, walks: Array
) -> Iterator[LocationPairRule]:
    """Turn each rule on two stations into a LocationPairRule. `walks` are between locations."""
    lengths = {RuleKind.WITHIN: walks, RuleKind.APART: walks}
    if any(rule.kind == RuleKind.CLEAR_OF for rule in rules):
        lengths[RuleKind.CLEAR_OF] = straight_gaps(project)
    for rule in pair_rules(rules, originals, project.settings.distance_unit):
        yield LocationPairRule(**vars(rule), lengths=lengths[rule.kind])
