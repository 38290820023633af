"""A run's hold on its results folder."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from filelock import BaseFileLock, FileLock, Timeout

from treemend.errors import InputError
from treemend.io.whole import write_whole
from treemend.jobs.store import listed_entries, save_all
from treemend.plan.plan import Plan
from treemend.results.outputs import (
    AGE_TABLES,
    DEFAULT_OUTPUTS,
    FAMILY_FILES,
    FUNCTION_TABLES,
    LIKELIEST_TABLES,
    ROOT_TABLES,
    paths_of,
)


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


def drop_unrecorded_work(folders: Sequence[Path], records: Path) -> None:
    """Snakemake keeps in `records` what each file was made from. Without them, any old file passes for current."""
    ours, theirs = folders[0] / "work/stamp", records / hashlib.sha256(bytes(folders[0])).hexdigest()[:16]
    with suppress(FileNotFoundError):
        if ours.read_bytes() == theirs.read_bytes():
            return
    for folder in folders:
        for path in [*folder.glob("work/**/*.pkl"), *folder.glob("work/summary.txt")]:
            path.unlink()
    stamp = uuid4().hex
    for path in (theirs, ours):
        write_whole(path, stamp)


def left_over(folder: Path, plan: Plan) -> list[str]:
    """Results that an earlier config asked for and this one does not. They stay: they may be another run's inputs."""
    search = plan.config.get("species_search", {})
    wanted = {"species_search.tsv": search.get("by") == "cost", "species_scan.tsv": "scan" in search}
    wanted |= dict.fromkeys(LIKELIEST_TABLES, search.get("by") == "likelihood") | {"study.tsv": "study" in plan.config}
    wanted |= dict.fromkeys(ROOT_TABLES, "species_rooting" in plan.config)
    wanted |= dict.fromkeys([*AGE_TABLES, "species_ages.nex"], "species_dating" in plan.config)
    wanted |= dict.fromkeys(FUNCTION_TABLES, "annotations" in plan.config)
    for kind, _ in FAMILY_FILES.values():
        wanted |= {f"{kind}/{path.name}/": path.name in plan.methods for path in folder.glob(f"{kind}/*/")}
    for output in {*DEFAULT_OUTPUTS, *FAMILY_FILES} - set(plan.config["outputs"]):
        wanted |= dict.fromkeys(paths_of(output), False)
    return [name for name, is_wanted in sorted(wanted.items()) if not is_wanted and _holds_any(folder / name)]


def _holds_any(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else path.exists()


def list_batches(folder: Path, plan: Plan) -> None:
    """Write each batch's entries where its job looks for them."""
    paths = [listed_entries(folder, fingerprint) for fingerprint in plan.fingerprints]
    for stale in set(paths[0].parent.glob("*")) - set(paths):
        stale.unlink()
    for batch, path in zip(plan.batches, paths, strict=True):
        if not path.exists():
            save_all(path, plan.entries[batch.start : batch.stop])
