"""Refusing a DXF that is too large from its bytes, since loading it would take minutes."""

from collections import Counter
from graphlib import CycleError, TopologicalSorter

import numpy as np

from qapcore.base import Array, limits
from qapcore.errors import InputError

ADVICE = "Save only the floor plan, or delete the layers that are not needed."
# The group codes that begin an entity, name a block, and count the columns and rows of its copies.
TYPE, NAME, COLUMNS, ROWS = 0, 2, 70, 71
_INSERT, _BLOCK, _END, _VERTEX = range(4)
_MODEL, _TEN = b"", 10


def too_large(name: str, limit: int, what: str) -> InputError:
    return InputError(
        f"{name}: the drawing has more than {limit:,} {what}, which is the limit. {ADVICE}"
    )


def too_deep(name: str) -> InputError:
    depth = f"more than {limits.BLOCK_NESTING} deep, which is the limit"
    return InputError(
        f"{name}: blocks lie within blocks {depth}. Explode them, and save the drawing again."
    )


class _Tags:
    """A text DXF is pairs of lines: a group code, and a value."""

    def __init__(self, data: bytes) -> None:
        self.data, self.letters = data, np.frombuffer(data, dtype=np.uint8)
        ends = np.flatnonzero(self.letters == ord("\n")).astype(np.int32)
        self.ends = ends[1::2]
        self.starts = ends[::2][: len(self.ends)] + 1
        last = self.starts - 2 - (self.letters[self.starts - 2] == ord("\r"))
        # Other characters wrap round to more than 9. A code of three digits is of no interest, and counts as 255.
        ones, tens, hundreds = (
            self.letters[np.maximum(last - place, 0)] - np.uint8(ord("0")) for place in range(3)
        )
        has_tens = (tens < _TEN) & (last > 0)
        self.codes = ones + has_tens * tens * np.uint8(_TEN)
        self.codes[(ones >= _TEN) | (has_tens & (hundreds < _TEN))] = 255

    def value(self, tag: int) -> bytes:
        return self.data[self.starts[tag] : self.ends[tag]].strip().lower()

    def kinds(self, tags: Array, words: tuple[bytes, ...]) -> Array:
        """For each tag, which of the words its value is, or -1."""
        kinds = np.full(len(tags), -1)
        for kind, word in enumerate(words):
            alike = np.flatnonzero(np.isin(self.ends[tags] - self.starts[tags] - len(word), (0, 1)))
            for place, letter in enumerate(word):
                alike = alike[self.letters[self.starts[tags[alike]] + place] == letter]
            kinds[alike] = kind
        return kinds

    def values(self, code: int, entities: Array, chosen: Array) -> dict[int, bytes]:
        """By the number of the entity."""
        tags = np.flatnonzero(self.codes == code)
        owners = np.searchsorted(entities, tags) - 1
        pairs = zip(owners[chosen[owners]].tolist(), tags[chosen[owners]].tolist(), strict=True)
        return {owner: self.value(tag) for owner, tag in pairs}


def check_counts(name: str, data: bytes) -> None:
    """A file that is binary or out of step counts too little here. Its limits hold once it is loaded."""
    # As AutoCAD writes them, entities can be counted in a fraction of the time.
    if (
        data.count(b"\n  0\r\n" if b"\r\n" in data[:99] else b"\n  0\n") - data.count(b"VERTEX")
        > limits.DRAWING_ENTITIES
    ):
        raise too_large(name, limits.DRAWING_ENTITIES, "entities")
    tags = _Tags(data)
    entities = np.flatnonzero(tags.codes == TYPE)
    kinds = tags.kinds(entities, (b"INSERT", b"BLOCK", b"ENDBLK", b"VERTEX"))
    if (kinds != _VERTEX).sum() > limits.DRAWING_ENTITIES:
        raise too_large(name, limits.DRAWING_ENTITIES, "entities")
    if not (is_insert := kinds == _INSERT).any():
        return
    names = tags.values(NAME, entities, is_insert | (kinds == _BLOCK))
    copies = [tags.values(code, entities, is_insert) for code in (COLUMNS, ROWS)]
    sizes, uses = {_MODEL: 0}, {_MODEL: Counter[bytes]()}
    block, began, before = _MODEL, 0, np.cumsum(kinds != _VERTEX).tolist()
    for at in np.flatnonzero(np.isin(kinds, (_INSERT, _BLOCK, _END))).tolist():
        if is_insert[at]:
            columns, rows = (
                max(int(own[at]), 1) if own.get(at, b"").isdigit() else 1 for own in copies
            )
            uses[block][names.get(at, b"?")] += columns * rows
        elif kinds[at] == _BLOCK:
            block, began = names.get(at) or b"?", before[at]
            uses[block] = Counter()
        elif block != _MODEL:
            sizes[block], block = before[at] - began - 1, _MODEL
    _check_blocks(name, sizes, uses)


def _check_blocks(name: str, sizes: dict[bytes, int], uses: dict[bytes, Counter[bytes]]) -> None:
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError:
        return
    placed, depth = dict[bytes, int](), dict[bytes, int]()
    for block in order:
        inner = uses.get(block, Counter())
        whole = sizes.get(block, 0) + sum(placed[other] * count for other, count in inner.items())
        placed[block] = min(whole, limits.PLACED_ENTITIES + 1)
        depth[block] = max((depth[other] + 1 for other in inner), default=0)
    if depth[_MODEL] > limits.BLOCK_NESTING:
        raise too_deep(name)
    if placed[_MODEL] > limits.PLACED_ENTITIES:
        raise too_large(name, limits.PLACED_ENTITIES, "entities in the copies of its blocks")
