"""A drawing on the Floor page: how it was understood, what a click on it does, and the floor that it becomes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import Array, counted, key, listed, units
from qapcore.changes import traced_floors
from qapcore.changes.floor_edits import floor_unit, locations_in_use
from qapcore.errors import AS_OPTION, InputError
from qapcore.geometry import Floor
from qapcore.geometry.traced.lines import box_of, turned
from qapcore.project import Project
from qapcore.reading.drawings import pdf
from qapcore.reading.drawings.floors import choices_for, stacking
from qapcore.reading.drawings.kinds import DrawingKind, kind_of, sketch_of
from qapcore.reading.options import without_options
from qapcore.tracing import pictures
from qapcore.tracing.choices import Choices
from qapcore.tracing.dark_lines import Page, scanned
from qapcore.tracing.layers import BARRIERS, Role, role_by_name, roles_of
from qapcore.tracing.sketch import Sketch
from qapcore.tracing.trace import KnownRooms, Traced, Use, trace
from qapcore.tracing.wall_clicks import choices_after_click, wall_edit
from qapcore.tracing.walls import walls_of
from qapcore.views.data import OpenedFiles
from qapcore.views.space.floor import Marked
from qapcore.views.space.space_view import view_of, views_by_purpose
from qapcore.views.space.traced_canvas import traced_canvas

# Of the floor's longer side: how far a click may miss.
SLACK = 1 / 150


class TraceTool(StrEnum):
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
        return self if choices == self.choices else Tracing(self.sketch, choices)

    def with_turn(self, degrees: float) -> "Tracing":
        """What was marked on it turns along. A crop grows to hold its corners."""

        def moved(points: Any) -> Array:
            return turned(np.array(points), self.choices.turn - degrees)

        crop = self.choices.crop and tuple(
            box_of(
                moved([(x, y) for x in self.choices.crop[::2] for y in self.choices.crop[1::2]])
            ).tolist()
        )
        touches = tuple(
            wall_edit(moved(one[:2]), 1.0, one.reach) for one in self.choices.wall_edits
        )
        return self.changed(replace(self.choices, turn=degrees, crop=crop, wall_edits=touches))

    def layers(self) -> dict[str, bool]:
        """Whether each is in people's way. Those that are named so come first, whatever is ticked."""
        roles = roles_of(self.sketch, self.choices.walls, self.choices.ignored)[0]
        ticks = dict(zip(self.sketch.layers, np.isin(roles, BARRIERS).tolist(), strict=True))
        usual = dict(
            zip(self.sketch.layers, roles_of(self.sketch, None, ())[0].tolist(), strict=True)
        )
        return (
            ticks
            if self.sketch.scan
            else dict(
                sorted(ticks.items(), key=lambda one: (usual[one[0]] not in BARRIERS, key(one[0])))
            )
        )

    def with_layer(self, name: str, is_ticked: bool) -> "Tracing":
        roles = dict(
            zip(
                self.sketch.layers,
                roles_of(self.sketch, self.choices.walls, ())[0].tolist(),
                strict=True,
            )
        )
        walls = [layer for layer, role in roles.items() if role == Role.WALLS and layer != name]
        ignored = [layer for layer in self.choices.ignored if layer != name]
        is_window = (
            role_by_name(name) in BARRIERS[1:]
            and name not in self.sketch.hidden
            and not self.sketch.scan
        )
        walls, ignored = (
            walls + [name] * (is_ticked and not is_window),
            ignored + [name] * (is_window and not is_ticked),
        )
        return self.changed(replace(self.choices, walls=tuple(walls), ignored=tuple(ignored)))


class Scan(NamedTuple):
    """A PDF or a picture, which needs a scale. `lines` has the line that the user marked on each page."""

    name: str
    data: bytes
    pages: int
    lines: Mapping[int, Marked]


