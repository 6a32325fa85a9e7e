"""Stations on a plan: a box for each, with a name that fits. Measures are in pixels."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from qapcore.charts.floor_plan.canvas import Canvas
from qapcore.charts.floor_plan.colouring import Colouring
from qapcore.charts.floor_plan.drawing import Box, Label, Size, Token
from qapcore.charts.look import AFTER, FADED, GREY, INK
from qapcore.charts.text_fitting import SMALLEST_FONT_SIZE, best_fit, with_last_line
from qapcore.geometry import Rect, clear_box
from qapcore.problem import Caption, Plan, Room
from qapcore.project import Project

# A location's name is a heading at its top, if the location is at least so large.
LEAST_HEIGHT_FOR_HEADING = 31
LEAST_WIDTH_FOR_HEADING = 30
HEADING_HEIGHT = 15
# A location that is lower than this has a low heading.
LEAST_HEIGHT_FOR_FULL_HEADING = 60
LOW_HEADING_HEIGHT = 12

STATION_OUTLINE = "#5A626C"
# Between the edge of a location that has a capacity and the stations in it.
ROOM_PADDING = 2
# Names need boxes that are about so many times as wide as tall.
NAME_ASPECT_RATIO = 1.6
# The width that a name leaves free in its box, unless a side of the box is no more than TIGHT_SIDE.
NAME_PADDING = 5
TIGHT_SIDE = 26
# A name reaches beyond its box only if its font would be smaller than this within the box.
READABLE_FONT_SIZE = 10
# The common font size is this quantile of the sizes at which the names fit, but is at most
# MOST_COMMON_SHRINKAGE below the largest size.
COMMON_FONT_QUANTILE = 0.4
MOST_COMMON_SHRINKAGE = 3
# The room for a name that overhangs its box, where there is no other location to keep clear of.
LONE_TAG_SIZE = (90, 40)

# A station's index, and a box of that station.
StationRect = tuple[int, Rect]


def heading_height(rect: Rect) -> int:
    """Return the height kept at a location's top for its name, or 0 if it is too small for that."""
    if rect.height < LEAST_HEIGHT_FOR_HEADING or rect.width < LEAST_WIDTH_FOR_HEADING:
        return 0
    return LOW_HEADING_HEIGHT if rect.height < LEAST_HEIGHT_FOR_FULL_HEADING else HEADING_HEIGHT


def below_heading(rect: Rect) -> Rect:
    """Return a location's rectangle without the strip that is kept at its top for its name."""
    height = heading_height(rect)
    return Rect(rect.x, rect.y + height, rect.width, rect.height - height)


