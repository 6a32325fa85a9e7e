"""A DXF file as a sketch."""

import io
import logging
from collections.abc import Iterator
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
from qapcore.reading.drawings.census import check_counts, too_large
from qapcore.tracing.sketch import Items, Sketch

# The values of $INSUNITS.
UNITS = {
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
_OUTSIDE = {"IMAGE", "PDFUNDERLAY", "PDFREFERENCE", "DWFUNDERLAY", "DGNUNDERLAY", "OLE2FRAME"}
# What ezdxf mends is said here in one warning.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def _plainly(data: bytes) -> Any:
    if data.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(data))
    encoding = dxf_stream_info(io.TextIOWrapper(io.BytesIO(data), "utf-8-sig", "ignore")).encoding
    # Many programs write UTF-8 whatever code page they state.
    with suppress(UnicodeDecodeError):
        encoding = data.decode() and "utf-8-sig"
    return ezdxf.read(io.TextIOWrapper(io.BytesIO(data), encoding, "surrogateescape"))


def _attempts(data: bytes) -> Iterator[bytes]:
    """As it is; ended after its last whole entity; and with the lines that are no tags left out."""
    yield data
    whole = max(data.rfind(mark) for mark in (b"\n  0\n", b"\n  0\r\n", b"\n0\n", b"\n0\r\n"))
    yield data[: whole + 1] + b"  0\nENDSEC\n  0\nEOF\n"
    tags = recover.synced_bytes_loader(io.BytesIO(data))
    yield b"".join(b"%d\n%s\n" % (code, value) for code, value in tags) + b"  0\nENDSEC\n  0\nEOF\n"


def _loaded(name: str, data: bytes) -> tuple[Any, bool]:
    """The document, and whether it had to be recovered. ezdxf fails in many ways on damaged files."""
    with suppress(Exception):
        return _plainly(data), False
    for attempt in _attempts(data):
        with suppress(Exception):
            if any(map(len, (document := recover.read(io.BytesIO(attempt))[0]).layouts)):
                return document, True
    raise InputError(
        f"{name}: this is no DXF, or it is too damaged to be recovered. Save it again as DXF."
    )


def _left_out(found: Flattener) -> Iterator[str]:
    if linked := [*sorted(found.outside), *sorted(_OUTSIDE & found.unread.keys())]:
        yield f"other files that it refers to were not opened: {listed(linked)}. If they hold walls, bind them into it."
    if found.circular:
        yield f"a block that contains itself was drawn only once: {listed(sorted(found.circular))}."
    if found.missing:
        yield f"it uses blocks that it does not hold: {listed(sorted(found.missing))}."
    if unread := [
        f"{count:,} {kind}" for kind, count in found.unread.most_common() if kind not in _OUTSIDE
    ]:
        yield f"some entities were not read: {listed(unread, quote='')}. If they are walls, explode them into lines."


def _sound(items: Items) -> Items:
    """Without what has no finite place."""
    is_sound = (np.abs(items.points) < limits.LARGEST_NUMBER).all(axis=(1, 2))
    return items if is_sound.all() else Items(*(part[is_sound] for part in items))


@lru_cache(maxsize=2)
def read_dxf(name: str, data: bytes) -> Sketch:
    """Remembered, since each correction reads all files again."""
    check_counts(name, data)
    document, was_recovered = _loaded(name, data)
    if sum(map(len, document.blocks)) > limits.DRAWING_ENTITIES:
        raise too_large(name, limits.DRAWING_ENTITIES, "entities")
    found = Flattener(name, document.blocks)
    layout = document.modelspace() if len(document.modelspace()) else max(document.layouts, key=len)
    with np.errstate(all="ignore"):
        shapes = list(map(_sound, found.flat(layout)[0]))
    if len(shapes[0].points) > limits.DRAWING_LINES:
        raise too_large(name, limits.DRAWING_LINES, "lines")
    warnings = [
        "the file is damaged, and was read as far as it could be. Check that no wall is missing."
    ]
    warnings = warnings * was_recovered + list(_left_out(found))
    if not len(shapes[0].points):
        raise InputError(f"{name}: {text}" for text in ("the drawing has no lines.", *warnings))
    used = np.flatnonzero(
        sum(np.bincount(items.layer, minlength=len(found.layers)) for items in shapes)
    )
    lines, curves, texts = (
        items._replace(layer=np.searchsorted(used, items.layer)) for items in shapes
    )
    layers = tuple(found.layers[at] for at in used)
    off = {
        readable(one.dxf.name).lower() for one in document.layers if one.is_off() or one.is_frozen()
    }
    hidden = frozenset(layer for layer in layers if layer.lower() in off)
    # A file without a header is given one that says metres.
    unit = UNITS.get(document.header.get("$INSUNITS", 0)) if b"$INSUNITS" in data else None
    return Sketch(
        name,
        layers,
        lines,
        curves,
        texts,
        tuple(found.words),
        hidden,
        unit=unit,
        warnings=tuple(warnings),
    )
