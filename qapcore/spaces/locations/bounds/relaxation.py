"""The doubly non-negative relaxation, by splitting (Oliveira, Wolkowicz and Xu, 2018; Graham and others, 2022).

Y stands for y yᵀ. It is to be non-negative, zero where places clash, semidefinite, and zero on the constraints' rows W.
The state is Y + K, with the multiplier K = W Tᵀ + T Wᵀ − B Bᵀ. The papers find B by an eigendecomposition at every
step. But B is narrow and changes slowly, so here it takes one Gauss–Newton step (Liu, Wen and Zhang, 2015).

Every layout has yᵀ K y ≤ 0, whatever T and B are. So the steps may be rough, and in float32: the bound is the least of
yᵀ (L + K) y, taken row by row as Gilmore and Lawler do, in float64 and less all that rounding could add.
"""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search import SINGLE_WORKER, Workers
from qapcore.spaces.locations.bounds.kernels import add_costs, reflect
from qapcore.spaces.locations.bounds.lifted import Lifted

STRIDE = 1.8
# The costs' scale sets how fast K moves against Y. It starts from their size, and then follows those movements.
COLD_SCALE, LEAST_SCALE, MOST_SCALE = 2.2, 0.2, 3.0
BALANCE, STEPS_TO_BALANCE = 1.5, 30
# B's width for each constraint; how many of Y's leading eigenvectors are followed, and the damping for the others.
RANK, LEADING, DAMPING, LEAST_DAMPING = 1.6, 8, 0.6, 0.05
FIRST_FITS, PROBES = 8, 12
PANEL_ENTRIES = 2**18
# Work: for a multiplication and addition in a matrix product, for an entry of L, and for the calls of one step.
MULTIPLYING, COSTING, CALLS = 0.055, 4.0, 600_000

Efforts = Generator[float, None, None]


class Start(NamedTuple):
    """Where a relaxation got to, for those of its parts to begin from."""

    keys: Array
    scale: float
    across: Array  # W
    tied: Array  # T
    factor: Array  # B
    leading: Array
    chances: Array


def step_effort(entries: int, constraints: int) -> float:
    width = (1 + RANK) * constraints + LEADING
    return CALLS + MULTIPLYING * entries * (entries * (2 * width + constraints) + 4 * width**2)


def _sides(across: Array, tied: Array, factor: Array) -> tuple[Array, Array]:
    """K is the first times the second's transpose."""
    return np.hstack([across, tied, factor]), np.hstack([tied, across, -factor])


