"""The cost of standing at a location, such as its rent or a conversion."""

from typing import Self

from qapcore.problem.demand import Demand
from qapcore.problem.measure import Measure
from qapcore.problem.model import SpaceModel
from qapcore.problem.terms.term import CostTerm
from qapcore.project import Project


class PlacementCosts(CostTerm):
    """The sum of the sheet Placement costs over the locations that the stations take."""

    heading = "Placement"

    @classmethod
    def of(cls, project: Project, space: SpaceModel, demand: Demand) -> Self | None:
        """Build the term, if the space has locations to price. Without the sheet it is 0."""
        if not space.locations:
            return None
        if project.space.placement_costs is None:
            return cls()
        return cls(linear=project.space.placement_costs.take(space.originals, space.locations))

    @property
    def measure(self) -> Measure:
        """A cost, unless every price is 0."""
        if self.linear is not None and self.linear.any():
            return Measure.COST
        return Measure.WALKING
