"""What kind of space this is, and so the one thing to ask about it after an upload."""

from collections.abc import Sequence
from enum import StrEnum

from qapcore.changes.floor_edits import with_stairs
from qapcore.changes.hall_edits import suits_a_hall
from qapcore.changes.row_edits import Arrangement
from qapcore.project import Project, has_distances, needs_stairs
from qapcore.project.records import with_settings
from qapcore.views.space.rows import RowColumn

LIFT = "Lift"


class Question(StrEnum):
    HALL = "Your departments have areas, so they can take shape in a hall. How large is it?"
    ROOM = "Your machines have widths, so they can stand along walls and aisles. What is the room like?"
    STAIRS = "Your rooms are on several floors. How do people get from one to another?"
    FLOOR = "Your files do not say where things can stand. Will a plain grid do for a start?"


def question_for(project: Project) -> Question | None:
    """None if the files say enough."""
    if suits_a_hall(project) and not (project.is_open_hall and has_distances(project)):
        return Question.HALL
    if not has_distances(project):
        return (
            Question.ROOM if any(station.width for station in project.stations) else Question.FLOOR
        )
    return Question.STAIRS if needs_stairs(project) and not project.stairs else None


def likely_arrangement(columns: Sequence[RowColumn]) -> Arrangement:
    """From the user's words for where things stand."""
    words = " ".join(
        word for column in columns if column.is_likely for word in column.words.values()
    )
    return Arrangement.ISLAND if "island" in words.casefold() else Arrangement.WALLS


def with_lift(
    project: Project, unit: str | None, height: float, factor: float, at: tuple[float, float]
) -> Project:
    project = with_settings(
        project, distance_unit=unit, floor_height=height, floor_change_factor=factor
    )
    return with_stairs(project, LIFT, *at)
