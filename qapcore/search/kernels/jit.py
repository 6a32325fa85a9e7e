"""The one way in which kernels are compiled and cached."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from qapcore.search.clock import count_waiting
from qapcore.search.kernels.cache import keep_on_disk
from qapcore.search.kernels.pipeline import HelperCompiler, KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
# Without the runtime (_nrt), passing an array costs no atomic reference count.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that Python calls."""
    compiled = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS)(function)
    keep_on_disk(compiled)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """A function that only kernels call. It is inlined, and cached as part of them."""
    options = {"no_cpython_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(pipeline_class=HelperCompiler, **options)(function))


class _CompilerWatch(event.Listener):
    def on_start(self, _: Any) -> None:
        count_waiting(1)

    def on_end(self, _: Any) -> None:
        count_waiting(-1)


event.register("numba:compiler_lock", _CompilerWatch())
