"""Run kernels through Numba's public interface alone. Every job then imports Numba, and compiling takes longer."""

import dis
from collections.abc import Callable, Iterator
from functools import cache
from types import CodeType, FunctionType
from typing import Any

import numba

from treemend.native import intrinsic_code
from treemend.native.cache import root
from treemend.native.source import IntrinsicSource, KernelSource, compile_log


def loaded(kernel: KernelSource, arguments: tuple[Any, ...]) -> Callable[[tuple[Any, ...]], Any]:
    """Compiled for these arguments."""
    if not any((root() / "stock" / kernel.version).glob(f"*/*.{kernel.function.__name__}-*.nbi")):
        compile_log.info("Compiling %s", kernel.function.__name__)
    dispatcher = _dispatcher(kernel)
    dispatcher.compile(tuple(map(numba.typeof, arguments)))
    return lambda arguments: dispatcher(*arguments)


@cache
def _dispatcher(kernel: KernelSource) -> Any:
    """Of a copy of the function, in whose module the kernels and intrinsics that it calls are Numba's own."""
    own, names = kernel.function, dict(kernel.function.__globals__)
    for name in _globals_in(own.__code__):
        if isinstance(value := names.get(name), KernelSource):
            names[name] = intrinsic_code.widening(_dispatcher(value))
        elif isinstance(value, IntrinsicSource):
            names[name] = getattr(intrinsic_code, value.name)
    function = FunctionType(own.__code__, names, own.__name__, own.__defaults__, own.__closure__)
    options = {name: value for name, value in kernel.options.items() if not name.startswith("_")}
    options |= {"no_cpython_wrapper": not kernel.options["_nrt"], "no_cfunc_wrapper": True}  # As for `hot`
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(root() / "stock" / kernel.version)
    try:
        return numba.njit(cache=True, error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = usual


def _globals_in(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _globals_in(inner)
