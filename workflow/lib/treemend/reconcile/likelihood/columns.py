"""The probabilities of a clade, and of all that is around one, by cell.

A clade has three rows: its probability if its lineage is at the TOP of a cell, or in its MIDDLE, and the mean of the
latter over the cell's recipients (AWAY). A context has two rows, which weigh the clade's first split: by an EVENT
within a cell, or by a SPLIT of the species at its foot. A row ends in a 0 for no cell, and then the first row holds the
logarithm of a factor that was taken out.
"""

import math

import numpy as np

from treemend.native.arrays import Floats
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.likelihood.process import GeneProcess, spread

TOP, MIDDLE, AWAY = range(3)
EVENT, SPLIT = range(2)
NEVER = -1e30  # The logarithm of 0, kept finite for sums


@kernel
def room(process: GeneProcess, count: int, rows: int) -> Floats:
    return np.zeros((count, rows, len(process.low) + 2))


@kernel
def workspace(process: GeneProcess) -> Floats:
    """Three rows for the terms of a sum, and two for `spread`."""
    return np.zeros((5, len(process.low) + process.cells.epoch[-1] + 1))


@hot
def leaf(process: GeneProcess, species: int, clade: Floats, work: Floats) -> None:
    clear(work)
    work[SPLIT, process.cells.tip[species]] = process.present[species]
    _solve(process, clade, 0.0, work)


@hot
def join(process: GeneProcess, a: Floats, b: Floats, clade: Floats, work: Floats) -> None:
    event, split = work[EVENT], work[SPLIT]
    for cell in range(len(process.low)):
        event[cell] = _event(process, a, b, cell)
    for cell in range(len(process.low)):
        split[cell] = _split(process, a, b, cell)
    _solve(process, clade, a[0, -1] + b[0, -1], work)


@hot
def meet(process: GeneProcess, context: Floats, a: Floats, b: Floats) -> float:
    """The log probability of two clades joined within a context."""
    events = splits = 0.0
    for cell in range(len(process.low)):
        events += context[EVENT, cell] * _event(process, a, b, cell)
        splits += context[SPLIT, cell] * _split(process, a, b, cell)
    return math.log(max(events + splits, 1e-300)) + context[0, -1] + a[0, -1] + b[0, -1]


@inline
def _split(process: GeneProcess, a: Floats, b: Floats, cell: int) -> float:
    left, right = process.cells.left[cell], process.cells.right[cell]
    return a[TOP, left] * b[TOP, right] + a[TOP, right] * b[TOP, left]


@inline
def _event(process: GeneProcess, a: Floats, b: Floats, cell: int) -> float:
    sent = a[MIDDLE, cell] * b[AWAY, cell] + a[AWAY, cell] * b[MIDDLE, cell]
    return process.duplicate[cell] * a[MIDDLE, cell] * b[MIDDLE, cell] + process.send[cell] * sent


@hot
def _solve(process: GeneProcess, clade: Floats, scale: float, work: Floats) -> None:
    """From the terms in `work`, carry a lineage up all cells. Each pass allows one more transfer with loss."""
    cells, gone, event, split = process.cells, process.gone, work[EVENT], work[SPLIT]
    top, middle, away = clade[TOP], clade[MIDDLE], clade[AWAY]
    for cell in range(len(away)):
        away[cell] = 0.0
    for _ in range(process.passes):
        for cell in range(len(cells.left)):
            left, right = cells.left[cell], cells.right[cell]
            half = (event[cell] + process.escape[cell] * away[cell]) / 2
            middle[cell] = process.low[cell] * (split[cell] + top[left] * gone[right] + top[right] * gone[left]) + half
            top[cell] = process.high[cell] * (middle[cell] + half)
        spread(cells, middle, process.duration, process.per_recipient, away, work[3:])
    _rescale(clade, scale)


@hot
def add_context(process: GeneProcess, above: Floats, sibling: Floats, factor: float, work: Floats) -> None:
    """`join` run backwards: add to `work` the weights of a child's three rows, given the context of its parent."""
    left, right, top, middle, away = process.cells.left, process.cells.right, work[TOP], work[MIDDLE], work[AWAY]
    for cell in range(len(left)):
        weight, here = factor * above[EVENT, cell], sibling[MIDDLE, cell]
        middle[cell] += weight * (process.duplicate[cell] * here + process.send[cell] * sibling[AWAY, cell])
        away[cell] += weight * process.send[cell] * here
    for cell in range(len(left)):
        if right[cell] < len(left):
            top[left[cell]] += factor * above[SPLIT, cell] * sibling[TOP, right[cell]]
            top[right[cell]] += factor * above[SPLIT, cell] * sibling[TOP, left[cell]]


@hot
def close_context(process: GeneProcess, context: Floats, scale: float, work: Floats) -> None:
    """`_solve` run backwards: turn the weights in `work` into a context."""
    cells, gone, top, middle, away = process.cells, process.gone, work[TOP], work[MIDDLE], work[AWAY]
    clear(context)
    for _ in range(process.passes):
        spread(cells, away, process.per_recipient, process.duration, away, work[3:])
        for backwards in range(len(cells.left) - 1, -1, -1):
            cell = np.uint32(backwards)
            left, right, at_top = cells.left[cell], cells.right[cell], top[cell] * process.high[cell]
            inside = middle[cell] + away[cell] + at_top
            event, split = (inside + at_top) / 2, inside * process.low[cell]
            context[EVENT, cell] += event
            context[SPLIT, cell] += split
            top[left] += split * gone[right]
            top[right] += split * gone[left]
            top[cell], middle[cell], away[cell] = 0.0, 0.0, event * process.escape[cell]
    _rescale(context, scale)


@kernel
def root_context(process: GeneProcess) -> Floats:
    context, work, n = room(process, 1, 2)[0], workspace(process), len(process.low)
    for cell in range(n):
        work[MIDDLE, cell] = process.origin[cell]
    work[TOP, n - 1] = process.origin[n]
    close_context(process, context, 0.0, work)
    return context


@inline
def clear(rows: Floats) -> None:
    for row in range(min(len(rows), 3)):
        for cell in range(rows.shape[1]):
            rows[row, cell] = 0.0


@inline
def _rescale(rows: Floats, scale: float) -> None:
    total = 0.0
    for cell in range(rows.shape[1] - 2):
        total += rows[1, cell]
    if total > 0 and not 1e-20 < total < 1e20:
        scale += math.log(total)
        for row in range(len(rows)):
            for cell in range(rows.shape[1] - 2):
                rows[row, cell] /= total
    rows[0, -1] = scale if total > 0 else NEVER
