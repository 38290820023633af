"""Undated duplication, transfer and loss (Bansal, Alm and Kellis 2012).

With n species nodes, `column[x]` is the least cost of the subtree if its lineage enters branch x, and `column[n + x]`
the least of those costs over the branches that are neither ancestors nor descendants of x.
"""

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, inline
from treemend.reconcile.choice import TOLERANCE, offer
from treemend.reconcile.parsimony.model import EventModel
from treemend.reconcile.record import DUPLICATION, LEAF, SPECIATION, SPECIATION_LOSS, TRANSFER


@inline
def _children(model: EventModel, x: int) -> tuple[int, int]:
    # Unsigned indices spare Numba's check for negative ones.
    return np.uint32(model.children[x, 0]), np.uint32(model.children[x, 1])  # type: ignore[return-value]


@hot
def leaf(model: EventModel, species: int, column: Floats) -> None:
    n = model.cells
    for x in range(n):
        column[x] = np.inf
    column[species] = 0.0
    for x in range(n // 2 + 1, n):
        left, right = _children(model, x)
        column[x] = min(column[left], column[right]) + model.loss
    summarise(model, column)


@hot
def join(model: EventModel, a: Floats, b: Floats, column: Floats) -> None:
    n = model.cells
    a_away, b_away = a[n:], b[n:]
    for x in range(n):
        column[x] = min(a[x] + b[x] + model.duplication, min(a[x] + b_away[x], b[x] + a_away[x]) + model.transfer)
    for x in range(n // 2 + 1, n):
        left, right = _children(model, x)
        speciation = min(a[left] + b[right], a[right] + b[left])
        column[x] = min(min(column[x], speciation), min(column[left], column[right]) + model.loss)
    summarise(model, column)


@hot
def summarise(model: EventModel, column: Floats) -> None:
    """Fill the second half of a column from the first."""
    n = model.cells
    away = column[n:]
    for x in range(n // 2 + 1):
        away[x] = column[x]
    for x in range(n // 2 + 1, n):  # For now, the least cost at or below x
        left, right = _children(model, x)
        away[x] = min(column[x], min(away[left], away[right]))
    away[n - 1] = np.inf
    for x in range(n - 1, n // 2, -1):
        left, right = _children(model, x)
        away[left], away[right] = min(away[x], away[right]), min(away[x], away[left])


@hot
def add_context(model: EventModel, above: Floats, sibling: Floats, context: Floats, scratch: Floats) -> None:
    """`join` run backwards: see `views`. Lowers `context` to the cost around a child, given that around its parent."""
    n = model.cells
    event, sent = scratch[0], scratch[1]
    event[n - 1] = above[n - 1]
    for x in range(n - 1, n // 2, -1):
        left, right = _children(model, x)
        event[left], event[right] = min(above[left], event[x] + model.loss), min(above[right], event[x] + model.loss)
        context[left] = min(context[left], event[x] + sibling[right])
        context[right] = min(context[right], event[x] + sibling[left])
    for x in range(n):
        sent[x] = event[x] + sibling[x] + model.transfer
    summarise(model, sent)
    sibling_away, received = sibling[n:], sent[n:]
    for x in range(n):
        stays = event[x] + min(sibling[x] + model.duplication, sibling_away[x] + model.transfer)
        context[x] = min(context[x], min(stays, received[x]))


@hot
def choices(model: EventModel, own: Floats, a: Floats, b: Floats, is_leaf: bool, cell: int, out: Ints) -> int:
    x, left, right = cell, model.children[cell, 0], model.children[cell, 1]
    most, count = own[x] + TOLERANCE, 0
    if left >= 0:
        for one, other in ((left, right), (right, left)):
            if not is_leaf and a[one] + b[other] <= most:
                count = offer(out, count, SPECIATION, x, -1, -1, -1, one, other)
        for kept, lost in ((left, right), (right, left)):
            if own[kept] + model.loss <= most:
                count = offer(out, count, SPECIATION_LOSS, x, lost, -1, -1, kept, -1)
    if is_leaf:
        return count if left >= 0 else offer(out, 0, LEAF, x, -1, -1, -1, -1, -1)
    if a[x] + b[x] + model.duplication <= most:
        count = offer(out, count, DUPLICATION, x, -1, -1, -1, x, x)
    for side, sent, kept in ((0, a, b), (1, b, a)):
        if kept[x] + sent[model.cells + x] + model.transfer <= most:
            for y in range(model.cells):
                if kept[x] + sent[y] + model.transfer <= most and _unrelated(model, x, y):
                    count = offer(out, count, TRANSFER, x, y, side, -1, x if side else y, y if side else x)
    return count


@inline
def _unrelated(model: EventModel, x: int, y: int) -> bool:
    low, high = min(x, y), max(x, y)
    while low < high:
        low = model.parent[low]
    return low != high
