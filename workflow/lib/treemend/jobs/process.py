"""Set a job's process up, before anything slow is imported."""

import ctypes
import gc
import os
import signal
from typing import Any, NoReturn


def run_job(snakemake: Any) -> NoReturn:
    """For the script."""
    prepare_process()
    from treemend.jobs.running import run_stage

    run_stage(snakemake)
    os._exit(0)  # All files are closed, and taking NumPy and LLVM apart would only cost time.


def prepare_process() -> None:
    # A job's threads are its own, and not those of BLAS, which reads these when it is loaded.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    # A job makes many objects and next to no cycles.
    gc.set_threshold(200_000)
    # Tables of megabytes come and go, and glibc would ask the system for each anew. This has it keep them.
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        for option, size in ((-1, 1 << 30), (-4, 0)):  # M_TRIM_THRESHOLD and M_MMAP_MAX
            mallopt(option, size)
    # Ctrl-C ends a job at once and without a traceback, even inside a kernel or the compiler.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
