"""The searches that a button starts, and what becomes of their results.

A search runs as the project's background job, so none starts while another job runs. Its `finish`
function is called later, when the user may have changed the project or undone something.
"""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter
from typing import Any

from dashboard import server
from dashboard.workspace import Workspace
from qapcore import analysis
from qapcore.analysis import Batch, Outcome, Runs, best_of, cases, kept, record, solve_cases
from qapcore.analysis.budget_curve import budget_of
from qapcore.analysis.by_hand import BY_HAND
from qapcore.analysis.comparison import added_to, fresh_seeds, with_bounds_of
from qapcore.base import proves
from qapcore.decision import with_missing_searches
from qapcore.decision.searches import curve_of, without_hidden_scenarios
from qapcore.errors import InputError
from qapcore.problem import Problem, Result
from qapcore.project import Minimise, Project
from qapcore.project.project import with_settings
from qapcore.queues.from_project import missing_inputs
from qapcore.queues.study import study_of
from qapcore.search import CORES, Layout, Options
from qapcore.views import Draft
from qapcore.views.present import simulate_ahead

# How many searches "Search again from scratch" makes.
FRESH_SEARCHES = 6


def _has_scenario(project: Project, name: str) -> bool:
    """Say whether the project has this scenario. The name "" stands for the project itself."""
    return not name or any(scenario.name == name for scenario in project.scenarios)


def _is_same_problem(problem: Problem, other: Problem) -> bool:
    """Say whether two problems have the same data and the same limit on moves."""
    return problem.fingerprint == other.fingerprint and problem.budget == other.budget


def _with_result_if_better(project: Project, scenario: str, result: Result) -> Project:
    """Return the project with `result` as the scenario's layout, unless that is at least as good.

    Nothing changes if the scenario has gone. A result for earlier data never replaces a layout that
    is up to date.
    """
    if not _has_scenario(project, scenario):
        return project
    with suppress(InputError):
        case = analysis.case(project, scenario)
        if case.result and not _is_same_problem(case.problem, result.problem):
            return project
    return kept.with_better(project, scenario, result)


def _results_among(outcomes: list[Outcome | None]) -> list[Result]:
    """Return the outcomes of the searches that ended with a layout."""
    return [outcome for outcome in outcomes if isinstance(outcome, Result)]


def optimise(
    work: Workspace,
    runs: Sequence[Options] = (Options(),),
    explain: Callable[[InputError], Sequence[str]] = attrgetter("messages"),
) -> None:
    """Start a search of the chosen scenario for each of `runs`, and keep the best layout.

    The runs come one after another, each on all its threads, so that their times can be compared.
    `explain` turns the error of a run that fails into the messages to show.
    """
    scenario = work.scenario
    problem = work.case.problem
    tasks = [(problem, replace(options, threads=options.threads or CORES)) for options in runs]

    def finish(outcomes: list[Outcome | None]) -> None:
        for outcome in outcomes:
            if isinstance(outcome, InputError):
                work.add_errors(*explain(outcome))
        results = _results_among(outcomes)
        if results and _has_scenario(work.data, scenario):
            _keep_runs(work, scenario, problem, results)

    work.entry.start(
        "Searching", lambda batch: batch.solve(tasks), finish, at_once=1, may_leave=len(tasks) > 1
    )


def _keep_runs(work: Workspace, scenario: str, problem: Problem, results: list[Result]) -> None:
    """Record a search's runs, and adopt their best layout. Warn if the kept layout is better."""
    best = best_of(results)
    records = [record(result) for result in results]
    runs = Runs(problem.fingerprint, problem.budget, best.current_cost, records)
    changed = _with_result_if_better(work.data, scenario, best)
    work.change(changed, runs={**work.runs, scenario: runs})
    work.add_warnings(*(warning for warning in best.warnings if warning not in problem.warnings))
    kept_result = kept.fresh(work.data, scenario, problem)
    if kept_result and not proves(kept_result.cost, best.cost):
        work.add_warnings(
            "This search found nothing as good as the layout that you have, so that one stays."
        )


def improve(work: Workspace, draft: Draft) -> None:
    """Start a search from a layout that was made by hand, in which pinned stations stay.

    The layout that is found replaces the draft. It is not the scenario's result until the user
    keeps it.
    """

    def finish(outcomes: list[Outcome | None]) -> None:
        outcome = outcomes[0]
        if isinstance(outcome, InputError):
            raise outcome
        if outcome and _has_scenario(work.data, draft.case.name):
            work.change(draft._replace(project=work.data).project_with_layout(outcome.places))

    task = (draft.problem_with_pins(), Options(start=draft.layout, threads=CORES))
    work.entry.start(
        "Searching", lambda batch: batch.solve([task]), finish, at_once=1, may_leave=False
    )


def _add_to_result(
    work: Workspace, title: str, runs: Sequence[Options], **job_options: Any
) -> None:
    """Start further searches of the chosen scenario, and merge them into its kept result.

    A cheaper layout replaces the kept one, unless the user made that by hand or chose it while the
    searches ran. Then only their bounds are taken.
    """
    scenario = work.scenario
    problem = work.case.problem
    result_at_start = work.case.result
    tasks = [(problem, options) for options in runs]

    def finish(outcomes: list[Outcome | None]) -> None:
        results = _results_among(outcomes)
        if not results:
            return
        kept_result = kept.fresh(work.data, scenario, problem)
        if kept_result is None:
            return
        merged = added_to(kept_result, results)
        if merged.places != kept_result.places:
            is_unchanged = result_at_start and kept_result.places == result_at_start.places
            if is_unchanged and kept_result.method != BY_HAND:
                work.add_warnings(
                    "A better layout was found on the way, and is now the new layout."
                )
            else:
                merged = with_bounds_of(kept_result, results)
                work.add_warnings("A search found a layout that costs less. Yours is kept.")
        work.change(kept.adopted(work.data, scenario, merged))

    work.entry.start(title, lambda batch: batch.solve(tasks), finish, **job_options)


