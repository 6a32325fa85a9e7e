"""What the user demands or wishes of a layout."""

from dataclasses import dataclass

from qapcore.base import units
from qapcore.project.kinds import PAIR_RULES, Rating, RuleKind


@dataclass(frozen=True)
class Rule:
    """A hard limit on where a station may stand.

    `other` holds locations or zones for "only at" and "never at", and else one station.
    `distance` is given for the rules between two stations, in the Distance unit.
    """

    kind: RuleKind
    station: str
    other: tuple[str, ...]
    distance: float | None = None

    @property
    def stations(self) -> tuple[str, ...]:
        """The one or two stations that the rule names."""
        return (self.station, *self.other) if self.kind in PAIR_RULES else (self.station,)

    def wording(self, unit: str | None = None) -> str:
        """Return the rule in words, with any distance in the given unit."""
        others = ", ".join(self.other)
        if self.distance is None:
            return f"{self.station} {self.kind} {others}"
        distance = f"{units.number(self.distance)} {unit or ''}".strip()
        if self.kind == RuleKind.CLEAR_OF:
            return f"{self.station} at least {distance} clear of {others}, in a straight line"
        if self.kind == RuleKind.WITHIN:
            return f"{self.station} within {distance} of {others}, on foot"
        return f"{self.station} at least {distance} apart from {others}, on foot"

    def __str__(self) -> str:
        return self.wording()


@dataclass(frozen=True)
class Wish:
    """How near two stations should be.

    A wish is no rule: it is weighed against the other wishes, and against walking.
    """

    station: str
    other: str
    rating: Rating
