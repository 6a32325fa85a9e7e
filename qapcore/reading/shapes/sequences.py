"""Several names in one cell. Which marks separate, and which belong to a name such as X-Ray?

Where the names are known, the reading that uses only known names wins. Otherwise a cell is split at its strongest
kind of separator, and the weakest kinds count only if the column uses no other.
"""

import itertools
import re
from collections.abc import Callable, Sequence
from typing import Any

from qapcore.base import key, tidy
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK
from qapcore.reading.shapes.register import Register
from qapcore.reading.tables import fault_of, text_of

ARROW = re.compile(r"[-–—=]*>+|[→⇒⟶➔➜➝➞➡⇨►▶»›]\ufe0f?")
_STRONG = [
    ARROW,
    *map(
        re.compile,
        (r"\n", ";", r"\|", r" [-–—]+ |--+", r",(?: ?then )?|[、，]", r" / | \+ ", " then "),
    ),
]
_WEAK = [*map(re.compile, ("[-–—]", "/", r"\+", " to ")), re.compile(" ")]
_ANY = re.compile("(" + "|".join(pattern.pattern for pattern in _STRONG + _WEAK) + ")")
_QUOTED = re.compile(r'\s*(?:"((?:[^"]|"")*)"|([^→"]+?))\s*(?:→|$)')
_NUMBERING = re.compile(r"^\d+[.)] ")
_CODE = re.compile(r"[A-Z]{0,4}\d*")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_IN_DIGITS = r"(?:(?:19|20)\d\d([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)\d\d)(?:[ T][\d:]+)?"
_DATE = re.compile(rf"{_IN_DIGITS}|\d\d?[- ]{_MONTH}(?:[- ]\d+)?|{_MONTH}-\d\d", re.IGNORECASE)
_TURNED = "Excel may have turned the route into one: type it again with > between stations."
LONGEST_NAME_IN_PARTS = 24


def _pieces(text: str, separator: re.Pattern[str]) -> list[str]:
    pieces = [piece for piece in map(tidy, separator.split(text)) if piece]
    return (
        [_NUMBERING.sub("", piece) for piece in pieces]
        if all(map(_NUMBERING.match, pieces))
        else pieces
    )


def _as_written(text: str) -> list[str]:
    """The reading of `joined`, or nothing."""
    names, position = [], 0
    while position < len(text) and (found := _QUOTED.match(text, position)):
        names.append(tidy(found[2] if found[1] is None else found[1].replace('""', '"')))
        position = found.end()
    return names if position == len(text) else []


def _into_known(text: str, known: Callable[[str], Any]) -> list[str]:
    """The fewest known names that make up the text, or nothing."""
    parts = _ANY.split(text)
    readings: dict[int, list[str]] = {0: []}
    for start in range(0, len(parts), 2):
        if (before := readings.pop(start, None)) is None:
            continue
        for end in range(start, min(len(parts), start + 2 * LONGEST_NAME_IN_PARTS), 2):
            name = tidy("".join(parts[start : end + 1]))
            if not name or known(name):
                reading = [*before, name] if name else before
                if end + 2 not in readings or len(reading) < len(readings[end + 2]):
                    readings[end + 2] = reading
    return readings.get(len(parts) + 1, [])


def _separator(text: str, weak_too: bool) -> re.Pattern[str] | None:
    for pattern in _STRONG + _WEAK * weak_too:
        pieces = _pieces(text, pattern)
        if len(pieces) > 1 and (pattern is not _WEAK[-1] or all(map(_CODE.fullmatch, pieces))):
            return pattern
    return None


def split_listed(text: str, known: Callable[[str], Any]) -> list[str]:
    """A cell of names that should all be known. Those that are not come back as they stand, to be reported."""
    strongest = _separator(text, weak_too=False)
    for names in (_as_written(text), _pieces(text, strongest) if strongest else [text]):
        if names and all(map(known, names)):
            return names
    letters = list(text.replace(" ", ""))
    if names := _into_known(text, known) or (letters if all(map(known, letters)) else []):
        return names
    if strongest is None:
        splits = (_pieces(text, pattern) for pattern in _WEAK)
        weak = max(splits, key=lambda pieces: sum(bool(known(piece)) for piece in pieces))
        mostly_letters = (
            sum(bool(known(letter)) for letter in letters) > len(letters) / 2 and text.isupper()
        )
        return weak if any(map(known, weak)) else letters if mostly_letters else [tidy(text)]
    return [
        name for piece in _pieces(text, strongest) for name in _into_known(piece, known) or [piece]
    ]


