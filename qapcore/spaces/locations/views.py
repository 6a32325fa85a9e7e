"""What the pages show and ask where the locations are given, or where there is no floor yet."""

from typing import Any

from qapcore.changes.floor_edits import locations_in_use, with_stairs
from qapcore.geometry import Floor
from qapcore.project import Change, Project, has_distances, needs_stairs, with_settings
from qapcore.spaces.hall.edits import suits_a_hall
from qapcore.spaces.hall.views import HALL_QUESTION, HallView
from qapcore.spaces.locations.new_location import cells_of
from qapcore.spaces.locations.tracing import with_rooms_of
from qapcore.spaces.rows.views import ROOM_QUESTION, RowsView
from qapcore.views.space.floor import cells_canvas
from qapcore.views.space.space_view import SpaceQuestion, SpaceView

LIFT = "Lift"
STAIRS_QUESTION = SpaceQuestion(
    "Your rooms are on several floors. How do people get from one to another?",
    other_way="Or place several on the plan",
)
GRID_QUESTION = SpaceQuestion(
    "Your files do not say where things can stand. Will a plain grid do for a start?"
)


class LocationsView(SpaceView):
    """The view of given locations. It also proposes another space if the sizes call for one."""

    purpose = "Stations in rooms or at spots"

    def question(self, project: Project) -> SpaceQuestion | None:
        """Ask for a hall, a room or a grid if there is no floor, or else for missing stairs."""
        if suits_a_hall(project):
            return HALL_QUESTION
        if not has_distances(project):
            has_widths = any(station.width for station in project.stations)
            return ROOM_QUESTION if has_widths else GRID_QUESTION
        if needs_stairs(project) and not project.space.stairs:
            return STAIRS_QUESTION
        return None

    def is_settled(self, project: Project) -> bool:
        """Say whether there are distances, and the stations do not call for an open hall."""
        return has_distances(project) and not suits_a_hall(project)

    def floor_lead(self, project: Project, has_homes: bool) -> str | None:
        """Ask for a drawing if there are no distances."""
        if not has_distances(project):
            return "Draw your floor, to get true walking distances."
        return None

    def page_for_faults(self, project: Project) -> str:
        """Return the Floor page if there is a drawing or a need for stairs, else the Data page."""
        return "floor" if project.space.floors or needs_stairs(project) else "data"

    def floors_beside_a_new_one(self, project: Project) -> tuple[Floor, ...]:
        """Return all drawn floors, since locations may lie on several."""
        return project.space.floors

    def usual_purpose(self, project: Project, floor: Floor) -> str:
        """Propose the rooms if there are enough or any is in use, and else go by the sizes."""
        if len(floor.marks) >= len(project.stations) or locations_in_use(project):
            return self.purpose
        if any(station.area for station in project.stations):
            return HallView.purpose
        if any(station.width for station in project.stations):
            return RowsView.purpose
        return self.purpose

    def with_traced_floor(self, project: Project, floor: Floor, arrangement: str | None) -> Project:
        """Return the project with the rooms of a traced floor as locations."""
        return with_rooms_of(project, floor)


class SharedView(LocationsView):
    """The view of locations that stations share."""

    extra_settings = ("zone_cost",)


class SpreadView(LocationsView):
    """The view of locations over which stations spread."""

    extra_settings = ("zone_cost", "minimise")


def with_lift(
    project: Project, unit: str | None, height: float, factor: float, at: tuple[float, float]
) -> Project:
    """Return the project with one lift at this X and Y, and with what a change of floor costs.

    `height` is that of a floor, and a climb counts `factor` times as much as a level walk.
    """
    project = with_settings(
        project, distance_unit=unit, floor_height=height, floor_change_factor=factor
    )
    return with_stairs(project, LIFT, *at)


def siting_canvas(project: Project, new: Change) -> dict[str, Any]:
    """Return the canvas on which a scenario adds a location, with the cells marked so far."""
    floors = project.space.floors
    floor = next((floor for floor in floors if floor.name in new.items), floors[0])
    canvas = cells_canvas(project, floor) | {"tallest": 300}
    marked = cells_of(new.items[0], floor) if new.items else None
    if marked:
        rows, columns = marked
        width = columns.stop - columns.start
        height = rows.stop - rows.start
        canvas["outline"] = [columns.start, rows.start, width, height]
    return canvas


def size_columns(project: Project) -> tuple[str, ...]:
    """Return the Locations table's columns of sizes. Any Capacity is shown in place of Area."""
    has_capacity = any(place.capacity is not None for place in project.space.locations)
    return "Location", "Capacity" if has_capacity else "Area", "Width", "Depth"
