"""Changes to the floor, which can be undone."""

from collections.abc import Callable

import streamlit as st

from dashboard.state import Workspace
from qapcore.project import Project

MOST_UNDONE = 50


def change(work: Workspace, project: Project) -> None:
    work.scratch.pop("overdrawn", None)
    work.floor_history = [*work.floor_history[-MOST_UNDONE:], (work.data, project)]
    work.project = project


def edit(work: Workspace, changed: Callable[[Project], Project]) -> None:
    with work.trying():
        if (project := changed(work.data)) != work.data:
            change(work, project)


def _undo(work: Workspace) -> None:
    work.project = work.floor_history.pop()[0]


def undo_button(work: Workspace) -> None:
    """Only while nothing else has changed since, which it would undo as well."""
    possible = bool(work.floor_history) and work.floor_history[-1][1] is work.project
    st.button("Undo", on_click=_undo, args=(work,), disabled=not possible, icon=":material/undo:")
