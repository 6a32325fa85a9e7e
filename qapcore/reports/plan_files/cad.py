"""The plan as a DXF that can be laid over the drawing that its floor came from."""

import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import ezdxf
import numpy as np

from qapcore.base import Array, units
from qapcore.charts import LINE_HEIGHT, width_of, wrapped
from qapcore.errors import InputError
from qapcore.geometry import Ground, Level, Rect
from qapcore.geometry.traced.lines import box_of, turned
from qapcore.geometry.traced.outlines import corners_around, loops_around
from qapcore.geometry.traced.survey import METRES, Survey
from qapcore.problem import Plan, Result, Shape
from qapcore.project import Project
from qapcore.saving.format import PLAN_MARK

WALLS, TODAY, NEW, ROWS = "Walls", "Today's layout", "New layout", "Row strips"
NAMES, TODAYS_NAMES, FLOWS, NOTES = "Names", "Today's names", "Main flows", "Notes"
# AutoCAD's colour numbers, and line weights in hundredths of a millimetre.
_LOOKS = {
    WALLS: (7, 35),
    TODAY: (30, 18),
    NEW: (150, 50),
    ROWS: (9, 9),
    FLOWS: (1, 18),
    TODAYS_NAMES: (30, 18),
}
_INSUNITS = {"in": 1, "ft": 2, "mi": 3, "mm": 4, "cm": 5, "m": 6, "km": 7, "yd": 10, "dm": 14}
MOST_FLOWS = 15
# Of the floor's longer side: the tallest letters, the widest flow, and a spot that has no size.
LETTERS, WIDEST, SPOT = 1 / 70, 1 / 300, 1 / 200
# CAD gives the height of a capital, which is this share of the font's size.
CAPITAL = 0.72


def as_text(name: str) -> str:
    """For MTEXT, in which \\ { } ^ and %% format, and %< starts a field. An empty group keeps two signs apart."""
    escaped = re.sub(r"([\\{}])", r"\\\1", " ".join(name.splitlines())).replace("^", "^ ")
    return re.sub(r"%(?=[%<])|\\(?=[UuMm]\+)", r"\g<0>{}", escaped)


def _lettering(names: Sequence[str], rect: Rect, tallest: float) -> tuple[float, float, int]:
    """The height, the width to wrap at and the angle with which the names fit best."""
    for size in (tallest / CAPITAL * 0.9**step for step in range(16)):
        for angle, (wide, tall) in ((0, rect[2:]), (90, rect[:1:-1])):
            lines = [line for name in names for line in wrapped(name, 0.9 * wide / size)]
            if (
                max(map(width_of, lines)) * size <= 0.9 * wide
                and len(lines) * size * LINE_HEIGHT <= 0.9 * tall
            ):
                return size * CAPITAL, wide, angle
    return size * CAPITAL, 0.0, 0


@dataclass
class _Pen:
    """Draws one level, given in the project's coordinates. A unit of those is `scale` of the document's."""

    document: Any
    survey: Survey | None
    unit: str | None
    side: float
    prefix: str
    scale: float

    @property
    def turn(self) -> float:
        return self.survey.turn if self.survey else 0.0

    def points(self, points: Array | Sequence[tuple[float, float]]) -> Array:
        zero = np.divide(self.survey.zero or 0, METRES[self.unit or "m"]) if self.survey else 0
        return turned(np.asarray(points) * self.scale + zero, self.turn)

    def length(self, length: float) -> float:
        return length * self.scale

    def layer(self, name: str) -> dict[str, Any]:
        if (full := self.prefix + name) not in self.document.layers:
            colour, weight = _LOOKS.get(name, (7, 18))
            self.document.layers.add(
                full,
                color=colour,
                lineweight=weight,
                linetype="Today" if name == TODAY else "Continuous",
            )
        return {"layer": full}

    def outline(self, corners: Array, layer: str) -> None:
        space, points = self.document.modelspace(), self.points(corners).round(9)
        if np.ptp(points, axis=0).any():
            space.add_lwpolyline(points.tolist(), close=True, dxfattribs=self.layer(layer))
        else:
            space.add_circle(
                points[0].tolist(), self.length(SPOT * self.side), dxfattribs=self.layer(layer)
            )

    def text(self, lines: Sequence[str], at: tuple[float, float], layer: str, **how: float) -> None:
        how = {"attachment_point": 5, **how} | {
            name: self.length(how[name]) for name in ("char_height", "width") if name in how
        }
        how["rotation"] = how.get("rotation", 0) + self.turn
        attributes = (
            self.layer(layer) | how | {"insert": self.points([at])[0].tolist(), "style": "Names"}
        )
        self.document.modelspace().add_mtext(
            "\\P".join(map(as_text, lines)), attributes
        ).set_bg_color("canvas", 1.1)


def _walls(pen: _Pen, level: Level) -> None:
    if pen.survey:
        space, layer = pen.document.modelspace(), pen.layer(WALLS)
        for start, end in (
            turned(pen.survey.walls / METRES[pen.unit or "m"], pen.turn).round(9).tolist()
        ):
            space.add_line(start, end, dxfattribs=layer)
    for loop in loops_around(level.walls) if level.walls and not pen.survey else ():
        pen.outline(loop, WALLS)


