"""A plan as plain shapes, which Plotly and PowerPoint both draw. Later lists lie on top of earlier ones."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from qapcore.base import Array
from qapcore.floor import Rect

Point = tuple[float, float]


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
    """Centred on the point, unless `left`. Without a colour it has the page's own."""

    at: Point
    lines: tuple[str, ...]
    size: int
    colour: str | None = None
    left: bool = False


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
    """What can be pointed at and clicked: a station, or an empty location."""

    rect: Rect
    lines: tuple[str, ...]
    kind: SpotKind
    number: int


@dataclass
class Drawing:
    """`key` explains the numbers that stand in for names too long for their boxes.

    With `loose_names`, a token's label may reach beyond its box. `lines_in_front` lie over the tokens' boxes.
    """

    width: float
    height: float
    scale: float  # pixels for one unit of the ground
    pictures: list[tuple[Rect, bytes]] = field(default_factory=list)
    heat: list[tuple[Rect, Array]] = field(default_factory=list)
    floor: list[Box] = field(default_factory=list)
    strokes: list[Stroke] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)
    tokens: list[Token] = field(default_factory=list)
    lines_in_front: list[Stroke] = field(default_factory=list)
    marks: list[Box] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    spots: list[Spot] = field(default_factory=list)
    hottest: float = 0.0
    heat_unit: str = ""
    key: dict[int, str] = field(default_factory=dict)
    note: str = ""
    loose_names: bool = False
