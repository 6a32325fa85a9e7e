"""One of the project's tidy tables, as a grid to edit."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from qapcore.base import cell_name
from qapcore.notices import Notice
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
    "Length",
    "Clearance",
    "Position",
    "Max aspect",
    "Min side",
    "Minutes",
    "At once",
    "Price",
]
# The pandas type of each column that does not hold text.
_COLUMN_TYPES = dict.fromkeys(NUMBER_COLUMNS, "float") | {"Fixed": "bool"}
# The columns that are in the distance unit.
_LENGTH_COLUMNS = ("Width", "Depth", "Length", "Clearance", "Position", "X", "Y", "Min side")


class Sheet(NamedTuple):
    """One of the project's tidy tables, ready for a grid."""

    header: Sequence[str]
    rows: list[Row]
    # The choices for a Current location, or None where a station may have several locations.
    places: Sequence[str] | None

    def frame(self) -> pd.DataFrame:
        """Return the table as a DataFrame with typed columns. A blank Count or At once is 1."""
        types = {title: _COLUMN_TYPES.get(title, "string") for title in self.header}
        frame = pd.DataFrame(self.rows, columns=self.header, dtype=object)
        # The Position of a station with several copies is a text that lists them all.
        if "Position" in frame and any(isinstance(cell, str) for cell in frame["Position"]):
            types["Position"] = "string"
        return frame.astype(types).fillna({"Count": 1.0, "At once": 1.0})


def sheet_view(project: Project, name: str) -> Sheet:
    """Return the named tidy table of the project, to be edited in a grid."""
    header, rows = tidy_tables(project)[name]
    is_one_location_enough = all(map(project.space.needs_one_location, project.stations))
    return Sheet(header, rows, project.location_names if is_one_location_enough else None)


def size_labels(settings: Settings) -> dict[str, str]:
    """Map the title of each column of sizes to its label, which adds the unit if that is known."""
    side_unit = settings.area_unit or settings.distance_unit
    units = {
        "Area": f"{side_unit}²" if side_unit else None,
        # A Capacity may also be in pallets or tonnes, so the distance unit says nothing about it.
        "Capacity": f"{settings.area_unit}²" if settings.area_unit else None,
        **dict.fromkeys(_LENGTH_COLUMNS, settings.distance_unit),
    }
    return {title: f"{title} ({unit})" if unit else title for title, unit in units.items()}


def with_frame(project: Project, name: str, edited: pd.DataFrame) -> Project:
    """Return the project with the named table replaced by the content of an edited grid.

    A box that is not ticked counts as an empty cell. Raises InputError with each faulty cell.
    """
    rows = []
    for values in edited.astype(object).to_numpy().tolist():
        rows.append([None if pd.isna(value) or value is False else value for value in values])
    return with_table(project, name, list(edited), rows)


def with_cells_named(messages: Sequence[str], name: str, edited: pd.DataFrame) -> list[str]:
    """Reword messages about the named table's cells, so that they name the column and the row.

    A grid shows no letters, so an address such as "Stations table, B2" would say nothing. It
    becomes 'Area of "Bike"'. A message about no such cell stays as it is.
    """
    cells = {
        f"{name} table, {cell_name(row + 1, column)}": f"{title} of "
        + (f'"{first}"' if first else "a new row")
        for row, first in enumerate(edited.iloc[:, 0])
        for column, title in enumerate(edited)
    }
    reworded: list[str] = []
    for notice in map(Notice.of, messages):
        if notice.where in cells:
            reworded.append(notice.with_fields(where=cells[notice.where]))
        else:
            reworded.append(notice)
    return reworded
