"""What every kind of space needs to be put on a floor that was traced from a drawing."""

from dataclasses import replace

import numpy as np

from qapcore.base import units
from qapcore.changes.rounding import without_float_noise
from qapcore.errors import InputError
from qapcore.geometry import AISLE, WALL, Floor
from qapcore.geometry.traced.survey import Survey
from qapcore.project import Settings


def metres_in(settings: Settings, source: str) -> tuple[str, float]:
    """Return the project's Distance unit once it has a drawing, and the metres in one of it.

    Raises InputError, in the name of the file `source`, for a unit of unknown length.
    """
    unit = settings.distance_unit or ("ft" if settings.area_unit == "ft" else "m")
    if unit not in units.METRES:
        raise InputError(
            f'{source}: a drawing cannot be measured in the Distance unit "{unit}". '
            "Give one such as m."
        )
    return unit, units.METRES[unit]


def with_scale_of(settings: Settings, survey: Survey) -> Settings:
    """Return the settings with a Distance unit, and with the Cell size of a traced floor."""
    unit, metres = metres_in(settings, survey.file)
    return replace(
        settings, distance_unit=unit, cell_size=without_float_noise(survey.cell / metres)
    )


def survey_of(floor: Floor) -> Survey:
    """Return the survey of a floor that is known to be traced."""
    assert floor.survey
    return floor.survey


def walls_only(floor: Floor, survey: Survey) -> Floor:
    """Return the floor with this survey, and without any rooms, locations or stairs."""
    cells = np.where(floor.cells == WALL, WALL, AISLE).astype(np.int16)
    return replace(
        floor, cells=cells, marks=(), links=frozenset(), survey=replace(survey, rooms=())
    )
