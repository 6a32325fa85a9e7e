"""One or several layouts as a picture: on one scale, in the same colours, and with one legend."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from qapcore.analysis.crowding import Crowding
from qapcore.base import units
from qapcore.charts.floor_plan import colouring, heat, legend, marks, routes
from qapcore.charts.floor_plan.building import add_building
from qapcore.charts.floor_plan.canvas import EDGE, Canvas
from qapcore.charts.floor_plan.colouring import Colouring, Tints
from qapcore.charts.floor_plan.drawing import Box, Drawing, Label, Pane, Size, Token
from qapcore.charts.floor_plan.legend import Entry
from qapcore.charts.floor_plan.marks import NO_SIZE, Marks
from qapcore.charts.floor_plan.pairs import Lines, lines_for
from qapcore.charts.floor_plan.rows import bank_boxes
from qapcore.charts.floor_plan.tokens import Placer, backing
from qapcore.charts.lettering import fitted
from qapcore.charts.look import GREY, LONG, SHORT
from qapcore.geometry import Rect
from qapcore.problem import Plan
from qapcore.project import Program

LONGEST_KEY, BETWEEN_PANES = 70, 24


def _entries(
    pane: Pane,
    colours: Colouring,
    marked: Sequence[Marks],
    lines: Lines,
    crowds: Sequence[Crowding],
) -> Iterator[list[Entry]]:
    settings = pane.project.settings
    if pane.problem.takes_shape:
        sides = (units.number(side or 0) for side in (settings.hall_width, settings.hall_depth))
        yield [Entry(f"Hall {' × '.join(sides)} {settings.distance_unit or ''}".strip())]
    if crowds:
        yield from heat.entries(crowds, settings.per_period)
    elif colours.legend:
        swatches = (
            legend.swatch(text, Box(NO_SIZE, fill, outline=GREY))
            for fill, text in colours.legend.items()
        )
        yield [Entry(f"{colours.title}:"), *swatches]
    yield from marks.entries(marked)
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
            Rect(at % columns * step[0], heading + at // columns * step[1], wide, tall)
            for at in range(len(plans))
        )
        return [Canvas(plan, room, scale) for plan, room in zip(plans, rooms, strict=True)]

    choices = [(arranged(columns, largest), columns) for columns in range(len(plans), 0, -1)]
    return max(choices, key=lambda one: one[0][0].scale * 1.1 ** one[1])[0]


def _titles(
    panes: Sequence[Pane], canvases: Sequence[Canvas], room: Size, size: int
) -> Iterator[Label]:
    width = room[0] / len({canvas.bounds.x for canvas in canvases})
    for pane, canvas in zip(panes, canvases, strict=True):
        if fit := pane.title and fitted(pane.title, width / 1.1 - BETWEEN_PANES, room[1], size):
            yield Label(
                (canvas.bounds.x + EDGE, canvas.bounds.y - room[1] / 2), *fit, left=True, bold=True
            )


def _dividers(canvases: Sequence[Canvas]) -> Iterator[Box]:
    """Plans without walls would read as one."""
    for left, right in pairwise(canvas.bounds for canvas in canvases):
        if right.x > left.x:
            yield Box(Rect((left.x + left.width + right.x) / 2, left.y, 1, left.height), GREY)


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
    colours = (
        [colouring.by_tints(first.problem, tints)] * len(panes) if tints else colouring.usual(panes)
    )
    marked = [Marks.of(pane, None if crowds or tints else panes[-1], pinned) for pane in panes]
    shown = lines_for(panes, plans, program, 0 if crowds or tints else lines)
    ways = [
        plan.traffic(flow) if program and flow.any() else None
        for plan, flow in zip(plans, shown.flows, strict=True)
    ]
    shown = shown._replace(long=math.inf) if any(ways) else shown

    entries, to_scale = (
        list(_entries(first, colours[0], marked, shown, crowds)),
        plans[0].ground.to_scale,
    )
    strip, any_bar = (
        Rect(EDGE, 0, size[0] - 2 * EDGE, 0),
        [Entry("0" * 7, legend.LONGEST_BAR)] * to_scale,
    )
    footer = legend.laid_out([any_bar, *entries], strip, type_size)[1].height + 4
    heading = 1.9 * type_size + 4 if any(pane.title for pane in panes) else 0
    canvases = _canvases(plans, (size[0], size[1] - footer), heading, largest)
    drawing = Drawing(labels=list(_titles(panes, canvases, (size[0], heading), type_size + 4)))
    drawing.floor += _dividers(canvases)

    found, numbers = list[routes.Route](), dict[str, int]()
    for at, (pane, plan, canvas) in enumerate(zip(panes, plans, canvases, strict=True)):
        drawing.canvases.append(canvas)
        add_building(drawing, canvas, plan, type_size - 1)
        details = (
            {i: tints.text(i) for i in tints.values}
            if tints
            else {}
            if shown.pairs
            else _sizes(plan)
        )
        placer = Placer(
            pane.project,
            plan,
            canvas,
            colours[at],
            largest=type_size + 2,
            details=details,
            numbers=numbers,
        )
        tokens = placer.tokens(plan, _faded(pane, program, is_all=bool(crowds)))
        drawing.floor += [*_rest_of_rooms(plan, tokens, canvas), *bank_boxes(plan, canvas, tokens)]
        drawing.marks += backing(tokens)
        marked[at].add(drawing, plan, tokens, type_size, tints)
        drawing.key, drawing.unnamed = (
            drawing.key | placer.numbered,
            max(drawing.unnamed, len(placer.numbered)),
        )
        if traffic := ways[at]:
            found += routes.along_ways(traffic, canvas)
        else:
            found += routes.between(
                plan, shown.flows[at], shown.pairs, tokens, canvas.bounds.centre
            )
        if crowds:
            heat.add_heat(
                drawing, canvas, crowds[at], hottest=max(crowd.peak for crowd in crowds) or 1.0
            )

    busiest = max((route.trips for route in found), default=0.0)
    labels = [*drawing.labels, *(token.label for token in drawing.tokens)]
    for route in found:
        drawing.lines += routes.strokes(
            route, LONG if route.length > shown.long else SHORT, busiest, labels
        )
    bar = [legend.scale_bar(drawing.scale, first.project.settings.distance_unit)] * to_scale
    _finish(drawing, [bar, *entries], strip, type_size)
    drawing.note = _note(first, drawing, shown.about if found else "", busiest)
    return drawing


def _finish(
    drawing: Drawing, entries: Sequence[Sequence[Entry]], strip: Rect, type_size: int
) -> None:
    """The legend goes under the plans, and the drawing gets the size that it takes."""
    taken = [
        *(canvas.bounds for canvas in drawing.canvases),
        *(label.rect for label in drawing.labels),
    ]
    parts, used = legend.laid_out(
        entries, strip._replace(y=max(one.y + one.height for one in taken) + 4), type_size
    )
    drawing.floor += parts
    drawing.width = min(max(one.x + one.width for one in (used, *taken)), strip.width + 2 * EDGE)
    drawing.height = used.y + used.height


def _sizes(plan: Plan) -> dict[int, str]:
    """They would hide too much of any lines."""
    return {
        i: caption.detail for i, caption in plan.captions.items() if i not in plan.problem.fixtures
    }


def _faded(pane: Pane, program: Program | None, is_all: bool) -> set[int]:
    visited = (
        (*program.sequence, pane.project.settings.entrance) if program else pane.problem.originals
    )
    return {
        station
        for station, name in enumerate(pane.problem.originals)
        if is_all or name not in visited
    }


def _rest_of_rooms(plan: Plan, tokens: Sequence[Token], canvas: Canvas) -> list[Box]:
    """A station that fills its room colours all of it."""
    fills = {token.station: token.box.fill for token in tokens}
    filled = (room for room in plan.rooms if room.holds and room.capacity is None)
    return [
        Box(canvas.rect(*part), fills[room.holds[0]]) for room in filled for part in room.parts[1:]
    ]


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
        sentences.append(
            f"Numbers stand for: {names}." if is_short else "Stations are numbered in their order."
        )
    return " ".join(filter(None, sentences))
