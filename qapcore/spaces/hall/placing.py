"""Single stations put into free floor, while the others stay."""

from collections.abc import Iterator, Sequence

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Rect, corners_of, flat_lengths, without
from qapcore.search import Layout, Place
from qapcore.spaces.hall.problem import Shaping
from qapcore.spaces.hall.space import place_of

MOST_CHECKED = 40


def _put(layout: Layout, station: int, place: Place) -> Layout:
    return (*layout[:station], place, *layout[station + 1 :])


def _spots(
    problem: Shaping, free: Array, station: int, aim: Sequence[float] | Array, snug: bool
) -> Iterator[Array]:
    """In each free box, its narrowest and widest shape: in the corners and, unless `snug`, nearest to the aim."""
    for box in free:
        for width in problem.space.widths_in(station, *(box[2:] - box[:2])):
            size = np.array([width, problem.space.area[station] / width])
            (x, y), (right, top) = box[:2], np.maximum(box[2:] - size, box[:2])
            nearest = [] if snug else [np.clip(aim - size / 2, (x, y), (right, top))]
            yield from (
                np.append(at, at + size)
                for at in (*nearest, (x, y), (x, top), (right, y), (right, top))
            )


def _cheapest(problem: Shaping, layout: Layout, free: Array, station: int, snug: bool) -> Place:
    """One that breaks no further rule, if that is among the cheapest."""
    boxes, placed = corners_of(layout), [other for other, place in enumerate(layout) if place]
    centres = (boxes[placed, :2] + boxes[placed, 2:]) / 2
    trips = (problem.even_flow[station] + problem.even_flow[:, station])[placed]
    pull = np.maximum(trips, 0)
    aim = pull @ centres / pull.sum() if pull.any() else np.zeros(2)
    if not len(spots := np.array(list(_spots(problem, free, station, aim, snug)))):
        return ()
    costs = (
        flat_lengths((spots[:, None, :2] + spots[:, None, 2:]) / 2 - centres, problem.space.metric)
        @ trips
    )
    places = [place_of(spot) for spot in spots[np.argsort(costs, kind="stable")[:MOST_CHECKED]]]
    broken = set(problem.broken_rules(layout))
    keeping = (
        one for one in places if broken.issuperset(problem.broken_rules(_put(layout, station, one)))
    )
    return next(keeping, places[0])


def filled(problem: Shaping, layout: Layout) -> Layout:
    """Stations without a place take free floor, the largest first. Those that find none stay without."""
    space = problem.space
    if not (
        waiting := sorted(
            (i for i, place in enumerate(layout) if not place), key=lambda i: -space.area[i]
        )
    ):
        return layout
    narrowest = space.short[waiting].min()
    for snug in (False, True):
        free, found = space.free(layout, narrowest), layout
        for station in waiting:
            if place := _cheapest(problem, found, free, station, snug):
                found = _put(found, station, place)
                free = without(free, corners_of([place])[0], narrowest, space.slack)
        if all(found):
            break
    return found


def corners(problem: Shaping, layout: Layout, station: int) -> Iterator[Place]:
    """Those of the free floor that a station fits."""
    free = problem.space.free(layout, problem.space.short[station])
    return map(place_of, _spots(problem, free, station, (0, 0), snug=True))


def near(problem: Shaping, layout: Layout, station: int, aim: Sequence[float]) -> Place:
    """The free place whose centre is nearest to a point. Empty if there is none."""
    free = problem.space.free(_put(layout, station, ()), problem.space.short[station])
    spots = _spots(problem, free, station, np.array(aim), snug=False)
    found = min(
        spots, key=lambda box: float(np.abs((box[:2] + box[2:]) / 2 - aim).sum()), default=None
    )
    return () if found is None else place_of(found)


def swapped(problem: Shaping, layout: Layout, first: int, second: int) -> Layout:
    """Each goes as near to the other's centre as it fits, the larger first.

    If one would then not lie where the other did, they just trade centres, whatever is in the way.
    """
    if first == second:
        return layout
    centres = {first: Rect(*layout[second]).centre, second: Rect(*layout[first]).centre}
    found = forced = _put(_put(layout, first, ()), second, ())
    for station in sorted(centres, key=lambda station: -problem.space.area[station]):
        found = _put(
            found,
            station,
            near(problem, found, station, centres[station]) if layout[station][2] else (),
        )
        rect = Rect(*centres[station], 0, 0).resized(*layout[station][2:])
        forced = _put(forced, station, place_of(corners_of([rect])[0]))
    ends = ((found[first], layout[second]), (found[second], layout[first]))
    is_swap = all(
        new and (Rect(*old).holds(Rect(*new).centre) or Rect(*new).holds(Rect(*old).centre))
        for new, old in ends
    )
    return found if is_swap else forced


def reshaped(problem: Shaping, layout: Layout, station: int, wanted: Place) -> Layout:
    """At that corner, as near to that width as its limits allow, and in the hall. A rigid one can only turn."""
    space, (x, y, width, _), now, home = (
        problem.space,
        wanted,
        layout[station],
        problem.home[station],
    )
    if home and np.allclose(wanted[:3], home[:3], rtol=0, atol=space.slack):
        return _put(layout, station, home)
    depth, least, most = now[3], space.short[station], space.long[station]
    if space.area[station] and (width != now[2] or space.shape_fault(station, now)):
        turned = most if width > now[2] else least
        width = turned if space.rigid[station] else min(max(width, least), most)
        depth = space.area[station] / width
    x, y = max(min(x, space.width - width), 0), max(min(y, space.depth - depth), 0)
    return _put(layout, station, place_of((x, y, x + width, y + depth)))
