"""How names are tidied, matched and listed."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from string import ascii_uppercase

from qapcore.errors import InputError

_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\u00ad\u200b\u200e\u200f\u2060\ufeff\ufffe\uffff]"
)
# Turkish has two letters i whose capitals cross over, so both fold to one. Word processors swap
# dashes and quotes.
_FOLDED = str.maketrans({"İ": "i", "ı": "i", "‐": "-", "–": "-", "—": "-", "’": "'"})


def tidy(text: str) -> str:
    """Return the text trimmed, with single spaces, and without invisible characters."""
    visible = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(visible.split())


@lru_cache(maxsize=65536)
def key(name: str) -> str:
    """Return the form in which names are compared: case-folded, and without any spaces."""
    folded = unicodedata.normalize("NFKC", tidy(name)).translate(_FOLDED).casefold()
    return "".join(folded.split())


def closest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the known name that is most like `name`.

    Returns None if no name reaches the similarity `cutoff`, which runs from 0 to 1.
    """
    by_key = {key(candidate): candidate for candidate in known}
    matches = difflib.get_close_matches(key(name), by_key, n=1, cutoff=cutoff)
    return by_key[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return ' Did you mean "X"?' to append to a message, or "" if no known name is similar."""
    match = closest(name, known)
    return f' Did you mean "{match}"?' if match else ""


def known_name(name: str, names: Iterable[str | None], noun: str) -> str:
    """Return the name as it is spelt among `names`, whatever its case and spacing.

    Raises InputError if it is not among them. `noun` says in that message what was looked for.
    """
    choices = [candidate for candidate in names if candidate]
    for candidate in choices:
        if key(candidate) == key(name):
            return candidate
    raise InputError(f'there is no {noun} "{name}".{suggestion(name, choices)}')


def listed(names: Iterable[str], most: int = 6, quote: str = '"', joint: str = "and") -> str:
    """Join names for a sentence, as in `"A", "B" and "C"`.

    Only the first `most` are named, and the rest are counted. `joint` is the word before the last
    item. No names give an empty string.
    """
    items = [f"{quote}{name}{quote}" for name in names]
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    if len(items) <= 1:
        return "".join(items)
    return f"{', '.join(items[:-1])} {joint} {items[-1]}"


def column_letters(column: int) -> str:
    """Return a spreadsheet column's letters: A for 0, B for 1, AA for 26."""
    leading, last = divmod(column, len(ascii_uppercase))
    prefix = column_letters(leading - 1) if leading > 0 else ""
    return prefix + ascii_uppercase[last]


def cell_name(row: int, column: int) -> str:
    """Return a spreadsheet cell's address, such as B3. Rows and columns count from 0."""
    return f"{column_letters(column)}{row + 1}"


def counted(count: float, noun: str) -> str:
    """Return a count with its noun, as in "1 door" and "1,200 doors"."""
    ending = "" if count == 1 else "s"
    return f"{count:,.10g} {noun}{ending}"
