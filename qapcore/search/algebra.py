"""Matrix algebra within a search, with BLAS held to one thread.

BLAS would otherwise start threads that compete with the lanes, and change the order of sums.
"""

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
    """Find the BLAS libraries that are loaded.

    That is slow, so the result is cached until `module_count`, the number of imported modules,
    changes.
    """
    return ThreadpoolController().select(user_api="blas")


def _call_on_temporary_thread(change: Callable[[], Any]) -> Any:
    """Call `change` on a thread that ends afterwards, and return its result.

    threadpoolctl obeys only the first thread that changed OpenBLAS's limit, for as long as that
    thread lives.
    """
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(change).result()


class _BlasLimit:
    """A context manager that holds every BLAS library to one thread.

    The setting is the whole process's, so the last thread to leave restores it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._libraries: Any = None
        self._limiters: list[Any] = []

    def __enter__(self) -> None:
        with self._lock:
            libraries = _blas_libraries(len(sys.modules))
            if libraries is not self._libraries:
                limiter = _call_on_temporary_thread(lambda: libraries.limit(limits=1))
                self._limiters.append(limiter)
                self._libraries = libraries
            self._holders += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._holders -= 1
            if self._holders == 0:
                self._libraries = None
                while self._limiters:
                    _call_on_temporary_thread(self._limiters.pop().restore_original_limits)


_ONE_BLAS_THREAD = _BlasLimit()


def with_one_blas_thread(steps: Iterator[None]) -> Iterator[None]:
    """Run each step of a search with one BLAS thread, and yield after it.

    Numpy's floating-point warnings are off within a step, so the search must check for numbers
    that have overflowed.
    """
    while True:
        with _ONE_BLAS_THREAD, np.errstate(all="ignore"):
            try:
                next(steps)
            except StopIteration:
                return
        yield
