"""Measuring, wrapping, shrinking and cutting text, for plans, slides, paper and CAD.

No font is loaded. Widths are estimates for Arial that err on the wide side, so that a text is known
to fit before it is drawn. Font sizes, widths and heights share one unit, which is usually pixels.
An em is a length of one font size.

`lines_in_box` alone decides whether a text fits. The functions after it differ only in which sizes,
directions and spellings they try.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

LINE_HEIGHT = 1.2  # in ems
BOLD_WIDENING = 1.1  # the width of bold text against that of regular text
# Font sizes in pixels: the least that is readable, and the usual most.
SMALLEST_FONT_SIZE = 8
LARGEST_FONT_SIZE = 14
# The pixels of a box's width that text leaves free, at both sides together.
SIDE_MARGINS = 3
# The font size that must be gained to be worth turning a name, or hyphenating a word.
TURNING_PENALTY = 2.5
HYPHENATION_PENALTY = 4.5

_CACHE_SIZE = 16384
# How many of its last characters a shortened name keeps.
_KEPT_ENDING = 8
# What is never broken: an East Asian character, a word with its hyphens, or hyphens alone.
_UNBREAKABLE = re.compile(r"[\u2e80-\ud7ff] *|[^ \-\u2e80-\ud7ff]+-* *|-+ *")
_LONG_WORD = re.compile(r"[A-Za-z]{7,}")
# A consonant (or ch, ph, sh or th) and a vowel, after at least three letters and before one.
_SYLLABLE_START = re.compile("(?<=...)(?:[cpst]h|(?<![cpst])h|[^aeiouyh])[aeiouy].")

Lines = tuple[str, ...]


class LevelText(NamedTuple):
    """Lines of text that read from left to right, and the font size at which they fit."""

    lines: Lines
    size: int


class FittedText(NamedTuple):
    """Lines of text, and the font size at which they fit. `turned` text reads upwards."""

    lines: Lines
    size: int
    turned: bool
    # The text before it was wrapped, with any hyphen that was put in to make it fit.
    unwrapped: str


def _character_width(character: str) -> float:
    """Return the estimated width of one character, in ems."""
    if unicodedata.east_asian_width(character) in ("W", "F") or character in "@W%…→":
        return 1.0
    if character in "mwM":
        return 0.85
    if character in "ilj'":
        return 0.24
    if character in " tfrI.,:;-()":
        return 0.33
    if character.isupper():
        return 0.72
    return 0.56


@lru_cache(maxsize=_CACHE_SIZE)
def _width_in_ems(line: str) -> float:
    """Return the estimated width of one line, in ems."""
    return sum(map(_character_width, line))


def widest_line(lines: Iterable[str], size: float) -> float:
    """Return the width of the widest line at a font size, or 0 if there are no lines."""
    return size * max(map(_width_in_ems, lines), default=0.0)


def text_height(size: float, line_count: int = 1) -> float:
    """Return the height of so many lines at a font size, with the space between them."""
    return line_count * size * LINE_HEIGHT


def text_extent(lines: Sequence[str], size: float, bold: bool = False) -> tuple[float, float]:
    """Return the width and the height that the lines take at a font size."""
    width = widest_line(lines, size)
    if bold:
        width *= BOLD_WIDENING
    return width, text_height(size) * len(lines)


def wrapped(text: str, ems: float) -> Lines:
    """Break a text into lines that are at most `ems` font sizes wide.

    Lines break at spaces, after hyphens and between Chinese characters. A word that is too long
    stays whole, and overruns. An empty text gives one empty line.
    """
    lines = [""]
    for piece in _UNBREAKABLE.findall(text):
        if lines[-1] and _width_in_ems((lines[-1] + piece).rstrip()) > ems:
            lines.append("")
        lines[-1] += piece
    return tuple(line.rstrip() for line in lines)


def count_lines(text: str, width: float, size: float, break_words: bool = False) -> int:
    """Count the lines that a text takes when it is wrapped to a width. An empty text takes none.

    With `break_words`, a word that is too wide takes further lines, as it does in a table's cell.
    """
    if not text:
        return 0
    ems = width / size
    lines = wrapped(text, ems)
    if break_words:
        return sum(math.ceil(_width_in_ems(line) / ems) for line in lines)
    return len(lines)


def shortened(name: str, most: int = 32) -> str:
    """Cut a name to at most `most` characters, with an ellipsis before its last eight."""
    if len(name) <= most:
        return name
    return f"{name[: most - _KEPT_ENDING - 1]}…{name[-_KEPT_ENDING:]}"


def _hyphenated(text: str) -> str:
    """Put a hyphen into the text's longest word, at the syllable that is nearest to its middle.

    The text is unchanged if it has no word of seven Latin letters, or no such syllable.
    """
    word = max(_LONG_WORD.findall(text), key=len, default="")
    breaks = [match.start() for match in _SYLLABLE_START.finditer(word)]
    if not breaks:
        return text
    cut = min(breaks, key=lambda position: abs(2 * position - len(word)))
    return text.replace(word, f"{word[:cut]}-{word[cut:]}", 1)


def lines_in_box(
    paragraphs: Sequence[str], size: float, width: float, height: float
) -> Lines | None:
    """Wrap paragraphs into a box at one font size. Return the lines, or None if they do not fit."""
    lines: Lines = ()
    for paragraph in paragraphs:
        lines += wrapped(paragraph, width / size)
    if widest_line(lines, size) <= width and text_height(size, len(lines)) <= height:
        return lines
    return None


def _along_and_across(width: float, height: float, turned: bool) -> tuple[float, float]:
    """Return a box's length in the direction of reading, and its length across that."""
    return (height, width) if turned else (width, height)


