"""The tables of what a result rests on, and of how to reproduce it."""

from collections.abc import Sequence
from typing import NamedTuple

from qapcore.analysis import wording
from qapcore.analysis.by_hand import BY_HAND
from qapcore.base import counted, listed
from qapcore.changes.scenarios import describe, find_scenario
from qapcore.problem import Problem, Result
from qapcore.project import Project, Settings
from qapcore.queues import wording as waiting_wording
from qapcore.queues.study import Study
from qapcore.reports.tables import ReportTable
from qapcore.version import __version__

HEADER = ("Topic", "What was assumed")
MOST_WARNINGS = 6
MOST_RULES = 12

# A topic, and what was assumed about it. A row whose text is empty is left out.
_Row = tuple[str, str | None]


class AssumptionTables(NamedTuple):
    """What a result rests on: `main` is what a meeting should know, and `appendix` is the rest."""

    main: ReportTable
    appendix: ReportTable


def assumptions_tables(
    project: Project,
    scenario: str,
    result: Result,
    notes: Sequence[str] = (),
    waiting: Study | None = None,
) -> AssumptionTables:
    """Return what a result rests on, as one table for a meeting and one for the appendix.

    `project` has the `scenario` applied, which is "" for none. Each of the `notes` becomes a row of
    the appendix. `waiting` is the result's study of waiting, if there is one.
    """
    main = _main_rows(project, scenario, result.problem, waiting)
    appendix = _data_rows(project, result.problem)
    if waiting:
        appendix.append(("Waiting, method", waiting_wording.method(waiting)))
    appendix += [("Note", note) for note in (*_result_warnings(project, result), *notes)]
    appendix += _result_rows(project.settings, scenario, result)
    return AssumptionTables(_table_of(main), _table_of(appendix))


def _table_of(rows: Sequence[_Row]) -> ReportTable:
    """Return a table of the rows that have a text."""
    return ReportTable(HEADER, [(topic, text) for topic, text in rows if text])


def _main_rows(
    project: Project, scenario: str, problem: Problem, waiting: Study | None
) -> list[_Row]:
    """Return the assumptions that could change the decision."""
    rows: list[_Row] = []
    if scenario:
        changes = [describe(change, project) for change in find_scenario(project, scenario).changes]
        change_list = "; ".join(changes) if changes else "no changes"
        rows.append(("Scenario", f"{scenario}: {change_list}."))
    rows.append(("Distances", problem.space.wording.about_distances))
    has_batches = any(program.batch_size != 1 for program in project.programs)
    if has_batches and not project.settings.return_to_start:
        rows.append(("Trips", "One trip carries one batch. Empty returns are not counted."))
    rows.append(("Not known", wording.assumed(problem)))
    rules = _rule_clauses(project, problem)
    if rules:
        rows.append(("Rules", "; ".join(rules) + "."))
    rows.append(("Time and money", wording.worth_inputs(project, problem)))
    if waiting:
        rows.append(("Waiting", waiting_wording.assumed(waiting)))
    return rows


def _rule_clauses(project: Project, problem: Problem) -> list[str]:
    """Return a clause for each restriction on the layout. Those beyond MOST_RULES are counted."""
    settings = project.settings
    rules = [f"{problem.stations[station]} stays where it is" for station in problem.space.pinned]
    rules += [rule.wording(settings.distance_unit) for rule in project.rules]
    rules += problem.space.wording.implied_rules
    if settings.max_moves is not None:
        rules.append(f"at most {counted(settings.max_moves, 'move')}")
    if len(rules) > MOST_RULES:
        return [*rules[:MOST_RULES], f"{len(rules) - MOST_RULES} more"]
    return rules


def _project_size(project: Project, problem: Problem) -> str:
    """Return a text such as "12 stations, 14 locations and 3 programs", without counts of 0."""
    counts = {
        "station": problem.space.count_to_place,
        project.space.noun: len(project.space.open_locations),
        "program": len(project.programs),
    }
    return listed([counted(count, noun) for noun, count in counts.items() if count], quote="")


def _data_rows(project: Project, problem: Problem) -> list[_Row]:
    """Return the rows that describe the data, and how walks, moves and wishes are counted."""
    settings = project.settings
    size = _project_size(project, problem)
    rows: list[_Row] = [
        ("Data", f"{project.name}: {size}. Counts are {settings.per_period}."),
        ("About the data", settings.note),
    ]
    if settings.entrance:
        rows.append(("Walks", f"Each program starts and ends at {settings.entrance}."))
    elif settings.return_to_start:
        rows.append(("Walks", "Each program ends with a walk back to its start."))
    rows.append(("Space", f"{problem.space.summary} {problem.space.wording.about_cost}".strip()))
    rows.append(problem.space.wording.about_moves)
    if problem.wishes:
        text = "A, E, I, O, U and X are worth 4, 3, 2, 1, 0 and −1, times the pair's distance."
        rows.append(("Wishes", text))
    rows.append(("Gaps", problem.space.wording.about_gaps))
    return rows


def _result_warnings(project: Project, result: Result) -> list[str]:
    """Return the result's warnings that are not the project's. Any beyond the limit are counted."""
    warnings = [warning for warning in result.warnings if warning not in project.warnings]
    if len(warnings) > MOST_WARNINGS:
        further = counted(len(warnings) - MOST_WARNINGS, "further note")
        return [*warnings[:MOST_WARNINGS], f"{further} did not fit here."]
    return warnings


def _result_rows(settings: Settings, scenario: str, result: Result) -> list[_Row]:
    """Return the rows that state the result exactly, and what is needed to reproduce it."""
    details = " ".join(wording.details(settings, result))
    if scenario:
        details = f"Against the scenario's own start: {details}"
    return [
        ("Result", details),
        ("Method", _method_sentence(result)),
        ("Version", f"qapcore {__version__}; data fingerprint {result.problem.fingerprint[:12]}."),
    ]


def _method_sentence(result: Result) -> str:
    """Return the method, parameters, seed and effort of a search, or "Arranged by hand."."""
    if result.method == BY_HAND:
        return "Arranged by hand."
    parameters = "".join(f", {name}={value}" for name, value in result.params.items())
    effort = f"{counted(result.threads, 'thread')}, {counted(result.iterations, 'iteration')}"
    return f"{result.method}{parameters}, seed {result.seed}, {effort}."
