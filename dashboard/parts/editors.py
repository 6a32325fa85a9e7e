"""The project's tables, edited in place."""

from collections.abc import Iterable, Sequence
from typing import Any

import streamlit as st

from dashboard.grid import EditedGrid, HeldEdits
from dashboard.parts import show
from dashboard.workspace import Workspace
from qapcore.geometry import Facing
from qapcore.project import Project, Rating, Uses
from qapcore.views.sheets import NUMBER_COLUMNS, sheet_view, size_labels
from qapcore.views.space.space_view import view_of

# A table to which rows can be added has room for so many more.
SPARE_ROWS = 3
COLUMN_HELP = {
    "Uses": (
        "Which copy people take. Any: whichever is free. "
        "Nearest: the one that makes their walk shortest."
    ),
    "Minutes": "The mean time of one use.",
    "Count": "How many there are. Each takes a place on the floor.",
    "At once": "How many each one serves at a time, as a room with desks.",
    "Price": "Of one more.",
}


def take_edits(work: Workspace) -> None:
    """Apply what was edited in any grid.

    Each run calls this, so no edit depends on its table being drawn again.
    """
    for grid in list(work.grids.values()):
        changes = st.session_state.get(grid.key)
        if changes:
            work.edit_table(grid, changes)


def _column_config(project: Project) -> dict[str, Any]:
    """Return the label and the kind of cell of each column that any table may have, by title."""
    currency = project.settings.currency
    labels = size_labels(project.settings) | {
        "Members": f"Count {project.settings.per_period}",
        "Price": f"Price ({currency})" if currency else "Price",
    }
    columns: dict[str, Any] = {
        title: st.column_config.TextColumn(
            labels.get(title), help=COLUMN_HELP.get(title), alignment="right"
        )
        for title in NUMBER_COLUMNS
    }
    columns["Sequence"] = st.column_config.TextColumn(
        "Sequence, with > between stations", width=760
    )
    choices: dict[str, Iterable[str]] = {
        "Uses": Uses,
        "Faces": Facing,
        "Rating": Rating,
        "From": project.station_names,
        "To": project.station_names,
    }
    for title, options in choices.items():
        columns[title] = st.column_config.SelectboxColumn(
            options=[str(option) for option in options], help=COLUMN_HELP.get(title)
        )
    return columns


def table_editor(
    work: Workspace, sheet: str, only: Sequence[str] = (), most_rows: int = 11
) -> None:
    """Draw an editable grid for the project's table `sheet`, under any edits that are held.

    With `only`, just those columns show, the first of them is read-only, and no row can be added or
    deleted. The grid scrolls past `most_rows`.
    """
    project = work.data
    grid_name = f"{sheet}-{len(only)}"
    held = work.entry.now.held.get(sheet)
    table = sheet_view(project, sheet)
    grid = work.grids.get(grid_name)
    if grid is None or not grid.shows(project, held) or grid.key not in st.session_state:
        grid = EditedGrid(project, sheet, held)
        work.grids[grid_name] = grid

    column_config = _column_config(project)
    if table.places is not None:
        column_config["Current location"] = st.column_config.SelectboxColumn(options=table.places)
    hidden = view_of(project).hidden_columns
    # The height follows the first frame. Another would make it another grid, without the edits.
    row_count = len(grid.frame) if only else len(grid.frame) + SPARE_ROWS
    with st.container(gap="xsmall"):
        # This container is always there, so that the grid keeps its place, and with it the cursor.
        with st.container(horizontal=True, vertical_alignment="center"):
            if held:
                _held_edits_notice(work, sheet, held, button_key=f"discard-{grid_name}")
        st.data_editor(
            grid.frame,
            key=grid.key,
            column_config=column_config,
            column_order=only or [title for title in table.header if title not in hidden],
            disabled=only[:1],
            num_rows="fixed" if only else "dynamic",
            **show.grid_look(min(row_count, most_rows)),
        )


def _held_edits_notice(work: Workspace, sheet: str, held: HeldEdits, button_key: str) -> None:
    """Say why some edits to a table are not applied, and draw a button that discards them."""
    if held.are_only_unfinished:
        st.caption(" ".join(held.messages))
    else:
        show.messages(st.error, held.messages, "**Not applied yet.** All other edits are.")
    st.button("Discard", key=button_key, on_click=work.discard_held_edits, args=(sheet,))
