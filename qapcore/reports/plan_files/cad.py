"""The plan as a DXF that can be laid over the drawing that its floor came from."""

import io
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import ezdxf
import numpy as np

from qapcore.base import Array, units
from qapcore.charts import Point
from qapcore.charts.text_fitting import first_size_that_fits
from qapcore.errors import InputError
from qapcore.geometry import Ground, Level, Rect
from qapcore.geometry.rectangles import boxes_overlap
from qapcore.geometry.traced.lines import box_of, turned
from qapcore.geometry.traced.outlines import corners_around, loops_around
from qapcore.geometry.traced.survey import METRES, Survey
from qapcore.problem import Plan, Result, Shape
from qapcore.project import Project
from qapcore.saving.format import PLAN_MARK

DASHED_LINETYPE = "Today"
TEXT_STYLE = "Names"


class LayerStyle(NamedTuple):
    """A layer of the DXF, of which each level has one.

    `colour` is AutoCAD's colour number.
    `lineweight` is in hundredths of a millimetre.
    """

    name: str
    colour: int = 7
    lineweight: int = 18
    linetype: str = "Continuous"


WALLS = LayerStyle("Walls", lineweight=35)
TODAYS_LAYOUT = LayerStyle("Today's layout", colour=30, linetype=DASHED_LINETYPE)
NEW_LAYOUT = LayerStyle("New layout", colour=150, lineweight=50)
ROWS = LayerStyle("Row strips", colour=9, lineweight=9)
NAMES = LayerStyle("Names")
TODAYS_NAMES = LayerStyle("Today's names", colour=30)
FLOWS = LayerStyle("Main flows", colour=1)
NOTES = LayerStyle("Notes")

# The codes of the header variable $INSUNITS. 0 is no unit.
_INSUNITS = {"in": 1, "ft": 2, "mi": 3, "mm": 4, "cm": 5, "m": 6, "km": 7, "yd": 10, "dm": 14}
_IMPERIAL_UNITS = ("in", "ft", "yd", "mi")
# The codes for the point of an MTEXT that lies at its position.
_TOP_LEFT = 1
_MIDDLE_CENTRE = 5
_BOTTOM_CENTRE = 8

MOST_FLOWS = 15
# The most characters of a level's name in the names of its layers.
LONGEST_LEVEL_NAME = 40
# As shares of the floor's longer side.
TALLEST_LETTERS = 1 / 70
WIDEST_FLOW = 1 / 300
SPOT_RADIUS = 1 / 200  # for a place that has no size
# CAD gives the height of a capital letter, which is this share of the font size.
CAPITAL_HEIGHT = 0.72
# Names fill at most this share of their rectangle's width and height. Their font shrinks by the
# factor until they fit, through at most so many sizes.
NAME_FILL = 0.9
SHRINK_FACTOR = 0.9
FONT_SIZE_COUNT = 16


@dataclass
class _MainFlow:
    """The traffic between two places on one level, in both directions together and per period."""

    start: Shape
    end: Shape
    trips: float = 0.0
    walking: float = 0.0


def escape_mtext(text: str) -> str:
    r"""Escape a text so that an MTEXT entity shows it as it is, on one line.

    In MTEXT, the signs \ { } ^ and %% format, and %< starts a field. An empty group keeps two such
    signs apart.
    """
    one_line = " ".join(text.splitlines())
    escaped = re.sub(r"([\\{}])", r"\\\1", one_line).replace("^", "^ ")
    return re.sub(r"%(?=[%<])|\\(?=[UuMm]\+)", r"\g<0>{}", escaped)


