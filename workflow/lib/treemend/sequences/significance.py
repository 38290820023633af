"""Tests of whether the sequences reject a tree in favour of a reference tree."""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Singles
from treemend.native.jit import kernel
from treemend.sequences.evidence import Evidence

REPLICATES = 1000
# Trees that differ by branches of length 0 differ only by what fitting leaves over, and that must not reject them.
_LEAST_DEVIATION = 0.05


class TreeTest(NamedTuple):
    reference: Floats  # Each pattern's log-likelihood
    weights: Floats
    shifts: Singles  # From `resampled_shifts`; no rows for the normal approximation
    alpha: float


def tree_test(evidence: Evidence, name: str, alpha: float, rng: "np.random.Generator") -> TreeTest:
    """Against the input tree. `name` is `normal` or `rell`."""
    weights = evidence.patterns.weights
    return TreeTest(evidence.sites, weights, resampled_shifts(weights, REPLICATES * (name == "rell"), rng), alpha)


def resampled_shifts(weights: Floats, replicates: int, rng: "np.random.Generator") -> Singles:
    """How much more often than on average each bootstrap replicate draws each pattern."""
    counts = rng.multinomial(int(weights.sum()), weights / weights.sum(), size=replicates)
    return (counts - counts.sum(axis=0) / max(replicates, 1)).astype(np.float32)


@kernel
def p_value(test: TreeTest, sites: Floats) -> float:
    """One-sided, for the tree with these pattern log-likelihoods being as good as the reference."""
    count = lost = squares = 0.0
    for pattern in range(len(sites)):
        weight, difference = test.weights[pattern], test.reference[pattern] - sites[pattern]
        count, lost, squares = count + weight, lost + weight * difference, squares + weight * difference**2
    if len(test.shifts) == 0:
        deviation = math.sqrt(max(count * squares - lost**2, 0.0) / max(count - 1, 1.0))
        return math.erfc(lost / max(deviation, _LEAST_DEVIATION) / math.sqrt(2)) / 2
    if lost <= _LEAST_DEVIATION:
        return 1.0
    extreme = 0
    for shift in test.shifts:
        resampled = 0.0
        for pattern in range(len(sites)):
            resampled += shift[pattern] * (test.reference[pattern] - sites[pattern])
        extreme += resampled >= lost
    return extreme / len(test.shifts)
