"""How the methods that all models share are set up for one model."""

from enum import Enum, auto
from typing import NamedTuple


class BoundKind(Enum):
    """A lower bound that is valid in only some models. `docs/bounds.md` describes each."""

    # These two assume that each station takes one location.
    MOVE_BUDGET = auto()
    RELAXATION = auto()
    # This one also assumes that each location holds one station.
    SPECTRAL = auto()


class SearchProfile(NamedTuple):
    """A model's tuning values and bounds. The defaults are those of the model `single`.

    Patience is the work without improvement after which a search counts as converged.
    """

    # The patience for the smallest problem.
    least_patience_seconds: float = 0.003
    # Multiplies the part of the patience that grows with the problem's size.
    patience_factor: float = 1
    # The bounds that are valid in the model.
    bounds: frozenset[BoundKind] = frozenset(BoundKind)
