"""Splitting a cell that holds several names, where a mark may also be part of one, as in X-Ray.

Where the names are known, the reading that uses only known names wins. Otherwise a cell is split
at its strongest kind of separator, and the weak kinds count only if the column uses no other.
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
_HYPHEN = re.compile("[-–—]")
_SPACE = re.compile(" ")
# Both lists begin with their strongest separator. The weak ones are common within names.
_STRONG_SEPARATORS = [
    ARROW,
    re.compile(r"\n"),
    re.compile(";"),
    re.compile(r"\|"),
    re.compile(r" [-–—]+ |--+"),
    re.compile(r",(?: ?then )?|[、，]"),
    re.compile(r" / | \+ "),
    re.compile(" then "),
]
_WEAK_SEPARATORS = [_HYPHEN, re.compile("/"), re.compile(r"\+"), re.compile(" to "), _SPACE]
_SEPARATORS = _STRONG_SEPARATORS + _WEAK_SEPARATORS
# The group makes a split keep the separators, at the odd indexes.
_ANY_SEPARATOR = re.compile("(" + "|".join(pattern.pattern for pattern in _SEPARATORS) + ")")
# One name of a saved sequence, in quotes or bare, with the arrow that follows it.
_SAVED_NAME = re.compile(r'\s*(?:"(?P<quoted>(?:[^"]|"")*)"|(?P<bare>[^→"]+?))\s*(?:→|$)')
_NUMBERING = re.compile(r"^\d+[.)] ")
# A name such as "CNC2". Only such names are taken to be separated by mere spaces.
_SHORT_CODE = re.compile(r"[A-Z]{0,4}\d*")
_SEVERAL_HYPHENS_OR_SLASHES = re.compile(r"\w[-/]\w.*[-/]\w")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_NUMERIC_DATE = (
    r"(?:(?:19|20)\d\d([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)\d\d)(?:[ T][\d:]+)?"
)
_DATE = re.compile(rf"{_NUMERIC_DATE}|\d\d?[- ]{_MONTH}(?:[- ]\d+)?|{_MONTH}-\d\d", re.IGNORECASE)
_RETYPE_ADVICE = "Excel may have turned the route into one: type it again with > between stations."
# The most words, or other parts between separators, that one name is taken to have.
_MAX_PARTS_OF_NAME = 24
_MAX_NAMES_IN_WARNING = 12


def split_listed(text: str, known: Callable[[str], Any]) -> list[str]:
    """Split a cell into names, preferring a reading in which every name is known.

    `known` returns something true for a known name. Unknown names are returned as they stand, for
    the caller to report.
    """
    strongest = _strongest_separator(text, allow_weak=False)
    pieces = _split_at(text, strongest) if strongest else [text]
    for names in (_split_saved(text), pieces):
        if names and all(map(known, names)):
            return names
    names = _split_into_known(text, known)
    if names:
        return names
    letters = list(text.replace(" ", ""))
    if letters and all(map(known, letters)):
        return letters

    # Some name is unknown. Split off as many known ones as possible, to point to the right one.
    if strongest:
        names = []
        for piece in pieces:
            names += _split_into_known(piece, known) or [piece]
        return names

    def count_known(candidates: list[str]) -> int:
        return sum(1 for name in candidates if known(name))

    best_split = max((_split_at(text, pattern) for pattern in _WEAK_SEPARATORS), key=count_known)
    if count_known(best_split) > 0:
        return best_split
    if count_known(letters) > len(letters) / 2 and text.isupper():
        return letters
    return [tidy(text)]


def split_column(
    values: Sequence[Any], where: Callable[[int], str], stations: Register, diagnostics: Diagnostics
) -> list[list[str] | None]:
    """Split each cell of a column of sequences into the names of stations, as they are written.

    A blank cell gives an empty list, and a cell whose fault is reported gives None. `where` returns
    the address of the cell at a position.
    """
    texts: dict[int, str] = {}
    for position, value in enumerate(values):
        if isinstance(value, str):
            text = "\n".join(map(tidy, value.splitlines())).strip()
        else:
            text = text_of(value)
        fault = fault_of(value)
        if not fault and not stations.find(text):
            fault = _conversion_fault(value, text)
        if fault:
            diagnostics.error(where(position), fault)
        elif value != BLANK:
            texts[position] = text

    if stations.listed_in:
        names = {position: split_listed(text, stations.find) for position, text in texts.items()}
    else:
        names = _split_unlisted(texts, where, diagnostics)
    return [[] if value == BLANK else names.get(position) for position, value in enumerate(values)]


def _conversion_fault(value: Any, text: str) -> str | None:
    """Return the error for a sequence that Excel seems to have made a date or number, or None."""
    if _DATE.fullmatch(text):
        return f'"{text}" looks like a date. {_RETYPE_ADVICE}'
    if isinstance(value, float) and (not value.is_integer() or value < 0):
        return f"{text} is a number. {_RETYPE_ADVICE}"
    return None


def _split_at(text: str, separator: re.Pattern[str]) -> list[str]:
    """Return the non-empty pieces between separators, less a numbering such as "1. " on all."""
    pieces = [piece for piece in map(tidy, separator.split(text)) if piece]
    if all(map(_NUMBERING.match, pieces)):
        return [_NUMBERING.sub("", piece) for piece in pieces]
    return pieces


def _split_saved(text: str) -> list[str]:
    """Split a sequence as it is saved: names between arrows, in quotes where they need them.

    The list is empty if the text does not have that form.
    """
    names = []
    position = 0
    while position < len(text):
        match = _SAVED_NAME.match(text, position)
        if not match:
            return []
        quoted = match["quoted"]
        names.append(tidy(match["bare"] if quoted is None else quoted.replace('""', '"')))
        position = match.end()
    return names


def _split_into_known(text: str, known: Callable[[str], Any]) -> list[str]:
    """Return the fewest known names that make up the text, or an empty list if none do.

    Any separator may lie between two names or within one. This is dynamic programming over the
    parts between separators.
    """
    parts = _ANY_SEPARATOR.split(text)
    # For the index of a part, the fewest names that make up all the text before it.
    names_before: dict[int, list[str]] = {0: []}
    for start in range(0, len(parts), 2):
        earlier_names = names_before.pop(start, None)
        if earlier_names is None:
            continue
        for end in range(start, min(len(parts), start + 2 * _MAX_PARTS_OF_NAME), 2):
            name = tidy("".join(parts[start : end + 1]))
            if name and not known(name):
                continue
            names = [*earlier_names, name] if name else earlier_names
            next_start = end + 2
            if next_start not in names_before or len(names) < len(names_before[next_start]):
                names_before[next_start] = names
    return names_before.get(len(parts) + 1, [])


def _strongest_separator(text: str, allow_weak: bool) -> re.Pattern[str] | None:
    """Return the strongest separator that splits the text into several names, or None."""
    for separator in _SEPARATORS if allow_weak else _STRONG_SEPARATORS:
        pieces = _split_at(text, separator)
        if len(pieces) <= 1:
            continue
        if separator is not _SPACE or all(map(_SHORT_CODE.fullmatch, pieces)):
            return separator
    return None


def _split_unlisted(
    texts: dict[int, str], where: Callable[[int], str], diagnostics: Diagnostics
) -> dict[int, list[str]]:
    """Split a column's texts into names where no list of stations helps, and warn of doubtful ones.

    Texts and results are keyed by the cell's position. All cells are split at the column's
    strongest separator, and the names that this gives then help with the cells that differ.
    """
    allow_weak = not any(_strongest_separator(text, allow_weak=False) for text in texts.values())
    separators = {
        position: _strongest_separator(text, allow_weak) for position, text in texts.items()
    }
    main_separator = min(filter(None, separators.values()), key=_SEPARATORS.index, default=None)
    if (
        main_separator is None
        and texts
        and all(re.fullmatch("[A-Z]+", text) for text in texts.values())
    ):
        diagnostics.warn(
            where(next(iter(texts))), "there is no separator, so each letter was read as a station."
        )
        return {position: list(text) for position, text in texts.items()}

    first_splits = {
        position: _split_quoted_or_at(text, main_separator) for position, text in texts.items()
    }
    keys_in_sequences: set[str] = set()
    plain_keys: set[str] = set()
    for names in first_splits.values():
        if len(names) > 1:
            keys_in_sequences.update(map(key, names))
        plain_keys.update(key(name) for name in names if not _has_strong_separator(name))

    splits = {}
    for position, first_split in first_splits.items():
        text = texts[position]
        if len(first_split) == 1 and key(text) not in keys_in_sequences:
            names, is_doubtful = _split_odd_cell(text, separators[position], keys_in_sequences)
            names = names or first_split
        else:
            names = [part for name in first_split for part in _split_further(name, plain_keys)]
            is_doubtful = len(names) > len(first_split) or _looks_wrong(first_split, main_separator)
        splits[position] = names
        if is_doubtful:
            diagnostics.warn(
                where(position),
                f"read as {len(names)} station(s): {' → '.join(names[:_MAX_NAMES_IN_WARNING])}. "
                "If that is wrong, put > between stations, or list them in a Stations sheet.",
            )
    return splits


def _split_quoted_or_at(text: str, separator: re.Pattern[str] | None) -> list[str]:
    """Split a text as a saved sequence if it has a quoted name, or else at the separator."""
    if text.startswith('"') or '→ "' in text:
        names = _split_saved(text)
        if names:
            return names
    return _split_at(text, separator) if separator else [tidy(text)]


def _has_strong_separator(name: str) -> bool:
    """Say whether a strong separator, such as an arrow or a comma, occurs in the name."""
    return any(separator.search(name) for separator in _STRONG_SEPARATORS)


def _split_odd_cell(
    text: str, separator: re.Pattern[str] | None, known_keys: set[str]
) -> tuple[list[str], bool]:
    """Split a cell that lacks the column's separator, and say whether the result is doubtful.

    `separator` is the strongest one in this cell, or None. `known_keys` are the keys of the names
    in the other cells. The list is empty if the cell cannot be split.
    """
    if separator:
        names = _split_at(text, separator)
    else:
        names = _split_into_known(text, lambda name: key(name) in known_keys)
    if not names:
        return [], bool(_SEVERAL_HYPHENS_OR_SLASHES.search(text))
    return names, any(key(name) not in known_keys for name in names)


def _split_further(name: str, plain_keys: set[str]) -> list[str]:
    """Split a name at a second separator if all its parts are names elsewhere, or keep it whole.

    "Row, Mat" between arrows is two stations if the keys of both are among the `plain_keys`.
    """
    separator = _strongest_separator(name, allow_weak=False)
    parts = _split_at(name, separator) if separator else [name]
    return parts if all(key(part) in plain_keys for part in parts) else [name]


def _looks_wrong(names: list[str], separator: re.Pattern[str] | None) -> bool:
    """Say whether a split left a list's mark in a name, or seems to have cut one at its hyphen."""
    if any(re.search("[,;|]", name) for name in names):
        return True
    if separator is not _HYPHEN:
        return False
    for first, second in itertools.pairwise(names):
        is_like_x_ray = len(first) == 1 and len(second) > 2 and second.isalpha()
        is_like_check_in = second.islower() and not first.islower()
        if is_like_x_ray or is_like_check_in:
            return True
    return False
