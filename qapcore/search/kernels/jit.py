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


def _jitted(function: Callable[..., Any], **options: Any) -> Any:
    """Numba would compile it again for each constant that a caller passes, or that a variable starts from."""
    compiled = numba.njit(**_OPTIONS, **options)(function)
    template_for = compiled.get_call_template
    compiled.get_call_template = lambda given, named: template_for(tuple(map(numba.types.unliteral, given)), named)
    return compiled


def kernel(function: Function) -> Function:
    """A function that Python calls."""
    compiled = _jitted(function, pipeline_class=KernelCompiler)
    keep_on_disk(compiled)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """A function that only kernels call. It is inlined, and cached as part of them."""
    return cast(Function, _jitted(function, pipeline_class=HelperCompiler, no_cpython_wrapper=True, forceinline=True))


class _CompilerWatch(event.Listener):
    def on_start(self, _: Any) -> None:
        count_waiting(1)

    def on_end(self, _: Any) -> None:
        count_waiting(-1)


event.register("numba:compiler_lock", _CompilerWatch())
