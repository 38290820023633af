"""Whether things given a support of 0.9 are true nine times in ten."""

import numpy as np

from treemend.evaluate.events import places
from treemend.native.arrays import Floats
from treemend.reconcile.events import EVENT_KINDS
from treemend.reconcile.record import Reconciliation
from treemend.trees.splits import distinct_inner_edges, matching_edges
from treemend.trees.tree import Tree

SUBJECTS = ("branch", *EVENT_KINDS)
BIN_EDGES = (0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.85, 0.95, 0.99, 1)


def calibration(inferred: Reconciliation, true_tree: Tree, true_history: Reconciliation | None) -> Floats:
    """For each of SUBJECTS and each bin: how many have a support, the sum of their supports, and how many are true."""
    tree, counts = inferred.tree, np.zeros((len(SUBJECTS), len(BIN_EDGES) - 1, 3))
    edges = distinct_inner_edges(tree)
    _count(counts[0], tree.support[edges] / 100, (matching_edges(tree, true_tree) >= 0)[edges])
    if true_history and inferred.shares:
        support, real = inferred.support, places(true_history)
        for at, (kind, found) in enumerate(places(inferred).items(), 1):
            true = {place for place, _ in real[kind]}
            _count(counts[at], support[[row for _, row in found]], np.array([place in true for place, _ in found]))
    return counts


def _count(bins: Floats, support: Floats, true: np.ndarray) -> None:
    known = ~np.isnan(support)
    rows = np.column_stack([np.ones(known.sum()), support[known], true[known]])
    np.add.at(bins, np.digitize(support[known], BIN_EDGES[1:-1]), rows)
