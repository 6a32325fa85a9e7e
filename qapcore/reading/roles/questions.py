"""The plain questions that are put to the user where a table's structure does not decide."""

from collections.abc import Iterable

from qapcore.reading.tables import Answer, Column, Doubt, Kind, Question, Table

_ASKING = {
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
NO_COUNT = "No count was found. Does each program count once? If not, add the counts, here or in another file."


def ask(
    table: Table,
    role: str,
    columns: Iterable[Column],
    none: str | None = None,
    more: Iterable[Answer] = (),
) -> None:
    """`none` words the answer that no column has the role."""
    answers = [
        Answer(table.name_of(column), {role: (column.index,)}, names_columns=True)
        for column in columns
    ]
    answers += [*more, Answer(none, {role: ()})] if none else more
    text = _ASKING.get(role, f"Which column holds the {role}?")
    table.questions.append(
        Question(NO_COUNT if role == "members" and not answers[1:] else text, tuple(answers))
    )


def ask_flows_or_distances(table: Table, flows_first: bool = True) -> None:
    both = Answer("Flows", {}, Kind.FLOW_MATRIX), Answer("Distances", {}, Kind.DISTANCE_MATRIX)
    answers = (*(both if flows_first else both[::-1]), Answer("Neither", {}, Kind.UNUSED))
    table.questions.append(Question("Does this matrix hold flows or distances?", answers))


def ask_what_it_holds(table: Table) -> None:
    """Of the largest table, where no trips were found at all."""
    kinds = {
        "A row for each stop of a visit, case or order": Kind.VISIT_LOG,
        "A row for each step of a program or routing": Kind.STEP_ROWS,
        "A row for each program, with its stations in one cell": Kind.SEQUENCES,
        "A row for each program, with a column for each step": Kind.STEP_COLUMNS,
        "A row for each trip, or each pair of stations": Kind.FLOW_LIST,
        "A from/to chart": Kind.FLOW_MATRIX,
    }
    answers = tuple(Answer(label, {}, kind) for label, kind in kinds.items())
    table.questions.append(
        Question("If this table says where people or parts go, what does it hold?", answers)
    )


def doubt_between(table: Table, role: str, chosen: Column, rival: Column) -> None:
    text = f'"{table.name_of(chosen)}" was read as the {role}, and "{table.name_of(rival)}" was not used.'
    table.doubts.append(Doubt(text, Answer(f"Use {table.name_of(rival)}", {role: (rival.index,)})))
