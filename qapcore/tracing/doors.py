"""Doors, and the walls with every door open. Lengths are in metres, but for the swings themselves."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.geometry.traced.lines import NO_LINES, along_and_left, directions, leftward, lengths
from qapcore.geometry.traced.nearby import Nearby, Strips
from qapcore.tracing.layers import Role

NARROWEST, NARROWEST_UNNAMED, WIDEST = 0.4, 0.55, 2.6
# In degrees, and as shares of the radius.
LEAST_SWING, WIDEST_SWING, ROUND, AT_HINGE = 10, 115, 0.04, 0.15
# How far a wall may lie from a door's line: on the side that it swings to, and on the other.
BEFORE, BEHIND = 0.3, 0.55
AT_WALL, LEAF, PARALLEL = 0.25, 0.08, 0.97
_NAMED = (Role.DOORS, Role.DOORS_AND_WINDOWS)


class Swings(NamedTuple):
    """`radii` is swing × 2 × hinge and tip × axis, counter-clockwise. `has_leaf` says on which a line is drawn."""

    radii: Array
    has_leaf: Array
    is_named: Array

    @property
    def widths(self) -> Array:
        return lengths(self.radii[:, 0])

    @property
    def usual_width(self) -> float | None:
        """The widest count most, since a handle or a hinge is a small arc too. One arc alone may be anything."""
        has_leaf = self.has_leaf.any(axis=1)
        likeliest = (self.is_named & has_leaf, self.is_named, has_leaf)
        widths = next((self.widths[chosen] for chosen in likeliest if chosen.sum() > 1), None)
        return (
            None
            if widths is None
            else float(np.quantile(widths, 0.5, weights=widths, method="inverted_cdf"))
        )

    def only(self, chosen: Array) -> "Swings":
        return Swings(*(part[chosen] for part in self))


def _cross(one: Array, other: Array) -> Array:
    return np.asarray((leftward(one) * other).sum(axis=-1))


def swings_of(curves: Array, roles: Array, lines: Array) -> Swings:
    """Short arcs of a circle, on a layer of doors or with a leaf. That holds in any unit."""
    from scipy.spatial import cKDTree

    start, quarter, middle, end = np.moveaxis(curves, 1, 0)
    near, far = middle - start, end - start
    with np.errstate(all="ignore"):
        squares = [(one**2).sum(axis=1, keepdims=True) for one in (near, far)]
        hinge = (
            start
            + leftward(squares[1] * near - squares[0] * far) / (2 * _cross(near, far))[:, None]
        )
        radius = np.hypot(*(start - hinge).T)
        angle = np.degrees(
            np.arctan2(
                _cross(start - hinge, end - hinge), ((start - hinge) * (end - hinge)).sum(axis=1)
            )
        )
        is_swing = np.abs(np.hypot(*(quarter - hinge).T) / radius - 1) < ROUND
    is_swing &= (
        (np.abs(angle) > LEAST_SWING)
        & (np.abs(angle) < WIDEST_SWING)
        & (angle * _cross(near, far) > 0)
    )
    is_swing &= np.isin(roles, (*_NAMED, Role.WALLS, Role.OTHER))
    tips = np.where((angle > 0)[:, None, None], curves[:, [0, 3]], curves[:, [3, 0]])[is_swing]
    radii = np.stack([np.broadcast_to(hinge[is_swing, None], tips.shape), tips], axis=2)
    has_leaf = np.zeros(tips.shape[:2], dtype=bool)
    if len(radii) and len(
        leaves := lines[lengths(lines) > (1 - 2 * AT_HINGE) * radius[is_swing].min()]
    ):
        tree = cKDTree(leaves.reshape(-1, 4), balanced_tree=False, compact_nodes=False)
        off = np.minimum(*(tree.query(own.reshape(-1, 4))[0] for own in (radii, radii[:, :, ::-1])))
        has_leaf = off.reshape(-1, 2) < AT_HINGE * radius[is_swing, None]
    is_named = np.isin(roles[is_swing], _NAMED)
    return Swings(radii, has_leaf, is_named).only(
        (roles[is_swing] == Role.DOORS) | has_leaf.any(axis=1)
    )


def _without_swings(walls: Array, swings: Swings) -> Array:
    """Where doors share a layer with walls, their arcs and leaves would shut them."""
    near, radii = Nearby(walls), swings.radii.reshape(-1, 2, 2)
    met = near.within(Strips(swings.radii[:, 0], LEAF, swings.widths + LEAF))
    (first, second), width = (
        np.moveaxis(swings.radii[met.strip], 1, 0),
        swings.widths[met.strip, None],
    )
    seen, back = (along_and_left(walls[met.line], own) for own in (first, second))
    on_arc = (np.abs(np.hypot(seen[..., 0], seen[..., 1]) / width - 1) < ROUND) & (
        seen[..., 1] > -LEAF / 4
    )
    arcs = met.line[(on_arc & (back[..., 1] < LEAF / 4)).all(axis=1)]
    leaves = radii[swings.has_leaf.ravel()]
    met = near.within(Strips(leaves, LEAF, LEAF))
    along, off = np.moveaxis(along_and_left(walls[met.line], leaves[met.strip]), 2, 0)
    on_leaf = (
        (np.abs(off) < LEAF) & (along > -LEAF) & (along < lengths(leaves)[met.strip, None] + LEAF)
    )
    return np.delete(walls, np.concatenate([arcs, met.line[on_leaf.all(axis=1)]]), axis=0)


def _part(lines: Array, start: float, end: float) -> Array:
    return np.asarray(lines[:, :1] + (lines[:, 1:] - lines[:, :1]) * [[start], [end]])


def _around(points: Array) -> Strips:
    return Strips(points[:, None] + [[-AT_WALL, 0], [AT_WALL, 0]], AT_WALL, AT_WALL)


def _is_at_wall(points: Array, near: Nearby) -> Array:
    return near.any_within(_around(points))


def lines_at(hinges: Array, lines: Array) -> tuple[Array, Array]:
    """Pairs of a hinge and a line that is near enough to be its wall."""
    return Nearby(lines).within(_around(hinges))


def _doorways(swings: Swings, near: Nearby) -> Strips:
    """Of a swing's two radii, the doorway ends at a wall or at a second door. If both do, one in a gap comes first."""
    from scipy.spatial import cKDTree

    radii = swings.radii.reshape(-1, 2, 2)
    right, left = np.resize([BEHIND, BEFORE], len(radii)), np.resize([BEFORE, BEHIND], len(radii))
    hinges, tips, ways = radii[:, 0], radii[:, 1], directions(radii)
    other = cKDTree(tips).query(tips, k=2)[1][:, 1]
    is_paired = (np.hypot(*(tips - tips[other]).T) < AT_WALL) & (
        (ways * ways[other]).sum(axis=1) < -PARALLEL
    )
    is_held = _is_at_wall(tips, near) | is_paired
    is_open = ~near.any_within(Strips(_part(radii, 0.45, 0.55), right, left))
    is_on_wall = near.any_within(Strips(_part(radii, 0.45, 0.55), LEAF / 4, LEAF / 4))
    score = (8 * is_held + 4 * is_open + 2 * ~swings.has_leaf.ravel() + is_on_wall).reshape(-1, 2)
    chosen = 2 * np.arange(len(score)) + score.argmax(axis=1)
    chosen = chosen[
        is_held[chosen] & (np.repeat(swings.is_named, 2) | _is_at_wall(hinges, near))[chosen]
    ]
    return Strips(radii[chosen], right[chosen], left[chosen])


