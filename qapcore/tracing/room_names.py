"""Giving each room of a drawing a name that no other location has."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from qapcore.base import Array, key
from qapcore.geometry import Floor, cells_by_mark, names_a_link
from qapcore.geometry.traced.lines import box_of, in_box
from qapcore.tracing.labels import MAX_NAME_LENGTH, SAME_HEIGHT_TOLERANCE, NameLookup, RoomLabel
from qapcore.tracing.rooms import DrawnRoom

_LETTER = re.compile(r"[^\W\d]")
_TWO_LETTERS = re.compile(r"[^\W\d]{2}")


def with_names(rooms: Sequence[DrawnRoom], known: NameLookup, taken: set[str]) -> list[DrawnRoom]:
    """Return the rooms in reading order, each with a different name.

    A room's text that the project knows is its name. Otherwise its main text is. Rooms of the same
    name are told apart by another of their texts, or else by a number, as in "Office (2)".
    `taken` holds the keys of the names on other floors.
    """
    rooms = sorted(rooms, key=_reading_order)
    spellings = [_spellings(room) for room in rooms]
    known_names = [
        _known_names(room, room_spellings, known)
        for room, room_spellings in zip(rooms, spellings, strict=True)
    ]
    main_text_counts = Counter(key(room_spellings[0]) for room_spellings in spellings)
    claims = Counter(itertools.chain.from_iterable(known_names))

    taken = set(taken)
    named_rooms = []
    for room, room_spellings, room_known in zip(rooms, spellings, known_names, strict=True):
        main_text = room_spellings[0]
        # A known name that few other rooms could bear comes first.
        candidates = sorted(room_known, key=claims.__getitem__)
        is_ambiguous = main_text_counts[key(main_text)] > 1 or key(main_text) in taken
        if is_ambiguous and len(room_spellings) > 1:
            candidates.append(room_spellings[1])
        name = next(
            candidate
            for candidate in itertools.chain(candidates, _numbered(main_text))
            if key(candidate) not in taken
        )
        taken.add(key(name))
        namesakes = max(claims[name] - 1, 0)
        named_rooms.append(replace(room, name=known(name) or name, namesakes=namesakes))
    return named_rooms


def _reading_order(room: DrawnRoom) -> tuple[int, float]:
    """Return a key that sorts rooms from the top down, to the metre, and then from the left."""
    x, y = room.labels[0].point
    return -round(y), x


def _numbered(name: str) -> Iterator[str]:
    """Yield a name, and then "name (2)", "name (3)" and so on without end."""
    yield name
    for number in itertools.count(2):
        yield f"{name} ({number})"


def _spellings(room: DrawnRoom) -> list[str]:
    """List a room's main text, and then that text followed by each other label, such as a number.

    The main text is the most prominent label, with any lines that continue it.
    """
    first, *rest = sorted(room.labels, key=_prominence)
    main_text = first.text
    last_line = first
    other_texts = []
    for label in rest:
        if _is_next_line(label, last_line, first.height) and len(main_text) < MAX_NAME_LENGTH / 2:
            main_text = f"{main_text} {label.text}"
            last_line = label
        else:
            other_texts.append(label.text)
    return [main_text, *(f"{main_text} {text}" for text in other_texts)]


def _prominence(label: RoomLabel) -> tuple[bool, float, float]:
    """Return a key that puts words before numbers, then larger labels first, then higher ones."""
    return not _TWO_LETTERS.search(label.text), -round(label.height, 3), -label.point[1]


def _is_next_line(label: RoomLabel, previous: RoomLabel, height: float) -> bool:
    """Say whether a label has letters of the given height, and stands a line from `previous`."""
    dx, dy = np.abs(label.point - previous.point)
    has_same_height = abs(label.height / (height or 1) - 1) < SAME_HEIGHT_TOLERANCE
    return bool(has_same_height and dx / 6 < dy < 2 * height and _LETTER.search(label.text))


def _known_names(room: DrawnRoom, spellings: Sequence[str], known: NameLookup) -> list[str]:
    """List the names in the project that a room's labels spell, alone or with its main text."""
    texts = [text for label in room.labels for text in (label.text, *label.lines)]
    before_main_text = [f"{text} {spellings[0]}" for text in texts]
    names = map(known, [*spellings, *before_main_text, *texts])
    return list(dict.fromkeys(name for name in names if name))


def with_stairs_matched(
    rooms: list[DrawnRoom], other_floors: Sequence[Floor], known: NameLookup
) -> list[DrawnRoom]:
    """Rename stairs and lifts after those that lie in the same place on another traced floor.

    So "Stair 2.01" becomes the "Stair 1.01" below it, and the two are one stair.
    """
    shafts = _shaft_boxes(other_floors)
    names = {key(room.name) for room in rooms}
    renamed = []
    for room in rooms:
        if names_a_link(room.name) and room.name not in shafts and not known(room.name):
            for shaft, box in shafts.items():
                if key(shaft) not in names and in_box(room.labels[0].point, box):
                    room = replace(room, name=shaft)
                    names.add(key(shaft))
                    break
        renamed.append(room)
    return renamed


def _shaft_boxes(floors: Sequence[Floor]) -> dict[str, Array]:
    """Return by name the box, in metres, around each stair or lift of the traced floors.

    A box runs through the middles of the outermost cells.
    """
    boxes = {}
    for floor in floors:
        survey = floor.survey
        if survey is None:
            continue
        for name, cells in cells_by_mark(floor).items():
            if name in floor.links:
                rows, columns = cells.T
                centres = np.column_stack([columns + 0.5, len(floor.cells) - 0.5 - rows])
                boxes[name] = box_of(survey.corner + survey.cell * centres)
    return boxes
