"""Setting up rows of machines: the room, a ready arrangement, and then dragging or numbers."""

from functools import partial

import pandas as pd
import streamlit as st

from dashboard.canvas.component import canvas
from dashboard.floor.edits import edit, replace_floor
from dashboard.parts import editors, show
from dashboard.parts.inputs import bound, setting
from dashboard.spaces.page import (
    LONGEST_SIDE,
    FloorState,
    SpacePage,
    amount_field,
    as_items,
    item_field,
    offer_tracing,
    size_label,
)
from dashboard.workspace import Workspace
from qapcore.base import counted, limits
from qapcore.changes.floor_edits import floor_unit
from qapcore.errors import InputError
from qapcore.geometry import Facing
from qapcore.project import Change, ChangeKind, Project, with_settings
from qapcore.spaces.rows import doors, edits
from qapcore.spaces.rows.arrangements import Arrangement
from qapcore.spaces.rows.canvas import board_of, rows_canvas, with_drag
from qapcore.spaces.rows.columns import RowColumn, likely_arrangement, row_columns, with_row_column
from qapcore.spaces.rows.views import kept_to_rows, with_kept_to_rows
from qapcore.views.space.floor import underlay

HINT = (
    "Drag a row to move it, its grey ends to resize it, or over free floor to add one. "
    "Machines face the blue line."
)
STATION_COLUMNS = (
    "Station",
    "Width",
    "Depth",
    "Clearance",
    "Current location",
    "Position",
    "Fixed",
)


class RowsPage(SpacePage):
    """The pages' parts for rows."""

    def floor(self, work: Workspace, state: FloorState) -> None:
        """Draw the rows to edit, after asking for any missing widths and for today's rows."""
        project = work.data
        rows = set(project.space.open_locations)
        is_placed = any(rows.intersection(station.current) for station in project.stations)
        if edits.without_width(project):
            _ask_for_widths(work)
        else:
            show.messages(st.error, state.faults)
        if not is_placed:
            _ask_for_row_column(work)
        _editor(work)
        show.messages(st.warning, state.case.problem.warnings if state.case else ())
        if state.plan and is_placed:
            show.plans(state.plan, "floor", lines=0)
        with st.expander("Sizes, and where each stands now, as a table"):
            st.caption(
                "Position runs from the row's south or west end to the near side. "
                "Without it, the listed order holds."
            )
            editors.table_editor(work, "Stations", only=STATION_COLUMNS)
        with st.expander("Start again with another arrangement"):
            new_room(work)
        offer_tracing(work)

    def staying_fields(self, work: Workspace) -> None:
        """Ask which stations must stay in their rows, if any stands in one."""
        is_kept = kept_to_rows(work.data)
        if not is_kept:
            return

        def keep(names: list[str]) -> None:
            work.change(with_kept_to_rows(work.data, names))

        st.markdown("**What must stay in its row?**", width="content")
        bound(
            st.multiselect,
            "What must stay in its row?",
            "kept-to-row",
            [name for name in is_kept if is_kept[name]],
            keep,
            options=list(is_kept),
            placeholder="Choose, or skip this",
            label_visibility="collapsed",
        )

    def rule_places(self, project: Project) -> tuple[str, ...]:
        """Draw the choice of rows for a new rule, and return those that are chosen."""
        return tuple(st.multiselect("Rows", list(project.space.open_locations), width=380))

    def location_changes(self, project: Project) -> tuple[ChangeKind, ...]:
        """Offer to add a row, and to close one."""
        return ChangeKind.ADD_LOCATION, ChangeKind.CLOSE_LOCATION

    def new_station(self, project: Project, name: str) -> Change:
        """Draw the fields for a new station's width and depth, and return the change."""
        width = amount_field(size_label(project, "Width"), value=None)
        depth = amount_field(size_label(project, "Depth"), value=None)
        return Change(ChangeKind.ADD_STATION, name, width, items=as_items([depth or None]))

    def new_location(self, work: Workspace, project: Project, name: str) -> Change:
        """Draw the fields for a new row's corner, size and facing, and return the change."""
        unit = show.md(floor_unit(project))
        titles = ("X", "Y", "Length", "Depth")
        figures = [item_field(f"{title} ({unit})", width=100) for title in titles]
        faces = st.selectbox("Faces", list(map(str, Facing)), width=110)
        return Change(ChangeKind.ADD_LOCATION, name, items=as_items([*figures, faces]))


