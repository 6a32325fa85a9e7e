"""Walls that are proposed from the dark lines of a picture. Each way of finding them is a layer to tick."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image

from qapcore.base import Array
from qapcore.errors import InputError
from qapcore.tracing.sketch import CURVE, TEXT, Items, Sketch

THICK, BETWEEN, DOUBLE, STRAIGHT = (
    "Thick lines",
    "Windows between them",
    "Double lines",
    "All straight lines",
)
# Of the paper's brightness.
DARK = 0.72
# In metres: the thinnest and thickest wall, the largest letter, the shortest wall, and a column.
THINNEST, THICKEST, LETTER, SHORTEST, COLUMN = 0.07, 0.36, 0.7, 1.0, 0.2
# In metres: the sides of a picture of a floor.
SMALLEST, LARGEST = 1.0, 5000.0
FEWEST_PIXELS = 3
# The strictest way of finding walls is proposed that gives so many metres of edges, and this share of all lines'.
A_ROOM, ENOUGH = 30.0, 0.05


class Word(NamedTuple):
    """A text of a PDF, by its middle and its height in pixels."""

    text: str
    x: float
    y: float
    height: float


class Page(NamedTuple):
    name: str
    image: Image.Image
    words: Sequence[Word] = ()


def _opened(marked: Array, size: int | tuple[int, int]) -> Array:
    """What a rectangle of that size can cover from within."""
    from scipy import ndimage

    return np.asarray(ndimage.grey_opening(marked, size, mode="constant"))


def _longer(marked: Array, length: float) -> Array:
    """The pieces that reach so far."""
    from scipy import ndimage

    pieces, _ = ndimage.label(marked, np.ones((3, 3)))
    sides = (
        max(part.stop - part.start for part in around) for around in ndimage.find_objects(pieces)
    )
    return np.asarray(np.array([False, *(side >= length for side in sides)])[pieces])


def _between(pieces: Array, walls: Array) -> Array:
    """The pieces that meet the walls in two places or more."""
    from scipy import ndimage

    numbers, count = ndimage.label(pieces)
    meetings, _ = ndimage.label(pieces & ndimage.maximum_filter(walls, 5))
    met = numbers.ravel()[np.unique(meetings.ravel(), return_index=True)[1][1:]]
    return np.asarray((np.bincount(met, minlength=count + 1) > 1)[numbers])


def _found(image: Image.Image, per_metre: float) -> dict[str, Array]:
    from scipy import ndimage

    def pixels(metres: float) -> int:
        return min(
            max(round(metres * per_metre), FEWEST_PIXELS), max(image.size) // 4 + FEWEST_PIXELS
        )

    grey = np.asarray(image.convert("L"))
    paper = np.median(grey[::8, ::8])
    # A screenshot of CAD has light lines on black.
    dark = grey < DARK * paper if paper > np.iinfo(np.uint8).max / 3 else grey > 2 * paper + 40
    lines, solid = _longer(dark, pixels(LETTER)), _opened(dark, pixels(COLUMN))
    thick = _longer(_opened(lines, pixels(THINNEST)), pixels(LETTER / 2)) | solid
    straight = _opened(lines, (1, pixels(SHORTEST))) | _opened(lines, (pixels(SHORTEST), 1))
    short = (
        _opened(lines, (1, pixels(SHORTEST / 2)))
        | _opened(lines, (pixels(SHORTEST / 2), 1))
        | thick
    )
    filled = _opened(ndimage.grey_closing(short, pixels(THICKEST)), pixels(THINNEST) + 1)
    windows = _between(
        _longer(_opened(filled & ~thick, FEWEST_PIXELS), pixels(SHORTEST / 2)), thick
    )
    return {
        THICK: thick,
        BETWEEN: windows,
        DOUBLE: _longer(filled, pixels(SHORTEST)),
        STRAIGHT: straight,
    }


def _edges_of(inside: Array) -> Array:
    """The lines around the marked cells, as columns and rows. Each is as long as can be, and has them on its left."""
    found, padded = [], np.pad(inside, 1).astype(np.int8)
    for axis, cells in enumerate((padded, padded.T)):
        for side in (1, -1):
            row, column = np.nonzero(np.diff(np.diff(cells, axis=0) == side, axis=1))
            lines = np.column_stack([column, row]).reshape(-1, 2, 2)[:, ::side]
            found.append(lines[:, ::-1, ::-1] if axis else lines)
    return np.concatenate(found)


def scanned(page: Page, per_metre: float) -> tuple[Sketch, tuple[str, ...]]:
    """In metres from the lower left corner, with the layers that are proposed as walls."""
    name, image, words = page
    if not SMALLEST <= max(image.size) / per_metre <= LARGEST:
        across = f"{max(image.size) / per_metre:,.2g} m"
        raise InputError(
            f"{name}: at this scale the page is {across} across. Check the length and its unit."
        )
    edges = {
        layer: _edges_of(marked[::-1]) / per_metre
        for layer, marked in _found(image, per_metre).items()
    }
    long = {layer: np.abs(own[:, 1] - own[:, 0]).sum() for layer, own in edges.items()}
    enough = min(A_ROOM + ENOUGH * long[STRAIGHT], long[STRAIGHT] / 2)
    walls = next(
        (own for own in ((THICK, BETWEEN), (DOUBLE,)) if long[own[0]] >= enough), (STRAIGHT,)
    )
    layers = np.repeat(range(len(edges)), [len(own) for own in edges.values()])
    points = [[(x, image.height - y), (x, image.height - y + height)] for _, x, y, height in words]
    texts = Items.of(
        np.reshape(points, (-1, TEXT, 2)) / per_metre, [0] * len(words), range(len(words))
    )
    lines, curves = (
        Items.of(np.concatenate([*edges.values()]), layers),
        Items.of(np.zeros((0, CURVE, 2)), []),
    )
    scan = (image, np.array([0, 0, *image.size]) / per_metre)
    return Sketch(
        name, tuple(edges), lines, curves, texts, tuple(word.text for word in words), scan=scan
    ), walls
