"""The textbook bounds that the product does without, to measure its own against.

Both matrices are symmetric.
"""

import time

import numpy as np
from scipy.optimize import linear_sum_assignment

from qapcore.base import Array
from qapcore.spaces.locations.kernels.assignment import assign, new_duals


def _projected(matrix: Array) -> tuple[Array, Array]:
    """Rising eigenvalues and their vectors, across the vector of ones."""
    basis = np.linalg.qr(np.ones((len(matrix), 1)), mode="complete")[0][:, 1:]
    values, vectors = np.linalg.eigh(basis.T @ matrix @ basis)
    return values, basis @ vectors


def projected_eigenvalue(flow: Array, distance: Array) -> float:
    """Hadley, Rendl and Wolkowicz (1992)."""
    size, prices = len(flow), np.outer(flow.sum(axis=1), distance.sum(axis=1))
    linear = 2 / size * prices[linear_sum_assignment(prices)].sum() - prices.sum() / size**2
    return float(_projected(flow)[0] @ _projected(distance)[0][::-1] + linear)


def convex_quadratic(flow: Array, distance: Array, seconds: float) -> float:
    """Anstreicher and Brixius (2001), by Frank–Wolfe steps."""
    (rising, own), (falling, other) = (
        _projected(flow),
        (part[..., ::-1] for part in _projected(distance)),
    )
    right = np.pad(np.cumsum((rising[1:] + rising[:-1]) / 2 * np.diff(falling)), (1, 0))
    left = rising * falling - right
    by_station, by_place = (own * left) @ own.T, (other * right) @ other.T

    def times(shares: Array) -> Array:
        return np.asarray(flow @ shares @ distance - by_station @ shares - shares @ by_place)

    shares, best, deadline = (
        np.full(flow.shape, 1 / len(flow)),
        -np.inf,
        time.perf_counter() + seconds,
    )
    while time.perf_counter() < deadline:
        half_slope, step = times(shares), -shares
        step[linear_sum_assignment(half_slope)] += 1
        fall, bend = np.vdot(half_slope, step), np.vdot(times(step), step)
        best = max(best, np.vdot(half_slope, shares) + 2 * fall + rising @ falling)
        shares += min(-fall / max(bend, 1e-300), 1) * step
    return float(best)


def _reduce(prices: Array) -> float:
    """Take the cheapest assignment's cost out of a square table."""
    duals = new_duals(len(prices))
    least = assign(prices, len(prices), len(prices), np.inf, duals)
    prices -= duals.row[:, None] + duals.column
    return least


def dual_ascent(flow: Array, distance: Array, seconds: float) -> float:
    """Return a bound on the level-1 linearisation (Hahn and Grant, 1998).

    It holds a number for each pair of places.
    """
    size, deadline = len(flow), time.perf_counter() + seconds
    pairs, single, bound = np.einsum("ij,kh->ikjh", flow, distance), np.zeros(flow.shape), 0.0
    others = [np.delete(np.arange(size), at) for at in range(size)]
    while time.perf_counter() < deadline:
        pairs += single[:, :, None, None] / (size - 1)
        pairs = (pairs + pairs.transpose(2, 3, 0, 1)) / 2
        for i, k in np.ndindex(size, size):
            block = pairs[i, k][cells := np.ix_(others[i], others[k])]
            single[i, k] = _reduce(block)
            pairs[i, k][cells] = block
        bound += _reduce(single)
    return bound
