"""Turning the entities of one DXF block or layout into lines, curves and texts."""

import math
from array import array
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from ezdxf import path
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.tools.text import plain_mtext

from qapcore.geometry.traced.survey import Point
from qapcore.tracing.dots import expand_counts
from qapcore.tracing.sketch import POINTS_PER_CURVE, POINTS_PER_TEXT, Items

# A polyline's corner: x, y, and the bulge of the side that starts there.
Vertex = tuple[float, float, float]

# The most that an arc turns along one straight piece.
MAX_ANGLE_PER_PIECE = math.radians(7.5)
# The share of its size by which any other curve may miss its straight pieces.
FLATTENING_TOLERANCE = 0.003
# A path's ends were meant to meet if they are within this share of its size.
CLOSING_TOLERANCE = 3e-4
# A side with a smaller bulge is straight.
MIN_BULGE = 3e-4

# How far into a TEXT its point is moved from its anchor, in letter heights, by its alignment.
_RIGHTWARD_BY_HALIGN = {0: 0.5, 2: -0.5}  # left, right
_UPWARD_BY_VALIGN = {0: 0.5, 1: 0.5, 3: -0.5}  # baseline, bottom, top

# The types of entity that say nothing about a floor.
_IRRELEVANT_TYPES = {
    "POINT",
    "DIMENSION",
    "ARC_DIMENSION",
    "LARGE_RADIAL_DIMENSION",
    "LEADER",
    "MULTILEADER",
    "MLEADER",
    "ATTDEF",
    "VIEWPORT",
    "WIPEOUT",
    "XLINE",
    "RAY",
    "TOLERANCE",
    "LIGHT",
    "ACAD_TABLE",
}


class DrawnItems(NamedTuple):
    """The lines, curves and texts of a block or layout, in the form that a `Sketch` has them."""

    lines: Items
    curves: Items
    texts: Items

    @classmethod
    def joined(cls, parts: Sequence["DrawnItems"]) -> "DrawnItems":
        """Concatenate the lines, the curves and the texts of several parts."""
        return cls(*(Items.joined(of_one_kind) for of_one_kind in zip(*parts, strict=True)))


class _Item(NamedTuple):
    """A single curve or text, with the fields of `Items`."""

    points: Sequence[Point]
    layer: int
    detail: int = 0


