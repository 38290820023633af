"""The duplication and loss rates under which a set of gene trees is most probable."""

from collections.abc import Sequence

import numpy as np

from treemend.native.arrays import Floats
from treemend.reconcile.optimise import Fit, Parameter, maximise
from treemend.reconcile.posterior.branches import branches_of
from treemend.reconcile.posterior.inside import log_probability
from treemend.reconcile.posterior.mapping import Mapping
from treemend.trees.species import SpeciesTree, depths

_LOWEST, _START, _HIGHEST = 1e-6, 0.3, 100  # Events for each gene from the root to the farthest tip


def fit_rates(species: SpeciesTree, length: Floats, families: Sequence[Mapping], fixed: dict[str, float]) -> Fit:
    """`duplication_rate` and `loss_rate`, unless they are fixed, given that each family survived."""
    height = (depths(species.tree.parent, length).max() + length[-1]) or 1.0

    def log_likelihood(rates: dict[str, float]) -> float:
        duplication, loss = (np.full(len(length), rates[name]) for name in ("duplication_rate", "loss_rate"))
        branches = branches_of(species, length, duplication, loss)
        return sum(log_probability(branches, family) - branches.survival for family in families)

    rate = Parameter(_START / height, _LOWEST / height, _HIGHEST / height)
    return maximise(log_likelihood, {"duplication_rate": rate, "loss_rate": rate}, fixed, len(families))
