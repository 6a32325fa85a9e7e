"""The doubly non-negative relaxation, solved by splitting.

The method is that of Oliveira, Wolkowicz and Xu (2018), and of Graham and others (2022). The module
`lifted` defines the vector y and the cost matrix L. The matrix Y stands for y yᵀ. It is to be
non-negative, zero where entries clash, semidefinite, and zero on W, an orthonormal basis of the
constraints' rows.

The state of the splitting is Y + K, with the multiplier K = W Tᵀ + T Wᵀ − B Bᵀ. The papers find B
by an eigendecomposition at every step. But B is narrow and changes slowly, so here it takes one
Gauss–Newton step (Liu, Wen and Zhang, 2015).

Every layout has yᵀ K y ≤ 0, whatever T and B are. So the steps may be rough, and in float32. The
bound is the least of yᵀ (L + K) y, taken row by row as Gilmore and Lawler do, in float64 and less
all that rounding could add.
"""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search import SINGLE_WORKER, Workers
from qapcore.spaces.locations.bounds.kernels import add_costs, reflect
from qapcore.spaces.locations.bounds.lifted import LiftedProblem

# The over-relaxation of each step of the splitting.
STEP_SIZE = 1.8

# L is divided by a scale, which sets how fast K moves against Y. The base scale comes from the size
# of the costs. These are the multiples of it for a cold start, and the range that it adapts within.
COLD_SCALE = 2.2
MIN_SCALE = 0.2
MAX_SCALE = 3.0
# The scale adapts every so many steps, so that K moves this many times as far as Y.
STEPS_BETWEEN_RESCALINGS = 30
TARGET_MOVEMENT_RATIO = 1.5
# One rescaling corrects an imbalance of at most this factor.
MAX_IMBALANCE = 4
# The random vectors whose products with a matrix stand for the matrix, in estimating its norm.
PROBE_COUNT = 12

# The columns of B for each constraint.
RANK_PER_CONSTRAINT = 1.6
# How many of Y's leading eigenvectors are followed.
LEADING_VECTOR_COUNT = 8
# The damping of B's step in all other directions, as a share of the least eigenvalue followed.
DAMPING_SHARE = 0.6
MIN_DAMPING = 0.05
# Before the first step, B is fitted with at least this damping, so many times for a cold start.
STARTING_DAMPING = 1.0
COLD_START_FITS = 8
# The length of the random part of each starting column of B and of the leading vectors.
COLD_START_NOISE = 0.1
WARM_START_NOISE = 0.01

# The matrices are worked on in panels of rows, with about this many cells at most.
PANEL_CELLS = 2**18
# The work of a multiplication and addition in a matrix product, of one cell of L, and of the
# Python calls of one step.
MULTIPLY_WORK = 0.055
COST_CELL_WORK = 4.0
STEP_OVERHEAD_WORK = 600_000

# A computation that yields the work of each of its parts.
WorkSteps = Generator[float, None, None]


class WarmStart(NamedTuple):
    """Where a relaxation got to, for those of its subproblems to begin from.

    Each array has a row for each of the `keys`.
    """

    keys: Array
    # The base scale, at which T and B are given.
    scale: float
    constraint_basis: Array  # W
    constraint_factor: Array  # T
    negative_factor: Array  # B
    leading_vectors: Array
    # The estimate of y's mean.
    marginals: Array


def step_work(entry_count: int, constraint_count: int) -> float:
    """Estimate the work of one step, for a vector y with so many entries and constraints."""
    width = (1 + RANK_PER_CONSTRAINT) * constraint_count + LEADING_VECTOR_COUNT
    per_row = entry_count * (2 * width + constraint_count) + 4 * width**2
    return STEP_OVERHEAD_WORK + MULTIPLY_WORK * entry_count * per_row


def _multiplier_sides(
    constraint_basis: Array, constraint_factor: Array, negative_factor: Array
) -> tuple[Array, Array]:
    """Return two narrow matrices, left and right, with K = left · rightᵀ, given W, T and B."""
    left = np.hstack([constraint_basis, constraint_factor, negative_factor])
    right = np.hstack([constraint_factor, constraint_basis, -negative_factor])
    return left, right


