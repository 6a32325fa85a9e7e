"""What a result rests on, and how to have it again."""

from qapcore.analysis import wording
from qapcore.analysis.crowding import walks_on_floor
from qapcore.base import counted, listed, units
from qapcore.changes.scenarios import describe, find_scenario
from qapcore.models.result import Result
from qapcore.project import MODELS, Project
from qapcore.reports.tables import Table
from qapcore.version import __version__


def _distances(project: Project) -> str:
    settings = project.settings
    if project.distances:
        return "As given in the table of distances."
    if walks_on_floor(project):
        return (
            "Shortest walks on the drawn floor, in cells of "
            f"{units.distance(settings.cell_size or 0, settings.distance_unit)}."
        )
    return f"Between the locations' X and Y, {settings.metric.wording}."


def _method(result: Result) -> str:
    if result.method == "by hand":
        return "Arranged by hand."
    params = "".join(f", {name}={value}" for name, value in result.params.items())
    effort = f"{counted(result.threads, 'thread')}, {counted(result.iterations, 'iteration')}"
    return f"{result.method}{params}, seed {result.seed}, {effort}."


def assumptions_table(project: Project, scenario: str, result: Result, technical: bool = True) -> Table:
    """`project` has the scenario applied. A meeting needs no `technical` rows."""
    settings, problem = project.settings, result.problem
    size = [counted(len(problem.stations), "station"), counted(len(problem.locations), "location")]
    size += [counted(len(project.programs), "program")] if project.programs else []
    changes = [describe(change) for change in find_scenario(project, scenario).changes]
    rules = [f"{problem.stations[i]} stays where it is" for i in problem.pinned] + list(map(str, project.rules))
    rules += [] if problem.budget is None else [f"at most {counted(problem.budget, 'move')}"]
    space = MODELS[problem.model]
    if problem.model == "spread":
        space += " The score counts a trip once for each pair of locations; walking uses their mean distance."
    rows = [
        ("Data", f"{project.name}: {listed(size, quote='')}. Counts are {settings.per_period}."),
        ("About the data", settings.note),
        ("Scenario", scenario and f"{scenario}: {'; '.join(changes) or 'no changes'}."),
        ("Distances", _distances(project)),
        ("Walks", "Each program ends with a walk back to its start." * settings.return_to_start),
        ("Space", space),
        ("Rules", rules and "; ".join([*rules[:12], *[f"{len(rules) - 12} more"] * (len(rules) > 12)]) + "."),
        ("Time and money", wording.worth_inputs(settings)),
        *(("Note", warning) for warning in result.warnings[:6] if warning not in project.warnings),
        ("Result", wording.proof(result)),
    ]
    if technical:
        rows += [
            ("Method", _method(result)),
            ("Version", f"qapcore {__version__}; data fingerprint {problem.fingerprint[:12]}."),
        ]
    return Table(("Topic", "What was assumed"), [row for row in rows if row[1]])
