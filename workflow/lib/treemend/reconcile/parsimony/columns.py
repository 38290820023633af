"""What every event model can do with columns. Searches and dynamic programs build on these alone."""

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.choice import TOLERANCE, WIDTH
from treemend.reconcile.parsimony import dated, dl, undated
from treemend.reconcile.parsimony.model import DL, UNDATED, EventModel


@hot
def leaf(model: EventModel, species: int, column: Floats) -> None:
    if model.kind == DL:
        dl.leaf(model, species, column)
    elif model.kind == UNDATED:
        undated.leaf(model, species, column)
    else:
        dated.leaf(model, species, column)


@hot
def join(model: EventModel, a: Floats, b: Floats, column: Floats) -> None:
    """The column of a gene node, from those of its children."""
    if model.kind == DL:
        dl.join(model, a, b, column)
    elif model.kind == UNDATED:
        undated.join(model, a, b, column)
    else:
        dated.join(model, a, b, column)


@hot
def choices(model: EventModel, own: Floats, a: Floats, b: Floats, is_leaf: bool, cell: int, out: Ints) -> int:
    """List what a lineage in `cell` can do next at least cost, as `choice` describes. Returns how many there are.

    A speciation comes first, then going further down, a duplication, a transfer, and a transfer with loss.
    """
    if model.kind == DL:
        return dl.choices(model, own, a, b, is_leaf, cell, out)
    if model.kind == UNDATED:
        return undated.choices(model, own, a, b, is_leaf, cell, out)
    return dated.choices(model, own, a, b, is_leaf, cell, out)


@kernel
def room_for_choices(model: EventModel) -> Ints:
    return np.empty((3 * len(model.parent) + 5, WIDTH), np.int32)


@hot
def best_cell(model: EventModel, column: Floats) -> int:
    """Where the subtree starts most cheaply; the lowest such place, so that no loss is traced above its root."""
    if model.kind == DL:
        return int(column[0])
    best = 0
    for cell in range(model.cells):
        if column[cell] < column[best]:
            best = cell
    return best


@hot
def best_cost(model: EventModel, column: Floats) -> float:
    if model.kind == DL:
        return column[1]
    best = np.inf
    for cell in range(model.cells):
        best = min(best, column[cell])
    return best


@inline
def cost_at(model: EventModel, column: Floats, cell: int) -> float:
    """Comparable between columns of the same genes."""
    return column[1 if model.kind == DL else cell]


@hot
def anywhere_better(model: EventModel, new: Floats, old: Floats) -> bool:
    """Whether a column beats another of the same genes in any cell."""
    better = False
    for cell in range(2 if model.kind == DL else model.cells):
        better |= new[cell] < old[cell] - TOLERANCE
    return better


@hot
def summarise(model: EventModel, column: Floats) -> None:
    """Restore a column whose cells have been changed."""
    if model.kind == UNDATED:
        undated.summarise(model, column)
    elif model.kind != DL:
        dated.summarise(model, column)


@kernel
def rooted_columns(model: EventModel, children: Ints, species: Ints, spare: int) -> Floats:
    """The column of every node of a rooted binary tree, and `spare` rows more."""
    table = np.empty((len(children) + spare, model.width))
    for node in range(len(children)):
        if node < len(species):
            leaf(model, species[node], table[node])
        else:
            join(model, table[children[node, 0]], table[children[node, 1]], table[node])
    return table
