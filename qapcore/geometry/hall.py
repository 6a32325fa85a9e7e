"""A floor with rows on it, and what can be wrong with how they lie."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

from qapcore.base import units
from qapcore.geometry.rectangles import Rect
from qapcore.geometry.rows import Row

# Of the hall's longer side. A gap that is no wider is closed.
HAIR = 1e-7


@dataclass(frozen=True)
class Hall:
    """Without a `room`, the floor goes on for ever. `spots` are places outside the rows, such as doors."""

    rows: tuple[Row, ...]
    spots: tuple[Row, ...] = ()
    room: Rect | None = None
    walls: tuple[Rect, ...] = ()
    unit: str | None = None

    @property
    def lines(self) -> tuple[Row, ...]:
        return *self.rows, *self.spots

    @cached_property
    def extent(self) -> Rect:
        return reduce(
            Rect.around, [*(line.rect for line in self.lines), *filter(None, [self.room])]
        )

    @property
    def hair(self) -> float:
        return HAIR * max(self.extent[2:])

    def outer_walls(self, thick: float) -> list[Rect]:
        """Around the room, to be drawn."""
        if self.room is None:
            return []
        x, y, wide, tall = self.room
        across = [Rect(x - thick, at, wide + 2 * thick, thick) for at in (y - thick, y + tall)]
        return across + [Rect(at, y, thick, tall) for at in (x - thick, x + wide)]

    def length(self, value: float) -> str:
        return f"{units.number(value)} {self.unit or ''}".strip()

    def _overlap(self, one: Rect, other: Rect) -> bool:
        return max(one.gap(other)) < -self.hair

    def _outside(self, rect: Rect) -> float:
        if (room := self.room) is None:
            return 0.0
        right, top = (
            rect.x + rect.width - room.x - room.width,
            rect.y + rect.height - room.y - room.height,
        )
        return max(room.x - rect.x, room.y - rect.y, right, top)

    def _before(self, row: Row) -> Rect:
        return row.piece(0, row.length, -10 * self.hair)

    def _hiding(self, row: Row) -> Iterator[tuple[Row, float, float]]:
        """The rows whose back or end touches this one's front, and from where to where."""
        for other in self.rows:
            is_opposite = other.faces.axis == row.faces.axis and other.faces != row.faces
            if not is_opposite and self._overlap(self._before(row), other.rect):
                yield other, *row.span(other.rect)

    def row_over(self, spot: Row) -> Row | None:
        """A spot on a row's front is free, and so is one on its other sides where no wall is there."""
        x, y = spot.x, spot.y
        if room := self.room:
            x, y = (
                min(
                    max(at, room[axis] + 5 * self.hair), room[axis] + room[2 + axis] - 5 * self.hair
                )
                for axis, at in enumerate((x, y))
            )
        return next((row for row in self.rows if self._overlap(row.rect, Rect(x, y, 0, 0))), None)

    def faults(self) -> Iterator[tuple[str, str]]:
        """A row's or spot's name, and a sentence."""
        overlapping = set()
        for one, other in itertools.combinations(self.rows, 2):
            if self._overlap(one.rect, other.rect):
                overlapping |= {one.name, other.name}
                by = self.length(-max(one.rect.gap(other.rect)))
                yield other.name, f'the rows "{one.name}" and "{other.name}" overlap by {by}.'
        for line in self.lines:
            if (beyond := self._outside(line.rect)) > self.hair:
                yield line.name, f'"{line.name}" reaches {self.length(beyond)} outside the room.'
            elif not line.length and (covering := self.row_over(line)):
                advice = "Move a door off the row. For a machine, give the row as its Current location, and a Position."
                yield (
                    line.name,
                    f'"{line.name}" lies in or behind the row "{covering.name}". {advice}',
                )
            elif line.length and line.name not in overlapping and (fault := self._fault_of(line)):
                yield line.name, f'the row "{line.name}" {fault}'

    def _fault_of(self, row: Row) -> str | None:
        def stretch(rect: Rect) -> str:
            return "from {} to {} along it".format(*map(self.length, row.span(rect)))

        if wall := next((wall for wall in self.walls if self._overlap(row.rect, wall)), None):
            return f"runs into a wall, {stretch(wall)}."
        advice = "Turn it round, or leave an aisle before it."
        if self._outside(self._before(row)) > self.hair:
            return f"faces a wall, to the {row.faces}. {advice}"
        if wall := next(
            (wall for wall in self.walls if self._overlap(self._before(row), wall)), None
        ):
            return f"faces a wall, to the {row.faces}, {stretch(wall)}. {advice}"
        hiding = list(self._hiding(row))
        if hiding and sum(end - start for _, start, end in hiding) > row.length - self.hair:
            return f'faces the back of "{hiding[0][0].name}". {advice}'
        return None

    def warnings(self) -> Iterator[str]:
        for row in self.rows:
            for other, *span in self._hiding(row):
                where = "from {} to {} along it".format(*map(self.length, span))
                text = f'The row "{other.name}" stands right before "{row.name}", {where}.'
                yield f"{text} People are assumed to squeeze past. Shorten one of them, if they cannot."
