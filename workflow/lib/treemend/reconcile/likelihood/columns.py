"""The probabilities of a clade, and of all that is around one, by cell.

A clade has three rows: P at the TOP of a cell, its mean in the cell's MIDDLE, and the mean of Q over the cell's
recipients (AWAY). Where they are kept, the TOP and MIDDLE of Q follow from the row DIRECT on. A context has two rows,
which weigh the clade's first split: by an EVENT within a cell, or by a SPLIT of the species at its foot. After the
cells comes a 0 for no cell. Then the TOP and SPLIT rows go on with the slots of `Detours`, and the first row ends in
the logarithm of a factor that was taken out.

A lineage that takes a detour without splitting goes on by Q. A transfer after it would need two more losses, and would
cost a second pass over all detours.
"""

import math

import numpy as np

from treemend.native.arrays import Floats, wide
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.likelihood.crossing import FORK, HOP, KEEP, MEAN, OWN
from treemend.reconcile.likelihood.detours import Detours
from treemend.reconcile.likelihood.process import GeneProcess, spread

TOP, MIDDLE, AWAY, DIRECT = range(4)
EVENT, SPLIT = range(2)
_SPREADING = DIRECT + 2  # The first of two rows in a workspace
NEVER = -1e30  # The logarithm of 0, kept finite for sums


@kernel
def room(process: GeneProcess, count: int, rows: int) -> Floats:
    return np.zeros((count, rows, len(process.gone) + 1))


@kernel
def workspace(process: GeneProcess) -> Floats:
    """Three rows for the terms of a sum, two for Q, and two for `spread`."""
    return np.zeros((_SPREADING + 2, max(len(process.send) + len(process.cells.first), len(process.gone))))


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
    add_events(process, a, b, factor, work[EVENT])
    split = work[SPLIT]
    for cell in range(len(process.send)):
        split[cell] += factor * _split(process, a, b, cell)
    _add_detours(process.detours, a, b, factor, split)


@inline
def add_events(process: GeneProcess, a: Floats, b: Floats, factor: float, event: Floats) -> None:
    for cell in range(len(process.send)):
        event[cell] += factor * _event(process, a, b, cell)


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
    """From the terms in `work`, carry a lineage up all cells: first directly, then with a transfer on the way."""
    cells, gone, terms, detours, n = process.cells, process.gone, process.terms, process.detours, len(process.send)
    direct, hopped = clade[DIRECT:] if len(clade) > DIRECT else work[DIRECT:], work[_SPREADING]
    top, middle, event, split = direct[TOP], direct[MIDDLE], work[EVENT], work[SPLIT]
    top[n] = 0.0
    for stray in range(n + 1, len(gone)):
        top[stray] = split[stray]
    for cell in range(n):
        foot = split[cell] + _passing(process, top, cell)
        for row in range(detours.first[cell], detours.first[cell + 1]):
            if detours.whole[row] == cell:
                foot += by_detour(detours, top, gone, row)
            else:
                top[detours.whole[row]] += by_detour(detours, top, gone, row)
        top[cell] = terms[cell, KEEP] * foot + terms[cell, FORK] * event[cell] + split[detours.stem[cell]]
        middle[cell] = terms[cell, MEAN] * foot + terms[cell, OWN] * event[cell]
    spread(cells, middle, process.uptake, process.per_recipient, clade[AWAY], work[_SPREADING:])
    hopped[n] = 0.0
    for cell in range(n):
        foot, source = _passing(process, hopped, cell), process.escape[cell] * clade[AWAY, cell]
        hopped[cell] = terms[cell, KEEP] * foot + terms[cell, HOP] * source
        clade[TOP, cell] = top[cell] + hopped[cell]
        clade[MIDDLE, cell] = middle[cell] + terms[cell, MEAN] * foot + terms[cell, OWN] * source
    for stray in range(n + 1, len(gone)):
        clade[TOP, stray] = top[stray]
    if len(detours.passing):
        _free_lineages(process, clade[MIDDLE], clade[TOP, len(gone) - len(detours.passing) : len(gone)])
    _rescale(clade, n, scale)


@inline
def _passing(process: GeneProcess, top: Floats, cell: int) -> float:
    """At a cell's foot, for a lineage that goes on in one cell below and dies out in the other."""
    left, right = process.cells.left[cell], process.cells.right[cell]
    return process.detours.usual[cell] * (top[left] * process.gone[right] + top[right] * process.gone[left])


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
def context_of(process: GeneProcess, pulls: Floats, context: Floats, work: Floats) -> None:
    """`close_context` for the weights of a clade's three rows, which stay as they are."""
    for row in range(3):
        for slot in range(len(process.gone)):
            work[row, slot] = pulls[row, slot]
    close_context(process, context, 0.0, work)


@hot
def close_context(process: GeneProcess, context: Floats, scale: float, work: Floats) -> None:
    """`solve` run backwards: turn the weights in `work` into a context.

    They are left as the weights of P − Q and of AWAY and, from the row DIRECT on, those of Q.
    """
    cells, gone, terms, detours, n = process.cells, process.gone, process.terms, process.detours, len(process.send)
    hopped, away, top, middle = work[TOP], work[AWAY], work[DIRECT + TOP], work[DIRECT + MIDDLE]
    if len(detours.passing):
        _pull_free_lineages(process, hopped[len(gone) - len(detours.passing) : len(gone)], work[MIDDLE])
    for slot in range(len(gone)):
        top[slot] = hopped[slot]
    for backwards in range(n - 1, -1, -1):
        cell = np.uint32(backwards)
        left, right, inside = cells.left[cell], cells.right[cell], work[MIDDLE, cell]
        away[cell] += process.escape[cell] * (terms[cell, OWN] * inside + terms[cell, HOP] * hopped[cell])
        foot = detours.usual[cell] * (terms[cell, MEAN] * inside + terms[cell, KEEP] * hopped[cell])
        hopped[left] += foot * gone[right]
        hopped[right] += foot * gone[left]
    spread(cells, away, process.per_recipient, process.uptake, middle, work[_SPREADING:])
    for backwards in range(n - 1, -1, -1):
        cell = np.uint32(backwards)
        middle[cell] += work[MIDDLE, cell]
        context[EVENT, cell] = terms[cell, OWN] * middle[cell] + terms[cell, FORK] * top[cell]
        foot = context[SPLIT, cell] = terms[cell, MEAN] * middle[cell] + terms[cell, KEEP] * top[cell]
        top[detours.stem[cell]] = top[cell]
        pull_foot(process, cell, foot, top, gone, top)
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
