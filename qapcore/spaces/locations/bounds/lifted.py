"""The layouts within some allowed places, as vectors y ≥ 0 with `constraints` · y = 0 that cost yᵀ L y.

y is a 1; then an entry for each place of each station that has a choice; then, for each capacity or budget that need
not be used up, the share of it that is left.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.spaces.locations.bounds.kernels import Entries
from qapcore.spaces.locations.bounds.quadratic import Quadratic


class Lifted(NamedTuple):
    entries: Entries
    constraints: Array
    constant: float
    magnitude: float  # no layout's terms add up to more, whatever their signs
    keys: Array  # of the entries, rising, and the same in every part of one problem
    fixed_keys: Array

    @property
    def places(self) -> slice:
        return slice(1, self.entries.starts[-1])

    def by_place(self, values: Array, shape: tuple[int, ...], elsewhere: float) -> Array:
        """Station × location, from a value for each entry."""
        found = np.full(shape, elsewhere)
        found.flat[self.keys[self.places]] = values[self.places]
        return found

    def evened(self, chances: Array) -> Array:
        """A guess at y's mean, mended so that each station's places add up to 1."""
        starts, chances = self.entries.starts, np.clip(chances, 1e-3, 1)
        chances[self.places] /= np.repeat(
            np.add.reduceat(chances[self.places], starts[:-1] - 1), np.diff(starts)
        )
        chances[0] = 1
        return np.asarray(chances)

    def even_chances(self) -> Array:
        chances, slacks = self.evened(np.ones(len(self.keys))), slice(self.places.stop, None)
        chances[slacks] = 0
        chances[slacks] = np.maximum(-(self.constraints @ chances) @ self.constraints[:, slacks], 0)
        return chances


def _limits(
    whole: Quadratic, allowed: Array, station: Array, location: Array
) -> tuple[Array, Array]:
    """The capacities and the budget that can bind, by number, and the share of each that a place takes."""
    room, spare = whole.room_left(allowed)
    shares = np.zeros((len(room) + 1, len(station)))
    taken = whole.taken[station, location]
    shares[location, np.arange(len(station))] = np.divide(
        taken, room[location], out=0 * taken, where=taken > 0
    )
    shares[-1] = whole.moves[station, location] / (max(spare, 1) * (1 + SLACK))
    binding = shares.sum(axis=1) > (0 if whole.exclusive else 1)
    binding[-1] = len(np.unique(station[shares[-1] > 0])) > spare
    return np.flatnonzero(binding), shares[binding]


def _clashes(whole: Quadratic, station: Array, location: Array, shares: Array) -> Array:
    """Place × place: can no layout have both?"""
    clash = station[:, None] == station
    for share in shares:
        using = np.flatnonzero(share)
        if 2 * share.max() > 1:
            clash[np.ix_(using, using)] |= share[using, None] + share[using] > 1
    for rule in whole.pair_rules:
        ones, others = (
            np.flatnonzero(np.isin(station, side)) for side in (rule.firsts, rule.seconds)
        )
        broken = ~rule.allowed_between(location[ones], location[others])
        clash[np.ix_(ones, others)] |= broken
        clash[np.ix_(others, ones)] |= broken.T
    np.fill_diagonal(clash, False)
    return np.asarray(clash)


def lifted(whole: Quadratic, allowed: Array) -> Lifted:
    """The places must be `narrowed`, and leave a choice."""
    flows, distances, placement = whole.parts
    counts = allowed.sum(axis=1)
    free, fixed = np.flatnonzero(counts > 1), np.flatnonzero(counts == 1)
    at = allowed[fixed].argmax(axis=1)
    station, location = np.nonzero(allowed & (counts > 1)[:, None])
    price = placement + np.einsum("tji,tjk->ik", flows[:, fixed], distances[:, at])
    limits, shares = _limits(whole, allowed, station, location)
    is_full = whole.exclusive and len(np.unique(location)) == len(free)
    has_slack = limits == allowed.shape[1] if is_full else limits >= 0
    rows = np.vstack([station == free[:, None], shares])
    slack = np.eye(len(rows))[:, len(free) :][:, has_slack]
    around = (1, slack.shape[1])
    entries = Entries(
        flows=np.pad(flows / 2, ((0, 0), (0, 1), (0, 1))),
        distances=distances,
        station=np.pad(station, around, constant_values=len(allowed)).astype(np.uint32),
        location=np.pad(location, around).astype(np.uint32),
        half_price=np.pad(price[station, location] / 2, around),
        clash=np.pad(_clashes(whole, station, location, shares), around),
        starts=1 + np.pad(counts[free].cumsum(), (1, 0)),
    )
    return Lifted(
        entries,
        constraints=np.hstack([-np.ones((len(rows), 1)), rows, slack]),
        constant=float((price + placement)[fixed, at].sum() / 2),
        magnitude=whole.magnitude(allowed),
        keys=np.concatenate(
            [[-1], station * allowed.shape[1] + location, allowed.size + limits[has_slack]]
        ),
        fixed_keys=fixed * allowed.shape[1] + at,
    )
