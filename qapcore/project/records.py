"""A project as the user thinks of it: names and tables. Nothing here knows a file format or a method."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qapcore.base import Array, units
from qapcore.geometry import Floor, Location, MeasureFrom, Measures, Metric, Row, Stairs
from qapcore.project.kinds import PAIR_RULES, ChangeKind, Minimise, Rating, RuleKind, Uses

# The model of an open hall, and its one location.
OPEN_HALL, HALL = "blocks", "Hall"
# Who may walk: those whose time is their own, and those whose time is paid for. All else travels.
_UNPAID = ("members", "patients", "visitors", "customers", "clients", "users", "students", "guests")
_ON_FOOT = (*_UNPAID, "people", "staff", "nurses", "doctors", "workers", "operators", "pickers")


@dataclass(frozen=True, eq=False)
class Matrix:
    """Numbers with a name for each row and column."""

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    values: Array

    def __post_init__(self) -> None:
        self.values.setflags(write=False)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix) or (self.rows, self.columns) != (
            other.rows,
            other.columns,
        ):
            return False
        return np.array_equal(self.values, other.values, equal_nan=True)

    def take(self, rows: Sequence[str], columns: Sequence[str]) -> Array:
        """The values in the order asked for, with zero for a name that this matrix lacks."""
        row_of = {name: index for index, name in enumerate(self.rows)}
        column_of = {name: index for index, name in enumerate(self.columns)}
        padded = np.pad(self.values, (0, 1))
        return padded[[row_of.get(name, -1) for name in rows]][
            :, [column_of.get(name, -1) for name in columns]
        ]


@dataclass(frozen=True, slots=True)
class Program:
    """An ordered sequence of stations, followed by a number of members per period."""

    name: str
    members: float
    sequence: tuple[str, ...]
    batch_size: float = 1.0


@dataclass(frozen=True)
class Station:
    """A thing to place. `current` lists several locations for copies, or for a station that is spread.

    In rows, `positions` are those of its first copies: from the row's start to the near side. In an open hall, `x` and
    `y` are the lowest corner of its first copy. `minutes` is the mean time of one use, a copy serves so many `at_once`,
    and `price` is that of one more.
    """

    name: str
    title: str | None = None
    current: tuple[str, ...] = ()
    area: float | None = None
    count: int = 1
    fixed: bool = False
    move_cost: float | None = None
    width: float | None = None
    depth: float | None = None
    uses: Uses = Uses.ANY
    leaving: tuple[str, ...] = ()  # where it stands now, if a scenario closes that
    clearance: float | None = None
    positions: tuple[float, ...] = ()
    x: float | None = None
    y: float | None = None
    max_aspect: float | None = None
    min_side: float | None = None
    group: str | None = None
    minutes: float | None = None
    price: float | None = None
    at_once: int = 1

    def standing_at(self, places: Iterable[str]) -> "Station":
        """One without a place cannot be fixed, and a position holds only in its own row."""
        here = (
            self
            if (current := tuple(places)) == self.current
            else replace(self, positions=(), x=None, y=None)
        )
        return replace(here, current=current, fixed=self.fixed and bool(current))


@dataclass(frozen=True)
class Rule:
    """A hard limit. `other` holds locations or zones (only at, never at), or else one station."""

    kind: RuleKind
    station: str
    other: tuple[str, ...]
    distance: float | None = None

    @property
    def stations(self) -> tuple[str, ...]:
        return (self.station, *self.other) if self.kind in PAIR_RULES else (self.station,)

    def wording(self, unit: str | None = None) -> str:
        others = ", ".join(self.other)
        if self.distance is None:
            return f"{self.station} {self.kind} {others}"
        reach = f"{units.number(self.distance)} {unit or ''}".strip()
        if self.kind == RuleKind.CLEAR_OF:
            return f"{self.station} at least {reach} clear of {others}, in a straight line"
        wording = (
            f"within {reach} of" if self.kind == RuleKind.WITHIN else f"at least {reach} apart from"
        )
        return f"{self.station} {wording} {others}, on foot"

    def __str__(self) -> str:
        return self.wording()


@dataclass(frozen=True)
class Wish:
    """How near two stations should be. It is no rule: it is weighed against the others, and against walking."""

    station: str
    other: str
    rating: Rating


@dataclass(frozen=True)
class Settings:
    """None means that the user has not said."""

    model: str | None = None
    distance_unit: str | None = None
    period: str | None = None
    periods_per_year: float | None = None
    cost_per_distance: float = 1.0
    zone_cost: float | None = None
    return_to_start: bool = False
    metric: Metric = Metric.RECTILINEAR
    floor_height: float | None = None
    floor_change_factor: float = 1.0
    cell_size: float | None = None
    walking_speed: float | None = None
    cost_per_hour: float | None = None
    move_cost: float | None = None
    currency: str | None = None
    max_moves: int | None = None
    who_walks: str = "members"
    arrangement_assumed: bool = False
    note: str | None = None
    measure_from: MeasureFrom = MeasureFrom.CENTRE
    area_unit: str | None = None  # that of a square's side
    minimise: Minimise = Minimise.SCORE
    entrance: str | None = None  # the station at which every program starts and ends
    clearance: float | None = None
    hall_width: float | None = None
    hall_depth: float | None = None
    weight_of_wishes: float = 30.0  # in percent, against the trips
    keep_groups_together: bool = False
    peak_arrivals: float | None = None  # an hour
    peak_hours: float | None = None
    variation: float = 0.5
    wait_limit: float | None = None  # in minutes a visit
    purchase_budget: float | None = None
    few_moves: int | None = None
    payback_years: float = 5.0
    recommend: str | None = None  # a kind of option, or a scenario
    not_shown: tuple[str, ...] = ()  # scenarios that are no options
    presentation_title: str | None = None

    @property
    def yearly_periods(self) -> float | None:
        return self.periods_per_year or units.periods_per_year(self.period)

    @property
    def measures(self) -> Measures:
        return Measures(
            self.metric,
            self.cell_size,
            self.floor_height,
            self.floor_change_factor,
            self.measure_from,
        )

    @property
    def per_period(self) -> str:
        return f"per {self.period or 'period'}"

    @property
    def is_on_foot(self) -> bool:
        return self.who_walks.lower() in _ON_FOOT

    @property
    def walking(self) -> str:
        """What the user calls it."""
        return "Walking" if self.is_on_foot else "Travel"

    @property
    def people(self) -> str:
        return "people" if self.is_on_foot else self.who_walks

    @property
    def is_paid(self) -> bool:
        """Is the time that is saved the owner's money?"""
        return self.who_walks.lower() not in _UNPAID


