"""Refusing a DXF that is too large from its bytes alone, since loading it would take minutes."""

from collections import Counter
from graphlib import CycleError, TopologicalSorter

import numpy as np

from qapcore.base import Array, limits
from qapcore.errors import InputError

# Group codes.
TYPE_CODE = 0  # begins an entity
NAME_CODE = 2  # names a block
COLUMNS_CODE = 70  # the columns of copies that an insert makes
ROWS_CODE = 71  # the rows of copies that an insert makes
_OTHER_CODE = 255  # stands for any code of three digits, and for a line that is no code

# The types of entity that matter here, and their indexes.
_ENTITY_TYPES = (b"INSERT", b"BLOCK", b"ENDBLK", b"VERTEX")
_INSERT = 0
_BLOCK = 1
_END_OF_BLOCK = 2
_VERTEX = 3

# These stand in for the names of blocks.
_OUTSIDE_BLOCKS = b""
_UNNAMED = b"?"


def too_large(name: str, limit: int, what: str) -> InputError:
    """Return the error for a drawing that has more than `limit` of `what`, such as "lines"."""
    return InputError(
        f"{name}: the drawing has more than {limit:,} {what}, which is the limit. "
        "Save only the floor plan, or delete the layers that are not needed."
    )


def too_deep(name: str) -> InputError:
    """Return the error for a drawing whose blocks are nested too deeply."""
    return InputError(
        f"{name}: blocks lie within blocks more than {limits.BLOCK_NESTING} deep, which is the "
        "limit. Explode them, and save the drawing again."
    )


class _Tags:
    """An index of the tags in a text DXF. A tag is two lines: a group code, and a value.

    `starts` and `ends` are the offsets of each tag's value in `data`.
    `codes` has each tag's group code if that is below 100, and otherwise _OTHER_CODE.
    """

    def __init__(self, data: bytes) -> None:
        self.data = data
        self._bytes = np.frombuffer(data, dtype=np.uint8)
        line_ends = np.flatnonzero(self._bytes == ord("\n")).astype(np.int32)
        self.ends = line_ends[1::2]
        self.starts = line_ends[::2][: len(self.ends)] + 1
        self.codes = self._read_codes()

    def _read_codes(self) -> Array:
        """Return each tag's group code as a byte if it is below 100, and otherwise _OTHER_CODE.

        Only the last three characters of the code's line are read. A line that does not end in a
        digit gives _OTHER_CODE too.
        """
        before_newline = self.starts - 2
        last_digit = before_newline - (self._bytes[before_newline] == ord("\r"))
        # In unsigned bytes, a character that is no digit wraps round to more than 9.
        ones, tens, hundreds = (
            self._bytes[np.maximum(last_digit - place, 0)] - np.uint8(ord("0"))
            for place in range(3)
        )
        has_tens = (tens <= 9) & (last_digit > 0)
        # Multiplying by the mask is faster than choosing, over millions of tags.
        codes = ones + has_tens * tens * np.uint8(10)
        codes[(ones > 9) | (has_tens & (hundreds <= 9))] = _OTHER_CODE
        return np.asarray(codes)

    def value(self, tag: int) -> bytes:
        """Return a tag's value, trimmed and in lower case."""
        return self.data[self.starts[tag] : self.ends[tag]].strip().lower()

    def match(self, tags: Array, words: tuple[bytes, ...]) -> Array:
        """Return for each of the tags the index of the word that its value is, or -1."""
        matches = np.full(len(tags), -1)
        value_lengths = self.ends[tags] - self.starts[tags]
        for index, word in enumerate(words):
            # A value may be followed by a carriage return.
            candidates = np.flatnonzero(np.isin(value_lengths - len(word), (0, 1)))
            for offset, letter in enumerate(word):
                letters = self._bytes[self.starts[tags[candidates]] + offset]
                candidates = candidates[letters == letter]
            matches[candidates] = index
        return matches

    def values_by_entity(self, code: int, entities: Array, chosen: Array) -> dict[int, bytes]:
        """Return the value of a group code, by the index of each chosen entity that has it.

        `entities` are the tags that begin entities, and `chosen` is a mask over them.
        """
        tags = np.flatnonzero(self.codes == code)
        owners = np.searchsorted(entities, tags) - 1
        is_chosen = chosen[owners]
        pairs = zip(owners[is_chosen].tolist(), tags[is_chosen].tolist(), strict=True)
        return {owner: self.value(tag) for owner, tag in pairs}


