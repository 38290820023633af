"""The cost of every regraft of an unrooted tree, with its best root, in a few column operations each.

Each half-edge has a view of its subtree: two rows. The first is its column as a clade, for when the root lies
elsewhere. The second is its context, for when the root lies in it or on its edge: the least cost of that side, by the
cell that the lineage of the other side enters. A tree's cost is the least sum of a context and the clade facing it.

A leaf of species -1 marks a root that must stay. The model is one with transfers, which may cost infinity.
"""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Bools, Floats, Ints
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.parsimony import dated, undated
from treemend.reconcile.parsimony.columns import join, leaf
from treemend.reconcile.parsimony.model import UNDATED, EventModel
from treemend.trees.spr import BEHIND, DEPTH, SIDE, TARGET, Walk, mark_the_way
from treemend.trees.unrooted import branches, catch_up, unknown_below

CLADE, CONTEXT = range(2)


class Views(NamedTuple):
    model: EventModel
    species: Ints
    back: Ints  # The tree that `table` describes
    table: Floats
    known: Bools
    path: Floats  # The views left behind at each depth of a walk
    free: Floats  # A context that costs nothing: the root's
    scratch: Floats
    stack: Ints


def views_for(model: EventModel, species: Ints, back: Ints) -> Views:
    table, path = np.empty((len(back), 2, model.width)), np.empty((len(species), 2, model.width))
    known, free, scratch = np.zeros(len(back), np.bool_), np.zeros(model.width), np.empty((2, model.width))
    return Views(model, species, back.copy(), table, known, path, free, scratch, np.empty_like(back))


@kernel
def tree_cost(views: Views, back: Ints) -> float:
    catch_up(views.back, views.known, back, views.stack)
    _update(views, 0)
    _update(views, back[0])
    a, b = views.table[0], views.table[back[0]]
    return min(_meet(views.model, a[CONTEXT], b[CLADE]), _meet(views.model, b[CONTEXT], a[CLADE]))


@hot
def regraft_costs(views: Views, junction: int, walk: Walk, count: int) -> None:
    """Fill in `walk.history` with the cost of each wanted regraft."""
    model, table, joined = views.model, views.table, views.scratch[0]
    sites, wanted, passed, costs = walk.sites, walk.wanted, walk.passed, walk.history
    mark_the_way(walk, count)
    for half in (*branches(views.back, junction), views.back[junction]):
        _update(views, half)
    pruned = table[views.back[junction]]
    for row in range(count):
        if wanted[row] or passed[row]:
            depth, target = sites[row, DEPTH], table[sites[row, TARGET]]
            rest = views.path[depth]
            _merge(views, views.path[depth - 1] if depth else table[sites[row, BEHIND]], table[sites[row, SIDE]], rest)
            costs[row] = np.inf
            if wanted[row]:
                for root, a, b in ((pruned, target, rest), (target, pruned, rest), (rest, pruned, target)):
                    join(model, a[CLADE], b[CLADE], joined)
                    costs[row] = min(costs[row], _meet(model, root[CONTEXT], joined))


@hot
def _update(views: Views, half: int) -> None:
    for step in range(unknown_below(views.back, views.known, half, views.stack) - 1, -1, -1):
        stale = views.stack[step]
        view = views.table[stale]
        if stale >= len(views.species):
            left, right = branches(views.back, stale)
            _merge(views, views.table[left], views.table[right], view)
        elif views.species[stale] >= 0:
            leaf(views.model, views.species[stale], view[CLADE])
            _open_context(views, view)
        else:
            for at in range(views.model.width):
                view[CLADE, at], view[CONTEXT, at] = np.inf, 0.0


@hot
def _merge(views: Views, a: Floats, b: Floats, view: Floats) -> None:
    join(views.model, a[CLADE], b[CLADE], view[CLADE])
    _open_context(views, view)
    _add_context(views, a[CONTEXT], b[CLADE], view[CONTEXT])
    _add_context(views, b[CONTEXT], a[CLADE], view[CONTEXT])


@inline
def _open_context(views: Views, view: Floats) -> None:
    """Start a context with the root on the view's own edge, if the root may move."""
    for cell in range(views.model.cells):
        view[CONTEXT, cell] = np.inf
    if views.species[-1] >= 0:
        _add_context(views, views.free, view[CLADE], view[CONTEXT])


@inline
def _add_context(views: Views, above: Floats, sibling: Floats, context: Floats) -> None:
    if views.model.kind == UNDATED:
        undated.add_context(views.model, above, sibling, context, views.scratch)
    else:
        dated.add_context(views.model, above, sibling, context, views.scratch)


@inline
def _meet(model: EventModel, context: Floats, clade: Floats) -> float:
    least = np.inf
    for cell in range(model.cells):
        least = min(least, context[cell] + clade[cell])
    return least