def tighten(work: Workspace) -> None:
    """Start the exact method from the chosen scenario's result, if any, to raise its bound."""
    result = work.case.result
    if result is None:
        return
    work.scratch.tightened_fingerprint = result.problem.fingerprint
    options = Options("exact", seed=fresh_seeds(result, 1)[0], threads=CORES, start=result.places)
    _add_to_result(
        work, "Tightening the bound", [options], at_once=1, may_leave=False, is_tightening=True
    )


def is_tightening(work: Workspace) -> bool:
    """Say whether the project's job is one that `tighten` started."""
    job = work.job
    return job is not None and job.is_tightening


def search_again(work: Workspace) -> None:
    """Start searches with unused seeds, to confirm or beat the chosen scenario's result, if any."""
    result = work.case.result
    if result is None:
        return
    runs = [Options(seed=seed) for seed in fresh_seeds(result, FRESH_SEARCHES)]
    _add_to_result(work, "Searching again", runs)


def minimise(work: Workspace, aim: Minimise, start: Layout) -> None:
    """Make `aim` the project's objective, and start a search from the layout `start`."""
    work.change(with_settings(work.data, minimise=aim))
    optimise(work, [Options(start=start)])


def solve_budget_curve(work: Workspace) -> None:
    """Start the searches for the chosen scenario's best layout at each number of moves.

    The layout for the scenario's move budget also becomes its result, if it is better and the
    result was not made by hand. If the job is stopped, nothing is kept.
    """
    project = work.data
    case = work.case

    def search(batch: Batch) -> dict[int, Result] | None:
        curve = curve_of(project, case, batch)
        return None if batch.cancel.is_set() else curve

    def finish(curve: dict[int, Result]) -> None:
        if not _has_scenario(work.data, case.name):
            return
        changed = kept.with_curve(work.data, case.name, curve)
        is_by_hand = case.result is not None and case.result.method == BY_HAND
        at_budget = curve.get(budget_of(case.problem))
        if at_budget and not is_by_hand:
            changed = _with_result_if_better(changed, case.name, at_budget)
        work.change(changed)

    work.entry.start("Trying each number of moves", search, finish)


def solve_scenarios(work: Workspace) -> None:
    """Start a search for the project and each scenario whose layout is missing or stale."""
    project = work.data

    def finish(outcome: tuple[dict[str, Result], list[str]]) -> None:
        results, faults = outcome
        work.add_errors(*faults)
        solved = work.data
        for scenario, result in results.items():
            solved = _with_result_if_better(solved, scenario, result)
        work.change(solved)

    work.entry.start(
        "Solving the scenarios", lambda batch: solve_cases(project, batch, Options()), finish
    )


def simulate_meanwhile(work: Workspace) -> None:
    """Simulate the chosen scenario's waits on a thread, so that the Waiting page opens at once.

    The cores are idle while the user reads an answer, and waits are cached. This happens once for
    each state of the project, and not during a job or a compilation. An InputError is ignored,
    since the Waiting page reports it.
    """
    project = work.data
    scenario = work.scenario

    def simulate() -> None:
        with suppress(InputError):
            _ = study_of(project, scenario).waits

    if server.KERNELS_READY.is_set() and not work.job and not missing_inputs(project):
        work.remember("simulating", lambda: threading.Thread(target=simulate, daemon=True).start())


def _with_hand_made_layouts_kept(project: Project) -> Project:
    """Return the project with each stale hand-made layout costed afresh, if it is still feasible.

    Such a layout is then up to date, so the Present page does not replace it by a search.
    """
    built_cases, _ = cases(project)
    for case in built_cases:
        restored = kept.chosen(project, case.name, case.problem)
        if (
            restored
            and restored.stale
            and restored.result.method == BY_HAND
            and not case.problem.violations(restored.result.places)
        ):
            project = kept.with_result(project, case.name, restored.result)
    return project


def _solve_for_presentation(project: Project, batch: Batch) -> tuple[Project, list[str]]:
    """Return the project with every layout that the slides need, and any faults' messages.

    Each shown scenario without a layout gets a full search. If the batch is cancelled, only those
    layouts are returned, without the searches for the options.
    """
    solved = _with_hand_made_layouts_kept(project)
    results, faults = solve_cases(without_hidden_scenarios(solved), batch, Options())
    for scenario, result in results.items():
        solved = kept.with_better(solved, scenario, result)
    if batch.cancel.is_set():
        return solved, faults
    complete = with_missing_searches(solved, "", batch)
    if batch.cancel.is_set():
        return solved, faults
    simulate_ahead(complete)
    return complete, faults


def complete_presentation(work: Workspace) -> None:
    """Start the searches that the Present page still lacks.

    Their layouts are dropped if the project's layouts change while they run.
    """
    project = work.data
    work.scratch.presented_project = project

    def finish(outcome: tuple[Project, list[str]]) -> None:
        solved, faults = outcome
        work.add_errors(*faults)
        if work.data.layouts != project.layouts:
            return
        layouts = tuple(
            layout for layout in solved.layouts if _has_scenario(work.data, layout.scenario)
        )
        is_unchanged = work.data is project
        # This is no step for Undo, since the page would at once start the same searches again.
        work.entry.amend(project=replace(work.data, layouts=layouts))
        work.scratch.presented_project = work.data if is_unchanged else None

    work.entry.start(
        "Working out the options", lambda batch: _solve_for_presentation(project, batch), finish
    )
