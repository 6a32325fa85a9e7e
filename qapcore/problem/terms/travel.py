"""The cost of the trips that people make."""

from typing import Self

from qapcore.problem.demand import Demand
from qapcore.problem.measure import Measure
from qapcore.problem.model import SpaceModel
from qapcore.problem.terms.term import CostTerm
from qapcore.project import Project


class Travel(CostTerm):
    """Trips × distance, for the trips that are the same in every layout."""

    @classmethod
    def of(cls, project: Project, space: SpaceModel, demand: Demand) -> Self:
        """Build the term, which every project has."""
        return cls(pairwise=demand.fixed_trips)

    @property
    def measure(self) -> Measure:
        """Plain walking."""
        return Measure.WALKING


class NearestCopies(CostTerm):
    """The length of the walks on which people take the nearest copy of a station."""

    @classmethod
    def of(cls, project: Project, space: SpaceModel, demand: Demand) -> Self | None:
        """Build the term, if any trip goes to a station whose nearest copy people take."""
        if demand.errands is None:
            return None
        estimate = demand.even_trips - demand.fixed_trips
        return cls(sequences=demand.errands, sequence_estimate=estimate)

    @property
    def measure(self) -> Measure:
        """Plain walking."""
        return Measure.WALKING
