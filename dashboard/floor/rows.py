"""Setting up rows of machines: the room, a ready arrangement, and then dragging or numbers."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.canvas.component import canvas
from dashboard.floor.edits import edit, replace_floor
from dashboard.parts import editors, show
from dashboard.parts.inputs import bound, setting
from dashboard.workspace import Workspace
from qapcore.analysis import Case
from qapcore.base import counted, limits
from qapcore.changes import row_edits
from qapcore.changes.floor_edits import floor_unit
from qapcore.errors import InputError
from qapcore.geometry import Facing
from qapcore.project.records import with_settings
from qapcore.reports import Plans
from qapcore.views.space.floor import underlay
from qapcore.views.space.question import likely_arrangement
from qapcore.views.space.rows import board_of, row_columns, rows_canvas, with_drag, with_row_column

HINT = "Drag a row to move it, its grey ends to resize it, or over free floor to add one. Machines face the blue line."
LONGEST = 1e7


def new_room(work: Workspace) -> None:
    project, settings, unit = work.data, work.data.settings, show.md(floor_unit(work.data))
    length = partial(
        st.number_input, min_value=0.1, max_value=LONGEST, step=1.0, format="%g", width=180
    )
    st.caption("You can move and resize the rows next.")
    choices, likely = (
        list(row_edits.Arrangement),
        likely_arrangement(row_columns(project, work.opened)),
    )
    with (
        st.form(f"hall-{work.key}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        width = length(f"Room, west to east ({unit})", value=settings.hall_width)
        depth = length(f"Room, south to north ({unit})", value=settings.hall_depth)
        arrangement = st.selectbox("Arrangement", choices, choices.index(likely), width=190)
        walls = [None, *Facing]
        door = st.selectbox(
            "Door",
            walls,
            format_func=lambda wall: f"In the {wall} wall" if wall else "Leave it out",
            width=170,
        )
        gap = length(
            f"Gap between machines ({unit})",
            min_value=0.0,
            value=settings.clearance,
            step=0.1,
            placeholder="0",
        )
        if not st.form_submit_button("Make this room", type="primary"):
            return
    if width and depth and arrangement:
        spaced = with_settings(project, clearance=gap)
        replace_floor(
            work, lambda _: row_edits.with_room(spaced, width, depth, arrangement, door=door)
        )
        st.switch_page("app_pages/floor.py")
    st.warning("Enter both of the room's sides.")


def _missing_widths(work: Workspace) -> None:
    bare = row_edits.without_width(work.data)
    unit, names = floor_unit(work.data), [one.name for one in bare]
    st.warning(
        f"{counted(len(bare), 'station')} still without a width. Width runs along the row; depth may stay empty."
    )
    frame = pd.DataFrame({"Station": names, "Width": None, "Depth": [one.depth for one in bare]})
    sizes = partial(st.column_config.NumberColumn, min_value=0.001, max_value=limits.LARGEST_NUMBER)
    columns = {side: sizes(f"{side} ({unit})") for side in ("Width", "Depth")}
    with st.form(f"widths-{hash(tuple(names))}", border=False, width=560):
        how: dict[str, Any] = show.grid_look(min(len(bare), 8)) | {
            "disabled": ["Station"],
            "column_config": columns,
        }
        edited = st.data_editor(frame.astype(dict.fromkeys(columns, "float")), **how)
        if st.form_submit_button("Use these sizes", type="primary"):
            rows = edited.astype(object).where(edited.notna(), None).to_numpy().tolist()
            edit(
                work,
                lambda project: row_edits.with_sizes(
                    project, {name: (wide, deep) for name, wide, deep in rows}
                ),
            )
            st.rerun()


def _door(work: Workspace) -> None:
    unit, door = show.md(floor_unit(work.data)), row_edits.door_of(work.data)
    if door is None:
        st.button(
            "Add a door",
            on_click=edit,
            args=(work, row_edits.with_any_door),
            icon=":material/door_open:",
        )
        return
    at = {"x": door.x or 0.0, "y": door.y or 0.0}

    def move(axis: str, value: float) -> None:
        edit(work, lambda project: row_edits.with_door(project, **at | {axis: value}))

    how = {"min_value": -LONGEST, "max_value": LONGEST, "step": 0.5, "format": "%g", "width": 130}
    for axis, value in at.items():
        bound(
            st.number_input,
            f"Door {axis.upper()} ({unit})",
            f"door-{axis}",
            value,
            partial(move, axis),
            **how,
        )
    st.button(
        "No door", on_click=edit, args=(work, row_edits.without_door), icon=":material/close:"
    )


def _editor(work: Workspace) -> None:
    project, unit = work.data, show.md(floor_unit(work.data))
    drawing, numbers = st.columns([1, 1])
    with numbers, st.container(gap="xsmall"):
        with st.container(horizontal=True):
            how: dict[str, Any] = {"value": None, "max_value": LONGEST}
            setting(
                work,
                st.number_input,
                f"Gap between machines ({unit})",
                "clearance",
                step=0.1,
                placeholder="0",
                **how,
            )
            if not project.floors:
                setting(
                    work,
                    st.number_input,
                    f"West to east ({unit})",
                    "hall_width",
                    min_value=0.1,
                    **how,
                )
                setting(
                    work,
                    st.number_input,
                    f"South to north ({unit})",
                    "hall_depth",
                    min_value=0.1,
                    **how,
                )
        editors.table_editor(work, "Rows")
        start = "in the drawing's coordinates" if project.is_traced else "measured from the room's"
        st.caption(f"X and Y are a row's south-west corner, {start}.")
    try:
        board = board_of(project)
    except InputError:
        return
    with numbers, st.container(horizontal=True, vertical_alignment="bottom"):
        _door(work)
    with drawing, st.container(gap="xsmall"):
        shown = rows_canvas(board) | underlay(project, board.box)
        canvas("rows-canvas", shown, lambda marked: edit(work, lambda now: with_drag(now, marked)))
        st.caption(HINT)


def _from_column(work: Workspace) -> None:
    project = work.data
    if not (columns := {one.header: one for one in row_columns(project, work.opened)}):
        return
    rows, likely = [row.name for row in project.rows], next(iter(columns.values())).is_likely
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        label = "Which column says where each stands now?"
        if not (
            header := st.selectbox(
                label, list(columns), 0 if likely else None, placeholder="None does", width=290
            )
        ):
            return
        meant, guesses = dict[str, str | None](), columns[header].guesses(project)
        for word, guess in guesses.items():
            # The last word that is open means the last row that is free.
            said = {**guesses, **meant}
            free = [row for row in rows if row not in said.values()]
            guess = guess or (free[0] if len(free) == [*said.values()].count(None) == 1 else None)
            how = {
                "index": rows.index(guess) if guess else None,
                "placeholder": "Which row?",
                "width": 165,
            }
            meant[word] = st.selectbox(show.md(f"{word} is"), rows, **how)  # type: ignore[call-overload]
        chosen = {word: row for word, row in meant.items() if row}
        use = partial(with_row_column, column=columns[header], rows=chosen)
        st.button(
            "Use this column", on_click=edit, args=(work, use), type="primary", disabled=not chosen
        )


def page(work: Workspace, own: Case | None, faults: Sequence[str], current: Plans | None) -> None:
    """`faults` are what keeps the project from being built, or from having any layout."""
    project = work.data
    is_placed = any(
        {row.name for row in project.rows}.intersection(one.current) for one in project.stations
    )
    if row_edits.without_width(project):
        _missing_widths(work)
    else:
        show.messages(st.error, faults)
    if not is_placed:
        _from_column(work)
    _editor(work)
    show.messages(st.warning, own.problem.warnings if own else ())
    if current and is_placed:
        show.plans(current, "floor", lines=0)
    with st.expander("Sizes, and where each stands now, as a table"):
        st.caption(
            "Position runs from the row's south or west end to the near side. Without it, the listed order holds."
        )
        columns = (
            "Station",
            "Width",
            "Depth",
            "Clearance",
            "Current location",
            "Position",
            "Fixed",
        )
        editors.table_editor(work, "Stations", only=columns)
    with st.expander("Start again with another arrangement"):
        new_room(work)
