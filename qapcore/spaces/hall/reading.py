"""Reading files whose stations lie in an open hall."""

from dataclasses import replace

from qapcore.base import listed, number, units
from qapcore.errors import InputError
from qapcore.geometry import Floor
from qapcore.geometry.traced.open_floor import OpenFloor
from qapcore.notices import Notice, Topic
from qapcore.project import HALL, Project, Settings
from qapcore.reading.detected_tables import DetectedTables
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.sequences import split_listed
from qapcore.reading.space_reader import SpaceReader
from qapcore.reading.tables import Table, TableKind
from qapcore.spaces.hall.regions import spelt_region
from qapcore.spaces.hall.space import Hall
from qapcore.spaces.hall.tracing import with_hall_in
from qapcore.tracing.trace import KnownRooms, Traced


class HallReader(SpaceReader):
    """Reads an open hall, in which the stations' X and Y are their own corners."""

    place_columns = "X and Y"

    def adjust_settings(
        self,
        settings: Settings,
        found: DetectedTables,
        stations: Register,
        diagnostics: Diagnostics,
    ) -> Settings:
        """Choose a hall if some stations have rectangles and others none, or else suggest one.

        Such stations could not trade places. A hall without a Distance unit takes the Area unit.
        """
        if stations.unlisted:
            verb = "are" if len(stations.unlisted) > 1 else "is"
            diagnostics.warn(
                stations.first_seen[stations.unlisted[0]],
                Notice(
                    f"{listed(stations.unlisted)} {verb} not in {stations.listed_in}. "
                    "A door needs X and Y, and any other an Area.",
                    topic=Topic.UNSIZED_STATIONS,
                ),
            )
            settings = replace(settings, model=settings.model or Hall.model)
        is_implied = not settings.model and Hall.is_implied_by(settings, ())
        is_hall = is_implied or settings.model == Hall.model
        if not (is_hall or settings.model) and found.outlines_stations:
            diagnostics.warn(
                found.of(TableKind.STATIONS)[0].source,
                Notice(
                    "the stations only trade their X and Y. To let them take shape anywhere, give "
                    "Hall width and Hall depth, in a sheet Settings or on the Floor page.",
                    topic=Topic.HALL_SIZE,
                ),
            )
        if is_hall and not (settings.distance_unit or found.is_saved_project):
            return replace(settings, distance_unit=settings.area_unit)
        return settings

    def brings_a_floor(self, found: DetectedTables) -> bool:
        """Say whether the files have a floor. In a hall, the stations' X and Y are none."""
        return found.has_floor_sheets

    def wanted_rooms(
        self, found: DetectedTables, stations: Register, locations: Register
    ) -> KnownRooms:
        """Look only for the rooms that the files name."""
        return KnownRooms(super().wanted_rooms(found, stations, locations).known, only_known=True)

    def floors_with_locations(self, traced: list[Floor]) -> list[Floor]:
        """Return no floor, since a drawing's rooms are the stations' outlines."""
        return []

    def lists_of_points(self, found: DetectedTables) -> list[Table]:
        """Return no table, since the stations' X and Y are their own."""
        return []

    def has_corners(self, table: Table) -> bool:
        """Say yes: in a hall, X and Y are always the stations' own corners."""
        return True

    def rule_places(
        self, text: str, where: str, locations: Register, diagnostics: Diagnostics
    ) -> tuple[str, ...]:
        """Return the places in a rule's cell: locations, zones, the hall, or parts spelt out."""
        locations.alias(HALL, HALL)
        names = split_listed(text, locations.find)
        places = tuple(
            name if spelt_region(name) else locations.resolve(name, where) for name in names
        )
        if not all(spelt_region(name) or locations.find(name) for name in names):
            diagnostics.error(
                where,
                'spell a part of the hall out as in "X 0 to 20 and Y 10 to 40", without units.',
            )
        return places

    def cited_cells(
        self, project: Project, stations: Register, locations: Register
    ) -> dict[str, str]:
        """Return the cell in which each station was first met."""
        return {f"station {name}": cell for name, cell in stations.first_seen.items()}

    def finished(
        self, project: Project, found: DetectedTables, diagnostics: Diagnostics
    ) -> Project:
        """Put the project in the hall that a drawing shows, if there is one and nothing failed."""
        if not found.traced or diagnostics.errors:
            return project
        if len(found.traced) > 1:
            raise InputError(
                Notice(
                    f"an open hall lies on one floor, but {len(found.traced)} are drawn.",
                    where=found.traced[1].floor.source,
                )
            )
        _warn_of_another_size(project.settings, found.traced[0], diagnostics)
        return with_hall_in(project, found.traced[0].floor, keep_size=True)


def _warn_of_another_size(settings: Settings, traced: Traced, diagnostics: Diagnostics) -> None:
    """Warn if a side that the settings give is more than a cell from the drawing's."""
    scale = units.factor("m", settings.distance_unit)
    width, depth = (side * scale for side in OpenFloor(traced.floor, traced.survey).hall[2:])
    tolerance = settings.cell_size or 0
    sides = ((settings.hall_width, width), (settings.hall_depth, depth))
    if any(given and abs(given - drawn) > tolerance for given, drawn in sides):
        diagnostics.warn(
            traced.floor.source,
            Notice(
                f"its hall measures {number(width)} × {number(depth)} "
                f"{settings.distance_unit} inside. "
                "Hall width and Hall depth were used instead, from its lower left corner.",
                topic=Topic.HALL_SIZE,
            ),
        )
