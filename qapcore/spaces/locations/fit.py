"""Which station fits which location by their sizes alone, and what the user is told about that."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np

from qapcore.base import SLACK, Array, listed
from qapcore.errors import InputError
from qapcore.project import Project, Settings, Size, station_size

MAY_STAY = "It may stay there, since that is where it is now."
# A need below this share of the largest location suggests a mix-up of units. A square inch is
# 1/144 of a square foot, and other units are further apart.
SUSPICIOUS_AREA_RATIO = 0.01
# The most names in one clause on a missing size, and in one list of names with their sizes.
MAX_NAMES_IN_ASSUMPTION = 3
MAX_NAMES_WITH_SIZES = 12

# A width and a depth that are both unknown. As floats they are NaN, which fails any comparison.
_UNKNOWN_SIDES = (None, None)


class Fit(NamedTuple):
    """The sizes of the stations and locations, and which fits which. An unknown size fits."""

    # The size of each station.
    needs: Sequence[Size]
    # The size of each location.
    offers: Sequence[Size]
    # Station × location: whether the station's area fits.
    by_area: Array
    # Station × location: whether the station's width and depth fit, either way round.
    by_sides: Array
    # The project's settings, which give the units.
    settings: Settings

    @classmethod
    def of(cls, needs: Sequence[Size], offers: Sequence[Size], settings: Settings) -> Self:
        """Compare each station's size (`needs`) with each location's (`offers`)."""
        # An unknown area becomes NaN, and so is never too large or too small.
        needed_area = np.array([size.area for size in needs], dtype=float)
        offered_area = np.array([size.area for size in offers], dtype=float)
        is_too_large = needed_area[:, None] > offered_area * (1 + SLACK)
        by_sides = _sides_fit(needs, offers)
        return cls(needs, offers, by_area=~is_too_large, by_sides=by_sides, settings=settings)

    @property
    def needed_areas(self) -> list[float]:
        """Each station's area, with 0 where it is unknown."""
        return [_area_or_zero(size) for size in self.needs]

    @property
    def offered_areas(self) -> list[float]:
        """Each location's area, with 0 where it is unknown."""
        return [_area_or_zero(size) for size in self.offers]

    @property
    def stations_have_sides(self) -> bool:
        """Whether any station has a width or a depth."""
        return any(size.sides for size in self.needs)

    # What does not fit

    def misfit_wordings(self, station: int, location: int) -> tuple[str, str]:
        """Word the sizes of a station and of a location that it does not fit, in that order.

        They are worded as areas if the area is too large, and otherwise as sides.
        """
        need, offer = self.needs[station], self.offers[location]
        if self.by_area[station, location]:
            return need.sides_wording(self.settings), offer.sides_wording(self.settings)
        return need.area_wording(self.settings), offer.area_wording(self.settings)

    def sides_fit_nowhere(self, station: int, name: str) -> str:
        """Tell the user that a station's width and depth fit no location."""
        size = self.needs[station].wording(self.settings)
        return f'"{name}", which needs {size}, fits nowhere, either way round.'

    def area_fits_nowhere(self, station: int, name: str, location_names: Sequence[str]) -> str:
        """Tell the user that a station's area fits no location, and name the largest location."""
        area = self.needs[station].area_wording(self.settings)
        largest = self.list_locations([int(np.argmax(self.offered_areas))], location_names)
        return f'"{name}", whose area is {area}, fits nowhere; the largest location is {largest}.'

    def list_stations(self, stations: Iterable[int], all_names: Sequence[str]) -> str:
        """Name some stations with their sizes, largest first, for use in a sentence."""
        return self._list_with_sizes(stations, all_names, self.needs)

    def list_locations(self, locations: Iterable[int], all_names: Sequence[str]) -> str:
        """Name some locations with their sizes, largest first, for use in a sentence."""
        return self._list_with_sizes(locations, all_names, self.offers)

    def _list_with_sizes(
        self, numbers: Iterable[int], names: Sequence[str], sizes: Sequence[Size]
    ) -> str:
        """Join the names that have these numbers, largest first, each with any known size."""
        items = []
        for number in sorted(numbers, key=lambda number: -_area_or_zero(sizes[number])):
            item = f'"{names[number]}"'
            if sizes[number].is_known:
                item += f" ({sizes[number].wording(self.settings)})"
            items.append(item)
        return listed(items, MAX_NAMES_WITH_SIZES, quote="")

    # Sizes that are missing or doubtful

    def assumptions(self, station_names: Sequence[str], location_names: Sequence[str]) -> list[str]:
        """List, as clauses, what is taken to fit for lack of a size."""
        if not _any_known(self.needs) or not _any_known(self.offers):
            return ["sizes are unknown, so anything fits anywhere"]
        stations = list(zip(station_names, self.needs, strict=True))
        locations = list(zip(location_names, self.offers, strict=True))
        clauses = []

        def add(sizes: list[tuple[str, Size]], lacks: Callable[[Size], bool], clause: str) -> None:
            names = dict.fromkeys(name for name, size in sizes if lacks(size))
            if names:
                clauses.append(clause.format(listed(names, MAX_NAMES_IN_ASSUMPTION)))

        add(stations, _is_unknown, "stations without a size ({}) fit anywhere")
        add(
            stations,
            _has_only_one_side,
            "stations with only a width or a depth ({}) fit wherever that does",
        )
        add(locations, _is_unknown, "locations without a size ({}) hold anything")
        add(
            locations,
            _has_only_one_side,
            "locations with only a width or a depth ({}) hold any area",
        )
        if self.stations_have_sides:
            add(locations, _has_only_an_area, "locations with only an area ({}) hold any shape")
        return clauses

    def unused_size_warnings(self, is_drawn: bool) -> list[str]:
        """Warn if only the stations or only the locations have sizes, which then decide nothing.

        If the floor `is_drawn`, the locations' sizes get no warning: they came with the drawing,
        and the user did not give them on purpose.
        """
        stations_have_sizes = _any_known(self.needs)
        locations_have_sizes = _any_known(self.offers)
        if stations_have_sizes and not locations_have_sizes:
            whose, lacking = "stations'", "location"
        elif locations_have_sizes and not stations_have_sizes and not is_drawn:
            whose, lacking = "locations'", "station"
        else:
            return []
        return [
            f"The {whose} sizes are not used, since no {lacking} has an Area, or a Width and Depth."
        ]

    def unit_warnings(self, needed_area: float, who_needs: str) -> list[str]:
        """Warn if `needed_area` is so far below the largest location's that a unit may be wrong.

        Square metres that are taken for square centimetres would fit anywhere, and nothing else
        would show it. There is no warning unless some size is given by its sides. `who_needs`
        begins the sentence, as in "The largest station needs".
        """
        largest_offer = max(self.offered_areas)
        is_suspicious = 0 < needed_area < largest_offer * SUSPICIOUS_AREA_RATIO
        has_sides = self.stations_have_sides or any(size.sides for size in self.offers)
        if not (is_suspicious and has_sides):
            return []
        need = Size(needed_area).area_wording(self.settings)
        offer = Size(largest_offer).area_wording(self.settings)
        return [
            f"{who_needs} only {need}, and the largest location has {offer}. "
            "Check the units of their sizes."
        ]


