"""Compile kernels with Numba. This module and `loading` reach into it, so they serve one minor version alone.

Numba would give each function machine code that holds all that the function calls, which nearly doubles the compile
time. Here a kernel becomes LLVM's IR alone, and only a call from Python makes machine code of it.
"""

import os
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from llvmlite import binding, ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import cpu_target

from treemend.errors.disk import writing
from treemend.native import intrinsic_code
from treemend.native.cache import ELSEWHERE, root
from treemend.native.loading import MachineCode
from treemend.native.source import KernelSource

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def compile_to(path: Path, kernel: KernelSource, arguments: tuple[Any, ...]) -> None:
    """Of jobs that start together, one compiles while the others wait."""
    with writing(path, ELSEWHERE), FileLock(path.with_suffix(".lock")):
        if not path.exists():
            with (partial := path.with_suffix(".partial")).open("wb") as file:
                pickle.dump(_machine_code(kernel, arguments), file)
                file.flush()
                os.fsync(file)
            partial.replace(path)


def _machine_code(kernel: Any, arguments: tuple[Any, ...]) -> MachineCode:
    options = _OPTIONS | {"nogil": kernel.options.get("nogil", False)}
    entry = numba.njit(pipeline_class=_KeepingCompiler, **options)(lambda arguments: kernel(*arguments))
    entry.compile((numba.typeof(arguments),))
    (done,) = entry.overloads.values()
    assert not done.library.has_dynamic_globals, "a kernel holds an address of this process"
    symbols = done.fndesc.llvm_cpython_wrapper_name, done.fndesc.env_name
    return MachineCode(done.library._get_compiled_object(), *symbols, list(done.environment.consts))


@cache
def type_of(kernel: KernelSource) -> Any:
    folder, options = root() / kernel.version, _OPTIONS | kernel.options | {"no_cpython_wrapper": True}
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(cache=True, pipeline_class=_LinkOnlyCompiler, **options)(kernel.function)
    finally:
        numba.config.CACHE_DIR = usual
    dispatcher.compile = _one_at_a_time(dispatcher.compile, folder / f"{kernel.function.__name__}.lock")
    _dispatchers.append(dispatcher)
    return dispatcher._numba_type_


_dispatchers: list[object] = []  # Their types hold them only weakly.


def type_of_intrinsic(name: str) -> Any:
    return cpu_target.typing_context.resolve_value_type(getattr(intrinsic_code, name))


def _one_at_a_time(compile_: Callable[[Any], Any], lock: Path) -> Callable[[Any], Any]:
    def locked(signature: Any) -> Any:
        with FileLock(lock):
            return compile_(tuple(map(intrinsic_code.wide_type, signature)))

    return locked


class _KeepingCompiler(Compiler):
    """Keeps the object file."""

    library_class = JITCodeLibrary

    def compile_extra(self, function: object) -> object:
        self.state.library = self.library_class(self.state.targetctx.codegen(), "treemend")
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


class _LinkOnlyCompiler(_KeepingCompiler):
    library_class = _LinkOnlyLibrary
