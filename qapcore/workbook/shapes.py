"""One recogniser for each shape of table. Each sees the header and the first rows, and gives columns their roles."""

import itertools
import re
from collections.abc import Callable
from typing import Any

from qapcore.names import key
from qapcore.workbook import table as kinds
from qapcore.workbook.grid import BLANK
from qapcore.workbook.moments import looks_like_moment
from qapcore.workbook.sequences import ARROW
from qapcore.workbook.settings import setting_named
from qapcore.workbook.table import UNUSED, Column, Table
from qapcore.workbook.values import DASHES, fault_of, is_number, mark_of, text_of, yes_or_no
from qapcore.workbook.vocabulary import is_total, plain, roles_of, step_number


def _filled(column: Column) -> list[Any]:
    return [value for value in column.values if value != BLANK]


def mostly(values: list[Any], test: Callable[[Any], Any], share: float = 0.5) -> bool:
    return bool(values) and sum(bool(test(value)) for value in values) >= share * len(values)


def is_entry(value: Any) -> bool:
    """Could it stand in the body of a matrix?"""
    return is_number(value) or text_of(value).lower() in {*DASHES, "x", "×"} or bool(fault_of(value))


def _free(table: Table) -> list[Column]:
    return [column for column in table.columns if column.role == UNUSED]


def _take(table: Table, role: str, like: str | None = None, test: Callable[[Column], Any] = bool) -> Column | None:
    """Give the role to the free column whose header has the best claim to it, or to the role `like`."""
    claims = [(roles_of(column.header).get(like or role), column) for column in _free(table)]
    rivals = sorted(
        ((rank, column) for rank, column in claims if rank is not None and test(column)), key=lambda claim: claim[0]
    )
    if not rivals:
        return None
    chosen = rivals[0][1]
    chosen.role = role
    for _, rival in rivals[1:] if role in ("members", "trips", "distance") else ():
        if mostly(_filled(rival), is_number):
            table.doubts.append(f'"{chosen.label}" was read as the {role}, and "{rival.label}" was not used.')
    return chosen


def _numeric(column: Column) -> bool:
    return mostly(_filled(column), is_number)


def _wordy(column: Column) -> bool:
    return mostly(_filled(column), lambda value: not is_entry(value))


def _counts(table: Table) -> None:
    _take(table, "batch size")
    _ = _take(table, "members", test=_numeric) or _take(table, "members")


def _program(table: Table) -> Column | None:
    """Under an unknown header, the first column holds the names."""
    first = table.columns[0]
    if not _take(table, "program") and first.role == UNUSED and _wordy(first):
        first.role = "program"
    return next(iter(table.all("program")), None)


def _topic(table: Table, *words: str) -> str | None:
    """Which of the patterns the corner, the title, the sheet's name or the file's name speaks of, in that order."""
    for text in (table.columns[0].label, table.title, table.grid.name, table.grid.file):
        found = [pattern for pattern in words if re.search(rf"\b(?:{pattern})", plain(text))]
        if found:
            return found[0]
    return None


_PLACEMENT, _DISTANCE = (
    "placement|(?:assignment|install\\w*|location) cost",
    "dist|met(?:er|re)s|feet|mesafe|entfernung",
)
_FLOW = "flow|trip|traffic|movement|moves|loads|transfer|patients|akis"


def _matrix(table: Table, square: bool) -> str | None:
    corner, *body = table.columns
    labels = {key(text_of(value)) for value in _filled(corner) if not is_total(value)}
    headers = [key(column.label) for column in body if column.label and not is_total(column.header)]
    entries = [value for column in body for value in _filled(column)]
    topic = _topic(table, _PLACEMENT, _DISTANCE, _FLOW)
    if not labels or not headers or not mostly(entries, is_entry, 0.6) or roles_of(corner.header).get("program", 9) < 3:
        return None
    if square:
        if len(labels & set(headers)) < max(2, min(len(labels), len(headers)) / 2):
            return None
    elif headers == ["to"] or not (topic or not corner.label or re.search(r"from.*to|to.*from", plain(corner.label))):
        return None
    corner.role = "from"
    for column in body:
        column.role = (
            UNUSED if is_total(column.header) or (_wordy(column) and key(column.label) not in labels) else "to"
        )
    return {_PLACEMENT: kinds.PLACEMENT, _DISTANCE: kinds.DISTANCE_MATRIX, _FLOW: kinds.FLOW_MATRIX}.get(
        topic or "", kinds.MATRIX
    )


