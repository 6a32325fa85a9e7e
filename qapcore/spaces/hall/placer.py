"""Putting single blocks on the free floor of a hall, while the others stay."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from qapcore.base import Array, units
from qapcore.geometry import Rect, corners_of, flat_lengths, free_boxes_without
from qapcore.problem.layouts import placed_stations, with_place
from qapcore.problem.placer import Gesture, Placer, SwapLimits
from qapcore.problem.plan import Plan
from qapcore.search import Layout, Place
from qapcore.spaces.hall.board import dragged_block, snapping_board
from qapcore.spaces.hall.geometry import place_of

if TYPE_CHECKING:
    from qapcore.spaces.hall.model import HallModel  # noqa: F401

# Of the places for a new station, this many of the cheapest are checked against the rules.
MOST_PLACES_CHECKED = 40
# A swap needs new shapes, so fewer are checked where the stations × the swaps would exceed this.
SHAPING_WORK = 3_000
# New shapes nearly always gain a little. A smaller share of the cost than this is no advice.
WORTH_RESHAPING = 1e-3
# About this many presses of an arrow key take a block across the plan.
STEPS_ACROSS = 60


class HallPlacer(Placer["HallModel"]):
    """Fits blocks into the free rectangles that the other blocks leave."""

    def with_new_stations(self) -> Layout:
        """Return today's layout with the new stations on free floor, as far as they find any."""
        return self.filled(self.space.home)

    def filled(self, layout: Layout) -> Layout:
        """Give each unplaced station the cheapest free floor, largest station first.

        If some find no room, all are placed again in corners only, which wastes less floor. Those
        that still find none stay without a place.
        """
        geometry = self.space.geometry
        unplaced = [station for station, place in enumerate(layout) if not place]
        if not unplaced:
            return layout
        unplaced.sort(key=lambda station: -geometry.area[station])
        narrowest = geometry.short[unplaced].min()
        for corners_only in (False, True):
            free, filled = geometry.free_boxes(layout, narrowest), layout
            for station in unplaced:
                place = self._cheapest_place(filled, free, station, corners_only)
                if place:
                    filled = with_place(filled, station, place)
                    free = free_boxes_without(
                        free, corners_of([place])[0], narrowest, geometry.slack
                    )
            if all(filled):
                break
        return filled

    def _cheapest_place(
        self, layout: Layout, free: Array, station: int, corners_only: bool
    ) -> Place:
        """Return the place in the `free` boxes with the least travel. Empty if there is none.

        One that breaks no further rule is preferred, if it is among the cheapest.
        """
        space, flow = self.space, self.problem.even_flow
        placed = placed_stations(layout)
        boxes = corners_of(layout)[placed]
        centres = (boxes[:, :2] + boxes[:, 2:]) / 2
        trips = (flow[station] + flow[:, station])[placed]
        pull = np.maximum(trips, 0)
        target = pull @ centres / pull.sum() if pull.any() else np.zeros(2)
        spots = np.array(list(self._spots(free, station, None if corners_only else target)))
        if not len(spots):
            return ()
        offsets = (spots[:, None, :2] + spots[:, None, 2:]) / 2 - centres
        costs = flat_lengths(offsets, space.geometry.metric) @ trips
        cheapest = spots[np.argsort(costs, kind="stable")[:MOST_PLACES_CHECKED]]
        broken = set(space.broken_rules(layout))
        for place in map(place_of, cheapest):
            if broken.issuperset(space.broken_rules(with_place(layout, station, place))):
                return place
        return place_of(cheapest[0])

    def _spots(self, free: Array, station: int, target: Array | None) -> Iterator[Array]:
        """Yield boxes for a station in each free box, in its narrowest and its widest shape.

        They lie as near to the `target` point as they can, if there is one, and in the corners.
        """
        geometry = self.space.geometry
        for box in free:
            for width in geometry.widths_in(station, *(box[2:] - box[:2])):
                size = np.array([width, geometry.area[station] / width])
                left, bottom = box[:2]
                right, top = np.maximum(box[2:] - size, box[:2])
                if target is not None:
                    nearest = np.clip(target - size / 2, (left, bottom), (right, top))
                    yield np.append(nearest, nearest + size)
                for corner in ((left, bottom), (left, top), (right, bottom), (right, top)):
                    yield np.append(corner, corner + size)

    def parking_places(self, layout: Layout, station: int) -> Iterator[Place]:
        """Yield the corners of the free floor that a station fits."""
        geometry = self.space.geometry
        free = geometry.free_boxes(layout, geometry.short[station])
        return map(place_of, self._spots(free, station, None))

    def parking_advice(self, station: int) -> str:
        """Send the station out of the hall."""
        return "outside the hall, since no free floor is large enough"

    def _nearest_place(self, layout: Layout, station: int, point: Sequence[float]) -> Place:
        """Return the free place whose centre is nearest to a point. Empty if there is none."""
        geometry = self.space.geometry
        free = geometry.free_boxes(with_place(layout, station, ()), geometry.short[station])

        def distance(box: Array) -> float:
            return float(np.abs((box[:2] + box[2:]) / 2 - point).sum())

        nearest = min(self._spots(free, station, np.array(point)), key=distance, default=None)
        return () if nearest is None else place_of(nearest)

    def swapped(self, layout: Layout, first: int, second: int) -> Layout:
        """Put each of two blocks as near to the other's centre as it fits, the larger first.

        If one would then not lie where the other did, they trade centres whatever is in the way.
        """
        if first == second:
            return layout
        targets = {first: Rect(*layout[second]), second: Rect(*layout[first])}
        fitted = forced = with_place(with_place(layout, first, ()), second, ())
        for station in sorted(targets, key=lambda station: -self.space.geometry.area[station]):
            centre, (_, _, width, depth) = targets[station].centre, layout[station]
            if width:
                fitted = with_place(fitted, station, self._nearest_place(fitted, station, centre))
            rect = Rect(*centre, 0, 0).resized(width, depth)
            forced = with_place(forced, station, place_of(rect.corners))

        def has_arrived(station: int) -> bool:
            if not fitted[station]:
                return False
            new, target = Rect(*fitted[station]), targets[station]
            return target.contains(new.centre) or new.contains(target.centre)

        return fitted if has_arrived(first) and has_arrived(second) else forced

    def moved_to(self, layout: Layout, station: int, place: Place) -> Layout:
        """Put a block at a place's corner inside the hall, as near to that width as it may be.

        The block keeps its area, so the place's depth does not count. A rigid one can only turn.
        """
        geometry, home = self.space.geometry, self.space.home[station]
        if home and np.allclose(place[:3], home[:3], rtol=0, atol=geometry.slack):
            return with_place(layout, station, home)
        x, y, width, _ = place
        _, _, old_width, depth = layout[station]
        needs_shape = width != old_width or geometry.shape_fault(station, layout[station])
        if geometry.area[station] and needs_shape:
            shortest, longest = geometry.short[station], geometry.long[station]
            if geometry.rigid[station]:
                width = longest if width > old_width else shortest
            else:
                width = min(max(width, shortest), longest)
            depth = geometry.area[station] / width
        x = max(min(x, geometry.width - width), 0)
        y = max(min(y, geometry.depth - depth), 0)
        return with_place(layout, station, place_of((x, y, x + width, y + depth)))

    def dropped(self, plan: Plan, gesture: Gesture) -> Layout:
        """Return the layout in which a block has followed a drag, snapping to walls and edges."""
        geometry = self.space.geometry
        rects = [Rect(*place) for place in plan.layout]
        board = snapping_board(geometry.width, geometry.depth, geometry.unit, rects)
        old = rects[gesture.station]
        new = dragged_block(board, old, gesture.start.point, gesture.end.point, gesture.resizes)
        if gesture.resizes and abs(new.height - old.height) > abs(new.width - old.width):
            new = new._replace(width=old.area / new.height)
        return self.moved_to(plan.layout, gesture.station, new)

    def can_reshape(self, station: int) -> bool:
        """Say whether a block is free to move, and so to change its shape."""
        return station not in self.space.pinned

    def arrow_step(self, plan_width: float) -> float:
        """Return a round length that is a small part of the plan's width."""
        return units.round_below(plan_width / STEPS_ACROSS)

    def passing_faults(self, layout: Layout) -> list[str]:
        """List misfits and overlaps, since a full hall has nowhere to set a block aside."""
        return super().passing_faults(layout) + self.space.space_faults(layout)

    @property
    def swap_limits(self) -> SwapLimits:
        """Few swaps are checked, and only a clear saving counts."""
        most_checked = min(SwapLimits().most_checked, SHAPING_WORK // len(self.space.stations))
        return SwapLimits(most_checked=most_checked, least_share=WORTH_RESHAPING)
