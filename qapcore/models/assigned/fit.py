"""Which station fits which location, going by the figures alone."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.project import Settings, Size


class Fit(NamedTuple):
    """The arrays are station × location. What is unknown fits."""

    needs: Sequence[Size]
    offers: Sequence[Size]
    by_area: Array
    by_sides: Array
    settings: Settings

    @classmethod
    def of(cls, needs: Sequence[Size], offers: Sequence[Size], settings: Settings) -> Self:
        needed, offered = (np.array([size.area for size in sizes], dtype=float) for sizes in (needs, offers))
        too_large = needed[:, None] > offered * (1 + SLACK)
        return cls(needs, offers, by_area=~too_large, by_sides=_by_sides(needs, offers), settings=settings)

    def compared(self, station: int, location: int) -> tuple[str, str]:
        """What the one needs and the other has, in the terms in which they do not fit."""
        wording = Size.sides_wording if self.by_area[station, location] else Size.area_wording
        return wording(self.needs[station], self.settings), wording(self.offers[location], self.settings)


def _by_sides(needs: Sequence[Size], offers: Sequence[Size]) -> Array:
    """Either way round. A turn helps only if it brings two known sides together."""
    outlines = [size.sides or ((None, None),) for size in offers]
    room = np.array([sides for own in outlines for sides in own], dtype=float) * (1 + SLACK)
    needed = np.array([size.sides[0] if size.sides else (None, None) for size in needs], dtype=float)[:, None]
    if np.isnan(room).all() or np.isnan(needed).all():
        return np.ones((len(needs), len(offers)), dtype=bool)
    turned = ~(needed > room[:, ::-1]).any(axis=2) & (needed <= room[:, ::-1]).any(axis=2)
    fitting = ~(needed > room).any(axis=2) | turned
    return np.asarray(np.logical_or.reduceat(fitting, np.cumsum([0, *map(len, outlines[:-1])]), axis=1))
