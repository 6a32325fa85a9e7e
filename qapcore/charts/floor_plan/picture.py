"""One or several layouts as a picture: on one scale, in the same colours, and with one legend."""

import io
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qapcore.analysis.crowding import Crowding
from qapcore.base import Array, counted, units
from qapcore.charts.floor_plan import colouring, legend, routes
from qapcore.charts.floor_plan.building import add_building
from qapcore.charts.floor_plan.canvas import EDGE, Canvas
from qapcore.charts.floor_plan.colouring import Colouring, Tints
from qapcore.charts.floor_plan.drawing import Box, Drawing, Label, Photo, Size, Spot, SpotKind, Token
from qapcore.charts.floor_plan.legend import Entry
from qapcore.charts.floor_plan.rows import bank_boxes
from qapcore.charts.floor_plan.tokens import Placer, backing
from qapcore.charts.lettering import fitted
from qapcore.charts.look import AFTER, GREY, HEAT, INK, LONG, MOVING, SHORT, rgb
from qapcore.floor import Rect
from qapcore.models import Plan, Problem
from qapcore.project import Program, Project
from qapcore.search import Layout

LONGEST_KEY, BETWEEN_PANES, PIN, MOVING_WEIGHT = 70, 24, 7.0, 2.0
NO_SIZE = Rect(0, 0, 0, 0)


class Pane(NamedTuple):
    """`project` has any scenario applied."""

    title: str
    project: Project
    problem: Problem
    layout: Layout


class Lines(NamedTuple):
    """The same `pairs` are joined in each pane, by its own `flows`. A trip is long from `long` on."""

    flows: list[Array]
    pairs: list[tuple[str, str]]
    long: float
    about: str


def _lines(panes: Sequence[Pane], plans: Sequence[Plan], program: Program | None, count: int | None) -> Lines:
    (title, _, problem, _), settings = panes[0], panes[0].project.settings
    if problem.wishes and problem.wishes.are_alone and not program:
        flows = [np.maximum(pane.problem.flow, 0) for pane in panes]
        pairs = list(routes.by_pair(plans[0], flows[0]))[: routes.USUAL_LINES if count is None else count]
        return Lines(flows, pairs, math.inf, "Lines join the strongest wishes to be near.")
    alone = (replace(pane.project, programs=(program,), flows=None) if program else None for pane in panes)
    demands = (
        pane.problem.with_demand_of(own) if own else pane.problem for pane, own in zip(panes, alone, strict=True)
    )
    flows = [demand.trips(pane.layout) for demand, pane in zip(demands, panes, strict=True)]
    walked = routes.by_pair(plans[0], flows[0] * plans[0].distance)
    count = len(walked) if program else routes.usual_count(list(walked.values())) if count is None else count
    if not (pairs := list(walked)[:count]):
        return Lines(flows, [], math.inf, "")
    total, trips = sum(walked.values()), sum(routes.by_pair(plans[0], flows[0]).values())
    # Long is longer than the mean trip before any move, so that a better layout has less red on any page.
    start = problem.plan(problem.current or panes[0].layout)
    mean = sum(routes.by_pair(start, flows[0] * start.distance).values()) / trips
    share, where = sum(map(walked.__getitem__, pairs)) / total, f' in "{title}"' * (len(panes) > 1)
    most = f"{counted(len(pairs), 'pair')} that {'make' if pairs[1:] else 'makes'} {share:.0%}"
    about = f"Lines join the {most} of the {settings.walking.lower()}{where}."
    return Lines(flows, pairs, float(f"{mean:.2g}"), "Lines show the trips." if count >= len(walked) else about)


def _movers(pane: Pane, last: Pane) -> set[int]:
    """At the starting point, those that will move."""
    shown = last if pane.layout in (pane.problem.home, pane.problem.current) else pane
    names = {shown.problem.stations[i] for i in (*shown.problem.moved(shown.layout), *shown.problem.leaving)}
    return {station for station, name in enumerate(pane.problem.stations) if name in names}


def _new(pane: Pane) -> set[int]:
    problem = pane.problem
    homeless = (i for i, place in enumerate(pane.layout) if place and not problem.home[i] and i not in problem.leaving)
    return set(homeless) if problem.has_homes else set()


