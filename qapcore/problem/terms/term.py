"""What a cost term is: one part of the objective, in the forms that kernels understand."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from qapcore.base import Array
from qapcore.problem.demand import Demand
from qapcore.problem.measure import Measure
from qapcore.problem.model import SpaceModel
from qapcore.problem.plan import Plan
from qapcore.project import Errands, Project
from qapcore.search import CostForm

WALKING = "Walking"


@dataclass(frozen=True, eq=False, kw_only=True)
class CostTerm:
    """One part of a layout's cost.

    A term states itself in any of three forms, and a kernel sees only the sum of each form over
    all terms. So a new term needs no change to a space or a search. It is a subclass that fills
    the forms in, and an entry in `table.py`.
    """

    # The heading under which the term's cost is shown. Terms with one heading are added up.
    heading: ClassVar[str] = WALKING

    # Station × station: weights on the length of a trip, which Cost per distance then prices.
    pairwise: Array | None = None
    # Station × location: the cost of standing there, which is 0 or more.
    linear: Array | None = None
    # Walks through several stops, which Cost per distance prices. A problem has one set at most.
    sequences: Errands | None = None
    # Station × station: pairwise weights that stand in for the sequences where a guess will do.
    sequence_estimate: Array | None = None

    def __post_init__(self) -> None:
        if self.linear is not None and (self.linear < 0).any():
            raise ValueError("The lower bounds hold only for linear costs of 0 or more.")

    @classmethod
    def of(cls, project: Project, space: SpaceModel, demand: Demand) -> Self | None:
        """Build the term for a project, or return None if the project has no such cost."""
        raise NotImplementedError

    @property
    def measure(self) -> Measure:
        """What a total that includes this term stands for."""
        return Measure.COST

    @property
    def forms(self) -> set[CostForm]:
        """The forms that a method must accept to search with this term."""
        stated = {
            CostForm.PAIRWISE: self.pairwise,
            CostForm.LINEAR: self.linear,
            CostForm.SEQUENCES: self.sequences,
        }
        return {form for form, value in stated.items() if value is not None}

    def cost(self, plan: Plan, cost_per_distance: float) -> float:
        """Work out the term's cost for one layout, in plain NumPy and apart from any kernel."""
        length = 0.0
        if self.pairwise is not None:
            length += float(np.einsum("ij,ij->", self.pairwise, plan.scored))
        if self.sequences is not None:
            lengths, _ = self.sequences.shortest(plan.scored)
            length += float(self.sequences.trips @ lengths)
        if self.linear is None:
            return cost_per_distance * length
        return cost_per_distance * length + float(self.linear[plan.occupancy].sum())

    def facts(self) -> dict[str, Any]:
        """Return, by name, what the term's cost depends on besides its forms, for fingerprints."""
        return {}
