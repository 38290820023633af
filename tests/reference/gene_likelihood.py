"""The reconciliation likelihood of one tree, computed afresh."""

import math

from treemend.correct.root_marker import with_marker
from treemend.native.jit import kernel
from treemend.reconcile.likelihood.clades import clade_columns, families_below, origins
from treemend.reconcile.likelihood.views import log_likelihood_at, views_for
from treemend.trees.unrooted import half_edges


@kernel
def log_likelihood(process, species, back):
    return log_likelihood_at(views_for(process, species, back, 0), back, back[0])


def rooted(process, tree, species):
    marked, species = with_marker(tree, species)
    return log_likelihood(process, species, half_edges(marked.parent)[0])


def sum_over_trees(process, genes=60):
    """Over all with fewer genes."""
    clades = clade_columns(process, families_below(genes))
    return sum(origins(process, one)[-1] * math.exp(one[0, -1]) for one in clades)