@dataclass(frozen=True)
class Change:
    """One line of a scenario. `scenarios.CHANGES` says what `name`, `number` and `items` mean for each kind."""

    kind: ChangeKind | RuleKind
    name: str = ""
    number: float | None = None
    items: tuple[str, ...] = ()


@dataclass(frozen=True)
class Scenario:
    name: str
    changes: tuple[Change, ...] = ()


@dataclass(frozen=True)
class KeptLayout:
    """A layout by names, with how it was found. The scenario "" is the project itself.

    `check` ties the bound and proof to the data and layout that they were found for.
    """

    scenario: str
    method: str
    places: tuple[tuple[str, tuple[str, ...]], ...]
    seed: int = 0
    threads: int = 1
    iterations: int = 0
    seconds: float = 0.0
    lower_bound: float = 0.0
    proven: bool = False
    params: str = ""
    check: str = ""
    searches: int = 0
    searches_at_cost: int = 0


@dataclass(frozen=True)
class Account:
    """What one table was read as, and what became of its rows and columns. The fields are keys of `flows --json`."""

    file: str
    sheet: str | None
    range: str
    read_as: str
    columns: Mapping[str, str]
    rows: int
    rows_used: int
    rows_not_used: Mapping[str, int]
    columns_not_used: Sequence[str]


@dataclass(frozen=True)
class Observed:
    """What a log's times suggest. `minutes` come from these `columns`, or without any run until the next station.

    The rush has so many `arrivals` an hour, for so many `hours` from the hour of the day at which it `starts`.
    """

    minutes: Mapping[str, float]
    columns: tuple[str, ...]
    arrivals: float
    starts: int
    hours: int


@dataclass(frozen=True)
class Project:
    """Everything that the user gave. `flows` holds only the flows given directly, beside those of the programs.

    `sources` says where tables were read from, and `distance_faults` which cells are missing. Flows can be shown
    without those cells, so they become errors only when distances are needed. `floor_order` keeps the floors at
    their levels when a scenario closes locations. `input_paths` are the files on this computer that it was read from.
    `visit_rates` gives, by program, the visits of one member that its count was multiplied by. New head counts need it.
    """

    programs: tuple[Program, ...] = ()
    stations: tuple[Station, ...] = ()
    locations: tuple[Location, ...] = ()
    flows: Matrix | None = None
    distances: Matrix | None = None
    placement_costs: Matrix | None = None
    rules: tuple[Rule, ...] = ()
    settings: Settings = Settings()
    floors: tuple[Floor, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    layouts: tuple[KeptLayout, ...] = ()
    stairs: tuple[Stairs, ...] = ()
    floor_order: tuple[str | None, ...] = ()
    rows: tuple[Row, ...] = ()
    wishes: tuple[Wish, ...] = ()
    sources: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    distance_faults: tuple[str, ...] = field(default=(), compare=False, repr=False)
    accounts: tuple[Account, ...] = field(default=(), compare=False, repr=False)
    observed: Observed | None = field(default=None, compare=False, repr=False)
    visit_rates: Mapping[str, float] = field(default_factory=dict, compare=False, repr=False)
    input_paths: tuple[str, ...] = field(default=(), compare=False, repr=False)
    name: str = field(default="project", compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)

    @property
    def station_names(self) -> tuple[str, ...]:
        return tuple(station.name for station in self.stations)

    @property
    def location_names(self) -> tuple[str, ...]:
        """A row is one too, and so is an open hall."""
        return (
            *[HALL] * self.is_open_hall,
            *(row.name for row in self.rows),
            *(one.name for one in self.locations),
        )

    @property
    def is_traced(self) -> bool:
        """Is a floor from a drawing? That sets the size of a cell, and of a hall."""
        return any(floor.survey for floor in self.floors)

    @property
    def is_open_hall(self) -> bool:
        return self.model == OPEN_HALL

    @property
    def model(self) -> str:
        """The one that Settings names, else the one that the data call for."""
        if self.settings.model:
            return self.settings.model
        if self.rows:
            return "rows"
        if self.settings.hall_width or self.settings.hall_depth:
            return OPEN_HALL
        if all(location.capacity is None for location in self.locations):
            return "single"
        return "shared" if self.settings.zone_cost is None else "spread"


def with_settings(project: Project, **settings: Any) -> Project:
    return replace(project, settings=replace(project.settings, **settings))
