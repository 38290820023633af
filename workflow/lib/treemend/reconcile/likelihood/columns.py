"""The probabilities of a clade, and of all that is around one, by cell.

A clade has three rows: its probability if its lineage is at the TOP of a cell, its mean in the cell's MIDDLE, and that
over the cell's recipients (AWAY). A context has two rows, which weigh the clade's first split: by an EVENT
within a cell, or by a SPLIT of the species at its foot. After the cells comes a 0 for no cell. Then the TOP
and SPLIT rows go on with the slots of `Detours`, and the first row ends in the logarithm of a factor that was taken
out.

A lineage that takes a detour without splitting is not next transferred with loss, unless within the species that it
enters. That needs two losses and a transfer, and leaving it out keeps the sums over such transfers exact.
"""

import math

import numpy as np

from treemend.native.arrays import Floats, wide
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.likelihood.detours import Detours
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
    return np.zeros((count, rows, len(process.gone) + 1))


@kernel
def workspace(process: GeneProcess) -> Floats:
    """Three rows for the terms of a sum, and two for `solve`."""
    return np.zeros((5, max(len(process.send) + len(process.cells.first), len(process.gone))))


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
    for stray in range(len(process.send), len(process.gone)):
        split[stray] = 0.0
    _add_detours(process.detours, a, b, 1.0, split)
    solve(process, clade, a[0, -1] + b[0, -1], work)


@hot
def add_join(process: GeneProcess, a: Floats, b: Floats, factor: float, work: Floats) -> None:
    """For a clade that can split in several ways: add one to `work`, for `solve`."""
    event, split = work[EVENT], work[SPLIT]
    for cell in range(len(process.send)):
        event[cell] += factor * _event(process, a, b, cell)
    for cell in range(len(process.send)):
        split[cell] += factor * _split(process, a, b, cell)
    _add_detours(process.detours, a, b, factor, split)


@hot
def meet(process: GeneProcess, context: Floats, a: Floats, b: Floats) -> float:
    """The log probability of two clades joined within a context."""
    events = splits = 0.0
    for cell in range(len(process.send)):
        events += context[EVENT, cell] * _event(process, a, b, cell)
        splits += context[SPLIT, cell] * _split(process, a, b, cell)
    for row in range(len(process.detours.weight)):
        splits += context[SPLIT, process.detours.whole[row]] * by_detour(process.detours, a[TOP], b[TOP], row)
    return math.log(max(events + splits, 1e-300)) + context[0, -1] + a[0, -1] + b[0, -1]


@inline
def _split(process: GeneProcess, a: Floats, b: Floats, cell: int) -> float:
    left, right = process.cells.left[cell], process.cells.right[cell]
    return process.detours.usual[cell] * (a[TOP, left] * b[TOP, right] + a[TOP, right] * b[TOP, left])


@inline
def by_detour(detours: Detours, a: Floats, b: Floats, row: int) -> float:
    left, right = detours.left[row], detours.right[row]
    return detours.weight[row] * (a[left] * b[right] + a[right] * b[left])


@inline
def _add_detours(detours: Detours, a: Floats, b: Floats, factor: float, split: Floats) -> None:
    for row in range(len(detours.weight)):
        split[detours.whole[row]] += factor * by_detour(detours, a[TOP], b[TOP], row)


@inline
def _pull_detour(detours: Detours, pull: float, other: Floats, row: int, top: Floats) -> None:
    """`by_detour` run backwards."""
    left, right = detours.left[row], detours.right[row]
    top[left] += pull * detours.weight[row] * other[right]
    top[right] += pull * detours.weight[row] * other[left]


@inline
def _event(process: GeneProcess, a: Floats, b: Floats, cell: int) -> float:
    sent = a[MIDDLE, cell] * b[AWAY, cell] + a[AWAY, cell] * b[MIDDLE, cell]
    return process.double[cell] * a[MIDDLE, cell] * b[MIDDLE, cell] + process.send[cell] * sent


@hot
def solve(process: GeneProcess, clade: Floats, scale: float, work: Floats) -> None:
    """From the terms in `work`, carry a lineage up all cells.

    In each epoch, the way up finds all values for a B of 0 (see `process`), and the way down adds what B brings.
    """
    cells, gone, terms, event, split = process.cells, process.gone, process.terms, work[EVENT], work[SPLIT]
    top, middle, away, below, beside, n = clade[TOP], clade[MIDDLE], clade[AWAY], work[3], work[4], len(process.send)
    below[n], detours = 0.0, process.detours
    for stray in range(n + 1, len(gone)):
        top[stray] = split[stray]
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
            foot = split[cell] + detours.usual[cell] * (at_left * gone[right] + at_right * gone[left])
            for row in range(detours.first[cell], detours.first[cell + 1]):
                if detours.whole[row] == cell:
                    foot += by_detour(detours, top, gone, row)
                else:
                    top[detours.whole[row]] += by_detour(detours, top, gone, row)
            top[cell] = terms[cell, KEEP] * foot + terms[cell, MEAN] * event[cell] + split[detours.stem[cell]]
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
    if len(detours.passing):
        _free_lineages(process, middle, top[len(gone) - len(detours.passing) : len(gone)])
    _rescale(clade, n, scale)


