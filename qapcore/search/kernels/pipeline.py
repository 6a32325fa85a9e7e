"""Numba's compiler, without the work that kernels do not need.

Left to itself, numba optimises every function three times and makes machine code of it, and then does all that again
inside each caller. Here a helper is only translated, and a kernel is optimised once, with its helpers in it.
"""

import gc
from types import SimpleNamespace
from typing import Any

from llvmlite import binding
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import IRLegalization, NativeLowering, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

_CALLED_BY_PYTHON = "_ZN7cpython"
# Kernels have no closures, make no arrays, and count no references, so no variable needs to be deleted.
_NEEDLESS = (InlineClosureLikes, NopythonRewrites, IRLegalization)


class _KernelCode(JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            # What unpacks Python's arguments is long, and runs once a call.
            if function.name.startswith(_CALLED_BY_PYTHON):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def _optimize_final_module(self) -> None:
        tuning = binding.create_pipeline_tuning_options(speed_level=3)
        # Unrolled loops take a fifth longer to compile, and make no search faster.
        tuning.loop_unrolling, tuning.loop_vectorization, tuning.slp_vectorization = False, True, False
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _HelperCode(_KernelCode):
    # Without machine code, there is nowhere for numba to note the function's Python globals.
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Lower(Lower):
    def _find_singly_assigned_variable(self) -> None:
        """Numba would keep an argument in memory, and copy a whole record of arrays each time that one is read."""
        super()._find_singly_assigned_variable()
        assignments = [one for block in self.blocks.values() for one in block.find_insts(ir.Assign)]
        arguments = {one.target.name for one in assignments if isinstance(one.value, ir.Arg)}
        changed = {one.target.name for one in assignments if not isinstance(one.value, ir.Arg)}
        self._singly_assigned_vars |= arguments - changed


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "qapcore_lowering"
    lowering_class = _Lower


class KernelCompiler(Compiler):
    code = _KernelCode

    def define_pipelines(self) -> list[Any]:
        [pipeline] = super().define_pipelines()
        steps = [(step, about) for step, about in pipeline.passes if step not in _NEEDLESS]
        pipeline.passes = [(_Lowering if step is NativeLowering else step, about) for step, about in steps]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.code(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        # The compiler makes millions of objects, which the collector would walk again and again.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class HelperCompiler(KernelCompiler):
    code = _HelperCode
