"""Reading what a layout was kept for from its name, where formats 1 and 2 put that."""

import re
from dataclasses import replace
from urllib.parse import unquote

from qapcore.project import KeptLayout, Project
from qapcore.project.layouts import KeptAs

_ALTERNATIVE = re.compile(r"alternative \d+")
_CURVE_POINT = re.compile(r"max moves (\d{1,4}): (.+)")
_DRAFT = "draft"
# A draft's pins stood among its parameters, each as this name with the station URL-encoded.
_PIN = "pin"


def with_purposes(project: Project) -> Project:
    """Return the project in which each layout whose name tells a purpose has that as a field."""
    return replace(project, layouts=tuple(map(_with_purpose, project.layouts)))


def _with_purpose(kept: KeptLayout) -> KeptLayout:
    """Move a layout's purpose, move budget and pins from its name and parameters to their fields.

    Where the sheet Runs gives no method or purpose, the layout was read as chosen, with its name
    as the method.
    """
    if kept.kept_as != KeptAs.CHOSEN:
        return kept
    if kept.method == _DRAFT:
        pinned = tuple(unquote(value) for name, value in kept.params if name == _PIN)
        return replace(kept, kept_as=KeptAs.DRAFT, params=(), pinned=pinned)
    if _ALTERNATIVE.fullmatch(kept.method):
        return replace(kept, kept_as=KeptAs.ALTERNATIVE)
    point = _CURVE_POINT.fullmatch(kept.method)
    if point:
        return replace(kept, kept_as=KeptAs.CURVE_POINT, max_moves=int(point[1]), method=point[2])
    return kept
