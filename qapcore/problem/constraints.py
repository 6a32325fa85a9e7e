"""The constraints: what a layout must keep, and the sentences that say why it does not."""

from dataclasses import dataclass
from typing import Any, Self

from qapcore.base import counted
from qapcore.problem.model import SpaceModel
from qapcore.project import PAIR_RULES, Project, Rule
from qapcore.search import Layout, Limit


@dataclass(frozen=True, eq=False)
class Constraint:
    """A condition on layouts. The runner keeps no layout that violates one.

    A search finds layouts that keep a constraint in one of two ways. The constraint states itself
    as `rules`, which the kernels of every space keep already. Or it names a `Limit`, and methods
    that do not declare that limit refuse the problem.
    """

    @classmethod
    def of(cls, project: Project) -> Self | None:
        """Build the constraint for a project, or return None if the project has no such thing."""
        return cls()

    def violations(self, space: SpaceModel, layout: Layout) -> list[str]:
        """List, as sentences, the ways in which a layout violates the constraint.

        Its `rules` need no check here, since the constraint Rules reports all that are broken.
        """
        return []

    def rules(self) -> tuple[Rule, ...]:
        """Return the rules that the constraint comes down to, for the space to keep."""
        return ()

    def limits(self, space: SpaceModel) -> set[Limit]:
        """Return what a method must be able to keep, besides the `rules`."""
        return set()

    def facts(self) -> dict[str, Any]:
        """Return, by name, what the constraint depends on besides its rules, for fingerprints."""
        return {}


class AllPlaced(Constraint):
    """Every station has a place."""

    def violations(self, space: SpaceModel, layout: Layout) -> list[str]:
        """Name each station that has no place."""
        named_places = zip(space.stations, layout, strict=True)
        return [f'"{name}" has no location.' for name, place in named_places if not place]


class EverythingFits(Constraint):
    """Nothing overlaps or is overfilled, and each station fits the place that it goes to."""

    def violations(self, space: SpaceModel, layout: Layout) -> list[str]:
        """List the faults that the space finds."""
        return space.space_faults(layout) + space.misfits(layout)


class FixedStations(Constraint):
    """Each fixed station stays where it is today."""

    def violations(self, space: SpaceModel, layout: Layout) -> list[str]:
        """Name each fixed station that stands elsewhere."""
        strays = [i for i in space.pinned if layout[i] != space.home[i]]
        return [_broken(f"{space.stations[i]} is fixed") for i in strays]

    def limits(self, space: SpaceModel) -> set[Limit]:
        """Ask for methods that keep stations fixed, if any is."""
        return {Limit.FIXED} if space.pinned else set()


@dataclass(frozen=True, eq=False)
class Rules(Constraint):
    """The rules of the sheet Rules hold, with those that other constraints come down to."""

    given: tuple[Rule, ...]

    @classmethod
    def of(cls, project: Project) -> Self:
        """Take the project's rules. One between a station and itself binds only its copies."""
        with_copies = {station.name for station in project.stations if station.count > 1}

        def binds(rule: Rule) -> bool:
            is_with_itself = rule.stations == (rule.station, rule.station)
            return not is_with_itself or rule.station in with_copies

        return cls(tuple(filter(binds, project.rules)))

    def violations(self, space: SpaceModel, layout: Layout) -> list[str]:
        """Name each rule that the space finds broken."""
        return [_broken(wording) for wording in space.broken_rules(layout)]

    def rules(self) -> tuple[Rule, ...]:
        """Return the user's rules."""
        return self.given

    def limits(self, space: SpaceModel) -> set[Limit]:
        """Ask for methods that keep the kinds of rules that there are."""
        return {Limit.PAIRS if rule.kind in PAIR_RULES else Limit.PLACES for rule in space.rules}


@dataclass(frozen=True, eq=False)
class MoveLimit(Constraint):
    """No more than `max_moves` stations leave today's place.

    It is no part of a fingerprint, since one problem is searched under many such limits.
    """

    max_moves: int

    def can_bind(self, space: SpaceModel) -> bool:
        """Say whether the limit is low enough to rule any layout out."""
        return self.max_moves < space.most_moves

    def violations(self, space: SpaceModel, layout: Layout) -> list[str]:
        """Say so if too many stations move."""
        if len(space.moved(layout)) <= self.max_moves:
            return []
        return [f"More stations move than the limit of {counted(self.max_moves, 'move')} allows."]

    def limits(self, space: SpaceModel) -> set[Limit]:
        """Ask for methods that keep a move budget, if the limit can bind."""
        return {Limit.BUDGET} if self.can_bind(space) else set()


# The constraints that follow from a project, in the order in which violations are listed.
# A MoveLimit is added by `Problem.with_max_moves`.
CONSTRAINTS: list[type[Constraint]] = [AllPlaced, EverythingFits, FixedStations, Rules]


def constraints_of(project: Project) -> tuple[Constraint, ...]:
    """Build the constraints that a project has."""
    built = (kind.of(project) for kind in CONSTRAINTS)
    return tuple(constraint for constraint in built if constraint is not None)


def _broken(rule: str) -> str:
    """Return the sentence that reports a rule as broken."""
    return f'The rule "{rule}" is broken.'
