"""A plan as plain shapes, which Plotly, SVG and PowerPoint all draw.

Units are pixels, and y runs down. Colours are "#RRGGBB".
"""

import base64
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from qapcore.charts.floor_plan.canvas import Canvas
from qapcore.charts.text_fitting import text_extent
from qapcore.geometry import Rect
from qapcore.problem import Problem
from qapcore.project import Project
from qapcore.search import Layout

Point = tuple[float, float]  # x and y
Size = tuple[float, float]  # width and height


def centred_rect(centre: Point, width: float, height: float) -> Rect:
    """Return the rectangle of this size whose middle is at `centre`."""
    x, y = centre
    return Rect(x - width / 2, y - height / 2, width, height)


class Pane(NamedTuple):
    """One layout to draw, under a title that may be empty. `project` has any scenario applied."""

    title: str
    project: Project
    problem: Problem
    layout: Layout


class Box(NamedTuple):
    """A rectangle with any fill and any outline.

    `opacity` is that of the fill, from 0 to 1.
    `weight` is the width of the outline.
    """

    rect: Rect
    fill: str | None = None
    opacity: float = 1.0
    outline: str | None = None
    weight: float = 1.0


class Stroke(NamedTuple):
    """An open line through `points`, which is `weight` pixels wide."""

    points: tuple[Point, ...]
    weight: float
    colour: str
    opacity: float = 1.0


class Label(NamedTuple):
    """Lines of text at a font `size`.

    `at` is the middle of the text, or with `left` the middle of its left edge.
    `colour` is None for the colour of the page's text.
    A `turned` label reads upwards.
    """

    at: Point
    lines: tuple[str, ...]
    size: int
    colour: str | None = None
    left: bool = False
    turned: bool = False
    bold: bool = False

    @property
    def rect(self) -> Rect:
        """Return the rectangle that the text is estimated to cover."""
        width, height = text_extent(self.lines, self.size, self.bold)
        if self.turned:
            width, height = height, width
        rect = centred_rect(self.at, width, height)
        return rect._replace(x=self.at[0]) if self.left else rect


class Photo(NamedTuple):
    """A PNG or a JPEG that is stretched over a rectangle."""

    rect: Rect
    data: bytes

    @property
    def data_url(self) -> str:
        """Return the picture as a `data:` address that holds it."""
        kind = "png" if self.data.startswith(b"\x89PNG") else "jpeg"
        return f"data:image/{kind};base64,{base64.b64encode(self.data).decode()}"


DrawingPart = Photo | Box | Stroke | Label


class Token(NamedTuple):
    """The box and the label of one station at one location.

    A token that `is_covered` needs no text, so its label has no lines. It shares the label of the
    copy beside it, is a further piece of a footprint, or is a fixture without room for its name.
    """

    station: int
    box: Box
    label: Label
    is_covered: bool = False


class SpotKind(StrEnum):
    """What a spot stands for."""

    STATION = "station"
    ROOM = "location"


class Spot(NamedTuple):
    """An area that can be pointed at: a station, or a location.

    `lines` are its tooltip.
    `number` is the index of the station in the problem, or of the room in the plan.
    One that `is_whole_bank` also covers the other copies that stand beside the station.
    """

    rect: Rect
    lines: tuple[str, ...]
    kind: SpotKind
    number: int
    is_whole_bank: bool = False


@dataclass
class Drawing:
    """A finished picture of one or several plans, as layers of shapes.

    `canvases` has one canvas for each pane.
    `floor` is the lowest layer: the building, any heat map, and the legend.
    `tokens` are the stations.
    `lines` are the trips.
    `marks` lie over the trips: pins, badges, frames, and the backing of names.
    `labels` are titles, badges' texts, and the names of levels, locations and rows.
    `spots` are the areas that can be pointed at.
    `key` explains the numbers that stand in for names that did not fit.
    `unnamed` is the most names that did not fit in any one pane.
    `note` has the sentences that belong under the picture.
    """

    width: float = 0.0
    height: float = 0.0
    canvases: list[Canvas] = field(default_factory=list)
    floor: list[DrawingPart] = field(default_factory=list)
    tokens: list[Token] = field(default_factory=list)
    lines: list[Stroke] = field(default_factory=list)
    marks: list[Box] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    spots: list[Spot] = field(default_factory=list)
    key: dict[int, str] = field(default_factory=dict)
    unnamed: int = 0
    note: str = ""

    @property
    def scale(self) -> float:
        """Return the pixels for one unit of the ground."""
        return self.canvases[0].scale

    def parts(self) -> Iterator[DrawingPart]:
        """Yield all that is visible, from the bottom layer to the top."""
        yield from self.floor
        yield from (token.box for token in self.tokens)
        yield from self.lines
        yield from self.marks
        yield from self.labels
        yield from (token.label for token in self.tokens if token.label.lines)
