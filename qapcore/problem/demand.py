"""The trips between the copies of a project's stations."""

from typing import NamedTuple, Self

import numpy as np

from qapcore.base import Array
from qapcore.problem.plan import Plan
from qapcore.project import Errands, Project, errands_of, has_nearest_copies, split_flows


class Demand(NamedTuple):
    """Who goes where in one period. The arrays are station × station."""

    # The trips that are the same in every layout.
    fixed_trips: Array
    # The trips by way of the nearest copies, which depend on the layout. None if there are none.
    errands: Errands | None
    # All trips, as if people took each copy of a station equally often.
    even_trips: Array

    @classmethod
    def of(cls, project: Project) -> Self:
        """Work the trips out from the project's programs and direct flows."""
        even_trips = split_flows(project)
        errands = errands_of(project)
        if errands is None:
            return cls(even_trips, None, even_trips)
        counts = [station.count for station in project.stations]
        is_chosen = np.repeat(has_nearest_copies(project), counts)
        is_errand = (is_chosen[:, None] | is_chosen) & ~np.eye(len(even_trips), dtype=bool)
        return cls(np.where(is_errand, 0, even_trips), errands, even_trips)


def with_errands(flow: Array, errands: Errands | None, plan: Plan) -> Array:
    """Add to a station × station flow the trips that the errands make in one layout.

    People take the copies that make their walk shortest, and never one that has no place.
    """
    if errands is None:
        return flow
    is_absent = np.array([not place for place in plan.layout])
    prohibitive_length = 1 + plan.distance.sum()
    lengths = plan.distance + (is_absent[:, None] | is_absent) * prohibitive_length
    _, chosen_copies = errands.shortest(lengths)
    return np.asarray(flow + errands.flows(chosen_copies))
