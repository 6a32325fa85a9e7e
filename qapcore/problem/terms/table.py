"""The table of cost terms."""

from qapcore.problem.demand import Demand
from qapcore.problem.measure import Measure
from qapcore.problem.model import SpaceModel
from qapcore.problem.terms.placement import PlacementCosts
from qapcore.problem.terms.term import CostTerm
from qapcore.problem.terms.travel import NearestCopies, Travel
from qapcore.problem.terms.wishes import Wishes
from qapcore.project import Project

TERMS: list[type[CostTerm]] = [Travel, NearestCopies, PlacementCosts, Wishes]


def terms_of(project: Project, space: SpaceModel, demand: Demand) -> tuple[CostTerm, ...]:
    """Build the terms that a project has. Those that make its cost a mere score come last."""
    built = (kind.of(project, space, demand) for kind in TERMS)
    terms = [*(term for term in built if term is not None), *space.cost_terms()]
    return tuple(sorted(terms, key=lambda term: term.measure == Measure.SCORE))
