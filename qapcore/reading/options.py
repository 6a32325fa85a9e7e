"""Questions and doubts as the command line puts them, with the options to copy."""

import re
import shlex
from collections.abc import Sequence

from qapcore.base import listed
from qapcore.notices import Notice, to_say_so
from qapcore.reading.tables import GROUP_ROLES, Answer, ChosenRoles, Question, Table, TableKind
from qapcore.reading.tables.kinds import TABLE_WORDS

_MOST_HEADERS_LISTED = 40


def _quoted(text: str) -> str:
    """Return the text as one argument for a shell, in quotation marks if it needs them.

    Double quotation marks serve in every shell, unless it would expand what is between them.
    """
    if re.fullmatch(r"[\w=+:./-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"'


def option_line(table: Table, answer: Answer) -> str:
    """Return the command-line options that give this answer about a table.

    They are a --column for each role that the answer gives, or else a --table for its kind.
    """
    if not answer.roles:
        word = next(word for word, kinds in TABLE_WORDS.items() if answer.kind in kinds)
        return "--table " + _quoted(f"{table.id}={word}")
    options = []
    for role, indexes in answer.roles.items():
        headers = "+".join(map(table.name_of, table.by_index(indexes)))
        options.append("--column " + _quoted(f"{role}={headers}"))
    return " ".join(options)


def other_reading_advice(table: Table, answer: Answer) -> str:
    """Return the advice on which command-line options read a table as this answer says."""
    return f"For the other reading: {option_line(table, answer)}"


def headers_of(tables: Sequence[Table]) -> str:
    """List the different headers of these tables for a message. No columns give ""."""
    names = (table.name_of(column) for table in tables for column in table.columns)
    return listed(dict.fromkeys(names), _MOST_HEADERS_LISTED)


def question_message(table: Table, question: Question) -> str:
    """Return a table's open question as the command line puts it, with options that answer it.

    The first options to copy answer all of the table's questions, each in the likeliest way.
    """
    likeliest, *other_answers = question.answers
    if likeliest.kind == TableKind.VISIT_LOG and not likeliest.roles:
        return _request_for_roles(table)
    text = question.text
    columns = [answer.label for answer in question.answers if answer.names_columns]
    if columns:
        text += f" It may be {listed(columns, _MOST_HEADERS_LISTED, joint='or')}."
    options = option_line(table, likeliest._replace(roles=_likeliest_roles(table)))
    for answer in other_answers:
        if not answer.names_columns:
            options += f"  or, for {answer.label.lower()}: {option_line(table, answer)}"
    return Notice(text, where=table.source, advice=to_say_so(options))


def _request_for_roles(table: Table) -> str:
    """Return the message that asks the user to name the columns of a table of unknown content."""
    first, second = table.columns[:2]
    example = Answer("", {"visit": (first.index,), "station": (second.index,)})
    return (
        f"{table.source}: its headers are {headers_of([table])}. If it says where people or parts "
        f"go, name its columns, as in: {option_line(table, example)}. Other roles are time, step, "
        "program, members, sequence, from, to and trips."
    )


def _likeliest_roles(table: Table) -> ChosenRoles:
    """Return the roles that the user has chosen, with those of each question's likeliest answer.

    Rows are gathered into groups in one way only, so just the last of the GROUP_ROLES is kept.
    """
    roles = dict(table.chosen_roles)
    for question in table.questions:
        roles.update(question.answers[0].roles)
    group_roles = [role for role in roles if role in GROUP_ROLES]
    for role in group_roles[:-1]:
        del roles[role]
    return roles
