"""What every script does first. Import it before the package."""

import gc
import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# Only external programs get more than one core. BLAS reads these when it is loaded.
for _variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"
# Searching Numba's many objects for garbage would be a quarter of a short job.
gc.set_threshold(200_000)
# Ctrl-C ends a job at once and without a traceback, even inside a kernel or the compiler.
if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextmanager
def running(script_globals: dict[str, Any]) -> Iterator[Any]:
    """Gives Snakemake's description of the job, opens its log, and shows a user's fault without a traceback."""
    from treemend.errors import InputError, listing
    from treemend.errors.limits import LIMITS
    from treemend.jobs.guard import log, starved

    job = script_globals["snakemake"]
    handler = logging.FileHandler(job.log[0], "w", encoding="utf-8")
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False
    LIMITS.set(job.params.common["limits"])
    try:
        yield job
        if starved and job.resources.get("retries_left", 0) > 0:
            raise InputError(f"there is not enough memory for {listing(starved)}. The job will run again with more.")
    except InputError as error:
        log.error("%s", error)
        sys.exit(f"treemend: {error}")
    except Exception:
        log.exception("internal error")
        raise
    log.info("Done")
    gc.freeze()


# In a checkout, the package beside the scripts is the one to use, installed or not.
sys.path.insert(0, str(Path(sys.modules["__main__"].__file__ or "").parents[1] / "workflow" / "lib"))
