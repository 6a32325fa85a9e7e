"""Make the searches that the options need: a layout for each scenario, and the budget curves.

Throughout, `points` is a budget curve: the best result for each limit on the number of moves.
"""

from dataclasses import replace

from qapcore.analysis import Batch, Case, cases, effort_for, kept, solve_cases
from qapcore.analysis.budget_curve import budget_curve, curve_with_result
from qapcore.problem import Result
from qapcore.project import Project
from qapcore.search import Options

# The shares of the whole saving that "a few moves" should give, and must give.
TARGET_SAVING_SHARE = 0.5
MIN_SAVING_SHARE = 0.1
# Moves count as few up to this share of the whole layout's moves, and always up to this number.
FEW_MOVES_SHARE = 0.25
ALWAYS_FEW_MOVES = 3
# The effort for a layout that becomes an option, as a multiple of that for one point of a curve.
OPTION_EFFORT_FACTOR = 4
# The searches for the option of a few moves, which share its effort.
FEW_MOVES_SEEDS = (1, 2)


def without_hidden_scenarios(project: Project) -> Project:
    """Return the project without the scenarios that its settings hide from the options."""
    hidden = project.settings.not_shown
    scenarios = tuple(scenario for scenario in project.scenarios if scenario.name not in hidden)
    return replace(project, scenarios=scenarios)


def few_moves(project: Project, points: dict[int, Result]) -> int | None:
    """Return the move budget of the option "a few moves", or None if there is no such budget.

    The user's setting comes first. Otherwise it is the smallest budget on the curve that gives half
    of the saving. If that is too many to count as few, it is the largest budget that does count as
    few, provided that this gives a tenth of the saving.
    """
    if project.settings.few_moves is not None or not points:
        return project.settings.few_moves
    all_moves = points[max(points)]
    whole_saving = all_moves.saving or 0

    def budgets_giving(share: float) -> list[int]:
        return [
            moves
            for moves, result in points.items()
            if moves > 0 and (result.saving or 0) >= share * whole_saving
        ]

    target_budget = min(budgets_giving(TARGET_SAVING_SHARE), default=None)
    if target_budget is None:
        return None
    most_that_are_few = max(ALWAYS_FEW_MOVES, FEW_MOVES_SHARE * (all_moves.moves or 0))
    limit = min(target_budget, most_that_are_few)
    small_budgets = [moves for moves in budgets_giving(MIN_SAVING_SHARE) if moves <= limit]
    return max(small_budgets, default=target_budget)


def points_within_few_moves(project: Project, points: dict[int, Result]) -> list[Result]:
    """Return the curve's results for the budgets up to `few_moves`, the largest budget first.

    If there is no budget of a few moves, only the result for no moves can be returned.
    """
    limit = few_moves(project, points) or 0
    return [points[moves] for moves in sorted(points, reverse=True) if moves <= limit]


def _lacks_few_moves_point(project: Project, case: Case, points: dict[int, Result]) -> bool:
    """Say whether the user's number of a few moves falls in a gap of the curve.

    The curve of a large project has points for only some numbers.
    """
    few = project.settings.few_moves
    if few is None or not points:
        return False
    return min(points) < few < case.problem.space.most_moves and few not in points


def is_complete(project: Project) -> bool:
    """Say whether the project keeps a layout for each shown scenario, and today's budget curve.

    Scenarios that cannot be built are ignored. No curve is needed without a current layout.
    """
    built, _faults = cases(without_hidden_scenarios(project))
    if not all(case.result for case in built):
        return False
    today = built[0] if built and not built[0].name else None
    if today is None or today.problem.current is None:
        return True
    points = kept.curve(project, "", today.problem)
    return bool(points) and not _lacks_few_moves_point(project, today, points)


def curve_of(project: Project, case: Case, batch: Batch) -> dict[int, Result]:
    """Return a scenario's budget curve, and search for whatever the project does not keep of it.

    The point for a few moves becomes an option, so it gets a longer search than the others.
    """
    points = kept.curve(project, case.name, case.problem)
    if not points:
        points = budget_curve(case.problem, batch, case.result)
    elif not _lacks_few_moves_point(project, case, points):
        return points

    few = few_moves(project, points)
    if not points or few is None or not min(points) <= few < case.problem.space.most_moves:
        return points
    start = points[max(moves for moves in points if moves <= few)].places
    effort = OPTION_EFFORT_FACTOR * effort_for(case.problem) / len(FEW_MOVES_SEEDS)
    tasks = [
        (case.problem.with_max_moves(few), Options(seed=seed, start=start, effort=effort))
        for seed in FEW_MOVES_SEEDS
    ]
    for outcome in batch.solve(tasks):
        if isinstance(outcome, Result):
            points = curve_with_result(points, outcome)
    return points


def with_missing_searches(project: Project, scenario: str, batch: Batch) -> Project:
    """Make the searches that the options still lack, and return the project with their layouts.

    Each shown scenario gets a layout. Today and the named `scenario` also get a budget curve. If
    the batch is cancelled, some of these are missing.
    """
    shown_cases, _faults = cases(without_hidden_scenarios(project))
    effort = max((effort_for(case.problem) for case in shown_cases), default=0)
    options = Options(effort=OPTION_EFFORT_FACTOR * effort)
    results, _faults = solve_cases(without_hidden_scenarios(project), batch, options)
    for name, result in results.items():
        project = kept.with_result(project, name, result)

    all_cases, _faults = cases(project)
    for case in all_cases:
        if batch.cancel.is_set():
            break
        if case.name in ("", scenario) and case.result and case.problem.current:
            project = kept.with_curve(project, case.name, curve_of(project, case, batch))
    return project
