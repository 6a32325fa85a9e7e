"""A first slicing tree: the free floor as rooms, and the stations shared out over them."""

import math
from collections.abc import Sequence

import numpy as np

from qapcore.base import Array
from qapcore.geometry import free_boxes_without
from qapcore.spaces.hall.kernels.boxes import HAIR, Site
from qapcore.spaces.hall.kernels.slicing import GRAIN
from qapcore.spaces.hall.kernels.tree import AXIS, GAP, HIGH, LOW, NEED, PARENT, TICK, WEIGHT, Tree

AREA_GRAIN = 2.0**-50
# Less spare area than this share is not worth any gaps.
WORTH_GAPS = 0.002
GAPS_BY_STATION, FEWEST_GAPS = 0.25, 3


def rooms_in(free: Array, narrowest: float, random: np.random.Generator) -> Array:
    """Boxes that share the free floor out. Large ones are taken first, but not always the same."""
    rooms = []
    while len(free):
        areas = np.prod(free[:, 2:] - free[:, :2], axis=1)
        rooms.append(free[(areas * random.lognormal(0, 0.5, len(free))).argmax()])
        free = free_boxes_without(free, rooms[-1], narrowest, HAIR)
    return np.array(rooms).reshape(-1, 4)


def _shared_out(
    site: Site, stations: Sequence[int], sizes: Array, random: np.random.Generator
) -> list[list[int]]:
    """The largest first, each to the room that has most left of those that are wide enough."""
    left, held = np.prod(sizes, axis=1), [list[int]() for _ in sizes]
    for leaf in np.argsort(-site.area[stations] * random.lognormal(0, 0.1, len(stations))).tolist():
        station = stations[leaf]
        room = int((left - (sizes.min(axis=1) < site.short[station] - HAIR)).argmax())
        left[room] -= site.area[station]
        held[room].append(leaf)
    return held


def planted(site: Site, stations: Sequence[int], rooms: Array, random: np.random.Generator) -> Tree:
    """Each room is halved across its longer side, again and again, so most cells start out nearly square."""
    sizes = rooms[:, 2:] - rooms[:, :2]
    has_spare = site.area[stations].sum() < (1 - WORTH_GAPS) * np.prod(sizes, axis=1).sum()
    gaps = has_spare * max(FEWEST_GAPS, math.ceil(GAPS_BY_STATION * len(stations)))
    held = _shared_out(site, stations, sizes, random)
    station = [*stations]
    for room in [
        *(at for at, own in enumerate(held) if has_spare or not own),
        *random.integers(len(rooms), size=gaps),
    ]:
        held[room].append(len(station))
        station.append(GAP)
    leaves, nodes = len(station), 2 * len(station)
    links, sums, cell = (
        np.zeros((nodes, 4), dtype=np.uint32),
        np.zeros((nodes, 4)),
        np.zeros((nodes, 5)),
    )
    sums[: len(stations), NEED] = np.rint(site.area[stations] / AREA_GRAIN) * AREA_GRAIN
    sums[:leaves, WEIGHT] = np.where(np.equal(station, GAP), 2.0**-4, GRAIN)
    cuts, first_room = iter(range(leaves, nodes)), nodes - len(rooms)
    need, weight = sums[:, NEED].tolist(), sums[:, WEIGHT].tolist()

    def grow(own: list[int], size: list[float], parent: int, side: int) -> None:
        node, axis = own[0] if len(own) == 1 else next(cuts), int(size[1] > size[0])
        links[parent, side], links[node, PARENT], links[node, AXIS] = (
            node,
            parent,
            axis ^ (len(own) == 1),
        )
        if own[1:]:
            spare, claims = (
                max(size[0] * size[1] - sum(need[leaf] for leaf in own), 0),
                [weight[leaf] for leaf in own],
            )
            reached = (
                np.cumsum([need[leaf] for leaf in own])
                + spare * np.cumsum(claims) / sum(claims)
                + HAIR
            )
            middle = int(np.abs(reached[:-1] - reached[-1] / 2).argmin())
            share = float(reached[middle] / reached[-1])
            for half, part, of in (
                (LOW, own[: middle + 1], share),
                (HIGH, own[middle + 1 :], 1 - share),
            ):
                grow(
                    part,
                    [length * of if at == axis else length for at, length in enumerate(size)],
                    node,
                    half,
                )

    for room, own in enumerate(held):
        cell[first_room + room, :4] = *rooms[room, :2], *sizes[room]
        # Stations of like size go together, since a small one beside a large one gets a sliver.
        grow(
            sorted(own, key=lambda leaf: -need[leaf] * random.lognormal(0, 0.1)),
            sizes[room].tolist(),
            first_room + room,
            LOW,
        )
    counts = np.zeros(5, dtype=np.int64)
    counts[TICK] = 1
    padded = [
        leaf for leaf, one in enumerate(station) if has_spare and (one == GAP or site.rigid[one])
    ]
    return Tree(
        station=np.array(station, dtype=np.int64),
        first_room=first_room,
        links=links,
        sums=sums,
        cell=cell,
        touched=np.zeros(nodes, dtype=np.int64),
        counts=counts,
        old_links=np.zeros((2 * nodes + 26, 3), dtype=np.uint32),
        old_nodes=np.zeros(nodes, dtype=np.uint32),
        old_sums=np.zeros((nodes, 4)),
        new_nodes=np.zeros(nodes + 2, dtype=np.uint32),
        new_cells=np.zeros((nodes + 1, 5)),
        padded=np.array(padded, dtype=np.uint32),
    )