@dataclass
class _LevelWriter:
    """Draws one level into an ezdxf document. Points and lengths are given as the project has them.

    `survey` says where the level lies in the drawing that it was traced from, if it was.
    `unit` is the document's unit, and `scale` is how many of those one of the project's units is.
    `floor_side` is the longest side of any level, from which the sizes of letters and marks follow.
    `layer_prefix` sets this level's layers apart from those of other levels.
    `layers` has the document's layers that this writer has added.
    """

    document: Any
    survey: Survey | None
    unit: str | None
    scale: float
    floor_side: float
    layer_prefix: str
    layers: dict[LayerStyle, Any] = field(default_factory=dict)

    @property
    def turn(self) -> float:
        """Return the degrees by which the level must be turned back to lie as in its drawing."""
        return self.survey.turn if self.survey else 0.0

    @property
    def spot_radius(self) -> float:
        """Return the radius of the circle for a place without a size, in the document's unit."""
        return SPOT_RADIUS * self.floor_side * self.scale

    def to_document(self, points: Array | Sequence[Point]) -> Array:
        """Convert points from the project's coordinates to the document's."""
        origin = np.zeros(2)
        if self.survey and self.survey.zero:
            origin = np.divide(self.survey.zero, _metres_in(self.unit))
        return turned(np.asarray(points) * self.scale + origin, self.turn)

    def layer_name(self, style: LayerStyle) -> str:
        """Return the name of this level's layer of a style, and add the layer if it is new."""
        name = self.layer_prefix + style.name
        if style not in self.layers:
            self.layers[style] = self.document.layers.add(
                name, color=style.colour, lineweight=style.lineweight, linetype=style.linetype
            )
        return name

    def add_outline(self, corners: Array, layer: LayerStyle) -> None:
        """Add a closed outline, or a small circle if all its corners are one point."""
        space = self.document.modelspace()
        points = self.to_document(corners).round(9)
        attributes = {"layer": self.layer_name(layer)}
        if np.ptp(points, axis=0).any():
            space.add_lwpolyline(points.tolist(), close=True, dxfattribs=attributes)
        else:
            space.add_circle(points[0].tolist(), self.spot_radius, dxfattribs=attributes)

    def add_text(
        self,
        lines: Sequence[str],
        position: Point,
        layer: LayerStyle,
        capital_height: float,
        attachment: int = _MIDDLE_CENTRE,
        wrap_width: float | None = None,
        angle: float = 0,
    ) -> None:
        """Add lines of text on a background that hides what lies behind them.

        `attachment` is the code for the point of the text that lies at `position`. The text wraps
        at `wrap_width`, unless that is None or 0. `angle` is in degrees, anticlockwise.
        """
        attributes = {
            "layer": self.layer_name(layer),
            "style": TEXT_STYLE,
            "insert": self.to_document([position])[0].tolist(),
            "attachment_point": attachment,
            "char_height": capital_height * self.scale,
            "rotation": angle + self.turn,
        }
        if wrap_width is not None:
            attributes["width"] = wrap_width * self.scale
        text = "\\P".join(map(escape_mtext, lines))
        self.document.modelspace().add_mtext(text, attributes).set_bg_color("canvas", 1.1)

    def add_walls(self, level: Level) -> None:
        """Add the true lines of the walls if the level was traced, or else its walls' outlines."""
        if self.survey:
            space = self.document.modelspace()
            attributes = {"layer": self.layer_name(WALLS)}
            walls = turned(self.survey.walls / _metres_in(self.unit), self.turn)
            for start, end in walls.round(9).tolist():
                space.add_line(start, end, dxfattribs=attributes)
        elif level.walls:
            for loop in loops_around(level.walls):
                self.add_outline(loop, WALLS)

    def add_flow(self, flow: _MainFlow, most_trips: float) -> None:
        """Add a flow as a straight band. One with `most_trips` is the widest."""
        width = WIDEST_FLOW * self.floor_side * flow.trips / most_trips
        ends = self.to_document([flow.start.rect.centre, flow.end.rect.centre]).tolist()
        attributes = {"layer": self.layer_name(FLOWS), "const_width": width * self.scale}
        band = self.document.modelspace().add_lwpolyline(ends, dxfattribs=attributes)
        band.transparency = 0.5

    def add_layout(
        self, plan: Plan, level_index: int, layer: LayerStyle, names_layer: LayerStyle
    ) -> None:
        """Add the outlines and names of a plan's stations on this level.

        Stations that share a location share its outline.
        """
        first_shapes: dict[Rect, Shape] = {}
        names: dict[Rect, list[str]] = defaultdict(list)
        for name, shapes in zip(plan.space.stations, plan.shapes, strict=True):
            for shape in shapes:
                if shape.level == level_index:
                    first_shapes.setdefault(shape.rect, shape)
                    names[shape.rect].append(name)
        for rect, shape in first_shapes.items():
            for loop in shape.loops:
                self.add_outline(loop, layer)
            self._add_names(names[rect], rect, names_layer)

    def _add_names(self, names: Sequence[str], rect: Rect, layer: LayerStyle) -> None:
        """Write names in a rectangle, as large as they fit, or above it if it has no size.

        Names that fit at no size are written at the smallest, and are not wrapped.
        """
        tallest = TALLEST_LETTERS * self.floor_side
        if not (rect.width and rect.height):
            x, y = rect.centre
            above = (x, y + 1.5 * SPOT_RADIUS * self.floor_side)
            self.add_text(names, above, layer, tallest * CAPITAL_HEIGHT, _BOTTOM_CENTRE)
            return
        sizes = [tallest / CAPITAL_HEIGHT * SHRINK_FACTOR**step for step in range(FONT_SIZE_COUNT)]
        fit = first_size_that_fits(names, sizes, NAME_FILL * rect.width, NAME_FILL * rect.height)
        if fit is None:
            self.add_text(names, rect.centre, layer, sizes[-1] * CAPITAL_HEIGHT, wrap_width=0.0)
            return
        size, is_turned = fit
        self.add_text(
            names,
            rect.centre,
            layer,
            size * CAPITAL_HEIGHT,
            wrap_width=rect.height if is_turned else rect.width,
            angle=90 if is_turned else 0,
        )

    def add_notes(self, lines: Sequence[str], level: Level) -> None:
        """Write lines below the lower left corner of the level."""
        tallest = TALLEST_LETTERS * self.floor_side
        below = (level.bounds.x, level.bounds.y - tallest)
        self.add_text(lines, below, NOTES, tallest * CAPITAL_HEIGHT, _TOP_LEFT)