class EntityCollector:
    """Collects the entities of one block or layout, and returns them as `DrawnItems`.

    The wording of each text is appended to `words`, which all the blocks of a file share.
    """

    def __init__(self, words: list[str]) -> None:
        self.words = words
        # A path is a chain of straight lines. There can be millions, so they are kept compactly.
        self._path_coordinates = array("d")  # x and y of each point, path after path
        self._paths = array("q")  # for each path: its number of sides, its layer, and 1 if closed
        self._curves: list[_Item] = []
        self._texts: list[_Item] = []

    def add(self, entity: Any, layer: int) -> bool:
        """Add an entity on the layer of this index. Return False if its type cannot be read."""
        entity_type = entity.dxftype()
        match entity_type:
            case "LINE":
                start, end = entity.dxf.start, entity.dxf.end
                self._store_path(((start.x, start.y), (end.x, end.y)), layer)
            case "LWPOLYLINE":
                self._add_lightweight_polyline(entity, layer)
            case "POLYLINE" if entity.is_2d_polyline or entity.is_3d_polyline:
                self._add_classic_polyline(entity, layer)
            case "ARC" | "CIRCLE":
                self._add_arc(entity, layer)
            case "ELLIPSE" | "SPLINE" | "SOLID" | "TRACE" | "3DFACE":
                self._add_path(_flattened(path.make_path(entity)), layer)
            case "HATCH" | "MPOLYGON":
                for boundary in path.from_hatch(entity):
                    self._add_path(_flattened(boundary), layer, closed=True)
            case "POLYLINE" | "MLINE":
                for part in entity.virtual_entities():
                    self.add(part, layer)
            case "MTEXT":
                self._add_multiline_text(entity, layer)
            case "TEXT" | "ATTRIB":
                self._add_single_line_text(entity, layer)
            case _:
                return entity_type in _IRRELEVANT_TYPES
        return True

    def items(self) -> DrawnItems:
        """Return the lines, curves and texts of all the entities that were added."""
        points = np.reshape(self._path_coordinates, (-1, 2))
        side_counts, layers, is_closed = np.reshape(self._paths, (-1, 3)).T
        path_of_line, side = expand_counts(side_counts)
        # Each earlier path has one more point than it has sides.
        start = np.arange(len(path_of_line)) + path_of_line
        begins_outline = (side == 0) & (is_closed[path_of_line] == 1)
        lines = Items.of(
            np.stack([points[start], points[start + 1]], axis=1),
            layer=layers[path_of_line],
            detail=np.where(begins_outline, side_counts[path_of_line], 0),
        )
        curves = _as_items(self._curves, POINTS_PER_CURVE)
        return DrawnItems(lines, curves, _as_items(self._texts, POINTS_PER_TEXT))

    def _add_arc(self, entity: Any, layer: int) -> None:
        """Add an ARC or a CIRCLE. An arc that ends at the angle where it starts is a circle too."""
        if entity.dxftype() == "ARC":
            start_angle, end_angle = entity.dxf.start_angle, entity.dxf.end_angle
        else:
            start_angle, end_angle = 0, 360
        sweep = (end_angle - start_angle) % 360
        if sweep == 0:
            sweep = 360
        centre = entity.dxf.center
        radius = abs(entity.dxf.radius)
        points = _arc((centre.x, centre.y), radius, math.radians(start_angle), math.radians(sweep))
        self._add_path(_in_world(entity, points), layer)

    def _add_lightweight_polyline(self, entity: Any, layer: int) -> None:
        """Add an LWPOLYLINE. If its width varies, the least counts."""
        # Each row is x, y, the start and end widths of a side, and its bulge.
        rows = np.asarray(entity.lwpoints.values).reshape(-1, 5).tolist()
        width = entity.dxf.const_width
        if not width:
            width = min((min(row[2:4]) for row in rows[:-1]), default=0.0)
        vertices = [(x, y, bulge) for x, y, _, _, bulge in rows]
        self._add_polyline(entity, vertices, layer=layer, closed=entity.closed, width=width)

    def _add_classic_polyline(self, entity: Any, layer: int) -> None:
        """Add a 2D or 3D POLYLINE, without the control points that a fitted spline keeps in it."""
        vertices = [
            (vertex.dxf.location.x, vertex.dxf.location.y, vertex.dxf.bulge)
            for vertex in entity.vertices
            if not vertex.dxf.flags & vertex.SPLINE_FRAME_CONTROL_POINT
        ]
        width = min(entity.dxf.default_start_width, entity.dxf.default_end_width)
        self._add_polyline(entity, vertices, layer=layer, closed=entity.is_closed, width=width)

    def _add_polyline(
        self, entity: Any, vertices: list[Vertex], layer: int, closed: bool, width: float
    ) -> None:
        """Add a polyline's path, a curve for each bulging side, and its two faces if it is wide."""
        points: list[Point] = []
        for index, (x, y, bulge) in enumerate(vertices):
            following = vertices[(index + 1) % len(vertices)][:2]
            starts_a_side = closed or index + 1 < len(vertices)
            if abs(bulge) > MIN_BULGE and following != (x, y) and starts_a_side:
                arc = _bulging_side((x, y), following, bulge)
                points += arc[:-1]
                # A polyline of a single side becomes a curve as a whole, in `_add_path`.
                if len(vertices) > 2:
                    self._store_curve(_in_world(entity, arc), layer)
            else:
                points.append((x, y))
        points = _in_world(entity, points)
        self._add_path(points, layer, closed)
        if width > 0:
            self._add_faces(points + points[:1] if closed else points, layer, width)

    def _add_faces(self, points: list[Point], layer: int, width: float) -> None:
        """Add a line along both edges of each side of a wide path, since that is a solid wall."""
        for start, end in pairwise(points):
            length = math.dist(start, end)
            if not length:
                continue
            dx = (start[1] - end[1]) * width / 2 / length
            dy = (end[0] - start[0]) * width / 2 / length
            self._store_path([(x + dx, y + dy) for x, y in (start, end)], layer)
            self._store_path([(x - dx, y - dy) for x, y in (start, end)], layer)

    def _add_path(self, points: list[Point], layer: int, closed: bool = False) -> None:
        """Add the lines through some points, closing them if their ends nearly meet.

        An open path of five points or more is also kept as a curve, since it may be a door's arc.
        """
        if len(points) < 2:
            return
        if len(points) > 3:
            size = math.dist(points[0], points[len(points) // 2])
            if math.dist(points[0], points[-1]) <= CLOSING_TOLERANCE * size:
                points = points[:-1]
                closed = True
        if closed:
            self._store_path([*points, points[0]], layer, is_outline=len(points) > 2)
        else:
            if len(points) > 4:
                self._store_curve(points, layer)
            self._store_path(points, layer)

    def _add_multiline_text(self, entity: Any, layer: int) -> None:
        """Add an MTEXT, whose anchor is one of nine attachment points."""
        dxf = entity.dxf
        text = plain_mtext(decode_dxf_unicode(entity.text))
        # The attachment points count from 1 at the top left, row by row.
        row, column = divmod(dxf.attachment_point - 1, 3)
        shift = ((1 - column) / 2, (row - 1) / 2)
        points = _text_points(dxf.insert, dxf.char_height, entity.get_rotation(), shift)
        self._store_text(text, points, layer)

    def _add_single_line_text(self, entity: Any, layer: int) -> None:
        """Add a TEXT, or an ATTRIB unless that is invisible."""
        if entity.dxftype() == "ATTRIB" and entity.is_invisible:
            return
        dxf = entity.dxf
        text = decode_dxf_unicode(entity.plain_text())
        anchor = dxf.get("align_point", dxf.insert) if dxf.halign or dxf.valign else dxf.insert
        shift = (_RIGHTWARD_BY_HALIGN.get(dxf.halign, 0.0), _UPWARD_BY_VALIGN.get(dxf.valign, 0.0))
        points = _text_points(anchor, dxf.height, dxf.rotation, shift)
        self._store_text(text, _in_world(entity, points), layer)

    def _store_path(self, points: Sequence[Point], layer: int, is_outline: bool = False) -> None:
        """Store the lines from each point to the next. An outline ends at its first point."""
        self._path_coordinates.extend(chain.from_iterable(points))
        self._paths.extend((len(points) - 1, layer, is_outline))

    def _store_curve(self, points: list[Point], layer: int) -> None:
        """Store a curve by its start, its point after a quarter, its middle and its end."""
        count = len(points)
        samples = [points[0], points[count // 4], points[count // 2], points[-1]]
        self._curves.append(_Item(samples, layer))

    def _store_text(self, text: str, points: list[Point], layer: int) -> None:
        """Store a text by its two points, with any bytes that are no characters replaced."""
        self._texts.append(_Item(points, layer, detail=len(self.words)))
        self.words.append(text.encode(errors="replace").decode())


def _as_items(items: Sequence[_Item], points_per_item: int) -> Items:
    """Convert single curves or texts to arrays."""
    points = np.array([item.points for item in items], dtype=float).reshape(-1, points_per_item, 2)
    return Items.of(points, [item.layer for item in items], [item.detail for item in items])


def _arc(centre: Point, radius: float, start: float, sweep: float) -> list[Point]:
    """Return points along an arc, with both its ends. `start` and `sweep` are in radians.

    The number of pieces is a multiple of four, so that there are points at a quarter and at half.
    """
    pieces = 4 * max(math.ceil(abs(sweep) / MAX_ANGLE_PER_PIECE / 4), 1)
    angles = (start + sweep * piece / pieces for piece in range(pieces + 1))
    return [
        (centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle))
        for angle in angles
    ]


def _bulging_side(start: Point, end: Point, bulge: float) -> list[Point]:
    """Return points along a polyline's arc. `bulge` is the tangent of a quarter of its angle."""
    x, y = start
    dx, dy = end[0] - x, end[1] - y
    # The centre lies this share of the chord's length to the left of the chord's middle.
    offset = (1 / bulge - bulge) / 4
    centre = (x + dx / 2 - dy * offset, y + dy / 2 + dx * offset)
    start_angle = math.atan2(y - centre[1], x - centre[0])
    return _arc(centre, math.dist(centre, start), start_angle, 4 * math.atan(bulge))


def _in_world(entity: Any, points: list[Point]) -> list[Point]:
    """Convert points from a flat entity's axes, which mirroring turns over, to the drawing's."""
    if not entity.dxf.hasattr("extrusion"):
        return points
    axes = entity.ocs()
    if not axes.transform:
        return points
    return [tuple(axes.to_wcs((x, y, 0)).vec2) for x, y in points]


def _flattened(curve: Any) -> list[Point]:
    """Return points along one of ezdxf's paths; none if its size is zero or not finite."""
    vertices = curve.control_vertices()
    size = max((vertex.distance(vertices[0]) for vertex in vertices), default=0.0)
    if not 0 < size < math.inf:
        return []
    points = curve.flattening(FLATTENING_TOLERANCE * size, segments=2)
    return [(point.x, point.y) for point in points]


def _text_points(
    anchor: Any, height: float, degrees: float, shift: tuple[float, float]
) -> list[Point]:
    """Return a point on a text, and the point a letter's height above that.

    The first lies a little way into the letters, since a name often begins at its room's edge.
    `shift` says how far it is from the anchor, rightward and upward along the text, in letter
    heights. `degrees` is the text's rotation.
    """
    rightward, upward = shift
    angle = math.radians(degrees)
    dx, dy = height * math.cos(angle), height * math.sin(angle)
    x = anchor.x + rightward * dx - upward * dy
    y = anchor.y + rightward * dy + upward * dx
    return [(x, y), (x - dy, y + dx)]
