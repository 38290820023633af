"""The decorators for kernels. Numba compiles a kernel once, and later processes run it without importing Numba."""

import hashlib
import logging
import pickle
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from treemend.native import cache

Function = TypeVar("Function", bound=Callable[..., Any])

compile_log = logging.getLogger("treemend.compiling")

_HOT = {"_nrt": False, "fastmath": {"nnan", "nsz"}}
_LAYOUT = 0x403  # NumPy's flags for C order, Fortran order and writing
_waited = 0.0


def kernel(function: Function) -> Function:
    """Takes numbers, arrays and named tuples of them, by position."""
    return cast(Function, Kernel(function, {"_nrt": True, "fastmath": False}))


def hot(function: Function) -> Function:
    """A kernel that only other kernels call, and that allocates nothing, so its arrays need no reference counts.

    It promises never to see NaN, which lets `min` be one instruction. Infinity is allowed.
    """
    return cast(Function, Kernel(function, _HOT))


def inline(function: Function) -> Function:
    """A small `hot` kernel, to be compiled into each caller."""
    return cast(Function, Kernel(function, _HOT | {"forceinline": True}))


def cpu_seconds() -> float:
    """A CPU clock that stands still while kernels are compiled or loaded."""
    return time.process_time() - _waited


class Kernel:
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.function, self.options = function, options
        self.version = cache.source_version(function.__module__)
        self._loaded: dict[object, Callable[[tuple[Any, ...]], Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        kinds = _kinds(arguments)
        return (self._loaded.get(kinds) or self._loaded.setdefault(kinds, self._load(arguments)))(arguments)

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this when another kernel calls this one."""
        from treemend.native.compiling import type_of

        return type_of(self)

    def _load(self, arguments: tuple[Any, ...]) -> Callable[[tuple[Any, ...]], Any]:
        global _waited
        start = time.process_time()
        from treemend.native import loading

        # One version of a kernel serves integers of every width.
        arguments = tuple(int(one) if isinstance(one, np.integer) and one.itemsize < 8 else one for one in arguments)
        kinds = repr(_kinds(arguments)).replace("numpy.int64", "int").replace("numpy.float64", "float")
        digest = hashlib.sha256((loading.machine() + kinds).encode()).hexdigest()[:16]
        path = cache.root() / self.version / f"{self.function.__name__}-{digest}.code"
        if not path.exists():
            compile_log.info("Compiling %s", self.function.__name__)
            from treemend.native.compiling import compile_to

            compile_to(path, self, arguments)
        loaded = loading.loaded(pickle.loads(path.read_bytes()))
        _waited += time.process_time() - start
        return loaded


class Intrinsic:
    """Stands for a function of `intrinsic_code`, which is imported only when a kernel is compiled."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __call__(self, *_arguments: Any) -> Any:
        raise TypeError(f"only kernels can call {self.name}")

    @property
    def _numba_type_(self) -> Any:
        from treemend.native.compiling import type_of_intrinsic

        return type_of_intrinsic(self.name)


def _kinds(values: tuple[Any, ...]) -> tuple[object, ...]:
    """All that machine code assumes of its arguments."""
    return tuple(
        [
            (one.dtype, one.ndim, one.flags.num & _LAYOUT)
            if (kind := type(one)) is np.ndarray
            else (kind, _kinds(one))
            if isinstance(one, tuple)
            else kind
            for one in values
        ]
    )