@hot
def _free_lineages(process: GeneProcess, middle: Floats, free: Floats) -> None:
    detours = process.detours
    for cell in range(len(process.send)):
        if detours.leaving[cell] > 0:
            free[detours.parent[detours.clade[cell]]] += freed(process, cell) * middle[cell]
    for x in range(len(free) - 1):
        free[detours.parent[x]] += detours.passing[x] * free[x]


@hot
def _pull_free_lineages(process: GeneProcess, free: Floats, middle: Floats) -> None:
    detours = process.detours
    for x in range(len(free) - 2, -1, -1):
        free[x] += detours.passing[x] * free[detours.parent[x]]
    for cell in range(len(process.send)):
        if detours.leaving[cell] > 0:
            middle[cell] += freed(process, cell) * free[detours.parent[detours.clade[cell]]]


@inline
def freed(process: GeneProcess, cell: int) -> float:
    """The expected number of a cell's new copies that leave its branch as free lineages."""
    return process.duplicate[cell] / 2 * process.detours.leaving[cell]


@hot
def add_context(process: GeneProcess, above: Floats, sibling: Floats, factor: float, work: Floats) -> None:
    """`join` run backwards: add to `work` the weights of a child's three rows, given the context of its parent."""
    left, right, top, middle, away = process.cells.left, process.cells.right, work[TOP], work[MIDDLE], work[AWAY]
    for cell in range(len(left)):
        weight, here = factor * above[EVENT, cell], sibling[MIDDLE, cell]
        middle[cell] += weight * (process.double[cell] * here + process.send[cell] * sibling[AWAY, cell])
        away[cell] += weight * process.send[cell] * here
    for cell in range(len(left)):
        if right[cell] < len(left):
            weight = factor * above[SPLIT, cell] * process.detours.usual[cell]
            top[left[cell]] += weight * sibling[TOP, right[cell]]
            top[right[cell]] += weight * sibling[TOP, left[cell]]
    for row in range(len(process.detours.weight)):
        _pull_detour(process.detours, factor * above[SPLIT, process.detours.whole[row]], sibling[TOP], row, top)


@hot
def close_context(process: GeneProcess, context: Floats, scale: float, work: Floats) -> None:
    """`solve` run backwards: turn the weights in `work` into a context."""
    cells, gone, terms, n = process.cells, process.gone, process.terms, len(process.send)
    top, middle, away, below, beside = work[TOP], work[MIDDLE], work[AWAY], work[3], work[4]
    if len(process.detours.passing):
        _pull_free_lineages(process, top[len(gone) - len(process.detours.passing) : len(gone)], middle)
    for at in range(n + len(cells.first)):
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
            top[process.detours.stem[here]] = top[here]
            pull_foot(process, here, foot, top, gone, top)
            foot *= process.detours.usual[here]
            if terms[here, LOOP] > 0:
                to_right = beside[right] * (right < n) + foot * gone[left] * terms[right, TOP_SLOPE] + below[here]
                to_left = beside[left] + foot * gone[right] * terms[left, TOP_SLOPE] + below[here]
                below[right] = terms[here, LOOP] * (to_left + terms[left, SUM_SLOPE] * to_right)
                below[left] = to_right + terms[right, SUM_SLOPE] * below[right]
    for stray in range(n + 1, len(gone)):
        context[SPLIT, stray] = top[stray]
    _rescale(context, n, scale)


@inline
def pull_foot(
    process: GeneProcess, cell: int | np.uint32, on_foot: float, on_strays: Floats, other: Floats, out: Floats
) -> None:
    """Hand the weights of a cell's foot and of its stray clades down to each part, times the `other` part's value."""
    left, right, detours = process.cells.left[cell], process.cells.right[cell], process.detours
    out[left] += on_foot * detours.usual[cell] * other[right]
    out[right] += on_foot * detours.usual[cell] * other[left]
    for row in range(wide(detours.first[cell + 1]) - 1, wide(detours.first[cell]) - 1, -1):
        whole = detours.whole[row]
        _pull_detour(detours, on_foot if whole == cell else on_strays[whole], other, row, out)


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
def _rescale(rows: Floats, cells: int, scale: float) -> None:
    total = 0.0
    for cell in range(cells):
        total += rows[1, cell]
    if total > 0 and not 1e-20 < total < 1e20:
        scale += math.log(total)
        for row in range(len(rows)):
            for cell in range(rows.shape[1] - 1):
                rows[row, cell] /= total
    rows[0, -1] = scale if total > 0 else NEVER
