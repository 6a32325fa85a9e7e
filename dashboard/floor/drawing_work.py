"""The state of the work on an uploaded drawing.

It is kept with the project's version, so that it outlasts a refresh and follows Undo.
"""

from dataclasses import replace
from typing import Any

from dashboard.workspace import Workspace
from qapcore.views.space.tracing import DrawingWork, Tracing


def current(work: Workspace) -> DrawingWork:
    """Return the present state of the work on drawings."""
    return work.entry.now.drawing


def change(work: Workspace, **fields: Any) -> None:
    """Replace these fields of the `DrawingWork`, as a step that can be undone."""
    work.entry.change(drawing=replace(current(work), **fields))


def amend(work: Workspace, **fields: Any) -> None:
    """Replace these fields of the `DrawingWork`, without adding a step for Undo."""
    work.entry.amend(drawing=replace(current(work), **fields))


def open_tracing(work: Workspace, tracing: Tracing) -> None:
    """Make this the drawing that the Floor page shows, and end any setting of a scale."""
    change(work, tracing=tracing, is_measuring=False)
