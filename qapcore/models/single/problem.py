"""The quadratic assignment problem of Koopmans and Beckmann (1957)."""

from qapcore.models.assigned.problem import Assignment
from qapcore.search import Solver


class Single(Assignment):
    model, summary = "single", "One station stands at each location."
    slowness = 1

    @staticmethod
    def solver() -> Solver:
        from qapcore.models.single.solver import SOLVER

        return SOLVER
