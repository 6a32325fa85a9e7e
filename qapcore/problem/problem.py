"""A layout problem: a space, cost terms, constraints, and today's layout."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic, Self

import numpy as np

from qapcore.base import Array
from qapcore.errors import InputError
from qapcore.problem.constraints import Constraint, MoveLimit
from qapcore.problem.demand import Demand, with_errands
from qapcore.problem.fingerprint import fingerprint_of
from qapcore.problem.measure import Measure
from qapcore.problem.placer import Model, Placer
from qapcore.problem.plan import Plan
from qapcore.problem.terms.table import terms_of
from qapcore.problem.terms.term import CostTerm
from qapcore.problem.terms.wishes import Verdict, Wishes
from qapcore.project import Errands, Project
from qapcore.search import CostForm, Layout, Limit


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem(Generic[Model]):
    """A project in the form that searches work on. It is the same class in every space.

    The best layout has the least sum of `terms` among those that keep all `constraints`.
    """

    space: Model
    terms: tuple[CostTerm, ...]
    constraints: tuple[Constraint, ...]
    demand: Demand
    cost_per_distance: float
    # Today's layout with a place found for each new station, which savings are measured from.
    # None if the user has not said where anything stands, or if a new station finds no room.
    current: Layout | None = None
    warnings: tuple[str, ...] = ()
    # What the user did not say and the answer rests on, each as a clause.
    assumptions: tuple[str, ...] = ()

    # The stations

    @property
    def stations(self) -> tuple[str, ...]:
        """The stations' names. Each copy of a station is a station of its own."""
        return self.space.stations

    @property
    def originals(self) -> tuple[str, ...]:
        """For each station, the name of the project's station that it is a copy of."""
        return self.space.originals

    @property
    def home(self) -> Layout:
        """Where the user says that each station stands today. A new one has an empty place."""
        return self.space.home

    def plan(self, layout: Layout) -> Plan:
        """Put a layout on the ground, which gives its footprints and distances."""
        return self.space.plan(layout)

    @property
    def placer(self) -> Placer[Any]:
        """What places single stations in the space, such as those that are dragged."""
        return self.space.placer(self)

    # The cost of a layout

    def cost_by_heading(self, layout: Layout) -> dict[str, float]:
        """Return the parts of a layout's cost under their headings, with Walking first."""
        plan = self.plan(layout)
        parts: dict[str, float] = {}
        for term in self.terms:
            cost = term.cost(plan, self.cost_per_distance)
            parts[term.heading] = parts.get(term.heading, 0.0) + cost
        return parts

    def cost(self, layout: Layout) -> float:
        """Return the objective for a layout: the sum of all cost terms."""
        return sum(self.cost_by_heading(layout).values())

    @property
    def measure(self) -> Measure:
        """What the cost stands for: the most abstract measure among its terms."""
        measures = [term.measure for term in self.terms]
        if self.cost_per_distance != 1:
            measures.append(Measure.COST)
        return self.space.measure(max(measures, key=list(Measure).index))

    def trips(self, layout: Layout) -> Array:
        """Return the trips that people make in a layout, station × station, per period."""
        return with_errands(self.demand.fixed_trips, self.demand.errands, self.plan(layout))

    def walking(self, layout: Layout) -> float:
        """Return trips × distance per period for a layout, whatever else the cost holds."""
        return float(np.einsum("ij,ij->", self.trips(layout), self.plan(layout).distance))

    @property
    def wishes(self) -> Wishes | None:
        """The term for closeness wishes, if the problem has one."""
        return next((term for term in self.terms if isinstance(term, Wishes)), None)

    def verdicts(self, layout: Layout) -> list[Verdict]:
        """Say of each wish whether a layout meets it."""
        return self.wishes.verdicts(self.plan(layout)) if self.wishes else []

    # The cost as kernels see it: each form, summed over the terms

    @cached_property
    def flow(self) -> Array:
        """The pairwise form, station × station. A weight is negative where a pair repels."""
        shape = (len(self.stations), len(self.stations))
        return _total([term.pairwise for term in self.terms], shape)

    @cached_property
    def placement(self) -> Array:
        """The linear form, station × location."""
        shape = (len(self.stations), len(self.space.locations))
        return _total([term.linear for term in self.terms], shape)

    @cached_property
    def errands(self) -> Errands | None:
        """The form of sequences, or None if no term has it."""
        stated = [term.sequences for term in self.terms if term.sequences is not None]
        if len(stated) > 1:
            raise NotImplementedError("Kernels take the sequences of one cost term only.")
        return stated[0] if stated else None

    @cached_property
    def even_flow(self) -> Array:
        """The pairwise form plus an estimate of the sequences, for scales and greedy choices."""
        estimates = [term.sequence_estimate for term in self.terms]
        return _total([self.flow, *estimates], self.flow.shape)

    def flows(self, layout: Layout) -> Array:
        """Return the pairwise form plus the trips that the sequences make in one layout."""
        return with_errands(self.flow, self.errands, self.plan(layout))

    @property
    def forms(self) -> set[CostForm]:
        """The forms of cost that a method must accept."""
        return {form for term in self.terms for form in term.forms}

    @property
    def is_quadratic(self) -> bool:
        """Whether the cost is a sum over pairs of places, as most methods and bounds assume."""
        return self.errands is None and not self.space.averages_trips

    @cached_property
    def repels(self) -> bool:
        """Whether any pair of stations gains by being further apart."""
        return bool((self.flow < 0).any())

    @property
    def least_cost(self) -> float:
        """A trivial lower bound: pairs that repel are as far apart as can be, the rest is free."""
        if not self.repels:
            return 0.0
        repulsion = self.cost_per_distance * float(self.flow[self.flow < 0].sum())
        return repulsion * self.space.longest_trip

    @cached_property
    def grain(self) -> float:
        """A number of which every layout's cost is a multiple, or 0 if none is known."""
        return self.space.cost_grain(self)

    # The constraints

    def violations(self, layout: Layout) -> list[str]:
        """List, as sentences, every way in which a layout is not feasible."""
        layout = self.matched(layout)
        sentences: list[str] = []
        for constraint in self.constraints:
            sentences += constraint.violations(self.space, layout)
        return list(dict.fromkeys(sentences))

    @property
    def limits(self) -> set[Limit]:
        """What a method must be able to keep."""
        limits = {limit for each in self.constraints for limit in each.limits(self.space)}
        if self.space.averages_trips:
            limits.add(Limit.MEAN)
        return limits

    @cached_property
    def _move_limit(self) -> MoveLimit | None:
        """The constraint on the number of moves, if there is one."""
        return next((each for each in self.constraints if isinstance(each, MoveLimit)), None)

    @property
    def max_moves(self) -> int | None:
        """The most stations that may move, or None for no limit."""
        return self._move_limit.max_moves if self._move_limit else None

    @cached_property
    def budget(self) -> int | None:
        """`max_moves` if that is low enough to rule any layout out, and otherwise None."""
        if self._move_limit and self._move_limit.can_bind(self.space):
            return self._move_limit.max_moves
        return None

    # Comparing a layout with today's

    def matched(self, layout: Layout) -> Layout:
        """Renumber the copies in a layout, so that today's places keep the copies they have."""
        return self.space.matched(layout)

    def moved(self, layout: Layout) -> list[int]:
        """List the stations that leave today's place in a layout."""
        return self.space.moved(layout)

    def upheaval(self, layout: Layout) -> tuple[int, float]:
        """Return a layout's moves and the length of its slides, by which equal costs are ranked."""
        slides = self.space.slides(layout).values()
        return len(self.moved(layout)), sum(slide.length for slide in slides)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that costs and feasibility depend on, except the limit on moves."""
        return fingerprint_of(self)

    # Variants of the problem

    def with_max_moves(self, max_moves: int | None) -> Self:
        """Return the problem with another limit on moves, or with none.

        Raises InputError for a negative limit, or if there is no layout to count moves from.
        """
        if max_moves == self.max_moves:
            return self
        if max_moves is not None and max_moves < 0:
            raise InputError("The number of moves cannot be negative.")
        if max_moves is not None and not self.space.has_homes:
            raise InputError(
                "A budget of moves needs a current layout. "
                "Say where each station is, in the Stations sheet."
            )
        return replace(self, constraints=self._constraints_with_limit(max_moves))

    def _constraints_with_limit(self, max_moves: int | None) -> tuple[Constraint, ...]:
        """Return the constraints with the limit on moves replaced, or removed for None."""
        others = tuple(each for each in self.constraints if each is not self._move_limit)
        return others if max_moves is None else (*others, MoveLimit(max_moves))

    def with_fixed(self, layout: Layout, stations: Iterable[int]) -> Self:
        """Return the problem that starts from a layout, with these stations fixed as they stand.

        Those of them that have moved from today's place have used their part of the move limit.
        """
        newly_fixed = set(stations) - set(self.space.pinned)
        if not newly_fixed:
            return self
        moves_left = self.max_moves
        if moves_left:
            moves_left = max(moves_left - len(newly_fixed.intersection(self.moved(layout))), 0)
        return replace(
            self,
            space=self.space.with_fixed(layout, newly_fixed),
            constraints=self._constraints_with_limit(moves_left),
            current=layout,
        )

    def starting_from(self, layout: Layout) -> Self:
        """Return the problem as it will be once a layout stands, without a limit on moves."""
        space = replace(self.space, home=layout, leaving={})
        return replace(self.with_max_moves(None), space=space, current=layout)

    def with_demand_of(self, project: Project) -> Self:
        """Return the problem with the trips and wishes of a project that has the same stations."""
        demand = Demand.of(project)
        return replace(self, demand=demand, terms=terms_of(project, self.space, demand))

    def with_forms(self, **forms: Any) -> Self:
        """Return the problem with some forms of its cost replaced, for bounds and proofs.

        The keywords are the fields of a CostTerm. The costs are then no longer told apart.
        """
        estimate = self.even_flow - self.flow if self.errands else None
        summed = CostTerm(
            pairwise=self.flow,
            linear=self.placement if CostForm.LINEAR in self.forms else None,
            sequences=self.errands,
            sequence_estimate=estimate,
        )
        return replace(self, terms=(replace(summed, **forms), *self.space.cost_terms()))

    def with_copies_chosen(self, chosen: Array) -> Self:
        """Return the problem in which each stop of the sequences goes to its `chosen` copy.

        The sequences then become part of the pairwise form, so the cost is quadratic.
        """
        if self.errands is None:
            return self
        pairwise = self.flow + self.errands.flows(chosen)
        return self.with_forms(pairwise=pairwise, sequences=None, sequence_estimate=None)


def _total(arrays: Sequence[Array | None], shape: tuple[int, ...]) -> Array:
    """Add up the arrays that are not None, into one that cannot be written to."""
    stated = [array for array in arrays if array is not None]
    total = sum(stated[1:], start=stated[0]) if stated else np.zeros(shape)
    total.setflags(write=False)
    return total
