"""Answers go to standard output, and notes to standard error."""

import sys
from collections.abc import Sequence
from typing import Any

from qapcore.base import EXACT_IN_FLOAT


def plain(value: Any) -> Any:
    """Whole numbers print without a decimal point."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < EXACT_IN_FLOAT else value


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"Note: {warning}", file=sys.stderr)
