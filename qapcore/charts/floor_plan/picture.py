"""One or several layouts as a picture: on one scale, in the same colours, and with one legend."""

import math
from collections.abc import Collection, Iterator, Sequence

from qapcore.analysis.crowding import Crowding
from qapcore.base import units
from qapcore.charts.floor_plan import heat, legend, marks, routes
from qapcore.charts.floor_plan.building import add_building
from qapcore.charts.floor_plan.canvas import MARGIN, Canvas
from qapcore.charts.floor_plan.colouring import Tints, colouring_by_tints, default_colourings
from qapcore.charts.floor_plan.drawing import Box, Drawing, DrawingPart, Pane, Size, Token
from qapcore.charts.floor_plan.legend import EntryGroup, LegendEntry
from qapcore.charts.floor_plan.pairs import choose_pairs
from qapcore.charts.floor_plan.panes import arrange_canvases, dividers, pane_titles
from qapcore.charts.floor_plan.routes import Route
from qapcore.charts.floor_plan.rows import bank_boxes
from qapcore.charts.floor_plan.tokens import TokenMaker, label_backings
from qapcore.charts.look import GREY, LONG_TRIP, SHORT_TRIP
from qapcore.geometry import Rect
from qapcore.problem import Plan
from qapcore.project import Program

# The most numbers that the note explains one by one.
LONGEST_KEY = 70
# Between the plans and the legend, in pixels.
LEGEND_GAP = 4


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
    """Draw the layouts of the panes within `size` pixels, with a legend below them.

    `type_size` is the legend's font size, from which all others follow.
    `lines` is the number of pairs of stations that are joined by lines, or None for the usual few.
    With a `program`, only its walk is drawn, and the stations that it does not visit are faded.
    `crowds`, one for each pane, or `tints` are shown in place of the lines and the marks of moves.
    `pinned` stations are marked like those that are fixed.
    `largest` is the most pixels for one unit of the ground.
    """
    builder = _PictureBuilder(panes, type_size, lines, program, crowds, tints, pinned)
    return builder.draw(size, largest)