class Relaxation:
    """The methods that take long yield the work that they have done."""

    def __init__(self, part: Lifted, hands: Workers = SINGLE_WORKER) -> None:
        self.part, self._hands, self.steps = part, hands, 0
        self._size = size = len(part.keys)
        weights, turn = np.linalg.eigh(part.constraints @ part.constraints.T)
        independent = weights > 1e-10 * weights[-1]
        self._mix = turn[:, independent] / np.sqrt(weights[independent])
        count = self._mix.shape[1]
        leading, rank = (max(min(int(width), size - count), 1) for width in (LEADING, RANK * count))
        # Side by side, so that one product with the state serves all three.
        self._basis = np.zeros((size, count + leading + rank), dtype=np.float32)
        self._across, self._leading, self.factor = np.split(
            self._basis, [count, count + leading], axis=1
        )
        self._across[:] = part.constraints.T @ self._mix
        self._tied, self._product = np.zeros_like(self._across), np.zeros_like(self._basis)
        self._state, self._costs = np.zeros((2, size, size), dtype=np.float32)
        rows = -(-size // (hands.count * -(-size * size // (hands.count * PANEL_ENTRIES))))
        self._panels = [slice(start, min(start + rows, size)) for start in range(0, size, rows)]
        self._usual_scale = self._scale = 1.0
        self._random = np.random.default_rng(0)
        self._probes = self._random.standard_normal((size, PROBES), dtype=np.float32)
        self._last_seen: tuple[Array, Array] | None = None

    def _sweep(self, task: Callable[[slice], None], effort: float) -> Efforts:
        """Over all panels of rows. `effort` is for one entry."""
        for at in range(0, len(self._panels), self._hands.count):
            self._hands.do(
                np.errstate(all="ignore")(task), self._panels[at : at + self._hands.count]
            )
            yield effort * self._size**2 / len(self._panels)

    def _cost_rows(self, rows: slice) -> Array:
        found = np.zeros((rows.stop - rows.start, self._size))
        add_costs(self.part.entries, rows.start, found, np.empty(self._size))
        return found

    def _multiply(self, rows: slice) -> None:
        np.matmul(self._state[rows], self._basis, out=self._product[rows])

    def _within(self, vectors: Array) -> Array:
        """Their part that keeps the constraints."""
        return np.asarray(vectors - self._across @ (self._across.T @ vectors))

    def _tie(self, product: Array) -> Array:
        """T for a matrix, from its product with W."""
        return np.asarray(product - self._across @ (self._across.T @ product / 2))

    def begin(self, given: Start | None) -> Efforts:
        """From nothing, or from the relaxation of any larger part."""
        start = given or (yield from self._from_nothing())
        self._usual_scale, self._scale = start.scale, start.scale * (1.0 if given else COLD_SCALE)
        known = np.minimum(np.searchsorted(start.keys, self.part.keys), len(start.keys) - 1)
        is_known, settled = (
            start.keys[known] == self.part.keys,
            np.isin(start.keys, self.part.fixed_keys),
        )

        def restricted(vectors: Array) -> Array:
            found = vectors[known] * is_known[:, None]
            found[0] += vectors[settled].sum(axis=0)
            return np.asarray(found)

        factor, chances = (
            restricted(start.factor),
            self.part.evened(start.chances[known] * is_known),
        )
        left, right = _sides(restricted(start.across), restricted(start.tied), factor)
        right *= start.scale / self._scale
        strongest = factor @ np.linalg.eigh(factor.T @ factor)[1][:, ::-1]
        for own, inherited in ((self.factor, strongest), (self._leading, start.leading[known])):
            own[:] = (
                self._random.standard_normal(own.shape)
                * (0.01 if given else 0.1)
                / np.sqrt(self._size)
            )
            own[:, : inherited.shape[1]] += inherited[:, : own.shape[1]]
            own[:] = self._within(own)

        def fill(rows: slice) -> None:
            self._costs[rows] = self._cost_rows(rows) / self._scale
            self._state[rows] = (
                np.outer(chances[rows], chances) * ~self.part.entries.clash[rows]
                + left[rows] @ right.T
            )
            self._multiply(rows)

        yield 6 * CALLS
        yield from self._sweep(
            fill, 3 * COSTING + MULTIPLYING * (left.shape[1] + self._basis.shape[1])
        )
        for _ in range(1 if given else FIRST_FITS):
            self._fit(least_damping=1.0)
            yield from self._sweep(self._multiply, MULTIPLYING * self._basis.shape[1])

    def _from_nothing(self) -> Generator[float, None, Start]:
        """Even chances, a multiplier that cancels what L has on the constraints, and the scale of the rest."""
        chances = self.part.even_chances()
        mean = self._within(chances)
        mean /= np.linalg.norm(mean) or 1.0

        def varying(vectors: Array) -> Array:
            return self._within(vectors - np.outer(mean, mean @ vectors))

        vectors = np.hstack([self._across, varying(self._probes), mean[:, None]])
        product = np.empty_like(vectors)

        def multiply(rows: slice) -> None:
            product[rows] = (
                np.where(self.part.entries.clash[rows], 0.0, self._cost_rows(rows)) @ vectors
            )

        yield from self._sweep(multiply, 3 * COSTING)
        across, quadratic, linear = np.split(product, [self._across.shape[1], -1], axis=1)
        size = max(
            np.linalg.norm(varying(quadratic)) / np.sqrt(PROBES), np.linalg.norm(varying(linear))
        )
        scale = 0.8 * float(max(size / np.sqrt(self._size), 1e-6 * np.abs(product).max())) or 1.0
        tied, none = (-self._tie(across) / scale).astype(np.float32), self.factor[:, :0]
        return Start(self.part.keys, scale, self._across, tied, none, none, chances)

    def _fit(self, least_damping: float = LEAST_DAMPING) -> None:
        """Move B towards the state's negative part. Y's large eigenvalues would make that overshoot, and damp it."""
        factor, count, followed = self.factor, self._across.shape[1], self._leading.shape[1]
        self._tied, overlap = self._tie(self._product[:, :count]), factor.T @ self._basis[:, count:]
        pushed = self._within(self._product[:, count:]) + factor @ overlap
        towards, gram = pushed[:, :followed], overlap[:, followed:]
        squares, turn = np.linalg.eigh(towards.T @ towards)
        values = np.sqrt(np.maximum(squares, 1e-6 * squares[-1] + 1e-12))
        self._leading[:] = leading = towards @ (turn / values)
        damping = max(DAMPING * values[0], least_damping)
        inverse = np.linalg.inv(gram + damping * np.eye(len(gram), dtype=np.float32))
        step = pushed[:, followed:] @ inverse
        step -= leading @ (
            np.maximum(1 - damping / DAMPING / values, 0)[:, None] * (leading.T @ step)
        )
        factor -= step - factor @ (inverse @ (factor.T @ step) / 2)

    def _balance(self) -> Efforts:
        """Rescale the costs, so that K and Y move about equally far. Random probes stand for the matrices."""
        left, right = _sides(
            self._across, self._tie(self._product[:, : self._across.shape[1]]), self.factor
        )
        multiplier, before = left @ (right.T @ self._probes), self._last_seen
        self._last_seen = seen = (multiplier * self._scale, self._state @ self._probes - multiplier)
        if before is None:
            return
        dual, primal = (
            float(np.linalg.norm(now - then)) + 1e-30
            for now, then in zip(seen, before, strict=True)
        )
        wanted = self._scale * min(max(dual / self._scale / primal / BALANCE, 0.25), 4) ** 0.5
        wanted = min(max(wanted, LEAST_SCALE * self._usual_scale), MOST_SCALE * self._usual_scale)
        growth, self._scale = self._scale / wanted, wanted
        self.factor *= growth**0.5
        right *= growth - 1

        def rescale(rows: slice) -> None:
            self._state[rows] += left[rows] @ right.T
            self._costs[rows] *= growth
            self._multiply(rows)

        yield from self._sweep(
            rescale, COSTING + MULTIPLYING * (left.shape[1] + self._basis.shape[1])
        )

    def step(self) -> Efforts:
        self.steps += 1
        if self.steps % STEPS_TO_BALANCE == 0:
            yield from self._balance()
        self._fit()
        left, right = _sides(self._across, self._tied, self.factor)

        def advance(rows: slice) -> None:
            multiplier, corner = left[rows] @ right.T, self._state[rows.start, 0]
            reflect(self._state[rows], self._costs[rows], multiplier, STRIDE)
            if rows.start == 0:
                self._state[0, 0] = corner + STRIDE * (1 - corner + multiplier[0, 0])
            self._multiply(rows)

        yield CALLS + MULTIPLYING * self._size * 4 * self._basis.shape[1] ** 2
        yield from self._sweep(advance, MULTIPLYING * (left.shape[1] + self._basis.shape[1]))

    def bound(self) -> Generator[float, None, tuple[float, Array]]:
        """For all layouts; and for those with each entry's place."""
        part, starts, least = self.part, self.part.entries.starts, np.empty(self._size)
        # W is rounded, but the constraints themselves are exact.
        left, right = _sides(
            part.constraints.T, self._tied @ self._mix.T, self.factor.astype(float)
        )
        right *= self._scale

        def price(rows: slice) -> None:
            add_costs(part.entries, rows.start, left[rows] @ right.T, least)

        yield from self._sweep(price, COSTING + 2 * MULTIPLYING * left.shape[1])
        in_use = len(starts) + self._size - starts[-1]
        magnitude = part.magnitude + in_use**2 * (
            np.abs(left).max(axis=0) @ np.abs(right).max(axis=0)
        )
        rounding = (
            np.finfo(float).eps * magnitude * (left.shape[1] + 4 * (in_use + len(part.fixed_keys)))
        )
        cheapest = np.minimum.reduceat(least[part.places], starts[:-1] - 1)
        bound = (
            part.constant
            + least[0]
            + cheapest.sum()
            + np.minimum(least[starts[-1] :], 0).sum()
            - rounding
        )
        if not np.isfinite(rounding):
            raise FloatingPointError
        if bound < np.inf:
            least[part.places] += bound - np.repeat(cheapest, np.diff(starts))
        return float(bound), least

    @property
    def chances(self) -> Array:
        """Y's first row: how much of each station stands at each place."""
        left, right = _sides(self._across, self._tied, self.factor)
        return self.part.evened(self._state[0] - right @ left[0])

    def reached(self) -> Start:
        growth = self._scale / self._usual_scale
        across, tied, factor = self._across.copy(), self._tied * growth, self.factor * growth**0.5
        return Start(
            self.part.keys,
            self._usual_scale,
            across,
            tied,
            factor,
            self._leading.copy(),
            self.chances,
        )
