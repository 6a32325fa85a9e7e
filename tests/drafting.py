"""Small DXF drawings of our own, given in metres."""

import io
from itertools import pairwise

import ezdxf

from qapcore.reading.drawings.kinds import sketch_of
from qapcore.tracing.choices import Choices
from qapcore.tracing.trace import trace
from qapcore.tracing.walls import walls_of

PER_METRE = {"mm": 1000, "cm": 100, "m": 1, "in": 1 / 0.0254, "ft": 1 / 0.3048}
INSUNITS = {None: 0, "in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6}


class Draft:
    def __init__(self, unit="mm", stated="same", at=(0, 0), version="R2010"):
        self.document = ezdxf.new(version)
        self.document.header["$INSUNITS"] = INSUNITS[unit if stated == "same" else stated]
        self.space, self.scale, self.at = self.document.modelspace(), PER_METRE[unit], at

    def point(self, x, y):
        return (x + self.at[0]) * self.scale, (y + self.at[1]) * self.scale

    def line(self, *points, layer="A-WALL"):
        for start, end in pairwise(points):
            self.space.add_line(self.point(*start), self.point(*end), dxfattribs={"layer": layer})
        return self

    def outline(self, *points, layer="A-WALL"):
        self.space.add_lwpolyline(
            [self.point(*point) for point in points], close=True, dxfattribs={"layer": layer}
        )
        return self

    def box(self, x0, y0, x1, y1, layer="A-WALL"):
        return self.outline((x0, y0), (x1, y0), (x1, y1), (x0, y1), layer=layer)

    def text(self, text, x, y, layer="A-AREA", height=0.3):
        self.space.add_text(
            text,
            height=height * self.scale,
            dxfattribs={"layer": layer, "insert": self.point(x, y)},
        )
        return self

    def room(self, name, x0, y0, x1, y1, layer="A-AREA"):
        return self.box(x0, y0, x1, y1, layer).text(name, (x0 + x1) / 2, (y0 + y1) / 2, layer)

    def door(self, x, y, width=1.0, layer="A-DOOR"):
        """In a wall along X, hinged on the left and open to the north."""
        self.space.add_arc(self.point(x, y), width * self.scale, 0, 90, dxfattribs={"layer": layer})
        return self.line((x, y), (x, y + width), layer=layer)

    @property
    def data(self):
        self.document.write(stream := io.StringIO())
        return self.document.encode(stream.getvalue())

    def saved(self, path):
        path.write_bytes(self.data)
        return path

    def traced(self, **choices):
        return traced(self.data, **choices)


def traced(data, **choices):
    return trace([walls_of(sketch_of("plan.dxf", data), Choices(**choices))])[0]


def clinic(*given, outlines=True, doors="A-DOOR", unbroken=False, **more):
    """Draw three rooms of 6 m × 6 m north of a corridor, on a floor of 18 m × 8 m.

    Each room has a door of 1 m in its middle.
    """
    draft = Draft(*given, **more).box(0, 0, 18, 8)
    for name, left in (("Exam", 0), ("Lab", 6), ("X-ray", 12)):
        draft.line((left, 8), (left, 2), (left + (6 if unbroken else 2.5), 2))
        if not unbroken:
            draft.line((left + 3.5, 2), (left + 6, 2))
        if doors:
            draft.door(left + 2.5, 2, layer=doors)
        draft.room(name, left, 2, left + 6, 8) if outlines else draft.text(
            name, left + 3, 5, "A-ANNO-TEXT"
        )
    return draft


def workshop(*given, **more):
    """Draw a hall of 30 m × 16 m inside walls of 0.3 m.

    It has a gate in the west, a door in the south and two columns.
    """
    draft = Draft(*given, **more)
    draft.outline((0, 6), (0, 0), (14, 0), (14, -0.3), (-0.3, -0.3), (-0.3, 6))
    east = (
        (15, 0),
        (30, 0),
        (30, 16),
        (0, 16),
        (0, 9),
        (-0.3, 9),
        (-0.3, 16.3),
        (30.3, 16.3),
        (30.3, -0.3),
    )
    draft.outline(*east, (15, -0.3))
    return draft.box(10, 7.8, 10.4, 8.2, "S-COLS").box(20, 7.8, 20.4, 8.2, "S-COLS")


def uses(found):
    return {place.name: str(place.use) for place in found.places}


def size(found):
    return tuple((found.walls.box[2:] - found.walls.box[:2]).round(2).tolist())
