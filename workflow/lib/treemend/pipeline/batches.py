"""Cut a run's families into jobs of about equal work."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from treemend.pipeline.dataset import Entry

_USUAL_GENES, _USUAL_SITES = 50, 300


@dataclass(frozen=True)
class Size:
    """Estimated before a family is read. `sites` is 0 without sequences."""

    genes: int
    sites: int

    @property
    def work(self) -> float:
        """Searches cost somewhat more than their genes times their sites."""
        return (self.genes + 10) ** 1.3 * max(self.sites, 1)


@dataclass(frozen=True)
class Batch:
    start: int
    stop: int
    work: float
    genes: int
    largest: Size


def size_of(entry: Entry) -> Size:
    genes = entry.tree.content.count(",") + 1 if entry.tree and entry.tree.content else 0
    letters = 0
    if source := entry.alignment:
        letters = len(source.content) if source.content else source.path.stat().st_size if source.path.exists() else 0
        letters *= 5 if not source.content and source.path.suffix == ".gz" else 1
    genes = genes or (letters // _USUAL_SITES + 1 if letters else _USUAL_GENES)
    return Size(genes, math.ceil(letters / genes))


def cut_into_batches(sizes: Sequence[Size], batch_size: int | None) -> list[Batch]:
    """Families stay in order. One that is as much work as a whole batch gets a job of its own.

    The cuts never depend on the cores, so a run can go on with any number of them.
    """
    count = len(sizes)
    if batch_size is None:
        # A job takes a second to start, and a family with sequences about as long as 500 without.
        heavy = any(size.sites for size in sizes)
        batch_size = int(np.clip(count / 40, 8, 200) if heavy else np.clip(count / 8, 1000, 2500))
    work = np.array([size.work for size in sizes])
    share = work.sum() / math.ceil(count / batch_size)
    giant = work > share
    share = max(work[~giant].sum() / max(1, math.ceil((~giant).sum() / batch_size)), 1)
    label = np.floor((np.where(giant, 0, work).cumsum() - np.where(giant, 0, work) / 2) / share)
    cuts = np.flatnonzero((np.diff(label) > 0) | giant[1:] | giant[:-1]) + 1
    return [
        Batch(
            start,
            stop,
            float(work[start:stop].sum()),
            sum(size.genes for size in sizes[start:stop]),
            max(sizes[start:stop], key=lambda size: size.work),
        )
        for start, stop in pairwise([0, *cuts.tolist(), count])
    ]
