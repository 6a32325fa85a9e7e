"""The model `single`: the quadratic assignment problem of Koopmans and Beckmann (1957)."""

from qapcore.search import Solver
from qapcore.spaces.locations.model import LocationsModel


class SingleModel(LocationsModel):
    """Each station takes one location, and has it to itself."""

    name = "single"
    summary = "One station stands at each location."
    relative_effort = 1
    filled = (0.84, 0.7)

    @staticmethod
    def solver() -> Solver:
        """Return the methods for the quadratic assignment problem."""
        from qapcore.spaces.locations.single.solver import SOLVER

        return SOLVER