class _PictureBuilder:
    """The making of one picture. It is given what `picture` is, and draws once.

    `plans`, `colourings`, `marks` and `traffic` each have one item for each pane. A pane has
    `traffic` only if one program is shown and the ways that people take are known.
    `joined` has the pairs of stations that lines join.
    `numbers` stand in for names that do not fit, and are the same in all panes.
    """

    def __init__(
        self,
        panes: Sequence[Pane],
        font_size: int,
        line_count: int | None,
        program: Program | None,
        crowds: Sequence[Crowding],
        tints: Tints | None,
        pinned: Collection[int],
    ) -> None:
        self.panes = panes
        self.font_size = font_size
        self.program = program
        self.crowds = crowds
        self.tints = tints
        self.settings = panes[0].project.settings
        self.plans = [pane.problem.plan(pane.layout) for pane in panes]
        self.drawing = Drawing()
        self.numbers: dict[str, int] = {}

        if tints:
            self.colourings = [colouring_by_tints(panes[0].problem, tints)] * len(panes)
        else:
            self.colourings = default_colourings(panes)

        last_pane: Pane | None = panes[-1]
        if crowds or tints:
            last_pane = None
            line_count = 0
        self.marks = [marks.find_marks(pane, last_pane, pinned) for pane in panes]
        self.joined = choose_pairs(panes, self.plans[0], program, line_count)
        self.traffic = [
            plan.traffic(flow) if program and flow.any() else None
            for plan, flow in zip(self.plans, self.joined.flows, strict=True)
        ]
        if any(self.traffic):
            # A stretch of a way is shared by many trips, so it is neither long nor short.
            self.joined = self.joined._replace(long_trip=math.inf)

    def draw(self, size: Size, largest_scale: float) -> Drawing:
        """Return the finished drawing, with at most `largest_scale` pixels for a unit."""
        width, height = size
        groups = self._legend_groups()
        strip = Rect(MARGIN, 0, width - 2 * MARGIN, 0)
        _, reserved = self._lay_out_legend(legend.scale_bar_placeholder(), groups, strip)
        plans_height = height - (reserved.height + LEGEND_GAP)
        has_titles = any(pane.title for pane in self.panes)
        title_height = 1.9 * self.font_size + 4 if has_titles else 0
        canvases = arrange_canvases(self.plans, (width, plans_height), title_height, largest_scale)

        drawing = self.drawing
        title_strip = (width, title_height)
        drawing.labels += pane_titles(self.panes, canvases, title_strip, self.font_size + 4)
        drawing.floor += dividers(canvases)
        all_routes: list[Route] = []
        for index, canvas in enumerate(canvases):
            tokens = self._add_pane(index, canvas)
            all_routes += self._routes(index, canvas, tokens)
        self._add_lines(all_routes)
        self._add_legend_and_set_size(groups, strip)
        drawing.note = self._note(all_routes)
        return drawing

    def _legend_groups(self) -> list[EntryGroup]:
        """Return all of the legend but the scale bar, which depends on the room that is left."""
        groups = []
        about_space = self.panes[0].problem.space.wording.legend
        if about_space:
            groups.append([LegendEntry(about_space)])
        colouring = self.colourings[0]
        if self.crowds:
            groups += heat.legend_groups(self.crowds, self.settings.per_period)
        elif colouring.legend:
            swatches = [
                legend.swatch(meaning, Box(legend.WHOLE_SWATCH, fill, outline=GREY))
                for fill, meaning in colouring.legend.items()
            ]
            groups.append([LegendEntry(f"{colouring.title}:"), *swatches])
        groups += marks.legend_groups(self.marks)
        if self.joined.pairs and math.isfinite(self.joined.long_trip):
            limit = units.distance(self.joined.long_trip, self.settings.distance_unit)
            longer = legend.line_sample(f"trips of over {limit}", LONG_TRIP)
            groups.append([longer, legend.line_sample("shorter", SHORT_TRIP)])
        return groups

    def _lay_out_legend(
        self, scale_bar: LegendEntry, groups: Sequence[EntryGroup], strip: Rect
    ) -> tuple[list[DrawingPart], Rect]:
        """Return the legend's shapes and area. The scale bar leads, if the plan is to scale."""
        if self.plans[0].ground.to_scale:
            groups = [[scale_bar], *groups]
        return legend.lay_out(groups, strip, self.font_size)

    def _add_pane(self, index: int, canvas: Canvas) -> list[Token]:
        """Add one pane's building, stations and any heat map. Return its tokens, without edges."""
        drawing = self.drawing
        pane = self.panes[index]
        plan = self.plans[index]
        drawing.canvases.append(canvas)
        add_building(drawing, canvas, plan, self.font_size - 1)

        maker = TokenMaker(
            pane.project,
            plan,
            canvas,
            self.colourings[index],
            largest_font=self.font_size + 2,
            details=self._details(plan),
            numbers=self.numbers,
        )
        tokens = maker.tokens(plan, self._faded_stations(pane))
        drawing.floor += _further_room_pieces(plan, canvas, tokens)
        drawing.floor += bank_boxes(plan, canvas, tokens)
        drawing.marks += label_backings(tokens)
        self.marks[index].add_tokens(drawing, plan, tokens, self.font_size, self.tints)
        drawing.key |= maker.key
        drawing.unnamed = max(drawing.unnamed, len(maker.key))

        if self.crowds:
            highest_peak = max(crowding.peak for crowding in self.crowds)
            heat.add_heat(drawing, canvas, self.crowds[index], highest_peak)
        return tokens

    def _details(self, plan: Plan) -> dict[int, str]:
        """Return the line under each station's name: its value of the tints, or else its size."""
        if self.tints:
            return {station: self.tints.text(station) for station in self.tints.values}
        if self.joined.pairs:
            # Sizes would hide too much of the lines.
            return {}
        return {
            station: caption.detail
            for station, caption in plan.captions.items()
            if station not in plan.space.fixtures
        }

    def _faded_stations(self, pane: Pane) -> set[int]:
        """Return all stations on a heat map, and else any that the shown program does not visit."""
        names = pane.problem.originals
        if self.crowds:
            return set(range(len(names)))
        if not self.program:
            return set()
        visited = {*self.program.sequence, pane.project.settings.entrance}
        return {station for station, name in enumerate(names) if name not in visited}

    def _routes(self, index: int, canvas: Canvas, tokens: Sequence[Token]) -> list[Route]:
        """Return one pane's routes: along the ways if it has traffic, or else as curves."""
        traffic = self.traffic[index]
        if traffic:
            return routes.along_ways(traffic, canvas)
        flow = self.joined.flows[index]
        middle = canvas.bounds.centre
        return routes.between_pairs(self.plans[index], flow, self.joined.pairs, tokens, middle)

    def _add_lines(self, all_routes: Sequence[Route]) -> None:
        """Draw the routes of all panes on one scale of thickness, leaving all names free."""
        if not all_routes:
            return
        drawing = self.drawing
        most_trips = max(route.trips for route in all_routes)
        labels = drawing.labels + [token.label for token in drawing.tokens]
        names = [label.rect for label in labels if label.lines]
        for route in all_routes:
            colour = LONG_TRIP if route.length > self.joined.long_trip else SHORT_TRIP
            drawing.lines += routes.strokes(route, colour, most_trips, keep_free=names)

    def _add_legend_and_set_size(self, groups: Sequence[EntryGroup], strip: Rect) -> None:
        """Add the legend under all that is drawn, and give the drawing the size that it takes."""
        drawing = self.drawing
        taken = [canvas.bounds for canvas in drawing.canvases]
        taken += [label.rect for label in drawing.labels]
        top = max(rect.y + rect.height for rect in taken) + LEGEND_GAP
        scale_bar = legend.scale_bar(drawing.scale, self.settings.distance_unit)
        parts, legend_rect = self._lay_out_legend(scale_bar, groups, strip._replace(y=top))
        drawing.floor += parts
        right = max(rect.x + rect.width for rect in (legend_rect, *taken))
        drawing.width = min(right, strip.width + 2 * MARGIN)
        drawing.height = legend_rect.y + legend_rect.height

    def _note(self, all_routes: Sequence[Route]) -> str:
        """Return the sentences on the lines, on how true the plan is, and on numbers for names."""
        sentences = []
        if all_routes and self.joined.explanation:
            sentences.append(self.joined.explanation)
            wishes = self.panes[0].problem.wishes
            if not (wishes and wishes.are_alone):
                most_trips = units.rounded(max(route.trips for route in all_routes))
                sentences.append(f"The thickest has {most_trips} {self.settings.per_period}.")

        if self.settings.arrangement_assumed:
            sentences.append("The arrangement is assumed.")
        elif not self.plans[0].ground.to_scale:
            sentences.append("The plan is schematic, not to scale.")

        key = self.drawing.key
        if len(key) > LONGEST_KEY:
            sentences.append("Stations are numbered in their order.")
        elif key:
            names = "; ".join(f"{number} {name}" for number, name in sorted(key.items()))
            sentences.append(f"Numbers stand for: {names}.")
        return " ".join(sentences)


def _further_room_pieces(plan: Plan, canvas: Canvas, tokens: Sequence[Token]) -> Iterator[Box]:
    """Yield boxes in a station's colour for the pieces of its room that its token does not cover.

    This is for rooms that one station fills, whose token lies on the first piece only.
    """
    fills = {token.station: token.box.fill for token in tokens}
    for room in plan.rooms:
        if room.holds and room.capacity is None:
            for piece in room.parts[1:]:
                yield Box(canvas.rect(*piece), fills[room.holds[0]])
