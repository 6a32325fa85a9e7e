"""One of the project's tidy tables, as a grid to edit."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from qapcore.base import cell_name
from qapcore.project import Project, Settings
from qapcore.reading.editing import with_table
from qapcore.saving.writer import Row, tidy_tables

NUMBER_COLUMNS = [
    "Members",
    "Batch size",
    "Area",
    "Count",
    "Move cost",
    "Width",
    "Depth",
    "X",
    "Y",
    "Capacity",
]
NUMBER_COLUMNS += [
    "Length",
    "Clearance",
    "Position",
    "Max aspect",
    "Min side",
    "Minutes",
    "At once",
    "Price",
]
_TYPES = dict.fromkeys(NUMBER_COLUMNS, "float") | {"Fixed": "bool"}


class Sheet(NamedTuple):
    """`places` are the choices for a Current location, or None where a station may have several."""

    header: Sequence[str]
    rows: list[Row]
    places: Sequence[str] | None

    def frame(self) -> pd.DataFrame:
        types = {title: _TYPES.get(title, "string") for title in self.header}
        frame = pd.DataFrame(self.rows, columns=self.header, dtype=object)
        if "Position" in frame and any(isinstance(cell, str) for cell in frame["Position"]):
            types["Position"] = "string"
        return frame.astype(types).fillna({"Count": 1.0, "At once": 1.0})


def sheet_view(project: Project, name: str) -> Sheet:
    """Return the named tidy table of the project, to be edited in a grid."""
    is_one_enough = all(map(project.space.needs_one_location, project.stations))
    return Sheet(*tidy_tables(project)[name], project.location_names if is_one_enough else None)


def size_labels(settings: Settings) -> dict[str, str]:
    """Each column of sizes, with its unit if that is known."""
    length, side = settings.distance_unit, settings.area_unit or settings.distance_unit
    # A Capacity may also be in pallets or tonnes.
    units = {
        "Area": side and f"{side}²",
        "Capacity": settings.area_unit and f"{side}²",
        **dict.fromkeys(
            ("Width", "Depth", "Length", "Clearance", "Position", "X", "Y", "Min side"), length
        ),
    }
    return {name: f"{name} ({unit})" if unit else name for name, unit in units.items()}


def with_frame(project: Project, name: str, edited: pd.DataFrame) -> Project:
    """Raises InputError with each faulty cell. A box that is not ticked is an empty cell."""
    values = edited.astype(object).to_numpy().tolist()
    cells = [[None if pd.isna(cell) or cell is False else cell for cell in row] for row in values]
    return with_table(project, name, list(edited), cells)


def by_names(messages: Sequence[str], name: str, edited: pd.DataFrame) -> list[str]:
    """A grid shows no letters, so a cell's address says nothing. Its column's title and its row's name do."""
    cells = {
        f"{name} table, {cell_name(row + 1, column)}": f"{title} of "
        + (f'"{first}"' if first else "a new row")
        for row, first in enumerate(edited.iloc[:, 0])
        for column, title in enumerate(edited)
    }
    parts = (message.partition(": ") for message in messages)
    return [cells.get(where, where) + colon + what for where, colon, what in parts]