def check_counts(name: str, data: bytes) -> None:
    """Raise InputError if a DXF has too many entities, or blocks that are nested too deeply.

    A file that is binary, or whose lines are out of step, counts too little here. The limits are
    checked again once it is loaded.
    """
    if _quick_entity_count(data) > limits.DRAWING_ENTITIES:
        raise too_large(name, limits.DRAWING_ENTITIES, "entities")
    tags = _Tags(data)
    entities = np.flatnonzero(tags.codes == TYPE_CODE)
    types = tags.match(entities, _ENTITY_TYPES)
    if (types != _VERTEX).sum() > limits.DRAWING_ENTITIES:
        raise too_large(name, limits.DRAWING_ENTITIES, "entities")
    if (types == _INSERT).any():
        sizes, inserts = _block_contents(tags, entities, types)
        _check_blocks(name, sizes, inserts)


def _quick_entity_count(data: bytes) -> int:
    """Count the entities but vertices in a fraction of the time, if written as AutoCAD does."""
    entity_start = b"\n  0\r\n" if b"\r\n" in data[:99] else b"\n  0\n"
    return data.count(entity_start) - data.count(b"VERTEX")


def _block_contents(
    tags: _Tags, entities: Array, types: Array
) -> tuple[dict[bytes, int], dict[bytes, Counter[bytes]]]:
    """Return by block the number of its entities, and how often it inserts each other block.

    `entities` are the tags that begin entities, and `types` their indexes in _ENTITY_TYPES.
    """
    is_insert = types == _INSERT
    names = tags.values_by_entity(NAME_CODE, entities, is_insert | (types == _BLOCK))
    columns = tags.values_by_entity(COLUMNS_CODE, entities, is_insert)
    rows = tags.values_by_entity(ROWS_CODE, entities, is_insert)
    running_count = np.cumsum(types != _VERTEX).tolist()

    sizes = {_OUTSIDE_BLOCKS: 0}
    inserts = {_OUTSIDE_BLOCKS: Counter[bytes]()}
    block = _OUTSIDE_BLOCKS
    count_at_start = 0
    for entity in np.flatnonzero(np.isin(types, (_INSERT, _BLOCK, _END_OF_BLOCK))).tolist():
        if is_insert[entity]:
            copies = _copy_count(columns.get(entity)) * _copy_count(rows.get(entity))
            inserts[block][names.get(entity, _UNNAMED)] += copies
        elif types[entity] == _BLOCK:
            block = names.get(entity) or _UNNAMED
            count_at_start = running_count[entity]
            inserts[block] = Counter()
        elif block != _OUTSIDE_BLOCKS:
            sizes[block] = running_count[entity] - count_at_start - 1
            block = _OUTSIDE_BLOCKS
    return sizes, inserts


def _copy_count(value: bytes | None) -> int:
    """Read an insert's number of rows or columns. It is 1 unless the value is a greater number."""
    if value is None or not value.isdigit():
        return 1
    return max(int(value), 1)


def _check_blocks(name: str, sizes: dict[bytes, int], inserts: dict[bytes, Counter[bytes]]) -> None:
    """Raise InputError if blocks are nested too deeply, or their copies hold too many entities.

    Blocks that contain themselves are left to be dealt with when the file is loaded.
    """
    try:
        inner_first = list(TopologicalSorter(inserts).static_order())
    except CycleError:
        return
    placed: dict[bytes, int] = {}
    depth: dict[bytes, int] = {}
    for block in inner_first:
        copies = inserts.get(block, Counter())
        inserted = sum(placed[inner] * count for inner, count in copies.items())
        placed[block] = min(sizes.get(block, 0) + inserted, limits.PLACED_ENTITIES + 1)
        depth[block] = max((depth[inner] + 1 for inner in copies), default=0)
    if depth[_OUTSIDE_BLOCKS] > limits.BLOCK_NESTING:
        raise too_deep(name)
    if placed[_OUTSIDE_BLOCKS] > limits.PLACED_ENTITIES:
        raise too_large(name, limits.PLACED_ENTITIES, "entities in the copies of its blocks")
