"""Every root of a species tree, each with the rates that suit it."""

from collections.abc import Sequence

import numpy as np

from treemend.reconcile.likelihood.kernels.clades import Clades, Families
from treemend.species.bare import BareModel, Fitted
from treemend.trees.edit import rooted_above
from treemend.trees.tree import Tree

_FEW_JOINS, _FEW_FAMILIES, _LEAST_STEP = 8000, 20, 4
_FAR, _IN_A_ROW = 3.5, 3  # Standard errors, and roots


def all_rootings(tree: Tree) -> list[Tree]:
    """Of a binary tree, one for each edge. The last is its own."""
    return [rooted_above(tree, node) for node in np.flatnonzero(tree.parent[:-1] != tree.root).tolist()] + [tree]


def fit_roots(model: BareModel, trees: Sequence[Tree], families: Sequence[Clades]) -> list[Fitted]:
    """Of many families, a few give every root a fit. All are then used, until some roots in a row are far behind."""
    step = min(sum(len(one.weight) for one in families) // _FEW_JOINS, len(families) // _FEW_FAMILIES)
    everything = Families.of(families)
    if step < _LEAST_STEP:
        return _fit_each(model, trees, everything)
    fits = _fit_each(model, trees, Families.of(families[::step]))
    first, *others = np.argsort([-model.log_likelihoods(fit, everything).sum() for fit in fits]).tolist()
    best = fits[first] = model.fit(fits[first], everything, True)
    scores, behind = model.log_likelihoods(best, everything), 0
    for at in others:
        fits[at] = model.fit(best.on(trees[at]), everything, True, best.score)
        gaps = scores - model.log_likelihoods(fits[at], everything)
        behind = behind + 1 if gaps.sum() > _FAR * np.sqrt(gaps @ gaps) else 0
        if fits[at].score > best.score:
            best, scores = fits[at], scores - gaps
        if behind == _IN_A_ROW:
            break
    return fits


def _fit_each(model: BareModel, trees: Sequence[Tree], families: Families) -> list[Fitted]:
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
