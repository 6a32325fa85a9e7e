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
# Turkish has two letters i whose capitals cross over, so both fold to one. Word processors swap dashes and quotes.
_FOLDED = str.maketrans({"İ": "i", "ı": "i", "‐": "-", "–": "-", "—": "-", "’": "'"})


def tidy(text: str) -> str:
    """The text without invisible characters, and with single spaces."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


@lru_cache(maxsize=65536)
def key(name: str) -> str:
    """What two spellings of one name have in common, whatever their case and spacing."""
    return "".join(unicodedata.normalize("NFKC", tidy(name)).translate(_FOLDED).casefold().split())


def closest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_key = {key(candidate): candidate for candidate in known}
    matches = difflib.get_close_matches(key(name), by_key, n=1, cutoff=cutoff)
    return by_key[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing."""
    match = closest(name, known)
    return f' Did you mean "{match}"?' if match else ""


def known_name(name: str, names: Iterable[str | None], noun: str) -> str:
    """As it is spelt among `names`."""
    choices = [candidate for candidate in names if candidate]
    for candidate in choices:
        if key(candidate) == key(name):
            return candidate
    raise InputError(f'there is no {noun} "{name}".{suggestion(name, choices)}')


def listed(names: Iterable[str], most: int = 6, quote: str = '"', joint: str = "and") -> str:
    """`"A", "B" and "C"`, cut short after `most`."""
    items = [f"{quote}{name}{quote}" for name in names]
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return (
        f" {joint} ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)
    )


def column_letters(column: int) -> str:
    """0, 1, 26 as A, B, AA."""
    before, last = divmod(column, len(ascii_uppercase))
    return (column_letters(before - 1) if before > 0 else "") + ascii_uppercase[last]


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


def counted(count: float, noun: str) -> str:
    return f"{count:,.10g} {noun}" + ("" if count == 1 else "s")
