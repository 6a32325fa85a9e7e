"""The questions and doubts that are put to the user where a table's structure does not decide."""

from collections.abc import Iterable

from qapcore.reading.tables import Answer, Column, Doubt, Question, Table, TableKind

QUESTION_FOR_ROLE = {
    "station": "Which column says where they were?",
    "visit": "Which column says which rows belong to one visit, case or order?",
    "person": "Which column says who it was?",
    "program": "Which column names the program, pathway or part?",
    "step": "Which column gives the order of the steps?",
    "time": "Which column says when it was?",
    "members": "Which column says how many follow each program?",
    "sequence": "Which column lists the stations in order?",
    "from": "Which column says where each trip began?",
    "to": "Which column says where each trip ended?",
    "trips": "Which column counts the trips?",
}
NO_COUNT = (
    "No count was found. Does each program count once? "
    "If not, add the counts, here or in another file."
)


def ask_which_column(
    table: Table,
    role: str,
    columns: Iterable[Column],
    none_label: str | None = None,
    more_answers: Iterable[Answer] = (),
) -> None:
    """Add the question of which of these columns, the likeliest first, has the role.

    `more_answers` are offered after the columns. `none_label` is the text of a last answer, which
    says that no column has the role; without it, that answer is not offered.

    The role is what a column is used as, and is not given here. For "members" with at most one
    answer, the question is instead whether each program counts once.
    """
    answers = [
        Answer(table.name_of(column), {role: (column.index,)}, names_columns=True)
        for column in columns
    ]
    answers.extend(more_answers)
    if none_label:
        answers.append(Answer(none_label, {role: ()}))
    if role == "members" and len(answers) <= 1:
        text = NO_COUNT
    else:
        text = QUESTION_FOR_ROLE.get(role, f"Which column holds the {role}?")
    table.questions.append(Question(text, tuple(answers)))


def ask_flows_or_distances(table: Table, flows_first: bool = True) -> None:
    """Add the question of what a matrix holds. `flows_first` says that flows are the likelier."""
    flows = Answer("Flows", {}, TableKind.FLOW_MATRIX)
    distances = Answer("Distances", {}, TableKind.DISTANCE_MATRIX)
    neither = Answer("Neither", {}, TableKind.UNUSED)
    answers = (flows, distances, neither) if flows_first else (distances, flows, neither)
    table.questions.append(Question("Does this matrix hold flows or distances?", answers))


def ask_what_it_holds(table: Table) -> None:
    """Add the question of which shape of trips the table holds.

    This is asked of the largest table where no trips were found at all.
    """
    kinds = {
        "A row for each stop of a visit, case or order": TableKind.VISIT_LOG,
        "A row for each step of a program or routing": TableKind.STEP_ROWS,
        "A row for each program, with its stations in one cell": TableKind.SEQUENCES,
        "A row for each program, with a column for each step": TableKind.STEP_COLUMNS,
        "A row for each trip, or each pair of stations": TableKind.FLOW_LIST,
        "A from/to chart": TableKind.FLOW_MATRIX,
    }
    answers = tuple(Answer(label, {}, kind) for label, kind in kinds.items())
    table.questions.append(
        Question("If this table says where people or parts go, what does it hold?", answers)
    )


def doubt_between(table: Table, role: str, chosen: Column, rival: Column) -> None:
    """Add the doubt that `chosen` was given the role, with an offer to use `rival` instead.

    A doubt is a note to the user that needs no answer. No column's role changes here.
    """
    rival_name = table.name_of(rival)
    text = f'"{table.name_of(chosen)}" was read as the {role}, and "{rival_name}" was not used.'
    table.doubts.append(Doubt(text, Answer(f"Use {rival_name}", {role: (rival.index,)})))


def describe_roles(table: Table) -> str:
    """Return each role's first column in words, as in '"Part" as the program, ...'."""
    return ", ".join(
        f'"{table.name_of(columns[0])}" as the {role}'
        for role, columns in table.roles.items()
        if columns
    )
