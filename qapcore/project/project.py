"""A project as the user thinks of it: names and tables. It knows no file format and no method."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from qapcore.project.accounts import Account, Observed
from qapcore.project.layouts import KeptLayout
from qapcore.project.matrix import Matrix
from qapcore.project.rules import Rule, Wish
from qapcore.project.scenarios import Scenario
from qapcore.project.settings import Settings
from qapcore.project.space import Space, new_space
from qapcore.project.stations import Program, Station


@dataclass(frozen=True)
class Project:
    """Everything that the user gave: stations, demand, rules and one space.

    `space` always has the kind that its tables and the settings call for.
    `flows` holds only the flows that are given directly, beside those of the programs.
    `sources` says where tables were read from.
    `visit_rates` gives, by program, the visits of one member that its count was multiplied by.
    New head counts need that.
    `input_paths` are the files on this computer that the project was read from.
    """

    programs: tuple[Program, ...] = ()
    stations: tuple[Station, ...] = ()
    space: Space = field(kw_only=True)
    flows: Matrix | None = None
    rules: tuple[Rule, ...] = ()
    settings: Settings = field(default_factory=Settings)
    scenarios: tuple[Scenario, ...] = ()
    layouts: tuple[KeptLayout, ...] = ()
    wishes: tuple[Wish, ...] = ()
    sources: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    accounts: tuple[Account, ...] = field(default=(), compare=False, repr=False)
    observed: Observed | None = field(default=None, compare=False, repr=False)
    visit_rates: Mapping[str, float] = field(default_factory=dict, compare=False, repr=False)
    input_paths: tuple[str, ...] = field(default=(), compare=False, repr=False)
    name: str = field(default="project", compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "space", self.space.following(self.settings))

    @property
    def station_names(self) -> tuple[str, ...]:
        """The names of the stations, in their order."""
        return tuple(station.name for station in self.stations)

    @property
    def location_names(self) -> tuple[str, ...]:
        """The names that a station's Current location may have."""
        return self.space.location_names

    @property
    def is_traced(self) -> bool:
        """Whether a floor is from a drawing. That sets the size of a cell, and of a hall."""
        return any(floor.survey for floor in self.space.floors)

    @property
    def model(self) -> str:
        """The model that the settings name, or else that of the space."""
        return self.settings.model or self.space.model


def with_settings(project: Project, **settings: Any) -> Project:
    """Return the project with the named fields of its settings replaced."""
    return replace(project, settings=replace(project.settings, **settings))


def with_tables(project: Project, **tables: Any) -> Project:
    """Return the project with the named tables of its space replaced.

    A table may be one that only another kind of space has. The space then becomes of that kind.
    """
    return replace(project, space=new_space(project.settings, **(project.space.tables | tables)))