def split_column(
    values: Sequence[Any], where: Callable[[int], str], stations: Register, diagnostics: Diagnostics
) -> list[list[str] | None]:
    """Each cell's names, not yet resolved. None for a cell whose fault is reported."""
    texts: dict[int, str] = {}
    for position, value in enumerate(values):
        text = (
            "\n".join(map(tidy, value.splitlines())).strip()
            if isinstance(value, str)
            else text_of(value)
        )
        fault = fault_of(value)
        if not fault and not stations.find(text):
            if _DATE.fullmatch(text):
                fault = f'"{text}" looks like a date. {_TURNED}'
            elif isinstance(value, float) and (not value.is_integer() or value < 0):
                fault = f"{text} is a number. {_TURNED}"
        if fault:
            diagnostics.error(where(position), fault)
        elif value != BLANK:
            texts[position] = text
    if stations.listed_in:
        split = {position: split_listed(text, stations.find) for position, text in texts.items()}
    else:
        split = _split_unlisted(texts, where, diagnostics)
    return [
        split.get(position, [] if value == BLANK else None) for position, value in enumerate(values)
    ]


def _split_unlisted(
    texts: dict[int, str], where: Callable[[int], str], diagnostics: Diagnostics
) -> dict[int, list[str]]:
    weak_too = not any(_separator(text, weak_too=False) for text in texts.values())
    separators = {position: _separator(text, weak_too) for position, text in texts.items()}
    main = min(filter(None, separators.values()), key=(_STRONG + _WEAK).index, default=None)
    if main is None and texts and all(re.fullmatch("[A-Z]+", text) for text in texts.values()):
        diagnostics.warn(
            where(next(iter(texts))), "there is no separator, so each letter was read as a station."
        )
        return {position: list(text) for position, text in texts.items()}
    split = {}
    for position, text in texts.items():
        quoted = _as_written(text) if text.startswith('"') or '→ "' in text else []
        split[position] = quoted or (_pieces(text, main) if main else [tidy(text)])
    seen = {key(name) for names in split.values() if len(names) > 1 for name in names}
    plain_names = {
        key(name)
        for own in split.values()
        for name in own
        if not any(one.search(name) for one in _STRONG)
    }
    for position, names in split.items():
        text, own = texts[position], separators[position]
        if len(names) == 1 and key(text) not in seen:
            # The cell lacks the column's separator, so it may use another.
            parts = _pieces(text, own) if own else _into_known(text, lambda name: key(name) in seen)
            split[position] = parts or names
            doubtful = (
                not {key(part) for part in parts} <= seen
                if parts
                else re.search(r"\w[-/]\w.*[-/]\w", text)
            )
        else:
            split[position] = [part for name in names for part in _mixed(name, plain_names)]
            hyphen_in_name = main is _WEAK[0] and any(
                (len(first) == 1 < len(second) - 1 and second.isalpha())
                or (second.islower() and not first.islower())
                for first, second in itertools.pairwise(names)
            )
            marked = any(re.search("[,;|]", name) for name in names)
            doubtful = len(split[position]) > len(names) or hyphen_in_name or marked
        if doubtful:
            text = f"read as {len(split[position])} station(s): {' → '.join(split[position][:12])}."
            advice = "If that is wrong, put > between stations, or list them in a Stations sheet."
            diagnostics.warn(where(position), f"{text} {advice}")
    return split


def _mixed(name: str, plain_names: set[str]) -> list[str]:
    """ "Row, Mat" between arrows is two stations if both stand alone elsewhere."""
    separator = _separator(name, weak_too=False)
    parts = _pieces(name, separator) if separator else [name]
    return parts if all(key(part) in plain_names for part in parts) else [name]
