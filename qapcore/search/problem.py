"""All that a search knows of a problem."""

from enum import StrEnum
from typing import Any, Protocol

# Where one station stands, in its model's own terms: locations, or a row and a position. Empty if it has no place.
Place = tuple[Any, ...]
Layout = tuple[Place, ...]


class Limit(StrEnum):
    """What not every method can keep."""

    FIXED = "fixed stations"
    PLACES = "only at and never at rules"
    PAIRS = "within, apart and clear of rules"
    BUDGET = "a move budget"
    NEAREST = "to the nearest copies"
    MEAN = "to Minimise walking"


RULES = (Limit.FIXED, Limit.PLACES, Limit.PAIRS, Limit.BUDGET)


class Searchable(Protocol):
    """`models.Problem` says what each of these means."""

    @property
    def stations(self) -> tuple[str, ...]: ...
    @property
    def current(self) -> Layout | None: ...
    @property
    def grain(self) -> float: ...
    @property
    def least_cost(self) -> float: ...
    @property
    def limits(self) -> set[Limit]: ...
    def cost(self, layout: Layout) -> float: ...
    def violations(self, layout: Layout) -> list[str]: ...
    def matched(self, layout: Layout) -> Layout: ...
    def upheaval(self, layout: Layout) -> tuple[int, float]: ...
