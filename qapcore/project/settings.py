"""A project's settings, one field for each row of the Settings sheet."""

from dataclasses import dataclass

from qapcore.base import units
from qapcore.geometry import MeasureFrom, Measures, Metric
from qapcore.project.kinds import Minimise

# The values of Who walks that name people whose time is their own.
_UNPAID = ("members", "patients", "visitors", "customers", "clients", "users", "students", "guests")
# The values that name people, paid or not. All else travels.
_ON_FOOT = (*_UNPAID, "people", "staff", "nurses", "doctors", "workers", "operators", "pickers")


@dataclass(frozen=True)
class Settings:
    """The values of the Settings sheet. None means that the user has not said.

    `qapcore.saving.format.SETTINGS` gives each field's name in the sheet, and its meaning.
    """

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
        """The number of periods in a year, as given or from the period's name. None if unknown."""
        return self.periods_per_year or units.periods_per_year(self.period)

    @property
    def measures(self) -> Measures:
        """The settings that say how distances are measured."""
        return Measures(
            self.metric,
            self.cell_size,
            self.floor_height,
            self.floor_change_factor,
            self.measure_from,
        )

    @property
    def per_period(self) -> str:
        """The words that follow a count, such as "per day"."""
        return f"per {self.period or 'period'}"

    @property
    def is_on_foot(self) -> bool:
        """Whether the trips are made by people who walk."""
        return self.who_walks.lower() in _ON_FOOT

    @property
    def walking(self) -> str:
        """The user's word for the trips' length: "Walking" or "Travel"."""
        return "Walking" if self.is_on_foot else "Travel"

    @property
    def people(self) -> str:
        """The word for whoever makes the trips: "people", or such as "parts"."""
        return "people" if self.is_on_foot else self.who_walks

    @property
    def is_paid(self) -> bool:
        """Whether the time that a layout saves is the owner's money."""
        return self.who_walks.lower() not in _UNPAID
