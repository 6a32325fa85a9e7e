"""Which kind of drawing a file is, by its content."""

import re
from enum import StrEnum

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.tracing.sketch import Sketch

_DXF = re.compile(
    rb"AutoCAD Binary DXF|(?:\xef\xbb\xbf)?\s*(?:999\s*\n[^\n]*\n\s*)*0\s*\nSECTION\s*\n"
)


class DrawingKind(StrEnum):
    DXF = "dxf"
    DWG = "dwg"
    PDF = "pdf"
    PICTURE = "picture"


def kind_of(name: str, data: bytes) -> DrawingKind | None:
    """Only a DXF is also known by its name, since its start may be damaged."""
    if re.match(rb"AC(?:10\d\d|[12]\.\d\d?)\0", data):
        return DrawingKind.DWG
    if data.startswith(b"%PDF-"):
        return DrawingKind.PDF
    if data.startswith((b"\x89PNG", b"\xff\xd8\xff")):
        return DrawingKind.PICTURE
    if _DXF.match(data[:4096]):
        return DrawingKind.DXF
    return {".dxf": DrawingKind.DXF, ".dwg": DrawingKind.DWG}.get(name.lower()[-4:])


def check_drawing_size(name: str, size: int) -> None:
    if size > limits.DRAWING_MB * limits.MB:
        raise InputError(
            f"{name}: the drawing is {size / limits.MB:,.1f} MB; the limit is {limits.DRAWING_MB} MB."
        )


def no_dxf(kind: DrawingKind | None) -> str:
    """What to do with another kind of drawing."""
    if kind == DrawingKind.DWG:
        how = "In AutoCAD, BricsCAD or DraftSight, choose Save As, and the type DXF"
        return f"a DWG cannot be read, so save it as DXF. {how}. Without CAD, the free ODA File Converter does that."
    return "a PDF or a picture has no scale, so add it on the dashboard's Floor page. Tables are not read from it."


def sketch_of(name: str, data: bytes) -> Sketch:
    """Of a DXF."""
    if (kind := kind_of(name, data)) not in (DrawingKind.DXF, None):
        raise InputError(f"{name}: {no_dxf(kind)}")
    check_drawing_size(name, len(data))
    # ezdxf is slow to load.
    from qapcore.reading.drawings.dxf import read_dxf

    return read_dxf(name, data)
