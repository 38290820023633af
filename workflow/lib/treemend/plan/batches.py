"""Cut a run's families into jobs of about equal work."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from treemend.native.arrays import Floats
from treemend.plan.dataset import Entry, size_and_time

_USUAL_GENES, _USUAL_SITES = 50, 300
_HEAVY, _LIGHT = 2e-5, 3e-6  # CPU seconds for a unit of work, with sequences and without
_SAMPLED = 3e-4  # The same for a family that has a sample of trees and no sequences
_START = 2.0  # CPU seconds to start all of one batch's jobs
_USUAL_BATCHES = 40
_LEEWAY = 0.05  # Of a batch's work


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

    @property
    def range(self) -> list[int]:
        return [self.start, self.stop]


def size_of(entry: Entry) -> Size:
    genes = entry.tree.content.count(",") + 1 if entry.tree and entry.tree.content else 0
    letters = 0
    if source := entry.alignment:
        letters = len(source.content) if source.content else size_and_time(source.path)[0]
        letters *= 5 if not source.content and source.path.suffix == ".gz" else 1
    genes = genes or (letters // _USUAL_SITES + 1 if letters else _USUAL_GENES)
    return Size(genes, math.ceil(letters / genes))


def cut_into_batches(
    sizes: Sequence[Size],
    batch_size: int | None,
    names: Sequence[str] = (),
    inference: float = 0,
    samples: bool = False,
) -> list[Batch]:
    """Families stay in order. One that is as much work as a whole batch gets a job of its own.

    The cuts depend neither on the cores nor on the steps, so a run can go on with any cores, and can gain a method.
    A simulation has no `names` yet. `inference` is the CPU seconds that programs take for a unit of work.
    """
    work, heavy = np.array([size.work for size in sizes]), any(size.sites for size in sizes)
    seconds, most = (
        work * (_HEAVY + inference if heavy else _SAMPLED if samples else _LIGHT),
        200 if heavy or samples else 5000,
    )

    def count(families: Floats) -> int:
        fewest = math.ceil(len(families) / (batch_size or most))
        return fewest if batch_size else max(fewest, min(_worthwhile_batches(families.sum()), len(families)))

    giant = work > work.sum() / count(seconds)
    cuts = _even_cuts(np.where(giant, 0, work), count(seconds[~giant]), names)
    cuts |= {place for family in np.flatnonzero(giant).tolist() for place in (family, family + 1)}
    return [
        Batch(
            start,
            stop,
            float(work[start:stop].sum()),
            sum(size.genes for size in sizes[start:stop]),
            max(sizes[start:stop], key=lambda size: size.work),
        )
        for start, stop in pairwise(sorted(cuts | {0, len(sizes)}))
    ]


def _worthwhile_batches(seconds: float) -> int:
    """Balances the time that all batches take to start against the time of one. Powers of two share out evenly."""
    return min(2 ** round(math.log2(max(seconds / _START, 1)) / 2), _USUAL_BATCHES)


def _even_cuts(work: Floats, count: int, names: Sequence[str]) -> set[int]:
    """Of the places that are about right, a hash of the names chooses, so few cuts move when a family changes."""
    before = count * (work.cumsum() - work) / max(work.sum(), 1)
    rank = [zlib.crc32(name.encode()) for name in names] or range(len(work))
    best = np.lexsort((rank, np.maximum(np.abs(before - before.round()), _LEEWAY)))
    cut, first = np.unique(before.round()[best], return_index=True)
    return set(best[first[(cut > 0) & (cut < count)]].tolist())
