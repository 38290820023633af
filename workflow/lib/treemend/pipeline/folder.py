"""A run's hold on its results folder, and on its plans."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from treemend.errors import InputError
from treemend.pipeline.plan import Plan
from treemend.pipeline.schema import Config
from treemend.pipeline.store import load, save


def claim(folder: Path) -> BaseFileLock:
    """Keep other runs out, and clear what a killed run left half written. The lock ends with the process."""
    (folder / "work").mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / "work" / "lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder}: another run is writing there. Wait for it, or choose another `name`.") from None
    for partial in folder.rglob(".*.partial"):
        partial.unlink(missing_ok=True)
    return lock


def share_plans(given: Config, plans: dict[str, Plan]) -> None:
    save(_plans_file(given), plans)


def shared_plans(given: Config, make: Callable[[], dict[str, Plan]]) -> dict[str, Plan]:
    """For a job on a cluster, which should neither read every input again nor choose other engines."""
    with suppress(FileNotFoundError):
        return load(_plans_file(given))
    return make()


def _plans_file(given: Config) -> Path:
    return Path(".snakemake", "plans", hashlib.sha256(repr(given).encode()).hexdigest()[:16])
