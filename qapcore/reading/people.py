"""Keeping people's names out of a project. It needs their routes, and nothing else about them."""

import re
from collections.abc import Iterator
from dataclasses import replace

from qapcore.base import key
from qapcore.project import PROGRAM_CHANGES, Change, Project, Scenario
from qapcore.reading.reader import Reading
from qapcore.reading.roles.counts import is_rate
from qapcore.reading.tables import PROGRAMS, Column, Hint, Table, TableKind, plain_words, text_of
from qapcore.reading.tables.vocabulary import heads_a_program

_PEOPLE = {Hint.PERSON, Hint.STAFF}
# With one of these, a header such as "Patient group" names a kind of people.
_KINDS = {Hint.PROGRAM, Hint.RESOURCE, Hint.OTHER}
_PERSONS_NAME = re.compile(r"(?:full|first|last|given|family|sur|fore|vor|nach) ?name")
_QUOTED = re.compile(r'"([^"]+)"')


def without_people(project: Project, reading: Reading) -> Project:
    """Number the programs that the reading named after people, and drop its notes on what it passed over.

    A log's visits are numbered already. The notes quote titles and remarks, which may name anyone.
    """
    people = {
        key(text_of(value)) for column in _people_columns(reading.tables) for value in column.values
    }
    names = [program.name for program in project.programs if key(program.name) in people]
    numbers = {name: f"Person {number}" for number, name in enumerate(names, 1)}

    def anonymous(quoted: re.Match[str]) -> str:
        return f'"{numbers.get(quoted[1], "a person")}"' if key(quoted[1]) in people else quoted[0]

    passed_over = set(reading.diagnostics.passed_over)
    warnings = (
        _QUOTED.sub(anonymous, text) for text in project.warnings if text not in passed_over
    )
    project = replace(project, warnings=tuple(dict.fromkeys(warnings)))
    if not numbers:
        return project
    programs = (
        replace(program, name=numbers.get(program.name, program.name))
        for program in project.programs
    )
    scenarios = (_renamed_in(scenario, numbers) for scenario in project.scenarios)
    rates = {name: rate for name, rate in project.visit_rates.items() if name not in numbers}
    return replace(project, programs=tuple(programs), scenarios=tuple(scenarios), visit_rates=rates)


def _people_columns(tables: list[Table]) -> Iterator[Column]:
    """Find the columns of programs that name people.

    The header says so, or else it is no program's, and each row counts once or says only how often someone comes.
    """
    for table in tables:
        if (
            table.kind not in (*PROGRAMS, TableKind.MEMBERS)
            or table.kind == TableKind.PROGRAM_COLUMNS
        ):
            continue
        for column in table.columns_with("program"):
            says_people = column.hints & _PEOPLE and not column.hints & _KINDS
            is_one_person = table.chosen_roles.get("members") == () or any(
                map(is_rate, table.columns_with("members"))
            )
            is_persons_name = _PERSONS_NAME.fullmatch(plain_words(column.label))
            if (
                says_people
                or is_persons_name
                or (is_one_person and not heads_a_program(column.header))
            ):
                yield column


def _renamed_in(scenario: Scenario, numbers: dict[str, str]) -> Scenario:
    def renamed(change: Change) -> Change:
        return (
            replace(change, name=numbers.get(change.name, change.name))
            if change.kind in PROGRAM_CHANGES
            else change
        )

    return replace(scenario, changes=tuple(map(renamed, scenario.changes)))
