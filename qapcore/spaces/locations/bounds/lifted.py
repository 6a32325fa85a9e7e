"""The layouts within some allowed locations, as vectors y ≥ 0 that cost yᵀ L y plus a constant.

The entries of y are, in order:

- the number 1;
- an assignment for each allowed location of each free station, which is 1 if it stands there;
- a slack for each capacity or budget that need not be used up: the share of it that is left.

The leading 1 lets each constraint be written as a row whose product with y is 0.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.spaces.locations.bounds.kernels import LiftedCosts
from qapcore.spaces.locations.bounds.quadratic import QuadraticArrays

# A guess at an entry's mean is at least this, before it is normalised.
MIN_MARGINAL = 1e-3


class LiftedProblem(NamedTuple):
    """The problem of minimising yᵀ L y + `constant`, with `constraints` · y = 0."""

    costs: LiftedCosts
    # Constraint × entry.
    constraints: Array
    # What the fixed stations cost among themselves.
    constant: float
    # No layout's terms add up to more than this, whatever their signs.
    magnitude: float
    # A number for each entry, rising, which is the same in every subproblem of one problem. For an
    # assignment, it is the flat index in a station × location array.
    keys: Array
    # The keys of the fixed stations' assignments, which are no entries.
    fixed_keys: Array

    @property
    def assignments(self) -> slice:
        """The entries of y that are assignments."""
        return slice(1, self.costs.starts[-1])

    @property
    def slacks(self) -> slice:
        """The entries of y that are slacks."""
        return slice(self.costs.starts[-1], None)

    def reduce_by_station(self, operation: np.ufunc, values: Array) -> Array:
        """Combine each free station's assignments, such as by `np.add`, from a value per entry."""
        return np.asarray(operation.reduceat(values[self.assignments], self.costs.starts[:-1] - 1))

    def repeat_by_station(self, values: Array) -> Array:
        """Expand a value for each free station to a value for each of its assignments."""
        return np.repeat(values, np.diff(self.costs.starts))

    def as_matrix(self, values: Array, shape: tuple[int, ...], elsewhere: float) -> Array:
        """Arrange a value for each entry as station × location, with `elsewhere` in other cells."""
        matrix = np.full(shape, elsewhere)
        matrix.flat[self.keys[self.assignments]] = values[self.assignments]
        return matrix

    def normalised(self, marginals: Array) -> Array:
        """Return a guess at y's mean, mended so that each station's assignments add up to 1."""
        marginals = np.clip(marginals, MIN_MARGINAL, 1)
        totals = self.reduce_by_station(np.add, marginals)
        marginals[self.assignments] /= self.repeat_by_station(totals)
        marginals[0] = 1
        return np.asarray(marginals)

    def uniform_marginals(self) -> Array:
        """Return y's mean if each station is spread evenly, with the slacks that this leaves."""
        marginals = self.normalised(np.ones(len(self.keys)))
        marginals[self.slacks] = 0
        unused = -(self.constraints @ marginals)
        marginals[self.slacks] = np.maximum(unused @ self.constraints[:, self.slacks], 0)
        return marginals


def lift(arrays: QuadraticArrays, allowed: Array) -> LiftedProblem:
    """Write the subproblem in which the stations keep to their `allowed` locations in terms of y.

    `allowed` must come from `QuadraticArrays.narrowed`, and leave some station a choice.
    """
    flows, distances, placement = arrays.costs
    location_count = allowed.shape[1]
    counts = allowed.sum(axis=1)
    free, fixed = np.flatnonzero(counts > 1), np.flatnonzero(counts == 1)
    fixed_at = allowed[fixed].argmax(axis=1)
    # The station and the location of each assignment.
    station, location = np.nonzero(allowed & (counts > 1)[:, None])
    # Trips to and from the fixed stations become linear costs.
    price = placement + np.einsum("tji,tjk->ik", flows[:, fixed], distances[:, fixed_at])

    resources, shares = _binding_resources(arrays, allowed, station, location)
    if arrays.exclusive and len(np.unique(location)) == len(free):
        # Every open location will be taken, so only the budget can have some left over.
        has_slack = resources == location_count
    else:
        has_slack = np.ones(len(resources), dtype=bool)
    # Each free station's assignments add up to 1, as do each resource's shares and its slack.
    rows = np.vstack([station == free[:, None], shares])
    slack_columns = np.eye(len(rows))[:, len(free) :][:, has_slack]

    # Arrays over the assignments are padded for the leading 1 and for the slacks.
    padding = (1, slack_columns.shape[1])
    costs = LiftedCosts(
        flows=np.pad(flows / 2, ((0, 0), (0, 1), (0, 1))),
        distances=distances,
        station=np.pad(station, padding, constant_values=len(allowed)).astype(np.uint32),
        location=np.pad(location, padding).astype(np.uint32),
        half_price=np.pad(price[station, location] / 2, padding),
        clash=np.pad(_clashes(arrays, station, location, shares), padding),
        starts=1 + np.pad(counts[free].cumsum(), (1, 0)),
    )
    assignment_keys = station * location_count + location
    slack_keys = allowed.size + resources[has_slack]
    return LiftedProblem(
        costs,
        constraints=np.hstack([-np.ones((len(rows), 1)), rows, slack_columns]),
        constant=float((price + placement)[fixed, fixed_at].sum() / 2),
        magnitude=arrays.magnitude(allowed),
        keys=np.concatenate([[-1], assignment_keys, slack_keys]),
        fixed_keys=fixed * location_count + fixed_at,
    )


def _binding_resources(
    arrays: QuadraticArrays, allowed: Array, station: Array, location: Array
) -> tuple[Array, Array]:
    """Return the resources that can bind, and the share of each that each assignment takes.

    Resource k is the capacity that is left at location k, and the last is the moves that are left.
    `station` and `location` list the assignments. The shares are resource × assignment.
    """
    room, moves_left = arrays.left_by_fixed(allowed)
    shares = np.zeros((len(room) + 1, len(station)))
    taken = arrays.taken[station, location]
    share_of_room = np.divide(taken, room[location], out=np.zeros_like(taken), where=taken > 0)
    shares[location, np.arange(len(station))] = share_of_room
    shares[-1] = arrays.moves[station, location] / (max(moves_left, 1) * (1 + SLACK))
    # An exclusive location keeps its row even if only one station can take it.
    can_bind = shares.sum(axis=1) > (0 if arrays.exclusive else 1)
    stations_that_may_move = np.unique(station[shares[-1] > 0])
    can_bind[-1] = len(stations_that_may_move) > moves_left
    return np.flatnonzero(can_bind), shares[can_bind]


def _clashes(arrays: QuadraticArrays, station: Array, location: Array, shares: Array) -> Array:
    """Say, assignment × assignment, whether no layout can have both.

    Two clash if they are of one station, overdraw a resource together, or break a pair rule.
    """
    clash = station[:, None] == station
    for share in shares:
        if 2 * share.max() > 1:
            users = np.flatnonzero(share)
            clash[np.ix_(users, users)] |= share[users, None] + share[users] > 1
    for rule in arrays.pair_rules:
        firsts = np.flatnonzero(np.isin(station, rule.firsts))
        seconds = np.flatnonzero(np.isin(station, rule.seconds))
        breaks_rule = ~rule.allowed_between(location[firsts], location[seconds])
        clash[np.ix_(firsts, seconds)] |= breaks_rule
        clash[np.ix_(seconds, firsts)] |= breaks_rule.T
    np.fill_diagonal(clash, False)
    return np.asarray(clash)
