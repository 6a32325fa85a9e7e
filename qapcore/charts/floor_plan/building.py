"""What lies under the stations: floors, walls, stairs, locations and rows."""

from functools import reduce
from itertools import combinations

from qapcore.base import SLACK, units
from qapcore.charts.floor_plan.canvas import TITLE, Canvas
from qapcore.charts.floor_plan.drawing import Box, Drawing, Label, Photo, Spot, SpotKind
from qapcore.charts.floor_plan.rows import add_rows
from qapcore.charts.floor_plan.tokens import heading_of
from qapcore.charts.lettering import fitted
from qapcore.charts.look import GREY, INK, LONG
from qapcore.geometry import Rect
from qapcore.problem import Plan, Room


def add_building(
    drawing: Drawing, canvas: Canvas, plan: Plan, size: int, contents: bool = True
) -> None:
    """Without `contents`, locations do not show whether they are used."""
    several = len(canvas.panels) > 1
    for number, (level, panel) in enumerate(zip(canvas.ground.levels, canvas.panels, strict=True)):
        if several:
            drawing.labels.append(
                Label((panel.x, panel.y - TITLE / 2), (level.name,), size, left=True)
            )
        if level.picture:
            drawing.floor.append(Photo(panel, level.picture))
        elif several or not canvas.ground.pitch:
            drawing.floor.append(
                Box(
                    canvas.rect(0, level.inside) if level.inside else panel,
                    GREY,
                    0.08,
                    GREY if several else None,
                    0.5,
                )
            )
        drawing.floor += [Box(canvas.rect(number, wall), GREY) for wall in level.walls]
        for name in sorted(level.links):
            rects = [canvas.rect(number, rect) for rect in level.marks[name]]
            drawing.floor += [Box(rect, GREY, 0.3, GREY) for rect in rects]
            if fit := fitted(name, *rects[0][2:], size):
                drawing.labels.append(Label(rects[0].centre, *fit, INK if level.picture else None))
    zones = _zones(canvas, plan)
    drawing.floor += [Box(rect, GREY, 0.1, GREY, 1.5) for rect in zones]
    for number, room in enumerate(plan.rooms):
        _add_room(drawing, canvas, plan, room, number=number, contents=contents)
    if plan.rows:
        add_rows(drawing, canvas, plan, size)


def _zones(canvas: Canvas, plan: Plan) -> list[Rect]:
    """A frame around each, unless they lie in among each other."""
    rooms = (
        [canvas.rect(*room.parts[0]) for room in plan.rooms if room.zone == at]
        for at in range(len(plan.zones))
    )
    frames = [reduce(Rect.around, rects) for rects in rooms if rects]
    frames = [rect.resized(rect.width + 4, rect.height + 4) for rect in frames]
    return frames if all(max(one.gap(other)) >= 0 for one, other in combinations(frames, 2)) else []


def _add_room(
    drawing: Drawing, canvas: Canvas, plan: Plan, room: Room, number: int, contents: bool
) -> None:
    name, parts = room.name, [canvas.rect(*part) for part in room.parts]
    rect, used, filled = parts[0], bool(room.holds) or not contents, room.capacity is None
    level = canvas.ground.levels[room.parts[0].level]
    # A traced room may be in many pieces, and its walls are its edge.
    edge = None if level.outlines is not None and parts[1:] else GREY
    drawing.floor += [Box(part, GREY, 0.14, edge) for part in parts]
    heading = f"{name}, {plan.zones[room.zone]}" if plan.zones and room.zone is not None else name
    about = [
        heading if room.capacity is None else f"{heading}, capacity {units.number(room.capacity)}"
    ]
    if room.shared and contents:
        load = plan.problem.area[list(room.holds)].sum()
        share = load / room.capacity if room.capacity else float(load > 0)
        heading, about = f"{name}: {share:.0%} full", [*about, f"{share:.0%} full"]
        drawing.marks += [Box(rect, outline=LONG, weight=3)] if share > 1 + SLACK else []
    colour = INK if level.picture or (filled and room.holds and contents) else None
    if filled and not used:
        if fit := fitted(name, rect.width, rect.height, 11):
            drawing.labels.append(Label(rect.centre, *fit, colour))
    elif name not in plan.problem.stations:
        tall = heading_of(rect)
        if fit := fitted(heading, rect.width - 4, tall - 1, 11) or fitted(
            name, rect.width - 4, tall - 1, 11
        ):
            at = (rect.x + 4, rect.y + tall / 2 + 0.5)
            drawing.labels.append(Label(at, *fit, colour, left=True))
    drawing.spots.append(Spot(rect, (*about, *["empty"] * (not used)), SpotKind.ROOM, number))
