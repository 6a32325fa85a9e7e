"""The searches that the options need, beyond the project's own layout."""

from dataclasses import replace

from qapcore.analysis import Batch, Case, cases, effort_for, kept, solve_cases
from qapcore.analysis.budget_curve import budget_curve, improved
from qapcore.problem import Result
from qapcore.project import Project
from qapcore.search import Options
from qapcore.spaces import with_budget

# The shares of the whole saving that a few moves should give, and must.
ENOUGH, A_START = 0.5, 0.1
FEW_OF_ALL, ALWAYS_FEW = 0.25, 3
# Against one point of the curve.
MORE_EFFORT = 4


def shown(project: Project) -> Project:
    """Without the scenarios that are no options."""
    return replace(
        project,
        scenarios=tuple(
            one for one in project.scenarios if one.name not in project.settings.not_shown
        ),
    )


def few_moves(project: Project, points: dict[int, Result]) -> int | None:
    """The number that the user gave. Else the least that gives half of the saving, or fewer if they are a start."""
    if project.settings.few_moves is not None or not points:
        return project.settings.few_moves
    whole = points[max(points)]

    def giving(share: float) -> list[int]:
        return [
            moves
            for moves, one in points.items()
            if moves and (one.saving or 0) >= share * (whole.saving or 0)
        ]

    half = min(giving(ENOUGH), default=0)
    most = min(half, max(ALWAYS_FEW, FEW_OF_ALL * (whole.moves or 0)))
    return max((moves for moves in giving(A_START) if moves <= most), default=half) or None


def _lacks_few(project: Project, today: Case, points: dict[int, Result]) -> bool:
    """The curve of a large project has only some numbers."""
    few = project.settings.few_moves
    return (
        few is not None
        and bool(points)
        and min(points) < few < today.problem.most_moves
        and few not in points
    )


def is_complete(project: Project) -> bool:
    built = cases(shown(project))[0]
    if not all(one.result for one in built):
        return False
    if not built or (today := built[0]).name or today.problem.current is None:
        return True
    return bool(points := kept.curve(project, "", today.problem)) and not _lacks_few(
        project, today, points
    )


def curve_of(project: Project, own: Case, batch: Batch) -> dict[int, Result]:
    """The one that is kept, if it is whole. The option of a few moves gets a longer search than the other points."""
    known = kept.curve(project, own.name, own.problem)
    if known and not _lacks_few(project, own, known):
        return known
    points = known or budget_curve(own.problem, batch, own.result)
    few = few_moves(project, points)
    if points and few is not None and min(points) <= few < own.problem.most_moves:
        start, effort = (
            points[max(moves for moves in points if moves <= few)].places,
            MORE_EFFORT * effort_for(own.problem),
        )
        tasks = [
            (with_budget(own.problem, few), Options(seed=seed, start=start, effort=effort / 2))
            for seed in (1, 2)
        ]
        for found in batch.solve(tasks):
            points = improved(points, found) if isinstance(found, Result) else points
    return points


def completed(project: Project, scenario: str, batch: Batch) -> Project:
    """With a layout for each scenario that is shown, and for each number of moves: today's, and this scenario's."""
    effort = MORE_EFFORT * max(
        (effort_for(one.problem) for one in cases(shown(project))[0]), default=0
    )
    for name, result in solve_cases(shown(project), batch, Options(effort=effort))[0].items():
        project = kept.with_result(project, name, result)
    for own in cases(project)[0]:
        if (
            own.name in ("", scenario)
            and own.result
            and own.problem.current
            and not batch.cancel.is_set()
        ):
            project = kept.with_curve(project, own.name, curve_of(project, own, batch))
    return project
