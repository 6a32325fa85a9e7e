"""The model of a space: all that a problem needs to know of where its stations can stand."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from qapcore.errors import InputError
from qapcore.problem.copies import Copy
from qapcore.problem.inputs import OptionalInput
from qapcore.problem.measure import Measure
from qapcore.problem.placer import Placer
from qapcore.problem.wording import SpaceWording
from qapcore.project import Minimise, Project, Rule
from qapcore.search import Layout, Place, Solver

if TYPE_CHECKING:
    from qapcore.problem.demand import Demand
    from qapcore.problem.plan import Plan
    from qapcore.problem.problem import Problem
    from qapcore.problem.terms.term import CostTerm


class Slide(NamedTuple):
    """A shift along a row that keeps the order of stations, and so counts as no move."""

    length: float
    # Such as "0.4 m east".
    wording: str


class SpaceInputs(NamedTuple):
    """What the model of a space is built from."""

    project: Project
    copies: list[Copy]
    demand: Demand
    # The rules that the constraints ask the space to keep.
    rules: tuple[Rule, ...]

    @property
    def originals(self) -> tuple[str, ...]:
        """For each copy, the name of the station that it is a copy of."""
        return tuple(copy.station.name for copy in self.copies)

    @property
    def fixed_copies(self) -> tuple[int, ...]:
        """The copies that the user has fixed, and that have a place to be fixed at."""
        return tuple(i for i, copy in enumerate(self.copies) if copy.station.fixed and copy.home)

    def common_fields(self, also_pinned: Iterable[int] = ()) -> dict[str, Any]:
        """Return the fields that every SpaceModel fills in the same way.

        `also_pinned` are the stations that the space cannot move, such as doors.
        """
        return {
            "stations": tuple(copy.name for copy in self.copies),
            "name_suffixes": tuple(copy.suffix for copy in self.copies),
            "originals": self.originals,
            "rules": self.rules,
            "floor_is_assumed": self.project.settings.arrangement_assumed,
            "pinned": tuple(sorted({*self.fixed_copies, *also_pinned})),
            "leaving": {i: copy.leaving for i, copy in enumerate(self.copies) if copy.leaving},
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class SpaceModel(ABC):
    """A project's space with the stations that are to stand in it, as arrays.

    It gives distances, footprints and faults, and says what counts as a move. It knows nothing of
    costs. Each kind of space is a subclass, which decides what a place is: a tuple of any values.
    Its checks are plain Python that shares no code with the searches, whose layouts they recheck.

    Each copy of a station is a station of its own here, and stations go by their numbers.
    """

    # The name that the setting Model gives, and a sentence that explains it.
    name: ClassVar[str]
    summary: ClassVar[str]
    # The inputs that only some spaces read. The user is told of any other that the files give.
    reads: ClassVar[frozenset[OptionalInput]] = frozenset()
    # The work that a search needs, where stations that only trade places need 1.
    relative_effort: ClassVar[int] = 2
    # The moves in the smallest usual change to a layout: 2 where stations trade places.
    moves_in_smallest_change: ClassVar[int] = 2

    stations: tuple[str, ...]
    # For each station, the name of the project's station that it is a copy of.
    originals: tuple[str, ...]
    # For each station, what follows the original's name in its name, such as " (2)".
    name_suffixes: tuple[str, ...]
    # Where the user says that each station stands today. A new station has an empty place.
    home: Layout
    # The stations that may not leave their `home`.
    pinned: tuple[int, ...]
    # For each station whose location a scenario closes, the names of where it stands today.
    leaving: Mapping[int, tuple[str, ...]]
    rules: tuple[Rule, ...]
    # Whether the floor is a plain grid that stands in for the real one.
    floor_is_assumed: bool
    # The names of the locations that a linear cost term can price, if the space has any.
    locations: tuple[str, ...] = ()
    wording: SpaceWording = field(default_factory=SpaceWording)

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    # Building

    @classmethod
    @abstractmethod
    def build(cls, inputs: SpaceInputs) -> Self:
        """Build the model. Raises InputError for what it needs and the project does not give."""

    @staticmethod
    def locations_of_copy(locations: tuple[str, ...], copy: int) -> tuple[str, ...]:
        """Pick one copy's locations from those that are listed for all copies of a station."""
        return locations[copy : copy + 1]

    def cost_terms(self) -> Sequence[CostTerm]:
        """Return the cost terms that exist in this space alone, and that its kernels know."""
        return ()

    def with_fixed(self, layout: Layout, stations: set[int]) -> Self:
        """Return the model in which these stations are fixed where the layout has them."""
        home = tuple(layout[i] if i in stations else place for i, place in enumerate(self.home))
        return replace(self, home=home, pinned=tuple(sorted({*self.pinned, *stations})))

    # The parts that a space brings

    @staticmethod
    @abstractmethod
    def solver() -> Solver:
        """Return the space's methods. Import them here, so that reading loads no compiler."""

    @abstractmethod
    def plan(self, layout: Layout) -> Plan:
        """Put a layout on the ground, which gives its footprints and distances."""

    def placer(self, problem: Problem[Any]) -> Placer[Any]:
        """Return what places single stations in this space, such as those that are dragged."""
        return Placer(problem)

    # Faults

    @abstractmethod
    def space_faults(self, layout: Layout) -> list[str]:
        """List, as sentences, what overlaps, sticks out or is overfilled in a layout."""

    def misfits(self, layout: Layout) -> list[str]:
        """List, as sentences, the stations that have gone to a place that they do not fit."""
        return []

    def broken_rules(self, layout: Layout) -> list[str]:
        """List the wording of each rule that a layout breaks.

        A space that cannot check rules raises InputError, or it would answer as if they were kept.
        """
        if self.rules:
            raise InputError(
                f'The model "{self.name}" cannot keep rules, such as "{self.rules[0]}".'
            )
        return []

    # What the user is told

    def notes_on_choice(self, project: Project) -> list[str]:
        """Explain why the data led to this model, where that may surprise the user."""
        return []

    def size_warnings(self) -> list[str]:
        """List, as sentences, the unused sizes and the stations that do not fit today."""
        return []

    def assumptions(self) -> list[str]:
        """List, as clauses, what the space takes for granted for lack of a size or a position."""
        return []

    def assumptions_on_today(self, current: Layout) -> list[str]:
        """List, as clauses, what is taken for granted in measuring savings from today's layout."""
        if self.space_faults(current):
            return ["today is as given, although that does not fit"]
        return []

    # Naming places

    @abstractmethod
    def names(self, place: Place) -> tuple[str, ...]:
        """Return the names of the locations that a place lies in."""

    def describe(self, place: Place) -> str:
        """Word a place fully enough to put a station there."""
        return ", ".join(self.names(place))

    def describe_briefly(self, place: Place) -> str:
        """Word a place just enough to find the station that stands there."""
        return ", ".join(self.names(place))

    def describe_start(self, start: Place, end: Place) -> str:
        """Word the place from which a station is taken to `end`, so that the two differ."""
        return self.describe_briefly(start)

    def describe_move(self, start: Place, end: Place) -> str:
        """Word a move, as in "from A1 to B2"."""
        return f"from {self.describe_start(start, end)} to {self.describe(end)}"

    def describe_size(self, station: int) -> str:
        """Word a station's size, where a plan does not show it. Empty otherwise."""
        return ""

    def saved_as(self, place: Place) -> tuple[str, ...]:
        """Return the cells under which a saved project keeps a place, without any loss."""
        return self.names(place)

    @abstractmethod
    def place_saved_as(self, cells: Sequence[str]) -> Place:
        """Read the cells of `saved_as` back. The place is empty if the space has no such place."""

    # Moves

    @cached_property
    def copies(self) -> list[list[int]]:
        """For each of the project's stations that has several copies, their numbers."""
        groups: dict[str, list[int]] = {}
        for station, original in enumerate(self.originals):
            groups.setdefault(original, []).append(station)
        return [group for group in groups.values() if len(group) > 1]

    def matched(self, layout: Layout) -> Layout:
        """Renumber the copies in a layout, so that today's places keep the copies they have."""
        places = list(layout)
        for group in self.copies:
            # For each place of today, its copies that stand elsewhere in the layout.
            absent: dict[Place, list[int]] = {}
            for station in group:
                if self.home[station] and places[station] != self.home[station]:
                    absent.setdefault(self.home[station], []).append(station)
            if not absent:
                continue
            for station in group:
                while places[station] != self.home[station] and absent.get(places[station]):
                    owner = absent[places[station]].pop()
                    places[owner], places[station] = places[station], places[owner]
                if station in absent.get(places[station], ()):
                    absent[places[station]].remove(station)
        return tuple(places)

    def moved(self, layout: Layout) -> list[int]:
        """List the stations that leave today's place in a layout.

        A station that has no place today makes no move, nor do copies that only trade places.
        """
        layout = self.matched(layout)
        return [i for i, home in enumerate(self.home) if home and home != layout[i]]

    def slides(self, layout: Layout) -> dict[int, Slide]:
        """Return, by station, the slides that lead from today's layout to this one."""
        return {}

    def changed(self, layout: Layout) -> list[int]:
        """List the stations that are new, slide or move in a layout.

        A station may move only to let others slide past, and end where it was.
        """
        elsewhere = {i for i, home in enumerate(self.home) if layout[i] != home}
        return sorted(elsewhere.union(self.moved(layout)))

    @cached_property
    def fixed(self) -> Layout:
        """The layout in which only the fixed stations have a place."""
        pinned = set(self.pinned)
        return tuple(place if i in pinned else () for i, place in enumerate(self.home))

    @property
    def has_homes(self) -> bool:
        """Whether there is a current layout, or a part of one."""
        return any(self.home)

    @property
    def most_moves(self) -> int:
        """The most moves that any layout can make."""
        return sum(1 for place in self.home if place)

    # Sizes and scales

    @property
    def fixtures(self) -> frozenset[int]:
        """The stations that are part of the building, such as pillars."""
        return frozenset()

    @property
    def count_to_place(self) -> int:
        """The number of stations as people would count them, without doors and pillars."""
        return len(self.stations) - len(self.fixtures)

    @property
    def size(self) -> tuple[int, int]:
        """The number of stations that a search places, and of the places that each can take."""
        return len(self.stations), len(self.stations)

    @property
    def longest_trip(self) -> float:
        """A length that no trip exceeds in any layout, which bounds the gain from a wish of X."""
        raise InputError(f'The model "{self.name}" cannot weigh a wish of X.')

    @property
    def averages_trips(self) -> bool:
        """Whether a trip counts a mean over several places, which no sum over pairs can express."""
        return False

    @property
    def other_aim(self) -> Minimise | None:
        """The other value of the setting Minimise, if that could lead to another layout."""
        return None

    def measure(self, of_terms: Measure) -> Measure:
        """Return what a cost stands for in this space, given what its terms stand for."""
        return of_terms

    def cost_grain(self, problem: Problem[Any]) -> float:
        """Return a number of which every layout's cost is a multiple, or 0 if none is known."""
        return 0.0

    def facts(self) -> dict[str, Any]:
        """Return, by name, what the subclass's distances and faults depend on, for fingerprints.

        Values are texts, numbers, arrays, and sequences of those. Saved files hold their hash, so
        a change to them needs a new version of the fingerprint.
        """
        common = {part.name for part in fields(SpaceModel)}
        names = [part.name for part in fields(self) if part.name not in common]
        return {name: getattr(self, name) for name in names}
