"""Is the move worth it? A figure is None unless the user gave everything that it rests on."""

from typing import NamedTuple

from qapcore.models import Problem
from qapcore.project import Project
from qapcore.search import Layout

SECONDS_PER_HOUR = 3600


class Worth(NamedTuple):
    hours_per_year: float | None = None
    money_per_year: float | None = None
    moving_cost: float | None = None

    @property
    def payback_months(self) -> float | None:
        if self.moving_cost is None or not self.money_per_year or self.money_per_year < 0:
            return None
        return 12 * self.moving_cost / self.money_per_year


def worth(project: Project, problem: Problem, layout: Layout) -> Worth:
    settings = project.settings
    if problem.current is None:
        return Worth()
    hours = money = None
    if settings.walking_speed and settings.yearly_periods:
        saved = problem.walking(problem.current) - problem.walking(layout)
        hours = saved * settings.yearly_periods / settings.walking_speed / SECONDS_PER_HOUR
        money = None if settings.cost_per_hour is None else hours * settings.cost_per_hour
    prices = {s.name: settings.move_cost if s.move_cost is None else s.move_cost for s in project.stations}
    known = [price for station in problem.moved(layout) if (price := prices[problem.originals[station]]) is not None]
    priced = len(known) == len(problem.moved(layout)) and any(price is not None for price in prices.values())
    return Worth(hours, money, sum(known) if priced else None)
