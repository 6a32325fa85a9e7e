"""The method `grasp-pr`: greedy randomised adaptive search (GRASP) with path relinking.

This is Algorithm 1 of Silva, Resende, Pardalos, Mateus and de Tomi (2013). Each thread has a
separate elite set. An iteration constructs one layout and improves it.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from qapcore.base import Array
from qapcore.search import PYTHON_CALL, Lane, Member, Method, Run, parameter
from qapcore.spaces.locations.kernels.shifts import BEST, COST, ShiftData
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_layout
from qapcore.spaces.locations.search.site import load_layout, new_state, shift_effort, site_of
from qapcore.spaces.locations.shared.kernels import construct, local_search, new_workspace, relink

# The most tries to construct a feasible layout in one iteration.
CONSTRUCTION_TRIES = 10
# The work in Python for each iteration.
ITERATION_OVERHEAD = 10 * PYTHON_CALL
# A layout is worse than another only if it costs more by this share, which is above rounding.
SCORE_TOLERANCE = 1e-12


@dataclass(frozen=True)
class GraspParams:
    """The parameters of `grasp-pr` that a user can set."""

    iterations: int = parameter(
        2000, "Layouts to construct and improve, summed over threads.", 1, 2_000_000_000
    )
    path_relinking: bool = parameter(True, "Walk from each new layout towards an elite one.")
    elite: int = parameter(10, "Layouts in the elite set.", 2, 200)
    difference: int = parameter(
        4, "An elite layout differs from the others in more stations than this.", 0, 1000
    )
    max_cls: int = parameter(
        10, "Improving moves to collect before one is chosen (MaxCLS).", 1, 1000
    )
    max_itr: int = parameter(
        2000, "Moves to sample before the local search gives up (MaxItr).", 1, 1_000_000
    )
    eta: float = parameter(0.5, "The share of relinking steps that are candidates (η).", 0.01, 1)
    patience: int = parameter(
        200, "Iterations without a new elite layout before the set is emptied.", 1, 1_000_000
    )


class _GraspSearch:
    """One thread's GRASP, with its elite set of good layouts that differ from each other."""

    def __init__(self, data: ShiftData, lane: Lane, params: GraspParams) -> None:
        stations, locations = data.placement.shape
        self._data = data
        self._lane = lane
        self._params = params
        self._state = new_state(data)
        self._workspace = new_workspace(stations, locations)
        self._elite: list[Member] = []
        # The work of one construction, and of one step of path relinking.
        self._pass_effort = 3 * stations * (stations + locations)

    def iterate(self) -> Iterator[None]:
        """Make iterations without end, and yield whenever the lane's round is used up.

        If no layout can be constructed, an iteration starts from an elite one.
        """
        iterations_without_entry = 0
        while True:
            start = yield from self._construct()
            if start is None and self._elite:
                start = self._draw_elite()
            if start is not None:
                member = yield from self._descend(start)
                if self._params.path_relinking and len(self._elite) >= 2:
                    member = yield from self._relink(member, self._draw_elite())
                if self._admit(member):
                    iterations_without_entry = 0
                else:
                    iterations_without_entry += 1
                if iterations_without_entry > self._params.patience:
                    self._elite = []
                    iterations_without_entry = 0
            self._lane.count(1)
            yield from self._lane.spend(ITERATION_OVERHEAD)

    def _construct(self) -> Generator[None, None, Array | None]:
        """Return each station's location in a random feasible layout, or None if all tries fail."""
        place = np.zeros(len(self._data.placement), dtype=np.int64)
        for _ in range(CONSTRUCTION_TRIES):
            yield from self._lane.spend(PYTHON_CALL + self._pass_effort)
            if construct(self._data, place, self._workspace, self._lane.seed):
                return place
        return None

    def _draw_elite(self) -> Array:
        """Return each station's location in a random elite layout."""
        return self._elite[self._lane.random.integers(len(self._elite))].place

    def _descend(self, place: Array) -> Generator[None, None, Member]:
        """Run the local search from a layout to its end, and report and return the result."""
        data, state, lane, params = self._data, self._state, self._lane, self._params
        yield from load_layout(data, state, lane, place)
        advance = partial(
            local_search, data, state, self._workspace, lane.seed, params.max_cls, params.max_itr
        )
        effort = 2 * shift_effort(data) + 3 * min(params.max_itr, len(self._workspace.moves))
        yield from lane.repeat(advance, math.inf, effort, counted=False)
        lane.report(state.totals[COST], lambda: as_layout(state.place))
        return Member(float(state.totals[COST]), state.place.copy())

    def _relink(self, start: Member, guide: Array) -> Generator[None, None, Member]:
        """Follow a path from `start` towards `guide`, and descend from the best layout on it.

        `start` must be the result of the last `_descend`, which is still loaded. Returns the new
        layout if it is better than `start`, and otherwise `start`.
        """
        state, lane = self._state, self._lane
        self._workspace.is_fixed[:] = False
        advance = partial(
            relink, self._data, state, self._workspace, lane.seed, guide, self._params.eta
        )
        yield from lane.repeat(advance, math.inf, self._pass_effort, counted=False)
        if state.totals[BEST] == np.inf:  # the path had no layout between its ends
            return start
        relinked = yield from self._descend(state.best_place.copy())
        return relinked if relinked.score < start.score else start

    def _admit(self, new: Member) -> bool:
        """Offer a layout to the elite set, and say whether it entered.

        A layout that is too like some members enters only if it beats them all, and replaces
        them. Otherwise, in a full set, it replaces the most similar of the members that it beats.
        """
        elite = self._elite
        differences = [np.count_nonzero(member.place != new.place) for member in elite]
        similar = [
            index for index, count in enumerate(differences) if count <= self._params.difference
        ]
        worse_from = new.score * (1 + SCORE_TOLERANCE)
        worse = [index for index, member in enumerate(elite) if member.score > worse_from]
        is_full = len(elite) >= self._params.elite
        if not set(similar) <= set(worse) or (is_full and not worse):
            return False
        leaving = similar
        if is_full and not similar:
            leaving = [min(worse, key=differences.__getitem__)]
        self._elite = [member for index, member in enumerate(elite) if index not in leaving]
        self._elite.append(new)
        return True


def search(run: Run[LocationsProblem], params: GraspParams) -> Iterator[None]:
    """Return the rounds of an independent GRASP on each thread."""
    data = site_of(run)
    lanes = run.lanes()
    return run.rounds(lanes, [_GraspSearch(data, lane, params).iterate() for lane in lanes])


_SUMMARY = "Builds random layouts, improves them, and combines them with the best so far."
METHOD = Method("grasp-pr", _SUMMARY, search, GraspParams, length_parameter="iterations")
