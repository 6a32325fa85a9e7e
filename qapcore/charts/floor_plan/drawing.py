"""A plan as plain shapes, which Plotly, SVG and PowerPoint all draw. Units are pixels, and y runs down."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from qapcore.charts.floor_plan.canvas import Canvas
from qapcore.charts.lettering import LINE_HEIGHT, width_of
from qapcore.geometry import Rect
from qapcore.problem import Problem
from qapcore.project import Project
from qapcore.search import Layout

Point = tuple[float, float]
Size = tuple[float, float]


class Pane(NamedTuple):
    """`project` has any scenario applied."""

    title: str
    project: Project
    problem: Problem
    layout: Layout


class Box(NamedTuple):
    rect: Rect
    fill: str | None = None
    opacity: float = 1.0
    outline: str | None = None
    weight: float = 1.0


class Stroke(NamedTuple):
    points: tuple[Point, ...]
    weight: float
    colour: str
    opacity: float = 1.0


class Label(NamedTuple):
    """Centred on the point, unless `left`. Without a colour it has the page's own. A `turned` one reads upwards."""

    at: Point
    lines: tuple[str, ...]
    size: int
    colour: str | None = None
    left: bool = False
    turned: bool = False
    bold: bool = False

    @property
    def rect(self) -> Rect:
        wide = self.size * max(map(width_of, self.lines), default=0.0) * (1.1 if self.bold else 1)
        tall = self.size * LINE_HEIGHT * len(self.lines)
        rect = Rect(*self.at, 0, 0).resized(*((tall, wide) if self.turned else (wide, tall)))
        return rect._replace(x=self.at[0]) if self.left else rect


class Photo(NamedTuple):
    """A PNG or a JPEG."""

    rect: Rect
    data: bytes

    @property
    def data_url(self) -> str:
        """The picture as an address that holds it."""
        kind = "png" if self.data.startswith(b"\x89PNG") else "jpeg"
        return f"data:image/{kind};base64,{base64.b64encode(self.data).decode()}"


Part = Photo | Box | Stroke | Label


class Token(NamedTuple):
    """One station at one location. One that `is_covered` shares the label of the copy beside it."""

    station: int
    box: Box
    label: Label
    is_covered: bool = False


class SpotKind(StrEnum):
    STATION = "station"
    ROOM = "location"


class Spot(NamedTuple):
    """What can be pointed at: a station, or a location."""

    rect: Rect
    lines: tuple[str, ...]
    kind: SpotKind
    number: int
    # It also covers the other copies that stand beside the station.
    is_whole_bank: bool = False


@dataclass
class Drawing:
    """Later lists lie on top of earlier ones. `key` explains the numbers that stand in for names that did not fit."""

    width: float = 0.0
    height: float = 0.0
    canvases: list[Canvas] = field(default_factory=list)
    floor: list[Part] = field(default_factory=list)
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
        """The pixels for one unit of the ground."""
        return self.canvases[0].scale

    def parts(self) -> Iterator[Part]:
        yield from (
            *self.floor,
            *(token.box for token in self.tokens),
            *self.lines,
            *self.marks,
            *self.labels,
        )
        yield from (token.label for token in self.tokens if token.label.lines)
