"""The things to place, and the programs that visit them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from qapcore.project.kinds import Uses

# The current location of a station that stands at its own X and Y. It is kept under any Model.
HALL = "Hall"
# Positions are rounded to this many decimals, so that sums of sizes compare equal and survive a
# spreadsheet.
DECIMALS = 9


@dataclass(frozen=True, slots=True)
class Program:
    """An ordered sequence of stations, followed by a number of members per period.

    `batch_size` is how many members make one trip together.
    """

    name: str
    members: float
    sequence: tuple[str, ...]
    batch_size: float = 1.0


@dataclass(frozen=True)
class Station:
    """A thing to place, as one row of the Stations sheet. None is a blank cell.

    `title` is a longer name to show.
    `current` is where it stands now: several locations for copies, or for a spread station.
    `area` is in the Area unit. All lengths are in the Distance unit.
    `count` is the number of its copies, and `uses` says which of them people take.
    `leaving` is where it stands now, if a scenario closes that location.
    `clearance` is the gap that it needs to its neighbours in a row.
    `positions` are those of its first copies in rows: from the row's start to the near side.
    `x` and `y` are the lowest corner of its first copy in an open hall.
    `max_aspect` and `min_side` limit its shape in an open hall.
    `minutes` is the mean time of one use, and one copy serves `at_once` members at a time.
    `price` is that of one more copy.
    """

    name: str
    title: str | None = None
    current: tuple[str, ...] = ()
    area: float | None = None
    count: int = 1
    fixed: bool = False
    move_cost: float | None = None
    width: float | None = None
    depth: float | None = None
    uses: Uses = Uses.ANY
    leaving: tuple[str, ...] = ()
    clearance: float | None = None
    positions: tuple[float, ...] = ()
    x: float | None = None
    y: float | None = None
    max_aspect: float | None = None
    min_side: float | None = None
    group: str | None = None
    minutes: float | None = None
    price: float | None = None
    at_once: int = 1

    def standing_at(self, places: Iterable[str]) -> "Station":
        """Return the station with these locations as its current ones.

        If they differ from the old ones, its positions, X and Y are dropped. A station without a
        location is no longer fixed.
        """
        current = tuple(places)
        station = self
        if current != self.current:
            station = replace(self, positions=(), x=None, y=None)
        return replace(station, current=current, fixed=self.fixed and bool(current))
