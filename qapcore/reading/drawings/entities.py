"""The entities of one block or layout as lines, curves and texts."""

import math
from array import array
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from ezdxf import path
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.tools.text import plain_mtext

from qapcore.tracing.dots import counting
from qapcore.tracing.sketch import CURVE, TEXT, Items

Point = tuple[float, float]
# The most that a curve turns along one straight piece, and the share of its size by which it may miss the piece.
TURN, SAG = math.radians(7.5), 0.003
# Of an outline's size: ends that are this close were meant to meet.
MEETING = 3e-4
# Entities that say nothing about a floor.
_PASSED_OVER = {
    "POINT",
    "DIMENSION",
    "ARC_DIMENSION",
    "LARGE_RADIAL_DIMENSION",
    "LEADER",
    "MULTILEADER",
    "MLEADER",
}
_PASSED_OVER |= {
    "ATTDEF",
    "VIEWPORT",
    "WIPEOUT",
    "XLINE",
    "RAY",
    "TOLERANCE",
    "LIGHT",
    "ACAD_TABLE",
}


def _arc(centre: Point, radius: float, start: float, sweep: float) -> list[Point]:
    steps = 4 * max(math.ceil(abs(sweep) / TURN / 4), 1)
    angles = (start + sweep * step / steps for step in range(steps + 1))
    return [
        (centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle))
        for angle in angles
    ]


def _bulged(start: Point, end: Point, bulge: float) -> list[Point]:
    """A bulge is the tangent of a quarter of the arc's angle."""
    (x, y), across, along, off = (
        start,
        end[0] - start[0],
        end[1] - start[1],
        (1 / bulge - bulge) / 4,
    )
    centre = (x + across / 2 - along * off, y + along / 2 + across * off)
    return _arc(
        centre,
        math.dist(centre, start),
        math.atan2(y - centre[1], x - centre[0]),
        4 * math.atan(bulge),
    )


def _on_plan(entity: Any, points: list[Point]) -> list[Point]:
    """Flat entities have axes of their own, which a mirrored one turns over."""
    if not entity.dxf.hasattr("extrusion"):
        return points
    ocs = entity.ocs()
    return [tuple(ocs.to_wcs((x, y, 0)).vec2) for x, y in points] if ocs.transform else points


def _flattened(curve: Any) -> list[Point]:
    corners = curve.control_vertices()
    size = max((corner.distance(corners[0]) for corner in corners), default=0.0)
    return (
        [(point.x, point.y) for point in curve.flattening(SAG * size, segments=2)]
        if 0 < size < math.inf
        else []
    )


