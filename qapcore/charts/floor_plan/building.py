"""Drawing what lies under the stations: floors, walls, stairs, zones and locations."""

from functools import reduce
from itertools import combinations

from qapcore.base import SLACK, units
from qapcore.charts.floor_plan.canvas import LEVEL_TITLE_HEIGHT, Canvas
from qapcore.charts.floor_plan.drawing import Box, Drawing, Label, Photo, Spot, SpotKind
from qapcore.charts.floor_plan.rows import add_rows
from qapcore.charts.floor_plan.tokens import heading_height
from qapcore.charts.look import GREY, INK, LONG_TRIP
from qapcore.charts.text_fitting import fit_level_text
from qapcore.geometry import Rect
from qapcore.problem import Plan, Room

ROOM_FONT_SIZE = 11
HEADING_INDENT = 4
OVERFULL_COLOUR = LONG_TRIP


def add_building(
    drawing: Drawing, canvas: Canvas, plan: Plan, font_size: int, show_use: bool = True
) -> None:
    """Add a plan's levels, zones, locations and rows to the drawing.

    `font_size` is for the names of levels, stairs and rows. Without `show_use`, locations do not
    show whether they are empty or how full they are.
    """
    for level_index in range(len(canvas.panels)):
        _add_level(drawing, canvas, level_index, font_size)
    for frame in _zone_frames(canvas, plan):
        drawing.floor.append(Box(frame, GREY, opacity=0.1, outline=GREY, weight=1.5))
    for room_index in range(len(plan.rooms)):
        _add_room(drawing, canvas, plan, room_index, show_use)
    if plan.rows:
        add_rows(drawing, canvas, plan, font_size)


def _add_level(drawing: Drawing, canvas: Canvas, index: int, font_size: int) -> None:
    """Add one level's background, walls, stairs and lifts, and its name if it is one of several."""
    level = canvas.ground.levels[index]
    panel = canvas.panels[index]
    is_one_of_several = len(canvas.panels) > 1
    if is_one_of_several:
        above_panel = (panel.x, panel.y - LEVEL_TITLE_HEIGHT / 2)
        drawing.labels.append(Label(above_panel, (level.name,), font_size, left=True))

    if level.picture:
        drawing.floor.append(Photo(panel, level.picture))
    elif is_one_of_several or not canvas.ground.pitch:
        floor = canvas.rect(0, level.inside) if level.inside else panel
        outline = GREY if is_one_of_several else None
        drawing.floor.append(Box(floor, GREY, opacity=0.08, outline=outline, weight=0.5))
    drawing.floor += [Box(canvas.rect(index, wall), GREY) for wall in level.walls]

    text_colour = INK if level.picture else None
    for name in sorted(level.links):
        rects = [canvas.rect(index, rect) for rect in level.marks[name]]
        drawing.floor += [Box(rect, GREY, opacity=0.3, outline=GREY) for rect in rects]
        largest = rects[0]
        fit = fit_level_text(name, largest.width, largest.height, font_size)
        if fit:
            drawing.labels.append(Label(largest.centre, fit.lines, fit.size, text_colour))


def _zone_frames(canvas: Canvas, plan: Plan) -> list[Rect]:
    """Return a frame around each zone's locations, or none at all if any two would overlap."""
    frames = []
    for zone in range(len(plan.zones)):
        rects = [canvas.rect(*room.parts[0]) for room in plan.rooms if room.zone == zone]
        if rects:
            around = reduce(Rect.union, rects)
            frames.append(around.resized(around.width + 4, around.height + 4))
    are_apart = all(max(first.gap(second)) >= 0 for first, second in combinations(frames, 2))
    return frames if are_apart else []


def _share_full(room: Room) -> float:
    """Return the share of a location's capacity that is used. Without capacity it is 0 or 1."""
    load = sum(room.areas)
    if room.capacity:
        return float(load / room.capacity)
    return 1.0 if load > 0 else 0.0


def _add_room(drawing: Drawing, canvas: Canvas, plan: Plan, index: int, show_use: bool) -> None:
    """Add one location: its boxes, its name, its tooltip, and a red frame if it is overfull."""
    room = plan.rooms[index]
    level = canvas.ground.levels[room.parts[0].level]
    pieces = [canvas.rect(*part) for part in room.parts]
    rect = pieces[0]
    # A traced room may be in many pieces, and its walls are its edge.
    is_traced_in_pieces = level.outlines is not None and len(pieces) > 1
    outline = None if is_traced_in_pieces else GREY
    drawing.floor += [Box(piece, GREY, opacity=0.14, outline=outline) for piece in pieces]

    heading = room.name
    if plan.zones and room.zone is not None:
        heading = f"{room.name}, {plan.zones[room.zone]}"
    tooltip = [heading]
    if room.capacity is not None:
        tooltip = [f"{heading}, capacity {units.number(room.capacity)}"]
    if room.shared and show_use:
        share = _share_full(room)
        heading = f"{room.name}: {share:.0%} full"
        tooltip.append(f"{share:.0%} full")
        if share > 1 + SLACK:
            drawing.marks.append(Box(rect, outline=OVERFULL_COLOUR, weight=3))
    is_shown_empty = show_use and not room.holds
    if is_shown_empty:
        tooltip.append("empty")
    drawing.spots.append(Spot(rect, tuple(tooltip), SpotKind.ROOM, index))

    is_for_one_to_fill = room.capacity is None
    if is_for_one_to_fill and is_shown_empty:
        label = _centred_name(room.name, rect)
    elif room.name not in plan.space.stations:
        label = _heading_label(heading, room.name, rect)
    else:
        label = None
    if label:
        lies_on_station = is_for_one_to_fill and show_use and bool(room.holds)
        colour = INK if level.picture or lies_on_station else None
        drawing.labels.append(label._replace(colour=colour))


def _centred_name(name: str, rect: Rect) -> Label | None:
    """Return a location's name in the middle of its rectangle, or None if it does not fit."""
    fit = fit_level_text(name, rect.width, rect.height, ROOM_FONT_SIZE)
    return Label(rect.centre, fit.lines, fit.size) if fit else None


def _heading_label(heading: str, name: str, rect: Rect) -> Label | None:
    """Return the heading, or else the bare name, at a location's top left. None if neither fits."""
    height = heading_height(rect)
    for text in (heading, name):
        fit = fit_level_text(text, rect.width - HEADING_INDENT, height - 1, ROOM_FONT_SIZE)
        if fit:
            start = (rect.x + HEADING_INDENT, rect.y + height / 2 + 0.5)
            return Label(start, fit.lines, fit.size, left=True)
    return None
