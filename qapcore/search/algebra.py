"""Matrix algebra within a search. BLAS would start threads of its own, which fight the lanes and change the sums."""

import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController


@lru_cache(maxsize=1)
def _blas_libraries(module_count: int) -> Any:
    """Find the BLAS libraries that are loaded. That is slow, so it is repeated only once more modules are imported."""
    return ThreadpoolController().select(user_api="blas")


def _on_a_passing_thread(change: Callable[[], Any]) -> Any:
    """threadpoolctl obeys only the first thread that changed OpenBLAS's limit, for as long as that thread lives."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(change).result()


class _BlasLimit:
    """Holds every BLAS library to one thread. The setting is the whole process's, so the last to leave restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._libraries: Any = None
        self._limiters: list[Any] = []

    def __enter__(self) -> None:
        with self._lock:
            libraries = _blas_libraries(len(sys.modules))
            if libraries is not self._libraries:
                self._limiters.append(_on_a_passing_thread(lambda: libraries.limit(limits=1)))
                self._libraries = libraries
            self._holders += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._holders -= 1
            if self._holders == 0:
                self._libraries = None
                while self._limiters:
                    _on_a_passing_thread(self._limiters.pop().restore_original_limits)


_ONE_BLAS_THREAD = _BlasLimit()


def with_algebra(steps: Iterator[None]) -> Iterator[None]:
    """Each step has one BLAS thread, and no warnings: its caller checks for numbers that have run away."""
    while True:
        with _ONE_BLAS_THREAD, np.errstate(all="ignore"):
            if next(steps, "ended"):
                return
        yield
