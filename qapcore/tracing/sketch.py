"""A drawing as plain lines and texts, in the drawing's coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from qapcore.base import Array
from qapcore.geometry.traced.lines import turned

if TYPE_CHECKING:
    from PIL.Image import Image

POINTS_PER_CURVE = 4
POINTS_PER_TEXT = 2
NO_HINT = -1


class Items(NamedTuple):
    """The lines, the curves or the texts of a drawing. Each array has an entry for each item."""

    points: Array  # item × point × axis
    layer: Array  # an index into `Sketch.layers`
    hint: Array  # the Role that the name of the item's block suggests, or NO_HINT
    detail: Array  # a number whose meaning depends on the kind of item; see `Sketch`

    @classmethod
    def of(
        cls, points: Array, layer: Array | Sequence[int], detail: Array | Sequence[int] | int = 0
    ) -> Self:
        """Return items without hints. A single `detail` serves for all of them."""
        count = len(points)
        return cls(
            points,
            layer=np.asarray(layer, dtype=np.int32),
            hint=np.full(count, NO_HINT, dtype=np.int8),
            detail=np.broadcast_to(np.asarray(detail, dtype=np.int32), count),
        )

    @classmethod
    def joined(cls, several: Sequence[Self]) -> Self:
        """Concatenate several sets of items of one kind."""
        return cls(*(np.concatenate(arrays) for arrays in zip(*several, strict=True)))


class ScannedImage(NamedTuple):
    """The picture that a sketch's lines were taken from, and the box in metres that it covers."""

    image: "Image"
    box: Array


@dataclass(frozen=True, eq=False)
class Sketch:
    """What a drawing holds, whatever its file format.

    `name` is that of the file, and `layers` are the names of the layers.
    `lines` each have a start and an end. A line's detail is the number of sides of the closed
    outline that begins with it, or else 0.
    `curves` each have a start, a point after a quarter, a middle and an end. Their straight pieces
    are among the lines too.
    `texts` each have a point on the text, and one a letter's height above it. A text's detail is
    its index in `words`.
    `hidden` are the layers that are switched off or frozen.
    `unit` is the one that the file states, which may be wrong.
    `scan` is there only if the lines were taken from a picture.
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
    scan: ScannedImage | None = field(default=None, repr=False)

    @property
    def is_hidden(self) -> Array:
        """For each layer, whether it is switched off or frozen."""
        return np.array([name in self.hidden for name in self.layers], dtype=bool)

    def turned(self, degrees: float) -> "Sketch":
        """Return the sketch with its items rotated counter-clockwise about the origin."""
        lines, curves, texts = (
            items._replace(points=turned(items.points, degrees))
            for items in (self.lines, self.curves, self.texts)
        )
        return replace(self, lines=lines, curves=curves, texts=texts)
