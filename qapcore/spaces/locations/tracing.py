"""Using the rooms of a traced floor as locations."""

from dataclasses import replace

from qapcore.changes.edits import with_current
from qapcore.changes.floor_edits import with_floors
from qapcore.changes.traced_floors import survey_of, with_scale_of
from qapcore.geometry import Floor
from qapcore.project import Project


def with_rooms_of(project: Project, floor: Floor) -> Project:
    """Return the project with a traced floor, in place of any earlier tracing of that drawing.

    A station without a place stands in the room of its name, if that is free.
    """
    project = project.space.cleared_for_rooms(project)
    floors = [
        floor if old.traced_from == floor.traced_from else old for old in project.space.floors
    ]
    if floor not in floors:
        floors.append(floor)
    project = replace(project, settings=with_scale_of(project.settings, survey_of(floor)))
    project = with_floors(project, tuple(floors))
    taken = {place for station in project.stations for place in station.current} | floor.links
    unplaced = (station.name for station in project.stations if not station.current)
    homes = {name: [name] for name in unplaced if name in floor.marks and name not in taken}
    return with_current(project, homes)
