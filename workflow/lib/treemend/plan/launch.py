"""One Snakemake process's plans, and its watch over the run."""

import atexit
import hashlib
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from treemend.errors.disk import DiskError, check_room, writing
from treemend.io.schema import Config
from treemend.jobs import progress
from treemend.jobs.starter import started_jobs
from treemend.jobs.store import Stored, save_all
from treemend.plan.folder import claim, drop_unrecorded_work, left_over, list_batches
from treemend.plan.plan import Plan


@dataclass
class Launch:
    plans: dict[str, Plan]  # By folder under `results`
    results: Path
    shared: Path  # The file through which jobs on a cluster get the plans
    _begun: bool = False
    _held: ExitStack = field(default_factory=ExitStack)

    @classmethod
    def of(cls, given: Config, results: Path, make_plans: Callable[[], dict[str, Plan]], is_job: bool) -> Self:
        """A job on a cluster should neither read every input again nor choose other engines."""
        shared = Path(".snakemake", "plans", hashlib.sha256(repr((given, str(results))).encode()).hexdigest()[:16])
        with suppress(FileNotFoundError):
            if is_job:
                return cls(next(iter(Stored([shared]))), results, shared)
        return cls(make_plans(), results, shared)

    @property
    def name(self) -> str:
        return next(iter(self.plans))

    @property
    def folder(self) -> Path:
        return self.results / self.name

    def begin(self, retries: int) -> None:
        """Take the results folder, and write what the jobs need of the plans. Only the first call does anything."""
        if self._begun:
            return
        with writing(self.folder):
            self._held.callback(claim(self.folder.absolute()).release)
            drop_unrecorded_work([self.results / run for run in self.plans], Path(".snakemake", "stamps"))
            for run, plan in self.plans.items():
                if plan.entries and plan.source in ("", run):
                    list_batches(self.results / run, plan)
        save_all(self.shared, [{run: replace(plan, entries=[], retries=retries) for run, plan in self.plans.items()}])
        self._begun = True
        atexit.register(_tell_of_disk, self.folder.absolute())  # Snakemake calls no handler if it cannot write itself.

    def watch(self, tasks: Sequence[progress.Task], slots: int) -> None:
        self._held.callback(progress.watch(tasks, slots, tell, self.folder.absolute() / "logs/progress.log").set)

    def speed_starts(self, modules: Iterable[str]) -> None:
        """For jobs on this machine, which run these."""
        slow = ["scipy.special"] * any(plan.has_sequences for plan in self.plans.values())
        self._held.enter_context(started_jobs([*sorted(modules), *slow]))

    def succeed(self) -> None:
        self._held.close()
        atexit.unregister(_tell_of_disk)
        if (path := self.folder / "work/summary.txt").exists():
            print("", path.read_text(encoding="utf-8"), sep="\n", file=sys.stderr)
        if stale := ", ".join(left_over(self.folder, self.plans[self.name])):
            tell(f"{stale} in {self.folder} are left from an earlier config. Delete them when you are done with them.")

    def fail(self) -> None:
        self._held.close()
        tell("the run stopped, so some results are missing or old. Mend any cause above, and the same command goes on.")


def _tell_of_disk(folder: Path) -> None:
    try:
        check_room(folder)
    except DiskError as error:
        tell(str(error))


def tell(text: str) -> None:
    print(f"treemend: {text}", file=sys.stderr, flush=True)
