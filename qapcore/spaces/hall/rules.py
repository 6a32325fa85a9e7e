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
    """A rule `only at` or `never at`, with the parts of the hall that it names.

    Attributes:
        stations: The copies of the station that the rule is about.
        regions: The parts of the hall, as an array of boxes.
        inside: True if each station must lie wholly inside one region, and False if it must
            overlap none.
        wording: The rule as the user reads it.
    """

    stations: list[int]
    regions: Array
    inside: bool
    wording: str

    def holds(self, box: Array, slack: float) -> bool:
        """Say whether a station in this box keeps the rule, with `slack` as the tolerance."""
        if not self.inside:
            return not boxes_overlap(self.regions, box, slack).any()
        starts_inside = self.regions[:, :2] <= box[:2] + slack
        ends_inside = self.regions[:, 2:] >= box[2:] - slack
        return bool((starts_inside & ends_inside).all(axis=1).any())


def region_rules(
    project: Project, rules: Sequence[Rule], originals: Sequence[str]
) -> Iterator[RegionRule]:
    """Yield a RegionRule for each `only at` and `never at` among the rules.

    `originals` has, for each copy, the name of its station. Raises InputError if a rule names a
    location that has no rectangle.
    """
    for rule in rules:
        if rule.kind in PAIR_RULES:
            continue
        regions = [region for name in rule.other for region in regions_named(project, name)]
        yield RegionRule(
            stations=copies_of(rule.station, originals),
            regions=corners_of(regions),
            inside=rule.kind == RuleKind.ONLY_AT,
            wording=str(rule),
        )
