"""The cost in the form that kernels use, and what can be known about its values."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_places


class Terms(NamedTuple):
    """Station i at location k pays placement[i, k], and flows[t, j, i] · distances[t, h, k] for each station j at h.

    That covers trips both ways. If either matrix is symmetric the other is folded (A + Aᵀ), and one term is enough.
    """

    flows: Array
    distances: Array
    placement: Array


def terms(problem: LocationsProblem, flow: Array | None = None) -> Terms:
    """Of the problem's own `flow`, unless another is given."""
    flow = (problem.flow if flow is None else flow) * float(problem.cost_per_distance)
    distance = np.array(problem.space.distance, dtype=float)
    placement = problem.placement + np.outer(flow.diagonal(), distance.diagonal())
    if not problem.space.spreads:
        np.fill_diagonal(flow, 0)
    if not problem.space.shares:
        np.fill_diagonal(distance, 0)
    if np.array_equal(distance, distance.T):
        pairs = [(flow + flow.T, distance)]
    elif np.array_equal(flow, flow.T):
        pairs = [(flow, distance + distance.T)]
    else:
        pairs = [(flow, distance), (flow.T, distance.T)]
    flows, distances = (np.ascontiguousarray(matrices) for matrices in zip(*pairs, strict=True))
    return Terms(flows, distances, np.ascontiguousarray(placement))


def station_kinds(problem: LocationsProblem, placement: Array) -> Array:
    """For each station, the first one that it can trade places with at no change in cost, rules or moves."""
    random = np.random.default_rng(0)

    def hashed(values: Array) -> Array:
        bits = np.ascontiguousarray(values + 0.0, dtype=float).view(np.uint64)
        factors = random.integers(2**63, size=bits.shape[1], dtype=np.uint64)
        return np.asarray((bits ^ (bits >> np.uint64(32))) * factors)

    ruled = np.full(len(problem.stations), -1)
    for rule in problem.space.pair_rules:
        ruled[rule.firsts], ruled[rule.seconds] = rule.firsts, rule.seconds
    # Errands tell stations apart that the flows do not, but never the copies of one.
    has_errands = (problem.even_flow != problem.flow).any(axis=0) | (
        problem.even_flow != problem.flow
    ).any(axis=1)
    original = np.where(has_errands, np.unique(problem.originals, return_inverse=True)[1], -1)
    prices = np.where(problem.space.allowed, placement, np.inf)
    traits = np.column_stack([prices, problem.space.area, as_places(problem.home), ruled, original])
    own = hashed(traits).sum(axis=1)
    flow = problem.flow.copy()
    np.fill_diagonal(flow, 0)
    # Twins have equal flows with everyone but each other.
    shares = hashed(flow) + hashed(flow.T)
    others = (own + shares.sum(axis=1))[:, None] - shares
    return np.asarray(((others == others.T) & (flow == flow.T)).argmax(axis=1))


def move_penalty(problem: LocationsProblem, amount: float) -> Array:
    """Station × location: `amount` wherever standing there is a move. It makes the fewest moves win a tie."""
    home = as_places(problem.home)[:, None]
    return np.asarray(amount * ((home >= 0) & (home != np.arange(len(problem.space.locations)))))


def largest_price(parts: Terms) -> float:
    """No station costs more than this anywhere."""
    pairs = zip(parts.flows, parts.distances, strict=True)
    walking = sum(np.abs(flows).sum(axis=0) * lengths.max() for flows, lengths in pairs)
    return float((walking + np.abs(parts.placement).max(axis=1)).max())


def huge_from(problem: LocationsProblem, costs: Array) -> list[float]:
    """Those of the placement `costs`, rising, that outweigh a whole layout made of smaller ones."""
    taken = np.ones(len(costs))
    if problem.space.spreads:
        taken = np.maximum(np.ceil(problem.space.area / (problem.space.capacity.mean() or 1.0)), 1)
    walking = (
        problem.cost_per_distance
        * np.einsum("i,ij,j->", taken, np.abs(problem.even_flow), taken)
        * problem.space.distance.max()
    )
    rest = walking + problem.space.zone_cost * len(problem.space.zones)
    large = np.unique(costs[costs > rest])
    below = np.concatenate([[costs[costs <= rest].max(initial=0)], large])[:-1]
    return [float(cost) for cost in large[large > rest + taken.sum() * below]]


def telling_placements(problem: LocationsProblem, placement: Array) -> Array:
    """`placement` without the huge costs that no choice can avoid, to take a search's scale from."""
    if not (tiers := huge_from(problem, problem.placement)):
        return placement
    huge = problem.placement >= tiers[0]
    # A station that spreads can still choose how often it pays.
    sunk = np.asarray((huge | ~problem.space.allowed).all(axis=1)) & (not problem.space.spreads)
    sunk[list(problem.space.pinned)] = True
    return np.where(huge & sunk[:, None], 0.0, placement)


def off_diagonal(matrix: Array) -> Array:
    size = len(matrix)
    return np.asarray(matrix[~np.eye(size, dtype=bool)].reshape(size, size - 1))


def cheapest_placements(problem: LocationsProblem) -> Array:
    """The least that each station pays for standing at one location, with the trips to itself that this decides."""
    own = problem.cost_per_distance * np.outer(
        problem.flow.diagonal(), problem.space.distance.diagonal()
    )
    price = problem.placement if problem.space.averages_trips else problem.placement + own
    return np.asarray(np.where(problem.space.allowed, price, np.inf).min(axis=1))
