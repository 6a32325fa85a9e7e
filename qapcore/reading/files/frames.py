"""DataFrames and arrays, as the sheets that they stand for."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qapcore.base import limits, listed, suggestion
from qapcore.errors import InputError, too_many
from qapcore.reading.files.grid import BLANK, Grid
from qapcore.reading.files.sizes import check_rows
from qapcore.reading.tables import text_of
from qapcore.saving.format import joined

# The names under which a frame may be given.
SHEETS = [
    "programs",
    "members",
    "log",
    "flows",
    "stations",
    "locations",
    "distances",
    "placement_costs",
    "rows",
    "stairs",
    "rules",
    "closeness",
    "settings",
]
_MATRIX_SHEETS = ("flows", "distances", "placement_costs")
_MATRIX_CORNER = "From \\ To"


def frame_grid(name: str, data: Any) -> Grid:
    """Convert a DataFrame, a Series, or whatever pandas makes a frame of, to the sheet `name`.

    Messages name its cells as in a sheet whose row 1 is the header. Raise an InputError if `name`
    is not in SHEETS, or if the data are no table or have too many rows.
    """
    import pandas as pd

    if name not in SHEETS:
        raise InputError(
            f'There is no sheet "{name}".{suggestion(name, SHEETS)} They are {listed(SHEETS, 99)}.'
        )
    frame = _as_frame(name, data)
    if name != "log":
        check_rows(name, len(frame))
    elif len(frame) > limits.LOG_ROWS:
        raise too_many(name, limits.LOG_ROWS, "rows")

    headers = [_header_of(label) for label in frame.columns]
    height, width = frame.shape
    # The columns that label the rows, by their headers.
    label_columns: dict[str, list[Any]]
    if name in _MATRIX_SHEETS and isinstance(frame.columns, pd.RangeIndex):
        if name != "placement_costs" and height != width:
            raise InputError(f"{name}: the array is {height} × {width}, and must be square.")
        headers = list(range(1, width + 1))
        label_columns = {_MATRIX_CORNER: list(range(1, height + 1))}
    elif name in _MATRIX_SHEETS and _is_square_matrix(frame):
        has_row_labels = not isinstance(frame.index, pd.RangeIndex)
        label_columns = {_MATRIX_CORNER: _cells_of(frame.index) if has_row_labels else headers}
    else:
        label_columns = _index_columns(name, frame.index)

    columns = list(label_columns.values())
    columns += [_cells_of(frame.iloc[:, column]) for column in range(width)]
    rows = [list(label_columns) + headers]
    rows += map(list, zip(*columns, strict=True))
    return Grid(name.replace("_", " "), None, rows)


def _as_frame(name: str, data: Any) -> Any:
    """Convert the data for the sheet `name` to a DataFrame, or raise an InputError.

    Settings may be a mapping. A Series without a name is headed by the sheet's name.
    """
    import pandas as pd

    if name == "settings" and isinstance(data, Mapping):
        data = pd.DataFrame(data.items(), columns=["Setting", "Value"], dtype=object)
    try:
        if isinstance(data, pd.Series):
            return data.to_frame(data.name or name.capitalize())
        return pd.DataFrame(data)
    except (ValueError, TypeError):
        raise InputError(f"{name}: this is not a table, or an array of two dimensions.") from None


def _index_columns(name: str, index: Any) -> dict[str, list[Any]]:
    """Convert each level of a frame's index to a column, by its header, for the sheet `name`.

    An unnamed index of integers only numbers the rows, and gives no column.
    """
    if index.nlevels == 1 and not index.name and index.dtype.kind in "iu":
        return {}
    columns = {}
    for number in range(index.nlevels):
        level = index.get_level_values(number)
        # Trailing spaces keep the headers of unnamed levels apart.
        header = level.name or _usual_index_header(name) + " " * number
        columns[str(header)] = _cells_of(level)
    return columns


def _usual_index_header(name: str) -> str:
    """Return the header for an unnamed index in the sheet `name`, as "Station" for stations."""
    if name in _MATRIX_SHEETS:
        return _MATRIX_CORNER
    if name == "members":
        return "Program"
    return name.removesuffix("s").capitalize()


def _is_square_matrix(frame: Any) -> bool:
    """Say whether a frame is square, has only numbers, and is no list with From and To columns."""
    height, width = frame.shape
    if height != width or frame.select_dtypes("number").shape[1] != width:
        return False
    return not {"from", "to"} <= {str(label).lower() for label in frame.columns}


def _header_of(label: Any) -> Any:
    """Convert a frame's column label to a cell. The levels of a tuple are joined by spaces."""
    if isinstance(label, tuple):
        return " ".join(map(str, label))
    return _cell_of(label)


def _cells_of(values: Any) -> list[Any]:
    """Convert a Series or an Index to cells. A missing value becomes a blank."""
    pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
    return [BLANK if is_missing else _cell_of(value) for value, is_missing in pairs]


def _cell_of(value: Any) -> Any:
    """Convert one value to a cell: trim a text, and write a list of names as a sequence."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, list | tuple | np.ndarray):
        return joined(text_of(_cell_of(name)) for name in value)
    return value.item() if isinstance(value, np.generic) else value
