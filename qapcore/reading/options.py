"""Questions and doubts as the command line puts them, with the options to copy."""

import re
import shlex
from collections.abc import Sequence

from qapcore.base import listed
from qapcore.errors import AS_OPTION
from qapcore.reading.tables import GROUP_ROLES, Answer, Question, Table, TableKind
from qapcore.reading.tables.kinds import TABLE_WORDS

MOST_HEADERS_LISTED = 40
FOR_THAT = " For the other reading: "


def _quoted(text: str) -> str:
    """Double quotation marks serve in every shell, unless it would expand what is between them."""
    if re.fullmatch(r"[\w=+:./-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"'


def option_line(table: Table, answer: Answer) -> str:
    if not answer.roles:
        word = next(word for word, kinds in TABLE_WORDS.items() if answer.kind in kinds)
        return f"--table {_quoted(f'{table.id}={word}')}"
    named = {
        role: "+".join(map(table.name_of, table.by_index(indexes)))
        for role, indexes in answer.roles.items()
    }
    return " ".join(f"--column {_quoted(f'{role}={header}')}" for role, header in named.items())


def headers_of(tables: Sequence[Table]) -> str:
    names = (table.name_of(column) for table in tables for column in table.columns)
    return listed(dict.fromkeys(names), MOST_HEADERS_LISTED)


def refusal(table: Table, question: Question) -> str:
    """The line to copy answers all of the table's questions, each in the likeliest way."""
    first, *others = question.answers
    if first.kind == TableKind.VISIT_LOG and not first.roles:
        visit, station = (column.index for column in table.columns[:2])
        example = option_line(table, Answer("", {"visit": (visit,), "station": (station,)}))
        return (
            f"{table.source}: its headers are {headers_of([table])}. If it says where people or parts go, name its "
            f"columns, as in: {example}. Other roles are time, step, program, members, sequence, from, to and trips."
        )
    likely = {
        **table.chosen_roles,
        **{role: told for one in table.questions for role, told in one.answers[0].roles.items()},
    }
    groups = [role for role in likely if role in GROUP_ROLES]
    likely = {role: told for role, told in likely.items() if role not in groups[:-1]}
    columns = [answer.label for answer in question.answers if answer.names_columns]
    choice = f" It may be {listed(columns, MOST_HEADERS_LISTED, joint='or')}." if columns else ""
    line = option_line(table, first._replace(roles=likely))
    ways = (one for one in others if not one.names_columns)
    instead = "".join(f"  or, for {one.label.lower()}: {option_line(table, one)}" for one in ways)
    return f"{table.source}: {question.text}{choice}{AS_OPTION}{line}{instead}"


def without_options(warning: str) -> str:
    """For a page, where a button does what the options would."""
    return warning.partition(FOR_THAT)[0].partition(AS_OPTION)[0]
