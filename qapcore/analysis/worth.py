"""Is the move worth it? A figure is None unless the user gave everything that it rests on."""

from typing import NamedTuple

from qapcore.problem import Problem
from qapcore.project import Project
from qapcore.search import Layout

SECONDS_PER_MINUTE, SECONDS_PER_HOUR = 60, 3600


class Worth(NamedTuple):
    """Time is money only where someone pays for it. For members and patients it is `minutes_a_visit`."""

    hours_per_year: float | None = None
    money_per_year: float | None = None
    moving_cost: float | None = None
    minutes_a_visit: float | None = None

    def gain(self, years: float) -> float | None:
        """After the cost."""
        return (
            None
            if self.money_per_year is None or self.moving_cost is None
            else years * self.money_per_year - self.moving_cost
        )

    @property
    def payback_months(self) -> float | None:
        if self.moving_cost is None or not self.money_per_year or self.money_per_year < 0:
            return None
        return 12 * self.moving_cost / self.money_per_year


def worth_of_walking(project: Project, saved: float) -> Worth:
    """Of so much less in each period."""
    settings, visits = project.settings, sum(program.members for program in project.programs)
    if not settings.walking_speed:
        return Worth()
    seconds = saved / settings.walking_speed
    hours = (
        seconds * settings.yearly_periods / SECONDS_PER_HOUR if settings.yearly_periods else None
    )
    if not settings.is_paid:
        return Worth(
            hours, minutes_a_visit=seconds / SECONDS_PER_MINUTE / visits if visits else None
        )
    return Worth(
        hours,
        None if hours is None or settings.cost_per_hour is None else hours * settings.cost_per_hour,
    )


def moving_cost(project: Project, problem: Problem, layout: Layout) -> float | None:
    usual = project.settings.move_cost
    prices = {
        one.name: usual if one.move_cost is None else one.move_cost for one in project.stations
    }
    known = [
        price
        for station in problem.moved(layout)
        if (price := prices[problem.originals[station]]) is not None
    ]
    is_priced = len(known) == len(problem.moved(layout)) and any(
        price is not None for price in prices.values()
    )
    return sum(known) if is_priced else None


def worth(project: Project, problem: Problem, layout: Layout) -> Worth:
    if problem.current is None:
        return Worth()
    found = worth_of_walking(project, problem.walking(problem.current) - problem.walking(layout))
    return found._replace(moving_cost=moving_cost(project, problem, layout))
