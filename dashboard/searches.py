"""The searches that a button starts, and what becomes of their results."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter
from typing import Any

from dashboard import server
from dashboard.workspace import Workspace
from qapcore.analysis import Batch, Outcome, Runs, best_of, case, cases, kept, record, solve_cases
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

TIGHTENING = "Tightening the bound"
FRESH_SEARCHES = 6


def _exists(project: Project, scenario: str) -> bool:
    return not scenario or any(one.name == scenario for one in project.scenarios)


def _with_better(project: Project, scenario: str, result: Result) -> Project:
    """Give the scenario the result, unless its layout is at least as good.

    The user may have changed or undone something meanwhile. A result for the earlier data never replaces a layout that
    is up to date.
    """
    if not _exists(project, scenario):
        return project
    with suppress(InputError):
        now = case(project, scenario)
        if now.result and not _is_same(now.problem, result.problem):
            return project
    return kept.with_better(project, scenario, result)


def _is_same(problem: Problem, other: Problem) -> bool:
    return (problem.fingerprint, problem.budget) == (other.fingerprint, other.budget)


def optimise(
    work: Workspace,
    runs: Sequence[Options] = (Options(),),
    explain: Callable[[InputError], Sequence[str]] = attrgetter("messages"),
) -> None:
    """One run after another, each on all its threads, so that their times can be compared."""
    scenario, problem = work.scenario, work.case.problem
    tasks = [(problem, replace(options, threads=options.threads or CORES)) for options in runs]

    def finish(outcomes: list[Outcome | None]) -> None:
        work.report(
            *(
                message
                for one in outcomes
                if isinstance(one, InputError)
                for message in explain(one)
            )
        )
        results = [one for one in outcomes if isinstance(one, Result)]
        if not results or not _exists(work.data, scenario):
            return
        best = best_of(results)
        found = Runs(
            problem.fingerprint, problem.budget, best.current_cost, list(map(record, results))
        )
        work.change(_with_better(work.data, scenario, best), runs={**work.runs, scenario: found})
        work.warn(*(note for note in best.warnings if note not in problem.warnings))
        if (known := kept.fresh(work.data, scenario, problem)) and not proves(
            known.cost, best.cost
        ):
            work.warn(
                "This search found nothing as good as the layout that you have, so that one stays."
            )

    work.entry.start(
        "Searching", lambda batch: batch.solve(tasks), finish, at_once=1, may_leave=len(tasks) > 1
    )


def improve(work: Workspace, draft: Draft) -> None:
    """From a layout made by hand, whose pins stay. What is found takes its place, but is no result until it is kept."""

    def finish(outcomes: list[Outcome | None]) -> None:
        if isinstance(found := outcomes[0], InputError):
            raise found
        if found and _exists(work.data, draft.case.name):
            work.change(draft._replace(project=work.data).put(found.places))

    task = (draft.around_pins(), Options(start=draft.layout, threads=CORES))
    work.entry.start(
        "Searching", lambda batch: batch.solve([task]), finish, at_once=1, may_leave=False
    )


def _add_to_result(work: Workspace, title: str, runs: Sequence[Options], **how: Any) -> None:
    """Further searches for the kept layout's problem. They never replace one that the user made, or chose since."""
    scenario, problem, before = work.scenario, work.case.problem, work.case.result
    tasks = [(problem, options) for options in runs]

    def finish(outcomes: list[Outcome | None]) -> None:
        found = [one for one in outcomes if isinstance(one, Result)]
        if not (found and (known := kept.fresh(work.data, scenario, problem))):
            return
        best = added_to(known, found)
        if best.places != known.places:
            if before and known.places == before.places and known.method != BY_HAND:
                work.warn("A better layout was found on the way, and is now the new layout.")
            else:
                best = with_bounds_of(known, found)
                work.warn("A search found a layout that costs less. Yours is kept.")
        work.change(kept.adopted(work.data, scenario, best))

    work.entry.start(title, lambda batch: batch.solve(tasks), finish, **how)