class TokenMaker:
    """Makes the tokens of the stations on one canvas, for any layout of one problem.

    `details` has, by station, a line that follows the name where it fits.
    `numbers` has, by name, the number that stands in for a name that does not fit. The makers of
    one picture share the dictionary, and each adds the stations of its problem.
    `key` collects the numbers that this maker has used, with the names that they stand for.
    `font_size` is what most labels share, and none exceeds. It suits the names in the `plan` that
    is given, and is at most `largest_font`.
    `stations_fill_rooms` says whether a station covers its whole location, so that the location's
    name is written on the station.
    """

    def __init__(
        self,
        project: Project,
        plan: Plan,
        canvas: Canvas,
        colouring: Colouring,
        largest_font: int,
        details: Mapping[int, str],
        numbers: dict[str, int],
    ) -> None:
        self.space = plan.space
        self.canvas = canvas
        self.colouring = colouring
        self.details = details
        self.titles = {station.name: station.title for station in project.stations if station.title}
        self.room_rects = [canvas.rect(*room.parts[0]) for room in plan.rooms]
        self.stations_fill_rooms = any(room.capacity is None for room in plan.rooms)
        self.numbers = numbers
        for name in plan.space.stations:
            numbers.setdefault(name, len(numbers) + 1)
        self.key: dict[int, str] = {}
        self.font_size = self._common_font_size(plan, largest_font)

    def tokens(self, plan: Plan, faded: Collection[int] = ()) -> list[Token]:
        """Return the tokens of all stations that the plan places. `faded` stations are grey.

        The tokens that bear names come first, and then any further pieces of footprints.
        """
        named, further = self._station_rects(plan)
        tokens = [
            self.token(station, rect, station in faded, plan.captions.get(station))
            for station, rect in named
        ]
        boxes = {token.station: token.box for token in tokens}
        for station, rect in further:
            box = boxes[station]._replace(rect=rect)
            tokens.append(Token(station, box, _empty_label(rect), is_covered=True))
        return tokens

    def token(
        self, station: int, rect: Rect, faded: bool = False, caption: Caption | None = None
    ) -> Token:
        """Return a station's token on a rectangle. A `caption` has another text and room for it.

        If the name fits nowhere, a number stands in for it and is added to `key`.
        """
        names = self._names(station, caption)
        area = self._text_area(rect, caption)
        label = self._name_label(station, names, rect, area, caption)

        is_door = caption is not None and caption.is_outside
        is_fixture = station in self.space.fixtures
        needs_label = bool(names[0]) and (is_door or not is_fixture)
        if needs_label and not label:
            number = self.numbers[self.space.stations[station]]
            self.key[number] = names[0]
            label = self._label_in(area, station, [str(number)])

        if is_door and is_fixture:
            fill = AFTER
            if label:
                # A door's name stands beside it, on the page itself.
                label = label._replace(colour=None)
        elif faded or is_fixture:
            fill = FADED
        else:
            fill = self.colouring.fill_of(self.space, station)
        if is_fixture:
            box = Box(rect, fill, outline=GREY, weight=0.5)
        else:
            box = Box(rect, fill, outline=STATION_OUTLINE, weight=1)

        if label:
            return Token(station, box, label)
        return Token(station, box, _empty_label(area), is_covered=not needs_label)

    def _common_font_size(self, plan: Plan, largest_font: int) -> int:
        """Return a font size at which most of the plan's names fit, and that is not too small."""
        sizes = []
        named, _ = self._station_rects(plan)
        for station, rect in named:
            caption = plan.captions.get(station)
            name = self._names(station, caption)[0]
            area = self._text_area(rect, caption)
            fit = best_fit(name, area.width, area.height, largest_font) if name else None
            if fit:
                sizes.append(fit.size)
        if not sizes:
            return largest_font
        common = int(np.quantile(sizes, COMMON_FONT_QUANTILE))
        return max(largest_font - MOST_COMMON_SHRINKAGE, common)

    def _station_rects(self, plan: Plan) -> tuple[list[StationRect], list[StationRect]]:
        """Return the boxes that bear a station's name, and the further pieces of footprints."""
        named: list[StationRect] = []
        for room, rect in zip(plan.rooms, self.room_rects, strict=True):
            if room.holds:
                named += zip(room.holds, self._divide_room(room, rect), strict=True)

        first_pieces: dict[int, Rect] = {}
        further = []
        for station, footprint in plan.outside_rooms():
            piece = self.canvas.rect(*footprint)
            if station not in first_pieces:
                first_pieces[station] = piece
            elif piece != first_pieces[station]:
                further.append((station, piece))
        named += first_pieces.items()
        return sorted(named), further

    def _divide_room(self, room: Room, rect: Rect) -> list[Rect]:
        """Return a box within a location's `rect` for each station that it holds.

        In a shared location, each box is in proportion to the station's area, and unused capacity
        stays empty.
        """
        equal_areas = [1.0] * len(room.holds)
        if room.capacity is None:
            return _treemap(rect, equal_areas)
        top = max(heading_height(rect), ROOM_PADDING)
        inside = Rect(
            rect.x + ROOM_PADDING,
            rect.y + top,
            max(rect.width - 2 * ROOM_PADDING, 1),
            max(rect.height - top - ROOM_PADDING, 1),
        )
        if room.shared:
            areas = list(room.areas)
            unused = max(room.capacity - sum(areas), 0)
        else:
            areas = equal_areas
            unused = 0
        return _treemap(inside, [*areas, unused])[:-1]

    def _names(self, station: int, caption: Caption | None) -> list[str]:
        """Return the texts that can name a station: any name in full, and then its code.

        The text is empty for a copy that shares the label of the copy beside it.
        """
        suffix = caption.suffix if caption else self.space.name_suffixes[station]
        if suffix is None:
            return [""]
        code = self.space.originals[station]
        if code in self.titles:
            return [self.titles[code] + suffix, code + suffix]
        return [code + suffix]

    def _text_area(self, rect: Rect, caption: Caption | None) -> Rect:
        """Return where a station's name may stand: in its box or its caption's room, padded."""
        area = self.canvas.rect(0, caption.room) if caption else rect
        padding = NAME_PADDING if min(area.width, area.height) > TIGHT_SIDE else 0
        if self.stations_fill_rooms:
            area = below_heading(area)
        return area.resized(round(area.width - padding, 1), round(area.height - padding / 2, 1))

    def _name_label(
        self, station: int, names: Sequence[str], rect: Rect, area: Rect, caption: Caption | None
    ) -> Label | None:
        """Return a label with one of the `names` for the station at `rect`, or None if none fits.

        The label lies in `area` if it reads well there. Otherwise it may take the caption's spare
        room, or overhang a small footprint on a drawn floor.
        """
        label = self._label_in(area, station, names)
        if caption and caption.spare and not self._reads_well(label, station):
            spare = self.canvas.rect(0, caption.spare)
            roomier = self._label_in_spare_room(spare, area, station, names)
            if roomier:
                return roomier
        if not label and names[0] and self.canvas.cell and self.stations_fill_rooms:
            return self._overhanging_label(names[-1], rect)
        return label

    def _reads_well(self, label: Label | None, station: int) -> bool:
        """Say whether there is a label that is large enough, and has any detail of the station."""
        if not label or label.size < min(self.font_size, READABLE_FONT_SIZE):
            return False
        detail = self.details.get(station)
        return not detail or detail in label.lines

    def _label_in(self, area: Rect, station: int, names: Sequence[str]) -> Label | None:
        """Return the first of the `names` that fits the area as a label, or None if none fits.

        The station's detail follows the name if there is room for both.
        """
        for name in filter(None, names):
            fit = best_fit(name, area.width, area.height, self.font_size)
            if not fit:
                continue
            detail = self.details.get(station)
            if detail:
                fit = with_last_line(fit, detail, area.width, area.height)
            return Label(area.centre, fit.lines, fit.size, INK, turned=fit.turned)
        return None

    def _label_in_spare_room(
        self, spare: Rect, area: Rect, station: int, names: Sequence[str]
    ) -> Label | None:
        """Return a label within `spare`, as near as can be to the middle of the usual `area`.

        Return None if none of the `names` fits.
        """
        label = self._label_in(spare.resized(spare.width - 1, spare.height - 1), station, names)
        if not label:
            return None
        leeway = np.array([spare.width - label.rect.width, spare.height - label.rect.height]) / 2
        x, y = np.clip(area.centre, spare.centre - leeway, spare.centre + leeway).tolist()
        return label._replace(at=(x, y))

    @cached_property
    def _tag_size(self) -> Size:
        """Return the largest size that a tag on each location can have without touching another."""
        if len(self.room_rects) <= 1:
            return LONE_TAG_SIZE
        return clear_box([np.array([rect.centre for rect in self.room_rects])])

    def _overhanging_label(self, name: str, rect: Rect) -> Label | None:
        """Return a label that may be larger than `rect` but touches no other, if the name fits."""
        width, height = self._tag_size
        fit = best_fit(name, width - 3, height - 3, READABLE_FONT_SIZE)
        if not fit:
            return None
        return Label(rect.centre, fit.lines, fit.size, INK, turned=fit.turned)


