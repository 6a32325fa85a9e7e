"""The bound by split flows, for `single`: Gilmore–Lawler on one part, and eigenvalues on the rest.

The second is the projected eigenvalue bound (Hadley, Rendl and Wolkowicz, 1992). Both leave a cost
for each station at each location, so they share one assignment. Any split of the flows gives a
bound, as does any diagonal added to the distances, and the bound is concave in the split. So both
the split and the diagonal follow the bound's supergradient.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search import Run
from qapcore.spaces.locations.bounds.quadratic import quadratic_arrays
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.kernel_costs import off_diagonal

# Past this, one step would hold up Stop.
MAX_LOCATIONS = 400
FIRST_STEP_SIZE = 0.25
STEPS_TO_HALVE_STEP_SIZE = 30
MOMENTUM = 0.9
MIN_STEPS = 60
MAX_STEPS = 2000
# The ascent ends when the later half of its steps has closed no more than this share of the gap.
MIN_GAP_CLOSED = 0.02


class _SplitBound(NamedTuple):
    """The bound for one split, and its supergradient."""

    bound: float
    # The slopes for `_FlowSplit.lawler_flow` and for `_FlowSplit.diagonal`.
    flow_slope: Array
    diagonal_slope: Array


class _Spectrum(NamedTuple):
    """A symmetric matrix as the projected eigenvalue bound sees it."""

    # The eigenvalues, rising, and the eigenvectors, on the vectors whose entries add up to 0.
    values: Array
    vectors: Array
    row_means: Array


class _FlowSplit:
    """A problem with its flows split in two. It is square: each spare location has an idle station.

    Attributes:
        flow: All flows, station × station.
        distance: The distances, location × location.
        lawler_flow: The part of `flow` that is bounded as by Gilmore and Lawler.
        diagonal: What is added to the diagonal of the distances, for the eigenvalue bound.
    """

    def __init__(self, problem: LocationsProblem) -> None:
        arrays = quadratic_arrays(problem)
        flows, distances, placement = arrays.costs
        size = len(arrays.capacity)
        idle_count = size - len(placement)
        # A single term holds the trips both ways, and both of its matrices are symmetric.
        self._is_symmetric = len(flows) == 1
        one_way_flow = flows[0] / 2 if self._is_symmetric else flows[0]
        self.flow = np.pad(one_way_flow, (0, idle_count))
        self.distance = distances[0]
        self.lawler_flow = self.flow - (self.flow + self.flow.T) / 4
        self.diagonal = np.zeros(size)
        prices = np.where(arrays.allowed, placement, np.inf)
        self._placement = np.pad(prices, ((0, idle_count), (0, 0)))
        self._magnitude = arrays.magnitude(arrays.allowed)
        self._rising_distances = np.sort(off_diagonal(self.distance))
        # An orthonormal basis of the vectors whose entries add up to 0.
        self._zero_sum_basis = np.linalg.qr(np.ones((size, 1)), mode="complete")[0][:, 1:]

    def bound(self) -> _SplitBound:
        """Return the bound for the present split, less any rounding error, with its slopes."""
        from scipy.optimize import linear_sum_assignment

        size = len(self.flow)
        rest = _symmetric_part(self.flow - self.lawler_flow)
        lengths = _symmetric_part(self.distance) + np.diag(self.diagonal)
        of_flows, of_lengths = self._spectrum(rest), self._spectrum(lengths)

        # Gilmore–Lawler: each station's largest flows go over each location's shortest distances.
        lawler_rows = off_diagonal(self.lawler_flow)
        falling_order = np.argsort(-lawler_rows)
        falling_flows = np.take_along_axis(lawler_rows, falling_order, axis=1)
        prices = falling_flows @ self._rising_distances.T + self._placement
        # The linear part of the eigenvalue bound, less what the added diagonal brought in.
        from_means = 2 * size * np.outer(of_flows.row_means, of_lengths.row_means)
        prices += from_means - np.outer(rest.diagonal(), self.diagonal)
        stations, locations = linear_sum_assignment(prices)
        bound = (
            prices[stations, locations].sum()
            + of_flows.values @ of_lengths.values[::-1]
            - of_flows.row_means.sum() * of_lengths.row_means.sum()
        )
        flow_magnitude = np.abs(rest).sum() + np.abs(lawler_rows).sum()
        magnitude = self._magnitude + flow_magnitude * 2 * np.abs(lengths).max()
        rounding = 100 * size * np.finfo(float).eps * magnitude

        diagonal_slope = of_lengths.vectors**2 @ of_flows.values[::-1] - of_flows.row_means.mean()
        diagonal_slope[locations] += 2 * of_flows.row_means - rest.diagonal()
        flow_slope = self._flow_slope(locations, falling_order, of_flows, of_lengths)
        return _SplitBound(float(bound - rounding), flow_slope, diagonal_slope)

    def _spectrum(self, matrix: Array) -> _Spectrum:
        """Return a symmetric matrix's projected eigenvalues and eigenvectors, and its row means."""
        basis = self._zero_sum_basis
        values, vectors = np.linalg.eigh(basis.T @ matrix @ basis)
        return _Spectrum(values, basis @ vectors, matrix.mean(axis=1))

    def _flow_slope(
        self, locations: Array, falling_order: Array, of_flows: _Spectrum, of_lengths: _Spectrum
    ) -> Array:
        """Return how the bound changes with each entry of `lawler_flow`.

        That is the distance which Gilmore–Lawler gives the flow, less the one which the eigenvalue
        bound gives it. `locations` is the best assignment, and `falling_order` sorts each row of
        `lawler_flow` without its diagonal.
        """
        size = len(locations)
        lawler_distances = np.empty((size, size - 1))
        rising = self._rising_distances[locations]
        np.put_along_axis(lawler_distances, falling_order, rising, axis=1)
        slope = np.diag(self.diagonal[locations])
        slope[~np.eye(size, dtype=bool)] = lawler_distances.ravel()
        vectors, means = of_flows.vectors, of_lengths.row_means[locations]
        from_eigenvalues = (vectors * of_lengths.values[::-1]) @ vectors.T
        slope -= from_eigenvalues + means[:, None] + means - means.mean()
        # Eigenvalues can only take a symmetric rest, unless the distances are symmetric.
        return slope if self._is_symmetric else _symmetric_part(slope)