def _main_flows(plan: Plan, trips: Array) -> list[_MainFlow]:
    """Return the MOST_FLOWS pairs of places on one level that make the most walking, in that order.

    A station that has several places counts at its first.
    """
    first_shapes = [shapes[0] if shapes else None for shapes in plan.shapes]
    flows: dict[tuple[int, frozenset[Rect]], _MainFlow] = {}
    for origin, destination in np.argwhere(trips > 0).tolist():
        start = first_shapes[origin]
        end = first_shapes[destination]
        if not start or not end or start.level != end.level or start.rect == end.rect:
            continue
        pair = (start.level, frozenset([start.rect, end.rect]))
        flow = flows.setdefault(pair, _MainFlow(start, end))
        # A band is drawn in the direction that was counted last.
        flow.start, flow.end = start, end
        flow.trips += trips[origin, destination]
        flow.walking += trips[origin, destination] * plan.distance[origin, destination]
    return sorted(flows.values(), key=lambda flow: -flow.walking)[:MOST_FLOWS]


def _surveys(project: Project, ground: Ground) -> list[Survey | None]:
    """Return for each level where it lies in its drawing, or None if it cannot be laid over one."""
    if len(project.space.floors) != len(ground.levels):
        return [None] * len(ground.levels)
    return project.space.surveys(is_in_cells=bool(ground.cell))


def _level_writers(document: Any, project: Project, ground: Ground) -> list[_LevelWriter]:
    """Return a writer for each level. All use the unit of the first drawing, or the project's."""
    surveys = _surveys(project, ground)
    project_unit = project.settings.distance_unit
    unit = next((survey.unit for survey in surveys if survey), project_unit)
    cell_size = project.settings.cell_size if project.settings.cell_size else 1.0
    floor_side = max(max(level.bounds.width, level.bounds.height) for level in ground.levels)
    writers = []
    for number, (level, survey) in enumerate(zip(ground.levels, surveys, strict=True), 1):
        prefix = ""
        if len(ground.levels) > 1:
            name = re.sub(r"[^\w -]", "", level.name)[:LONGEST_LEVEL_NAME].strip()
            prefix = f"{number} {name} - "
        metres = survey.cell / cell_size if survey else _metres_in(project_unit)
        scale = metres / _metres_in(unit)
        writers.append(_LevelWriter(document, survey, unit, scale, floor_side, prefix))
    return writers


