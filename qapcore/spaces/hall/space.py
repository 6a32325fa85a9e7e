"""The space of an open hall."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from qapcore.changes.checks import amount_of
from qapcore.errors import InputError
from qapcore.geometry import Location
from qapcore.geometry.traced.survey import Survey
from qapcore.notices import Notice, Topic
from qapcore.project import HALL, Change, FloorKind, Project, Settings, Space, Station
from qapcore.spaces.hall import edits, tracing
from qapcore.spaces.hall.outlines import without_size
from qapcore.spaces.hall.regions import spelt_region
from qapcore.spaces.locations import new_location
from qapcore.spaces.rows.edits import without_rows_and_door


@dataclass(frozen=True)
class Hall(Space):
    """An open floor on which departments take shape.

    Its size is in the settings, and today's places are the stations' X and Y. Its `locations` are
    only the parts of it that rules name.
    """

    model = "blocks"
    station_columns = ("X", "Y", "Max aspect", "Min side")

    @classmethod
    def is_implied_by(cls, settings: Settings, locations: Sequence[Location]) -> bool:
        """Say whether the settings give either side of a hall."""
        return bool(settings.hall_width or settings.hall_depth)

    @property
    def floor_kind(self) -> FloorKind:
        """An open hall."""
        return FloorKind("an open hall")

    @property
    def own_location_names(self) -> tuple[str, ...]:
        """The name of the hall itself."""
        return (HALL,)

    def has_distances(self, settings: Settings) -> bool:
        """Say whether the settings give both sides of the hall."""
        return bool(settings.hall_width and settings.hall_depth)

    def surveys(self, is_in_cells: bool) -> list[Survey | None]:
        """Return the surveys that know the hall's corner, from which its coordinates run."""
        surveys = [floor.survey for floor in self.floors]
        return [survey if survey and survey.zero else None for survey in surveys]

    def places_spelt_out(self, names: Iterable[str]) -> list[str]:
        """Return the names that spell out a part of the hall, as in "X 0 to 20 and Y 10 to 40"."""
        return [name for name in names if spelt_region(name)]

    def filled_by(self, locations: Iterable[str]) -> tuple[str, ...]:
        """Return no location, since all stations share the hall."""
        return ()

    def new_station(self, name: str, change: Change) -> Station:
        """Return the station that a change adds. Raises InputError if it has no area."""
        return Station(name, area=amount_of(change))

    def describe_location(self, change: Change, settings: Settings) -> str:
        """Return the words for a new location, which a scenario from before the hall may have."""
        return new_location.described(self, change, settings)

    def without_location(self, name: str) -> Self:
        """Raise InputError, since a hall has no locations to close."""
        raise InputError(
            Notice(
                "an open hall has no locations to close. "
                'Keep stations out of a part of it with "never at".',
                topic=Topic.LOCATION_COUNT,
            )
        )

    def without_settled_warnings(self, project: Project) -> Project:
        """Drop the advice to give the hall its size, or its doors their places, once it is done."""
        if not self.has_distances(project.settings):
            return project
        settled = [Topic.HALL_SIZE]
        if not without_size(project):
            settled.append(Topic.UNSIZED_STATIONS)
        warnings = (
            warning for warning in project.warnings if Notice.of(warning).topic not in settled
        )
        return replace(project, warnings=tuple(warnings))

    def without_traced_stations(self, project: Project) -> Project:
        """Return the project without the fixed blocks that were made from a drawing's walls."""
        if project.is_traced:
            for name in filter(tracing.is_obstacle_name, project.station_names):
                project = edits.without_outline(project, name)
        return project

    def cleared_for_rooms(self, project: Project) -> Project:
        """Return the project without the hall, its walls, and the rules about parts of it."""
        project = without_rows_and_door(self.without_traced_stations(project))
        return super().cleared_for_rooms(project)