@dataclass(frozen=True, eq=False)
class DrawingWork:
    """The drawings that the Floor page has in hand.

    `tracing` is the one that is open, and `scan` the last file that needed a scale, which is being set while
    `is_measuring`. `traced` has the drawings that became floors, by their names.
    """

    tracing: Tracing | None = None
    purpose: str | None = None
    scan: Scan | None = None
    is_measuring: bool = False
    traced: Mapping[str, Tracing] = field(default_factory=dict)

    @property
    def is_open(self) -> bool:
        return self.is_measuring or self.tracing is not None


def is_cad(name: str, data: bytes) -> bool:
    """Or else it needs a scale."""
    return kind_of(name, data) in (DrawingKind.DXF, DrawingKind.DWG)


def cad_tracing(name: str, data: bytes) -> Tracing:
    return Tracing(sketch_of(name, data), Choices())


def opened_tracing(read: OpenedFiles | None, floor: Floor) -> Tracing | None:
    """For a floor whose drawing came with the project's files."""
    if read and (data := dict(read.sources).get(name := floor.traced_from or "")):
        return Tracing(sketch := sketch_of(name, data), choices_for(sketch, read.overrides.choices))
    return None


def count_pages(name: str, data: bytes) -> int:
    return pdf.count_pages(name, data) if kind_of(name, data) == DrawingKind.PDF else 1


def measuring_view(name: str, data: bytes, number: int) -> tuple[Page, dict[str, Any]]:
    """The page, and its canvas, on which a cell is one pixel."""
    is_pdf = kind_of(name, data) == DrawingKind.PDF
    page = (
        pdf.read_page(name, data, number)
        if is_pdf
        else Page(name, pictures.open_picture(name, data))
    )
    picture = pictures.picture_bytes(page.image)
    return page, {
        "columns": page.image.width,
        "rows": page.image.height,
        "picture": picture,
        "measuring": True,
    }


def page_tracing(project: Project, page: Page, line: Marked, length: float | None) -> Tracing:
    """The marked line has that length, in the project's unit."""
    if not length:
        raise InputError("Enter the length of the line that you marked.")
    sketch, walls = scanned(page, line.length / (length * units.factor(floor_unit(project), "m")))
    return Tracing(sketch, Choices(walls))


def usual_purpose(project: Project, traced: Traced) -> str:
    """Return the one of the `purposes` to propose for a floor that was just traced."""
    return view_of(project).usual_purpose(project, traced.floor)


class TracingView(NamedTuple):
    """`box` is what the canvas shows, in metres. `doubts` are the warnings that a control can settle."""

    traced: Traced
    box: Array
    canvas: dict[str, Any]
    summary: str
    doubts: list[str]
    warnings: list[str]


def _others(project: Project, tracing: Tracing) -> list[Floor]:
    """The floors that stay beside this one."""
    floors = view_of(project).floors_beside_a_new_one(project)
    return [floor for floor in floors if floor.traced_from != tracing.sketch.name]


def replaces_edits(project: Project, tracing: Tracing) -> bool:
    """Is there a floor from this drawing already, which may have been drawn on since?"""
    has_own_tables = any(project.space.own_tables.values())
    return has_own_tables or len(_others(project, tracing)) < len(project.space.floors)


def purposes(project: Project, tracing: Tracing) -> Sequence[str]:
    """Return what can be laid out on the drawing. Beside other floors, only what is on those."""
    if _others(project, tracing):
        return [view_of(project).purpose]
    return list(views_by_purpose())


def arrangements(purpose: str) -> Sequence[str]:
    """Return the ready arrangements to choose from for one of the `purposes`. Most have none."""
    return views_by_purpose()[purpose].arrangements


