"""The decorators that compile kernels and their helpers with numba."""

import logging
import pickle
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import overload, register_jitable

from qapcore.search.clock import count_waiting
from qapcore.search.kernels import cache

Function = TypeVar("Function", bound=Callable[..., Any])
# Without numba's runtime (_nrt), passing an array costs no atomic reference count. No array can
# then be allocated.
OPTIONS = {"error_model": "numpy", "_nrt": False}
_HELPER_OPTIONS = OPTIONS | {"forceinline": True}
# What numba raises when the disk is full, or a file in its cache is cut short. A kernel raises
# none of these.
_CACHE_FAULTS = (OSError, EOFError, pickle.UnpicklingError)
_COMPILING_ONCE = "Compiling the search for this computer. That is done once."
_COMPILING_AGAIN = (
    "Compiling the search, as every run must while its cache cannot be written. "
    "Set XDG_CACHE_HOME to a folder that can be."
)
_kernels: set[Callable[..., Any]] = set()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, when it is first called.

    The compiled function releases the interpreter's lock, and is cached on the disk.
    """
    compiled = _compile(function, is_cached=cache.open_folder())

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        try:
            return compiled(*arguments)
        except _CACHE_FAULTS:
            # Numba does not recover, so one damaged file would stop every later search.
            cache.discard()
            compiled = _compile(function, is_cached=False)
            return compiled(*arguments)

    # Inside another kernel, the function is inlined as a helper is.
    overload(call, jit_options=_HELPER_OPTIONS, strict=False)(lambda *_: function)
    _kernels.add(function)
    return cast(Function, call)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. It is inlined, and cached as part of them.

    Numba compiles it again for each new set of argument types. Callers therefore turn the narrow
    integers of arrays into `np.int64` for a large helper, which shortens the first search.
    """
    return cast(Function, register_jitable(**_HELPER_OPTIONS)(function))


def _compile(function: Callable[..., Any], is_cached: bool) -> Any:
    """Decorate a function with `njit`, to be cached in `cache.FOLDER` if `is_cached`.

    Numba reads its folder at that moment, so the setting is restored for other programs'
    functions.
    """
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache.FOLDER)
    try:
        return numba.njit(cache=is_cached, nogil=True, **OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual_folder


class _CompilingNotice(event.Listener):
    """A listener that logs each kernel's compilation, and counts the `unfinished` compilations."""

    unfinished = 0

    def on_start(self, compiling: Any) -> None:
        """Count a compilation, and log a notice if the function is one of our kernels."""
        self.unfinished += 1
        if compiling.data["dispatcher"].py_func in _kernels:
            logging.getLogger("qapcore").info(
                _COMPILING_ONCE if cache.open_folder() else _COMPILING_AGAIN
            )

    def on_end(self, _: Any) -> None:
        """Count a compilation as finished."""
        self.unfinished -= 1


class _ClockStopper(event.Listener):
    """A listener that stops a search's clock while a kernel is compiled or loaded for it."""

    def on_start(self, _: Any) -> None:
        """Stop the clock as this thread asks for the compiler's lock."""
        count_waiting(1)

    def on_end(self, _: Any) -> None:
        """Let the clock run again as this thread releases the compiler's lock."""
        count_waiting(-1)


_notice = _CompilingNotice()
event.register("numba:compile", _notice)
event.register("numba:compiler_lock", _ClockStopper())


def is_compiling() -> bool:
    """Say whether this process is compiling. Loading from the disk does not count."""
    return _notice.unfinished > 0
