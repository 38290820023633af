"""Compile kernels that only other kernels call into LLVM's IR alone.

Numba gives each function its own machine code, which holds all that the function calls. For such kernels that code is
never run, and making it would nearly double the compile time. This module reaches into Numba, so pyproject.toml pins
its minor version.
"""

from llvmlite import binding, ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class LinkOnlyCompiler(Compiler):
    def compile_extra(self, function: object) -> object:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), "link only")
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _LinkOnlyLibrary(JITCodeLibrary):
    _final_module: binding.ModuleRef

    def _optimize_final_module(self) -> None:
        """Set the IR aside for callers, who optimise it. Only the variables that Numba looks up are compiled."""
        self._finalized = True
        self._get_module_for_linking()
        self._finalized = False
        stub = self._codegen._create_empty_module(self.name)
        for variable in self._final_module.global_variables:
            if "NumbaEnv" in variable.name:
                pointer = ir.GlobalVariable(stub, ir.IntType(8).as_pointer(), variable.name)
                pointer.linkage, pointer.initializer = "common", ir.Constant(pointer.value_type, None)
        self._final_module = binding.parse_assembly(str(stub))
