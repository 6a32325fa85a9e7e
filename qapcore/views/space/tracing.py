"""A drawing on the Floor page: how it was understood, its edits, and the floor that it becomes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import Array, counted, key, listed, units
from qapcore.changes import traced_floors
from qapcore.changes.floor_edits import floor_unit, locations_in_use
from qapcore.errors import InputError
from qapcore.geometry import Floor
from qapcore.geometry.traced.lines import box_of, turned
from qapcore.notices import Notice
from qapcore.project import Project
from qapcore.reading.drawings import pdf
from qapcore.reading.drawings.floors import choices_for, describe_levels
from qapcore.reading.drawings.kinds import DrawingKind, kind_of, sketch_of
from qapcore.tracing import pictures
from qapcore.tracing.choices import Choices, WallEdit
from qapcore.tracing.dark_lines import Page, scanned
from qapcore.tracing.layers import BARRIERS, WINDOW_ROLES, Role, role_by_name, roles_of
from qapcore.tracing.sketch import Sketch
from qapcore.tracing.trace import KnownRooms, Traced, Use, trace
from qapcore.tracing.wall_clicks import choices_after_click, wall_edit
from qapcore.tracing.walls import walls_of
from qapcore.views.data import OpenedFiles
from qapcore.views.space.floor import PointerStroke
from qapcore.views.space.space_view import view_of, views_by_purpose
from qapcore.views.space.traced_canvas import traced_canvas

# How far a click may miss at a zoom of 1, as a share of the canvas's longer side.
CLICK_TOLERANCE = 1 / 150


class TraceTool(StrEnum):
    """What a click or a drag does on a drawing. Each value is the tool's label."""

    DOOR = "Open or close a wall"
    CROP = "Crop to one plan"
    WALL = "Draw a wall"
    ERASE = "Erase walls"
    ROOM = "Use a room or not"


class Tracing(NamedTuple):
    """A drawing that is being worked on, with what the user has said about it."""

    sketch: Sketch
    choices: Choices

    def changed(self, choices: Choices) -> "Tracing":
        """Return the tracing with these choices. If they are the same, that is this very object."""
        return self if choices == self.choices else Tracing(self.sketch, choices)

    def with_turn(self, degrees: float) -> "Tracing":
        """Return the tracing turned clockwise to so many degrees from how it was drawn.

        The edits of walls turn along. A crop grows to hold its turned corners.
        """
        angle = self.choices.turn - degrees
        crop = self.choices.crop
        if crop:
            left, bottom, right, top = crop
            corners = np.array([(left, bottom), (left, top), (right, bottom), (right, top)])
            crop = tuple(box_of(turned(corners, angle)).tolist())
        wall_edits = tuple(
            wall_edit(turned(np.array([edit.start, edit.end]), angle), 1.0, edit.reach)
            for edit in self.choices.wall_edits
        )
        return self.changed(replace(self.choices, turn=degrees, crop=crop, wall_edits=wall_edits))

    def _roles(self, walls: tuple[str, ...] | None, ignored: tuple[str, ...]) -> dict[str, int]:
        """Map each layer's name to its Role, given these `walls` and `ignored` of the choices."""
        roles, _ = roles_of(self.sketch, walls, ignored)
        return dict(zip(self.sketch.layers, roles.tolist(), strict=True))

    def layers(self) -> dict[str, bool]:
        """Map each layer's name to whether the layer is in people's way, as walls and windows are.

        A scan's layers keep their order. Others are sorted by name, with those first that are in
        the way by default, so that ticking a layer does not change the order.
        """
        roles = self._roles(self.choices.walls, self.choices.ignored)
        names = list(roles)
        if not self.sketch.scan:
            default_roles = self._roles(None, ())
            names.sort(key=lambda name: (default_roles[name] not in BARRIERS, key(name)))
        return {name: roles[name] in BARRIERS for name in names}

    def with_layer(self, name: str, is_ticked: bool) -> "Tracing":
        """Return the tracing in which the named layer is in people's way if ticked, or else not."""
        roles = self._roles(self.choices.walls, ())
        walls = [layer for layer, role in roles.items() if role == Role.WALLS and layer != name]
        ignored = [layer for layer in self.choices.ignored if layer != name]
        # Windows are in the way unless they are ignored. Any other layer must be named as walls.
        is_window = (
            role_by_name(name) in WINDOW_ROLES
            and name not in self.sketch.hidden
            and not self.sketch.scan
        )
        if is_ticked and not is_window:
            walls.append(name)
        if is_window and not is_ticked:
            ignored.append(name)
        return self.changed(replace(self.choices, walls=tuple(walls), ignored=tuple(ignored)))


