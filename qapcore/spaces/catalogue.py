"""The table of spaces. A new kind of space adds a line at its end.

The first kind is the one to fall back on. Where the data imply several kinds, the last wins. Of
two kinds with the same model, the setting Model chooses the first. Pages offer the kinds in this
order.
"""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

from qapcore.project import SPACES, Project, SpaceEntry, new_space
from qapcore.spaces.hall.space import Hall
from qapcore.spaces.locations.space import Locations, SharedLocations, SpreadLocations
from qapcore.spaces.rows.space import MissingRows, Rows

if TYPE_CHECKING:
    from qapcore.problem import Problem, SpaceModel

# `new_space` needs the table to be filled, which importing it from here ensures.
__all__ = ["build", "model_named", "model_names", "new_space"]

SPACES.extend(
    [
        SpaceEntry(
            Locations,
            model="qapcore.spaces.locations.single.model:SingleModel",
            reader="qapcore.spaces.locations.reading:LocationsReader",
            view="qapcore.spaces.locations.views:LocationsView",
        ),
        SpaceEntry(
            SharedLocations,
            model="qapcore.spaces.locations.shared.model:SharedModel",
            reader="qapcore.spaces.locations.reading:LocationsReader",
            view="qapcore.spaces.locations.views:SharedView",
        ),
        SpaceEntry(
            SpreadLocations,
            model="qapcore.spaces.locations.spread.model:SpreadModel",
            reader="qapcore.spaces.locations.reading:LocationsReader",
            view="qapcore.spaces.locations.views:SpreadView",
        ),
        SpaceEntry(
            MissingRows,
            model="qapcore.spaces.rows.model:RowsModel",
            reader="qapcore.spaces.locations.reading:LocationsReader",
            view="qapcore.spaces.locations.views:LocationsView",
        ),
        SpaceEntry(
            Rows,
            model="qapcore.spaces.rows.model:RowsModel",
            reader="qapcore.spaces.rows.reading:RowsReader",
            view="qapcore.spaces.rows.views:RowsView",
        ),
        SpaceEntry(
            Hall,
            model="qapcore.spaces.hall.model:HallModel",
            reader="qapcore.spaces.hall.reading:HallReader",
            view="qapcore.spaces.hall.views:HallView",
        ),
    ]
)


def model_names() -> list[str]:
    """List the values that the setting Model can have."""
    return list(dict.fromkeys(entry.kind.model for entry in SPACES))


def model_named(name: str) -> "type[SpaceModel]":
    """Import and return the model that one of the `model_names` stands for."""
    paths = {entry.kind.model: entry.model for entry in SPACES}
    model: type[SpaceModel] = resolve_name(paths[name])
    return model


def build(project: Project, max_moves: int | None = None) -> "Problem":
    """Build a project's problem, in the model that its settings or its data call for.

    `max_moves` overrules the setting Max moves. Raises InputError for what the project lacks.
    """
    # Reading a file needs this table, and should not wait for the problem's code to load.
    from qapcore.problem.building import build_problem

    return build_problem(project, model_named(project.model), max_moves)