@lru_cache(maxsize=_CACHE_SIZE)
def fit_level_text(
    text: str, width: float, height: float, largest: int = LARGEST_FONT_SIZE
) -> LevelText | None:
    """Fit level text into a box of pixels, at the largest font size up to `largest`.

    Return None if the text does not fit even at the smallest readable size.
    """
    for size in range(largest, SMALLEST_FONT_SIZE - 1, -1):
        lines = lines_in_box([text], size, width - SIDE_MARGINS, height)
        if lines:
            return LevelText(lines, size)
    return None


@lru_cache(maxsize=_CACHE_SIZE)
def best_fit(
    text: str, width: float, height: float, largest: int = LARGEST_FONT_SIZE
) -> FittedText | None:
    """Fit text into a box of pixels, turned or hyphenated only if that makes it clearly larger.

    The font size is at most `largest`. Return None if the text fits in none of these ways.
    """
    best = None
    best_score = -math.inf
    for spelling, penalty in ((text, 0), (_hyphenated(text), HYPHENATION_PENALTY)):
        for turned in (False, True):
            along, across = _along_and_across(width, height, turned)
            fit = fit_level_text(spelling, along, across, largest)
            if fit is None:
                continue
            score = fit.size - penalty
            if turned:
                score -= TURNING_PENALTY
            if score > best_score:
                best = FittedText(fit.lines, fit.size, turned, spelling)
                best_score = score
    return best


@lru_cache(maxsize=_CACHE_SIZE)
def with_last_line(fit: FittedText, last_line: str, width: float, height: float) -> FittedText:
    """Add a line that is never wrapped below a text that is fitted to a box of pixels.

    The text may be wrapped anew, shrink and turn to make room. If nothing makes enough room, `fit`
    is returned as it is.
    """
    for size in range(fit.size, SMALLEST_FONT_SIZE - 1, -1):
        for turned in (fit.turned, not fit.turned):
            along, across = _along_and_across(width, height, turned)
            along -= SIDE_MARGINS
            lines = lines_in_box([fit.unwrapped], size, along, across - text_height(size))
            if lines and widest_line([last_line], size) <= along:
                return FittedText((*lines, last_line), size, turned, fit.unwrapped)
    return fit


def first_size_that_fits(
    paragraphs: Sequence[str], sizes: Iterable[float], width: float, height: float
) -> tuple[float, bool] | None:
    """Return the first of the font sizes that fits a box, and whether the text must be turned.

    This is for drawings in any unit, so it knows no least size and leaves no margin. Level text is
    tried first at each size. Return None if no size fits.
    """
    for size in sizes:
        for turned in (False, True):
            along, across = _along_and_across(width, height, turned)
            if lines_in_box(paragraphs, size, along, across):
                return size, turned
    return None
