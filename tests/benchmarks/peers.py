"""Run a peer program and time it."""

import os
import resource
import shutil
import subprocess
import sys

from treemend.native.jit import cpu_seconds


def available(program):
    if shutil.which(program) is None:
        print(f"{program} is not on PATH, so there is no ratio to it.", file=sys.stderr)
    return shutil.which(program) is not None


def timed_program(command, folder=None):
    """CPU seconds, and what it printed."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        list(map(str, command)), cwd=folder, env=one_thread, capture_output=True, text=True, check=True
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stdout


def timed(function, repeats=1):
    """The least CPU seconds of several calls, without the time taken to compile or load kernels, and the result."""
    times = []
    for _ in range(repeats):
        start = cpu_seconds()
        result = function()
        times.append(cpu_seconds() - start)
    return min(times), result
