"""Matrix algebra within a search. BLAS would start threads of its own, which fight the lanes and change the sums."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

_LOCK = threading.Lock()
_LIMITS: list[Any] = []


@cache
def _libraries() -> Any:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """The setting is the whole process's, so the last to leave restores what the first found."""
    with _LOCK:
        _LIMITS.append(_LIMITS[0] if _LIMITS else _libraries().limit(limits=1))
    try:
        yield
    finally:
        with _LOCK:
            found = _LIMITS.pop()
            if not _LIMITS:
                found.restore_original_limits()


def with_algebra(steps: Iterator[None]) -> Iterator[None]:
    """Each step has one BLAS thread, and no warnings: its caller checks for numbers that have run away."""
    while True:
        with _one_blas_thread(), np.errstate(all="ignore"):
            if next(steps, "ended"):
                return
        yield
