"""Compile on a spare core what a search will soon need. Numba compiles one function at a time in a process."""

import pickle
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from subprocess import DEVNULL
from typing import Any

import numba

from qapcore.search.kernels.cache import is_awaited
from qapcore.search.lanes import CORES
from qapcore.search.processes import start_module

_SPARE_CORES = threading.Semaphore(CORES - 1)
_ASKED_FOR: set[Any] = set()
# Inside another application, sys.executable would start that application.
_IS_PLAIN_PYTHON = Path(sys.executable or "").name.lower().startswith("python")


def compile_ahead(kernel: Any, arguments: Callable[[], Sequence[Any]]) -> None:
    """Returns at once. A call of the kernel then waits for the other process, or compiles if that has not begun."""
    if kernel in _ASKED_FOR or not _IS_PLAIN_PYTHON or not is_awaited(kernel):
        return
    order = pickle.dumps((kernel.__module__, kernel.__name__, tuple(map(numba.typeof, arguments()))))

    def wait() -> None:
        # If it fails, the caller compiles, and meets the fault itself.
        with suppress(OSError):
            start_module(__name__, stderr=DEVNULL).communicate(order)
        _SPARE_CORES.release()

    if _SPARE_CORES.acquire(blocking=False):
        _ASKED_FOR.add(kernel)
        threading.Thread(target=wait, daemon=True).start()


if __name__ == "__main__":
    module, name, signature = pickle.load(sys.stdin.buffer)
    getattr(import_module(module), name).compile(signature)
