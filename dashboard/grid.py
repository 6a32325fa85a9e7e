"""Edits to a table on a page. Each valid one is applied, and each faulty one is held until the user mends it."""

import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from qapcore.base import key
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.views.sheets import NUMBER_COLUMNS, Sheet, by_names, sheet_view, with_frame

Cells = dict[str, Any]
RowName = tuple[str, ...]
WISH_INCOMPLETE = "A wish counts once it has From, To and Rating."
ROW_INCOMPLETE = "A row is not filled in yet, or repeats another."


class Edit(NamedTuple):
    """One changed cell, one new row or one deleted row.

    `row` is the name of the project's row, or None for a new one. `cells` is None if the row is deleted.
    """

    row: RowName | None
    cells: Cells | None


class HeldEdits(NamedTuple):
    """The edits to one table that cannot be applied, and why."""

    edits: tuple[Edit, ...]
    messages: tuple[str, ...]

    @property
    def are_only_unfinished(self) -> bool:
        """Is nothing wrong, but that a row is still being filled in?"""
        return {*self.messages} <= {WISH_INCOMPLETE, ROW_INCOMPLETE}

    @classmethod
    def from_json(cls, edits: Sequence[Any], messages: Sequence[str]) -> "HeldEdits":
        return cls(
            tuple(Edit(row and tuple(row), dict(cells)) for row, cells in edits), tuple(messages)
        )


class EditOutcome(NamedTuple):
    """`refusals` say why a row could not be deleted. Such an edit is not held, since it leaves nothing to mend."""

    project: Project
    held: HeldEdits | None
    refusals: tuple[str, ...]


class EditedGrid:
    """A table while it is edited.

    The browser keeps the frame that the grid began with, since a new one would take the cursor out of its cell, and
    reports all changes since. Rows are known by a label: their position in that frame, with new rows after it.

    Numbers are shown as text, and read as a file's are. A grid's own number cells take "1,5" for 15, and drop a pasted
    "4 300" without a word.
    """

    def __init__(self, project: Project, sheet: str, held: HeldEdits | None) -> None:
        self.key = f"grid-{secrets.token_hex(4)}"
        self.sheet = sheet
        self._view = sheet_view(project, sheet)
        self._held = held
        self._is_spent = False
        self._accepted = dict(enumerate(_as_shown(self._view)))
        self._first = _with_edits(sheet, list(self._accepted.values()), held.edits if held else ())
        self._shown = dict(enumerate(self._first))
        self.frame = self._frame_of(self._first)

    def shows(self, project: Project, held: HeldEdits | None) -> bool:
        """Tell whether the grid still shows this state. If not, a new one must take its place."""
        return (
            not self._is_spent
            and held == self._held
            and sheet_view(project, self.sheet) == self._view
        )

    def take(self, project: Project, changes: Mapping[str, Any]) -> EditOutcome | None:
        """Apply what Streamlit reports as changed since the grid began. Returns None if none of that is new."""
        shown = self._with_changes(changes)
        if shown == self._shown:
            return None
        self._shown = shown
        self._is_spent = sheet_view(project, self.sheet) != self._view
        edits = self._edits()
        changed, faulty = self._apply_valid(project, list(edits.values()))
        faulty_ids = set(map(id, faulty))
        valid = [edit for edit in edits.values() if id(edit) not in faulty_ids]
        refusals = self._faults(project, valid, [edit for edit in faulty if edit.cells is None])
        messages = self._faults(project, valid, [edit for edit in faulty if edit.cells is not None])
        for (label, _), edit in edits.items():
            if id(edit) not in faulty_ids:
                self._accept(label, edit)
        held = tuple(edit for edit in self._edits().values() if edit.cells is not None)
        self._held = HeldEdits(held, messages) if held else None
        self._view = sheet_view(changed, self.sheet)
        self._is_spent = self._is_spent or not self._matches_project()
        return EditOutcome(changed, self._held, refusals)

    def _with_changes(self, changes: Mapping[str, Any]) -> dict[int, Cells]:
        edited = {int(label): cells for label, cells in changes.get("edited_rows", {}).items()}
        blank = dict.fromkeys(self._view.header)
        rows = [row | edited.get(label, {}) for label, row in enumerate(self._first)]
        rows += [blank | cells for cells in changes.get("added_rows", ())]
        deleted = set(changes.get("deleted_rows", ()))
        tidy_rows = ({title: _plain(row[title]) for title in blank} for row in rows)
        return {
            label: row
            for label, row in enumerate(tidy_rows)
            if label not in deleted and row != blank
        }

    def _edits(self) -> dict[tuple[int, str | None], Edit]:
        """List how the rows that are shown differ from the project's, by each row's label and column."""
        edits: dict[tuple[int, str | None], Edit] = {}
        for label, row in self._accepted.items():
            name = _name_of(self.sheet, row)
            if label not in self._shown:
                edits[label, None] = Edit(name, None)
                continue
            for title, value in self._shown[label].items():
                if value != row[title]:
                    edits[label, title] = Edit(name, {title: value})
        for label, row in self._shown.items():
            if label not in self._accepted:
                edits[label, None] = Edit(None, row)
        return edits

    def _accept(self, label: int, edit: Edit) -> None:
        if edit.cells is None:
            del self._accepted[label]
        else:
            self._accepted[label] = self._accepted.get(label, {}) | edit.cells

    def _matches_project(self) -> bool:
        """Tell whether the rows and numbers that are shown are the project's.

        The reader may have named a row, read "9,500" as 9500, or changed one figure because of another.
        """

        def figures(rows: Iterable[Cells]) -> dict[RowName, list[Any]]:
            return {
                _name_of(self.sheet, row): [row.get(title) for title in NUMBER_COLUMNS]
                for row in rows
            }

        is_any_missing = bool(self._accepted.keys() - self._shown.keys())
        return not is_any_missing and figures(_as_shown(self._view)) == figures(
            self._accepted.values()
        )

    def _apply_valid(self, project: Project, edits: list[Edit]) -> tuple[Project, list[Edit]]:
        """Apply as many edits as possible, and return the others. Halving finds them fast in a large paste."""
        changed, valid, faulty = project, list[Edit](), list[Edit]()
        batches = [edits] if edits else []
        while batches:
            batch = batches.pop()
            try:
                changed = self._applied(project, [*valid, *batch])
                valid += batch
            except InputError:
                middle = len(batch) // 2
                if middle:
                    batches += [batch[middle:], batch[:middle]]
                else:
                    faulty += batch
        return changed, faulty

    def _faults(self, project: Project, valid: list[Edit], faulty: list[Edit]) -> tuple[str, ...]:
        try:
            if faulty:
                self._applied(project, [*valid, *faulty])
        except InputError as error:
            return error.messages
        return ()

    def _applied(self, project: Project, edits: list[Edit]) -> Project:
        """Edit the project's own table, which another tab may have changed since the grid began."""
        view = sheet_view(project, self.sheet)
        rows = _with_edits(self.sheet, _rows_of(view.frame()), edits)
        if self.sheet == "Closeness" and any(None in row.values() for row in rows):
            raise InputError(WISH_INCOMPLETE)
        frame = pd.DataFrame(rows, columns=view.header, dtype=object)
        try:
            changed = with_frame(project, self.sheet, frame)
        except InputError as error:
            raise InputError(by_names(error.messages, self.sheet, frame)) from None
        # In a file, the reader passes over a row that has only a name.
        if len(sheet_view(changed, self.sheet).rows) < len(rows):
            raise InputError(ROW_INCOMPLETE)
        return _with_rates_following(changed, edits) if self.sheet == "Programs" else changed

    def _frame_of(self, rows: list[Cells]) -> pd.DataFrame:
        frame = pd.DataFrame(rows, columns=self._view.header, dtype=object)
        return frame.astype({title: "bool" if title == "Fixed" else "string" for title in frame})


