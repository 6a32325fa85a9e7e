"""Placing single stations without a search: new ones, parked ones, and those moved by hand."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Generic, NamedTuple

from typing_extensions import TypeVar

from qapcore.problem.layouts import with_place
from qapcore.search import Layout, Place

if TYPE_CHECKING:
    from qapcore.problem.model import SpaceModel
    from qapcore.problem.plan import Plan
    from qapcore.problem.problem import Problem

# The model of a particular space. A plain `Problem` or `Plan` has one of any space.
Model = TypeVar("Model", bound="SpaceModel", default="SpaceModel", covariant=True)


class Opening(NamedTuple):
    """A free place for a station, and what standing there adds to the cost."""

    added_cost: float
    place: Place


class GroundPoint(NamedTuple):
    """A point of a plan: the number of its floor, and its x and y in the distance unit."""

    level: int
    point: tuple[float, float]


class Gesture(NamedTuple):
    """A drag of one station over the ground."""

    station: int
    start: GroundPoint
    end: GroundPoint
    # Whether the station's corner was dragged, to change its shape.
    resizes: bool = False


class SwapLimits(NamedTuple):
    """How the search for the best swap treats the quick estimate of each swap's saving."""

    # How many of the most promising swaps are costed in full. 0 if the estimate can be trusted.
    most_costed: int = 0
    # How many of the swaps that save are checked for faults before giving up.
    most_checked: int = 300
    # A saving of no more than this share of the cost is not worth advising.
    least_share: float = 0.0


class Placer(Generic[Model]):
    """Changes a layout by one or two stations. The defaults suit places that can be traded."""

    def __init__(self, problem: Problem[Model]) -> None:
        self.problem = problem
        self.space = problem.space

    # Stations that have no place

    def with_new_stations(self) -> Layout:
        """Return today's layout with those new stations that need no `openings` to find a place."""
        return self.space.home

    def in_placing_order(self, stations: list[int]) -> list[int]:
        """Sort stations so that those which are hardest to find a place for come first."""
        return stations

    def openings(self, layout: Layout, station: int, keep_rules: bool) -> list[Opening]:
        """List the places that a station without one could take while the others stay."""
        return []

    def parking_places(self, layout: Layout, station: int) -> Iterator[Place]:
        """Yield the free places for a station that has none, first those that keep the rules."""
        for keep_rules in (True, False):
            for opening in sorted(self.openings(layout, station, keep_rules)):
                yield opening.place

    def parking_advice(self, station: int) -> str:
        """Say where to park a station when no place is free, as the end of "park it ..."."""
        return "in a corridor or a store nearby, since no free location fits it"

    # Changes by hand

    def swapped(self, layout: Layout, first: int, second: int) -> Layout:
        """Return the layout in which two stations have traded places."""
        return with_place(with_place(layout, first, layout[second]), second, layout[first])

    def moved_to(self, layout: Layout, station: int, place: Place) -> Layout:
        """Return the layout in which a station stands at the chosen place, or as near as it can."""
        return with_place(layout, station, place)

    def dropped(self, plan: Plan, gesture: Gesture) -> Layout | None:
        """Return the layout after a drag, or None if the drag ends where no station can stand."""
        place = plan.place_at(*gesture.end)
        if not place:
            return None
        return self.moved_to(plan.layout, gesture.station, place)

    def can_reshape(self, station: int) -> bool:
        """Say whether the user can drag a corner of the station to change its shape.

        The place of such a station is its rectangle: x, y, width and depth.
        """
        return False

    def arrow_step(self, plan_width: float) -> float:
        """Return how far an arrow key takes a station, or 0 if it jumps from place to place."""
        return 0.0

    def passing_faults(self, layout: Layout) -> list[str]:
        """List those faults of a layout that a user may pass through while changing it by hand."""
        return self.space.misfits(layout)

    @property
    def swap_limits(self) -> SwapLimits:
        """How much work the search for the best swap spends in this space."""
        return SwapLimits()
