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

_MATRICES = ("flows", "distances", "placement_costs")
SHEETS = [
    "programs",
    "members",
    "log",
    "flows",
    "stations",
    "locations",
    "distances",
    "placement_costs",
]
SHEETS += ["rows", "stairs", "rules", "closeness", "settings"]
_CORNER = "From \\ To"


def frame_grid(name: str, data: Any) -> Grid:
    """Messages name its cells as in a sheet whose row 1 is the header."""
    import pandas as pd

    if name not in SHEETS:
        raise InputError(
            f'There is no sheet "{name}".{suggestion(name, SHEETS)} They are {listed(SHEETS, 99)}.'
        )
    if name == "settings" and isinstance(data, Mapping):
        data = pd.DataFrame(data.items(), columns=["Setting", "Value"], dtype=object)
    try:
        frame = (
            data.to_frame(data.name or name.capitalize())
            if isinstance(data, pd.Series)
            else pd.DataFrame(data)
        )
    except (ValueError, TypeError):
        raise InputError(f"{name}: this is not a table, or an array of two dimensions.") from None
    if name != "log":
        check_rows(name, len(frame))
    elif len(frame) > limits.LOG_ROWS:
        raise too_many(name, limits.LOG_ROWS, "rows")
    headers = [
        " ".join(map(str, label)) if isinstance(label, tuple) else _cell(label)
        for label in frame.columns
    ]
    columns = [_cells(frame.iloc[:, at]) for at in range(frame.shape[1])]
    side: dict[str, list[Any]]
    if name in _MATRICES and isinstance(frame.columns, pd.RangeIndex):
        if name != "placement_costs" and frame.shape[0] != frame.shape[1]:
            raise InputError(
                f"{name}: the array is {frame.shape[0]} × {frame.shape[1]}, and must be square."
            )
        headers, side = list(range(1, len(headers) + 1)), {_CORNER: list(range(1, len(frame) + 1))}
    elif name in _MATRICES and _is_square(frame):
        side = {_CORNER: headers if isinstance(frame.index, pd.RangeIndex) else _cells(frame.index)}
    else:
        side = _index_columns(name, frame.index)
    rows = [[*side, *headers], *map(list, zip(*side.values(), *columns, strict=True))]
    return Grid(name.replace("_", " "), None, rows)


def _index_columns(name: str, index: Any) -> dict[str, list[Any]]:
    """An index that only numbers the rows says nothing."""
    if index.nlevels == 1 and not index.name and index.dtype.kind in "iu":
        return {}
    usual = (
        _CORNER
        if name in _MATRICES
        else "Program"
        if name == "members"
        else name.removesuffix("s").capitalize()
    )
    levels = (index.get_level_values(at) for at in range(index.nlevels))
    return {str(level.name or usual + " " * at): _cells(level) for at, level in enumerate(levels)}


def _is_square(frame: Any) -> bool:
    """Numbers only, under the labels that its rows have, or with none for its rows."""
    numbers = frame.shape[0] == frame.shape[1] == frame.select_dtypes("number").shape[1]
    return numbers and not {"from", "to"} <= {str(label).lower() for label in frame.columns}


def _cells(values: Any) -> list[Any]:
    cells = zip(values.tolist(), values.isna().tolist(), strict=True)
    return [BLANK if missing else _cell(value) for value, missing in cells]


def _cell(value: Any) -> Any:
    """A list of names is a sequence."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, list | tuple | np.ndarray):
        return joined(text_of(_cell(name)) for name in value)
    return value.item() if isinstance(value, np.generic) else value
