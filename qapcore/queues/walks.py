"""The walks of each program in a layout, and the `nearest` copies that they lead to."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array, averaging_matrix
from qapcore.problem import Problem
from qapcore.project import Project, has_nearest_copies, legs
from qapcore.search import Layout


class Approach(NamedTuple):
    """The walk to one stop of a program.

    Attributes:
        copy: Which copy of a `nearest` station is taken, from 0. None if there is no such choice.
        length: The length of the walk from the stop before, in the project's unit of distance.
    """

    copy: int | None
    length: float


NO_WALK = Approach(copy=None, length=0.0)


class ProgramWalks:
    """The lengths that programs walk in one layout.

    Distances are kept between *destinations*. Each copy of a `nearest` station is a destination.
    All copies of any other station are one destination together, at their mean distance.
    """

    def __init__(self, project: Project, problem: Problem, layout: Layout) -> None:
        self._project = project
        self._station_index = {name: index for index, name in enumerate(project.station_names)}
        self._is_nearest = has_nearest_copies(project)
        counts = np.array([station.count for station in project.stations])
        destination_counts = np.where(self._is_nearest, counts, 1)
        self._first_destination = destination_counts.cumsum() - destination_counts
        copy_distances = problem.plan(layout).distance
        group_sizes = np.repeat(np.where(self._is_nearest, 1, counts), destination_counts)
        self._distances = _mean_distances_between_groups(copy_distances, group_sizes)
        self._copies_taken = problem.errands.copies_taken(copy_distances) if problem.errands else {}

    def approaches(self, program_index: int) -> list[Approach]:
        """Return the walk to each place that a program comes to, in order. The first has no length.

        A station twice in a row is one place. The walk back to the entrance or start is included.
        """
        program_legs = legs(self._project.programs[program_index], self._project.settings)
        if not program_legs:
            return [NO_WALK]
        names = [program_legs[0][0]] + [end for _, end in program_legs]
        stations = [self._station_index[name] for name in names]
        taken = iter(self._copies_taken.get(program_index, ()))
        copies = [next(taken) if self._is_nearest[station] else None for station in stations]
        offsets = [0 if copy is None else copy for copy in copies]
        destinations = self._first_destination[stations] + offsets
        lengths = [0.0, *self._distances[destinations[:-1], destinations[1:]].tolist()]
        return [Approach(copy, length) for copy, length in zip(copies, lengths, strict=True)]


def _mean_distances_between_groups(distances: Array, group_sizes: Array) -> Array:
    """Return a matrix of the mean distance from each group of consecutive copies to each other."""
    group_of_copy = np.repeat(np.arange(len(group_sizes)), group_sizes)
    copy_count = len(group_of_copy)
    group_mean = averaging_matrix(
        group_of_copy, np.arange(copy_count), (len(group_sizes), copy_count)
    )
    from_groups = group_mean @ distances
    return np.asarray((group_mean @ from_groups.T).T)
