"""What a model must answer. Its cost and its check are plain Python, apart from any search."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from qapcore.base import Array, counted, suggestion
from qapcore.errors import InputError
from qapcore.problem.plan import Plan
from qapcore.problem.wishes import Verdict, Wishes, wishes_of
from qapcore.project import (
    PAIR_RULES,
    Errands,
    Project,
    Rule,
    Station,
    chosen_among,
    errands_of,
    split_flows,
)
from qapcore.search import Layout, Limit, Place, Solver


class Measure(StrEnum):
    """What a cost stands for."""

    WALKING = "Walking"
    COST = "Cost"
    SCORE = "Score"


class Copy(NamedTuple):
    """One thing to place, and the names of where it stands now."""

    name: str
    station: Station
    home: tuple[str, ...]
    leaving: tuple[str, ...]


def demand_of(project: Project) -> dict[str, Any]:
    """The fields of a problem that follow from programs, flows and wishes."""
    even, errands = split_flows(project), errands_of(project)
    nearest = np.repeat(chosen_among(project), [station.count for station in project.stations])
    fixed = (
        np.where((nearest[:, None] | nearest) & ~np.eye(len(even), dtype=bool), 0, even)
        if errands
        else even
    )
    if wishes := wishes_of(project, fixed, even):
        fixed, even = fixed + wishes.weights, even + wishes.weights
    return {"flow": fixed, "even_flow": even, "errands": errands, "wishes": wishes}


class Slide(NamedTuple):
    """`wording` is such as "0.4 m east"."""

    length: float
    wording: str


def copies_of(name: str, originals: Sequence[str]) -> list[int]:
    if name not in originals:
        raise InputError(
            f'A rule names "{name}", which is no station.{suggestion(name, originals)}'
        )
    return [index for index, original in enumerate(originals) if original == name]


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem(ABC):
    """A project as arrays. A model is a subclass, which adds its space and answers the abstract methods.

    Copies of a station are stations of their own here; `originals` names what each was copied from. `home` is where
    the user says that each stands. `current` is `home` with its gaps filled: what savings are measured against.
    `flow` holds the trips that are the same in every layout, and `errands` those by way of the nearest copies.
    Any `wishes` are part of `flow`.
    """

    model: ClassVar[str]
    summary: ClassVar[str]
    # How to find a place on the floor, where it has no name.
    about_places: ClassVar[str] = ""
    # Do stations need an area? May several stand at one location? May one take several locations?
    sized: ClassVar[bool] = False
    shares: ClassVar[bool] = False
    spreads: ClassVar[bool] = False
    # Do they stand side by side in rows, each at a position?
    lines_up: ClassVar[bool] = False
    # Do they take shape anywhere in an open hall?
    takes_shape: ClassVar[bool] = False
    # The work that a search needs, against one for stations that only trade places.
    slowness: ClassVar[int] = 2
    # Does its cost count the `errands`?
    runs_errands: ClassVar[bool] = False

    stations: tuple[str, ...]
    originals: tuple[str, ...]
    flow: Array
    even_flow: Array  # all trips, as if they were split evenly over the copies
    errands: Errands | None
    wishes: Wishes | None
    area: Array
    cost_per_distance: float
    rules: tuple[Rule, ...]
    pinned: tuple[int, ...]
    home: Layout
    about_distances: str = ""
    current: Layout | None = None
    max_moves: int | None = None
    warnings: tuple[str, ...] = ()
    # What the user did not say, and the answer rests on, each as a clause.
    assumptions: tuple[str, ...] = ()
    floor_is_assumed: bool = False
    # For each station that a scenario turns out, the names of where it stands today. It has no `home`.
    leaving: Mapping[int, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    @classmethod
    @abstractmethod
    def build(cls, project: Project, copies: list[Copy], **common: Any) -> Self:
        """`common` holds the fields above `home`. Raises InputError for what the model needs and was not given."""

    @staticmethod
    @abstractmethod
    def solver() -> Solver:
        """Imported only here, so that reading a file loads no compiler."""

    @abstractmethod
    def costs(self, layout: Layout) -> dict[str, float]:
        """The parts of the cost by name, walking first."""

    @abstractmethod
    def space_faults(self, layout: Layout) -> list[str]:
        """Sentences on what overlaps, or is overfilled."""

    @abstractmethod
    def plan(self, layout: Layout) -> Plan: ...

    @abstractmethod
    def names(self, place: Place) -> tuple[str, ...]:
        """What people call a place."""

    @abstractmethod
    def place_saved_as(self, words: Sequence[str]) -> Place:
        """The inverse of `saved_as`. Empty if there is no such place."""

    def saved_as(self, place: Place) -> tuple[str, ...]:
        return self.names(place)

    def misfits(self, layout: Layout) -> list[str]:
        """Sentences on stations that have gone where they do not fit."""
        return []

    def size_warnings(self) -> list[str]:
        """Sentences on sizes that are not used, and on stations that do not fit where they are."""
        return []

    def unknown_sizes(self) -> list[str]:
        """Clauses on what is taken to fit, for lack of a size."""
        return []

    def without_sizes(self) -> Self | None:
        """The same problem with more layouts, if sizes rule any out. Its bounds hold for this one too."""
        return None

    def broken_rules(self, layout: Layout) -> list[str]:
        """A model that cannot check rules refuses them, or it would answer as if they were kept."""
        if self.rules:
            raise InputError(
                f'The model "{self.model}" cannot keep rules, such as "{self.rules[0]}".'
            )
        return []

    def openings(self, layout: Layout, station: int, keep_rules: bool) -> list[tuple[float, Place]]:
        """Where a station without a place could go while the others stay, and what that adds to the cost."""
        return []

    def free_places(self, layout: Layout, station: int) -> Iterator[Place]:
        """Where a station that has no place could be parked. Those that keep the rules come first."""
        for keep_rules in (True, False):
            yield from (place for _, place in sorted(self.openings(layout, station, keep_rules)))

    def off_the_floor(self, station: int) -> str:
        """Where to park it, if no place is free."""
        return "in a corridor or a store nearby, since no free location fits it"

    def with_new_copies(self) -> Layout:
        """`home`, with those new stations that the model places without `openings`, such as beside their copies."""
        return self.home

    def with_demand_of(self, project: Project) -> Self:
        """For a project with the same stations."""
        return replace(self, **demand_of(project))

    def flows(self, layout: Layout) -> Array:
        """Station × station: what a length costs in this layout."""
        return self._with_errands(self.flow, layout)

    def trips(self, layout: Layout) -> Array:
        """The same without the wishes: what people walk."""
        return self._with_errands(self.wishes.trips if self.wishes else self.flow, layout)

    def _with_errands(self, flow: Array, layout: Layout) -> Array:
        """A copy that has no place is not taken."""
        if self.errands is None:
            return flow
        lengths, absent = self.plan(layout).distance, np.array([not place for place in layout])
        lengths = lengths + (absent[:, None] | absent) * (1 + lengths.sum())
        return np.asarray(flow + self.errands.flows(self.errands.shortest(lengths)[1]))

    @cached_property
    def repels(self) -> bool:
        """Does any pair gain by being further apart?"""
        return bool((self.flow < 0).any())

    @property
    def farthest(self) -> float:
        """The cost counts no trip as longer than this. A model that cannot say has no bound, and refuses an X."""
        raise InputError(f'The model "{self.model}" cannot weigh a wish of X.')

    @property
    def least_cost(self) -> float:
        """A bound that needs no thought."""
        return (
            self.cost_per_distance * float(self.flow[self.flow < 0].sum()) * self.farthest
            if self.repels
            else 0.0
        )

    @property
    def is_quadratic(self) -> bool:
        """Is the cost a sum over pairs of places, as most methods and `openings` take it to be?"""
        return self.errands is None

    def matched(self, layout: Layout) -> Layout:
        """The same layout, in which a copy that stands where any stood before is that one."""
        places = list(layout)
        for group in self.copies:
            away: dict[Place, list[int]] = {}
            for station in (i for i in group if self.home[i] and places[i] != self.home[i]):
                away.setdefault(self.home[station], []).append(station)
            for station in group if away else ():
                while places[station] != self.home[station] and away.get(places[station]):
                    owner = away[places[station]].pop()
                    places[owner], places[station] = places[station], places[owner]
                if station in away.get(places[station], ()):
                    away[places[station]].remove(station)
        return tuple(places)

    def moved(self, layout: Layout) -> list[int]:
        """The stations that leave their place. One that had no place is no move, nor are copies that trade places."""
        layout = self.matched(layout)
        return [
            station for station, home in enumerate(self.home) if home and home != layout[station]
        ]

    def slid(self, layout: Layout) -> dict[int, Slide]:
        """The stations that only slide along, which is no move."""
        return {}

    def disturbed(self, layout: Layout) -> list[int]:
        """Those that are new, slide or move. One may move only to let others slide past, and end where it was."""
        return sorted(
            {i for i, home in enumerate(self.home) if layout[i] != home}.union(self.moved(layout))
        )

    def upheaval(self, layout: Layout) -> tuple[int, float]:
        """Of two layouts that cost the same, the one with less is taken."""
        return len(self.moved(layout)), sum(slide.length for slide in self.slid(layout).values())

    def swapped(self, layout: Layout, first: int, second: int) -> Layout:
        places = list(layout)
        places[first], places[second] = places[second], places[first]
        return tuple(places)

    def moved_to(self, layout: Layout, station: int, place: Place) -> Layout:
        """To a place chosen by hand."""
        return (*layout[:station], place, *layout[station + 1 :])

    def holding(self, layout: Layout, stations: Sequence[int]) -> Self:
        """With these fixed where the layout has them. Those of them that moved have used their part of the budget."""
        if not (held := {*stations} - {*self.pinned}):
            return self
        home = tuple(layout[i] if i in held else place for i, place in enumerate(self.home))
        left = self.max_moves and max(
            self.max_moves - len(held.intersection(self.moved(layout))), 0
        )
        return replace(
            self,
            home=home,
            current=layout,
            pinned=tuple(sorted({*self.pinned, *held})),
            max_moves=left,
        )

    @property
    def to_place(self) -> int:
        """The number of stations, as people would count them."""
        return len(self.stations) - len(self.fixtures)

    @property
    def fixtures(self) -> frozenset[int]:
        """The stations that are part of the building."""
        return frozenset()

    @property
    def has_homes(self) -> bool:
        """Is there a current layout, or a part of one?"""
        return any(self.home)

    @property
    def size(self) -> tuple[int, int]:
        """The stations, and the places that each can choose from."""
        return len(self.stations), len(self.stations)

    @property
    def measure(self) -> Measure:
        if self.wishes:
            return Measure.SCORE
        return Measure.WALKING if self.cost_per_distance == 1 else Measure.COST

    @property
    def about_cost(self) -> str:
        return ""

    @cached_property
    def grain(self) -> float:
        """Every layout's cost is a multiple of this. Zero if nothing is known."""
        return 0.0

    def facts(self) -> tuple[Any, ...]:
        """The words and arrays on which the answers depend, the move budget aside."""
        aside = (
            "about_distances",
            "current",
            "max_moves",
            "warnings",
            "assumptions",
            "floor_is_assumed",
            "leaving",
            "errands",
            "wishes",
        )
        own = (getattr(self, part.name) for part in fields(self) if part.name not in aside)
        return self.model, *own, *(self.errands.facts() if self.errands else ())

    @cached_property
    def fingerprint(self) -> str:
        arrays = [fact for fact in self.facts() if isinstance(fact, np.ndarray)]
        digest = hashlib.sha256(
            repr(tuple(fact for fact in self.facts() if not isinstance(fact, np.ndarray))).encode()
        )
        for array in arrays:
            # Single precision, so that a spreadsheet's rounding to 15 digits is no change.
            digest.update(np.ascontiguousarray(array, dtype=np.float32).tobytes())
        return digest.hexdigest()[:20]

    @property
    def most_moves(self) -> int:
        return sum(map(bool, self.home))

    @property
    def budget(self) -> int | None:
        """The move budget, if it is small enough to rule any layout out."""
        return (
            self.max_moves
            if self.max_moves is not None and self.max_moves < self.most_moves
            else None
        )

    @property
    def limits(self) -> set[Limit]:
        found = {Limit.PAIRS if rule.kind in PAIR_RULES else Limit.PLACES for rule in self.rules}
        given = {Limit.FIXED: bool(self.pinned), Limit.BUDGET: self.budget is not None}
        given[Limit.NEAREST] = self.errands is not None
        return found | {limit for limit, there in given.items() if there}

    @cached_property
    def copies(self) -> list[list[int]]:
        """The stations that are copies of one, for each that has several."""
        groups: dict[str, list[int]] = {}
        for station, name in enumerate(self.originals):
            groups.setdefault(name, []).append(station)
        return [group for group in groups.values() if len(group) > 1]

    def named(self, place: Place) -> str:
        return ", ".join(self.names(place))

    def briefly(self, place: Place) -> str:
        """Enough to find a station that stands there."""
        return ", ".join(self.names(place))

    def cost(self, layout: Layout) -> float:
        return sum(self.costs(layout).values())

    def parts(self, layout: Layout) -> dict[str, float]:
        """`costs`, with the wishes apart from the walking."""
        parts = self.costs(layout)
        if self.wishes:
            wished = self.cost_per_distance * float(
                np.einsum("ij,ij->", self.wishes.weights, self.plan(layout).scored)
            )
            parts = parts | {
                next(iter(parts)): next(iter(parts.values())) - wished,
                "Wishes": wished,
            }
        return parts

    def walking(self, layout: Layout) -> float:
        """Trips × distance per period."""
        return float(np.einsum("ij,ij->", self.trips(layout), self.plan(layout).distance))

    def verdicts(self, layout: Layout) -> list[Verdict]:
        """Which wishes it meets."""
        return self.wishes.judged(self.plan(layout)) if self.wishes and self.wishes.wanted else []

    def violations(self, layout: Layout) -> list[str]:
        """Every way in which a layout is not feasible, as sentences."""
        layout = self.matched(layout)
        faults = [
            f'"{self.stations[i]}" has no location.' for i, place in enumerate(layout) if not place
        ]
        faults += self.space_faults(layout) + self.misfits(layout)
        broken = [f"{self.stations[i]} is fixed" for i in self.pinned if layout[i] != self.home[i]]
        faults += [
            f'The rule "{wording}" is broken.'
            for wording in dict.fromkeys(broken + self.broken_rules(layout))
        ]
        if self.max_moves is not None and len(self.moved(layout)) > self.max_moves:
            faults.append(
                f"More stations move than the limit of {counted(self.max_moves, 'move')} allows."
            )
        return faults
