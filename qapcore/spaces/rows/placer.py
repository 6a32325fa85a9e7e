"""Placing one station in the rows while the others keep their order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import TYPE_CHECKING, NamedTuple

from qapcore.problem.layouts import placed_stations, with_place
from qapcore.problem.placer import Opening, Placer, SwapLimits
from qapcore.search import Layout, Place
from qapcore.spaces.rows.geometry import place_at
from qapcore.spaces.rows.order import by_row

if TYPE_CHECKING:
    from qapcore.spaces.rows.model import RowsModel  # noqa: F401

# A swap slides other stations along, so swaps are costed in full: this many at most, and fewer
# where the stations × the swaps would exceed SLIDING_WORK.
MOST_SWAPS_COSTED = 2500
SLIDING_WORK = 15_000


class Arrival(NamedTuple):
    """An item (a bank of copies, or one station) and the point of a row that its middle goes to."""

    item: list[int]
    row: int
    middle: float


class RowsPlacer(Placer["RowsModel"]):
    """Puts stations into gaps, or between others that then slide to make room."""

    def with_new_stations(self) -> Layout:
        """Add each new copy to the end of its bank, if the neighbours can slide to make room."""
        space = self.space
        layout = space.home
        for bank in space.banks:
            standing = sorted((i for i in bank if layout[i]), key=layout.__getitem__)
            new = [i for i in bank if not layout[i]]
            if not (standing and new and space.is_together(layout, bank)):
                continue
            row, start = layout[standing[0]]
            middle = start + space.geometry.length_of(bank) / 2
            joined = self._with_arrivals(layout, [Arrival(standing + new, row, middle)])
            if set(space.space_faults(joined)) <= set(space.space_faults(layout)):
                layout = joined
        return layout

    def openings(self, layout: Layout, station: int, keep_rules: bool) -> list[Opening]:
        """List the places at either end of each gap that is wide enough, each with its cost."""
        problem, geometry = self.problem, self.space.geometry
        places = sorted(self._gap_ends(layout, station))
        if keep_rules:
            places = self._keeping_rules(layout, station, places)
        others = placed_stations(layout)
        fronts = geometry.fronts([station] * len(places), places)
        other_fronts = geometry.fronts(others, [layout[other] for other in others])
        trips = (problem.even_flow[station] + problem.even_flow[:, station])[others]
        walking = geometry.aisles.between(fronts, other_fronts) @ trips
        placement = problem.placement[station, [row for row, _ in places]]
        prices = problem.cost_per_distance * walking + placement
        return list(map(Opening, prices.tolist(), places))

    def _gap_ends(self, layout: Layout, station: int) -> Iterator[Place]:
        """Yield the places at both ends of each free stretch that a station fits."""
        geometry = self.space.geometry
        width = geometry.width[station]
        for stretch in geometry.stretches(layout):
            low, high = geometry.room_for(stretch, station)
            if self.space.suits[station, stretch.row] and high - low >= width - geometry.slack:
                yield from {place_at(stretch.row, low), place_at(stretch.row, high - width)}

    def _keeping_rules(self, layout: Layout, station: int, places: list[Place]) -> list[Place]:
        """Keep the places at which a station breaks no further rule, and joins its bank."""
        space = self.space
        trials = {place: with_place(layout, station, place) for place in places}
        if any(space.originals[station] in rule.stations for rule in space.rules):
            broken = set(space.broken_rules(layout))
            places = [p for p in places if broken.issuperset(space.broken_rules(trials[p]))]
        for bank in space.banks:
            if station in bank:
                places = [place for place in places if space.is_together(trials[place], bank)]
        return places

    def parking_advice(self, station: int) -> str:
        """Send the station to the aisle."""
        return "in the aisle"

    def swapped(self, layout: Layout, first: int, second: int) -> Layout:
        """Let the items of two stations trade their middles, while the others slide aside."""
        first_item, second_item = self._item_of(layout, first), self._item_of(layout, second)
        in_row = self.space.geometry.in_row
        if first_item == second_item or not (in_row(layout[first]) and in_row(layout[second])):
            return super().swapped(layout, first, second)
        arrivals = [
            Arrival(first_item, *self._middle_of(layout, second_item)),
            Arrival(second_item, *self._middle_of(layout, first_item)),
        ]
        return self._with_arrivals(layout, arrivals)

    def moved_to(self, layout: Layout, station: int, place: Place) -> Layout:
        """Put the middle of a station's item at a place, while the others slide aside."""
        return self._with_arrivals(layout, [Arrival(self._item_of(layout, station), *place)])

    @property
    def swap_limits(self) -> SwapLimits:
        """Swaps are costed in full, since the estimate leaves the slides out."""
        most_costed = min(MOST_SWAPS_COSTED, SLIDING_WORK // len(self.space.stations))
        return SwapLimits(most_costed=most_costed)

    def _item_of(self, layout: Layout, station: int) -> list[int]:
        """Return the bank that a station stands in, from the row's start, or else the station."""
        item = [station]
        for bank in self.space.banks:
            if station in bank and self.space.is_together(layout, bank):
                item = bank
        return sorted((member for member in item if layout[member]), key=layout.__getitem__)

    def _middle_of(self, layout: Layout, item: list[int]) -> tuple[int, float]:
        """Return the row of an item, and the position of its middle."""
        row, start = layout[item[0]]
        return row, start + self.space.geometry.length_of(item) / 2

    def _middles(self, layout: Layout) -> dict[int, float]:
        """Return the middle of each placed station. The copies in a bank share the bank's."""
        width = self.space.geometry.width
        middles = {i: layout[i][1] + width[i] / 2 for i in placed_stations(layout)}
        for bank in self.space.banks:
            standing = [station for station in bank if layout[station]]
            if standing and self.space.is_together(layout, bank):
                middles |= dict.fromkeys(standing, fmean(middles[i] for i in standing))
        return middles

    def _with_arrivals(self, layout: Layout, arrivals: Sequence[Arrival]) -> Layout:
        """Put each item as near to its place as it can come, and slide the others to make room."""
        space, geometry = self.space, self.space.geometry
        places = list(layout)
        middles = self._middles(layout)
        for item, row, middle in arrivals:
            pitch = geometry.width[item[0]] + geometry.clearance[item[0]]
            start = middle - geometry.length_of(item) / 2
            for index, station in enumerate(item):
                places[station] = place_at(row, start + index * pitch)
                middles[station] = middle
        in_rows = by_row(tuple(places))
        arriving = {station for arrival in arrivals for station in arrival.item}
        for stretch in space.stretches:
            members = [
                station
                for station in in_rows.get(stretch.row, ())
                if (station in arriving or station not in space.pinned)
                and stretch.low <= middles[station] <= stretch.high
            ]
            if arriving.isdisjoint(members):
                continue
            members.sort(key=lambda station: (middles[station], space.originals[station]))
            packed = geometry.packed(stretch, members, [places[i][1] for i in members])
            for station, place in zip(members, packed, strict=True):
                places[station] = place
        return tuple(places)
