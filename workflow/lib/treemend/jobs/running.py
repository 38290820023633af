"""Run a stage as one of Snakemake's jobs."""

import logging
import resource
import sys
from importlib import import_module
from pathlib import Path
from time import process_time, thread_time
from typing import Any

from treemend.errors import InputError, listing
from treemend.errors.disk import DiskError, writing
from treemend.errors.limits import LIMITS
from treemend.jobs.guard import log, starved
from treemend.jobs.job import Job
from treemend.jobs.lifetime import end_with_owner
from treemend.jobs.store import Stored, listed_entries, save_all
from treemend.native.threads import THREADS


def run_stage(snakemake: Any) -> None:
    """Keeps the job's log, and shows a user's fault without a traceback."""
    end_with_owner()
    (told,) = snakemake.params
    LIMITS.set(told["limits"])
    THREADS.set(snakemake.threads)
    job = _job(snakemake, told)
    try:
        with writing(job.folder):  # For a file that no nearer block names
            _log_to(snakemake.log[0])
            if (items := import_module(told["module"]).run(job)) is not None:
                save_all(job.outputs[told["gives"]], items)
        if starved and snakemake.resources.get("retries_left", 0) > 0:
            raise InputError(f"there is not enough memory for {listing(starved)}. The job will run again with more.")
    except (InputError, DiskError) as error:
        log.error("%s", error)
        sys.exit(f"treemend: {error}")
    except Exception:
        log.exception("internal error")
        raise
    usage = resource.getrusage(resource.RUSAGE_SELF)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    log.info(
        "Done in %.2f CPU s, %.2f of them in the main thread, and %.0f MB", process_time(), thread_time(), megabytes
    )


def _job(snakemake: Any, told: dict[str, Any]) -> Job:
    settings, folder = told["settings"], Path(told["results"], snakemake.wildcards.run)
    products = {product: Stored(paths) for product, paths in snakemake.input.items()}
    if "fingerprint" in settings:
        products["entries"] = Stored([listed_entries(folder, settings["fingerprint"])])
    return Job(
        settings,
        products,
        folder,
        inferences=Path(told["results"], snakemake.wildcards.run.split("/")[0], "inferences"),
        wildcards=dict(snakemake.wildcards.items()),
        outputs={name: Path(path) for name, path in snakemake.output.items()},
        threads=snakemake.threads,
    )


def _log_to(path: str) -> None:
    logging.raiseExceptions = False  # A full disk is reported once, by the first result that it refuses.
    log.addHandler(logging.NullHandler())
    with writing(path):
        handler = logging.FileHandler(path, "w", encoding="utf-8")
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False