def square_matrix(table: Table) -> str | None:
    return _matrix(table, square=True)


def other_matrix(table: Table) -> str | None:
    return _matrix(table, square=False)


def placement_costs(table: Table) -> str | None:
    return _matrix(table, square=False) if _topic(table, _PLACEMENT) else None


def settings(table: Table) -> str | None:
    if _take(table, "setting") and _take(table, "value"):
        return (
            kinds.SETTINGS
            if table.all("setting")[0].label.lower().startswith("setting")
            or any(map(setting_named, table.column("setting").values))
            else None
        )
    return None


def rules(table: Table) -> str | None:
    if not (_take(table, "rule") and _take(table, "station")):
        return None
    _ = _take(table, "other") or _take(table, "other", "location")
    _take(table, "distance")
    return kinds.RULES


def pair_list(table: Table) -> str | None:
    if not (_take(table, "from") and _take(table, "to")) or mostly(_filled(table.column("from")), looks_like_moment):
        return None
    distance = _take(table, "distance")
    if _take(table, "trips") or _take(table, "trips", "members"):
        return kinds.FLOW_LIST
    numbers = [column for column in _free(table) if _numeric(column)]
    if distance or len(numbers) != 1:
        return kinds.DISTANCE_LIST if distance else None
    numbers[0].role = "distance" if _topic(table, _DISTANCE, _FLOW) == _DISTANCE else "trips"
    table.doubts.append(f'"{numbers[0].label}" was read as the {numbers[0].role}.')
    return kinds.FLOW_LIST if numbers[0].role == "trips" else kinds.DISTANCE_LIST


def visit_log(table: Table) -> str | None:
    def dated(column: Column) -> bool:
        return mostly(_filled(column), looks_like_moment)

    when = [_take(table, "time", test=dated), _take(table, "date", test=dated)]
    found = any(when) and (_take(table, "station") or _take(table, "station", "activity")) and _take(table, "member")
    if not found or _take(table, "members", test=_numeric):
        return None
    return kinds.VISIT_LOG


def step_columns(table: Table) -> str | None:
    steps = [column for column in table.columns if column.label and step_number(column.header) is not None]
    if len(steps) < 2 or roles_of(table.columns[0].header).get("station") is not None:
        return None
    for column in steps:
        column.role = "station"
    entries = [value for column in steps for value in _filled(column)]
    # Under "Machine 1" or a bare 1, numbers and ticks are more likely a grid than the names of stations.
    called_steps = re.search("st[eoa]|op|[0-9](st|nd)", plain(steps[0].label).replace("station", ""))
    if not called_steps and mostly(entries, lambda value: _order_numbers(value) or yes_or_no(value) is not None):
        gapless = all(
            a != BLANK or b == BLANK
            for left, right in itertools.pairwise(steps)
            for a, b in zip(left.values, right.values, strict=True)
        )
        if _looks_like_grid(steps) or not gapless:
            return None
        table.doubts.append("the numbers were read as stations, in the order of the columns.")
    _counts(table)
    return kinds.STEP_COLUMNS if _program(table) or table.all("members") else None


def _has_arrows(column: Column) -> bool:
    return mostly(_filled(column), lambda value: isinstance(value, str) and ARROW.search(value))


def step_rows(table: Table) -> str | None:
    def routes(column: Column) -> bool:
        return mostly(_filled(column), lambda value: re.search(r"\w\s*[,;|→>–-]\W*\w", str(value)))

    def holds_routes(column: Column) -> bool:
        roles = roles_of(column.header)
        # "Pathway" can head names such as P-17 as well as routes.
        return (
            "sequence" in roles and "station" not in roles and (_has_arrows if "program" in roles else routes)(column)
        )

    if any(map(holds_routes, table.columns)):
        return None
    _take(
        table,
        "step",
        test=lambda column: mostly(_filled(column), lambda value: step_number(value) is not None or is_number(value)),
    )
    station = _take(table, "station") or _take(table, "station", "activity")
    program = _take(table, "program", test=lambda column: roles_of(column.header)["program"] < 3 or table.all("step"))
    if not station or not program or _has_arrows(station):
        return None
    names = [key(text_of(value)) for value in program.values]
    if len(set(names) - {""}) == len(names) and not table.all("step") and (routes(station) or len(names) > 1):
        return None
    if any({"current location", "fixed"} & set(roles_of(column.header)) for column in _free(table)):
        return None
    for step in table.all("step"):
        if roles_of(step.header)["step"] == 2 and len(set(step.values)) < len(step.values) > len(_filled(step)):
            step.role = UNUSED
    _counts(table)
    return kinds.STEP_ROWS


