"""Printing for the commands. Answers go to standard output, and notes to standard error."""

import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from qapcore.base import EXACT_IN_FLOAT


def int_if_whole(value: Any) -> Any:
    """Turn a whole float into an int, so that it prints without a decimal point.

    Any other value is returned as it is, and so is a float that is too large to be exact.
    """
    if isinstance(value, float) and value.is_integer() and abs(value) < EXACT_IN_FLOAT:
        return int(value)
    return value


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Print rows of equal length in left-aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        print("  ".join(cells).rstrip())


def print_sentences(sentences: Sequence[str]) -> None:
    """Print each sentence on a line, and leave out the empty ones."""
    print("\n".join(sentence for sentence in sentences if sentence))


def warn(warnings: Sequence[str]) -> None:
    """Print each warning as a note on standard error."""
    for warning in warnings:
        print(f"Note: {warning}", file=sys.stderr)


class _NoRepeatsHandler(logging.StreamHandler):
    """A logging handler that writes each distinct message to standard error only once."""

    def __init__(self) -> None:
        super().__init__(sys.stderr)
        self._written: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        """Write the record's message, unless the same message was written before."""
        message = record.getMessage()
        if message not in self._written:
            self._written.add(message)
            super().emit(record)


@contextmanager
def library_notices() -> Iterator[None]:
    """Show on standard error what the library logs meanwhile, such as that it is compiling."""
    logger = logging.getLogger("qapcore")
    handler = _NoRepeatsHandler()
    previous_level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(previous_level)