class Scan(NamedTuple):
    """A PDF or a picture of a floor, which needs a scale before it can be traced."""

    name: str  # of the file
    data: bytes
    pages: int  # how many there are
    lines: Mapping[
        int, PointerStroke
    ]  # the line that the user marked for the scale, by page number


@dataclass(frozen=True, eq=False)
class DrawingWork:
    """The drawings that the Floor page has in hand."""

    # The drawing that is open, if any.
    tracing: Tracing | None = None
    # What is to be laid out on it, as one of the `purposes`, if the user has chosen.
    purpose: str | None = None
    # The last file that needed a scale.
    scan: Scan | None = None
    # Whether the scale of the `scan` is being set.
    is_measuring: bool = False
    # The drawings that became floors, by their names.
    traced: Mapping[str, Tracing] = field(default_factory=dict)

    @property
    def is_open(self) -> bool:
        """Whether the user is measuring or tracing a drawing."""
        return self.is_measuring or self.tracing is not None


def is_cad(name: str, data: bytes) -> bool:
    """Say whether a file is a DXF or a DWG. Any other drawing needs a scale."""
    return kind_of(name, data) in (DrawingKind.DXF, DrawingKind.DWG)


def cad_tracing(name: str, data: bytes) -> Tracing:
    """Begin to trace a DXF file, with no choices made. Raises InputError if it cannot be used."""
    return Tracing(sketch_of(name, data), Choices())


def opened_tracing(opened: OpenedFiles | None, floor: Floor) -> Tracing | None:
    """Return the tracing of a floor's drawing, or None if that is not among the opened files."""
    if not opened:
        return None
    name = floor.traced_from or ""
    data = dict(opened.sources).get(name)
    if not data:
        return None
    sketch = sketch_of(name, data)
    return Tracing(sketch, choices_for(sketch, opened.overrides.choices))


def count_pages(name: str, data: bytes) -> int:
    """Return the number of pages of a PDF, or 1 for any other file."""
    return pdf.count_pages(name, data) if kind_of(name, data) == DrawingKind.PDF else 1


def measuring_view(name: str, data: bytes, number: int) -> tuple[Page, dict[str, Any]]:
    """Return a page of a PDF or picture, and the canvas on which to mark a line of known length.

    The page's `number` counts from 1. A cell of the canvas is one pixel of the page.
    """
    if kind_of(name, data) == DrawingKind.PDF:
        page = pdf.read_page(name, data, number)
    else:
        page = Page(name, pictures.open_picture(name, data))
    canvas = {
        "columns": page.image.width,
        "rows": page.image.height,
        "picture": pictures.picture_bytes(page.image),
        "measuring": True,
    }
    return page, canvas


def page_tracing(
    project: Project, page: Page, line: PointerStroke, length: float | None
) -> Tracing:
    """Begin to trace a scanned page, at the scale at which the marked `line` has this `length`.

    The length is in the floor's unit. Raises InputError if it is None or 0.
    """
    if not length:
        raise InputError("Enter the length of the line that you marked.")
    metres = length * units.factor(floor_unit(project), "m")
    sketch, wall_layers = scanned(page, line.length / metres)
    return Tracing(sketch, Choices(wall_layers))