def sequences(table: Table) -> str | None:
    def not_program(column: Column) -> bool:
        return "program" not in roles_of(column.header) or any(
            roles_of(other.header).get("program") is not None for other in table.columns[: table.columns.index(column)]
        )

    route = (
        _take(table, "sequence", test=_has_arrows)
        or _take(table, "sequence", test=not_program)
        or _take(table, "sequence", "station", _has_arrows)
    )
    if not route:
        return None
    _counts(table)
    weak = roles_of(route.header).get("sequence", 2) >= 2 and not _has_arrows(route)
    if weak and not (
        _take(table, "program", test=lambda column: roles_of(column.header)["program"] < 3) and not _numeric(route)
    ):
        return None
    return kinds.SEQUENCES if table.all("program") or _program(table) or table.all("members") else None


def _order_numbers(value: Any) -> list[int]:
    text = mark_of(value)
    return (
        [int(part) for part in re.findall(r"\d+", text)] if re.fullmatch(r"\d{1,4}(?:[ ,;/&+]+\d{1,4})*", text) else []
    )


def _looks_like_grid(columns: list[Column]) -> bool:
    """In most rows there are only ticks, or numbers that count up evenly."""

    def fits(row: tuple[Any, ...]) -> bool:
        numbers = sorted(number for value in row for number in _order_numbers(value) if number)
        counting = len(numbers) > 1 and numbers[0] in (1, 10) and numbers[-1] <= numbers[0] * (len(numbers) + 1)
        return counting or (
            all(yes_or_no(value) is not None for value in row) and sum(map(bool, map(yes_or_no, row))) > 1
        )

    return len(columns) > 1 and mostly(list(zip(*(column.values for column in columns), strict=True)), fits)


def order_grid(table: Table) -> str | None:
    first = table.columns[0]
    if (
        not _take(table, "program")
        and not roles_of(first.header)
        and _wordy(first)
        and not _topic(table, _DISTANCE, _FLOW)
    ):
        first.role = "program"
    _take(table, "batch size")
    _take(table, "members", test=_numeric)
    stations = [
        column
        for column in _free(table)
        if column.label
        and not is_total(column.header)
        and not re.match(r"notes?\b|comments?\b|remarks?\b|no\b|nr\b", plain(column.label))
        and (
            not _filled(column)
            or mostly(
                _filled(column), lambda value: _order_numbers(value) or is_entry(value) or yes_or_no(value) is not None
            )
        )
    ]
    for column in stations:
        column.role = "station"
    return kinds.ORDER_GRID if table.all("program") and _looks_like_grid(stations) else None


def program_columns(table: Table) -> str | None:
    """Programs side by side: known by a column of step numbers, or by a row of counts among the names."""
    first, *rest = table.columns
    labelled = mostly(_filled(first), lambda value: step_number(value) is not None or "members" in roles_of(value), 0.9)
    programs = [column for column in (rest if labelled else table.columns) if column.label]
    if not programs or not all(map(_wordy, programs)) or any(map(_has_arrows, programs)):
        return None
    if labelled:
        first.role = "step"
        if first.label and not {"step", "program"} & set(roles_of(first.header)):
            return None
        if any(roles_of(column.header) for column in programs) and not any(
            "members" in roles_of(value) for value in first.values
        ):
            return None
    elif len(programs) < 2 or not any(all(is_number(column.values[row]) for column in programs) for row in (0, -1)):
        return None
    for column in programs:
        column.role = "program"
    return kinds.PROGRAM_COLUMNS


