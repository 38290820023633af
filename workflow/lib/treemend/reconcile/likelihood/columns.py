"""The probabilities of a clade, and of all that is around one, by cell.

A clade has three rows: its probability if its lineage is at the TOP of a cell, its mean in the cell's MIDDLE, and that
over the cell's recipients (AWAY). A context has two rows, which weigh the clade's first split: by an EVENT
within a cell, or by a SPLIT of the species at its foot. A row ends in a 0 for no cell, and then the first row holds the
logarithm of a factor that was taken out.
"""

import math

import numpy as np

from treemend.native.arrays import Floats, wide
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.likelihood.process import (
    BESIDE_SLOPE,
    KEEP,
    LOOP,
    MEAN,
    MEAN_SLOPE,
    OWN,
    SHARE,
    SUM_SLOPE,
    TOP_SLOPE,
    GeneProcess,
)

TOP, MIDDLE, AWAY = range(3)
EVENT, SPLIT = range(2)
NEVER = -1e30  # The logarithm of 0, kept finite for sums


@kernel
def room(process: GeneProcess, count: int, rows: int) -> Floats:
    return np.zeros((count, rows, len(process.send) + 2))


@kernel
def workspace(process: GeneProcess) -> Floats:
    """Three rows for the terms of a sum, and two for `solve`."""
    return np.zeros((5, len(process.send) + len(process.cells.first)))


@hot
def leaf(process: GeneProcess, species: int, clade: Floats, work: Floats) -> None:
    """A `species` of -1 is any."""
    clear(work)
    for one in range(max(species, 0), species + 1 if species >= 0 else len(process.present)):
        work[SPLIT, process.cells.tip[one]] = process.present[one]
    solve(process, clade, 0.0, work)


@hot
def join(process: GeneProcess, a: Floats, b: Floats, clade: Floats, work: Floats) -> None:
    event, split = work[EVENT], work[SPLIT]
    for cell in range(len(process.send)):
        event[cell] = _event(process, a, b, cell)
    for cell in range(len(process.send)):
        split[cell] = _split(process, a, b, cell)
    solve(process, clade, a[0, -1] + b[0, -1], work)


@hot
def add_join(process: GeneProcess, a: Floats, b: Floats, factor: float, work: Floats) -> None:
    """For a clade that can split in several ways: add one to `work`, for `solve`."""
    event, split = work[EVENT], work[SPLIT]
    for cell in range(len(process.send)):
        event[cell] += factor * _event(process, a, b, cell)
    for cell in range(len(process.send)):
        split[cell] += factor * _split(process, a, b, cell)


@hot
def meet(process: GeneProcess, context: Floats, a: Floats, b: Floats) -> float:
    """The log probability of two clades joined within a context."""
    events = splits = 0.0
    for cell in range(len(process.send)):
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
def solve(process: GeneProcess, clade: Floats, scale: float, work: Floats) -> None:
    """From the terms in `work`, carry a lineage up all cells.

    In each epoch, the way up finds all values for a B of 0 (see `process`), and the way down adds what B brings.
    """
    cells, gone, terms, event, split = process.cells, process.gone, process.terms, work[EVENT], work[SPLIT]
    top, middle, away, below, beside, n = clade[TOP], clade[MIDDLE], clade[AWAY], work[3], work[4], len(process.send)
    below[n] = 0.0
    for epoch in range(len(cells.first) - 1):
        total = 0.0
        for cell in range(cells.first[epoch], cells.first[epoch + 1]):
            left, right, lower = cells.left[cell], cells.right[cell], 0.0
            at_left, at_right = top[left], top[right]
            if terms[cell, LOOP] > 0:
                to_left = terms[cell, LOOP] * (below[right] + terms[right, SUM_SLOPE] * below[left])
                to_right = below[left] + terms[left, SUM_SLOPE] * to_left
                beside[left], beside[right] = to_left, to_right
                at_left, at_right = (
                    at_left + terms[left, TOP_SLOPE] * to_left,
                    at_right + terms[right, TOP_SLOPE] * to_right,
                )
                lower = to_left + to_right
            foot = split[cell] + at_left * gone[right] + at_right * gone[left]
            top[cell] = terms[cell, KEEP] * foot + terms[cell, MEAN] * event[cell]
            middle[cell] = terms[cell, MEAN] * foot + terms[cell, OWN] * event[cell]
            below[cell] = process.uptake[cell] * middle[cell] + lower
            beside[cell] = -below[cell] * terms[cell, BESIDE_SLOPE]
            total += below[cell] * terms[cell, SHARE]
        beside[n + epoch] = total
        for backwards in range(wide(cells.first[epoch + 1]) - 1, wide(cells.first[epoch]) - 1, -1):
            here = np.uint32(backwards)
            sent = beside[here] = max(beside[here] + terms[here, BESIDE_SLOPE] * beside[cells.up[here]], 0.0)
            top[here] += terms[here, TOP_SLOPE] * sent
            middle[here] += terms[here, MEAN_SLOPE] * sent
            away[here] = process.per_recipient[here] * sent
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
    """`solve` run backwards: turn the weights in `work` into a context."""
    cells, gone, terms, n = process.cells, process.gone, process.terms, len(process.send)
    top, middle, away, below, beside = work[TOP], work[MIDDLE], work[AWAY], work[3], work[4]
    for at in range(len(beside)):
        beside[at] = 0.0
    for epoch in range(len(cells.first) - 2, -1, -1):
        for cell in range(cells.first[epoch], cells.first[epoch + 1]):
            own = top[cell] * terms[cell, TOP_SLOPE] + middle[cell] * terms[cell, MEAN_SLOPE]
            beside[cell] += own + away[cell] * process.per_recipient[cell]
            beside[cells.up[cell]] += terms[cell, BESIDE_SLOPE] * beside[cell]
        for backwards in range(wide(cells.first[epoch + 1]) - 1, wide(cells.first[epoch]) - 1, -1):
            here = np.uint32(backwards)
            left, right = cells.left[here], cells.right[here]
            if cells.up[here] >= n:
                below[here] = max(
                    terms[here, SHARE] * beside[n + epoch] - terms[here, BESIDE_SLOPE] * beside[here], 0.0
                )
            inside = middle[here] + process.uptake[here] * below[here]
            context[EVENT, here] = terms[here, OWN] * inside + terms[here, MEAN] * top[here]
            foot = context[SPLIT, here] = terms[here, MEAN] * inside + terms[here, KEEP] * top[here]
            top[left] += foot * gone[right]
            top[right] += foot * gone[left]
            if terms[here, LOOP] > 0:
                to_right = beside[right] * (right < n) + foot * gone[left] * terms[right, TOP_SLOPE] + below[here]
                to_left = beside[left] + foot * gone[right] * terms[left, TOP_SLOPE] + below[here]
                below[right] = terms[here, LOOP] * (to_left + terms[left, SUM_SLOPE] * to_right)
                below[left] = to_right + terms[right, SUM_SLOPE] * below[right]
    _rescale(context, scale)


@kernel
def root_context(process: GeneProcess) -> Floats:
    context, work, n = room(process, 1, 2)[0], workspace(process), len(process.send)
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
