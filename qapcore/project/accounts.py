"""What reading the files showed, beside the data that they hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Account:
    """What one table was read as, and what became of its rows and columns.

    The fields are keys of `flows --json`.
    `columns` gives the header of the column that has each role.
    `rows_not_used` counts the rows that were left out, by the reason.
    """

    file: str
    sheet: str | None
    range: str
    read_as: str
    columns: Mapping[str, str]
    rows: int
    rows_used: int
    rows_not_used: Mapping[str, int]
    columns_not_used: Sequence[str]


@dataclass(frozen=True)
class Observed:
    """What a log's times suggest for the time of a use, and for the rush.

    `minutes` is the time of one use, by station.
    `columns` are the headers that the minutes come from. Without any, a use runs until the next.
    `arrivals` is the number of visits that start in an hour of the rush.
    `starts` is the hour of the day at which the rush starts, and it lasts for `hours`.
    """

    minutes: Mapping[str, float]
    columns: tuple[str, ...]
    arrivals: float
    starts: int
    hours: int
