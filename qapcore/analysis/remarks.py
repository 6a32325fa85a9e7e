"""Remarks on a result that each take another short search to find."""

from typing import NamedTuple

from qapcore.analysis.batch import effort_for
from qapcore.analysis.mending import mending
from qapcore.analysis.wording import each_period
from qapcore.base import units
from qapcore.errors import InputError
from qapcore.problem import Result
from qapcore.project import Minimise, Project
from qapcore.project.project import with_settings
from qapcore.search import Layout, Options
from qapcore.spaces import build
from qapcore.spaces.solving import solve_problem

# Two layouts whose walking differs by less than this share may differ only by chance.
MIN_WALKING_DIFFERENCE = 0.01
# The share of the main search's time limit that each further search gets.
TIME_LIMIT_SHARE = 0.1


class Disagreement(NamedTuple):
    """A different layout that the other value of the setting Minimise would give.

    `other` is that value, and `aim` is what a sentence calls it.
    `layout` is the layout that was found with that value.
    `sentence` compares the walking in the two layouts.
    """

    other: Minimise
    aim: str
    layout: Layout
    sentence: str


def disagreement(
    project: Project, result: Result, seconds: float | None = None
) -> Disagreement | None:
    """Search with the other objective, score or walking, and report if it prefers another layout.

    `project` has the scenario applied, and `seconds` limits the search. Returns None if the two
    objectives agree, if the search fails, or if stations do not spread over several locations.
    """
    problem = result.problem
    settings = project.settings
    other = problem.space.other_aim
    if other is None:
        return None
    other_problem = build(with_settings(project, minimise=other, max_moves=None), problem.max_moves)
    options = Options(
        start=result.places, effort=2 * effort_for(problem), time_limit=seconds, threads=1
    )
    try:
        other_result = solve_problem(other_problem, options)
    except InputError:
        return None

    this_walking = problem.walking(result.places)
    other_walking = problem.walking(other_result.places)
    walking_word = settings.walking.lower()
    # The layout that was made for the walking must have clearly less of it.
    if other == Minimise.WALKING:
        aim = walking_word
        is_close = other_walking >= this_walking * (1 - MIN_WALKING_DIFFERENCE)
    else:
        aim = str(other)
        is_close = this_walking >= other_walking * (1 - MIN_WALKING_DIFFERENCE)
    if is_close or other_result.cost >= other_problem.cost(result.places):
        return None

    other_distance = units.distance(other_walking, settings.distance_unit)
    this_distance = units.distance(this_walking, settings.distance_unit)
    sentence = (
        f"The score and the {walking_word} disagree. A layout made for the {aim} has "
        f"{other_distance} of {walking_word} {each_period(settings)}, "
        f"where this one has {this_distance}."
    )
    return Disagreement(other, aim, other_result.places, sentence)


def remarks(project: Project, result: Result, time_limit: float | None = None) -> list[str]:
    """Return any remarks on mending today's broken rules, and on the other objective.

    `project` has the scenario applied. `time_limit` is the seconds that the result's search had,
    of which each further search gets a share.
    """
    seconds = None if time_limit is None else time_limit * TIME_LIMIT_SHARE
    sentences = []
    mended = mending(result.problem, seconds, known=result.places)
    if mended is not None:
        sentences.append(mended.sentence)
    conflict = disagreement(project, result, seconds)
    if conflict is not None:
        sentences.append(f"{conflict.sentence} For that one, set Minimise to {conflict.other}.")
    return sentences
