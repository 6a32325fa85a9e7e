"""Turn saved walking into time and money, and set that against the cost of moving."""

from typing import NamedTuple

from qapcore.problem import Problem
from qapcore.project import Project
from qapcore.search import Layout

SECONDS_PER_MINUTE = 60
SECONDS_PER_HOUR = 3600
MONTHS_PER_YEAR = 12


class Worth(NamedTuple):
    """What a new layout saves and costs. A figure is None unless the user gave all its inputs.

    `hours_per_year` is the walking time that is saved.
    `money_per_year` is the price of that time, only where someone pays for it.
    `moving_cost` is the money that is spent once.
    `minutes_a_visit` is the time saved by people who are not paid, such as members and patients.
    """

    hours_per_year: float | None = None
    money_per_year: float | None = None
    moving_cost: float | None = None
    minutes_a_visit: float | None = None

    def gain(self, years: float) -> float | None:
        """Return the money saved over `years` less the moving cost, or None without either."""
        if self.money_per_year is None or self.moving_cost is None:
            return None
        return years * self.money_per_year - self.moving_cost

    @property
    def payback_months(self) -> float | None:
        """Return the months until the saving covers the cost, or None if unknown or never."""
        if self.moving_cost is None or self.money_per_year is None or self.money_per_year <= 0:
            return None
        return MONTHS_PER_YEAR * self.moving_cost / self.money_per_year


def worth_of_walking(project: Project, saved: float) -> Worth:
    """Return the time and money that a distance `saved` in each period is worth.

    The moving cost is left as None.
    """
    settings = project.settings
    if not settings.walking_speed:
        return Worth()
    seconds = saved / settings.walking_speed
    hours = None
    if settings.yearly_periods:
        hours = seconds * settings.yearly_periods / SECONDS_PER_HOUR
    if not settings.is_paid:
        visits = sum(program.members for program in project.programs)
        minutes = seconds / SECONDS_PER_MINUTE / visits if visits else None
        return Worth(hours, minutes_a_visit=minutes)
    if hours is None or settings.cost_per_hour is None:
        return Worth(hours)
    return Worth(hours, money_per_year=hours * settings.cost_per_hour)


def moving_cost(project: Project, problem: Problem, layout: Layout) -> float | None:
    """Return the money that the moves to a layout cost.

    A station without a move cost takes the one in the settings. Returns None if a station that
    moves has no cost, or if no station has one.
    """
    default = project.settings.move_cost
    prices = {
        station.name: default if station.move_cost is None else station.move_cost
        for station in project.stations
    }
    if all(price is None for price in prices.values()):
        return None
    costs = []
    for station in problem.moved(layout):
        price = prices[problem.originals[station]]
        if price is None:
            return None
        costs.append(price)
    return sum(costs)


def worth(project: Project, problem: Problem, layout: Layout) -> Worth:
    """Return what moving to a layout saves and costs. Without a current layout, all is None."""
    if problem.current is None:
        return Worth()
    saved = problem.walking(problem.current) - problem.walking(layout)
    cost = moving_cost(project, problem, layout)
    return worth_of_walking(project, saved)._replace(moving_cost=cost)
