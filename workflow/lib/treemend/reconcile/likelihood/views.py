"""The probability of an unrooted tree, and of each of its regrafts in a few column operations.

Each half-edge has its subtree as a clade, and as a context that sums over the roots within it or on its edge. A leaf of
species -1 marks a root that must stay.
"""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Bools, Floats, Ints
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.likelihood.columns import (
    NEVER,
    add_context,
    clear,
    close_context,
    join,
    leaf,
    meet,
    room,
    root_context,
    workspace,
)
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.trees.spr import BEHIND, DEPTH, SIDE, TARGET, Walk, mark_the_way
from treemend.trees.unrooted import branches, catch_up, unknown_below

_CLADE, _CONTEXT = slice(0, 3), slice(3, 5)


class Views(NamedTuple):
    process: GeneProcess
    species: Ints
    back: Ints  # The tree that `table` describes
    table: Floats  # A clade's three rows, then a context's two
    known: Bools
    path: Floats  # The views left behind at each depth of a walk
    root: Floats  # The context of a root
    work: Floats
    stack: Ints


@kernel
def views_for(process: GeneProcess, species: Ints, back: Ints, radius: int) -> Views:
    """For a tree of three leaves or more."""
    table, known, path = room(process, len(back), 5), np.zeros(len(back), np.bool_), room(process, radius, 5)
    return Views(
        process, species, back.copy(), table, known, path, root_context(process), workspace(process), back.copy()
    )


@hot
def log_likelihood_at(views: Views, back: Ints, junction: int) -> float:
    """The same at every inner half-edge, and cheapest near the last change."""
    catch_up(views.back, views.known, back, views.stack)
    near, far = branches(back, junction)
    for half in (near, far, back[junction]):
        _update(views, half)
    return _around_node(views.process, views.table[near], views.table[far], views.table[back[junction]])


@hot
def regraft_log_likelihoods(views: Views, junction: int, walk: Walk, count: int) -> None:
    """Fill in `walk.history` for each wanted regraft, after `log_likelihood_at` the same junction."""
    table, sites = views.table, walk.sites
    mark_the_way(walk, count)
    for row in range(count):
        if walk.wanted[row] or walk.passed[row]:
            depth = sites[row, DEPTH]
            rest = views.path[depth]
            _merge(views, views.path[depth - 1] if depth else table[sites[row, BEHIND]], table[sites[row, SIDE]], rest)
            if walk.wanted[row]:
                walk.history[row] = _around_node(
                    views.process, table[views.back[junction]], table[sites[row, TARGET]], rest
                )


@inline
def _around_node(process: GeneProcess, a: Floats, b: Floats, c: Floats) -> float:
    x = meet(process, a[_CONTEXT], b[_CLADE], c[_CLADE])
    y = meet(process, b[_CONTEXT], a[_CLADE], c[_CLADE])
    z = meet(process, c[_CONTEXT], a[_CLADE], b[_CLADE])
    most = max(x, y, z)
    return most + math.log(math.exp(x - most) + math.exp(y - most) + math.exp(z - most))


@hot
def _update(views: Views, half: int) -> None:
    for step in range(unknown_below(views.back, views.known, half, views.stack) - 1, -1, -1):
        stale = views.stack[step]
        view = views.table[stale]
        if stale >= len(views.species):
            left, right = branches(views.back, stale)
            _merge(views, views.table[left], views.table[right], view)
        elif views.species[stale] >= 0:
            leaf(views.process, views.species[stale], view[_CLADE], views.work)
            close_context(views.process, view[_CONTEXT], _open_context(views, view, NEVER), views.work)
        else:
            view[0, -1] = NEVER
            for row in range(2):
                for cell in range(view.shape[1]):
                    view[3 + row, cell] = views.root[row, cell]


@hot
def _merge(views: Views, a: Floats, b: Floats, view: Floats) -> None:
    process, work = views.process, views.work
    join(process, a[_CLADE], b[_CLADE], view[_CLADE], work)
    within_a, within_b = a[3, -1] + b[0, -1], b[3, -1] + a[0, -1]
    scale = _open_context(views, view, max(within_a, within_b))
    add_context(process, a[_CONTEXT], b[_CLADE], math.exp(within_a - scale), work)
    add_context(process, b[_CONTEXT], a[_CLADE], math.exp(within_b - scale), work)
    close_context(process, view[_CONTEXT], scale, work)


@inline
def _open_context(views: Views, view: Floats, scale: float) -> float:
    """Start with the root on the view's own edge, if the root may move. Returns a scale no less than the one given."""
    clear(views.work)
    if views.species[-1] < 0:
        return scale
    own = views.root[0, -1] + view[0, -1]
    add_context(views.process, views.root, view[_CLADE], math.exp(min(own - scale, 0.0)), views.work)
    return max(scale, own)