def new_room(work: Workspace) -> None:
    """Draw the form that replaces the project's floor by a room with a ready arrangement."""
    project = work.data
    settings = project.settings
    unit = show.md(floor_unit(project))
    length = partial(
        st.number_input, min_value=0.1, max_value=LONGEST_SIDE, step=1.0, format="%g", width=180
    )
    st.caption("You can move and resize the rows next.")
    choices = list(Arrangement)
    likely = likely_arrangement(row_columns(project, work.opened))
    with (
        st.form(f"hall-{work.key}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        width = length(f"Room, west to east ({unit})", value=settings.hall_width)
        depth = length(f"Room, south to north ({unit})", value=settings.hall_depth)
        arrangement = st.selectbox("Arrangement", choices, choices.index(likely), width=190)
        door = st.selectbox(
            "Door",
            [None, *Facing],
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
        replace_floor(work, lambda _: edits.with_room(spaced, width, depth, arrangement, door=door))
        st.switch_page("app_pages/floor.py")
    st.warning("Enter both of the room's sides.")


def _ask_for_widths(work: Workspace) -> None:
    """Draw a table in which to enter the sizes of the stations that have no width."""
    stations = edits.without_width(work.data)
    names = [station.name for station in stations]
    depths = [station.depth for station in stations]
    st.warning(
        f"{counted(len(stations), 'station')} still without a width. "
        "Width runs along the row; depth may stay empty."
    )
    frame = pd.DataFrame({"Station": names, "Width": None, "Depth": depths})
    size = partial(st.column_config.NumberColumn, min_value=0.001, max_value=limits.LARGEST_NUMBER)
    columns = {side: size(f"{side} ({floor_unit(work.data)})") for side in ("Width", "Depth")}
    with st.form(f"widths-{hash(tuple(names))}", border=False, width=560):
        edited = st.data_editor(
            frame.astype(dict.fromkeys(columns, "float")),
            disabled=["Station"],
            column_config=columns,
            **show.grid_look(min(len(stations), 8)),
        )
        if st.form_submit_button("Use these sizes", type="primary"):
            lines = edited.astype(object).where(edited.notna(), None).to_numpy().tolist()
            sizes = {name: (width, depth) for name, width, depth in lines}
            edit(work, lambda project: edits.with_sizes(project, sizes))
            st.rerun()


def _door_fields(work: Workspace) -> None:
    """Draw the fields that move or remove the door, or a button that adds one."""
    door = doors.door_of(work.data)
    if door is None:
        st.button(
            "Add a door",
            on_click=edit,
            args=(work, doors.with_any_door),
            icon=":material/door_open:",
        )
        return
    point = {"x": door.x or 0.0, "y": door.y or 0.0}

    def move(axis: str, value: float) -> None:
        moved = point | {axis: value}
        edit(work, lambda project: doors.with_door(project, moved["x"], moved["y"]))

    for axis, value in point.items():
        bound(
            st.number_input,
            f"Door {axis.upper()} ({show.md(floor_unit(work.data))})",
            f"door-{axis}",
            value,
            partial(move, axis),
            min_value=-LONGEST_SIDE,
            max_value=LONGEST_SIDE,
            step=0.5,
            format="%g",
            width=130,
        )
    st.button("No door", on_click=edit, args=(work, doors.without_door), icon=":material/close:")


def _room_fields(work: Workspace) -> None:
    """Draw the field for the gap between machines, and those for a room that is not drawn."""
    unit = show.md(floor_unit(work.data))
    length = partial(setting, work, st.number_input, value=None, max_value=LONGEST_SIDE)
    length(f"Gap between machines ({unit})", "clearance", step=0.1, placeholder="0")
    if not work.data.space.floors:
        length(f"West to east ({unit})", "hall_width", min_value=0.1)
        length(f"South to north ({unit})", "hall_depth", min_value=0.1)


def _editor(work: Workspace) -> None:
    """Draw the rows on the canvas, beside their table. A floor with faults may have only that."""
    project = work.data
    drawing, numbers = st.columns([1, 1])
    with numbers, st.container(gap="xsmall"):
        with st.container(horizontal=True):
            _room_fields(work)
        editors.table_editor(work, "Rows")
        origin = "in the drawing's coordinates" if project.is_traced else "measured from the room's"
        st.caption(f"X and Y are a row's south-west corner, {origin}.")
    try:
        board = board_of(project)
    except InputError:
        return
    with numbers, st.container(horizontal=True, vertical_alignment="bottom"):
        _door_fields(work)
    with drawing, st.container(gap="xsmall"):
        shown = rows_canvas(board) | underlay(project, board.box)
        canvas("rows-canvas", shown, lambda marked: edit(work, lambda now: with_drag(now, marked)))
        st.caption(HINT)


def _ask_for_row_column(work: Workspace) -> None:
    """Offer to take today's rows from a column of the user's list, if any could give them."""
    columns = {column.header: column for column in row_columns(work.data, work.opened)}
    if not columns:
        return
    is_first_likely = next(iter(columns.values())).is_likely
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        header = st.selectbox(
            "Which column says where each stands now?",
            list(columns),
            0 if is_first_likely else None,
            placeholder="None does",
            width=290,
        )
        if not header:
            return
        rows = _rows_meant(work.data, columns[header])
        use = partial(with_row_column, column=columns[header], rows=rows)
        st.button(
            "Use this column", on_click=edit, args=(work, use), type="primary", disabled=not rows
        )


def _rows_meant(project: Project, column: RowColumn) -> dict[str, str]:
    """Draw a choice of row for each of the column's words, and return the rows that are chosen."""
    rows = list(project.space.open_locations)
    meant = column.guesses(project)
    for word in list(meant):
        guess = meant[word]
        free = [row for row in rows if row not in meant.values()]
        open_words = list(meant.values()).count(None)
        # The last word that is open means the last row that is free.
        if guess is None and len(free) == open_words == 1:
            guess = free[0]
        meant[word] = st.selectbox(
            show.md(f"{word} is"),
            rows,
            index=rows.index(guess) if guess else None,
            placeholder="Which row?",
            width=165,
        )
    return {word: row for word, row in meant.items() if row}
