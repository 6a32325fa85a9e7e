"""A log of member, time and station. Each member's day is one visit, and equal visits make one program."""

from collections import Counter

import numpy as np

from qapcore.names import counted, key
from qapcore.project import Program
from qapcore.reading.files.grid import BLANK
from qapcore.reading.findings import Findings
from qapcore.reading.shapes.register import Register
from qapcore.reading.tables.moments import DAY, times_of
from qapcore.reading.tables.table import Table
from qapcore.reading.tables.values import text_of
from qapcore.reading.tables.vocabulary import is_total


def read_log(tables: list[Table], stations: Register, findings: Findings) -> tuple[list[Program], str]:
    """The programs, and the period that the logs cover."""
    members: dict[str, int] = {}
    stops: dict[str, int] = {}
    parts = [_read_table(table, members, stops, stations, findings) for table in tables]
    who, when, what = (np.concatenate(part) for part in zip(*parts, strict=True))
    if not len(when) or np.isnan(when).any():
        return [], "day"
    order = np.lexsort((when, who))
    who, when, what = who[order], when[order], what[order]
    days = when // DAY
    same_visit = (who[1:] == who[:-1]) & (days[1:] == days[:-1])
    if tied := int((same_visit & (when[1:] == when[:-1]) & (what[1:] != what[:-1])).sum()):
        findings.warn(
            tables[0].source,
            f"{counted(tied, 'row')} had the same member and time as another; the order of the rows was kept.",
        )
    ends = [*(np.flatnonzero(~same_visit) + 1).tolist(), len(what)]
    names = np.array(list(stops), dtype=object)[what].tolist()
    visits = Counter(tuple(names[start:end]) for start, end in zip([0, *ends], ends, strict=False))
    programs = [
        Program(f"Visit {number}", float(count), route) for number, (route, count) in enumerate(visits.most_common(), 1)
    ]
    span = int(days.max() - days.min()) + 1
    return programs, "day" if span == 1 else f"{span} days"


def _read_table(
    table: Table, members: dict[str, int], stops: dict[str, int], stations: Register, findings: Findings
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    if table.lines and is_total(table.columns[0].values[-1], loosely=True):
        table.drop_totals([len(table.lines) - 1], findings)
    when = _times(table, findings)
    codes = []
    for role, numbers in (("person", members), ("station", stops)):
        column, names = table.column(role), table.names(role, findings)
        for position in (
            [at for at, value in enumerate(column.values) if value == BLANK] if BLANK in column.values else ()
        ):
            findings.error(table.where(column, position), f"the {role} is missing.")
        first = dict(zip(reversed(names), range(len(names) - 1, -1, -1), strict=True))
        number_of = {"": 0}
        for name in sorted(filter(None, first), key=first.__getitem__):
            same = key(name) if role == "person" else stations.resolve(name, table.where(column, first[name]))
            number_of[name] = numbers.setdefault(same, len(numbers))
        codes.append(np.array([number_of[name] for name in names], dtype=np.int64))
    return codes[0], when if not findings.errors else when * np.nan, codes[1]


def _times(table: Table, findings: Findings) -> np.ndarray:
    found = []
    for column in table.all("date") + table.all("time"):
        seconds, _, guess = times_of(column.values)
        if guess:
            findings.warn(table.where(column, 0), f'dates such as "{column.values[0]}" were read with the {guess}.')
        found.append(np.array(seconds, dtype=float))
        for position in np.flatnonzero(np.isnan(found[-1])).tolist():
            text = text_of(column.values[position])
            findings.error(
                table.where(column, position), f'"{text}" is not a date or time.' if text else "the time is missing."
            )
    if not found:
        findings.error(table.source, "a visit log needs a column of times or dates.")
        return np.full(len(table.lines), np.nan)
    if len(found) == 1 and (found[0] < DAY).any():
        findings.warn(table.source, "the times have no date, so all were taken to be on one day.")
    return np.asarray(found[0] if len(found) == 1 else found[0] // DAY * DAY + found[1] % DAY)
