"""The reconciliation likelihood of one tree, computed afresh."""

from treemend.correct.root_marker import with_marker
from treemend.native.jit import kernel
from treemend.reconcile.likelihood.views import log_likelihood_at, views_for
from treemend.trees.unrooted import half_edges


@kernel
def log_likelihood(process, species, back):
    return log_likelihood_at(views_for(process, species, back, 0), back, back[0])


def rooted(process, tree, species):
    marked, species = with_marker(tree, species)
    return log_likelihood(process, species, half_edges(marked.parent)[0])