def usual_purpose(project: Project, traced: Traced) -> str:
    """Return the one of the `purposes` to propose for a floor that was just traced."""
    return view_of(project).usual_purpose(project, traced.floor)


class TracingView(NamedTuple):
    """All that the Floor page shows of a traced drawing."""

    traced: Traced
    box: Array  # the left, bottom, right and top of what the canvas shows, in metres
    canvas: dict[str, Any]  # the fields of a `Scene`
    summary: str  # the end of a sentence on the floor's size and its locations
    doubts: list[str]  # the warnings that a control on the page can settle
    warnings: list[str]  # the other warnings


def _other_floors(project: Project, tracing: Tracing) -> list[Floor]:
    """Return the project's floors that stay when this drawing becomes a floor."""
    floors = view_of(project).floors_beside_a_new_one(project)
    return [floor for floor in floors if floor.traced_from != tracing.sketch.name]


def replaces_edits(project: Project, tracing: Tracing) -> bool:
    """Say whether using the drawing would replace a floor, or a table that describes the space.

    The user may have edited either since it was made.
    """
    if any(project.space.own_tables.values()):
        return True
    return len(_other_floors(project, tracing)) < len(project.space.floors)


def purposes(project: Project, tracing: Tracing) -> Sequence[str]:
    """Return what can be laid out on the drawing. Beside other floors, only what is on those."""
    if _other_floors(project, tracing):
        return [view_of(project).purpose]
    return list(views_by_purpose())


def arrangements(purpose: str) -> Sequence[str]:
    """Return the ready arrangements to choose from for one of the `purposes`. Most have none."""
    return views_by_purpose()[purpose].arrangements


def tracing_view(project: Project, tracing: Tracing) -> TracingView:
    """Trace a drawing with the user's choices, and return what the page shows of it.

    Raises InputError if the drawing gives no floor with these choices.
    """
    other_floors = _other_floors(project, tracing)
    name = tracing.sketch.name
    unit, metres = traced_floors.metres_in(project.settings, name)
    # All floors of a building have cells of one size.
    cell = None
    if other_floors and project.settings.cell_size:
        cell = project.settings.cell_size * metres
    known_rooms = _known_rooms(project)
    walls = walls_of(tracing.sketch, tracing.choices)
    (traced,) = trace([walls], known_rooms, cell=cell, others=other_floors)
    box, canvas = traced_canvas(traced, unit, metres)

    is_doubt = {_sentence(warning): bool(warning.advice) for warning in traced.warnings}
    doubts = [text for text in is_doubt if is_doubt[text]]
    warnings = [text for text in is_doubt if not is_doubt[text]]
    if other_floors:
        doubts.append(describe_levels([*other_floors, traced.floor]))
    summary = _summary(tracing, traced, unit, metres)
    return TracingView(traced, box, canvas, summary, doubts=doubts, warnings=warnings)


def _known_rooms(project: Project) -> KnownRooms:
    """Return the room names that the project knows: unplaced stations, and locations in use."""
    unplaced = [station.name for station in project.stations if not station.current]
    spellings = {key(name): name for name in (*unplaced, *locations_in_use(project))}
    return KnownRooms(lambda text: spellings.get(key(text)))


def _summary(tracing: Tracing, traced: Traced, unit: str, metres: float) -> str:
    """Return words on the size of a traced floor, in a `unit` of so many `metres`.

    They go on to count its locations or, for a scan without a crop, to ask for one.
    """
    left, bottom, right, top = traced.walls.box
    width = units.distance((right - left) / metres, unit)
    depth = units.distance((top - bottom) / metres, unit)
    if tracing.sketch.scan and not tracing.choices.crop:
        return f"the whole page is {width} × {depth}. Crop it to the building."
    count = sum(room.use == Use.LOCATION for room in traced.places)
    locations = counted(count, "location") if count else "no named room as a location"
    return f"{width} × {depth}, with {locations}."


