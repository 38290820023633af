"""Deadlines that kernels can read."""

import math
import time

from treemend.native.jit import Intrinsic, kernel

_clock = Intrinsic("clock")  # Microseconds of CPU time, by POSIX


@kernel
def expired(deadline: float) -> bool:
    return deadline < math.inf and _clock() > deadline


def deadline_in(seconds: float) -> float:
    return 1e6 * (time.process_time() + seconds)
