"""Rates of substitution that differ between species branches, in all genes alike."""

from dataclasses import replace

import numpy as np

from treemend.native.arrays import Floats
from treemend.reconcile.record import SPECIES, Reconciliation
from treemend.trees.species import SpeciesTree, depths
from treemend.trees.tree import Tree

_INHERITED = 0.5  # The correlation of a branch's log rate with that of the branch above


def clock_rates(species: SpeciesTree, variation: float, rng: np.random.Generator) -> Floats:
    logs = variation * rng.standard_normal(species.tree.size)
    for x in reversed(range(species.tree.root)):
        logs[x] = _INHERITED * logs[species.tree.parent[x]] + (1 - _INHERITED**2) ** 0.5 * logs[x]
    return np.exp(logs)


def on_the_clock(history: Reconciliation, species: SpeciesTree, rates: Floats) -> Tree:
    """Its tree, with times weighed by the rates. An edge follows the ancestors of the branch on which it ends."""
    tree, branch = history.tree, history.node_events[:, SPECIES]
    depth = depths(tree.parent, tree.length)
    age, born = depth.max() - depth, np.append(species.ages[species.tree.parent[:-1]], np.inf)
    shared = np.minimum(age[tree.parent, None], born) - np.maximum(age[:, None], species.ages)
    is_above = species.lca[branch] == np.arange(species.tree.size)
    return replace(tree, length=np.append(((shared.clip(min=0) * is_above) @ rates)[:-1], np.nan))
