"""The table of spaces. A new kind of space adds a line at its end.

The first kind is the one to fall back on. Where the data imply several kinds, the last wins. Of
two kinds with the same model, the setting Model chooses the first. Pages offer the kinds in this
order.
"""

from qapcore.problem.building import build_problem
from qapcore.problem.model import SpaceModel
from qapcore.problem.problem import Problem
from qapcore.project import SPACES, Project, SpaceEntry, new_space
from qapcore.spaces.hall.model import HallModel
from qapcore.spaces.hall.space import Hall
from qapcore.spaces.locations.shared.model import SharedModel
from qapcore.spaces.locations.single.model import SingleModel
from qapcore.spaces.locations.space import Locations, SharedLocations, SpreadLocations
from qapcore.spaces.locations.spread.model import SpreadModel
from qapcore.spaces.rows.model import RowsModel
from qapcore.spaces.rows.space import MissingRows, Rows

# `new_space` needs the table to be filled, which importing it from here ensures.
__all__ = ["build", "models", "new_space"]

_LOCATIONS_READER = "qapcore.spaces.locations.reading:LocationsReader"
_LOCATIONS_VIEW = "qapcore.spaces.locations.views:LocationsView"

SPACES.extend(
    [
        SpaceEntry(Locations, SingleModel, _LOCATIONS_READER, _LOCATIONS_VIEW),
        SpaceEntry(
            SharedLocations,
            SharedModel,
            _LOCATIONS_READER,
            "qapcore.spaces.locations.views:SharedView",
        ),
        SpaceEntry(
            SpreadLocations,
            SpreadModel,
            _LOCATIONS_READER,
            "qapcore.spaces.locations.views:SpreadView",
        ),
        SpaceEntry(MissingRows, RowsModel, _LOCATIONS_READER, _LOCATIONS_VIEW),
        SpaceEntry(
            Rows,
            RowsModel,
            "qapcore.spaces.rows.reading:RowsReader",
            "qapcore.spaces.rows.views:RowsView",
        ),
        SpaceEntry(
            Hall,
            HallModel,
            "qapcore.spaces.hall.reading:HallReader",
            "qapcore.spaces.hall.views:HallView",
        ),
    ]
)


def models() -> dict[str, type[SpaceModel]]:
    """Return the model of each kind of space, by the name that the setting Model gives it."""
    return {entry.model.name: entry.model for entry in SPACES}


def build(project: Project, max_moves: int | None = None) -> Problem:
    """Build a project's problem, in the model that its settings or its data call for.

    `max_moves` overrules the setting Max moves. Raises InputError for what the project lacks.
    """
    return build_problem(project, models()[project.model], max_moves)
