"""A small first phase that is worth doing alone, and what it gives up."""

from typing import NamedTuple

from qapcore.analysis import kept, wording
from qapcore.analysis.by_hand import as_result
from qapcore.analysis.moving import starting_from
from qapcore.base import counted, units
from qapcore.decision.advice import WORTH_MOVING
from qapcore.decision.options import Option
from qapcore.decision.searches import few_moves
from qapcore.models import Problem, Result
from qapcore.project import Project
from qapcore.queues.wording import more_of
from qapcore.search import Layout


class Phase(NamedTuple):
    """`then` is the problem once its `result` stands, and `rest` the whole option's layout in that."""

    result: Result
    then: Problem
    rest: Layout
    sentence: str


def _first(project: Project, option: Option) -> Result | None:
    """What is bought comes first, where there is room without a move. Else the best few moves."""
    problem = option.own.problem
    if option.bought and problem.current and not problem.violations(problem.current):
        return as_result(problem, problem.current)
    points = kept.curve(project, option.own.name, problem)
    allowed = [moves for moves in points if moves <= (few_moves(project, points) or 0)]
    return found if allowed and option.share_saved((found := points[max(allowed)]).cost) >= WORTH_MOVING else None


def first_phase(project: Project, option: Option) -> Phase | None:
    if (
        (first := _first(project, option)) is None
        or 2 * (first.moves or 0) > (option.result.moves or 0)
        or first.cost <= option.result.cost
    ):
        return None
    settings, then = option.own.project.settings, starting_from(option.problem, first.places)
    rest = then.matched(option.result.places)
    factor, unit = wording.scaled_unit(settings, option.problem, option.cost_before or 0)
    given_up = f"{units.rounded((first.cost - option.result.cost) * factor)} {unit}"
    if option.bought and not first.moves:
        gives = f"Buying {more_of(option.bought)} needs no move" + ", and shortens the waits at once" * bool(
            option.study
        )
    else:
        share, verb = option.share_saved(first.cost) / option.share_saved(), "gives" if first.moves == 1 else "give"
        gives = f"{counted(first.moves or 0, 'move')} {verb} {share:.0%} of the saving"
    later = len(then.moved(rest))
    extra = (first.moves or 0) + later - (option.result.moves or 0)
    detour = (
        f"{extra} more in all than going straight there" if extra > 0 else "no more in all than going straight there"
    )
    going_on = f"Going on later takes {counted(later, 'move')}, {detour}."
    return Phase(first, then, rest, f"{gives}. Stopping there gives up {given_up}. {going_on}")