class Collector:
    """`words` gathers the texts of all blocks."""

    def __init__(self, words: list[str]) -> None:
        self.words = words
        # For each path: its sides, its layer, and whether it is closed.
        self._points, self._paths = array("d"), array("q")
        self._curves: list[tuple[Sequence[Point], int, int]] = []
        self._texts: list[tuple[Sequence[Point], int, int]] = []

    def add(self, entity: Any, layer: int) -> bool:
        """False for a kind that cannot be read."""
        match kind := entity.dxftype():
            case "LINE":
                start, end = entity.dxf.start, entity.dxf.end
                self._keep(((start.x, start.y), (end.x, end.y)), layer)
            case "LWPOLYLINE":
                rows = np.asarray(entity.lwpoints.values).reshape(-1, 5).tolist()
                width = entity.dxf.const_width or min(
                    (min(row[2:4]) for row in rows[:-1]), default=0.0
                )
                vertices = [(row[0], row[1], row[4]) for row in rows]
                self._polyline(entity, vertices, layer=layer, closed=entity.closed, width=width)
            case "POLYLINE" if entity.is_2d_polyline or entity.is_3d_polyline:
                # A fitted spline keeps its control points among its vertices.
                drawn = (
                    one.dxf
                    for one in entity.vertices
                    if not one.dxf.flags & one.SPLINE_FRAME_CONTROL_POINT
                )
                vertices = [(one.location.x, one.location.y, one.bulge) for one in drawn]
                width = min(entity.dxf.default_start_width, entity.dxf.default_end_width)
                self._polyline(entity, vertices, layer=layer, closed=entity.is_closed, width=width)
            case "ARC" | "CIRCLE":
                start, end = (
                    (entity.dxf.start_angle, entity.dxf.end_angle) if kind == "ARC" else (0, 0)
                )
                sweep, centre = math.radians((end - start) % 360 or 360), entity.dxf.center
                points = _arc(
                    (centre.x, centre.y), abs(entity.dxf.radius), math.radians(start), sweep
                )
                self._path(_on_plan(entity, points), layer)
            case "ELLIPSE" | "SPLINE" | "SOLID" | "TRACE" | "3DFACE":
                self._path(_flattened(path.make_path(entity)), layer)
            case "HATCH" | "MPOLYGON":
                for boundary in path.from_hatch(entity):
                    self._path(_flattened(boundary), layer, closed=True)
            case "POLYLINE" | "MLINE":
                for part in entity.virtual_entities():
                    self.add(part, layer)
            case "TEXT" | "ATTRIB" | "MTEXT":
                self._text(entity, layer)
            case _:
                return kind in _PASSED_OVER
        return True

    def _path(self, points: list[Point], layer: int, closed: bool = False) -> None:
        if not points[1:]:
            return
        if points[3:] and math.dist(points[0], points[-1]) <= MEETING * math.dist(
            points[0], points[len(points) // 2]
        ):
            points, closed = points[:-1], True
        if points[4:] and not closed:
            self._curve(points, layer)
        self._keep([*points, points[0]] if closed else points, layer, closed and bool(points[2:]))

    def _keep(self, points: Sequence[Point], layer: int, closed: bool = False) -> None:
        self._points.extend(chain.from_iterable(points))
        self._paths.extend((len(points) - 1, layer, closed))

    def _curve(self, points: list[Point], layer: int) -> None:
        self._curves.append(
            ([points[0], points[len(points) // 4], points[len(points) // 2], points[-1]], layer, 0)
        )

    def _polyline(
        self,
        entity: Any,
        vertices: list[tuple[float, float, float]],
        layer: int,
        closed: bool,
        width: float,
    ) -> None:
        points: list[Point] = []
        for at, (x, y, bulge) in enumerate(vertices):
            following = vertices[(at + 1) % len(vertices)][:2]
            if abs(bulge) > MEETING and following != (x, y) and (closed or at + 1 < len(vertices)):
                points += (arc := _bulged((x, y), following, bulge))[:-1]
                if vertices[2:]:
                    self._curve(_on_plan(entity, arc), layer)
            else:
                points.append((x, y))
        self._path(points := _on_plan(entity, points), layer, closed)
        # A wide line is a solid wall, so it gets its two faces.
        for start, end in (
            zip(points, points[1:] + points[:1] * closed, strict=False) if width > 0 else ()
        ):
            if long := math.dist(start, end):
                across, along = (
                    (start[1] - end[1]) * width / 2 / long,
                    (end[0] - start[0]) * width / 2 / long,
                )
                for side in (1, -1):
                    self._keep(
                        [(x + side * across, y + side * along) for x, y in (start, end)], layer
                    )

    def _text(self, entity: Any, layer: int) -> None:
        """Its point lies a little way into the letters, since a name often begins at its room's edge."""
        dxf = entity.dxf
        if entity.dxftype() == "MTEXT":
            text, height, at = (
                plain_mtext(decode_dxf_unicode(entity.text)),
                dxf.char_height,
                dxf.insert,
            )
            down, across = (1 - part for part in divmod(dxf.attachment_point - 1, 3))
            right, up, angle = across / 2, -down / 2, math.radians(entity.get_rotation())
        elif entity.dxftype() == "ATTRIB" and entity.is_invisible:
            return
        else:
            text, height, angle = (
                decode_dxf_unicode(entity.plain_text()),
                dxf.height,
                math.radians(dxf.rotation),
            )
            at = dxf.get("align_point", dxf.insert) if dxf.halign or dxf.valign else dxf.insert
            right, up = (
                {0: 0.5, 2: -0.5}.get(dxf.halign, 0.0),
                {0: 0.5, 1: 0.5, 3: -0.5}.get(dxf.valign, 0.0),
            )
        cos, sin = height * math.cos(angle), height * math.sin(angle)
        x, y = at.x + right * cos - up * sin, at.y + right * sin + up * cos
        points = [(x, y), (x - sin, y + cos)]
        self._texts.append(
            (
                points if entity.dxftype() == "MTEXT" else _on_plan(entity, points),
                layer,
                len(self.words),
            )
        )
        self.words.append(text.encode(errors="replace").decode())

    def gathered(self) -> tuple[Items, ...]:
        """The lines, the curves and the texts."""
        points, (sides, layers, closed) = (
            np.reshape(self._points, (-1, 2)),
            np.reshape(self._paths, (-1, 3)).T,
        )
        owner, side = counting(sides)
        first = np.arange(len(owner)) + owner
        begun = np.where(side == 0, (sides * closed)[owner], 0)
        lines = Items.of(np.stack([points[first], points[first + 1]], axis=1), layers[owner], begun)
        return lines, _items(self._curves, CURVE), _items(self._texts, TEXT)


def _items(rows: Sequence[tuple[Sequence[Point], int, int]], size: int) -> Items:
    points, layers, details = zip(*rows, strict=True) if rows else ((), (), ())
    return Items.of(np.array(points, dtype=float).reshape(-1, size, 2), layers, details)
