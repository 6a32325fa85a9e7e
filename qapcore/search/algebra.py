"""Matrix algebra within a search. BLAS would start threads of its own, which fight the lanes and change the sums."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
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


def _on_a_passing_thread(change: Callable[[], Any]) -> Any:
    """threadpoolctl obeys only the first thread that changed OpenBLAS's limit, for as long as that thread lives."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(change).result()


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """The setting is the whole process's, so the last to leave restores what the first found."""
    with _LOCK:
        _LIMITS.append(_LIMITS[0] if _LIMITS else _on_a_passing_thread(lambda: _libraries().limit(limits=1)))
    try:
        yield
    finally:
        with _LOCK:
            found = _LIMITS.pop()
            if not _LIMITS:
                _on_a_passing_thread(found.restore_original_limits)


def with_algebra(steps: Iterator[None]) -> Iterator[None]:
    """Each step has one BLAS thread, and no warnings: its caller checks for numbers that have run away."""
    while True:
        with _one_blas_thread(), np.errstate(all="ignore"):
            if next(steps, "ended"):
                return
        yield
