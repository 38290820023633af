"""Every root of a species tree, each with the rates that suit it."""

from collections.abc import Sequence

import numpy as np

from treemend.reconcile.likelihood.clades import Families
from treemend.species.bare import BareModel, Fitted
from treemend.trees.edit import rooted_above
from treemend.trees.tree import Tree


def all_rootings(tree: Tree) -> list[Tree]:
    """Of a binary tree, one for each edge. The last is its own."""
    return [rooted_above(tree, node) for node in np.flatnonzero(tree.parent[:-1] != tree.root).tolist()] + [tree]


def fit_roots(model: BareModel, trees: Sequence[Tree], families: Families) -> list[Fitted]:
    """The likeliest come first, and each starts from the best fit so far. Those far behind it get few steps."""
    best = Fitted.usual(trees[0])
    for by_branch in (False, True, True):
        scores = [model.log_likelihoods(best.on(tree), families).sum() for tree in trees]
        best = model.fit(best.on(trees[int(np.argmax(scores))]), families, by_branch)
    fits = {}
    for at in np.argsort(scores)[::-1].tolist():
        fits[at] = model.fit(best.on(trees[at]), families, True, best.score)
        best = max(best, fits[at], key=lambda fit: fit.score)
    return [fits[at] for at in range(len(trees))]
