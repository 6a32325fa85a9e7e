"""A drawing as plain lines and texts, in its own coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from qapcore.base import Array
from qapcore.geometry.traced.lines import turned

if TYPE_CHECKING:
    from PIL.Image import Image

CURVE, TEXT = 4, 2


class Items(NamedTuple):
    """Things of one kind, each with so many points. `hint` is the Role that the name of its block suggests, or -1."""

    points: Array
    layer: Array
    hint: Array
    detail: Array

    @classmethod
    def of(
        cls, points: Array, layer: Array | Sequence[int], detail: Array | Sequence[int] | int = 0
    ) -> Self:
        count = len(points)
        details = np.broadcast_to(np.asarray(detail, dtype=np.int32), count)
        return cls(
            points, np.asarray(layer, dtype=np.int32), np.full(count, -1, dtype=np.int8), details
        )

    @classmethod
    def joined(cls, several: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*several, strict=True)))


@dataclass(frozen=True, eq=False)
class Sketch:
    """A line's detail is the number of sides of the closed outline that begins with it, else 0.

    A curve is in the lines too. Here it is its start, a point after a quarter, its middle and its end. A text is a
    point on it and one a letter's height away, and its detail is its index in `words`. `unit` is the stated one.
    A `scan` is the picture that the lines were taken from, with the box that it covers.
    """

    name: str
    layers: tuple[str, ...]
    lines: Items
    curves: Items
    texts: Items
    words: tuple[str, ...] = ()
    hidden: frozenset[str] = frozenset()
    unit: str | None = None
    warnings: tuple[str, ...] = ()
    scan: "tuple[Image, Array] | None" = field(default=None, repr=False)

    def turned(self, degrees: float) -> "Sketch":
        lines, curves, texts = (
            one._replace(points=turned(one.points, degrees))
            for one in (self.lines, self.curves, self.texts)
        )
        return replace(self, lines=lines, curves=curves, texts=texts)