def _with_rates_following(project: Project, edits: Sequence[Edit]) -> Project:
    """Move each renamed program's visit rate to its new name, and drop the rates of deleted programs."""
    rates = {key(name): rate for name, rate in project.visit_rates.items()}
    new_names = {
        row[0]: key(cells["Program"] or "")
        for row, cells in edits
        if row and cells and "Program" in cells
    }
    rates = {new_names.get(name, name): rate for name, rate in rates.items()}
    names = (program.name for program in project.programs)
    return replace(
        project, visit_rates={name: rates[key(name)] for name in names if key(name) in rates}
    )


def _plain(value: Any) -> Any:
    """Every kind of empty cell is None. So is a box that is not ticked."""
    return None if value is False or pd.isna(value) or value == "" else value


def _rows_of(frame: pd.DataFrame) -> list[Cells]:
    return [
        dict(zip(frame, map(_plain, row), strict=True))
        for row in frame.astype(object).to_numpy().tolist()
    ]


def _as_shown(view: Sheet) -> list[Cells]:
    def shown(value: Any) -> Any:
        return f"{value:.12g}" if isinstance(value, float) else value

    return [{title: shown(value) for title, value in row.items()} for row in _rows_of(view.frame())]


def _name_of(sheet: str, row: Cells) -> RowName:
    """A wish is known by its two stations, and any other row by its first cell."""
    cells = list(row.values())[: 2 if sheet == "Closeness" else 1]
    return tuple(sorted(key(str(cell or "")) for cell in cells))


def _with_edits(sheet: str, rows: list[Cells], edits: Sequence[Edit]) -> list[Cells]:
    """An edit to a row that is gone is passed over."""
    named = {_name_of(sheet, row): row for row in rows}
    added = []
    for name, cells in edits:
        if name is None and cells:
            added.append(cells)
        elif name in named and cells is None:
            del named[name]
        elif name in named and cells:
            named[name] = named[name] | cells
    return [*named.values(), *added]
