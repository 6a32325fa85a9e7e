"""Turning a project into a problem. These steps are the same in every space."""

from dataclasses import replace

from qapcore.problem.baseline import fill_gaps
from qapcore.problem.constraints import constraints_of
from qapcore.problem.copies import copies_in
from qapcore.problem.demand import Demand
from qapcore.problem.inputs import refuse_unread_places
from qapcore.problem.model import SpaceInputs, SpaceModel
from qapcore.problem.notes import assumptions_of, warnings_on_inputs, warnings_on_today
from qapcore.problem.problem import Problem
from qapcore.problem.terms.table import terms_of
from qapcore.project import Project


def build_problem(project: Project, model: type[SpaceModel], max_moves: int | None) -> Problem:
    """Build the problem for a project in the given model of its space.

    `max_moves` overrules the setting Max moves. Raises InputError for what the project lacks.
    """
    refuse_unread_places(project, model.reads)
    copies = copies_in(project, model.locations_of_copy)
    demand = Demand.of(project)
    constraints = constraints_of(project)
    rules = tuple(rule for constraint in constraints for rule in constraint.rules())
    space = model.build(SpaceInputs(project, copies, demand, rules))
    problem = Problem(
        space=space,
        terms=terms_of(project, space, demand),
        constraints=constraints,
        demand=demand,
        cost_per_distance=project.settings.cost_per_distance,
    )
    if max_moves is None and space.has_homes:
        max_moves = project.settings.max_moves
    return _with_today(problem, project).with_max_moves(max_moves)


def _with_today(problem: Problem, project: Project) -> Problem:
    """Add today's layout to a problem, with the warnings and assumptions that go with it."""
    current = fill_gaps(problem) if problem.space.has_homes else None
    assumptions = list(assumptions_of(problem, project))
    if current is not None:
        assumptions = problem.space.assumptions_on_today(current) + assumptions
    warnings = (
        *warnings_on_inputs(problem, project),
        *warnings_on_today(problem, project, current),
    )
    return replace(problem, current=current, warnings=warnings, assumptions=tuple(assumptions))
