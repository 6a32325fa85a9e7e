"""How much room text takes, so that a label is known to fit before it is drawn."""

import re
import unicodedata
from functools import lru_cache
from itertools import product
from typing import NamedTuple

LINE_HEIGHT = 1.2
SMALLEST, LARGEST = 8, 14
# The points of size that it takes to be worth turning a name, or breaking a word.
TURNING, BREAKING = 2.5, 4.5


class Fit(NamedTuple):
    lines: tuple[str, ...]
    size: int
    turned: bool


@lru_cache(maxsize=16384)
def width_of(text: str) -> float:
    """In multiples of the font size, for Arial, erring on the wide side."""

    def width(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "@W%…→":
            return 1.0
        if letter in "mwM":
            return 0.85
        return (
            0.24
            if letter in "ilj'"
            else 0.33
            if letter in " tfrI.,:;-()"
            else 0.72
            if letter.isupper()
            else 0.56
        )

    return sum(map(width, text))


def wrapped(text: str, room: float) -> tuple[str, ...]:
    """Lines broken at spaces, after hyphens and between Chinese characters. A long word may overrun."""
    lines = [""]
    for piece in re.findall(r"[\u2e80-\ud7ff] *|[^ \-\u2e80-\ud7ff]+-* *|-+ *", text):
        if lines[-1] and width_of((lines[-1] + piece).rstrip()) > room:
            lines.append("")
        lines[-1] += piece
    return tuple(line.rstrip() for line in lines)


def hyphenated(text: str) -> str:
    """With its longest word broken near the middle, before a consonant and a vowel."""
    word = max(re.findall(r"[A-Za-z]{7,}", text), key=len, default="")
    breaks = [
        found.start()
        for found in re.finditer("(?<=...)(?:[cpst]h|(?<![cpst])h|[^aeiouyh])[aeiouy].", word)
    ]
    at = min(breaks, key=lambda at: abs(2 * at - len(word)), default=0)
    return text.replace(word, f"{word[:at]}-{word[at:]}", 1) if at else text


@lru_cache(maxsize=16384)
def fitted(
    text: str, width: float, height: float, largest: int = LARGEST
) -> tuple[tuple[str, ...], int] | None:
    """The lines and the largest readable font size at which the text fits a box, in pixels."""
    for size in range(largest, SMALLEST - 1, -1):
        lines = wrapped(text, (width - 3) / size)
        if (
            max(map(width_of, lines)) * size <= width - 3
            and len(lines) * size * LINE_HEIGHT <= height
        ):
            return lines, size
    return None


@lru_cache(maxsize=16384)
def best_fit(text: str, width: float, height: float, largest: int = LARGEST) -> Fit | None:
    """Level and whole if that is nearly as large as turned, or with a word broken."""
    found = []
    for (spelt, broken), turned in product(
        ((text, 0), (hyphenated(text), BREAKING)), (False, True)
    ):
        if fit := fitted(spelt, *((height, width) if turned else (width, height)), largest):
            found.append((fit[1] - broken - TURNING * turned, Fit(*fit, turned)))
    return max(found, key=lambda one: one[0])[1] if found else None
