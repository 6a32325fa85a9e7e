"""A column of a long text file, held by Arrow."""

import re
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute

from qapcore.base import Array
from qapcore.reading.files.coded import CodedColumn, Texts


class ArrowTexts(Texts):
    """Texts in a chunked Arrow array. They are stored untrimmed, and trimmed when taken out."""

    def __init__(self, array: Any) -> None:
        self.array = array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(ArrowTexts(self.array[index]))
        return self.array[int(index)].as_py().strip()

    def __iter__(self) -> Iterator[str]:
        return map(str.strip, self.array.to_pylist())

    def take(self, positions: Array) -> list[str]:
        """List the texts at these positions.

        This works chunk by chunk, since Arrow's `take` would first join the chunks.
        """
        chunk_ends = np.cumsum([len(chunk) for chunk in self.array.chunks])
        chunk_numbers = np.searchsorted(chunk_ends, positions, "right")
        texts = np.empty(len(positions), dtype=object)
        for number in np.unique(chunk_numbers).tolist():
            chunk = self.array.chunk(number)
            in_chunk = chunk_numbers == number
            chunk_start = chunk_ends[number] - len(chunk)
            offsets = (positions[in_chunk] - chunk_start).astype(np.int64)
            indices = pa.Array.from_buffers(pa.int64(), len(offsets), [None, pa.py_buffer(offsets)])
            texts[in_chunk] = chunk.take(indices).to_pylist()
        return list(map(str.strip, texts))

    def coded(self) -> CodedColumn:
        """Dictionary-encode the texts. Texts that differ only in outer spaces share a code."""
        chunks = compute.dictionary_encode(self.array).chunks
        codes = np.concatenate([_as_numpy(chunk.indices) for chunk in chunks])
        distinct = chunks[-1].dictionary
        trimmed = compute.utf8_trim_whitespace(distinct)
        if not trimmed.equals(distinct):
            recoded = compute.dictionary_encode(trimmed)
            codes = _as_numpy(recoded.indices)[codes]
            distinct = recoded.dictionary
        return CodedColumn(codes, ArrowTexts(distinct))

    def find(self, wanted: Collection[Any]) -> list[int]:
        """List the positions of the texts that, once trimmed, are among the wanted strings."""
        alternatives = "|".join(_escaped(text) for text in wanted if isinstance(text, str))
        matches = compute.match_substring_regex(self.array, rf"^\s*(?:{alternatives})\s*$")
        return list(compute.indices_nonzero(matches).to_pylist())

    def groups(self, pattern: str) -> dict[str, CodedColumn]:
        """Match a regular expression to every text, and return a column for each named group.

        Where a text does not match, all groups are empty.
        """
        arrays = self._groups_by_slicing(pattern)
        if arrays is None:
            arrays = self._groups_by_matching(pattern)
        with ThreadPoolExecutor(pa.cpu_count()) as pool:
            columns = pool.map(lambda array: ArrowTexts(array).coded(), arrays.values())
            return dict(zip(arrays, columns, strict=True))

    def _groups_by_slicing(self, pattern: str) -> dict[str, Any] | None:
        """Cut all texts where the first has its groups, which is much faster than matching each.

        Return an Arrow array for each group. Return None unless the first text is trimmed ASCII
        that matches, and the others differ from it only in their digits and in AM or PM.
        """
        first = self.array[0].as_py()
        if not first.isascii() or first != first.strip():
            return None
        match = re.match(pattern, first)
        if match is None:
            return None
        shape = re.sub(r"\d", "[0-9]", _escaped(first))
        shape = re.sub("[AP]M", "[AP]M", shape)
        if not compute.all(compute.match_substring_regex(self.array, f"^{shape}$")).as_py():
            return None

        as_bytes = self.array.cast(pa.binary())
        arrays = {}
        for name in match.groupdict():
            # A group that took no part in the match has the span (-1, -1).
            start = max(match.start(name), 0)
            end = max(match.end(name), 0)
            arrays[name] = compute.binary_slice(as_bytes, start, end).cast(pa.string())
        return arrays

    def _groups_by_matching(self, pattern: str) -> dict[str, Any]:
        """Match the pattern to each trimmed text, and return an Arrow array for each group."""
        matches = compute.extract_regex(compute.utf8_trim_whitespace(self.array), pattern)
        return {
            group.name: array.fill_null("")
            for group, array in zip(matches.type, matches.flatten(), strict=True)
        }


def _escaped(text: str) -> str:
    """Escape a text for Arrow's regular expressions. Unlike `re.escape`, this leaves spaces."""
    return re.escape(text).replace("\\ ", " ")


def _as_numpy(indices: Any) -> Array:
    """View an Arrow array of 32-bit integers in NumPy. Arrow's `to_numpy` would import pandas."""
    byte_offset = indices.offset * np.dtype(np.int32).itemsize
    return np.frombuffer(indices.buffers()[1], np.int32, len(indices), byte_offset)
