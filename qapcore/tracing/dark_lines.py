"""Proposing walls from the dark lines of a picture.

Each way of finding walls becomes a layer, which the user can tick.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image

from qapcore.base import Array
from qapcore.errors import InputError
from qapcore.tracing.sketch import POINTS_PER_CURVE, POINTS_PER_TEXT, Items, ScannedImage, Sketch

THICK_LAYER = "Thick lines"
WINDOWS_LAYER = "Windows between them"
DOUBLE_LAYER = "Double lines"
STRAIGHT_LAYER = "All straight lines"

# A pixel is ink if it has less than this share of the paper's brightness.
INK_BRIGHTNESS = 0.72
# Paper that is no brighter than this, out of 255, is the black background of a screenshot of CAD.
MAX_DARK_BACKGROUND = 85

# In metres.
MIN_WALL_THICKNESS = 0.07
MAX_WALL_THICKNESS = 0.36
MIN_WALL_LENGTH = 1.0
MAX_LETTER_SIZE = 0.7
MIN_COLUMN_SIDE = 0.2
MIN_PAGE_SIDE = 1.0
MAX_PAGE_SIDE = 5000.0
# However coarse the picture is, none of the sizes of walls and letters counts for fewer pixels.
MIN_PIXELS = 3

# A way of finding walls is proposed if its edges are as long as those of a room, in metres, plus
# a share of those of all straight lines.
EDGES_OF_A_ROOM = 30.0
MIN_SHARE_OF_EDGES = 0.05


class Word(NamedTuple):
    """A text on a PDF's page. Its middle and its height are in pixels, with y running down."""

    text: str
    x: float
    y: float
    height: float


class Page(NamedTuple):
    """A picture of a floor, with the texts on it if it is a page of a PDF."""

    name: str
    image: Image.Image
    words: Sequence[Word] = ()


def scanned(page: Page, per_metre: float) -> tuple[Sketch, tuple[str, ...]]:
    """Return a sketch of a page's dark lines, and the layers that are proposed as its walls.

    `per_metre` is the scale, in pixels. The sketch is in metres from the page's lower left corner.
    Raises InputError if the scale makes the page too small or too large for a floor.
    """
    longer_side = max(page.image.size) / per_metre
    if not MIN_PAGE_SIDE <= longer_side <= MAX_PAGE_SIDE:
        raise InputError(
            f"{page.name}: at this scale the page is {longer_side:,.2g} m across. "
            "Check the length and its unit."
        )
    edges = {
        layer: _edges_of(mask[::-1]) / per_metre
        for layer, mask in _wall_masks(page.image, per_metre).items()
    }
    layer_of_edge = np.repeat(range(len(edges)), [len(lines) for lines in edges.values()])
    sketch = Sketch(
        page.name,
        layers=tuple(edges),
        lines=Items.of(np.concatenate(list(edges.values())), layer_of_edge),
        curves=Items.of(np.zeros((0, POINTS_PER_CURVE, 2)), []),
        texts=_text_items(page, per_metre),
        words=tuple(word.text for word in page.words),
        scan=ScannedImage(page.image, np.array([0, 0, *page.image.size]) / per_metre),
    )
    return sketch, _proposed_layers(edges)


def _text_items(page: Page, per_metre: float) -> Items:
    """Return the page's words as texts on the first layer, in metres."""
    points = []
    for word in page.words:
        y = page.image.height - word.y
        points.append([(word.x, y), (word.x, y + word.height)])
    in_metres = np.reshape(points, (-1, POINTS_PER_TEXT, 2)) / per_metre
    return Items.of(in_metres, layer=[0] * len(points), detail=range(len(points)))


def _proposed_layers(edges: dict[str, Array]) -> tuple[str, ...]:
    """Return the layers of the strictest way of finding walls that finds enough of them."""
    length = {layer: np.abs(lines[:, 1] - lines[:, 0]).sum() for layer, lines in edges.items()}
    all_straight = length[STRAIGHT_LAYER]
    enough = min(EDGES_OF_A_ROOM + MIN_SHARE_OF_EDGES * all_straight, all_straight / 2)
    if length[THICK_LAYER] >= enough:
        return THICK_LAYER, WINDOWS_LAYER
    if length[DOUBLE_LAYER] >= enough:
        return (DOUBLE_LAYER,)
    return (STRAIGHT_LAYER,)