def members(table: Table) -> str | None:
    if any(roles_of(column.header).get("station") == 0 for column in table.columns[:1]) or any(
        map(_has_arrows, table.columns)
    ):
        return None
    _counts(table)
    if table.all("members"):
        named = _take(table, "program") or _take(table, "program", "sequence")
        return kinds.MEMBERS if named or (_topic(table, "member|count|demand|volume") and _program(table)) else None
    if not _take(table, "program", test=lambda column: roles_of(column.header)["program"] < 3):
        return None
    numbers = [column for column in _free(table) if _numeric(column)]
    if len(numbers) == 1 == len(_free(table)) and not re.search(r"\b(id|no|nr|code)\b", plain(numbers[0].label)):
        roles = roles_of(numbers[0].header)
        if _topic(table, "member|count|demand|volume") or "member" in roles or not roles:
            numbers[0].role = "members"
            table.doubts.append(f'"{numbers[0].label}" was read as the count.')
            return kinds.MEMBERS
    return kinds.MEMBERS if _take(table, "member", test=lambda column: roles_of(column.header)["member"] == 0) else None


def stations(table: Table) -> str | None:
    named = _take(table, "station")
    if not named and not (_topic(table, "stations$|machines$|equipment$") and (_take(table, "station", "program"))):
        return None
    if any({"capacity", "zone"} & set(roles_of(column.header)) for column in table.columns) and "location" in roles_of(
        table.columns[0].header
    ):
        return None
    _ = _take(table, "current location") or _take(table, "current location", "location")
    for role in ("name", "fixed", "move cost"):
        _take(table, role)
    for role in ("area", "count", "x", "y"):
        _take(
            table,
            role,
            test=lambda column: not _wordy(column) or column.label.lower() == column.role or _topic(table, "stations$"),
        )
    return kinds.STATIONS


def locations(table: Table) -> str | None:
    for role in ("x", "y", "floor", "capacity", "zone"):
        _take(table, role)
    if not _take(table, "location") and not (
        (table.all("x") or _topic(table, "locations$")) and _take(table, "location", "program")
    ):
        return None
    return kinds.LOCATIONS


def unlabelled_sequences(table: Table) -> str | None:
    """Headers in unknown words: a column of routes with arrows gives the table away."""
    route = next((column for column in table.columns if _has_arrows(column)), None)
    if route is None or len(table.columns) < 2 or ARROW.search(route.label):
        return None
    route.role = "sequence"
    _counts(table)
    _program(table)
    numbers = [column for column in _free(table) if _numeric(column)]
    if len(numbers) == 1 and not table.all("members"):
        numbers[0].role = "members"
    used = ", ".join(
        f"column {table.where(column).rpartition(' ')[2].rstrip('0123456789')} as the {column.role}"
        for column in table.columns
        if column.role != UNUSED
    )
    table.doubts.append(f"the headers are not known words, so the content decided: {used}.")
    return kinds.SEQUENCES


RECOGNISERS = (
    square_matrix,
    settings,
    rules,
    pair_list,
    visit_log,
    placement_costs,
    step_columns,
    step_rows,
    sequences,
    order_grid,
    program_columns,
    members,
    stations,
    locations,
    other_matrix,
    unlabelled_sequences,
)


def recognise(table: Table, recognisers: tuple[Callable[[Table], str | None], ...] = RECOGNISERS) -> bool:
    for recogniser in recognisers if table.columns else ():
        kind = recogniser(table) if table.lines or recogniser is not program_columns else None
        if kind:
            table.kind = kind
            return True
        table.doubts.clear()
        for column in table.columns:
            column.role = UNUSED
    return False


def assume(table: Table, kind: str) -> None:
    """Make it a table of this kind, with roles from the headers as far as they go."""
    table.kind = kind
    table.doubts.clear()
    needed, optional = kinds.KINDS[kind]
    for column in table.columns:
        column.role = UNUSED
    if needed == ("from", "to"):
        for column in table.columns:
            column.role = (
                "from"
                if column is table.columns[0]
                else UNUSED
                if is_total(column.header) and not table.literal
                else "to"
            )
        return
    many = {kinds.STEP_COLUMNS: "station", kinds.ORDER_GRID: "station", kinds.PROGRAM_COLUMNS: "program"}.get(kind)
    for role in (*needed, *optional):
        if role != many:
            _take(table, role)
    for role in needed:
        for column in [] if table.all(role) else _free(table)[: None if role == many else 1]:
            column.role = role
