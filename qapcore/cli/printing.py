"""Answers go to standard output, and notes to standard error."""

import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from qapcore.base import EXACT_IN_FLOAT


def plain(value: Any) -> Any:
    """Whole numbers print without a decimal point."""
    return (
        int(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < EXACT_IN_FLOAT
        else value
    )


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print(
            "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        )


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"Note: {warning}", file=sys.stderr)


class _EachOnce(logging.StreamHandler):
    def __init__(self) -> None:
        super().__init__(sys.stderr)
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage() not in self.said:
            self.said.add(record.getMessage())
            super().emit(record)


@contextmanager
def library_notices() -> Iterator[None]:
    """Show what the library logs, such as that it is compiling."""
    log, handler = logging.getLogger("qapcore"), _EachOnce()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
