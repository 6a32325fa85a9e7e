"""Edits to a table on a page.

Each valid edit is applied, and each faulty one is held until the user corrects it.
"""

import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from qapcore.base import key
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.views.sheets import NUMBER_COLUMNS, Sheet, sheet_view, with_cells_named, with_frame

# Some or all cells of one row, by their columns' titles.
Cells = dict[str, Any]
# What identifies a row in the project. See `_row_name`.
RowName = tuple[str, ...]

WISH_INCOMPLETE = "A wish counts once it has From, To and Rating."
ROW_INCOMPLETE = "A row is not filled in yet, or repeats another."


class Edit(NamedTuple):
    """One changed cell, one new row or one deleted row.

    Attributes:
        row: The name of the project's row, or None for a new row.
        cells: The new values, or None if the row is deleted.
    """

    row: RowName | None
    cells: Cells | None


class HeldEdits(NamedTuple):
    """The edits to one table that cannot be applied, and the messages that say why."""

    edits: tuple[Edit, ...]
    messages: tuple[str, ...]

    @property
    def are_only_unfinished(self) -> bool:
        """Whether nothing is wrong, except that a row is still being filled in."""
        return set(self.messages) <= {WISH_INCOMPLETE, ROW_INCOMPLETE}

    @classmethod
    def from_json(cls, edits: Sequence[Any], messages: Sequence[str]) -> "HeldEdits":
        """Rebuild held edits from an autosave's JSON, in which their tuples have become lists."""
        restored = (Edit(tuple(row) if row else None, dict(cells)) for row, cells in edits)
        return cls(tuple(restored), tuple(messages))


class EditOutcome(NamedTuple):
    """What came of the edits in a grid.

    Attributes:
        project: The project with the valid edits.
        held: The faulty edits, or None if there are none.
        refusals: Why rows could not be deleted. A deletion is never held, since it leaves nothing
            to correct.
    """

    project: Project
    held: HeldEdits | None
    refusals: tuple[str, ...]


