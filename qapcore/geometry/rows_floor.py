"""A floor with rows on it, and what can be wrong with how the rows lie."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

from qapcore.base import units
from qapcore.geometry.rectangles import Rect
from qapcore.geometry.rows import Row

# The tolerance for lengths, as a share of the floor's longer side.
RELATIVE_TOLERANCE = 1e-7


@dataclass(frozen=True)
class RowsFloor:
    """A floor on which stations stand in rows.

    `spots` are points outside the rows, such as doors. Each is a `Row` without length or depth.
    `room` is the inside of the outer walls. Without one, the floor has no bounds.
    `walls` are obstacles within the room.
    `unit` is the unit of distance, for messages.
    """

    rows: tuple[Row, ...]
    spots: tuple[Row, ...] = ()
    room: Rect | None = None
    walls: tuple[Rect, ...] = ()
    unit: str | None = None

    @property
    def lines(self) -> tuple[Row, ...]:
        """The rows, followed by the spots."""
        return *self.rows, *self.spots

    @cached_property
    def extent(self) -> Rect:
        """The smallest rectangle around the rows, the spots and the room."""
        rects = [line.rect for line in self.lines]
        if self.room:
            rects.append(self.room)
        return reduce(Rect.union, rects)

    @property
    def tolerance(self) -> float:
        """The tolerance for lengths on this floor. A gap that is no wider counts as closed."""
        return RELATIVE_TOLERANCE * max(self.extent.width, self.extent.height)

    def outer_walls(self, thick: float) -> list[Rect]:
        """Return four walls of thickness `thick` around the room, or none if there is no room."""
        room = self.room
        if room is None:
            return []
        return [
            Rect(room.x - thick, room.y - thick, room.width + 2 * thick, thick),
            Rect(room.x - thick, room.top, room.width + 2 * thick, thick),
            Rect(room.x - thick, room.y, thick, room.height),
            Rect(room.right, room.y, thick, room.height),
        ]

    def format_length(self, value: float) -> str:
        """Format a length with the floor's unit, as in "2.5 m"."""
        return f"{units.number(value)} {self.unit or ''}".strip()

    def row_over(self, spot: Row) -> Row | None:
        """Return the first row that covers a spot, or None if the spot is free.

        A spot on a row's front is free. So is one on a row's other sides, unless that side stands
        against the room's wall.
        """
        x, y = spot.x, spot.y
        if self.room:
            # A spot in the room's wall is tested just inside the room.
            inset = 5 * self.tolerance
            x = min(max(x, self.room.x + inset), self.room.right - inset)
            y = min(max(y, self.room.y + inset), self.room.top - inset)
        point = Rect(x, y, 0, 0)
        return next((row for row in self.rows if row.rect.overlaps(point, self.tolerance)), None)

    def faults(self) -> Iterator[tuple[str, str]]:
        """Yield what is wrong with the floor, each as a row's or spot's name and a sentence."""
        overlapping = set()
        for first, second in itertools.combinations(self.rows, 2):
            if first.rect.overlaps(second.rect, self.tolerance):
                overlapping |= {first.name, second.name}
                depth = self.format_length(-max(first.rect.gap(second.rect)))
                fault = f'the rows "{first.name}" and "{second.name}" overlap by {depth}.'
                yield second.name, fault
        for line in self.lines:
            overhang = self._overhang(line.rect)
            if overhang > self.tolerance:
                yield (
                    line.name,
                    f'"{line.name}" reaches {self.format_length(overhang)} outside the room.',
                )
            elif not line.length:
                yield from self._spot_faults(line)
            elif line.name not in overlapping:
                obstruction = self._obstruction(line)
                if obstruction:
                    yield line.name, f'the row "{line.name}" {obstruction}'

    def warnings(self) -> Iterator[str]:
        """Yield a warning for each row whose back or end touches the front of another."""
        for row in self.rows:
            for blocker in self._rows_blocking(row):
                yield (
                    f'The row "{blocker.name}" stands right before "{row.name}", '
                    f"{self._describe_span(row, blocker.rect)}. "
                    "People are assumed to squeeze past. Shorten one of them, if they cannot."
                )

    def _spot_faults(self, spot: Row) -> Iterator[tuple[str, str]]:
        """Yield the spot's name and a sentence, if a row covers the spot."""
        row = self.row_over(spot)
        if row:
            fault = (
                f'"{spot.name}" lies in or behind the row "{row.name}". Move a door off the row. '
                "For a machine, give the row as its Current location, and a Position."
            )
            yield spot.name, fault

    def _obstruction(self, row: Row) -> str | None:
        """Say what is in a row's way, as the rest of a sentence about the row; None if nothing."""
        wall = self._wall_overlapping(row.rect)
        if wall:
            return f"runs into a wall, {self._describe_span(row, wall)}."

        advice = "Turn it round, or leave an aisle before it."
        strip = self._strip_in_front(row)
        if self._overhang(strip) > self.tolerance:
            return f"faces a wall, to the {row.faces}. {advice}"
        wall = self._wall_overlapping(strip)
        if wall:
            return f"faces a wall, to the {row.faces}, {self._describe_span(row, wall)}. {advice}"

        blockers = self._rows_blocking(row)
        spans = [row.span(blocker.rect) for blocker in blockers]
        if blockers and sum(end - start for start, end in spans) > row.length - self.tolerance:
            return f'faces the back of "{blockers[0].name}". {advice}'
        return None

    def _wall_overlapping(self, rect: Rect) -> Rect | None:
        """Return the first wall that overlaps a rectangle, or None."""
        return next((wall for wall in self.walls if rect.overlaps(wall, self.tolerance)), None)

    def _overhang(self, rect: Rect) -> float:
        """Return how far a rectangle reaches outside the room; 0 or less if it does not."""
        room = self.room
        if room is None:
            return 0.0
        beyond_right = rect.right - room.x - room.width
        beyond_top = rect.top - room.y - room.height
        return max(room.x - rect.x, room.y - rect.y, beyond_right, beyond_top)

    def _strip_in_front(self, row: Row) -> Rect:
        """Return a very thin strip of the floor just before a row's front."""
        return row.piece(0, row.length, -10 * self.tolerance)

    def _rows_blocking(self, row: Row) -> list[Row]:
        """List the rows whose back or end touches the front of `row`.

        A row that faces the opposite way is never listed, since the two stand front to front.
        """
        strip = self._strip_in_front(row)
        blockers = []
        for other in self.rows:
            is_opposite = other.faces.axis == row.faces.axis and other.faces != row.faces
            if not is_opposite and strip.overlaps(other.rect, self.tolerance):
                blockers.append(other)
        return blockers

    def _describe_span(self, row: Row, rect: Rect) -> str:
        """Describe the part of a row beside a rectangle, as in "from 2 m to 5 m along it"."""
        start, end = row.span(rect)
        return f"from {self.format_length(start)} to {self.format_length(end)} along it"
