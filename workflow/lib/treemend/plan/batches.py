"""Cut a run's families into jobs of about equal work."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from treemend.native.arrays import Floats
from treemend.plan.sizes import Size

_HEAVY, _LIGHT = 2e-5, 3e-6  # CPU seconds for a unit of work, with sequences and without
_SAMPLED = 3e-4  # The same for a family that has a sample of trees and no sequences
_START = 2.0  # CPU seconds to start all of one batch's jobs on a cluster
# On one machine they start sooner, and a batch this short is worthwhile for each core.
_SHORTEST, _ONE_MACHINE = 5.0, 32
_USUAL_BATCHES = 256
_LONGEST = 4 * 3600  # CPU seconds for one batch
_LEEWAY = 0.05  # Of a batch's work


@dataclass(frozen=True)
class Batch:
    start: int
    stop: int
    work: float
    genes: int
    largest: Size  # By its work
    most: Size  # The most that any family has, of each field

    @classmethod
    def of(cls, sizes: Sequence[Size], start: int = 0) -> Self:
        work, genes = sum(size.work for size in sizes), sum(size.genes for size in sizes)
        most = Size(*map(max, zip(*(vars(size).values() for size in sizes), strict=True)))
        return cls(start, start + len(sizes), work, genes, max(sizes, key=lambda size: size.work), most)

    @property
    def range(self) -> list[int]:
        return [self.start, self.stop]


def cut_into_batches(
    sizes: Sequence[Size],
    batch_size: int | None,
    names: Sequence[str] = (),
    inference: float = 0,
    samples: bool = False,
    per_gene: float = 0,
) -> list[Batch]:
    """Families stay in order. One that is as much work as a whole batch gets a job of its own.

    The cuts do not depend on the cores, so a run can go on with any. A method moves them only if it is so slow that
    more batches are worthwhile: `per_gene` is the CPU seconds of the slowest, and `inference` those that programs take
    for a unit of work. A simulation has no `names` yet.
    """
    work, heavy = np.array([size.work for size in sizes]), any(size.sites for size in sizes)
    by_method = per_gene * sum(size.genes for size in sizes) / work.sum()
    seconds = work * max(_HEAVY + inference if heavy else _SAMPLED if samples else _LIGHT, by_method)
    most = 200 if heavy or samples else 5000

    def count(families: Floats) -> int:
        fewest = math.ceil(len(families) / (batch_size or most))
        return fewest if batch_size else max(fewest, min(_worthwhile_batches(families.sum()), len(families)))

    giant = work > work.sum() / count(seconds)
    cuts = _even_cuts(np.where(giant, 0, work), count(seconds[~giant]), names)
    cuts |= {place for family in np.flatnonzero(giant).tolist() for place in (family, family + 1)}
    return [Batch.of(sizes[start:stop], start) for start, stop in pairwise(sorted(cuts | {0, len(sizes)}))]


def _worthwhile_batches(seconds: float) -> int:
    """Balances the time that all batches take to start against the time of one. Powers of two share out evenly."""
    balanced = max(math.sqrt(seconds / _START), min(seconds / _SHORTEST, _ONE_MACHINE), 1)
    usual = min(2 ** round(math.log2(balanced)), _USUAL_BATCHES)
    return max(usual, 2 ** math.ceil(math.log2(max(seconds / _LONGEST, 1))))


def _even_cuts(work: Floats, count: int, names: Sequence[str]) -> set[int]:
    """Of the places that are about right, a hash of the names chooses, so few cuts move when a family changes."""
    before = count * (work.cumsum() - work) / max(work.sum(), 1)
    rank = [zlib.crc32(name.encode()) for name in names] or range(len(work))
    best = np.lexsort((rank, np.maximum(np.abs(before - before.round()), _LEEWAY)))
    cut, first = np.unique(before.round()[best], return_index=True)
    return set(best[first[(cut > 0) & (cut < count)]].tolist())
