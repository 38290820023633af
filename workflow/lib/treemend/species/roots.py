"""Every root of a species tree, each with the rates that suit it."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from treemend.native.arrays import Floats
from treemend.native.threads import in_threads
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
    if step < _LEAST_STEP:
        return _fit_each(model, trees, families)
    fits, everything = _fit_each(model, trees, families[::step]), Families.of(families)
    first, *others = np.argsort(-_totals(model, fits, everything)).tolist()
    best = fits[first] = _fit(model, families, fits[first])
    scores, behind = model.log_likelihoods(best, everything), 0
    for at in others:
        fits[at] = _fit(model, families, best.on(trees[at]), best.score)
        gaps = scores - model.log_likelihoods(fits[at], everything)
        behind = behind + 1 if gaps.sum() > _FAR * np.sqrt(gaps @ gaps) else 0
        if fits[at].score > best.score:
            best, scores = fits[at], scores - gaps
        if behind == _IN_A_ROW:
            break
    return fits


def _fit_each(model: BareModel, trees: Sequence[Tree], families: Sequence[Clades]) -> list[Fitted]:
    """The likeliest come first, in ever larger groups that start from the best fit so far.

    Those far behind it get few steps.
    """
    best, packed = Fitted.usual(trees[0]), Families.of(families)
    for by_branch in (False, True, True):
        scores = _totals(model, [*map(best.on, trees)], packed)
        best = best.on(trees[int(scores.argmax())])
        best = _fit(model, families, best) if by_branch else model.fit(best, packed, False)
    fits = dict[int, Fitted]()
    for group in np.split(np.argsort(scores)[::-1], 2 ** np.arange(len(trees).bit_length())):
        starts = [best.on(trees[at]) for at in group]
        fits |= zip(group.tolist(), in_threads(partial(_fit, model, families, rival=best.score), starts), strict=True)
        best = max(best, *fits.values(), key=lambda fit: fit.score)
    return [fits[at] for at in range(len(trees))]


def _fit(model: BareModel, families: Sequence[Clades], start: Fitted, rival: float = -np.inf) -> Fitted:
    """Each root of the species tree leaves weight to other roots of the gene trees."""
    return model.fit(start, Families.of(model.pruned(start, families)), True, rival)


def _totals(model: BareModel, fits: Sequence[Fitted], families: Families) -> Floats:
    return np.array([*in_threads(lambda fit: model.log_likelihoods(fit, families).sum(), fits)])
