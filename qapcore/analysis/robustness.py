"""Test how sure a saving is if the counts are off, with random draws of the demand.

Each draw multiplies every program's count by a separate factor, uniform within 1 ± `spread`.
Flows that are given directly get a factor for each station that they start from.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qapcore.analysis.batch import Batch, effort_for
from qapcore.analysis.savings import walking_by_source
from qapcore.base import Array
from qapcore.problem import Result
from qapcore.project import Matrix, Project
from qapcore.search import Layout, Options

USUAL_SPREAD = 0.2
DRAWS = 500
SEARCHED_DRAWS = 8  # for regrets, where each draw takes a search
MIN_WINNING_SHARE = 1e-12  # a smaller saving is a rounding error
MIN_REGRET_SHOWN = 0.0005  # a smaller share would be printed as 0.0%


class Robustness(NamedTuple):
    """The costs of the current and the new layout under random draws of the demand.

    `spread` is the largest share by which a count was changed.
    `before` has the current layout's cost in each draw, and `after` the new layout's.
    """

    spread: float
    before: Array
    after: Array

    @property
    def savings(self) -> Array:
        """Return the cost that the new layout saves in each draw."""
        return np.asarray(self.before - self.after)

    @property
    def shares(self) -> Array:
        """Return each draw's saving as a share of the cost before, or 0 where that cost is 0."""
        return np.asarray(self.savings / np.where(self.before, np.abs(self.before), np.inf))

    @property
    def wins(self) -> int:
        """Return the number of draws in which the new layout beats the current one."""
        return int((self.shares > MIN_WINNING_SHARE).sum())


def demand_factors(project: Project, spread: float, draws: int) -> Array:
    """Return a row of random factors for each draw: one for each program, then for each station.

    The seed is fixed, so every call gives the same draws.
    """
    sources = len(project.programs) + len(project.stations)
    return np.random.default_rng(0).uniform(1 - spread, 1 + spread, (draws, sources))


def robustness(
    project: Project, result: Result, spread: float = USUAL_SPREAD, draws: int = DRAWS
) -> Robustness | None:
    """Cost the current layout and the result's layout under random draws of the demand.

    Only the walking varies: wishes and other costs stay as they are. Returns None without a
    current layout, or if the project has only wishes and no counts.
    """
    problem = result.problem
    factors = demand_factors(project, spread, draws)
    if problem.current is None or (problem.wishes and problem.wishes.are_alone):
        return None

    def costs(layout: Layout) -> Array:
        walking = np.concatenate(walking_by_source(project, problem, problem.plan(layout).scored))
        _walking_cost, *other_costs = problem.cost_by_heading(layout).values()
        return np.asarray(problem.cost_per_distance * (factors @ walking) + sum(other_costs))

    return Robustness(spread, costs(problem.current), costs(result.places))


def with_scaled_demand(project: Project, factors: Array) -> Project:
    """Return the project with its programs and flows scaled by one row of `demand_factors`."""
    program_factors = factors[: len(project.programs)]
    station_factors = factors[len(project.programs) :]
    programs = tuple(
        replace(program, members=program.members * factor)
        for program, factor in zip(project.programs, program_factors, strict=True)
    )
    flows = project.flows
    if flows:
        names = project.station_names
        flows = Matrix(names, names, flows.take(names, names) * station_factors[:, None])
    return replace(project, programs=programs, flows=flows)


def regrets(
    project: Project,
    result: Result,
    batch: Batch,
    spread: float = USUAL_SPREAD,
    draws: int = SEARCHED_DRAWS,
) -> list[float]:
    """Return for each draw the share of the result's cost that a new search for that draw saves.

    A draw whose search fails is left out. The list is empty if the batch was stopped, since
    searches that were cut short would make the result look better than it is.
    """
    problems = [
        result.problem.with_demand_of(with_scaled_demand(project, factors))
        for factors in demand_factors(project, spread, draws)
    ]
    options = Options(start=result.places, effort=effort_for(result.problem) / 2)
    outcomes = batch.solve([(problem, options) for problem in problems])
    if batch.cancel.is_set():
        return []
    losses = []
    for problem, outcome in zip(problems, outcomes, strict=True):
        if isinstance(outcome, Result):
            cost = problem.cost(result.places)
            losses.append(max(cost - outcome.cost, 0.0) / abs(cost) if cost else 0.0)
    return losses


def verdict(trials: Robustness) -> str:
    """Return sentences on the range of the saving, and on how often moving beats staying."""
    return (
        f"If the counts are off by up to {trials.spread:.0%}, "
        f"the saving is between {trials.shares.min():.1%} and {trials.shares.max():.1%}. "
        f"Moving beats staying put in {trials.wins:,} of {len(trials.before):,} trials."
    )


def regret_verdict(losses: list[float]) -> str:
    """Return a sentence on the mean and the largest of the `regrets`, which must not be empty."""
    if max(losses) < MIN_REGRET_SHOWN:
        return (
            f"In {len(losses)} trials, "
            "a new search found nothing that was 0.1% better than this layout."
        )
    return (
        f"In {len(losses)} trials, a layout made for the changed counts was "
        f"{np.mean(losses):.1%} better than this one on average, and {max(losses):.1%} at most."
    )