class EditedGrid:
    """One of the project's tables while it is edited in Streamlit's data editor.

    The browser keeps the frame that the grid began with, since a new one would take the cursor out
    of its cell, and reports all changes since. Rows are known by a label: their position in that
    frame, with new rows after it.

    Numbers are shown as text, and read as a file's are. The editor's number cells would take "1,5"
    for 15, and drop a pasted "4 300" without a word.

    Attributes:
        key: The editor's widget key, which no other grid has.
        sheet: The table's name, such as "Stations".
        frame: The frame that the grid began with: the project's table with any held edits.
    """

    def __init__(self, project: Project, sheet: str, held: HeldEdits | None) -> None:
        self.key = f"grid-{secrets.token_hex(4)}"
        self.sheet = sheet
        # The project's table and the held edits, as this grid last knew them.
        self._table = sheet_view(project, sheet)
        self._held = held
        # Whether the browser shows something else than those, so that a new grid is needed.
        self._is_outdated = False
        project_rows = _rows_as_shown(self._table)
        self._initial_rows = _with_edits(sheet, project_rows, held.edits if held else ())
        # By label: the rows as the project has accepted them, and as the browser shows them.
        self._accepted_rows = dict(enumerate(project_rows))
        self._shown_rows = dict(enumerate(self._initial_rows))
        self.frame = _editable_frame(self._initial_rows, self._table)

    def shows(self, project: Project, held: HeldEdits | None) -> bool:
        """Say whether the grid still shows this state. If not, a new one must take its place."""
        return (
            not self._is_outdated
            and held == self._held
            and sheet_view(project, self.sheet) == self._table
        )

    def take(self, project: Project, changes: Mapping[str, Any]) -> EditOutcome | None:
        """Apply to `project` what Streamlit reports as changed since the grid began.

        `changes` is the data editor's state. Returns None if nothing in it is new.
        """
        shown_rows = self._rows_after(changes)
        if shown_rows == self._shown_rows:
            return None
        self._shown_rows = shown_rows
        self._is_outdated = sheet_view(project, self.sheet) != self._table

        pending = self._pending_edits()
        changed, faulty = self._apply_valid(project, [edit for _, edit in pending])
        # Two new rows can be equal while only one is valid, so edits are told apart by identity.
        faulty_ids = {id(edit) for edit in faulty}
        accepted = [(label, edit) for label, edit in pending if id(edit) not in faulty_ids]
        valid = [edit for _, edit in accepted]
        faulty_deletions = [edit for edit in faulty if edit.cells is None]
        faulty_entries = [edit for edit in faulty if edit.cells is not None]
        refusals = self._fault_messages(project, valid, faulty_deletions)
        messages = self._fault_messages(project, valid, faulty_entries)

        for label, edit in accepted:
            self._accept(label, edit)
        held = tuple(edit for _, edit in self._pending_edits() if edit.cells is not None)
        self._held = HeldEdits(held, messages) if held else None
        self._table = sheet_view(changed, self.sheet)
        self._is_outdated = self._is_outdated or not self._matches_project()
        return EditOutcome(changed, self._held, refusals)

    def _rows_after(self, changes: Mapping[str, Any]) -> dict[int, Cells]:
        """Return the rows that the browser shows after these changes, by label, without blanks."""
        edited = {int(label): cells for label, cells in changes.get("edited_rows", {}).items()}
        deleted = set(changes.get("deleted_rows", ()))
        blank = dict.fromkeys(self._table.header)
        rows = [row | edited.get(label, {}) for label, row in enumerate(self._initial_rows)]
        rows += [blank | cells for cells in changes.get("added_rows", ())]
        shown_rows = {}
        for label, row in enumerate(rows):
            cells = {title: _none_if_empty(row[title]) for title in blank}
            if label not in deleted and cells != blank:
                shown_rows[label] = cells
        return shown_rows

    def _pending_edits(self) -> list[tuple[int, Edit]]:
        """List how the shown rows differ from the accepted ones: each edit with its row's label."""
        edits = []
        for label, row in self._accepted_rows.items():
            name = _row_name(self.sheet, row)
            if label not in self._shown_rows:
                edits.append((label, Edit(name, None)))
                continue
            for title, value in self._shown_rows[label].items():
                if value != row[title]:
                    edits.append((label, Edit(name, {title: value})))
        for label, row in self._shown_rows.items():
            if label not in self._accepted_rows:
                edits.append((label, Edit(None, row)))
        return edits

    def _accept(self, label: int, edit: Edit) -> None:
        """Record that an edit to the row with this label is now part of the project."""
        if edit.cells is None:
            del self._accepted_rows[label]
        else:
            self._accepted_rows[label] = self._accepted_rows.get(label, {}) | edit.cells

    def _matches_project(self) -> bool:
        """Say whether the rows and numbers that are shown are the project's.

        The reader may have named a row, read "9,500" as 9500, or changed one figure because of
        another. A row whose deletion was refused is missing from the grid.
        """
        if any(label not in self._shown_rows for label in self._accepted_rows):
            return False
        in_project = _numbers_by_row(self.sheet, _rows_as_shown(self._table))
        return in_project == _numbers_by_row(self.sheet, self._accepted_rows.values())

    def _apply_valid(self, project: Project, edits: list[Edit]) -> tuple[Project, list[Edit]]:
        """Apply as many edits as possible, and return the changed project and the faulty edits.

        A batch that fails is halved, which finds the faults fast in a large paste.
        """
        changed = project
        valid: list[Edit] = []
        faulty: list[Edit] = []
        batches = [edits] if edits else []
        while batches:
            batch = batches.pop()
            try:
                changed = self._apply_all(project, valid + batch)
                valid += batch
            except InputError:
                if len(batch) == 1:
                    faulty += batch
                else:
                    middle = len(batch) // 2
                    # The first half goes on top of the stack, so edits are tried in their order.
                    batches += [batch[middle:], batch[:middle]]
        return changed, faulty

    def _fault_messages(
        self, project: Project, valid: list[Edit], faulty: list[Edit]
    ) -> tuple[str, ...]:
        """Return the errors that the `faulty` edits give, when they follow the `valid` ones."""
        if not faulty:
            return ()
        try:
            self._apply_all(project, valid + faulty)
        except InputError as error:
            return error.messages
        return ()

    def _apply_all(self, project: Project, edits: list[Edit]) -> Project:
        """Return the project with all of these edits, or raise InputError.

        The edits go into the project's present table, which another tab may have changed since the
        grid began.
        """
        table = sheet_view(project, self.sheet)
        rows = _with_edits(self.sheet, _rows_of(table.frame()), edits)
        if self.sheet == "Closeness" and any(None in row.values() for row in rows):
            raise InputError(WISH_INCOMPLETE)
        frame = pd.DataFrame(rows, columns=table.header, dtype=object)
        try:
            changed = with_frame(project, self.sheet, frame)
        except InputError as error:
            raise InputError(with_cells_named(error.messages, self.sheet, frame)) from None
        # In a file, the reader passes over a row that has only a name.
        if len(sheet_view(changed, self.sheet).rows) < len(rows):
            raise InputError(ROW_INCOMPLETE)
        if self.sheet == "Programs":
            return _with_updated_visit_rates(changed, edits)
        return changed


