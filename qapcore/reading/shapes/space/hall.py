"""What the list of stations says of an open hall."""

from typing import Any

from qapcore.project import Project
from qapcore.reading.findings import Findings
from qapcore.reading.shapes.space.sizes import Sizes
from qapcore.reading.tables import Table
from qapcore.saving.format import HALL_COLUMNS


def is_saved_hall(table: Table) -> bool:
    return table.literal and all(title in table.labels for title in HALL_COLUMNS)


def has_corners(project: Project, table: Table) -> bool:
    """Are X and Y the stations' own corners, and not points that they trade?"""
    return project.is_open_hall or (is_saved_hall(table) and not project.rows)


def read_shapes(
    table: Table, sizes: Sizes, findings: Findings, in_hall: bool
) -> list[dict[str, Any]]:
    """For each station, those of its fields."""
    aspects, sides = (
        table.numbers("max aspect", findings),
        sizes.lengths(table, "min side", findings),
    )
    xs, ys = (
        sizes.lengths(table, axis, findings, signed=True) if in_hall else [None] * len(sides)
        for axis in "xy"
    )
    shapes = []
    for at, (name, x, y, aspect) in enumerate(
        zip(table.names("station", Findings()), xs, ys, aspects, strict=True)
    ):
        if (x is None) != (y is None):
            findings.error(
                table.at("x" if x is None else "y", at), f'"{name}" has only one of X and Y.'
            )
        if aspect is not None and aspect < 1:
            findings.error(
                table.at("max aspect", at),
                "this is the long side over the short one, so it is 1 or more.",
            )
        shapes.append({"x": x, "y": y, "max_aspect": aspect, "min_side": sides[at] or None})
    return shapes
