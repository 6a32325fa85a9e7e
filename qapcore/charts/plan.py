"""Floor plans of layouts, described as drawings on one scale."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from qapcore.analysis.crowding import Crowding
from qapcore.base import SLACK, units
from qapcore.charts.canvas import TITLE, Canvas
from qapcore.charts.drawing import Box, Drawing, Label, Spot, SpotKind, Stroke, Token
from qapcore.charts.hall import add_hall_size, past_labels
from qapcore.charts.lettering import fitted, width_of
from qapcore.charts.look import AFTER, FADED, GREY, HEAT, INK, LINES, TINTS, WORSE
from qapcore.charts.routes import along_ways, arcs, most_arcs, strokes
from qapcore.charts.rows import add_rows, bank_boxes
from qapcore.charts.tokens import GAUGE, HEADING, Placer, Tints
from qapcore.floor import Ground, Rect
from qapcore.models import Plan, Problem, Room
from qapcore.project import Program, Project, Settings
from qapcore.search import Layout

LONGEST_KEY = 70
Size = tuple[float, float]
FOOTER, TWO_LINES, LOW_BOX = 26, 34, 70


def plans(
    project: Project,
    problem: Problem,
    layouts: Sequence[Layout],
    size: Size,
    program: Program | None = None,
    crowds: Sequence[Crowding] = (),
    selected: Collection[int] = (),
    tints: Tints | None = None,
    largest: float = math.inf,
) -> list[Drawing]:
    """With `program`, only its walk is drawn. `crowds`, one for each layout, or `tints` take the place of the lines.

    A unit of the ground takes no more than the `largest` number of pixels.
    """
    shown = [problem.plan(layout) for layout in layouts]
    canvas = Canvas(shown[0], size[0], size[1] - FOOTER, largest)
    placer, demand = Placer(problem, canvas, shown[0], tints), problem
    faded = set(range(len(problem.stations)) if crowds else ())
    if program:
        demand = problem.with_demand_of(replace(project, programs=(program,), flows=None))
        visited = (*program.sequence, project.settings.entrance)
        faded = {i for i, name in enumerate(problem.originals) if name not in visited}
    only_wished = bool(demand.wishes and demand.wishes.are_alone and not program)
    flows = [np.maximum(demand.flow, 0) if only_wished else demand.trips(layout) for layout in layouts]
    traffic = [
        None if crowds or tints or only_wished or not flow.any() else plan.traffic(flow)
        for plan, flow in zip(shown, flows, strict=True)
    ]
    found = [
        along_ways(ways, canvas) if ways else [] if crowds or tints else arcs(plan, flow, placer)
        for plan, flow, ways in zip(shown, flows, traffic, strict=True)
    ]
    busiest = max((trips for lines in found for _, trips in lines), default=0.0)
    titles, drawings = {station.name: station.title for station in project.stations}, []
    for number, (plan, lines) in enumerate(zip(shown, found, strict=True)):
        drawing = bare_plan(placer, plan, project.settings.distance_unit)
        drawing.tokens = placer.tokens(plan, faded)
        if problem.takes_shape:
            drawing.lines_in_front += past_labels(strokes(lines, busiest, canvas), drawing.tokens)
        elif any(level.outlines is not None for level in canvas.ground.levels):
            # In a real building, walks lead through rooms too.
            drawing.lines_in_front += strokes(lines, busiest, canvas)
            drawing.boxes += _rest_of_rooms(plan, drawing.tokens, canvas)
        else:
            drawing.strokes += strokes(lines, busiest, canvas)
            drawing.boxes += bank_boxes(drawing.tokens)
        _mark_stations(drawing, problem, plan.layout, titles=titles, selected=selected, tints=tints)
        if tints:
            _add_scale(drawing, canvas, TINTS, top=f"{units.rounded(tints.top)} {tints.unit}")
        if crowds:
            drawing.hottest = max(crowd.peak for crowd in crowds) or 1.0
            _add_heat(drawing, canvas, crowds[number], unit=f"passes {project.settings.per_period}")
        drawings.append(drawing)
    cut_short = not traffic[0] and max(map(len, found)) == most_arcs(problem)
    what = f"the {most_arcs(problem)} busiest links" if cut_short else "the trips"
    lines_show = f"Lines show {what}; the thickest has {units.rounded(busiest)} {project.settings.per_period}."
    lines_show = "Lines show the strongest wishes to be near." if only_wished else lines_show
    lines_show = lines_show if busiest else _about_tints(tints, problem) if tints else ""
    for drawing in drawings:
        drawing.key = dict(sorted(placer.numbered.items()))
        drawing.note = _note(project.settings, canvas.ground, drawings, lines_show=lines_show)
    return drawings


def _rest_of_rooms(plan: Plan, tokens: Sequence[Token], canvas: Canvas) -> list[Box]:
    """A station that fills its room colours all of it."""
    fills = {token.station: token.box.fill for token in tokens}
    filled = (room for room in plan.rooms if room.holds and room.capacity is None)
    return [Box(canvas.rect(*part), fills[room.holds[0]]) for room in filled for part in room.parts[1:]]


def _about_tints(tints: Tints, problem: Problem) -> str:
    return f"Colour shows {tints.about}." + f" What is grey {tints.without}." * (len(tints.values) < problem.to_place)


def bare_plan(placer: Placer, plan: Plan, unit: str | None, contents: bool = True) -> Drawing:
    """Everything but stations and flows. Without `contents`, rooms do not show whether they are used."""
    canvas = placer.canvas
    drawing, several = Drawing(canvas.width, canvas.height + FOOTER, canvas.scale), len(canvas.panels) > 1
    for level, panel in zip(canvas.ground.levels, canvas.panels, strict=True):
        if several:
            drawing.labels.append(Label((panel.x, panel.y - TITLE / 2), (level.name,), 12, left=True))
        if level.picture:
            drawing.pictures.append((panel, level.picture))
        elif several or not canvas.ground.pitch:
            drawing.floor.append(Box(canvas.rect(0, level.inside) if level.inside else panel, GREY, 0.08))
    for number, level in enumerate(canvas.ground.levels):
        drawing.floor += [Box(canvas.rect(number, wall), GREY) for wall in level.walls]
        for name in sorted(level.links):
            rects = [canvas.rect(number, rect) for rect in level.marks[name]]
            drawing.floor += [Box(rect, GREY, 0.2, GREY) for rect in rects]
            if fit := fitted(name, *rects[0][2:], 10):
                # Walks end in the middle, so the name goes below it where there is room.
                (x, y), roomy = rects[0].centre, rects[0].height > TWO_LINES and len(fit[0]) == 1
                drawing.labels.append(Label((x, y + 12 if roomy else y), *fit, INK if level.picture else None))
    for number, room in enumerate(plan.rooms):
        _add_room(drawing, placer, room, number=number, contents=contents)
    if plan.rows:
        add_rows(drawing, canvas, plan)
    left = _add_scale_bar(drawing, canvas, unit)
    if plan.problem.takes_shape and (hall := canvas.ground.levels[0].inside):
        add_hall_size(drawing, hall, unit, at=(left, canvas.height + 13))
        drawing.loose_names = True
    for zone, name in enumerate(plan.zones):
        if (right := left + 28 + 11 * width_of(name)) < canvas.width:
            drawing.boxes.append(Box(Rect(left, canvas.height + 8, 12, 12), LINES[zone % len(LINES)]))
            drawing.labels.append(Label((left + 15, canvas.height + 14), (name,), 11, left=True))
        left = right
    return drawing


def _add_room(drawing: Drawing, placer: Placer, room: Room, number: int, contents: bool) -> None:
    name, parts = room.name, [placer.canvas.rect(*part) for part in room.parts]
    rect, used, filled = parts[0], bool(room.holds) or not contents, room.capacity is None
    if room.zone is not None:
        colour = LINES[room.zone % len(LINES)]
        boxes = [box for part in parts for box in (Box(part, "#FFFFFF"), Box(part, colour, 0.4, colour, 1.5))]
    else:
        boxes = [Box(part, "#F1F3F5" if room.shared or not used else FADED, outline=GREY) for part in parts]
    # A traced room may be in many pieces, and its walls are its edge.
    is_traced = placer.canvas.ground.levels[room.parts[0].level].outlines is not None
    drawing.boxes += [box._replace(outline=None) for box in boxes] if is_traced and parts[1:] else boxes
    heading, about = name, [name if room.capacity is None else f"{name}, capacity {units.number(room.capacity)}"]
    if room.shared and contents:
        load = placer.problem.area[list(room.holds)].sum()
        share = load / room.capacity if room.capacity else float(load > 0)
        heading, about = f"{name}: {share:.0%} full", [*about, f"{share:.0%} full"]
        if placer.has_heading(rect):
            bar = Rect(rect.x + 3, rect.y + rect.height - GAUGE + 1, (rect.width - 6) * min(share, 1), 4)
            drawing.marks.append(Box(bar, WORSE if share > 1 + SLACK else AFTER))
    if filled and not used:
        if fit := fitted(name, rect.width, rect.height, 10):
            drawing.labels.append(Label(rect.centre, *fit, "#5A626C"))
    elif placer.has_heading(rect) and name not in placer.problem.stations:
        tall, size = (11, 8) if filled and rect.height < LOW_BOX else (HEADING, 10)
        if fit := fitted(heading, rect.width - 2, tall, size) or fitted(name, rect.width - 2, tall, size):
            drawing.labels.append(Label((rect.x + 3, rect.y + tall / 2 + 1), *fit, "#333A42", left=True))
    if not used:
        drawing.spots.append(Spot(rect, (*about, "empty"), SpotKind.ROOM, number))
    elif room.shared:
        drawing.spots.append(Spot(rect._replace(height=HEADING), tuple(about), SpotKind.ROOM, number))


def _mark_stations(
    drawing: Drawing,
    problem: Problem,
    layout: Layout,
    titles: Mapping[str, str | None],
    selected: Collection[int],
    tints: Tints | None,
) -> None:
    movers, slides = set(problem.moved(layout)), problem.slid(layout)
    for station, box, *_ in drawing.tokens:
        lines = [problem.stations[station], titles[problem.originals[station]], f"at {problem.named(layout[station])}"]
        lines += [f"moves from {problem.named(problem.home[station])}" if station in movers else None]
        lines += [f"slides {slides[station].wording}" if station in slides else None]
        lines += [f"area {units.number(problem.area[station])}" if problem.sized else None]
        lines += [f"{tints.about}: {tints.text(station)}" if tints and station in tints.values else None]
        lines += ["fixed" if station in problem.pinned else None]
        drawing.spots.append(Spot(box.rect, tuple(filter(None, lines)), SpotKind.STATION, station))
        if station in movers and not tints:
            side = min(7.0, min(box.rect[2:]) / 4)
            drawing.marks.append(Box(Rect(box.rect.x + box.rect.width - side - 1, box.rect.y + 1, side, side), INK))
        if station in selected:
            drawing.marks.append(Box(box.rect.resized(box.rect.width + 6, box.rect.height + 6), None, 1, WORSE, 4))


def _add_scale_bar(drawing: Drawing, canvas: Canvas, unit: str | None) -> float:
    """Returns where the rest of the footer may begin."""
    left, y = canvas.panels[0].x + 2, canvas.height + 14
    if not canvas.ground.to_scale:
        return left
    length = units.round_below(100 / canvas.scale)
    right, text = left + length * canvas.scale, units.distance(length, unit)
    drawing.strokes.append(Stroke(((left, y - 4), (left, y), (right, y), (right, y - 4)), 2, GREY))
    drawing.labels.append(Label((right + 6, y - 1), (text,), 11, left=True))
    return right + 26 + 11 * width_of(text)


def _add_heat(drawing: Drawing, canvas: Canvas, own: Crowding, unit: str) -> None:
    drawing.heat_unit = unit
    for panel, passes in zip(canvas.panels, own.passes, strict=True):
        drawing.heat.append((Rect(panel.x, panel.y, *(count * canvas.cell for count in passes.shape[::-1])), passes))
    x, peak_y = canvas.centres_of(np.array([own.cell]))[0].tolist()
    drawing.marks.append(Box(Rect(x, peak_y, 0, 0).resized(canvas.cell + 6, canvas.cell + 6), None, 1, AFTER, 3))
    _add_scale(drawing, canvas, HEAT, top=f"{units.rounded(drawing.hottest)} {unit}")


def _add_scale(drawing: Drawing, canvas: Canvas, colours: Sequence[str], top: str) -> None:
    y, right = canvas.height + 13, canvas.width - 11 * width_of(top) - 12
    left = right - 16 * len(colours)
    drawing.boxes += [Box(Rect(left + 16 * at, y - 5, 16, 10), colour) for at, colour in enumerate(colours)]
    drawing.labels += [Label((left - 8, y), ("0",), 11), Label((right + 4, y), (top,), 11, left=True)]


def _note(settings: Settings, ground: Ground, drawings: list[Drawing], lines_show: str) -> str:
    sentences = [lines_show] if lines_show else []
    if drawings[0].heat:
        sentences.append("A blue square marks the busiest spot.")
    if any(mark.fill == INK for drawing in drawings for mark in drawing.marks):
        sentences.append("A black corner marks a station that moves.")
    if settings.arrangement_assumed:
        sentences.append("The arrangement is assumed.")
    elif not ground.to_scale:
        sentences.append("The plan is schematic, not to scale.")
    if key := drawings[0].key:
        names = "; ".join(f"{number} {name}" for number, name in key.items())
        is_short = len(key) <= LONGEST_KEY
        sentences.append(f"Numbers stand for: {names}." if is_short else "Stations are numbered in their order.")
    return " ".join(sentences)
