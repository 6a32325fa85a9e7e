"""A clock for search time, which stands still while numba compiles or loads a kernel for that search."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_working_for = threading.local()


class SearchClock:
    def __init__(self) -> None:
        self._started = time.perf_counter()
        self._stopped_at = 0.0
        self._waiting = 0
        self._lock = threading.Lock()

    @property
    def compiling(self) -> bool:
        return self._waiting > 0

    def seconds(self) -> float:
        with self._lock:
            return (self._stopped_at if self._waiting else time.perf_counter()) - self._started

    @contextmanager
    def on_this_thread(self) -> Iterator[None]:
        before, _working_for.clock = getattr(_working_for, "clock", None), self
        try:
            yield
        finally:
            _working_for.clock = before

    def wait(self, threads: int) -> None:
        """Count threads that begin (+1) or end (-1) waiting for the compiler."""
        with self._lock:
            if not self._waiting:
                self._stopped_at = time.perf_counter()
            self._waiting += threads
            if not self._waiting:
                self._started += time.perf_counter() - self._stopped_at


def count_waiting(threads: int) -> None:
    """Tell the clock of the search that this thread works for, if there is one."""
    if clock := getattr(_working_for, "clock", None):
        clock.wait(threads)
