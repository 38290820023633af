"""What birth and death make of one gene on each branch of the species tree."""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.trees.species import SpeciesTree

# Stands in for a rate or length of 0, so that ratios of probabilities take their limits.
NEARLY_ZERO = 1e-100


class Branches(NamedTuple):
    """A gene that enters branch x leaves it as l lineages with descendants, with probability `one`·`more`^(l−1).

    All probabilities are logarithms.
    """

    parent: Ints
    children: Ints
    depth: Ints
    lca: np.ndarray
    one: Floats
    more: Floats
    none: Floats  # Q(0): no descendant reaches a tip
    survival: float  # Of the gene at the top of the root's branch


def branches_of(
    species: SpeciesTree, length: Floats, duplication: Floats, loss: Floats, zero: float = NEARLY_ZERO
) -> Branches:
    """With h = (1 − e)/(λ − μ) and e = exp((μ − λ)t): p = 1/(1 + μh), u = λhp and 1 − u = ep. Nothing is subtracted."""
    length, duplication, loss = (np.maximum(values, zero) for values in (length, duplication, loss))
    log_e = (loss - duplication) * length
    gap = np.maximum(np.abs(log_e), 1e-300)
    log_h = np.log(length) + np.maximum(log_e, 0) + np.log(-np.expm1(-gap) / gap)
    log_p = -np.logaddexp(0, np.log(loss) + log_h)
    log_u, not_u, not_p = np.log(duplication) + log_h + log_p, log_e + log_p, np.log(loss) + log_h + log_p
    none, some, not_ud = np.empty((3, species.tree.size))
    for x, (left, right) in enumerate(species.children.tolist()):
        log_d, not_d = -np.inf, 0.0
        if left >= 0:
            log_d, not_d = none[left] + none[right], np.logaddexp(some[left], none[left] + some[right])
        not_ud[x] = np.logaddexp(not_u[x], log_u[x] + not_d)
        none[x] = np.logaddexp(not_p[x] + not_d, log_d + not_u[x]) - not_ud[x]
        some[x] = log_p[x] + not_d - not_ud[x]
    shape = species.tree.parent, species.children, species.depth, species.lca
    return Branches(*shape, log_p + not_u - 2 * not_ud, log_u - not_ud, none, float(some[-1]))
