"""The quadratic assignment problem of Koopmans and Beckmann (1957)."""

from dataclasses import replace
from typing import Self

import numpy as np

from qapcore.problem.plan import Plan
from qapcore.search import Layout, Solver
from qapcore.spaces.locations.plan import AssignedPlan
from qapcore.spaces.locations.problem import Assignment


class Single(Assignment):
    model, summary = "single", "One station stands at each location."
    slowness, filled = 1, (0.84, 0.7)

    @staticmethod
    def solver() -> Solver:
        from qapcore.spaces.locations.single.solver import SOLVER

        return SOLVER

    def plan(self, layout: Layout) -> Plan:
        return AssignedPlan(self, layout)

    def without_sizes(self) -> Self | None:
        anywhere = np.ones(self.size, dtype=bool)
        return (
            None
            if self.suits.all()
            else replace(self, fit=self.fit._replace(by_area=anywhere, by_sides=anywhere))
        )
