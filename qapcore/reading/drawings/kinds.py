"""Telling which kind of drawing a file is, and reading it if it is a DXF."""

import re
from enum import StrEnum

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.tracing.sketch import Sketch

_DWG_START = re.compile(rb"AC(?:10\d\d|[12]\.\d\d?)\0")
# A text DXF starts with a section, after any byte order mark and comments.
_DXF_START = re.compile(
    rb"AutoCAD Binary DXF|(?:\xef\xbb\xbf)?\s*(?:999\s*\n[^\n]*\n\s*)*0\s*\nSECTION\s*\n"
)
_PNG_START = b"\x89PNG"
_JPEG_START = b"\xff\xd8\xff"


class DrawingKind(StrEnum):
    """The file formats that may hold a floor plan. A picture is a PNG or a JPEG."""

    DXF = "dxf"
    DWG = "dwg"
    PDF = "pdf"
    PICTURE = "picture"


def kind_of(name: str, data: bytes) -> DrawingKind | None:
    """Return the kind of drawing that a file is by its first bytes, or None if it is no drawing.

    A DXF or DWG is also known by its extension, since its start may be damaged.
    """
    if _DWG_START.match(data):
        return DrawingKind.DWG
    if data.startswith(b"%PDF-"):
        return DrawingKind.PDF
    if data.startswith((_PNG_START, _JPEG_START)):
        return DrawingKind.PICTURE
    if _DXF_START.match(data[:4096]) or name.lower().endswith(".dxf"):
        return DrawingKind.DXF
    if name.lower().endswith(".dwg"):
        return DrawingKind.DWG
    return None


def check_drawing_size(name: str, size: int) -> None:
    """Raise InputError if a drawing's `size` in bytes exceeds the limit."""
    if size > limits.DRAWING_MB * limits.MB:
        raise InputError(
            f"{name}: the drawing is {size / limits.MB:,.1f} MB; "
            f"the limit is {limits.DRAWING_MB} MB."
        )


def not_dxf_message(kind: DrawingKind | None) -> str:
    """Return the message that tells the user what to do with a drawing that is not a DXF."""
    if kind == DrawingKind.DWG:
        return (
            "a DWG cannot be read, so save it as DXF. "
            "In AutoCAD, BricsCAD or DraftSight, choose Save As, and the type DXF. "
            "Without CAD, the free ODA File Converter does that."
        )
    return (
        "a PDF or a picture has no scale, so add it on the dashboard's Floor page. "
        "Tables are not read from it."
    )


def sketch_of(name: str, data: bytes) -> Sketch:
    """Read a DXF as a sketch. Raises InputError for another kind of drawing, or an unusable one."""
    kind = kind_of(name, data)
    if kind not in (DrawingKind.DXF, None):
        raise InputError(f"{name}: {not_dxf_message(kind)}")
    check_drawing_size(name, len(data))
    # Imported here, since ezdxf is slow to load.
    from qapcore.reading.drawings.dxf import read_dxf

    return read_dxf(name, data)