def _wall_masks(image: Image.Image, per_metre: float) -> dict[str, Array]:
    """Return, by layer, a mask of the pixels that each way of finding walls takes for walls."""
    from scipy import ndimage

    def pixels(metres: float) -> int:
        return min(max(round(metres * per_metre), MIN_PIXELS), max(image.size) // 4 + MIN_PIXELS)

    ink = _ink(image)
    lines = _large_pieces(ink, pixels(MAX_LETTER_SIZE))
    columns = _opening(ink, pixels(MIN_COLUMN_SIDE))
    thick_lines = _opening(lines, pixels(MIN_WALL_THICKNESS))
    thick = _large_pieces(thick_lines, pixels(MAX_LETTER_SIZE / 2)) | columns

    # Filling the hollow between two lines makes a double line as solid as a thick one.
    wall_faces = _straight_runs(lines, pixels(MIN_WALL_LENGTH / 2)) | thick
    closed = ndimage.grey_closing(wall_faces, pixels(MAX_WALL_THICKNESS))
    filled = _opening(closed, pixels(MIN_WALL_THICKNESS) + 1)
    hollow = _large_pieces(_opening(filled & ~thick, MIN_PIXELS), pixels(MIN_WALL_LENGTH / 2))
    return {
        THICK_LAYER: thick,
        WINDOWS_LAYER: _pieces_between(hollow, thick),
        DOUBLE_LAYER: _large_pieces(filled, pixels(MIN_WALL_LENGTH)),
        STRAIGHT_LAYER: _straight_runs(lines, pixels(MIN_WALL_LENGTH)),
    }


def _ink(image: Image.Image) -> Array:
    """Return a mask of the drawn pixels: the dark ones on paper, or the light ones on black."""
    grey = np.asarray(image.convert("L"))
    background = np.median(grey[::8, ::8])
    if background > MAX_DARK_BACKGROUND:
        return np.asarray(grey < INK_BRIGHTNESS * background)
    return np.asarray(grey > 2 * background + 40)


def _opening(mask: Array, size: int | tuple[int, int]) -> Array:
    """Return the morphological opening: the parts of a mask in which a rectangle of `size` fits."""
    from scipy import ndimage

    return np.asarray(ndimage.grey_opening(mask, size, mode="constant"))


def _straight_runs(mask: Array, length: int) -> Array:
    """Return the parts of a mask that run on for `length` pixels along a row or a column."""
    return np.asarray(_opening(mask, (1, length)) | _opening(mask, (length, 1)))


def _large_pieces(mask: Array, min_size: float) -> Array:
    """Return the connected pieces of a mask that are at least `min_size` pixels wide or high."""
    from scipy import ndimage

    pieces, _ = ndimage.label(mask, np.ones((3, 3)))
    is_large = [False]  # the background
    for rows, columns in ndimage.find_objects(pieces):
        is_large.append(max(rows.stop - rows.start, columns.stop - columns.start) >= min_size)
    return np.asarray(np.array(is_large)[pieces])


def _pieces_between(mask: Array, walls: Array) -> Array:
    """Return the connected pieces of a mask that meet the mask `walls` in two places or more."""
    from scipy import ndimage

    pieces, piece_count = ndimage.label(mask)
    contacts, _ = ndimage.label(mask & ndimage.maximum_filter(walls, 5))
    _, first_pixels = np.unique(contacts.ravel(), return_index=True)
    piece_of_contact = pieces.ravel()[first_pixels[1:]]
    contact_counts = np.bincount(piece_of_contact, minlength=piece_count + 1)
    return np.asarray((contact_counts > 1)[pieces])


def _edges_of(mask: Array) -> Array:
    """Return the lines around a mask's pixels, with columns for x and rows for y.

    Each line is as long as it can be, and has the mask on its left.
    """
    padded = np.pad(mask, 1).astype(np.int8)
    along_x = _edges_along_rows(padded)
    # Transposing mirrors the lines, so their ends are swapped as well as their axes.
    along_y = _edges_along_rows(padded.T)[:, ::-1, ::-1]
    return np.concatenate([along_x, along_y])


def _edges_along_rows(padded: Array) -> Array:
    """Return the edges that run along the rows of a mask of 0 and 1, which has a border of 0."""
    changes = np.diff(padded, axis=0)
    edges = []
    for direction in (1, -1):
        row, column = np.nonzero(np.diff(changes == direction, axis=1))
        edges.append(np.column_stack([column, row]).reshape(-1, 2, 2)[:, ::direction])
    return np.concatenate(edges)
