"""A job ends with the Snakemake process that started it, even if that alone is killed."""

import os
import threading
import time
from contextlib import suppress

_OWNER = "TREEMEND_OWNER"
_INTERVAL = 0.5  # Seconds


def own_jobs() -> None:
    os.environ[_OWNER] = str(os.getpid())


def end_with_owner() -> None:
    """A job in a container may not see its owner, and is then left to the container."""
    if _OWNER in os.environ and _lives(owner := int(os.environ[_OWNER])):
        threading.Thread(target=_watch, args=(owner,), daemon=True).start()


def _watch(owner: int) -> None:
    while _lives(owner):
        time.sleep(_INTERVAL)
    import psutil

    for program in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            program.kill()
    os._exit(1)


def _lives(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError:
        return False
    return True
