"""Find a small first phase of an option that is worth doing alone, and say what it gives up."""

from collections.abc import Iterator
from typing import NamedTuple

from qapcore.analysis import kept, shares, wording
from qapcore.analysis.by_hand import as_result
from qapcore.analysis.worth import worth
from qapcore.base import counted, listed, units
from qapcore.decision.advice import MIN_SAVING_TO_MOVE
from qapcore.decision.options import Option
from qapcore.decision.searches import points_within_few_moves
from qapcore.problem import Problem, Result
from qapcore.project import Project
from qapcore.queues.wording import a_visit, more_of
from qapcore.search import Layout

MAX_NAMES_LISTED = 3


class Phase(NamedTuple):
    """A first phase of an option, and what is left to do after it.

    `result` has the layout at the end of the phase.
    `problem_after` is the problem once that layout stands.
    `final_layout` is the whole option's layout, as a layout of `problem_after`.
    `sentence` says what the phase gives, what stopping there gives up, and what going on takes.
    """

    result: Result
    problem_after: Problem
    final_layout: Layout
    sentence: str


def first_phase(project: Project, option: Option) -> Phase | None:
    """Return a first phase with at most half of the option's moves, or None if none is worth it."""
    option_moves = option.result.moves or 0
    for candidate in _candidates(project, option):
        is_small = 2 * (candidate.moves or 0) <= option_moves
        if is_small and candidate.cost > option.result.cost:
            problem_after = option.problem.starting_from(candidate.places)
            rest = problem_after.matched(option.result.places)
            sentences = [
                _benefit_sentence(option, candidate),
                _stopping_sentence(option, candidate),
                _going_on_sentence(option, candidate, problem_after.moved(rest)),
            ]
            return Phase(candidate, problem_after, rest, " ".join(sentences))
    return None


def _candidates(project: Project, option: Option) -> Iterator[Result]:
    """Yield the layouts that are worth reaching as a first phase, the preferred one first.

    The purchases alone come first, if there is room for them without a move. Then comes the best
    layout with a few moves, and then those with fewer.
    """
    problem = option.case.problem
    if option.bought and problem.current and not problem.violations(problem.current):
        yield as_result(problem, problem.current)
    points = kept.curve(project, option.case.name, problem)
    for result in points_within_few_moves(project, points):
        gain = worth(option.case.project, problem, result.places).gain(
            project.settings.payback_years
        )
        if option.share_saved(result.cost) >= MIN_SAVING_TO_MOVE and (gain is None or gain > 0):
            yield result


def _benefit_sentence(option: Option, phase: Result) -> str:
    """Return a sentence on what the first phase takes and gives, and who walks further for it."""
    if option.bought and not phase.moves:
        sentence = f"Putting in {more_of(option.bought)} needs no move"
        if option.study:
            waiting = option.study.in_layout(phase.places).waits.per_visit
            sentence += f", and takes the waiting to {a_visit(waiting)}"
        return f"{sentence}."

    share = option.share_saved(phase.cost) / option.share_saved()
    counts = {"move": phase.moves or 0, "slide": len(option.problem.space.slides(phase.places))}
    work = listed((counted(count, noun) for noun, count in counts.items() if count), quote="")
    verb = "gives" if sum(counts.values()) == 1 else "give"
    sentence = f"{work} {verb} {share:.0%} of the saving"
    worst_first = reversed(shares(option.case.project, option.problem, phase.places))
    losers = [
        walker.name
        for walker in worst_first
        if walker.after > (walker.before or 0) * (1 + MIN_SAVING_TO_MOVE)
    ]
    if losers:
        sentence += f", but a longer way for {listed(losers, MAX_NAMES_LISTED, quote='')}"
    return f"{sentence}."


def _stopping_sentence(option: Option, phase: Result) -> str:
    """Return a sentence on the saving that is lost if nothing follows the first phase."""
    settings = option.case.project.settings
    factor, unit = wording.scaled_unit(settings, option.problem, option.cost_before or 0)
    lost = units.rounded((phase.cost - option.result.cost) * factor)
    return f"Stopping there gives up {lost} {unit}."


def _going_on_sentence(option: Option, phase: Result, moved_later: list[int]) -> str:
    """Return a sentence that counts the stations `moved_later`, and names any that move twice."""
    problem = option.problem
    carried_first = set(problem.moved(phase.places))
    carried_first.update(station for station, home in enumerate(problem.home) if not home)
    twice = [problem.stations[station] for station in moved_later if station in carried_first]
    sentence = f"Going on later takes {counted(len(moved_later), 'move')}"
    if twice:
        sentence += f", in which {listed(twice, MAX_NAMES_LISTED, quote='')} would move again"
    return f"{sentence}."