def _empty_label(rect: Rect) -> Label:
    """Return a label without lines, for a token that shows no text."""
    return Label(rect.centre, (), SMALLEST_FONT_SIZE)


def label_backings(tokens: Sequence[Token]) -> Iterator[Box]:
    """Yield a box in the station's colour behind each name that reaches beyond its station.

    The box fades the edges that run through the name. A name in the page's colour gets none.
    """
    for token in tokens:
        box, label = token.box, token.label
        if not label.lines or not label.colour:
            continue
        both = box.rect.union(label.rect)
        if both.width - box.rect.width > 1 or both.height - box.rect.height > 1:
            yield Box(label.rect, box.fill, opacity=0.8)


def _treemap(rect: Rect, areas: Sequence[float]) -> list[Rect]:
    """Divide a rectangle into one tile for each area, in proportion and in the same order.

    The list is cut near the middle of its total, the rectangle is cut in the same ratio, and so on
    for both parts.
    """
    if len(areas) == 1:
        return [rect]
    running_totals = np.cumsum(areas)
    total = running_totals[-1]
    cut = int(np.abs(running_totals[:-1] - total / 2).argmin()) + 1
    share = float(running_totals[cut - 1] / total) if total else cut / len(areas)
    x, y, width, height = rect
    if width > NAME_ASPECT_RATIO * height:
        first = Rect(x, y, width * share, height)
        second = Rect(x + width * share, y, width * (1 - share), height)
    else:
        first = Rect(x, y, width, height * share)
        second = Rect(x, y + height * share, width, height * (1 - share))
    return _treemap(first, areas[:cut]) + _treemap(second, areas[cut:])