def tighten(work: Workspace) -> None:
    if result := work.case.result:
        work.scratch[TIGHTENING] = result.problem.fingerprint
        options = Options(
            "exact", seed=fresh_seeds(result, 1)[0], threads=CORES, start=result.places
        )
        _add_to_result(work, TIGHTENING, [options], at_once=1, may_leave=False)


def search_again(work: Workspace) -> None:
    if result := work.case.result:
        _add_to_result(
            work,
            "Searching again",
            [Options(seed=seed) for seed in fresh_seeds(result, FRESH_SEARCHES)],
        )


def minimise(work: Workspace, aim: Minimise, start: Layout) -> None:
    work.change(with_settings(work.data, minimise=aim))
    optimise(work, [Options(start=start)])


def draw_curve(work: Workspace) -> None:
    project, own = work.data, work.case

    def search(batch: Batch) -> dict[int, Result] | None:
        points = curve_of(project, own, batch)
        return None if batch.cancel.is_set() else points

    def finish(points: dict[int, Result]) -> None:
        if _exists(work.data, own.name):
            changed = kept.with_curve(work.data, own.name, points)
            is_by_hand = own.result and own.result.method == BY_HAND
            if not is_by_hand and (point := points.get(budget_of(own.problem))):
                changed = _with_better(changed, own.name, point)
            work.change(changed)

    work.entry.start("Trying each number of moves", search, finish)


def solve_scenarios(work: Workspace) -> None:
    project = work.data

    def finish(found: tuple[dict[str, Result], list[str]]) -> None:
        work.report(*found[1])
        solved = work.data
        for scenario, result in found[0].items():
            solved = _with_better(solved, scenario, result)
        work.change(solved)

    work.entry.start(
        "Solving the scenarios", lambda batch: solve_cases(project, batch, Options()), finish
    )


def simulate_meanwhile(work: Workspace) -> None:
    """While the user reads an answer the cores are idle, and waits are remembered. Their page tells of any fault."""
    project, scenario = work.data, work.scenario

    def simulate() -> None:
        with suppress(InputError):
            _ = study_of(project, scenario).waits

    if server.KERNELS_READY.is_set() and not work.job and not missing_inputs(project):
        work.remember("simulating", lambda: threading.Thread(target=simulate, daemon=True).start())


def _with_hand_made_layouts_kept(project: Project) -> Project:
    """Cost each stale hand-made layout with today's data, so that Present does not replace it by a search."""
    for scenario in cases(project)[0]:
        old = kept.chosen(project, scenario.name, scenario.problem)
        if (
            old
            and old.stale
            and old.result.method == BY_HAND
            and not scenario.problem.violations(old.result.places)
        ):
            project = kept.with_result(project, scenario.name, old.result)
    return project


def complete_presentation(work: Workspace) -> None:
    project = work.scratch["completed"] = work.data

    def search(batch: Batch) -> tuple[Project, list[str]]:
        """What has no layout yet gets a full search."""
        solved = _with_hand_made_layouts_kept(project)
        results, faults = solve_cases(without_hidden_scenarios(solved), batch, Options())
        for scenario, result in results.items():
            solved = kept.with_better(solved, scenario, result)
        whole = solved if batch.cancel.is_set() else with_missing_searches(solved, "", batch)
        if batch.cancel.is_set():
            return solved, faults
        simulate_ahead(whole)
        return whole, faults

    def finish(found: tuple[Project, list[str]]) -> None:
        work.report(*found[1])
        if work.data.layouts == project.layouts:
            layouts = tuple(
                layout for layout in found[0].layouts if _exists(work.data, layout.scenario)
            )
            is_unchanged = work.data is project
            # The page would start these searches again as soon as they were undone, so they are no step.
            work.entry.amend(project=replace(work.data, layouts=layouts))
            work.scratch["completed"] = work.data if is_unchanged else None

    work.entry.start("Working out the options", search, finish)
