"""How sure is the saving, if the counts are off?

Each draw multiplies every program's count by its own factor, uniform within ± `spread`. Flows given directly get a
factor for each station that they start from.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qapcore.analysis.batch import Batch, effort_for
from qapcore.analysis.savings import demand_parts
from qapcore.base import Array
from qapcore.problem import Result
from qapcore.project import Matrix, Project
from qapcore.search import Layout, Options

LEAST_WIN, TOO_SMALL_TO_SHOW = 1e-12, 0.0005
USUAL_SPREAD, DRAWS, DRAWS_SEARCHED = 0.2, 500, 8


class Robustness(NamedTuple):
    """The cost of the current and of the new layout in each draw."""

    spread: float
    before: Array
    after: Array

    @property
    def savings(self) -> Array:
        return np.asarray(self.before - self.after)

    @property
    def shares(self) -> Array:
        return np.asarray(self.savings / np.where(self.before, np.abs(self.before), np.inf))

    @property
    def wins(self) -> int:
        return int((self.shares > LEAST_WIN).sum())


def factors_for(project: Project, spread: float, draws: int) -> Array:
    parts = len(project.programs) + len(project.stations)
    return np.random.default_rng(0).uniform(1 - spread, 1 + spread, (draws, parts))


def robustness(
    project: Project, result: Result, spread: float = USUAL_SPREAD, draws: int = DRAWS
) -> Robustness | None:
    """None without a current layout, or without any counts. Wishes stay as they are."""
    problem, factors = result.problem, factors_for(project, spread, draws)

    def costs(layout: Layout) -> Array:
        walked = np.concatenate(demand_parts(project, problem, problem.plan(layout).scored))
        return np.asarray(
            problem.cost_per_distance * (factors @ walked)
            + sum([*problem.parts(layout).values()][1:])
        )

    if problem.current is None or (problem.wishes and problem.wishes.are_alone):
        return None
    return Robustness(spread, costs(problem.current), costs(result.places))


def drawn(project: Project, factors: Array) -> Project:
    """The project with one draw's demand."""
    programs = (
        replace(p, members=p.members * factor)
        for p, factor in zip(project.programs, factors, strict=False)
    )
    names, flows = project.station_names, project.flows
    rows = factors[len(project.programs) :, None]
    flows = flows and Matrix(names, names, flows.take(names, names) * rows)
    return replace(project, programs=tuple(programs), flows=flows)


def regrets(
    project: Project,
    result: Result,
    batch: Batch,
    spread: float = USUAL_SPREAD,
    draws: int = DRAWS_SEARCHED,
) -> list[float]:
    """For the first draws: the share of this layout's cost that a layout made for that draw would save.

    Empty if the batch was stopped: searches that were cut short would make the layout look better than it is.
    """
    problems = [
        result.problem.with_demand_of(drawn(project, one))
        for one in factors_for(project, spread, draws)
    ]
    options = Options(start=result.places, effort=effort_for(result.problem) / 2)
    outcomes = batch.solve([(problem, options) for problem in problems])
    if batch.cancel.is_set():
        return []
    losses = []
    for problem, outcome in zip(problems, outcomes, strict=True):
        if isinstance(outcome, Result):
            kept = problem.cost(result.places)
            losses.append(max(kept - outcome.cost, 0.0) / abs(kept) if kept else 0.0)
    return losses


def verdict(found: Robustness) -> str:
    low, high = found.shares.min(), found.shares.max()
    span = f"If the counts are off by up to {found.spread:.0%}, the saving is between {low:.1%} and {high:.1%}."
    return f"{span} Moving beats staying put in {found.wins:,} of {len(found.before):,} trials."


def regret_verdict(losses: list[float]) -> str:
    if max(losses) < TOO_SMALL_TO_SHOW:
        return f"In {len(losses)} trials, a new search found nothing that was 0.1% better than this layout."
    better = f"{np.mean(losses):.1%} better than this one on average, and {max(losses):.1%} at most"
    return f"In {len(losses)} trials, a layout made for the changed counts was {better}."
