"""Deadlines that kernels can read."""

import math
import time

from treemend.native.jit import intrinsic, kernel


@intrinsic
def _clock() -> float:
    """Microseconds of CPU time."""
    return 1e6 * time.process_time()


@kernel
def expired(deadline: float) -> bool:
    return deadline < math.inf and _clock() > deadline


def deadline_in(seconds: float) -> float:
    return 1e6 * (time.process_time() + seconds)
