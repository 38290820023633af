"""Pairs of branches between which more families moved than the rates explain.

A pair's expected number is a product of factors that are fitted on the other pairs: its donor's, its recipient's, one
for how long the two lived together, one for the steps between them, and one for the node at which they parted. So any
decay with distance is allowed for, and so is what errors in gene trees add to whole classes of pairs. What variation is
left widens the test from Poisson to negative binomial.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from treemend.methods.method import Method
from treemend.native.arrays import Bools, Floats
from treemend.pooled.discoveries import q_values
from treemend.reconcile.likelihood.cells import rough_ages
from treemend.trees.species import SpeciesTree

_FEWEST_FAMILIES, _MOST_SPECIES = 20, 2000
_LEVEL = 0.05  # Of false discoveries, for a pair to count as a highway when the others are tested
_LEAK = 0.5  # A highway's neighbours, and its reverse, may get this share of its excess.
_SET_ASIDE = 3  # The most extreme pairs do not count toward the variation.
_ROUGH = 2  # Without dates, two branches may have lived beside this many times fewer others than rough ages say.
_LISTED = 0.01  # The p-value up to which a pair gets a row
_SWEEPS, _FARTHEST, _OVERLAP_CLASSES = 8, 6, 6


class Highway(NamedTuple):
    donor: int
    recipient: int
    transfers: float
    expected: float
    families: float
    q_value: float


def fewest_families(asked: object, method: Method, species: SpeciesTree) -> float:
    """For a test under a method, where `asked` is the config's `highways`. Parsimony's transfers are not calibrated."""
    if asked is False or method.config["model"] == "dl" or species.tree.leaves > _MOST_SPECIES:
        return math.inf
    return 1 if asked is not None else _FEWEST_FAMILIES if method.has_likely_events else math.inf


def find_highways(species: SpeciesTree, traffic: Floats) -> list[Highway]:
    """The strongest first.

    For each donor and recipient, `traffic` has the sums over families of the probability of a transfer, of its square,
    and of the transfers.
    """
    if species.tree.leaves < 3:
        return []
    pairs = _Pairs(species, species.ages if species.is_dated else _ages_by_traffic(species, traffic))
    seen, squares, transfers = traffic[pairs.donor, pairs.recipient].T
    if not seen.any():
        return []
    leaked, is_usual, accepted = np.zeros(len(seen)), np.ones(len(seen), bool), dict[int, tuple[float, float]]()
    while True:
        expected, unsure = pairs.expected(seen, is_usual)
        is_typical = is_usual.copy()
        is_typical[np.argsort(_p_values(seen, expected + leaked, unsure) + ~is_usual)[:_SET_ASIDE]] = False
        fitted = pairs.fitted(seen, is_typical)
        # What wrong dates could explain is allowed for already.
        nearest = seen.clip(fitted, np.maximum(fitted, expected))
        variation = _variation(seen[is_typical], squares[is_typical], nearest[is_typical])
        expected += leaked
        p_values = _p_values(seen, expected, variation + unsure)
        p_values[list(accepted)] = 1
        if p_values[best := int(p_values.argmin())] * len(seen) > _LEVEL * (len(accepted) + 1):
            break
        accepted[best], near = (p_values[best], expected[best]), pairs.near(best)
        leaked[near] += _LEAK * (seen[best] - expected[best])
        is_usual &= ~near
    for at, found in accepted.items():
        p_values[at], expected[at] = found
    listed = np.flatnonzero(p_values <= _LISTED)
    listed = listed[p_values[listed].argsort(kind="stable")]
    columns = pairs.donor, pairs.recipient, transfers, expected * transfers.sum() / seen.sum(), seen
    return list(
        map(Highway, *(column[listed].tolist() for column in columns), q_values(p_values[listed] * len(seen)).tolist())
    )


def _ages_by_traffic(species: SpeciesTree, traffic: Floats) -> Floats:
    """What a branch gave and took says more of its time than a length in substitutions does."""
    lengths = traffic[..., 0].sum(axis=0) + traffic[..., 0].sum(axis=1) + 1
    return rough_ages(SpeciesTree(replace(species.tree, length=lengths), species.names))


def _variation(seen: Floats, squares: Floats, expected: Floats) -> float:
    """The variance of the pairs' true means over their squares, by moments."""
    weight = 1 / (1 + expected / 2) ** 2
    return max(float(weight @ ((seen - expected) ** 2 - squares) / (weight @ expected**2 + 1e-9)), 0.0)


