"""What is shown of a station besides its name: moving, sliding, new or fixed, and its tooltip."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from qapcore.charts.floor_plan import legend
from qapcore.charts.floor_plan.colouring import Tints
from qapcore.charts.floor_plan.drawing import Box, Drawing, Label, Pane, Spot, SpotKind, Token
from qapcore.charts.look import GREY, INK, MOVING, SLIDING, WHITE
from qapcore.geometry import Rect
from qapcore.problem import Plan

# The side of the dark square on a station that stays put, in pixels.
PIN_SIDE = 7.0
# The width of the edge of a station that moves or slides, in multiples of the font size.
EDGE_PER_FONT_SIZE = 0.18


@dataclass(frozen=True)
class StationMarks:
    """The stations of one pane that are marked, by their indices in the pane's problem.

    `moving` and `sliding` stations have a coloured edge.
    `new` stations have no place today, and have an edge and a badge.
    `pinned` stations stay put, and have a dark square.
    """

    pane: Pane
    moving: set[int]
    sliding: set[int]
    new: set[int]
    pinned: set[int]

    def add_tokens(
        self,
        drawing: Drawing,
        plan: Plan,
        tokens: Sequence[Token],
        font_size: int,
        tints: Tints | None,
    ) -> None:
        """Add the pane's tokens to the drawing, with their edges, pins, badges and tooltips.

        The pane's canvas must be the drawing's last. The tooltips give any value of `tints`.
        """
        for token in tokens:
            station = token.station
            rect = token.box.rect
            spot = Spot(rect, self._tooltip(station, tints), SpotKind.STATION, station)
            caption = plan.captions.get(station)
            if caption and caption.suffix is None:
                # A bank can be dragged by the gaps between its machines too.
                bank = drawing.canvases[-1].rect(0, caption.room)
                drawing.spots.insert(0, spot._replace(rect=bank, is_whole_bank=True))
            drawing.spots.append(spot)
            if station in self.pinned:
                drawing.marks.append(_pin(rect))
            if station in self.new:
                _add_new_badge(drawing, rect, font_size - 2)
            drawing.tokens.append(self._with_edge(token, font_size))

    def _tooltip(self, station: int, tints: Tints | None) -> tuple[str, ...]:
        """Return the lines that pointing at a station shows: its names, its place and its marks."""
        _, project, problem, layout = self.pane
        title = project.stations[project.station_names.index(problem.originals[station])].title
        home = problem.home[station]
        lines = [problem.stations[station]]
        if title:
            lines.append(title)
        lines.append(f"at {problem.space.describe(layout[station])}")
        if station in self.moving and home and home != layout[station]:
            lines.append(f"moves from {problem.space.describe(home)}")
        if station in self.sliding:
            slide = problem.space.slides(layout).get(station)
            if slide:
                lines.append(f"slides {slide.wording}")
        size = problem.space.describe_size(station)
        if size:
            lines.append(size)
        if tints and station in tints.values:
            lines.append(f"{tints.about}: {tints.text(station)}")
        if station in self.pinned:
            lines.append("stays put")
        if station in self.new:
            lines.append("new")
        return tuple(lines)

    def _with_edge(self, token: Token, font_size: int) -> Token:
        """Give a token a coloured edge if its station slides, moves or is new.

        The edge lies inside the box, so that a neighbour's edge stays apart from it.
        """
        if token.station in self.sliding:
            colour = SLIDING
        elif token.station in self.moving or token.station in self.new:
            colour = MOVING
        else:
            return token
        rect = token.box.rect
        weight = min(EDGE_PER_FONT_SIZE * font_size, min(rect.width, rect.height) / 4)
        inside = rect.resized(rect.width - weight, rect.height - weight)
        return token._replace(box=token.box._replace(rect=inside, outline=colour, weight=weight))


def _pin(rect: Rect) -> Box:
    """Return the dark square for the top right corner of a station that stays put."""
    side = min(PIN_SIDE, min(rect.width, rect.height) / 3)
    return Box(Rect(rect.x + rect.width - side - 2, rect.y + 2, side, side), INK)


def _add_new_badge(drawing: Drawing, rect: Rect, font_size: int) -> None:
    """Add the badge "NEW" on the lower edge of a station's rectangle."""
    badge = Label((rect.centre[0], rect.y + rect.height), ("NEW",), font_size, WHITE)
    drawing.marks.append(Box(badge.rect.resized(badge.rect.width + 4, badge.rect.height), MOVING))
    drawing.labels.append(badge)


def _moving_and_sliding(pane: Pane, outcome: Pane) -> tuple[set[int], set[int]]:
    """Return the stations of `pane` that move, and those that slide, in the `outcome`'s layout.

    Stations are matched by name, since the two panes may be of different scenarios.
    """
    problem, layout = outcome.problem, outcome.layout
    displaced = [*problem.moved(layout), *problem.space.leaving]
    moving = {problem.stations[station] for station in displaced if layout[station]}
    sliding = {problem.stations[station] for station in problem.space.slides(layout)}
    names = pane.problem.stations
    return (
        {station for station, name in enumerate(names) if name in moving},
        {station for station, name in enumerate(names) if name in sliding},
    )


def _new_stations(pane: Pane) -> set[int]:
    """Return the stations that the pane places and that do not exist today.

    Without any current layout, no station counts as new.
    """
    problem = pane.problem
    if not problem.space.has_homes:
        return set()
    return {
        station
        for station, place in enumerate(pane.layout)
        if place and not problem.home[station] and station not in problem.space.leaving
    }


def find_marks(pane: Pane, last_pane: Pane | None, pinned: Collection[int]) -> StationMarks:
    """Work out which stations of a pane are marked.

    A pane that shows the starting point marks the stations that will move or slide in `last_pane`.
    If `last_pane` is None, no moves or slides are marked. `pinned` stations are marked like those
    that the problem fixes. Fixtures and doors are never marked as pinned.
    """
    problem = pane.problem
    moving: set[int] = set()
    sliding: set[int] = set()
    if last_pane:
        is_starting_point = pane.layout in (problem.home, problem.current)
        moving, sliding = _moving_and_sliding(pane, last_pane if is_starting_point else pane)
    captions = problem.plan(pane.layout).captions
    doors = {station for station, caption in captions.items() if caption.is_outside}
    staying = {*pinned, *problem.space.pinned} - problem.space.fixtures - doors
    return StationMarks(pane, moving, sliding, _new_stations(pane), staying)


def legend_groups(marks_by_pane: Sequence[StationMarks]) -> list[legend.EntryGroup]:
    """Return a legend entry for each kind of edge or pin that any pane shows."""
    symbols = {}
    if any(marks.moving for marks in marks_by_pane):
        symbols["moves"] = Box(legend.WHOLE_SWATCH, outline=MOVING, weight=2.5)
    if any(marks.sliding for marks in marks_by_pane):
        symbols["slides along"] = Box(legend.WHOLE_SWATCH, outline=SLIDING, weight=2.5)
    if any(marks.pinned for marks in marks_by_pane):
        symbols["stays put"] = Box(Rect(0, 0, PIN_SIDE, PIN_SIDE), INK, outline=GREY)
    return [[legend.swatch(text, box)] for text, box in symbols.items()]
