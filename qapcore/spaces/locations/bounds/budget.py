"""A quick bound that uses the move budget: today's cost, less the most that so many stations could save."""

import math

import numpy as np

from qapcore.base import ROUNDING, Array
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_places
from qapcore.spaces.locations.search.kernel_costs import largest_price, off_diagonal, terms

# Pairs with a flow, times locations. Past this, the bound would take a noticeable share of a short search.
MOST_TO_WEIGH = 10_000_000


def _least_sums(values: Array, count: int) -> Array:
    """Of up to `count` entries of each column."""
    return np.asarray(np.sort(np.minimum(values, 0), axis=0)[:count].sum(axis=0))


def within_budget(problem: LocationsProblem) -> float:
    """A station that moves pays in full for its trips to those that stay, and half for those to others that move.

    Those others are the ones that suit it best, and come as near as any location is. Errands count as nothing.
    """
    budget, is_large = (
        problem.budget,
        np.count_nonzero(problem.flow) * len(problem.space.locations) > MOST_TO_WEIGH,
    )
    if budget is None or problem.space.spreads or is_large or len(problem.space.locations) == 1:
        return -math.inf
    parts, home = terms(problem), as_places(problem.home)
    flows, distances, placement = parts
    has_home, everywhere = home >= 0, np.arange(len(problem.space.locations))
    others = [
        lengths.T if problem.space.shares else off_diagonal(lengths.T) for lengths in distances
    ]
    nearest, farthest = (pick(others, axis=2)[:, None] for pick in (np.min, np.max))
    today = (flows * distances[:, home[:, None], home]).sum(axis=0) * np.outer(has_home, has_home)
    paid = placement[np.arange(len(home)), home] * has_home
    changes = np.empty(len(home))
    for i, allowed in enumerate(problem.space.allowed):
        partners = np.flatnonzero(flows[:, :, i].any(axis=0))
        trips, before = flows[:, partners, i, None], today[partners, i, None]
        moving = (np.minimum(trips * nearest, trips * farthest).sum(axis=0) - before) / 2
        staying = (trips * distances[:, home[partners]]).sum(axis=0) - before
        must_move = ~has_home[partners, None] | (
            (home[partners, None] == everywhere) & (not problem.space.shares)
        )
        staying = np.where(must_move, moving, staying)
        companions = max(budget - int(has_home[i]), 0)
        change = (
            placement[i] - paid[i] + staying.sum(axis=0) + _least_sums(moving - staying, companions)
        )
        changes[i] = change[allowed & (everywhere != home[i])].min(initial=math.inf)
    bound = (
        paid.sum()
        + today.sum() / 2
        + changes[~has_home].sum()
        + _least_sums(changes[has_home], budget)
    )
    return float(bound - 100 * ROUNDING * len(home) * largest_price(parts))
