"""All that a search knows of a problem."""

from enum import StrEnum
from typing import Any, Protocol

# Where one station stands, in the terms of its space: locations, or a row and a position. It is
# empty if the station has no place.
Place = tuple[Any, ...]
# The place of each station, in the order of the problem's `stations`.
Layout = tuple[Place, ...]


class Limit(StrEnum):
    """A feature of a problem that not every method supports.

    Each value completes the message "<method> cannot keep ...".
    """

    FIXED = "fixed stations"
    PLACES = "only at and never at rules"
    PAIRS = "within, apart and clear of rules"
    BUDGET = "a move budget"
    MEAN = "to Minimise walking"


class CostForm(StrEnum):
    """A form in which kernels see the cost. A method declares which of them it accepts.

    Each value completes the message "<method> cannot keep ...".
    """

    # A price for each station at each location.
    LINEAR = "to costs by location"
    # A weight on the distance between each two stations.
    PAIRWISE = "to costs by distance"
    # Walks through several stops, on which the layout decides which copies are visited.
    SEQUENCES = "to the nearest copies"


# The limits that make layouts infeasible. The other one changes the cost.
RULES = (Limit.FIXED, Limit.PLACES, Limit.PAIRS, Limit.BUDGET)


class Searchable(Protocol):
    """The part of `Problem` that the runner and the shared methods use."""

    @property
    def stations(self) -> tuple[str, ...]:
        """Return the names of the stations to place, with one for each copy."""

    @property
    def current(self) -> Layout | None:
        """Return today's layout, or None if there is none."""

    @property
    def grain(self) -> float:
        """Return a number of which every layout's cost is a multiple, or 0 if none is known."""

    @property
    def least_cost(self) -> float:
        """Return a trivial lower bound on the cost."""

    @property
    def limits(self) -> set[Limit]:
        """Return the features that a method must support to take this problem."""

    @property
    def forms(self) -> set[CostForm]:
        """Return the forms of cost that a method must accept to take this problem."""

    def cost(self, layout: Layout) -> float:
        """Return the cost of a layout, computed without any kernel."""

    def violations(self, layout: Layout) -> list[str]:
        """Return a sentence for each way in which a layout is infeasible."""

    def matched(self, layout: Layout) -> Layout:
        """Return the layout with copies exchanged so that they keep today's places if they can."""

    def upheaval(self, layout: Layout) -> tuple[int, float]:
        """Return the number of stations that move, and the total length that stations slide.

        Of two layouts that cost the same, the one with less upheaval is preferred.
        """
