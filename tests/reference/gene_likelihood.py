"""The reconciliation likelihood of one tree, computed afresh."""

import math

from treemend.correct.root_marker import with_marker
from treemend.native.jit import kernel
from treemend.reconcile.likelihood.kernels.clades import families_below
from treemend.reconcile.likelihood.kernels.columns import NEVER, add_forks, add_gene, room, solve
from treemend.reconcile.likelihood.kernels.views import log_likelihood_at, views_for
from treemend.trees.unrooted import half_edges


def log_likelihood(process, species, back):
    return _log_likelihood(process.sums, species, back)


@kernel
def _log_likelihood(sums, species, back):
    return log_likelihood_at(views_for(sums, species, back, 0), back, back[0])


def rooted(process, tree, species):
    marked, species = with_marker(tree, species)
    return log_likelihood(process, species, half_edges(marked.parent)[0])


def sum_over_trees(process, genes=60):
    """Over all with fewer genes."""
    sums = process.sums
    return sum(one[sums.start] * math.exp(one[-1]) for one in clade_columns(sums, families_below(genes))) / sums.alive


@kernel
def clade_columns(sums, clades):
    """One at a time, and each also as a whole family."""
    table, parts = room(sums, len(clades.keys), False), clades.parts
    for clade in range(len(table)):
        column, scale = table[clade], 0.0 if clade < len(clades.species) else 2 * NEVER
        if clade < len(clades.species):
            add_gene(sums, clades.species[clade], column)
        for join in range(clades.first[clade], clades.first[clade + 1]):
            scale = max(scale, table[parts[join, 0], -1] + table[parts[join, 1], -1])
        for join in range(clades.first[clade], clades.first[clade + 1]):
            a, b = table[parts[join, 0]], table[parts[join, 1]]
            add_forks(sums, a, b, clades.weight[join] * math.exp(a[-1] + b[-1] - scale), column)
        solve(sums, column, len(sums.steps), scale, column)
    return table
