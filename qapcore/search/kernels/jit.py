"""The one way in which kernels are compiled and cached."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from qapcore.search.clock import count_waiting

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel_files() -> list[Path]:
    package = Path(__file__).parents[2]
    return sorted([*package.rglob("kernels/*.py"), *package.rglob("kernels.py")])


def _cache_folder() -> str:
    """Numba misses a change to a kernel that another file calls, so each state of the kernels gets its own cache."""
    sources = b"".join(path.read_bytes() for path in kernel_files())
    base = numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.path.join(base, "qapcore", "kernels-" + hashlib.sha256(sources).hexdigest()[:12])


_CACHE_FOLDER = _cache_folder()
# Without the runtime (_nrt), passing an array costs no atomic reference count.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def is_first_use() -> bool:
    return not any(Path(_CACHE_FOLDER).rglob("*.nbc"))


def is_compiled() -> bool:
    """Has the warm-up been through all kernels on this computer?"""
    return Path(_CACHE_FOLDER, "complete").exists()


def mark_compiled() -> None:
    with suppress(OSError):
        Path(_CACHE_FOLDER, "complete").touch()


def kernel(function: Function) -> Function:
    """A function that Python calls."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_FOLDER
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


def helper(function: Function) -> Function:
    """A function that only kernels call. It is inlined, and cached as part of them."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


class _CompilerWatch(event.Listener):
    def on_start(self, _: Any) -> None:
        count_waiting(1)

    def on_end(self, _: Any) -> None:
        count_waiting(-1)


event.register("numba:compiler_lock", _CompilerWatch())
