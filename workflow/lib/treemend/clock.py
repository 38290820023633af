"""Deadlines that kernels can read."""

import math

from numba import types

from treemend.jit import kernel

_clock = types.ExternalFunction("clock", types.int64())  # Microseconds of CPU time, by POSIX


@kernel
def expired(deadline: float) -> bool:
    return deadline < math.inf and _clock() > deadline


def deadline_in(seconds: float | None) -> float:
    return math.inf if seconds is None else _now() + 1e6 * seconds


@kernel
def _now() -> int:
    return _clock()