def _legend(
    panes: Sequence[Pane], colours: Colouring, lines: Lines, pinned: Collection[int], crowds: Sequence[Crowding]
) -> Iterator[list[Entry]]:
    problem, settings = panes[0].problem, panes[0].project.settings
    if problem.takes_shape:
        sides = (units.number(side or 0) for side in (settings.hall_width, settings.hall_depth))
        yield [Entry(f"Hall {' × '.join(sides)} {settings.distance_unit or ''}".strip())]
    if crowds:
        yield legend.ramp(HEAT, f"{units.rounded(max(one.peak for one in crowds))} passes {settings.per_period}")
        yield [legend.swatch("the busiest spot", Box(NO_SIZE, outline=AFTER, weight=3))]
        return
    if colours.legend:
        swatches = (legend.swatch(text, Box(NO_SIZE, fill, outline=GREY)) for fill, text in colours.legend.items())
        yield [Entry(f"{colours.title}:"), *swatches]
    if any(_movers(pane, panes[-1]) for pane in panes):
        yield [legend.swatch("moves", Box(NO_SIZE, outline=MOVING, weight=MOVING_WEIGHT))]
    if {*pinned} - problem.fixtures:
        yield [legend.swatch("stays put", Box(Rect(0, 0, PIN, PIN), INK, outline=GREY))]
    if lines.pairs and math.isfinite(lines.long):
        long = units.distance(lines.long, settings.distance_unit)
        yield [legend.line(f"trips of over {long}", LONG), legend.line("shorter", SHORT)]


