"""What is shown of a station besides its name: that it moves, slides, is new or stays put, and what pointing tells."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from qapcore.base import units
from qapcore.charts.floor_plan import legend
from qapcore.charts.floor_plan.colouring import Tints
from qapcore.charts.floor_plan.drawing import Box, Drawing, Label, Pane, Spot, SpotKind, Token
from qapcore.charts.look import GREY, INK, MOVING, SLIDING
from qapcore.geometry import Rect
from qapcore.problem import Plan

PIN, EDGE_FOR_TYPE = 7.0, 0.18
NO_SIZE = Rect(0, 0, 0, 0)


@dataclass(frozen=True)
class Marks:
    """Each holds stations of the `pane`."""

    pane: Pane
    moving: set[int]
    sliding: set[int]
    new: set[int]
    pinned: set[int]

    @classmethod
    def of(cls, pane: Pane, last: Pane | None, pinned: Collection[int]) -> "Marks":
        """At the starting point, those are marked that will move in the `last` pane. Without one, no moves are."""
        problem, moving, sliding = pane.problem, set[str](), set[str]()
        if last:
            _, _, shown, layout = last if pane.layout in (problem.home, problem.current) else pane
            moving = {
                shown.stations[i] for i in (*shown.moved(layout), *shown.leaving) if layout[i]
            }
            sliding = {shown.stations[i] for i in shown.slid(layout)}
        homeless = (i for i, place in enumerate(pane.layout) if place and not problem.home[i])
        new = set(homeless).difference(problem.leaving) if problem.has_homes else set()
        doors = {
            i for i, caption in problem.plan(pane.layout).captions.items() if caption.is_outside
        }
        own = (
            {i for i, name in enumerate(problem.stations) if name in names}
            for names in (moving, sliding)
        )
        return cls(
            pane,
            next(own),
            next(own),
            new,
            pinned={*pinned, *problem.pinned} - problem.fixtures - doors,
        )

    def _about(self, station: int, tints: Tints | None) -> tuple[str, ...]:
        _, project, problem, layout = self.pane
        title = project.stations[project.station_names.index(problem.originals[station])].title
        home, slide = (
            problem.home[station],
            problem.slid(layout).get(station) if station in self.sliding else None,
        )
        lines = [problem.stations[station], title, f"at {problem.named(layout[station])}"]
        lines += [
            f"moves from {problem.named(home)}"
            if station in self.moving and home not in ((), layout[station])
            else None
        ]
        lines += [
            slide and f"slides {slide.wording}",
            f"area {units.number(problem.area[station])}" * problem.sized,
        ]
        lines += [
            f"{tints.about}: {tints.text(station)}" if tints and station in tints.values else None
        ]
        lines += ["stays put" * (station in self.pinned), "new" * (station in self.new)]
        return tuple(filter(None, lines))

    def _edged(self, token: Token, type_size: int) -> Token:
        """The edge lies inside the box, so that a neighbour's stays apart from it."""
        if token.station not in self.moving | self.new | self.sliding:
            return token
        rect, colour = token.box.rect, SLIDING if token.station in self.sliding else MOVING
        weight = min(EDGE_FOR_TYPE * type_size, min(rect[2:]) / 4)
        inside = rect.resized(rect.width - weight, rect.height - weight)
        return token._replace(box=token.box._replace(rect=inside, outline=colour, weight=weight))

    def add(
        self,
        drawing: Drawing,
        plan: Plan,
        tokens: Sequence[Token],
        type_size: int,
        tints: Tints | None,
    ) -> None:
        """The tokens too."""
        for station, (rect, *_), _, is_covered in tokens:
            spot = Spot(rect, self._about(station, tints), SpotKind.STATION, station)
            if is_covered and plan.rows:
                # A bank can be taken by the gaps between its machines too.
                bank = drawing.canvases[-1].rect(0, plan.captions[station].room)
                drawing.spots.insert(0, spot._replace(rect=bank, is_whole_bank=True))
            drawing.spots.append(spot)
            if station in self.pinned:
                side = min(PIN, min(rect[2:]) / 3)
                drawing.marks.append(
                    Box(Rect(rect.x + rect.width - side - 2, rect.y + 2, side, side), INK)
                )
            if station in self.new:
                badge = Label(
                    (rect.centre[0], rect.y + rect.height), ("NEW",), type_size - 2, "#FFFFFF"
                )
                drawing.marks.append(
                    Box(badge.rect.resized(badge.rect.width + 4, badge.rect.height), MOVING)
                )
                drawing.labels.append(badge)
        drawing.tokens += [self._edged(token, type_size) for token in tokens]


def entries(marks: Sequence[Marks]) -> Iterator[list[legend.Entry]]:
    if any(own.moving for own in marks):
        yield [legend.swatch("moves", Box(NO_SIZE, outline=MOVING, weight=2.5))]
    if any(own.sliding for own in marks):
        yield [legend.swatch("slides along", Box(NO_SIZE, outline=SLIDING, weight=2.5))]
    if any(own.pinned for own in marks):
        yield [legend.swatch("stays put", Box(Rect(0, 0, PIN, PIN), INK, outline=GREY))]