def tracing_view(project: Project, tracing: Tracing) -> TracingView:
    others, name = _others(project, tracing), tracing.sketch.name
    unit, metres = traced_floors.metres_in(project.settings, name)
    cell = project.settings.cell_size if others else None
    names = {
        key(own): own
        for own in (
            *(one.name for one in project.stations if not one.current),
            *locations_in_use(project),
        )
    }
    wanted = KnownRooms(lambda text: names.get(key(text)))
    (traced,) = trace(
        [walls_of(tracing.sketch, tracing.choices)],
        wanted,
        cell=cell and cell * metres,
        others=others,
    )
    box, canvas = traced_canvas(traced, unit, metres)
    width, depth = (
        units.distance(own / metres, unit) for own in traced.walls.box[2:] - traced.walls.box[:2]
    )
    used = [place.name for place in traced.places if place.use == Use.LOCATION]
    rooms = f"{counted(len(used), 'location')}" if used else "no named room as a location"
    is_page = tracing.sketch.scan and not tracing.choices.crop
    summary = (
        f"the whole page is {width} × {depth}. Crop it to the building."
        if is_page
        else f"{width} × {depth}, with {rooms}."
    )
    said = {_sentence(text, name): AS_OPTION in text for text in traced.warnings}
    doubts, rest = (
        [text for text, is_doubt in said.items() if is_doubt == kind] for kind in (True, False)
    )
    doubts += [stacking([*others, traced.floor])] if others else []
    return TracingView(traced, box, canvas, summary, doubts=doubts, warnings=rest)


def _sentence(warning: str, file: str) -> str:
    text = without_options(warning).removeprefix(f"{file}: ").replace(" on the Floor page", "")
    return text[:1].upper() + text[1:]


def with_tracing_mark(
    tracing: Tracing, view: TracingView, tool: TraceTool, marked: Marked, zoom: float
) -> Tracing:
    traced, box, choices = view.traced, view.box, tracing.choices
    line, metres = np.array(marked[:2]) * (1, -1) + box[[0, 3]], traced.walls.metres
    (left, low), (right, high) = np.sort(line, axis=0).tolist()
    if tool == TraceTool.DOOR:
        return tracing.changed(
            choices_after_click(traced, line[0], SLACK * (box[2:] - box[:2]).max() / zoom)
        )
    if tool == TraceTool.ROOM:
        return tracing.changed(
            replace(choices, switched=choices.switched ^ {_room_at(traced, line[0])})
        )
    if tool == TraceTool.WALL:
        return tracing.changed(
            replace(choices, wall_edits=(*choices.wall_edits, wall_edit(line, metres)))
        )
    if not marked.dragged or left == right or low == high:
        raise InputError("Drag over the part that you mean.")
    if tool == TraceTool.CROP:
        return tracing.changed(
            replace(choices, crop=tuple(at / metres for at in (left, low, right, high)))
        )
    middle = wall_edit(
        np.array([[left, (low + high) / 2], [right, (low + high) / 2]]), metres, (high - low) / 2
    )
    return tracing.changed(replace(choices, wall_edits=(*choices.wall_edits, middle)))


def _room_at(traced: Traced, point: Array) -> str:
    column, row = np.floor((point - traced.survey.corner) / traced.survey.cell)
    for place in sorted(traced.places, key=lambda place: place.area):
        if (place.cells == (len(traced.floor.cells) - 1 - row, column)).all(axis=1).any():
            if place.use == Use.STAIRS or place.is_known:
                why = (
                    "counts as stairs or a lift"
                    if place.use == Use.STAIRS
                    else "is named in your data, so it is used"
                )
                raise InputError(f"{listed([place.name])} {why}.")
            return place.name
    raise InputError("Click in a room that has a name.")


def with_tracing(
    project: Project, view: TracingView, purpose: str, arrangement: str | None
) -> Project:
    """The user has seen the drawing's warnings, so those of an earlier reading go."""
    floor = view.traced.floor
    project = replace(
        project,
        warnings=tuple(one for one in project.warnings if not one.startswith(f"{floor.source}:")),
    )
    return views_by_purpose()[purpose].with_traced_floor(project, floor, arrangement)
