"""Restoring the growth of a program, which format 2 saved only as the count that resulted."""

import re
from dataclasses import replace

from qapcore.changes.scenarios import LEAST_PERCENT, scaled_count
from qapcore.project import Change, ChangeKind, Project, Scenario


def with_growth_restored(project: Project) -> Project:
    """Return the project in which each scenario that grew a program does so again."""
    scenarios = tuple(_with_growth(project, scenario) for scenario in project.scenarios)
    return replace(project, scenarios=scenarios)


def _with_growth(project: Project, scenario: Scenario) -> Scenario:
    """Turn a count back into the growth that the user typed.

    Format 2 stored only the count that resulted. The growth survives in the name that the page
    gave the scenario, such as "Legs up 50%". It is taken from there if it gives exactly the stored
    count.
    """
    match = re.fullmatch(r"(.+) (up|down) (\d+)%", scenario.name)
    programs = {program.name: program for program in project.programs}
    program = programs.get(match[1]) if match else None
    if match is None or program is None:
        return scenario
    percent = 100.0 + int(match[3]) if match[2] == "up" else 100.0 - int(match[3])
    if percent < LEAST_PERCENT:
        return scenario
    stored = Change(ChangeKind.MEMBERS, program.name, scaled_count(program.members, percent))
    growth = Change(ChangeKind.SCALE_PROGRAM, program.name, percent)
    return replace(
        scenario,
        changes=tuple(growth if change == stored else change for change in scenario.changes),
    )