def require_areas(project: Project, offers: Sequence[Size], model: str) -> None:
    """Raise InputError unless every station and every location has an area.

    `offers` are the locations' sizes, and `model` is the name of the model that needs the areas.
    """
    stations = [
        station.name
        for station in project.stations
        if station_size(station, project.settings).area is None
    ]
    locations = [
        name for name, size in zip(project.location_names, offers, strict=True) if size.area is None
    ]
    gaps = []
    if stations:
        gaps.append(f"the Stations sheet gives no Area for {listed(stations)}")
    if locations:
        gaps.append(f"the Locations sheet gives no Capacity for {listed(locations)}")
    if gaps:
        raise InputError([f'{project.name}: {gap}. The model "{model}" needs it.' for gap in gaps])


def _area_or_zero(size: Size) -> float:
    """Return a size's area, or 0 if that is unknown."""
    return 0.0 if size.area is None else size.area


def _any_known(sizes: Sequence[Size]) -> bool:
    """Say whether any of the sizes has an area or a side."""
    return any(size.is_known for size in sizes)


def _is_unknown(size: Size) -> bool:
    """Say whether a size has neither an area nor a side."""
    return not size.is_known


def _has_only_one_side(size: Size) -> bool:
    """Say whether a size has a width or a depth, but not enough to give an area."""
    return size.area is None and bool(size.sides)


def _has_only_an_area(size: Size) -> bool:
    """Say whether a size has an area, but neither a width nor a depth."""
    return size.is_known and not size.sides


def _sides_fit(needs: Sequence[Size], offers: Sequence[Size]) -> Array:
    """Say, station × location, whether the width and depth fit, either way round.

    A turn helps only if it brings two known sides together. A drawn room may offer several
    rectangles, and a station fits the room if it fits any of them.
    """
    rectangles_by_location = [size.sides or (_UNKNOWN_SIDES,) for size in offers]
    rectangles = [sides for group in rectangles_by_location for sides in group]
    offered = np.array(rectangles, dtype=float) * (1 + SLACK)
    station_sides = [size.sides[0] if size.sides else _UNKNOWN_SIDES for size in needs]
    needed = np.array(station_sides, dtype=float)[:, None]
    if np.isnan(offered).all() or np.isnan(needed).all():
        return np.ones((len(needs), len(offers)), dtype=bool)

    # These are station × rectangle.
    turned = offered[:, ::-1]
    fits_as_given = ~(needed > offered).any(axis=2)
    fits_turned = ~(needed > turned).any(axis=2) & (needed <= turned).any(axis=2)
    counts = [len(group) for group in rectangles_by_location]
    first_rectangles = np.cumsum([0, *counts[:-1]])
    return np.asarray(np.logical_or.reduceat(fits_as_given | fits_turned, first_rectangles, axis=1))