def _metres_in(unit: str | None) -> float:
    """Return the metres in a unit of length, or 1 if there is no unit or it is not known."""
    return METRES.get(unit, 1.0) if unit else 1.0


def _set_up_document(document: Any, first_writer: _LevelWriter) -> None:
    """Give a new document its mark, unit, text style and dashed line, to suit its first level."""
    document.header.custom_vars.append(PLAN_MARK, "yes")
    document.styles.add(TEXT_STYLE, font="arial.ttf")
    unit = first_writer.unit
    document.units = _INSUNITS.get(unit, 0) if unit else 0
    document.header["$MEASUREMENT"] = 0 if unit in _IMPERIAL_UNITS else 1
    gap = first_writer.spot_radius
    # The pattern is its whole length, a dash, and a gap.
    document.linetypes.add(DASHED_LINETYPE, [3 * gap, 2 * gap, -gap], description="Dashed")


def _choose_first_view(document: Any, writers: Sequence[_LevelWriter], ground: Ground) -> None:
    """Turn off today's names and any level that lies on another, and zoom to what is left."""
    visible: list[Array] = []
    for writer, level in zip(writers, ground.levels, strict=True):
        box = box_of(writer.to_document(corners_around(level.bounds)))
        lies_on_another = any(boxes_overlap(box, other) for other in visible)
        if not lies_on_another:
            visible.append(box)
        for style, layer in writer.layers.items():
            if lies_on_another or style == TODAYS_NAMES:
                layer.off()
    whole = box_of(np.array(visible))
    low, high = whole[:2], whole[2:]
    document.set_modelspace_vport(1.2 * (high - low).max(), ((low + high) / 2).tolist())


def dxf_bytes(project: Project, result: Result, title: str) -> bytes:
    """Return a .dxf file with the walls, today's and the new layout, and the main flows on layers.

    A floor that was traced from a drawing has that drawing's coordinates and unit. Raises
    InputError if the places have no real geometry.
    """
    problem = result.problem
    plan = problem.plan(result.places)
    if plan.outlines is None:
        raise InputError(
            f"{project.name}: a DXF needs real places, and these are only assumed or listed."
            " Draw the floor, take it from a drawing, or give each location an X and a Y."
        )
    document = ezdxf.new("R2010")
    writers = _level_writers(document, project, plan.ground)
    _set_up_document(document, writers[0])

    today = problem.plan(problem.home) if problem.space.has_homes else None
    flows = _main_flows(plan, problem.trips(plan.layout))
    most_trips = max((flow.trips for flow in flows), default=0.0)
    notes = [title]
    if flows:
        per_period = project.settings.per_period
        notes.append(f"The widest flow is {units.rounded(most_trips)} trips {per_period}.")

    for index, (writer, level) in enumerate(zip(writers, plan.ground.levels, strict=True)):
        # Each level has these layers, even if they stay empty.
        for style in (WALLS, TODAYS_LAYOUT, NEW_LAYOUT, NAMES, FLOWS):
            writer.layer_name(style)
        writer.add_walls(level)
        for row in plan.rows:
            writer.add_outline(corners_around(row.rect), ROWS)
        for flow in flows:
            if flow.start.level == index:
                writer.add_flow(flow, most_trips)
        if today:
            writer.add_layout(today, index, TODAYS_LAYOUT, TODAYS_NAMES)
        writer.add_layout(plan, index, NEW_LAYOUT, NAMES)
        if len(writers) > 1:
            writer.add_notes([*notes, f"{level.name}. Each floor has its own layers."], level)
        else:
            writer.add_notes(notes, level)

    _choose_first_view(document, writers, plan.ground)
    stream = io.StringIO()
    document.write(stream)
    return bytes(document.encode(stream.getvalue()))