def _split_into_panels(size: int, worker_count: int) -> list[slice]:
    """Split the rows of a square matrix into panels, about equally many for each worker."""
    panels_per_worker = math.ceil(size * size / (worker_count * PANEL_CELLS))
    rows = math.ceil(size / (worker_count * panels_per_worker))
    return [slice(start, min(start + rows, size)) for start in range(0, size, rows)]


class Relaxation:
    """The splitting for one lifted problem. Run `begin`, and then `step` and `bound` in any order.

    Those three are generators, which yield the work that they have done.

    Attributes:
        problem: The lifted problem that is bounded.
        negative_factor: The matrix B, with a row for each entry of y.
    """

    def __init__(self, problem: LiftedProblem, workers: Workers = SINGLE_WORKER) -> None:
        self.problem = problem
        self._workers = workers
        self._step_count = 0
        size = len(problem.keys)
        self._size = size
        self._panels = _split_into_panels(size, workers.count)

        # W is the constraints' transpose times this matrix, which drops dependent constraints.
        values, vectors = np.linalg.eigh(problem.constraints @ problem.constraints.T)
        is_independent = values > 1e-10 * values[-1]
        self._orthonormaliser = vectors[:, is_independent] / np.sqrt(values[is_independent])
        constraint_count = self._orthonormaliser.shape[1]
        free_dimensions = size - constraint_count
        leading_count = max(min(LEADING_VECTOR_COUNT, free_dimensions), 1)
        rank = max(min(int(RANK_PER_CONSTRAINT * constraint_count), free_dimensions), 1)

        # W, the leading vectors and B are views of one array, so that one product with the state
        # serves all three. They must only be changed in place.
        self._stacked = np.zeros((size, constraint_count + leading_count + rank), dtype=np.float32)
        self._constraint_basis, self._leading_vectors, self.negative_factor = np.split(
            self._stacked, [constraint_count, constraint_count + leading_count], axis=1
        )
        self._constraint_basis[:] = problem.constraints.T @ self._orthonormaliser
        self._constraint_factor = np.zeros_like(self._constraint_basis)
        self._state_times_stacked = np.zeros_like(self._stacked)
        self._state, self._scaled_costs = np.zeros((2, size, size), dtype=np.float32)

        self._base_scale = 1.0
        self._scale = 1.0
        self._random = np.random.default_rng(0)
        self._probes = self._random.standard_normal((size, PROBE_COUNT), dtype=np.float32)
        # The probes' products with the unscaled K and with Y, at the last rescaling.
        self._last_probed: tuple[Array, Array] | None = None

    # Starting

    def begin(self, warm_start: WarmStart | None) -> WorkSteps:
        """Set up the state from that of any larger subproblem, or from nothing for None."""
        if warm_start is None:
            start = yield from self._cold_start()
            scale_factor, noise, fit_count = COLD_SCALE, COLD_START_NOISE, COLD_START_FITS
        else:
            start = warm_start
            scale_factor, noise, fit_count = 1.0, WARM_START_NOISE, 1
        self._base_scale = start.scale
        self._scale = start.scale * scale_factor

        start = self._restricted(start)
        factor, marginals = start.negative_factor, start.marginals
        left, right = _multiplier_sides(start.constraint_basis, start.constraint_factor, factor)
        right *= start.scale / self._scale
        strongest_first = factor @ np.linalg.eigh(factor.T @ factor)[1][:, ::-1]
        self._initialise(self.negative_factor, strongest_first, noise)
        self._initialise(self._leading_vectors, start.leading_vectors, noise)

        def fill(rows: slice) -> None:
            self._scaled_costs[rows] = self._cost_rows(rows) / self._scale
            primal = np.outer(marginals[rows], marginals) * ~self.problem.costs.clash[rows]
            self._state[rows] = primal + left[rows] @ right.T
            self._update_product(rows)

        yield 6 * STEP_OVERHEAD_WORK
        yield from self._sweep(fill, 3 * COST_CELL_WORK + self._product_work(left))
        for _ in range(fit_count):
            self._fit_multiplier(STARTING_DAMPING)
            yield from self._sweep(self._update_product, MULTIPLY_WORK * self._stacked.shape[1])

    def _restricted(self, start: WarmStart) -> WarmStart:
        """Return the start of a larger subproblem with a row for each entry of this one."""
        keys = self.problem.keys
        source_rows = np.minimum(np.searchsorted(start.keys, keys), len(start.keys) - 1)
        is_known = start.keys[source_rows] == keys
        is_now_fixed = np.isin(start.keys, self.problem.fixed_keys)

        def restricted(vectors: Array) -> Array:
            rows = vectors[source_rows] * is_known[:, None]
            # An assignment that has become fixed is always 1, like the first entry.
            rows[0] += vectors[is_now_fixed].sum(axis=0)
            return np.asarray(rows)

        return WarmStart(
            keys,
            start.scale,
            constraint_basis=restricted(start.constraint_basis),
            constraint_factor=restricted(start.constraint_factor),
            negative_factor=restricted(start.negative_factor),
            leading_vectors=start.leading_vectors[source_rows],
            marginals=self.problem.normalised(start.marginals[source_rows] * is_known),
        )

    def _initialise(self, vectors: Array, inherited: Array, noise: float) -> None:
        """Fill `vectors` with noise plus the `inherited` columns that fit, and project them."""
        vectors[:] = self._random.standard_normal(vectors.shape) * noise / np.sqrt(self._size)
        vectors[:, : inherited.shape[1]] += inherited[:, : vectors.shape[1]]
        vectors[:] = self._projected(vectors)

    def _cold_start(self) -> Generator[float, None, WarmStart]:
        """Return a start that spreads each station evenly, and has no B.

        Its multiplier cancels what L has on the constraints, and its scale is that of the rest.
        """
        marginals = self.problem.uniform_marginals()
        mean = self._projected(marginals)
        mean /= np.linalg.norm(mean) or 1.0

        def varying_part(vectors: Array) -> Array:
            return self._projected(vectors - np.outer(mean, mean @ vectors))

        vectors = np.hstack([self._constraint_basis, varying_part(self._probes), mean[:, None]])
        product = np.empty_like(vectors)

        def multiply(rows: slice) -> None:
            finite_costs = np.where(self.problem.costs.clash[rows], 0.0, self._cost_rows(rows))
            product[rows] = finite_costs @ vectors

        yield from self._sweep(multiply, 3 * COST_CELL_WORK)
        constraint_count = self._constraint_basis.shape[1]
        on_constraints, on_probes, on_mean = np.split(product, [constraint_count, -1], axis=1)
        quadratic_norm = np.linalg.norm(varying_part(on_probes)) / np.sqrt(PROBE_COUNT)
        linear_norm = np.linalg.norm(varying_part(on_mean))
        norm_per_row = max(quadratic_norm, linear_norm) / np.sqrt(self._size)
        scale = 0.8 * float(max(norm_per_row, 1e-6 * np.abs(product).max())) or 1.0
        cancelling_factor = -self._constraint_factor_of(on_constraints) / scale
        no_columns = self.negative_factor[:, :0]
        return WarmStart(
            self.problem.keys,
            scale,
            constraint_basis=self._constraint_basis,
            constraint_factor=cancelling_factor.astype(np.float32),
            negative_factor=no_columns,
            leading_vectors=no_columns,
            marginals=marginals,
        )

    # Stepping

    def step(self) -> WorkSteps:
        """Make one step of the splitting: fit the multiplier to the state, and move the state."""
        self._step_count += 1
        if self._step_count % STEPS_BETWEEN_RESCALINGS == 0:
            yield from self._rescale()
        self._fit_multiplier(MIN_DAMPING)
        left, right = self._sides()

        def advance(rows: slice) -> None:
            multiplier = left[rows] @ right.T
            corner = self._state[rows.start, 0]
            reflect(self._state[rows], self._scaled_costs[rows], multiplier, STEP_SIZE)
            if rows.start == 0:
                # Y's corner must be 1, and not merely non-negative.
                self._state[0, 0] = corner + STEP_SIZE * (1 - corner + multiplier[0, 0])
            self._update_product(rows)

        yield STEP_OVERHEAD_WORK + MULTIPLY_WORK * self._size * 4 * self._stacked.shape[1] ** 2
        yield from self._sweep(advance, self._product_work(left))

    def _fit_multiplier(self, min_damping: float) -> None:
        """Set T from the state, and move B one Gauss–Newton step towards its negative part.

        Y's large eigenvalues would make that step overshoot. So their eigenvectors are followed by
        subspace iteration, and the step is damped more along them.
        """
        factor = self.negative_factor
        constraint_count = self._constraint_basis.shape[1]
        leading_count = self._leading_vectors.shape[1]
        product = self._state_times_stacked
        self._constraint_factor = self._constraint_factor_of(product[:, :constraint_count])

        # Y is the projected state plus B Bᵀ. Multiply it with the leading vectors and with B.
        overlap = factor.T @ self._stacked[:, constraint_count:]
        y_product = self._projected(product[:, constraint_count:]) + factor @ overlap
        y_times_leading, y_times_factor = y_product[:, :leading_count], y_product[:, leading_count:]
        gram = overlap[:, leading_count:]  # Bᵀ B

        squares, rotation = np.linalg.eigh(y_times_leading.T @ y_times_leading)
        eigenvalues = np.sqrt(np.maximum(squares, 1e-6 * squares[-1] + 1e-12))
        leading = y_times_leading @ (rotation / eigenvalues)
        self._leading_vectors[:] = leading

        damping = max(DAMPING_SHARE * eigenvalues[0], min_damping)
        inverse = np.linalg.inv(gram + damping * np.eye(len(gram), dtype=np.float32))
        step = y_times_factor @ inverse
        overshoot = np.maximum(1 - damping / DAMPING_SHARE / eigenvalues, 0)
        step -= leading @ (overshoot[:, None] * (leading.T @ step))
        factor -= step - factor @ (inverse @ (factor.T @ step) / 2)

    def _rescale(self) -> WorkSteps:
        """Rescale the costs and the multiplier, so that K and Y move about equally far.

        The movements since the last call are measured on the probes. The first call only probes.
        """
        on_constraints = self._state_times_stacked[:, : self._constraint_basis.shape[1]]
        left, right = _multiplier_sides(
            self._constraint_basis, self._constraint_factor_of(on_constraints), self.negative_factor
        )
        probed_multiplier = left @ (right.T @ self._probes)
        dual = probed_multiplier * self._scale
        primal = self._state @ self._probes - probed_multiplier
        previous = self._last_probed
        self._last_probed = (dual, primal)
        if previous is None:
            return
        previous_dual, previous_primal = previous
        # The tiny addend keeps the ratio defined when nothing has moved.
        dual_movement = float(np.linalg.norm(dual - previous_dual)) + 1e-30
        primal_movement = float(np.linalg.norm(primal - previous_primal)) + 1e-30
        imbalance = dual_movement / self._scale / primal_movement / TARGET_MOVEMENT_RATIO
        imbalance = min(max(imbalance, 1 / MAX_IMBALANCE), MAX_IMBALANCE)
        scale = self._scale * imbalance**0.5
        scale = min(max(scale, MIN_SCALE * self._base_scale), MAX_SCALE * self._base_scale)

        growth = self._scale / scale
        self._scale = scale
        self.negative_factor *= growth**0.5
        right *= growth - 1

        def rescale(rows: slice) -> None:
            self._state[rows] += left[rows] @ right.T
            self._scaled_costs[rows] *= growth
            self._update_product(rows)

        yield from self._sweep(rescale, COST_CELL_WORK + self._product_work(left))

    # Results

    def bound(self) -> Generator[float, None, tuple[float, Array]]:
        """Return a lower bound for all layouts, and one by entry for those with that assignment.

        Only the array's assignments are bounds. Raises FloatingPointError if the steps diverged.
        """
        problem = self.problem
        # W is rounded, but the constraints themselves are exact.
        left, right = _multiplier_sides(
            problem.constraints.T,
            self._constraint_factor @ self._orthonormaliser.T,
            self.negative_factor.astype(float),
        )
        right *= self._scale
        least = np.empty(self._size)

        def bound_rows(rows: slice) -> None:
            add_costs(problem.costs, rows.start, left[rows] @ right.T, least)

        yield from self._sweep(bound_rows, COST_CELL_WORK + 2 * MULTIPLY_WORK * left.shape[1])
        rounding = self._rounding_error(left, right)
        if not np.isfinite(rounding):
            raise FloatingPointError
        cheapest = problem.reduce_by_station(np.minimum, least)
        from_slacks = np.minimum(least[problem.slacks], 0).sum()
        bound = problem.constant + least[0] + cheapest.sum() + from_slacks - rounding
        if bound < np.inf:
            least[problem.assignments] += bound - problem.repeat_by_station(cheapest)
        return float(bound), least

    def _rounding_error(self, left: Array, right: Array) -> float:
        """Return the most that rounding can add to the bound for the multiplier left · rightᵀ."""
        problem = self.problem
        starts = problem.costs.starts
        # A layout's y has the leading 1, one assignment for each free station, and the slacks.
        nonzero_entries = len(starts) + self._size - starts[-1]
        largest_cell = np.abs(left).max(axis=0) @ np.abs(right).max(axis=0)
        magnitude = problem.magnitude + nonzero_entries**2 * largest_cell
        additions = left.shape[1] + 4 * (nonzero_entries + len(problem.fixed_keys))
        return float(np.finfo(float).eps * magnitude * additions)

    @property
    def marginals(self) -> Array:
        """Y's first row, normalised: how much of each station stands at each location, by entry."""
        left, right = self._sides()
        return self.problem.normalised(self._state[0] - right @ left[0])

    def warm_start(self) -> WarmStart:
        """Return a copy of the present multiplier and marginals, for subproblems to begin from."""
        growth = self._scale / self._base_scale
        return WarmStart(
            self.problem.keys,
            self._base_scale,
            constraint_basis=self._constraint_basis.copy(),
            constraint_factor=self._constraint_factor * growth,
            negative_factor=self.negative_factor * growth**0.5,
            leading_vectors=self._leading_vectors.copy(),
            marginals=self.marginals,
        )

    # Matrix operations

    def _sweep(self, task: Callable[[slice], None], work_per_cell: float) -> WorkSteps:
        """Run a task on every panel of rows, one panel for each worker at a time."""
        batch = self._workers.count
        for first in range(0, len(self._panels), batch):
            # Steps that diverge overflow. `bound` detects that, so NumPy need not warn.
            self._workers.do(np.errstate(all="ignore")(task), self._panels[first : first + batch])
            yield work_per_cell * self._size**2 / len(self._panels)

    def _product_work(self, left: Array) -> float:
        """Return the work per cell of forming K from its `left` side, and of `_update_product`."""
        return MULTIPLY_WORK * (left.shape[1] + self._stacked.shape[1])

    def _sides(self) -> tuple[Array, Array]:
        """Return left and right, with K = left · rightᵀ, for the present multiplier."""
        return _multiplier_sides(
            self._constraint_basis, self._constraint_factor, self.negative_factor
        )

    def _cost_rows(self, rows: slice) -> Array:
        """Return some rows of L, which are infinite where entries clash."""
        panel = np.zeros((rows.stop - rows.start, self._size))
        add_costs(self.problem.costs, rows.start, panel, np.empty(self._size))
        return panel

    def _update_product(self, rows: slice) -> None:
        """Recompute some rows of the state's product with W, the leading vectors and B."""
        np.matmul(self._state[rows], self._stacked, out=self._state_times_stacked[rows])

    def _projected(self, vectors: Array) -> Array:
        """Return the part of each vector that keeps the constraints, by being orthogonal to W."""
        basis = self._constraint_basis
        return np.asarray(vectors - basis @ (basis.T @ vectors))

    def _constraint_factor_of(self, product: Array) -> Array:
        """Return the T for which W Tᵀ + T Wᵀ is a symmetric matrix's part on the constraints.

        `product` is that matrix times W.
        """
        basis = self._constraint_basis
        return np.asarray(product - basis @ (basis.T @ product / 2))
