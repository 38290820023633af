"""Run a kernel's machine code without importing Numba, which would take most of a short job's time.

The code needs only LLVM's loader and Numba's three C modules.
"""

import builtins
import ctypes
import os
import pickle
import sys
from collections.abc import Callable
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from llvmlite import binding

_KNOWN_NUMBA = b'"version": "0.68.'  # Code for another runtime could crash the process, and not just fail.
LISTENERS: list[Callable[[Path], object]] = []  # They hear of each file that is loaded.


class MachineCode(NamedTuple):
    object_file: bytes
    entry: str  # The symbol of a Python function that takes the tuple of a kernel's arguments
    environment: str  # That of the variable through which it finds its `constants`
    constants: list[object]


@cache
def machine() -> str:
    """All that machine code depends on, besides its source and its arguments."""
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    cpu = binding.get_process_triple(), binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    if _KNOWN_NUMBA not in (numba := (_numba_folder() / "_version.py").read_bytes()):
        raise ImportError("the quick loader of kernels does not know this version of Numba")
    return repr((settings, cpu, sys.implementation.cache_tag, np.__version__, numba))


@cache
def loaded_from(path: Path) -> Callable[[tuple[Any, ...]], Any]:
    for listener in LISTENERS:
        listener(path)
    return loaded(pickle.loads(path.read_bytes()))


def loaded(code: MachineCode) -> Callable[[tuple[Any, ...]], Any]:
    """Each kernel gets an engine of its own, so that symbols from different compilations cannot clash."""
    functions = _runtime()
    target = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(jit=True)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target)
    engine.add_object_file(binding.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    environment = functions.Environment({})
    environment.consts.extend(code.constants)
    ctypes.c_void_p.from_address(engine.get_global_value_address(code.environment)).value = id(environment)
    address = engine.get_function_address(code.entry)
    engine.detach()  # It is never freed: the arrays that a kernel made may call its code until the process ends.
    return functions.make_function(builtins, "kernel", "", address, environment, engine)


@cache
def _runtime() -> ModuleType:
    """Tell LLVM the addresses that Numba would, and return the module that makes Python functions of machine code."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    helpers, functions, memory = map(_c_module, ("_helperlib", "_dynfunc", "core.runtime._nrt_python"))
    memory.memsys_use_cpython_allocator()
    symbols = {f"numba_{name}": address for name, address in (helpers.c_helpers | functions.c_helpers).items()}
    symbols |= {"NRT_" * (name[0] != "_") + name: address for name, address in memory.c_helpers.items()}
    symbols["numba_unpickle"] = ctypes.cast(_unpickle, ctypes.c_void_p).value
    symbols |= {f"PyExc_{name}": id(kind) for name, kind in vars(builtins).items() if isinstance(kind, type)}
    symbols["_Py_NoneStruct"] = id(None)
    for name, address in symbols.items():
        if not binding.address_of_symbol(name):
            binding.add_symbol(name, address)
    return functions


@ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)
@cache
def _unpickle(address: int, size: int, _hash: int) -> object:
    """Machine code holds the classes of its results as pickles. Numba's own reader of them would import Numba."""
    return pickle.loads(ctypes.string_at(address, size))


def _c_module(name: str) -> ModuleType:
    if module := sys.modules.get(f"numba.{name}"):
        return module
    spec = PathFinder.find_spec(f"numba.{name}", [str(_numba_folder().joinpath(*name.split(".")[:-1]))])
    assert spec is not None
    module = module_from_spec(spec)
    sys.modules.pop(spec.name, None)  # If Numba is imported later, it finds the same module in its usual way.
    return module


def _numba_folder() -> Path:
    spec = find_spec("numba")
    assert spec is not None and spec.origin is not None, "Numba is not installed"
    return Path(spec.origin).parent
