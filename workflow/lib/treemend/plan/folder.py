"""A run's hold on its results folder, and on its plans."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from treemend.errors import InputError
from treemend.io.schema import Config
from treemend.jobs.store import load, load_all, save, save_all
from treemend.plan.dataset import Entry
from treemend.plan.plan import Plan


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


def left_over(folder: Path, plan: Plan) -> list[str]:
    """Results that an earlier config asked for and this one does not. They stay: they may be another run's inputs."""
    search = plan.config.get("species_search", {})
    wanted = {"species_search.tsv": search, "species_scan.tsv": "scan" in search, "study.tsv": "study" in plan.config}
    for kind in ("trees", "reconciliations", "nhx"):
        wanted |= {f"{kind}/{path.name}/": path.name in plan.methods for path in folder.glob(f"{kind}/*/")}
    return [name for name, is_wanted in sorted(wanted.items()) if not is_wanted and (folder / name).exists()]


def share_plans(given: Config, plans: dict[str, Plan], retries: int) -> None:
    """Also lists each batch's entries, for `listed_entries`."""
    for run, plan in plans.items():
        if plan.entries and plan.source in ("", run):
            _list_batches(plan, _lists(run))
    save(_plans_file(given), {run: replace(plan, entries=[], retries=retries) for run, plan in plans.items()})


def _list_batches(plan: Plan, folder: Path) -> None:
    """No rule makes these lists: Snakemake would then read every batch again when one family changes."""
    for stale in {path.name for path in folder.glob("*")} - set(plan.fingerprints):
        (folder / stale).unlink()
    for batch, fingerprint in zip(plan.batches, plan.fingerprints, strict=True):
        if not (folder / fingerprint).exists():
            save_all(folder / fingerprint, plan.entries[batch.start : batch.stop])


def listed_entries(run: str, fingerprint: str) -> Iterator[Entry]:
    if not (path := _lists(run) / fingerprint).exists():
        raise InputError(f"{path}: was not written when the run began. Start it again, without --no-hooks.")
    return load_all(path)


def shared_plans(given: Config, make: Callable[[], dict[str, Plan]]) -> dict[str, Plan]:
    """For a job on a cluster, which should neither read every input again nor choose other engines."""
    with suppress(FileNotFoundError):
        return load(_plans_file(given))
    return make()


def _lists(run: str) -> Path:
    return Path("results", run, "work", "listed")


def _plans_file(given: Config) -> Path:
    return Path(".snakemake", "plans", hashlib.sha256(repr(given).encode()).hexdigest()[:16])
