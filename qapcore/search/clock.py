"""A clock for search time, which stands still while numba compiles or loads a kernel."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# Its `clock` is that of the search that the current thread works for.
_this_thread = threading.local()


class SearchClock:
    """The stopwatch of one search. It stops while any thread of the search waits for numba."""

    def __init__(self) -> None:
        self._started_at = time.perf_counter()  # moved forward by the length of each pause
        self._stopped_at = 0.0
        self._waiting_threads = 0
        self._lock = threading.Lock()

    @property
    def compiling(self) -> bool:
        """Say whether a thread of this search waits for a kernel to be compiled or loaded."""
        return self._waiting_threads > 0

    def seconds(self) -> float:
        """Return the seconds since the clock was made, without the pauses."""
        with self._lock:
            now = self._stopped_at if self._waiting_threads else time.perf_counter()
            return now - self._started_at

    @contextmanager
    def on_this_thread(self) -> Iterator[None]:
        """Let the current thread's waits for numba stop this clock, within a `with` block."""
        previous_clock = getattr(_this_thread, "clock", None)
        _this_thread.clock = self
        try:
            yield
        finally:
            _this_thread.clock = previous_clock

    def count_waiting(self, change: int) -> None:
        """Count a thread that begins (+1) or ends (-1) waiting for the compiler."""
        with self._lock:
            if not self._waiting_threads:
                self._stopped_at = time.perf_counter()
            self._waiting_threads += change
            if not self._waiting_threads:
                self._started_at += time.perf_counter() - self._stopped_at


def count_waiting(change: int) -> None:
    """Tell this thread's search clock that a wait for the compiler begins (+1) or ends (-1).

    Nothing happens on a thread that works for no search.
    """
    clock = getattr(_this_thread, "clock", None)
    if clock is not None:
        clock.count_waiting(change)
