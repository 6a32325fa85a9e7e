"""Reading a DXF file as a sketch."""

import io
import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import ezdxf
import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.filemanagement import dxf_stream_info
from ezdxf.lldxf.tagger import binary_tags_loader

from qapcore.base import limits, listed
from qapcore.errors import InputError
from qapcore.reading.drawings.blocks import Flattener, readable
from qapcore.reading.drawings.entities import DrawnItems
from qapcore.reading.drawings.size_check import check_counts, too_large
from qapcore.tracing.sketch import Items, Sketch

# The unit for each value of the header's $INSUNITS.
UNIT_BY_CODE = {
    1: "in",
    2: "ft",
    4: "mm",
    5: "cm",
    6: "m",
    7: "km",
    10: "yd",
    14: "dm",
    21: "ft",
    22: "in",
}
# The types of entity that show another file.
_EXTERNAL_TYPES = {
    "IMAGE",
    "PDFUNDERLAY",
    "PDFREFERENCE",
    "DWFUNDERLAY",
    "DGNUNDERLAY",
    "OLE2FRAME",
}
_ENTITY_STARTS = (b"\n  0\n", b"\n  0\r\n", b"\n0\n", b"\n0\r\n")
_END_OF_FILE = b"  0\nENDSEC\n  0\nEOF\n"

# ezdxf logs each repair that it makes. The user gets one warning instead.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


@lru_cache(maxsize=2)
def read_dxf(name: str, data: bytes) -> Sketch:
    """Read a DXF's model space as a sketch, or its fullest layout if the model space is empty.

    Raises InputError if the file is too large, cannot be recovered, or has no lines. The last two
    results are cached, since each of the user's corrections reads all the files again.
    """
    check_counts(name, data)
    document, was_recovered = _load(name, data)
    if sum(map(len, document.blocks)) > limits.DRAWING_ENTITIES:
        raise too_large(name, limits.DRAWING_ENTITIES, "entities")
    layout = document.modelspace() if len(document.modelspace()) else max(document.layouts, key=len)
    flattener = Flattener(name, document.blocks)
    with np.errstate(all="ignore"):
        drawn = DrawnItems(*map(_within_range, flattener.flatten(layout).items))
    if len(drawn.lines.points) > limits.DRAWING_LINES:
        raise too_large(name, limits.DRAWING_LINES, "lines")

    warnings = tuple(_warnings(flattener, was_recovered))
    if not len(drawn.lines.points):
        raise InputError(f"{name}: {text}" for text in ("the drawing has no lines.", *warnings))
    drawn, layers = _without_empty_layers(drawn, flattener.layers)
    # ezdxf gives a file without a header one that says metres.
    unit = UNIT_BY_CODE.get(document.header.get("$INSUNITS", 0)) if b"$INSUNITS" in data else None
    return Sketch(
        name,
        layers,
        drawn.lines,
        drawn.curves,
        drawn.texts,
        words=tuple(flattener.words),
        hidden=_hidden_layers(document, layers),
        unit=unit,
        warnings=warnings,
    )


def _load(name: str, data: bytes) -> tuple[Any, bool]:
    """Return ezdxf's document, and whether it had to be recovered; InputError if it cannot be."""
    # ezdxf fails in many ways on damaged files.
    with suppress(Exception):
        return _load_undamaged(data), False
    for repaired in _repairs(data):
        with suppress(Exception):
            document, _ = recover.read(io.BytesIO(repaired))
            if any(len(layout) for layout in document.layouts):
                return document, True
    raise InputError(
        f"{name}: this is no DXF, or it is too damaged to be recovered. Save it again as DXF."
    )


def _load_undamaged(data: bytes) -> Any:
    """Load a binary or text DXF as ezdxf's document, without trying to recover from damage."""
    if data.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(data))
    encoding = dxf_stream_info(io.TextIOWrapper(io.BytesIO(data), "utf-8-sig", "ignore")).encoding
    # Many programs write UTF-8 whatever code page they state.
    with suppress(UnicodeDecodeError):
        data.decode()
        encoding = "utf-8-sig"
    return ezdxf.read(io.TextIOWrapper(io.BytesIO(data), encoding, "surrogateescape"))


def _repairs(data: bytes) -> Iterator[bytes]:
    """Yield the versions of a damaged file from which to try to recover it, the mildest first.

    These are the file as it is, the file ended after its last whole entity, and the file without
    its lines that are no tags.
    """
    yield data
    last_entity_start = max(data.rfind(start) for start in _ENTITY_STARTS)
    yield data[: last_entity_start + 1] + _END_OF_FILE
    tags = recover.synced_bytes_loader(io.BytesIO(data))
    yield b"".join(b"%d\n%s\n" % (code, value) for code, value in tags) + _END_OF_FILE


def _within_range(items: Items) -> Items:
    """Return the items without those that have a coordinate which is huge, infinite or NaN."""
    is_in_range = (np.abs(items.points) < limits.LARGEST_NUMBER).all(axis=(1, 2))
    if is_in_range.all():
        return items
    return Items(*(array[is_in_range] for array in items))


def _without_empty_layers(
    drawn: DrawnItems, layers: Sequence[str]
) -> tuple[DrawnItems, tuple[str, ...]]:
    """Drop the layers that hold nothing. Return the items, renumbered, and the layers left."""
    item_counts = sum(np.bincount(items.layer, minlength=len(layers)) for items in drawn)
    used = np.flatnonzero(item_counts)
    renumbered = (items._replace(layer=np.searchsorted(used, items.layer)) for items in drawn)
    return DrawnItems(*renumbered), tuple(layers[index] for index in used.tolist())


def _hidden_layers(document: Any, layers: Sequence[str]) -> frozenset[str]:
    """Return those of the named layers that the document has switched off or frozen."""
    hidden = {
        readable(layer.dxf.name).lower()
        for layer in document.layers
        if layer.is_off() or layer.is_frozen()
    }
    return frozenset(name for name in layers if name.lower() in hidden)


def _warnings(flattener: Flattener, was_recovered: bool) -> Iterator[str]:
    """Yield a warning for each kind of thing that was left out in reading the file."""
    if was_recovered:
        yield (
            "the file is damaged, and was read as far as it could be. "
            "Check that no wall is missing."
        )
    external = sorted(flattener.external) + sorted(_EXTERNAL_TYPES & flattener.unread.keys())
    if external:
        yield (
            f"other files that it refers to were not opened: {listed(external)}. "
            "If they hold walls, bind them into it."
        )
    if flattener.circular:
        circular = listed(sorted(flattener.circular))
        yield f"a block that contains itself was drawn only once: {circular}."
    if flattener.missing:
        yield f"it uses blocks that it does not hold: {listed(sorted(flattener.missing))}."
    unread = [
        f"{count:,} {entity_type}"
        for entity_type, count in flattener.unread.most_common()
        if entity_type not in _EXTERNAL_TYPES
    ]
    if unread:
        yield (
            f"some entities were not read: {listed(unread, quote='')}. "
            "If they are walls, explode them into lines."
        )