def _canvases(plans: Sequence[Plan], size: Size, heading: float, largest: float) -> list[Canvas]:
    """Side by side, unless they are clearly larger one above the other."""

    def arranged(columns: int, most: float) -> list[Canvas]:
        rows = math.ceil(len(plans) / columns)
        wide, tall = (size[0] - BETWEEN_PANES * (columns - 1)) / columns, size[1] / rows - heading
        first = [Canvas(plan, Rect(0, 0, wide, tall), most) for plan in plans]
        scale = min(canvas.scale for canvas in first)
        used = [max(side) for side in zip(*(canvas.bounds[2:] for canvas in first), strict=True)]
        step = (wide if columns > 1 else used[0]) + BETWEEN_PANES, used[1] + heading
        rooms = (
            Rect(at % columns * step[0], heading + at // columns * step[1], wide, tall) for at in range(len(plans))
        )
        return [Canvas(plan, room, scale) for plan, room in zip(plans, rooms, strict=True)]

    choices = [(arranged(columns, largest), columns) for columns in range(len(plans), 0, -1)]
    return max(choices, key=lambda one: one[0][0].scale * 1.1 ** one[1])[0]


def picture(
    panes: Sequence[Pane],
    size: Size,
    type_size: int = 12,
    *,
    lines: int | None = None,
    program: Program | None = None,
    crowds: Sequence[Crowding] = (),
    tints: Tints | None = None,
    pinned: Collection[int] = (),
    largest: float = math.inf,
) -> Drawing:
    """It takes no more than the `size`, and a unit of the ground no more than the `largest` number of pixels.

    So many `lines` are drawn, or else the usual few, or with `program` its walk alone. `crowds`, one for each pane, or
    `tints` take their place. `pinned` are marked like the stations that are fixed.
    """
    first, plans = panes[0], [pane.problem.plan(pane.layout) for pane in panes]
    colours = colouring.by_tints(first.problem, tints) if tints else colouring.usual(*first[1:])
    shown = _lines(panes, plans, program, 0 if crowds or tints else lines)
    traffic = [
        plan.traffic(flow) if program and flow.any() else None for plan, flow in zip(plans, shown.flows, strict=True)
    ]
    shown = shown._replace(long=math.inf) if any(traffic) else shown
    entries = list(_legend(panes, colours, shown, {*pinned, *first.problem.pinned}, crowds))
    to_scale, room = plans[0].ground.to_scale, Rect(EDGE, 0, size[0] - 2 * EDGE, 0)
    footer = legend.laid_out([[Entry("0" * 7, legend.LONGEST_BAR)] * to_scale, *entries], room, type_size)[1].height
    heading = 1.9 * type_size + 4 if any(pane.title for pane in panes) else 0
    drawing = Drawing(canvases=_canvases(plans, (size[0], size[1] - footer - 4), heading, largest))
    names = dict.fromkeys(name for pane in panes for name in pane.problem.stations)
    found, numbers = [], {name: at for at, name in enumerate(names, 1)}
    for number, (pane, plan, canvas) in enumerate(zip(panes, plans, drawing.canvases, strict=True)):
        if fit := pane.title and fitted(
            pane.title,
            (size[0] / len(panes) if canvas.bounds.x or drawing.canvases[-1].bounds.x else size[0]) / 1.1,
            heading,
            type_size + 4,
        ):
            drawing.labels.append(
                Label((canvas.bounds.x + EDGE, canvas.bounds.y - heading / 2), *fit, left=True, bold=True)
            )
        add_building(drawing, canvas, plan, type_size - 1)
        details = {i: tints.text(i) for i in tints.values} if tints else {} if shown.pairs else _sizes(plan)
        placer = Placer(pane.project, plan, canvas, colours, type_size + 2, details)
        placer.numbers = numbers
        tokens = placer.tokens(plan, _faded(pane, program, is_all=bool(crowds)))
        drawing.floor += [*_rest_of_rooms(plan, tokens, canvas), *bank_boxes(plan, canvas, tokens)]
        drawing.marks += backing(tokens)
        movers = set() if crowds or tints else _movers(pane, panes[-1])
        drawing.tokens += _marked(drawing, pane, tokens, movers, pinned={*pinned, *pane.problem.pinned}, tints=tints)
        drawing.key, drawing.unnamed = drawing.key | placer.numbered, max(drawing.unnamed, len(placer.numbered))
        if ways := traffic[number]:
            found += routes.along_ways(ways, canvas)
        else:
            found += routes.between(plan, shown.flows[number], shown.pairs, tokens, canvas.bounds.centre)
        if crowds:
            _add_heat(drawing, canvas, crowds[number], hottest=max(crowd.peak for crowd in crowds) or 1.0)
    busiest = max((route.trips for route in found), default=0.0)
    labels = [*drawing.labels, *(token.label for token in drawing.tokens)]
    for route in found:
        drawing.lines += routes.strokes(route, LONG if route.length > shown.long else SHORT, busiest, labels)
    bottom = max(canvas.bounds.y + canvas.bounds.height for canvas in drawing.canvases)
    bar = [legend.scale_bar(drawing.scale, first.project.settings.distance_unit)] * to_scale
    parts, used = legend.laid_out([bar, *entries], room._replace(y=bottom + 4), type_size)
    drawing.floor += parts
    drawing.width = max(used.width + 2 * EDGE, *(canvas.bounds.x + canvas.bounds.width for canvas in drawing.canvases))
    drawing.width = min(max(drawing.width, *(one.rect.x + one.rect.width for one in drawing.labels), 0), size[0])
    drawing.height, drawing.note = used.y + used.height, _note(first, drawing, shown.about if found else "", busiest)
    return drawing


def _sizes(plan: Plan) -> dict[int, str]:
    """They would hide too much of any lines."""
    return {i: caption.detail for i, caption in plan.captions.items() if i not in plan.problem.fixtures}


def _faded(pane: Pane, program: Program | None, is_all: bool) -> set[int]:
    visited = (*program.sequence, pane.project.settings.entrance) if program else pane.problem.originals
    return {station for station, name in enumerate(pane.problem.originals) if is_all or name not in visited}


def _rest_of_rooms(plan: Plan, tokens: Sequence[Token], canvas: Canvas) -> list[Box]:
    """A station that fills its room colours all of it."""
    fills = {token.station: token.box.fill for token in tokens}
    filled = (room for room in plan.rooms if room.holds and room.capacity is None)
    return [Box(canvas.rect(*part), fills[room.holds[0]]) for room in filled for part in room.parts[1:]]


def _marked(
    drawing: Drawing, pane: Pane, tokens: list[Token], movers: set[int], pinned: set[int], tints: Tints | None
) -> list[Token]:
    """The tokens, with a bold edge inside those that move. Their marks and spots are added to the drawing."""
    _, project, problem, layout = pane
    titles, slides, new = {one.name: one.title for one in project.stations}, problem.slid(layout), _new(pane)
    for station, (rect, *_), *_ in tokens:
        lines = [problem.stations[station], titles[problem.originals[station]], f"at {problem.named(layout[station])}"]
        has_moved = station in movers and problem.home[station] not in ((), layout[station])
        lines += [f"moves from {problem.named(problem.home[station])}" if has_moved else None]
        lines += [f"slides {slides[station].wording}" if station in slides else None]
        lines += [f"area {units.number(problem.area[station])}" if problem.sized else None]
        lines += [f"{tints.about}: {tints.text(station)}" if tints and station in tints.values else None]
        lines += ["stays put" if station in pinned else "new" if station in new else None]
        drawing.spots.append(Spot(rect, tuple(filter(None, lines)), SpotKind.STATION, station))
        if station in pinned - problem.fixtures:
            side = min(PIN, min(rect[2:]) / 3)
            drawing.marks.append(Box(Rect(rect.x + rect.width - side - 2, rect.y + 2, side, side), INK))
        if station in new:
            badge = Label((rect.centre[0], rect.y + rect.height), ("NEW",), 10, "#FFFFFF")
            drawing.marks.append(Box(badge.rect.resized(badge.rect.width + 4, badge.rect.height), MOVING))
            drawing.labels.append(badge)

    def edged(box: Box) -> Box:
        weight = min(MOVING_WEIGHT, min(box.rect[2:]) / 4)
        return box._replace(
            rect=box.rect.resized(box.rect.width - weight, box.rect.height - weight), outline=MOVING, weight=weight
        )

    return [token._replace(box=edged(token.box)) if token.station in movers | new else token for token in tokens]


def _heat_picture(passes: Array, hottest: float) -> bytes:
    from PIL import Image

    stops = np.array([rgb(colour) for colour in HEAT]).T
    channels = [np.interp(passes / hottest, np.linspace(0, 1, len(HEAT)), stop) for stop in stops]
    image, stream = Image.fromarray(np.dstack([*channels, 255 * (passes > 0)]).astype(np.uint8)), io.BytesIO()
    zoom = max(1, 900 // max(image.size))
    image.resize((image.width * zoom, image.height * zoom), Image.Resampling.NEAREST).save(stream, "PNG")
    return stream.getvalue()


def _add_heat(drawing: Drawing, canvas: Canvas, own: Crowding, hottest: float) -> None:
    for panel, passes in zip(canvas.panels, own.passes, strict=True):
        rect = Rect(panel.x, panel.y, *(count * canvas.cell for count in passes.shape[::-1]))
        drawing.floor.append(Photo(rect, _heat_picture(passes, hottest)))
    x, y = canvas.centres_of(np.array([own.cell]))[0].tolist()
    drawing.marks.append(Box(Rect(x, y, 0, 0).resized(canvas.cell + 6, canvas.cell + 6), None, 1, AFTER, 3))


def _note(pane: Pane, drawing: Drawing, about_lines: str, busiest: float) -> str:
    settings, wishes, sentences = pane.project.settings, pane.problem.wishes, [about_lines]
    if about_lines and not (wishes and wishes.are_alone):
        sentences.append(f"The thickest has {units.rounded(busiest)} {settings.per_period}.")
    if settings.arrangement_assumed:
        sentences.append("The arrangement is assumed.")
    elif not drawing.canvases[0].ground.to_scale:
        sentences.append("The plan is schematic, not to scale.")
    if drawing.key:
        names = "; ".join(f"{number} {name}" for number, name in sorted(drawing.key.items()))
        is_short = len(drawing.key) <= LONGEST_KEY
        sentences.append(f"Numbers stand for: {names}." if is_short else "Stations are numbered in their order.")
    return " ".join(filter(None, sentences))