def _layout(pen: _Pen, plan: Plan, level: int, layer: str, names_layer: str) -> None:
    """Stations that share a location share its outline."""
    together: dict[Rect, tuple[Shape, list[str]]] = {}
    for name, shapes in zip(plan.problem.stations, plan.shapes, strict=True):
        for shape in (shape for shape in shapes if shape.level == level):
            together.setdefault(shape.rect, (shape, []))[1].append(name)
    for (_, loops, rect), names in together.values():
        for loop in loops:
            pen.outline(loop, layer)
        if rect.width and rect.height:
            height, width, angle = _lettering(names, rect, LETTERS * pen.side)
            pen.text(
                names, rect.centre, names_layer, char_height=height, width=width, rotation=angle
            )
        else:
            above = (rect.centre[0], rect.centre[1] + 1.5 * SPOT * pen.side)
            pen.text(
                names,
                above,
                names_layer,
                char_height=LETTERS * pen.side * CAPITAL,
                attachment_point=8,
            )


def _main_flows(plan: Plan) -> list[tuple[tuple[Shape, Shape], float]]:
    """The pairs of places on one floor that make the most walking, with their trips in both directions."""
    firsts, trips = (
        [own[0] if own else None for own in plan.shapes],
        plan.problem.trips(plan.layout),
    )
    walked, counts, shapes = Counter[Any](), defaultdict[Any, float](float), {}
    for i, j in np.argwhere(trips > 0).tolist():
        if (
            (one := firsts[i])
            and (other := firsts[j])
            and one.level == other.level
            and one.rect != other.rect
        ):
            shapes[pair := frozenset([(one.level, one.rect), (other.level, other.rect)])] = (
                one,
                other,
            )
            walked[pair] += trips[i, j] * plan.distance[i, j]
            counts[pair] += trips[i, j]
    return [(shapes[pair], counts[pair]) for pair, _ in walked.most_common(MOST_FLOWS)]


def _pens(document: Any, project: Project, ground: Ground) -> Iterator[_Pen]:
    """All floors are in the unit of the first drawing."""
    is_open = not project.is_open_hall
    surveys = [
        floor.survey if floor.survey and (is_open or floor.survey.zero) else None
        for floor in project.floors
    ]
    surveys = (
        surveys
        if len(surveys) == len(ground.levels) and (ground.cell or not is_open)
        else [None] * len(ground.levels)
    )
    own, cell = project.settings.distance_unit, project.settings.cell_size or 1.0
    unit = next((survey.unit for survey in surveys if survey), own)
    document.units = _INSUNITS.get(unit or "", 0)
    document.header["$MEASUREMENT"] = int(unit not in ("in", "ft", "yd", "mi"))
    side = max(max(level.bounds[2:]) for level in ground.levels)
    for number, (level, survey) in enumerate(zip(ground.levels, surveys, strict=True), 1):
        name = re.sub(r"[^\w -]", "", level.name)[:40].strip()
        prefix = f"{number} {name} - " if ground.levels[1:] else ""
        metres = survey.cell / cell if survey else METRES.get(own or "", 1.0)
        yield _Pen(document, survey, unit, side, prefix, scale=metres / METRES.get(unit or "", 1.0))


def dxf_bytes(project: Project, result: Result, title: str) -> bytes:
    problem, settings = result.problem, project.settings
    plan = problem.plan(result.places)
    if plan.outlines is None:
        advice = "Draw the floor, take it from a drawing, or give each location an X and a Y."
        raise InputError(
            f"{project.name}: a DXF needs real places, and these are only assumed or listed. {advice}"
        )
    document = ezdxf.new("R2010")
    document.header.custom_vars.append(PLAN_MARK, "yes")
    document.styles.add("Names", font="arial.ttf")
    pens, flows, seen = (
        list(_pens(document, project, plan.ground)),
        _main_flows(plan),
        list[Array](),
    )
    dash = pens[0].length(SPOT * pens[0].side)
    document.linetypes.add("Today", [3 * dash, 2 * dash, -dash], description="Dashed")
    busiest = max((trips for _, trips in flows), default=0.0)
    today = problem.plan(problem.home) if problem.has_homes else None
    for number, (pen, level) in enumerate(zip(pens, plan.ground.levels, strict=True)):
        for name in (WALLS, TODAY, NEW, NAMES, FLOWS):
            pen.layer(name)
        _walls(pen, level)
        for row in plan.rows:
            pen.outline(corners_around(row.rect), ROWS)
        for ends, trips in (flow for flow in flows if flow[0][0].level == number):
            width = {"const_width": pen.length(WIDEST * pen.side * trips / busiest)}
            line = pen.points([end.rect.centre for end in ends]).tolist()
            document.modelspace().add_lwpolyline(
                line, dxfattribs=pen.layer(FLOWS) | width
            ).transparency = 0.5
        if today:
            _layout(pen, today, number, TODAY, names_layer=TODAYS_NAMES)
        _layout(pen, plan, number, NEW, names_layer=NAMES)
        notes = [
            title,
            *(
                [f"The widest flow is {units.rounded(busiest)} trips {settings.per_period}."]
                if flows
                else []
            ),
        ]
        notes += [f"{level.name}. Each floor has its own layers."] if pens[1:] else []
        below = (level.bounds.x, level.bounds.y - LETTERS * pen.side)
        pen.text(notes, below, NOTES, char_height=LETTERS * pen.side * CAPITAL, attachment_point=1)
        box = box_of(pen.points(corners_around(level.bounds)))
        lies_on_another = any(
            (box[:2] < other[2:]).all() and (other[:2] < box[2:]).all() for other in seen
        )
        seen += [] if lies_on_another else [box]
        for layer in (layer for layer in document.layers if layer.dxf.name.startswith(pen.prefix)):
            if lies_on_another or layer.dxf.name.endswith(TODAYS_NAMES):
                layer.off()
    whole = box_of(np.array(seen))
    document.set_modelspace_vport(
        1.2 * (whole[2:] - whole[:2]).max(), ((whole[:2] + whole[2:]) / 2).tolist()
    )
    document.write(stream := io.StringIO())
    return bytes(document.encode(stream.getvalue()))