def _symmetric_part(matrix: Array) -> Array:
    """Return the mean of a matrix and its transpose."""
    return np.asarray((matrix + matrix.T) / 2)


def ascend(run: Run[LocationsProblem]) -> Generator[float, None, None]:
    """Raise the run's bound by supergradient ascent until it stalls, yielding each step's work."""
    split = _FlowSplit(run.problem)
    size = len(split.flow)
    flow_scale = float(np.sqrt(np.mean(split.flow**2)))
    distance_scale = float(split.distance.std())
    if not flow_scale or not distance_scale:
        return
    work_per_step = 400_000 + 700 * size**2 + size**3
    flow_velocity = np.zeros((size, size))
    diagonal_velocity = np.zeros(size)
    best_by_step = [-np.inf]
    for step in range(1, MAX_STEPS + 1):
        bound, flow_slope, diagonal_slope = split.bound()
        run.raise_bound(min(bound, run.cost))
        best_by_step.append(max(best_by_step[-1], bound))
        yield work_per_step
        recent_gain = best_by_step[-1] - best_by_step[step // 2]
        if step >= MIN_STEPS and recent_gain <= MIN_GAP_CLOSED * (run.cost - run.bound):
            return
        flow_velocity = MOMENTUM * flow_velocity + (1 - MOMENTUM) * flow_slope
        diagonal_velocity = MOMENTUM * diagonal_velocity + (1 - MOMENTUM) * diagonal_slope
        step_size = FIRST_STEP_SIZE / (1 + step / STEPS_TO_HALVE_STEP_SIZE)
        split.lawler_flow += step_size * flow_scale / distance_scale * flow_velocity
        split.diagonal += step_size * distance_scale / flow_scale * diagonal_velocity
