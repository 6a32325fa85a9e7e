"""What a result rests on, and how to have it again."""

from collections.abc import Sequence

from qapcore.analysis import wording
from qapcore.analysis.by_hand import BY_HAND
from qapcore.base import counted, listed, number
from qapcore.changes.scenarios import describe, find_scenario
from qapcore.problem import Result
from qapcore.project import Project
from qapcore.queues import wording as waits
from qapcore.queues.study import Study
from qapcore.reports.tables import Table
from qapcore.version import __version__

MOST_WARNINGS = 6
MOST_RULES = 12


def _method(result: Result) -> str:
    if result.method == BY_HAND:
        return "Arranged by hand."
    params = "".join(f", {name}={value}" for name, value in result.params.items())
    effort = f"{counted(result.threads, 'thread')}, {counted(result.iterations, 'iteration')}"
    return f"{result.method}{params}, seed {result.seed}, {effort}."


def assumptions_tables(
    project: Project,
    scenario: str,
    result: Result,
    notes: Sequence[str] = (),
    waiting: Study | None = None,
) -> tuple[Table, Table]:
    """What a meeting should know, and the rest for the appendix. `project` has the scenario applied."""
    settings, problem = project.settings, result.problem
    places: dict[str, Sequence[object]] = (
        {"row": project.rows} if project.rows else {"location": project.locations}
    )
    counts = {
        "station": range(problem.to_place),
        **places,
        "program": project.programs,
    }
    size = [counted(len(items), noun) for noun, items in counts.items() if items]
    changes = [describe(change, project) for change in find_scenario(project, scenario).changes]
    rules = [f"{problem.stations[i]} stays where it is" for i in problem.pinned] + [
        rule.wording(settings.distance_unit) for rule in project.rules
    ]
    rules += ["copies of a machine stand side by side"] * bool(problem.lines_up and problem.copies)
    rules += (
        [] if settings.max_moves is None else [f"at most {counted(settings.max_moves, 'move')}"]
    )
    if len(rules) > MOST_RULES:
        rules[MOST_RULES:] = [f"{len(rules) - MOST_RULES} more"]
    warnings = [warning for warning in result.warnings if warning not in project.warnings]
    if len(warnings) > MOST_WARNINGS:
        warnings[MOST_WARNINGS:] = [
            f"{counted(len(warnings) - MOST_WARNINGS, 'further note')} did not fit here."
        ]
    gap = (
        project.rows
        and settings.clearance
        and f"{number(settings.clearance)} {settings.distance_unit or ''}".strip()
    )
    returning = "Each program ends with a walk back to its start." * settings.return_to_start
    is_batched = (
        any(one.batch_size != 1 for one in project.programs) and not settings.return_to_start
    )
    main = [
        ("Scenario", scenario and f"{scenario}: {'; '.join(changes) or 'no changes'}."),
        ("Distances", problem.about_distances),
        ("Trips", "One trip carries one batch. Empty returns are not counted." * is_batched),
        ("Not known", wording.assumed(problem)),
        ("Rules", rules and "; ".join(rules) + "."),
        ("Time and money", wording.worth_inputs(project, problem)),
        ("Waiting", waiting and waits.assumed(waiting)),
    ]
    rest = [
        ("Data", f"{project.name}: {listed(size, quote='')}. Counts are {settings.per_period}."),
        ("About the data", settings.note),
        (
            "Walks",
            f"Each program starts and ends at {settings.entrance}."
            if settings.entrance
            else returning,
        ),
        ("Space", f"{problem.summary} {problem.about_cost}".strip()),
        (
            "Rows",
            "A row starts at its west or south end. Sliding along it is no move."
            * problem.lines_up,
        ),
        ("Moves", "Any change to a rectangle counts as a move." * problem.takes_shape),
        (
            "Wishes",
            problem.wishes
            and "A, E, I, O, U and X are worth 4, 3, 2, 1, 0 and −1, times the pair's distance.",
        ),
        (
            "Gaps",
            gap
            and f"Neighbours stand at least {gap} apart, unless they have a Clearance of their own.",
        ),
        ("Waiting, method", waiting and waits.method(waiting)),
        *(("Note", note) for note in (*warnings, *notes)),
        (
            "Result",
            "Against the scenario's own start: " * bool(scenario)
            + " ".join(wording.details(settings, result)),
        ),
        ("Method", _method(result)),
        ("Version", f"qapcore {__version__}; data fingerprint {problem.fingerprint[:12]}."),
    ]
    header = ("Topic", "What was assumed")
    return Table(header, [row for row in main if row[1]]), Table(
        header, [row for row in rest if row[1]]
    )
