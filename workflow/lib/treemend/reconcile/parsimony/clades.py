"""The cheapest tree that can be assembled from a set of clades."""

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import kernel
from treemend.reconcile.choice import FIRST, SECOND
from treemend.reconcile.parsimony.columns import best_cell, choices, cost_at, join, leaf, room_for_choices, summarise
from treemend.reconcile.parsimony.model import DL, EventModel


@kernel
def assemble(model: EventModel, species: Ints, joins: Ints, penalty: Floats) -> Ints:
    """Choose among `joins`, rows of (clade, left part, right part), for the least cost plus penalty.

    Clades 0 to n - 1 are the genes. A clade's rows are adjacent and follow those of its parts, and the last is the
    whole family. A column is a minimum over histories, so a clade's column is the minimum of those of its joins.
    Returns the parent array.
    """
    leaves, clades = len(species), joins[:, 0].max() + 1
    table, trial = np.empty((clades, model.width)), np.empty(model.width)
    first = np.full(clades, -1)
    for gene in range(leaves):
        leaf(model, species[gene], table[gene])
    for row in range(len(joins)):
        clade = joins[row, 0]
        column, priced = table[clade], 1 if model.kind == DL else 0
        join(model, table[joins[row, 1]], table[joins[row, 2]], trial)
        if first[clade] < 0:
            first[clade] = row
            for cell in range(model.width):
                column[cell] = trial[cell] if cell < priced else np.inf
        for cell in range(priced, 2 if model.kind == DL else model.cells):
            column[cell] = min(column[cell], trial[cell] + penalty[row])
        if row + 1 == len(joins) or joins[row + 1, 0] != clade:
            summarise(model, column)
    return _choose(model, table, joins, penalty, first, leaves)


@kernel
def _choose(model: EventModel, table: Floats, joins: Ints, penalty: Floats, first: np.ndarray, leaves: int) -> Ints:
    """From the root down, take the join that is cheapest where the clade's lineage enters."""
    size = 2 * leaves - 1
    parent = np.full(size, -1, np.int32)
    clade_at, entry = np.full(size, joins[-1, 0]), np.full(size, best_cell(model, table[joins[-1, 0]]))
    trial, out = np.empty(model.width), room_for_choices(model)
    free = size - 1
    for node in range(size - 1, leaves - 1, -1):
        row = best = first[clade_at[node]]
        least = np.inf
        while row < len(joins) and joins[row, 0] == clade_at[node]:
            join(model, table[joins[row, 1]], table[joins[row, 2]], trial)
            if cost_at(model, trial, entry[node]) + penalty[row] < least:
                best, least = row, cost_at(model, trial, entry[node]) + penalty[row]
            row += 1
        a, b = table[joins[best, 1]], table[joins[best, 2]]
        cell_a, cell_b = entry[node], -1
        if model.kind != DL and least < np.inf:
            join(model, a, b, trial)
            while cell_b < 0:
                choices(model, trial, a, b, False, cell_a, out)
                cell_a, cell_b = out[0, FIRST], out[0, SECOND]
        for side in (1, 2):
            child = part = joins[best, side]
            if part >= leaves:
                child = free = free - 1
            parent[child], clade_at[child], entry[child] = node, part, cell_a if side == 1 else cell_b
    return parent
