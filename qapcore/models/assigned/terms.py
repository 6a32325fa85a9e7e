"""The cost in the form that kernels use, and what can be known about its values."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.models.assigned.problem import Problem, as_places

EXACT_IN_FLOAT = 2.0**52


class Terms(NamedTuple):
    """Station i at location k pays placement[i, k], and flows[t, j, i] · distances[t, h, k] for each station j at h.

    That covers trips both ways. If either matrix is symmetric the other is folded (A + Aᵀ), and one term is enough.
    """

    flows: Array
    distances: Array
    placement: Array


def terms(problem: Problem) -> Terms:
    flow, distance = problem.flow * float(problem.cost_per_distance), np.array(problem.distance, dtype=float)
    placement = problem.placement + np.outer(flow.diagonal(), distance.diagonal())
    if problem.model != "spread":
        np.fill_diagonal(flow, 0)
    if problem.model != "shared":
        np.fill_diagonal(distance, 0)
    if np.array_equal(distance, distance.T):
        pairs = [(flow + flow.T, distance)]
    elif np.array_equal(flow, flow.T):
        pairs = [(flow, distance + distance.T)]
    else:
        pairs = [(flow, distance), (flow.T, distance.T)]
    flows, distances = (np.ascontiguousarray(matrices) for matrices in zip(*pairs, strict=True))
    return Terms(flows, distances, np.ascontiguousarray(placement))


def grain(values: Array) -> Fraction | None:
    """The largest number of up to six decimals that divides every value: 0 if all are zero, None if there is none."""
    values = np.ravel(values)
    if not values.any():
        return Fraction(0)
    for decimals in range(7):
        for part in (values[:: max(1, len(values) // 997)], values):
            scaled = part * 10.0**decimals
            whole = np.rint(scaled)
            if np.abs(whole).max() >= EXACT_IN_FLOAT or (np.abs(scaled - whole) > 1e-15 * np.abs(whole)).any():
                break
        else:
            return Fraction(int(np.gcd.reduce(whole.astype(np.int64))), 10**decimals)
    return None


def cost_grain(problem: Problem) -> float:
    """Every layout's cost is a multiple of this. Zero if nothing is known."""
    parts = (problem.flow, problem.distance, problem.cost_per_distance, problem.placement, problem.zone_cost)
    known = [found for part in parts if (found := grain(np.asarray(part))) is not None]
    if len(known) < len(parts):
        return 0.0
    steps = [math.prod(known[:3], start=Fraction(1)), *known[3:]]
    denominator = math.lcm(*(step.denominator for step in steps))
    return math.gcd(*(int(step * denominator) for step in steps)) / denominator


def station_kinds(problem: Problem, placement: Array) -> Array:
    """For each station, the first one that it can trade places with at no change in cost, rules or moves."""
    random = np.random.default_rng(0)

    def hashed(values: Array) -> Array:
        bits = np.ascontiguousarray(values + 0.0, dtype=float).view(np.uint64)
        return np.asarray(
            (bits ^ (bits >> np.uint64(32))) * random.integers(2**63, size=bits.shape[1], dtype=np.uint64)
        )

    ruled = np.full(len(problem.stations), -1)
    for first, second, _ in problem.pair_rules:
        ruled[[first, second]] = first, second
    traits = np.column_stack(
        [np.where(problem.allowed, placement, np.inf), problem.area, as_places(problem.home), ruled]
    )
    own = hashed(traits).sum(axis=1)
    flow = problem.flow.copy()
    np.fill_diagonal(flow, 0)
    # Twins have equal flows with everyone but each other.
    shares = hashed(flow) + hashed(flow.T)
    others = (own + shares.sum(axis=1))[:, None] - shares
    return np.asarray(((others == others.T) & (flow == flow.T)).argmax(axis=1))


def move_penalty(problem: Problem, amount: float) -> Array:
    """Station × location: `amount` wherever standing there is a move. It makes the fewest moves win a tie."""
    home = as_places(problem.home)[:, None]
    return np.asarray(amount * ((home >= 0) & (home != np.arange(len(problem.locations)))))


def largest_price(parts: Terms) -> float:
    """No station costs more than this anywhere."""
    walking = sum(
        flows.sum(axis=0) * lengths.max() for flows, lengths in zip(parts.flows, parts.distances, strict=True)
    )
    return float((walking + parts.placement.max(axis=1)).max())
