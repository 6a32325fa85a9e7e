"""Floor plans of layouts, described as drawings on one scale."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from qapcore.analysis.crowding import Crowding
from qapcore.base import SLACK, units
from qapcore.charts.drawing import Box, Drawing, Label, Spot, Stroke
from qapcore.charts.ground import TITLE, Ground, Rect, ground
from qapcore.charts.lettering import fitted, width_of
from qapcore.charts.look import AFTER, FADED, GREY, HEAT, INK, LINES, WORSE
from qapcore.charts.routes import MOST_ARCS, routes, strokes
from qapcore.charts.tokens import GAUGE, HEADING, Placer
from qapcore.models import Problem
from qapcore.models.assigned.problem import occupancy
from qapcore.project import Program, Project, split_flows, walks_on_floor
from qapcore.search import Layout

Size = tuple[float, float]
FOOTER = 26


def plans(
    project: Project,
    problem: Problem,
    layouts: Sequence[Layout],
    size: Size,
    program: Program | None = None,
    crowds: Sequence[Crowding] = (),
    selected: Collection[int] = (),
) -> list[Drawing]:
    """With `program`, only its walk is drawn. With `crowds`, one for each layout, passes are drawn and not lines."""
    site = ground(project, problem.distance, size[0], size[1] - FOOTER)
    placer, faded = Placer(problem, site, layouts[0]), set()
    if program:
        problem = replace(problem, flow=split_flows(replace(project, programs=(program,), flows=None)))
        faded = {i for i, name in enumerate(problem.originals) if name not in program.sequence}
    found = [[] if crowds else routes(project, problem, layout, site) for layout in layouts]
    busiest = max((trips for lines in found for _, trips in lines), default=0.0)
    drawings = []
    for number, (layout, lines) in enumerate(zip(layouts, found, strict=True)):
        drawing = bare_plan(project, placer, layout)
        drawing.strokes += strokes(lines, busiest, site)
        _add_stations(drawing, project, placer, layout, set(range(len(layout))) if crowds else faded, selected)
        if crowds:
            _add_heat(drawing, site, crowds, number, project.settings.per_period)
        drawings.append(drawing)
    for drawing in drawings:
        drawing.key = dict(sorted(placer.numbered.items()))
        drawing.note = _note(project, problem, site, drawings, busiest, max(map(len, found)))
    return drawings


def bare_plan(project: Project, placer: Placer, layout: Layout | None) -> Drawing:
    """Everything but stations and flows. Without a layout, locations show no contents."""
    site, problem = placer.ground, placer.problem
    drawing = Drawing(site.width, site.height + FOOTER)
    for number, (name, panel) in enumerate(site.panels):
        if len(site.panels) > 1:
            drawing.labels.append(Label((panel.x, panel.y - TITLE / 2), (name,), 12, left=True))
        if picture := site.cell and project.floors[number].picture:
            drawing.pictures.append((panel, picture))
        elif site.cell or len(site.panels) > 1:
            drawing.floor.append(Box(panel, GREY, 0.08))
    drawing.floor += [Box(wall, GREY) for wall in site.walls]
    for name, rects in site.links:
        drawing.floor += [Box(rect, GREY, 0.2, GREY) for rect in rects]
        if fit := fitted(name, *rects[0][2:], 10):
            # Walks end in the middle, so the name goes below it where there is room.
            x, y = rects[0].centre
            drawing.labels.append(Label((x, y + 12 * (rects[0].height > 34 and len(fit[0]) == 1)), *fit))
    stations, places = occupancy(layout or ())
    loads = np.bincount(places, problem.area[stations], len(problem.locations))
    for place in range(len(problem.locations)):
        _add_location(drawing, placer, place, layout is None or place in places, loads[place] if layout else None)
    left = _add_scale_bar(drawing, site, project.settings.distance_unit)
    if problem.spreads and any(problem.zones):
        for zone, name in enumerate(problem.zones):
            if (right := left + 28 + 11 * width_of(name)) < site.width:
                drawing.boxes.append(Box(Rect(left, site.height + 8, 12, 12), LINES[zone % len(LINES)]))
                drawing.labels.append(Label((left + 15, site.height + 14), (name,), 11, left=True))
            left = right
    return drawing


def _add_location(drawing: Drawing, placer: Placer, place: int, used: bool, load: float | None) -> None:
    problem, rect = placer.problem, placer.rects[place]
    name, capacity, shared = problem.locations[place], problem.capacity[place], problem.shares
    parts = placer.ground.places[name]
    if problem.spreads:
        colour = LINES[problem.zone[place] % len(LINES)]
        drawing.boxes += [box for part in parts for box in (Box(part, "#FFFFFF"), Box(part, colour, 0.4, colour, 1.5))]
    else:
        drawing.boxes += [Box(part, "#F1F3F5" if shared or not used else FADED, outline=GREY) for part in parts]
    about = [name if not problem.sized else f"{name}, capacity {units.number(capacity)}"]
    heading = name
    if shared and load is not None:
        share = load / capacity if capacity else float(load > 0)
        heading, about = f"{name}: {share:.0%} full", [*about, f"{share:.0%} full"]
        if placer.has_heading(rect):
            bar = Rect(rect.x + 3, rect.y + rect.height - GAUGE + 1, (rect.width - 6) * min(share, 1), 4)
            drawing.marks.append(Box(bar, WORSE if share > 1 + SLACK else AFTER))
    if not problem.sized and not used:
        if fit := fitted(name, rect.width, rect.height, 10):
            drawing.labels.append(Label(rect.centre, *fit, "#5A626C"))
    elif placer.has_heading(rect) and name not in problem.stations:
        tall, size = (11, 8) if not problem.sized and rect.height < 70 else (HEADING, 10)
        if fit := fitted(heading, rect.width - 2, tall, size) or fitted(name, rect.width - 2, tall, size):
            drawing.labels.append(Label((rect.x + 3, rect.y + tall / 2 + 1), *fit, "#333A42", left=True))
    if shared or not used:
        target = Rect(rect.x, rect.y, rect.width, HEADING) if used else rect
        drawing.spots.append(Spot(target, (*about, *["empty"] * (not used)), "location", place))


def _add_stations(
    drawing: Drawing, project: Project, placer: Placer, layout: Layout, faded: set[int], selected: Collection[int]
) -> None:
    problem = placer.problem
    movers, titles = set(problem.moved(layout)), {station.name: station.title for station in project.stations}
    drawing.tokens = placer.tokens(layout, faded)
    for station, box, _ in drawing.tokens:
        lines = [problem.stations[station], titles[problem.originals[station]], f"at {problem.named(layout[station])}"]
        lines += [f"moves from {problem.named(problem.home[station])}"] * (station in movers)
        lines += [f"area {units.number(problem.area[station])}"] * (problem.sized)
        lines += ["fixed"] * (station in problem.pinned)
        drawing.spots.append(Spot(box.rect, tuple(filter(None, lines)), "station", station))
        if station in movers:
            side = min(7.0, min(box.rect[2:]) / 4)
            drawing.marks.append(Box(Rect(box.rect.x + box.rect.width - side - 1, box.rect.y + 1, side, side), INK))
        if station in selected:
            drawing.marks.append(Box(box.rect.resized(box.rect.width + 6, box.rect.height + 6), None, 1, WORSE, 4))


def _add_scale_bar(drawing: Drawing, site: Ground, unit: str | None) -> float:
    """Returns where the rest of the footer may begin."""
    left, y = site.panels[0][1].x + 2, site.height + 14
    if not site.scale:
        return left
    about = 100 / site.scale
    power = 10 ** math.floor(math.log10(about))
    length = max(step * power for step in (1, 2, 5) if step * power <= about * (1 + SLACK))
    right, text = left + length * site.scale, units.distance(length, unit)
    drawing.strokes.append(Stroke(((left, y - 4), (left, y), (right, y), (right, y - 4)), 2, GREY))
    drawing.labels.append(Label((right + 6, y - 1), (text,), 11, left=True))
    return right + 26 + 11 * width_of(text)


def _add_heat(drawing: Drawing, site: Ground, crowds: Sequence[Crowding], number: int, per_period: str) -> None:
    own, y = crowds[number], site.height + 13
    drawing.hottest, drawing.heat_unit = max(crowd.peak for crowd in crowds) or 1.0, f"passes {per_period}"
    drawing.heat = [(panel, passes) for (_, panel), passes in zip(site.panels, own.passes, strict=True)]
    x, peak_y = site.centres_of(np.array([own.cell]))[0].tolist()
    drawing.marks.append(Box(Rect(x, peak_y, 0, 0).resized(site.cell + 6, site.cell + 6), None, 1, AFTER, 3))
    text = f"{units.rounded(drawing.hottest)} {drawing.heat_unit}"
    right = site.width - 11 * width_of(text) - 12
    left = right - 16 * len(HEAT)
    drawing.boxes += [Box(Rect(left + 16 * at, y - 5, 16, 10), colour) for at, colour in enumerate(HEAT)]
    drawing.labels += [Label((left - 8, y), ("0",), 11), Label((right + 4, y), (text,), 11, left=True)]


def _note(project: Project, problem: Problem, site: Ground, drawings: list[Drawing], busiest: float, lines: int) -> str:
    sentences = []
    if busiest:
        some = lines == MOST_ARCS and not (site.cell and walks_on_floor(project))
        what = f"Lines show the {MOST_ARCS} busiest links" if some else "Lines show the trips"
        sentences.append(f"{what}; the thickest has {units.rounded(busiest)} {project.settings.per_period}.")
    if drawings[0].heat:
        sentences.append("A blue square marks the busiest spot.")
    if any(mark.fill == INK for drawing in drawings for mark in drawing.marks):
        sentences.append("A black corner marks a station that moves.")
    if project.settings.arrangement_assumed:
        sentences.append("The arrangement is assumed.")
    elif not site.scale:
        sentences.append("The plan is schematic, not to scale.")
    if key := drawings[0].key:
        names = "; ".join(f"{number} {name}" for number, name in key.items())
        sentences.append(f"Numbers stand for: {names}." if len(key) <= 70 else "Stations are numbered in their order.")
    return " ".join(sentences)
