"""The decorators for kernels, which can run in three ways.

By default Numba compiles a kernel once, and later processes run it without importing Numba. That reaches into Numba, so
`stock` takes over where it does not work. With NUMBA_DISABLE_JIT=1 kernels are plain functions, for a debugger.
"""

import hashlib
import logging
import os
import threading
import time
import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from treemend.errors.disk import DiskError
from treemend.native import cache
from treemend.native.source import IntrinsicSource, KernelSource, compile_log

Function = TypeVar("Function", bound=Callable[..., Any])

_HOT = {"_nrt": False, "fastmath": {"nnan", "nsz"}}
_LAYOUT = 0x403  # NumPy's flags for C order, Fortran order and writing
_LAYOUTS = [flags & ~(flags << 1) for flags in range(_LAYOUT + 1)]  # An array in both orders counts as in C's.
_IS_PLAIN = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
_is_stock = os.environ.get("TREEMEND_KERNELS") == "stock"
_waited = 0.0
_loading = threading.RLock()

if _IS_PLAIN:  # Hashes overflow on purpose.
    warnings.filterwarnings("ignore", "overflow encountered in scalar", module=r"treemend\.")


def kernel(function: Function) -> Function:
    """Takes numbers, arrays and named tuples of them, by position."""
    return _compiled(function, {"_nrt": True, "fastmath": False})


def threaded(function: Function) -> Function:
    """A kernel that lets Python's other threads run."""
    return _compiled(function, {"_nrt": True, "fastmath": False, "nogil": True})


def hot(function: Function) -> Function:
    """A kernel that only other kernels call, and that allocates nothing, so its arrays need no reference counts.

    It promises never to see NaN, which lets `min` be one instruction. Infinity is allowed.
    """
    return _compiled(function, _HOT)


def inline(function: Function) -> Function:
    """A small `hot` kernel, to be compiled into each caller."""
    return _compiled(function, _HOT | {"forceinline": True})


def intrinsic(function: Function) -> Function:
    """Compiled kernels get the function of this name in `intrinsic_code`, and plain ones this one."""
    return function if _IS_PLAIN else cast(Function, Intrinsic(function))


def _compiled(function: Function, options: dict[str, Any]) -> Function:
    return function if _IS_PLAIN else cast(Function, Kernel(function, options))


def cpu_seconds() -> float:
    """A CPU clock that stands still while kernels are compiled or loaded."""
    return time.process_time() - _waited


class Kernel(KernelSource):
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, options)
        self._loaded: dict[object, Callable[[tuple[Any, ...]], Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        if not (loaded := self._loaded.get(kinds := _kinds(arguments))):
            with _loading:
                loaded = self._loaded.get(kinds) or self._loaded.setdefault(kinds, self._load(arguments))
        return loaded(arguments)

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this when another kernel calls this one."""
        from treemend.native.compiling import type_of

        return type_of(self)

    def _load(self, arguments: tuple[Any, ...]) -> Callable[[tuple[Any, ...]], Any]:
        global _waited, _is_stock
        start = time.process_time()
        # One version of a kernel serves integers of every width.
        arguments = tuple(int(one) if isinstance(one, np.integer) and one.itemsize < 8 else one for one in arguments)
        if not _is_stock:
            try:
                loaded = self._load_machine_code(arguments)
            except (DiskError, MemoryError):
                raise
            except Exception as error:  # If the fault is the kernel's own, stock Numba will say so too.
                logging.getLogger("treemend").warning("Using stock Numba, whose jobs start slower: %r", error)
                _is_stock = True
        if _is_stock:
            from treemend.native import stock

            loaded = stock.loaded(self, arguments)
        _waited += time.process_time() - start
        return loaded

    def _load_machine_code(self, arguments: tuple[Any, ...]) -> Callable[[tuple[Any, ...]], Any]:
        from treemend.native import loading

        kinds = repr(_kinds(arguments)).replace("numpy.int64", "int").replace("numpy.float64", "float")
        digest = hashlib.sha256((loading.machine() + kinds).encode()).hexdigest()[:16]
        path = cache.root() / self.version / f"{self.function.__name__}-{digest}.code"
        if not path.exists():
            compile_log.info("Compiling %s", self.function.__name__)
            from treemend.native.compiling import compile_to

            compile_to(path, self, arguments)
        return loading.loaded_from(path)


class Intrinsic(IntrinsicSource):
    def __call__(self, *arguments: Any) -> Any:
        return self.plain(*arguments)

    @property
    def _numba_type_(self) -> Any:
        from treemend.native.compiling import type_of_intrinsic

        return type_of_intrinsic(self.name)


def _kinds(values: tuple[Any, ...]) -> tuple[object, ...]:
    """All that machine code assumes of its arguments."""
    return tuple(
        [
            (one.dtype, one.ndim, _LAYOUTS[one.flags.num & _LAYOUT])
            if (kind := type(one)) is np.ndarray
            else (kind, _kinds(one))
            if isinstance(one, tuple)
            else kind
            for one in values
        ]
    )
