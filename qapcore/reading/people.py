"""Keeping people's names out of a project. It needs their routes, and nothing else about them."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from qapcore.base import key
from qapcore.notices import Notice
from qapcore.project import PROGRAM_CHANGES, Project, Scenario
from qapcore.reading.detected_tables import KINDS_WITH_PROGRAM_ROWS
from qapcore.reading.reader import Reading
from qapcore.reading.roles.counts import is_rate
from qapcore.reading.tables import Column, Hint, Table, plain_words, text_of
from qapcore.reading.tables.vocabulary import heads_a_program

_PEOPLE_HINTS = {Hint.PERSON, Hint.STAFF}
# With one of these, a header such as "Patient group" names a kind of people.
_KIND_HINTS = {Hint.PROGRAM, Hint.RESOURCE, Hint.OTHER}
_PERSONAL_NAME_HEADER = re.compile(r"(?:full|first|last|given|family|sur|fore|vor|nach) ?name")
_QUOTED = re.compile(r'"([^"]+)"')


def without_people(project: Project, reading: Reading) -> Project:
    """Return the project with the programs that are named after people called "Person 1" and so on.

    `reading` is how the project was read. Its warnings lose those names too, and the notes on what
    was passed over are dropped, since they quote titles and remarks that may name anyone. A log's
    visits are numbered already.
    """
    people_keys = {
        key(text_of(value)) for column in _people_columns(reading.tables) for value in column.values
    }
    names = [program.name for program in project.programs if key(program.name) in people_keys]
    pseudonyms = {name: f"Person {number}" for number, name in enumerate(names, 1)}

    def anonymous(name: str) -> str:
        return pseudonyms.get(name, "a person") if key(name) in people_keys else name

    passed_over = set(reading.diagnostics.passed_over)
    warnings = (
        _with_names_replaced(Notice.of(warning), anonymous)
        for warning in project.warnings
        if warning not in passed_over
    )
    project = replace(project, warnings=tuple(dict.fromkeys(warnings)))
    if not pseudonyms:
        return project
    programs = tuple(
        replace(program, name=pseudonyms.get(program.name, program.name))
        for program in project.programs
    )
    scenarios = tuple(
        _with_programs_renamed(scenario, pseudonyms) for scenario in project.scenarios
    )
    rates = {name: rate for name, rate in project.visit_rates.items() if name not in pseudonyms}
    return replace(project, programs=programs, scenarios=scenarios, visit_rates=rates)


def _with_names_replaced(notice: Notice, new_name: Callable[[str], str]) -> Notice:
    """Return the notice with `new_name` applied to its subject, and to all that it quotes."""

    def replaced(text: str) -> str:
        return _QUOTED.sub(lambda quoted: f'"{new_name(quoted[1])}"', text)

    return notice.with_fields(
        text=replaced(notice.text),
        where=None if notice.where is None else replaced(notice.where),
        advice=replaced(notice.advice),
        text_on_floor_page=replaced(notice.text_on_floor_page),
        subject=map(new_name, notice.subject),
    )


def _people_columns(tables: list[Table]) -> Iterator[Column]:
    """Yield the columns in which the programs' names are those of people."""
    for table in tables:
        if table.kind in KINDS_WITH_PROGRAM_ROWS:
            for column in table.columns_with("program"):
                if _names_people(table, column):
                    yield column


def _names_people(table: Table, column: Column) -> bool:
    """Say whether a table's column of programs names people.

    It does if its header says so. It also does if the header is no word for a program, and each
    row counts once or says only how often someone comes.
    """
    if column.hints & _PEOPLE_HINTS and not column.hints & _KIND_HINTS:
        return True
    if _PERSONAL_NAME_HEADER.fullmatch(plain_words(column.label)):
        return True
    counts_once = table.chosen_roles.get("members") == ()
    gives_only_rates = any(map(is_rate, table.columns_with("members")))
    return (counts_once or gives_only_rates) and not heads_a_program(column.header)


def _with_programs_renamed(scenario: Scenario, new_names: Mapping[str, str]) -> Scenario:
    """Return the scenario in which each change to a program uses any new name of that program."""
    changes = []
    for change in scenario.changes:
        if change.kind in PROGRAM_CHANGES:
            changes.append(replace(change, name=new_names.get(change.name, change.name)))
        else:
            changes.append(change)
    return replace(scenario, changes=tuple(changes))