def _editable_frame(rows: list[Cells], table: Sheet) -> pd.DataFrame:
    """Return the rows as a frame with the table's columns: Fixed as ticks, and the rest as text."""
    frame = pd.DataFrame(rows, columns=table.header, dtype=object)
    return frame.astype({title: "bool" if title == "Fixed" else "string" for title in frame})


def _with_updated_visit_rates(project: Project, edits: Sequence[Edit]) -> Project:
    """Move each renamed program's visit rate to its new name, and drop deleted programs' rates."""
    new_keys = {}
    for row, cells in edits:
        if row and cells and "Program" in cells:
            new_keys[row[0]] = key(cells["Program"] or "")
    old_rates = {key(name): rate for name, rate in project.visit_rates.items()}
    new_rates = {new_keys.get(old_key, old_key): rate for old_key, rate in old_rates.items()}
    visit_rates = {
        program.name: new_rates[key(program.name)]
        for program in project.programs
        if key(program.name) in new_rates
    }
    return replace(project, visit_rates=visit_rates)


def _none_if_empty(value: Any) -> Any:
    """Return a cell's value, or None for any kind of empty cell or a box that is not ticked."""
    if value is False or pd.isna(value) or value == "":
        return None
    return value


def _rows_of(frame: pd.DataFrame) -> list[Cells]:
    """Return a frame's rows, with None in each empty cell."""
    return [
        dict(zip(frame.columns, map(_none_if_empty, row), strict=True))
        for row in frame.astype(object).to_numpy().tolist()
    ]


def _rows_as_shown(table: Sheet) -> list[Cells]:
    """Return a table's rows as a grid shows them, with each float as text."""
    rows = _rows_of(table.frame())
    for row in rows:
        for title, value in row.items():
            if isinstance(value, float):
                row[title] = f"{value:.12g}"
    return rows


def _numbers_by_row(sheet: str, rows: Iterable[Cells]) -> dict[RowName, list[Any]]:
    """Return each row's cells in the columns of numbers, by the row's name."""
    return {_row_name(sheet, row): [row.get(title) for title in NUMBER_COLUMNS] for row in rows}


def _row_name(sheet: str, row: Cells) -> RowName:
    """Return what identifies a row: a wish's two stations in any order, or else the first cell."""
    naming_columns = 2 if sheet == "Closeness" else 1
    cells = list(row.values())[:naming_columns]
    return tuple(sorted(key(str(cell or "")) for cell in cells))


def _with_edits(sheet: str, rows: list[Cells], edits: Sequence[Edit]) -> list[Cells]:
    """Return the rows after the edits, with new rows last. An edit to a missing row is skipped."""
    rows_by_name = {_row_name(sheet, row): row for row in rows}
    new_rows = []
    for name, cells in edits:
        if name is None and cells:
            new_rows.append(cells)
        elif name in rows_by_name and cells is None:
            del rows_by_name[name]
        elif name in rows_by_name and cells:
            rows_by_name[name] = rows_by_name[name] | cells
    return [*rows_by_name.values(), *new_rows]
