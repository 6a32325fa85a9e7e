"""The texts of a drawing that could be names of rooms. Lengths are in metres."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qapcore.base import Array, tidy
from qapcore.tracing.sketch import Items

# Returns the project's spelling of a name, or None if the project does not know the name.
NameLookup = Callable[[str], str | None]

MAX_NAME_LENGTH = 80
MAX_NAME_WORDS = 8
# Texts whose heights differ by less than this share are of one size.
SAME_HEIGHT_TOLERANCE = 0.01

_NUMBER = r"[-+±]?\d[\d.,' ]*"
_UNIT = (
    r"(?:[cm]?m ?[2²3³]?|m\^2|sq\.? ?(?:m|ft|feet)\.?|sqm|qm|mq|ft ?[2²]?|s\.?f\.?|㎡|м ?[2²]?|%)"
)
_INCHES = r"[-\d\"'/ ]*"
# The lines of a text that are no part of a name.
_NOT_A_NAME = re.compile(
    "|".join(
        [
            rf"(?:[^\W\d][\w. ]{{0,11}}? ?[:=] ?|area )?\(?{_NUMBER}{_UNIT}\)?",  # Area: 36 m²
            rf"[\w. ]{{1,8}}[:=] ?{_NUMBER}",  # A = 36.00
            rf"[-+±]{_NUMBER}",  # a level, such as +0.00
            rf"{_NUMBER}{_INCHES}{_UNIT}? ?[x×] ?{_NUMBER}{_INCHES}{_UNIT}?",  # 600 x 600
            rf"\d+['\"]{_INCHES}",  # feet and inches
            _UNIT,
            "up|dn|down",  # on stairs
            r"\W*",
        ]
    ),
    re.IGNORECASE,
)
_TRAILING_AREA = re.compile(rf"[ ,(-]+\d[\d.,]* ?(?=\S*[2²]|sq){_UNIT}\)?$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class RoomLabel:
    """A text that could be a room's name. Labels are compared by identity."""

    point: Array  # the x and y of a point on the text
    height: float  # of its letters
    text: str  # on one line, and without any size
    layer: int
    lines: tuple[str, ...]  # the lines that the text was joined from


def labels_of(
    texts: Items, words: Sequence[str], chosen: Array, known: NameLookup
) -> list[RoomLabel]:
    """Return the texts in the mask `chosen` that could be names, without any sizes in them.

    `words` are the sketch's. What the project knows as a name is kept, however it looks.
    """
    labels = []
    for index in np.flatnonzero(chosen).tolist():
        all_lines = map(tidy, words[texts.detail[index]].splitlines())
        lines = tuple(line for line in all_lines if known(line) or not _NOT_A_NAME.fullmatch(line))
        text = " ".join(lines)
        if not known(text):
            text = _TRAILING_AREA.sub("", text)
        is_short = len(text) <= MAX_NAME_LENGTH and len(text.split()) <= MAX_NAME_WORDS
        if text and (is_short or known(text)):
            point, above = texts.points[index]
            height = float(np.hypot(*(above - point)))
            labels.append(RoomLabel(point, height, text, int(texts.layer[index]), lines))
    return labels
