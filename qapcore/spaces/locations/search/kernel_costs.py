"""The cost in the form that kernels use, and what can be known about its values."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.spaces.locations.places import as_places

if TYPE_CHECKING:
    from qapcore.spaces.locations.model import LocationsModel, LocationsProblem


class KernelCosts(NamedTuple):
    """The quadratic cost, as what one station pays with the others where they are.

    Station i at location k pays placement[i, k], plus flows[t, j, i] · distances[t, h, k] for each
    term t and each station j at h. That covers the trips both ways. There are two terms, one for
    each way. If either matrix is symmetric, the other is folded (A + Aᵀ), and one term is enough.
    """

    # Term × station × station, multiplied by the cost per distance.
    flows: Array
    # Term × location × location.
    distances: Array
    # Station × location, with the station's trips to itself at that location.
    placement: Array


def kernel_costs_of(problem: LocationsProblem, flow: Array | None = None) -> KernelCosts:
    """Return a problem's cost in the kernels' form, with `flow` in place of its flows if given."""
    if flow is None:
        flow = problem.flow
    flow = flow * float(problem.cost_per_distance)
    placement = problem.placement + np.outer(flow.diagonal(), problem.space.distance.diagonal())
    flow, distance = pairwise_factors(problem.space, flow)
    if np.array_equal(distance, distance.T):
        flows, distances = [flow + flow.T], [distance]
    elif np.array_equal(flow, flow.T):
        flows, distances = [flow], [distance + distance.T]
    else:
        flows, distances = [flow, flow.T], [distance, distance.T]
    return KernelCosts(
        np.ascontiguousarray(flows),
        np.ascontiguousarray(distances),
        np.ascontiguousarray(placement),
    )


def pairwise_factors(space: LocationsModel, flow: Array) -> tuple[Array, Array]:
    """Return copies of `flow` and of the distances, with 0 for the pairs that no layout has.

    A station's trips to itself within one location are no pair. They count as a placement cost.
    """
    return (
        np.where(space.station_pairs(), flow, 0.0),
        np.where(space.location_pairs(), space.distance, 0.0),
    )


def self_trip_costs(problem: LocationsProblem) -> Array:
    """Return, station × location, the cost of the station's trips to itself within the location."""
    lengths = np.outer(problem.flow.diagonal(), problem.space.distance.diagonal())
    return problem.cost_per_distance * lengths


def station_kinds(problem: LocationsProblem, placement: Array) -> Array:
    """Return for each station the first one that it can trade places with, which may be itself.

    Two stations can trade places if that changes no cost, rule or move. `placement` holds the
    placement costs to compare, station × location. Stations are compared by hashes.
    """
    random = np.random.default_rng(0)
    flow = problem.flow.copy()
    np.fill_diagonal(flow, 0)
    trait_hash = _hash_entries(_station_traits(problem, placement), random).sum(axis=1)
    flow_hashes = _hash_entries(flow, random) + _hash_entries(flow.T, random)
    # Twins have equal flows with everyone but each other. So entry [i, j] here is the hash of
    # station i without its flows with j.
    hash_without = (trait_hash + flow_hashes.sum(axis=1))[:, None] - flow_hashes
    are_twins = (hash_without == hash_without.T) & (flow == flow.T)
    return np.asarray(are_twins.argmax(axis=1))


def _station_traits(problem: LocationsProblem, placement: Array) -> Array:
    """Return a row for each station with all that can tell it from another, except its flows."""
    space = problem.space
    # A station that is in a pair rule is like no other.
    number_if_ruled = np.full(len(problem.stations), -1)
    for rule in space.pair_rules:
        number_if_ruled[rule.firsts] = rule.firsts
        number_if_ruled[rule.seconds] = rule.seconds
    # Errands tell stations apart that the flows do not, but never the copies of one.
    has_errand_trips = problem.even_flow != problem.flow
    has_errands = has_errand_trips.any(axis=0) | has_errand_trips.any(axis=1)
    _, original = np.unique(problem.originals, return_inverse=True)
    original_if_errands = np.where(has_errands, original, -1)
    prices = np.where(space.allowed, placement, np.inf)
    home = as_places(problem.home)
    return np.column_stack([prices, space.area, home, number_if_ruled, original_if_errands])


def _hash_entries(matrix: Array, random: np.random.Generator) -> Array:
    """Hash each entry of a matrix with a random factor for its column, so rows can be summed."""
    # Adding 0.0 turns -0.0 into 0.0, which has other bits.
    bits = np.ascontiguousarray(matrix + 0.0, dtype=float).view(np.uint64)
    factors = random.integers(2**63, size=bits.shape[1], dtype=np.uint64)
    return np.asarray((bits ^ (bits >> np.uint64(32))) * factors)


def move_penalty(problem: LocationsProblem, amount: float) -> Array:
    """Return, station × location, `amount` wherever standing there is a move, and 0 elsewhere.

    A tiny amount, added to the placement costs, makes the fewest moves win a tie.
    """
    home = as_places(problem.home)[:, None]
    is_move = (home >= 0) & (home != np.arange(len(problem.space.locations)))
    return np.asarray(amount * is_move)


def largest_price(costs: KernelCosts) -> float:
    """Return an amount that no station's travel and placement cost exceeds, at any location."""
    by_term = zip(costs.flows, costs.distances, strict=True)
    travel = sum(np.abs(flow).sum(axis=0) * distance.max() for flow, distance in by_term)
    return float((travel + np.abs(costs.placement).max(axis=1)).max())


def huge_cost_tiers(problem: LocationsProblem, placement: Array) -> list[float]:
    """List, rising, the values in `placement` that outweigh a whole layout of smaller values."""
    space = problem.space
    counts = space.usual_location_counts()
    total_flow = np.einsum("i,ij,j->", counts, np.abs(problem.even_flow), counts)
    most_travel = problem.cost_per_distance * total_flow * space.distance.max()
    other_costs = most_travel + space.zone_cost * len(space.zones)
    large = np.unique(placement[placement > other_costs])
    largest_ordinary = placement[placement <= other_costs].max(initial=0)
    next_smaller = np.concatenate([[largest_ordinary], large])[:-1]
    is_huge = large > other_costs + counts.sum() * next_smaller
    return [float(cost) for cost in large[is_huge]]


def without_sunk_costs(problem: LocationsProblem, placement: Array) -> Array:
    """Return `placement` with 0 for the huge costs that no choice can avoid.

    What is left tells layouts apart, so a search can take its scale from it.
    """
    tiers = huge_cost_tiers(problem, problem.placement)
    if not tiers:
        return placement
    is_huge = problem.placement >= tiers[0]
    has_sunk_cost = problem.space.pays_once_regardless(is_huge)
    has_sunk_cost[list(problem.space.pinned)] = True
    return np.where(is_huge & has_sunk_cost[:, None], 0.0, placement)


def off_diagonal(matrix: Array) -> Array:
    """Return an n × n matrix without its diagonal, as n rows of n − 1 entries."""
    size = len(matrix)
    return np.asarray(matrix[~np.eye(size, dtype=bool)].reshape(size, size - 1))


def cheapest_placements(problem: LocationsProblem) -> Array:
    """Return the least that each station pays for standing at one allowed location.

    That includes its trips to itself there, unless trips count a mean over several locations.
    """
    prices = problem.placement
    if not problem.space.averages_trips:
        prices = prices + self_trip_costs(problem)
    return np.asarray(np.where(problem.space.allowed, prices, np.inf).min(axis=1))
