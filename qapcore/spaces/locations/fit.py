"""Which station fits which location, going by the figures alone, and what those leave open."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np

from qapcore.base import SLACK, Array, listed
from qapcore.errors import InputError
from qapcore.project import Project, Settings, Size, station_size

MAY_STAY = "It may stay there, since that is where it is now."
# A square inch is 1/144 of a square foot, and other units are further apart.
SUSPICIOUSLY_SMALL = 0.01


class Fit(NamedTuple):
    """The arrays are station × location. What is unknown fits."""

    needs: Sequence[Size]
    offers: Sequence[Size]
    by_area: Array
    by_sides: Array
    settings: Settings

    @classmethod
    def of(cls, needs: Sequence[Size], offers: Sequence[Size], settings: Settings) -> Self:
        needed, offered = (
            np.array([size.area for size in sizes], dtype=float) for sizes in (needs, offers)
        )
        too_large = needed[:, None] > offered * (1 + SLACK)
        return cls(
            needs, offers, by_area=~too_large, by_sides=_by_sides(needs, offers), settings=settings
        )

    def compared(self, station: int, location: int) -> tuple[str, str]:
        """What the one needs and the other has, in the terms in which they do not fit."""
        wording = Size.sides_wording if self.by_area[station, location] else Size.area_wording
        return wording(self.needs[station], self.settings), wording(
            self.offers[location], self.settings
        )

    def unknown(self, stations: Sequence[str], locations: Sequence[str], shares: bool) -> list[str]:
        """Clauses on what is taken to fit, for lack of a size."""
        if not _any_known(self.needs) or not _any_known(self.offers):
            return ["sizes are unknown, so anything fits anywhere"]
        needs, offers = (
            list(zip(*own, strict=True))
            for own in ((stations, self.needs), (locations, self.offers))
        )
        has_shapes = any(size.sides for size in self.needs)
        lacking = (
            (needs, _is_unknown, "stations without a size ({}) fit anywhere"),
            (
                needs,
                _has_one_side,
                "stations with only a width or a depth ({}) fit wherever that does",
            ),
            (offers, _is_unknown, "locations without a size ({}) hold anything"),
            (offers, _has_one_side, "locations with only a width or a depth ({}) hold any area"),
            (
                offers if has_shapes else [],
                _has_no_side,
                "locations with only an area ({}) hold any shape",
            ),
        )
        clauses = [
            clause.format(names)
            for sizes, lacks, clause in lacking
            if (names := _named(sizes, lacks))
        ]
        if shares and has_shapes:
            clauses.append("stations fit together if their areas do, whatever their shapes")
        return clauses

    def unused(self, is_drawn: bool) -> list[str]:
        """Sentences on sizes that have nothing to be compared with. Nobody gave a drawing for its sizes."""
        needed, offered = _any_known(self.needs), _any_known(self.offers)
        if needed == offered or (offered and is_drawn):
            return []
        whose, lacking = ("stations'", "location") if needed else ("locations'", "station")
        return [
            f"The {whose} sizes are not used, since no {lacking} has an Area, or a Width and Depth."
        ]

    def out_of_scale(self, shares: bool) -> list[str]:
        """Square metres that are taken for square centimetres would fit anywhere, and nothing else would show it."""
        needed, offered = (
            [size.area or 0.0 for size in sizes] for sizes in (self.needs, self.offers)
        )
        most, room = sum(needed) if shares else max(needed), max(offered)
        if not 0 < most < room * SUSPICIOUSLY_SMALL or not any(
            size.sides for size in (*self.needs, *self.offers)
        ):
            return []
        needs, has = (Size(area).area_wording(self.settings) for area in (most, room))
        who = "All stations together need" if shares else "The largest station needs"
        return [
            f"{who} only {needs}, and the largest location has {has}. Check the units of their sizes."
        ]


def require_areas(project: Project, offers: Sequence[Size], model: str) -> None:
    needs = (
        (station.name, station_size(station, project.settings)) for station in project.stations
    )
    rooms = zip(project.location_names, offers, strict=True)
    faults = [
        f'{project.name}: the {gap} for {names}. The model "{model}" needs it.'
        for gap, sizes in (
            ("Stations sheet gives no Area", needs),
            ("Locations sheet gives no Capacity", rooms),
        )
        if (names := listed(name for name, size in sizes if size.area is None))
    ]
    if faults:
        raise InputError(faults)


def _any_known(sizes: Sequence[Size]) -> bool:
    return any(size.is_known for size in sizes)


def _is_unknown(size: Size) -> bool:
    return not size.is_known


def _has_one_side(size: Size) -> bool:
    return size.area is None and bool(size.sides)


def _has_no_side(size: Size) -> bool:
    return size.is_known and not size.sides


def _named(sizes: Sequence[tuple[str, Size]], lacks: Callable[[Size], bool]) -> str:
    return listed(dict.fromkeys(name for name, size in sizes if lacks(size)), 3)


def _by_sides(needs: Sequence[Size], offers: Sequence[Size]) -> Array:
    """Either way round. A turn helps only if it brings two known sides together."""
    outlines = [size.sides or ((None, None),) for size in offers]
    room = np.array([sides for own in outlines for sides in own], dtype=float) * (1 + SLACK)
    needed = np.array(
        [size.sides[0] if size.sides else (None, None) for size in needs], dtype=float
    )[:, None]
    if np.isnan(room).all() or np.isnan(needed).all():
        return np.ones((len(needs), len(offers)), dtype=bool)
    turned = ~(needed > room[:, ::-1]).any(axis=2) & (needed <= room[:, ::-1]).any(axis=2)
    fitting = ~(needed > room).any(axis=2) | turned
    return np.asarray(
        np.logical_or.reduceat(fitting, np.cumsum([0, *map(len, outlines[:-1])]), axis=1)
    )