def _sentence(warning: Notice) -> str:
    """Reword a drawing's warning for the Floor page, without the file's name or any options."""
    text = warning.text_on_floor_page or warning.text
    return text[:1].upper() + text[1:]


def with_tracing_mark(
    tracing: Tracing, view: TracingView, tool: TraceTool, marked: PointerStroke, zoom: float
) -> Tracing:
    """Return the tracing after a click or a drag with a tool, on the canvas of its `view`.

    The greater the canvas's `zoom`, the less a click may miss. Raises InputError if the tool can do
    nothing there, or needs a drag over an area.
    """
    traced = view.traced
    choices = tracing.choices
    metres = traced.walls.metres
    left, bottom, right, top = view.box
    # The two ends in the drawing, in metres. Its y runs upwards, and that of the canvas downwards.
    line = np.array([(left + x, top - y) for x, y in (marked.start, marked.end)])

    if tool == TraceTool.DOOR:
        tolerance = CLICK_TOLERANCE * max(right - left, top - bottom) / zoom
        choices = choices_after_click(traced, line[0], tolerance)
    elif tool == TraceTool.ROOM:
        room = _switchable_room_at(traced, line[0])
        choices = replace(choices, switched=choices.switched ^ {room})
    elif tool == TraceTool.WALL:
        choices = replace(choices, wall_edits=(*choices.wall_edits, wall_edit(line, metres)))
    elif tool == TraceTool.CROP:
        crop = tuple(edge / metres for edge in _dragged_box(line, marked.dragged))
        choices = replace(choices, crop=crop)
    else:
        erasure = _erasure(_dragged_box(line, marked.dragged), metres)
        choices = replace(choices, wall_edits=(*choices.wall_edits, erasure))
    return tracing.changed(choices)


def _dragged_box(line: Array, is_drag: bool) -> tuple[float, float, float, float]:
    """Return the left, bottom, right and top of the box around the two ends of a drag.

    Raises InputError for a click, and for a box without area.
    """
    (left, bottom), (right, top) = np.sort(line, axis=0).tolist()
    if not is_drag or left == right or bottom == top:
        raise InputError("Drag over the part that you mean.")
    return left, bottom, right, top


def _erasure(box: tuple[float, float, float, float], metres: float) -> WallEdit:
    """Return the edit that removes the walls within a box, which is in metres.

    `metres` is the length of one of the drawing's units.
    """
    left, bottom, right, top = box
    middle = (bottom + top) / 2
    return wall_edit(np.array([[left, middle], [right, middle]]), metres, (top - bottom) / 2)


def _switchable_room_at(traced: Traced, point: Array) -> str:
    """Return the name of the smallest named room at a point, which is in metres.

    Raises InputError if there is none, or if the user cannot choose whether that room is used.
    """
    column, row_from_bottom = np.floor((point - traced.survey.corner) / traced.survey.cell)
    row = len(traced.floor.cells) - 1 - row_from_bottom
    for room in sorted(traced.places, key=lambda room: room.area):
        if not (room.cells == (row, column)).all(axis=1).any():
            continue
        if room.use == Use.STAIRS:
            raise InputError(f"{listed([room.name])} counts as stairs or a lift.")
        if room.is_known:
            raise InputError(f"{listed([room.name])} is named in your data, so it is used.")
        return room.name
    raise InputError("Click in a room that has a name.")


def with_tracing(
    project: Project, view: TracingView, purpose: str, arrangement: str | None
) -> Project:
    """Return the project with the traced floor, on which the space for `purpose` is laid out.

    `arrangement` is one of that purpose's `arrangements`, if it has any. The user has just seen the
    drawing's warnings, so those from an earlier reading of it are dropped.
    """
    floor = view.traced.floor
    warnings = tuple(
        warning for warning in project.warnings if Notice.of(warning).where != floor.source
    )
    project = replace(project, warnings=warnings)
    return views_by_purpose()[purpose].with_traced_floor(project, floor, arrangement)
