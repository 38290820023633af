"""The decorators for Numba kernels, and their cache on disk."""

import hashlib
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from filelock import FileLock
from platformdirs import user_cache_path

from treemend.native.linking import LinkOnlyCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_HOT = {"pipeline_class": LinkOnlyCompiler, "_nrt": False, "no_cpython_wrapper": True, "fastmath": {"nnan", "nsz"}}
_compile_seconds = 0.0


def kernel(function: Function) -> Function:
    """Compile on first use, and cache the result."""
    return _compiled(function)


def hot(function: Function) -> Function:
    """A kernel that only other kernels call, and that allocates nothing, so its arrays need no reference counts.

    It promises never to see NaN, which lets `min` be one instruction. Infinity is allowed.
    """
    return _compiled(function, **_HOT)


def inline(function: Function) -> Function:
    """A small `hot` kernel, to be compiled into each caller."""
    return _compiled(function, forceinline=True, **_HOT)


def cpu_seconds() -> float:
    """A CPU clock that stands still while kernels are compiled or loaded."""
    return time.process_time() - _compile_seconds


def _compiled(function: Function, **options: Any) -> Function:
    folder = _cache_root() / f"{function.__module__}-{_source_hash(function.__module__)}"
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(cache=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    finally:
        numba.config.CACHE_DIR = usual
    if not numba.config.DISABLE_JIT:
        dispatcher.compile = _one_at_a_time(dispatcher.compile, folder / f"{function.__name__}.lock")
    return dispatcher


def _one_at_a_time(compile_: Callable[[Any], Any], lock: Path) -> Callable[[Any], Any]:
    """Of jobs that start together, one compiles a kernel while the others wait and then load it."""

    def locked(signature: Any) -> Any:
        global _compile_seconds
        before, start = _compile_seconds, time.process_time()
        with FileLock(lock):
            compiled = compile_(tuple(map(_widened, signature)))
        _compile_seconds = before + time.process_time() - start
        return compiled

    return locked


def _widened(argument: Any) -> Any:
    """One version of a kernel serves integers of every width, and constants too."""
    argument = numba.types.unliteral(argument)
    return numba.int64 if isinstance(argument, numba.types.Integer) and argument.bitwidth < 64 else argument


@cache
def _cache_root() -> Path:
    folder = Path(os.environ.get("TREEMEND_CACHE") or user_cache_path("treemend"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:  # Some clusters mount home folders read-only.
        return Path(".snakemake", "kernels").absolute()
    return folder


@cache
def _source_hash(module: str) -> str:
    """Covers imported modules too: Numba alone would keep a stale copy of a kernel called from another file."""
    source = Path(str(sys.modules[module].__file__)).read_text(encoding="utf-8")
    digest = hashlib.sha256(source.encode())
    for package, names in re.findall(r"^from (treemend[\w.]*) import (.*)", source, re.MULTILINE):
        for imported in [package, *(f"{package}.{name}" for name in names.split(", "))]:
            if imported in sys.modules:
                digest.update(_source_hash(imported).encode())
    return digest.hexdigest()[:16]
