"""A column of a long text file, held by Arrow. Its values are trimmed as they are taken out."""

import re
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute

from qapcore.base import Array
from qapcore.reading.files.coded import Coded, Texts


class ArrowTexts(Texts):
    def __init__(self, array: Any) -> None:
        self.array = array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, at: Any) -> Any:
        return (
            list(ArrowTexts(self.array[at]))
            if isinstance(at, slice)
            else self.array[int(at)].as_py().strip()
        )

    def __iter__(self) -> Iterator[str]:
        return map(str.strip, self.array.to_pylist())

    def take(self, positions: Array) -> list[str]:
        """Chunk by chunk, since Arrow would first join the chunks."""
        ends = np.cumsum([len(chunk) for chunk in self.array.chunks])
        chunks, texts = (
            np.searchsorted(ends, positions, "right"),
            np.empty(len(positions), dtype=object),
        )
        for number in np.unique(chunks).tolist():
            chunk, own = self.array.chunk(number), chunks == number
            inside = (positions[own] - ends[number] + len(chunk)).astype(np.int64)
            indices = pa.Array.from_buffers(pa.int64(), len(inside), [None, pa.py_buffer(inside)])
            texts[own] = chunk.take(indices).to_pylist()
        return list(map(str.strip, texts))

    def coded(self) -> Coded:
        chunks = compute.dictionary_encode(self.array).chunks
        codes, distinct = (
            np.concatenate([_numbers(chunk.indices) for chunk in chunks]),
            chunks[-1].dictionary,
        )
        if not (trimmed := compute.utf8_trim_whitespace(distinct)).equals(distinct):
            again = compute.dictionary_encode(trimmed)
            codes, distinct = _numbers(again.indices)[codes], again.dictionary
        return Coded(codes, ArrowTexts(distinct))

    def find(self, wanted: Collection[Any]) -> list[int]:
        pattern = "|".join(
            re.escape(text).replace("\\ ", " ") for text in wanted if isinstance(text, str)
        )
        matches = compute.match_substring_regex(self.array, rf"^\s*(?:{pattern})\s*$")
        return list(compute.indices_nonzero(matches).to_pylist())

    def groups(self, pattern: str) -> dict[str, Coded]:
        """If all texts are the first with other digits, its groups' places serve for all, which is much faster."""
        first = self.array[0].as_py()
        shape = re.sub(r"\d", "[0-9]", re.escape(first).replace("\\ ", " "))
        shape = re.sub("[AP]M", "[AP]M", shape)
        found = re.match(pattern, first) if first.isascii() and first == first.strip() else None
        if found and compute.all(compute.match_substring_regex(self.array, f"^{shape}$")).as_py():
            raw, spans = (
                self.array.cast(pa.binary()),
                {name: found.span(name) for name in found.groupdict()},
            )
            parts = {
                name: compute.binary_slice(raw, *np.maximum(span, 0).tolist()).cast(pa.string())
                for name, span in spans.items()
            }
        else:
            groups = compute.extract_regex(compute.utf8_trim_whitespace(self.array), pattern)
            parts = {
                part.name: texts.fill_null("")
                for part, texts in zip(groups.type, groups.flatten(), strict=True)
            }
        with ThreadPoolExecutor(pa.cpu_count()) as pool:
            return dict(
                zip(
                    parts,
                    pool.map(lambda texts: ArrowTexts(texts).coded(), parts.values()),
                    strict=True,
                )
            )


def _numbers(indices: Any) -> Array:
    """Arrow's own to_numpy would import pandas."""
    return np.frombuffer(indices.buffers()[1], np.int32, len(indices), 4 * indices.offset)
