"""The generalised quadratic assignment problem."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np

from qapcore.base import SLACK, Array, number
from qapcore.problem.plan import Claims, Plan
from qapcore.search import Layout, Solver
from qapcore.spaces.locations.plan import AssignedPlan
from qapcore.spaces.locations.problem import Assignment, as_places


class Shared(Assignment):
    model, summary = "shared", "Stations share a location, up to its capacity."
    sized = shares = True

    @staticmethod
    def solver() -> Solver:
        from qapcore.spaces.locations.shared.solver import SOLVER

        return SOLVER

    def plan(self, layout: Layout) -> Plan:
        return SharedPlan(self, layout)

    @cached_property
    def least_area(self) -> Array:
        return np.asarray(np.where(self.suits, self.taken, self.area[:, None]).min(axis=1))

    def load(self, stations: Array, places: Array) -> Array:
        return np.bincount(places, self.taken[stations, places], len(self.locations))

    def location_faults(self, stations: Array, places: Array) -> Iterator[str]:
        load = self.load(stations, places)
        for place in np.flatnonzero(load > self.capacity * (1 + SLACK)):
            held, room = (
                number(self.area[stations[places == place]].sum()),
                number(self.capacity[place]),
            )
            yield f'"{self.locations[place]}" is overfilled: it holds {held}, and its capacity is {room}.'

    def free_for(self, station: int, stations: Array, places: Array) -> Array:
        return np.asarray(
            self.load(stations, places) + self.taken[station] <= self.capacity * (1 + SLACK)
        )


class SharedPlan(AssignedPlan):
    def traits(self, location: int) -> dict[str, Any]:
        return {"capacity": self.problem.capacity[location], "shared": True}

    def vacated(self) -> Array:
        problem, places = self.problem, as_places(self.layout)
        spare = problem.capacity * (1 + SLACK) - np.bincount(
            places, problem.area, len(problem.locations)
        )
        return np.asarray(np.maximum(spare[places], 0) + problem.area)

    def claims(self, after: Self) -> Claims:
        return Claims(
            self.layout,
            after.layout,
            size=self.problem.area,
            room=self.problem.capacity * (1 + SLACK),
        )