def _sliding(lines: Array, swings: Swings, near: Nearby) -> Array:
    """Lines of doors that have no swing, and lie along a wall."""
    from scipy.spatial import cKDTree

    lines = lines[(lengths(lines) > NARROWEST_UNNAMED) & (lengths(lines) < 2 * WIDEST)]
    if len(lines) and len(swings.radii):
        apart, nearest = cKDTree(swings.radii[:, 0, 0]).query(lines.mean(axis=1))
        lines = lines[apart > swings.widths[nearest] + AT_WALL]
    met = near.within(Strips(_part(lines, 0.45, 0.55), AT_WALL, AT_WALL))
    is_along = (
        np.abs((directions(near.lines[met.line]) * directions(lines[met.strip])).sum(axis=1))
        > PARALLEL
    )
    return np.asarray(lines[np.unique(met.strip[is_along])])


class Opened(NamedTuple):
    """`cut` is the number of doors that were drawn over a wall. `loose` are the hinges of those that stand in none."""

    walls: Array
    doorways: Array
    cut: int
    loose: Array


def opened(walls: Array, swings: Swings, door_lines: Array) -> Opened:
    least = np.where(swings.is_named, NARROWEST, NARROWEST_UNNAMED)
    swings = swings.only(
        (swings.widths > least) & (swings.widths < np.where(swings.is_named, WIDEST, WIDEST / 2))
    )
    if not len(walls) or not (len(swings.radii) or len(door_lines)):
        return Opened(walls, NO_LINES, 0, np.zeros((0, 2)))
    near = Nearby(_without_swings(walls, swings) if len(swings.radii) else walls)
    hinged = (
        _doorways(swings, near) if len(swings.radii) else Strips(NO_LINES, np.zeros(0), np.zeros(0))
    )
    sliding = _sliding(door_lines, swings, near)
    doorways = np.concatenate([hinged.bases, sliding])
    right, left = (np.concatenate([side, np.full(len(sliding), BEHIND)]) for side in hinged[1:])
    is_shut = near.any_within(Strips(_part(doorways, 0.45, 0.55), right, left))
    cuts = Strips(_part(doorways[is_shut], 0.01, 0.99), right[is_shut], left[is_shut])
    places = np.unique(cuts.bases.mean(axis=1).round(), axis=0)
    hinges = swings.radii[swings.is_named & (swings.widths > NARROWEST_UNNAMED), 0, 0]
    return Opened(
        near.without(cuts), doorways, cut=len(places), loose=hinges[~_is_at_wall(hinges, near)]
    )
