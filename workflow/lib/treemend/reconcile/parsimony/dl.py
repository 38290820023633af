"""Duplication and loss, by LCA mapping. A column is (the species node that the subtree maps to, its cost)."""

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, inline
from treemend.reconcile.choice import offer
from treemend.reconcile.parsimony.model import EventModel
from treemend.reconcile.record import DUPLICATION, LEAF, SPECIATION, SPECIATION_LOSS


@inline
def join_cost(model: EventModel, x: int, y: int) -> float:
    """The cost of a gene node whose children map to x and y: its duplication, and the losses just below it."""
    top = model.lca[x, y]
    duplicated = (top == x) | (top == y)
    losses = model.depth[x] + model.depth[y] - 2 * model.depth[top] - (0 if duplicated else 2)
    return (model.duplication if duplicated else 0.0) + (model.loss * losses if losses else 0.0)


@hot
def leaf(model: EventModel, species: int, column: Floats) -> None:
    column[0], column[1] = species, 0.0


@hot
def join(model: EventModel, a: Floats, b: Floats, column: Floats) -> None:
    x, y = int(a[0]), int(b[0])
    column[0], column[1] = model.lca[x, y], a[1] + b[1] + join_cost(model, x, y)


@hot
def choices(model: EventModel, own: Floats, a: Floats, b: Floats, is_leaf: bool, cell: int, out: Ints) -> int:
    home, left, right = int(own[0]), model.children[cell, 0], model.children[cell, 1]
    if cell != home:
        kept, lost = (left, right) if model.lca[left, home] == left else (right, left)
        return offer(out, 0, SPECIATION_LOSS, cell, lost, -1, -1, kept, -1)
    if is_leaf:
        return offer(out, 0, LEAF, home, -1, -1, -1, -1, -1)
    if a[0] == home or b[0] == home:
        return offer(out, 0, DUPLICATION, home, -1, -1, -1, home, home)
    if model.lca[left, int(a[0])] != left:
        left, right = right, left
    return offer(out, 0, SPECIATION, home, -1, -1, -1, left, right)
