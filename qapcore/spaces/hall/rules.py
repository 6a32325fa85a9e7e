"""Rules on where in the hall a station may lie."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qapcore.base import Array
from qapcore.geometry import corners_of
from qapcore.geometry.rectangles import boxes_overlap
from qapcore.problem.copies import copies_of
from qapcore.project import PAIR_RULES, Project, Rule, RuleKind
from qapcore.spaces.hall.regions import regions_named


class RegionRule(NamedTuple):
    """Its stations lie wholly `inside` one of the regions, or else touch none."""

    stations: list[int]
    regions: Array
    inside: bool
    wording: str

    def holds(self, box: Array, slack: float) -> bool:
        low, high = self.regions[:, :2], self.regions[:, 2:]
        if self.inside:
            return bool(((low <= box[:2] + slack) & (high >= box[2:] - slack)).all(axis=1).any())
        return not boxes_overlap(self.regions, box, slack).any()


def region_rules(
    project: Project, rules: Sequence[Rule], originals: Sequence[str]
) -> Iterator[RegionRule]:
    for rule in (rule for rule in rules if rule.kind not in PAIR_RULES):
        regions = corners_of(
            region for name in rule.other for region in regions_named(project, name)
        )
        yield RegionRule(
            copies_of(rule.station, originals), regions, rule.kind == RuleKind.ONLY_AT, str(rule)
        )
