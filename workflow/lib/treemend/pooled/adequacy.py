"""Compare the families with ones simulated from the fit, by statistics that need no reconciliation."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, Keys
from treemend.native.jit import hot, kernel
from treemend.pooled.shrinkage import GRID
from treemend.pooled.varying import Variation
from treemend.reconcile.likelihood.model import GeneModel
from treemend.simulate.fitted import Source, grown
from treemend.trees.species import SpeciesTree
from treemend.trees.traversal import species_sets

STATISTICS = ("genes", "paralogs", "single_copy", "patchiness", "discordance", "single_copy_discordance")
_GENES, _FEWEST, _MOST, _FACTORS = 100_000, 400, 3000, 200  # The genes and families to simulate; their sets of rates
_TIMES_THE_REAL = 10  # More families would hardly narrow an interval.


class Shapes(NamedTuple):
    """Of a species tree."""

    children: Ints
    clades: Keys  # The species below each node, as bits
    lca: np.ndarray

    @classmethod
    def of(cls, species: SpeciesTree) -> "Shapes":
        tips = np.arange(species.tree.leaves, dtype=np.int32)
        return cls(species.children, species_sets(species.tree.parent, tips, len(tips) // 64 + 1), species.lca)


class Comparison(NamedTuple):
    statistic: str
    observed: float
    expected: float
    low: float  # Of what so many families would show
    high: float
    p_value: float


@kernel
def statistics_of(shapes: Shapes, parent: Ints, species: Ints) -> Floats:
    """Each of `STATISTICS` is a sum over the families, divided by another. These are one family's two terms."""
    copies = np.bincount(species, minlength=len(shapes.children) // 2 + 1)
    present, repeated = (copies > 0).sum(), (copies > 1).sum()
    odd, edges, is_single = _odd_edges(shapes, parent, species), max(len(species) - 3, 0), repeated == 0
    tops = [math.log(len(species)), repeated, is_single, _changes(shapes, copies), odd, odd * is_single]
    return np.array([tops, [1.0, present, 1.0, 1.0, edges, edges * is_single]])


@kernel
def _changes(shapes: Shapes, copies: np.ndarray) -> int:
    """The fewest gains and losses of the whole family that give its species (Fitch 1971)."""
    states, changes = np.empty(len(shapes.children), np.int64), 0
    for node, (a, b) in enumerate(shapes.children):
        states[node] = 1 + (copies[node] > 0) if a < 0 else states[a] & states[b] or 3
        changes += a >= 0 and not states[a] & states[b]
    return changes


@kernel
def _odd_edges(shapes: Shapes, parent: Ints, species: Ints) -> int:
    """The inner edges of which neither side is just the family's species in some clade."""
    below, size = species_sets(parent, species, shapes.clades.shape[1]), len(parent)
    above, sister, last = np.zeros_like(below), np.full(size, -1), np.full(size, -1)
    low, high, odd = np.full(size, -1), np.full(size, -1), 0  # The last common ancestor of each side's species
    low[: len(species)] = species
    for node in range(size - 1):
        other, last[parent[node]] = last[parent[node]], node
        if other >= 0:
            sister[node], sister[other], low[parent[node]] = other, node, shapes.lca[low[node], low[other]]
    for node in range(size - 2, len(species) - 1, -1):
        up, other = parent[node], sister[node]
        above[node], high[node] = (
            above[up] | below[other],
            low[other] if high[up] < 0 else shapes.lca[high[up], low[other]],
        )
        if up < size - 1 or len(species) <= other < node:  # The two edges at the root are one.
            is_clade = _is_all(below[node], shapes.clades[low[node]], below[-1])
            odd += not (is_clade or _is_all(above[node], shapes.clades[high[node]], below[-1]))
    return odd


@hot
def _is_all(side: Keys, clade: Keys, family: Keys) -> bool:
    lacking = 0
    for word in range(len(side)):
        lacking += side[word] != clade[word] & family[word]
    return not lacking


def simulated(
    model: GeneModel, fit: Variation, sizes: list[int], rng: np.random.Generator
) -> Iterator[tuple[Ints, Ints]]:
    """As `grown` gives them, within the `sizes` of the real ones. Each draws its factors from their fitted spread."""
    each = math.ceil(np.clip(min(_GENES / np.mean(sizes), _TIMES_THE_REAL * len(sizes)), _FEWEST, _MOST) / _FACTORS)
    priors, is_fitted = fit.family_prior, model.is_fitted[:3]
    factors = np.ones((_FACTORS, 3))
    if priors is not None:  # Each rate gets every quantile once, which leaves less to chance.
        shares = (rng.permuted(np.indices((len(priors), _FACTORS))[1], axis=1) + 0.5) / _FACTORS
        factors[:, is_fitted] = np.exp(
            [GRID[one.cumsum().searchsorted(own)] for one, own in zip(priors, shares, strict=True)]
        ).T
    for own in factors:
        source = Source.of(model.coupled_process(fit.rates.times(own)))
        families = (grown(source, min(sizes), max(sizes), seed) for seed in rng.integers(2**31, size=each).tolist())
        yield from (family for family in families if len(family[1]))


def compared(observed: Floats, expected: Floats) -> Iterator[Comparison]:
    """By family, the `statistics_of` the real and of the simulated ones."""
    for name, real, made in zip(STATISTICS, observed.T, expected.T, strict=True):
        if real[1].any() and made[1].any():
            (seen, own), (due, variance) = _ratio(*real), _ratio(*made)
            # One family's worth allows for a statistic that hardly varies.
            variance = max(variance * len(expected) / len(observed), own) + variance + 1 / real[1].sum() ** 2
            shown, reach = math.exp if name == "genes" else lambda value: max(value, 0.0), 1.96 * math.sqrt(variance)
            p_value = math.erfc(abs(seen - due) / math.sqrt(2 * variance))
            yield Comparison(name, shown(seen), shown(due), shown(due - reach), shown(due + reach), p_value)


def _ratio(tops: Floats, bottoms: Floats) -> tuple[float, float]:
    """With its variance."""
    ratio = tops.sum() / bottoms.sum()
    return ratio, ((tops - ratio * bottoms) ** 2).sum() / bottoms.sum() ** 2