def _p_values(seen: Floats, expected: Floats, variation: Floats) -> Floats:
    """The upper tail of the negative binomial, which is continuous in the count."""
    from scipy.special import betainc  # Slow to import, and most runs test nothing.

    p_values, shape, some = np.ones(len(seen)), 1 / variation, seen > np.maximum(expected, 0.5)
    p_values[some] = betainc(seen[some], shape[some], (expected / (expected + shape))[some])
    return p_values


class _Pairs:
    """Those of which neither is above the other. The root's children are none: at first they have no other partner."""

    def __init__(self, species: SpeciesTree, ages: Floats) -> None:
        self.species, own = species, np.arange(species.tree.size)
        are_apart = (species.lca != own) & (species.lca != own[:, None])
        self.donor, self.recipient = np.nonzero(are_apart & (species.depth + species.depth[:, None] > 2))
        born = ages[species.tree.parent]
        span, ends = np.maximum(born - ages, 1e-6 * ages[-1]), np.array([self.donor, self.recipient])
        # Time as a gene's chance to reach one given species: it runs slowly while many live.
        cuts = np.unique(ages)
        others = ((ages[:-1, None] <= cuts[:-1]) & (cuts[:-1] < born[:-1, None])).sum(axis=0) - 1
        clock = np.append(0, (np.diff(cuts) / np.maximum(others, 1)).cumsum())
        low, high = np.interp([ages, ages + span], cuts, clock)
        self.rivals = np.maximum(span / np.maximum(high - low, 1e-9 * span) - 1, 0.5) / (
            1 if species.is_dated else _ROUGH
        )
        density = (high[ends].min(axis=0) - low[ends].max(axis=0)).clip(min=0) / span[ends].prod(axis=0)
        limits = (
            np.quantile(density[density > 0], np.arange(_OVERLAP_CLASSES) / _OVERLAP_CLASSES) if density.any() else []
        )
        parted = species.lca[self.donor, self.recipient]
        steps = species.depth[ends].sum(axis=0) - 2 * species.depth[parted]
        self.classes = [self.donor, self.recipient, steps.clip(max=_FARTHEST), np.digitize(density, limits), parted]
        self.start = span[ends].prod(axis=0) * (density + 0.1 * density.mean() + 1e-300)

    def expected(self, seen: Floats, is_usual: Bools) -> tuple[Floats, Floats]:
        """As the other usual pairs have it, with the variance of its logarithm.

        Dates may be wrong, so no pair expects less than if one of the two had lived wholly beside the other.
        """
        expected, factor, unsure, beside = self.fitted(seen, is_usual), np.ones(len(seen)), np.zeros(len(seen)), []
        for own in self.classes:
            theirs, fitted = (np.bincount(own, one)[own] - one + 0.5 for one in (seen * is_usual, expected * is_usual))
            factor, unsure = factor * theirs / fitted, unsure + 1 / theirs
            beside.append(theirs)
        beside = np.minimum(beside[0] / self.rivals[self.donor], beside[1] / self.rivals[self.recipient])
        return np.maximum(expected * factor, beside), unsure

    def fitted(self, seen: Floats, is_usual: Bools) -> Floats:
        """By proportional fitting on the usual pairs. Half an event more in each class keeps it from expecting none."""
        expected = self.start * max(seen @ is_usual, 1) / max(self.start @ is_usual, 1e-300)
        totals = [np.bincount(own, seen * is_usual) + 0.5 for own in self.classes]
        for _ in range(_SWEEPS):
            for own, total in zip(self.classes, totals, strict=True):
                expected *= (total / (np.bincount(own, expected * is_usual) + 0.5))[own]
        return expected

    def near(self, pair: int) -> Bools:
        """The pairs with one end the same and the other beside this pair's, in either direction."""
        ends, found = (self.donor[pair], self.recipient[pair]), np.zeros(len(self.donor), bool)
        for one, other in (ends, ends[::-1]):
            for same, moved in ((self.donor, self.recipient), (self.recipient, self.donor)):
                found |= (same == one) & self._beside(other)[moved]
        return found

    def _beside(self, branch: int) -> Bools:
        parent = self.species.tree.parent
        return (parent == parent[branch]) | (parent == branch) | (np.arange(len(parent)) == parent[branch])
