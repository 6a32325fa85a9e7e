"""What to say beside a result that only another short search can tell."""

from typing import NamedTuple

from qapcore.analysis.batch import effort_for
from qapcore.analysis.mending import mending
from qapcore.analysis.wording import each_period
from qapcore.base import units
from qapcore.errors import InputError
from qapcore.problem import Result
from qapcore.project import Minimise, Project
from qapcore.project.records import with_settings
from qapcore.search import Layout, Options
from qapcore.spaces import build, solve_problem

# Less than this may be chance in the searches.
WORTH_SAYING = 0.01
SHARE_OF_TIME = 0.1


class Disagreement(NamedTuple):
    """The `layout` that minimising the `other` would give."""

    other: Minimise
    aim: str
    layout: Layout
    sentence: str


def disagreement(
    project: Project, result: Result, seconds: float | None = None
) -> Disagreement | None:
    """Do the score and the walking choose different layouts? `project` has the scenario applied."""
    problem, settings = result.problem, project.settings
    if not problem.spreads:
        return None
    other = Minimise.WALKING if settings.minimise == Minimise.SCORE else Minimise.SCORE
    rival = build(with_settings(project, minimise=other, max_moves=None), problem.max_moves)
    options = Options(
        start=result.places, effort=2 * effort_for(problem), time_limit=seconds, threads=1
    )
    try:
        found = solve_problem(rival, options)
    except InputError:
        return None
    here, there = problem.walking(result.places), problem.walking(found.places)
    least, most = (there, here) if other == Minimise.WALKING else (here, there)
    if least >= most * (1 - WORTH_SAYING) or found.cost >= rival.cost(result.places):
        return None
    lengths = (units.distance(length, settings.distance_unit) for length in (there, here))
    walking = settings.walking.lower()
    aim = walking if other == Minimise.WALKING else str(other)
    instead = (
        f"{next(lengths)} of {walking} {each_period(settings)}, where this one has {next(lengths)}"
    )
    said = f"The score and the {walking} disagree. A layout made for the {aim} has {instead}."
    return Disagreement(other, aim, found.places, said)


def remarks(project: Project, result: Result, time_limit: float | None = None) -> list[str]:
    """Their searches take a share of the result's own `time_limit`. `project` has the scenario applied."""
    seconds, said = time_limit and time_limit * SHARE_OF_TIME, []
    if mended := mending(result.problem, seconds, known=result.places):
        said.append(mended.sentence)
    if found := disagreement(project, result, seconds):
        said.append(f"{found.sentence} For that one, set Minimise to {found.other}.")
    return said
