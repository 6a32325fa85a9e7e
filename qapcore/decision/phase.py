"""A small first phase that is worth doing alone, and what it gives up."""

from collections.abc import Iterator
from typing import NamedTuple

from qapcore.analysis import kept, shares, wording
from qapcore.analysis.by_hand import as_result
from qapcore.analysis.moving import starting_from
from qapcore.analysis.worth import worth
from qapcore.base import counted, listed, units
from qapcore.decision.advice import WORTH_MOVING
from qapcore.decision.options import Option
from qapcore.decision.searches import few_moves
from qapcore.problem import Problem, Result
from qapcore.project import Project
from qapcore.queues.wording import a_visit, more_of
from qapcore.search import Layout


class Phase(NamedTuple):
    """`then` is the problem once its `result` stands, and `rest` the whole option's layout in that."""

    result: Result
    then: Problem
    rest: Layout
    sentence: str


def _candidates(project: Project, option: Option) -> Iterator[Result]:
    """What is bought comes first, where there is room without a move. Then the best few moves, or fewer."""
    problem, years = option.own.problem, project.settings.payback_years
    if option.bought and problem.current and not problem.violations(problem.current):
        yield as_result(problem, problem.current)
    points = kept.curve(project, option.own.name, problem)
    for found in (
        points[moves] for moves in reversed(points) if moves <= (few_moves(project, points) or 0)
    ):
        gain = worth(option.own.project, problem, found.places).gain(years)
        if option.share_saved(found.cost) >= WORTH_MOVING and (gain is None or gain > 0):
            yield found


def _gives(option: Option, first: Result) -> str:
    if option.bought and not first.moves:
        own = option.study and option.study.in_layout(first.places)
        waits = f", and takes the waiting to {a_visit(own.waits.per_visit)}" if own else ""
        return f"Putting in {more_of(option.bought)} needs no move{waits}."
    share, slid = (
        option.share_saved(first.cost) / option.share_saved(),
        len(option.problem.slid(first.places)),
    )
    work = {"move": first.moves or 0, "slide": slid}
    what = listed((counted(count, noun) for noun, count in work.items() if count), quote="")
    gains = shares(option.own.project, option.problem, first.places)
    losers = listed(
        (one.name for one in reversed(gains) if one.after > (one.before or 0) * (1 + WORTH_MOVING)),
        3,
        "",
    )
    further = f", but a longer way for {losers}" * bool(losers)
    return f"{what} {'gives' if sum(work.values()) == 1 else 'give'} {share:.0%} of the saving{further}."


def first_phase(project: Project, option: Option) -> Phase | None:
    moves = option.result.moves or 0
    small = (
        one
        for one in _candidates(project, option)
        if 2 * (one.moves or 0) <= moves and one.cost > option.result.cost
    )
    if (first := next(small, None)) is None:
        return None
    settings, then = option.own.project.settings, starting_from(option.problem, first.places)
    factor, unit = wording.scaled_unit(settings, option.problem, option.cost_before or 0)
    given_up = f"Stopping there gives up {units.rounded((first.cost - option.result.cost) * factor)} {unit}."
    later = then.moved(rest := then.matched(option.result.places))
    carried = {
        *option.problem.moved(first.places),
        *(i for i, home in enumerate(option.problem.home) if not home),
    }
    again = listed((then.stations[i] for i in later if i in carried), 3, "")
    going_on = (
        f"Going on later takes {counted(len(later), 'move')}"
        + f", in which {again} would move again" * bool(again)
    )
    return Phase(first, then, rest, f"{_gives(option, first)} {given_up} {going_on}.")
