"""Undated duplication, transfer and loss (Bansal, Alm and Kellis 2012).

With n species nodes, `column[x]` is the least cost of the subtree if its lineage enters branch x, and `column[n + x]`
the least of those costs over the branches that are neither ancestors nor descendants of x.
"""

import numpy as np

from treemend.arrays import Floats, Ints
from treemend.jit import hot, inline
from treemend.reconcile.model import EventModel
from treemend.reconcile.record import DUPLICATION, LEAF, SPECIATION, SPECIATION_LOSS, TRANSFER, put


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
def trace(
    model: EventModel, own: Floats, a: Floats, b: Floats, is_leaf: bool, cell: int, events: Ints, row: int
) -> tuple[int, int, int]:
    """Of tied events, a speciation comes first, then going further down, a duplication and a transfer."""
    n = model.cells
    while True:
        x, left, right = cell, model.children[cell, 0], model.children[cell, 1]
        straight = crossed = loss = duplication = send_a = send_b = np.inf
        if left >= 0:
            loss = min(own[left], own[right]) + model.loss
        elif is_leaf:
            return put(events, row, LEAF, x, -1, -1, -1), -1, -1
        if not is_leaf:
            if left >= 0:
                straight, crossed = a[left] + b[right], a[right] + b[left]
            duplication = a[x] + b[x] + model.duplication
            send_a, send_b = b[x] + a[n + x] + model.transfer, a[x] + b[n + x] + model.transfer
        best = min(straight, crossed, loss, duplication, send_a, send_b)
        if straight == best:
            return put(events, row, SPECIATION, x, -1, -1, -1), left, right
        if crossed == best:
            return put(events, row, SPECIATION, x, -1, -1, -1), right, left
        if loss > best:
            break
        cell, lost = (left, right) if own[left] <= own[right] else (right, left)
        row = put(events, row, SPECIATION_LOSS, x, lost, -1, -1)
    if duplication == best:
        return put(events, row, DUPLICATION, x, -1, -1, -1), x, x
    if send_a == best:
        recipient = _recipient(model, a, x)
        return put(events, row, TRANSFER, x, recipient, 0, -1), recipient, x
    recipient = _recipient(model, b, x)
    return put(events, row, TRANSFER, x, recipient, 1, -1), x, recipient


@hot
def _recipient(model: EventModel, column: Floats, donor: int) -> int:
    """The first branch of least cost that is neither above nor below the donor."""
    for y in range(model.cells):
        if column[y] == column[model.cells + donor]:
            low, high = min(y, donor), max(y, donor)
            while low < high:
                low = model.parent[low]
            if low != high:
                return y
    return -1
