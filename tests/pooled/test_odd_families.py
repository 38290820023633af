"""Families that no plausible rates would make must not draw the fit to rates that explain anything."""

from dataclasses import replace

import numpy as np
import pytest

from makers import species_tree_of
from reference.trees import as_tree, random_shape
from treemend.pooled import size_cut
from treemend.pooled.sorting import fixed_sorting
from treemend.pooled.varying import fit_variation, own_factors
from treemend.reconcile.contents import DUPLICATIONS, TRANSFERS_IN
from treemend.reconcile.likelihood.ensemble import Drawn
from treemend.reconcile.likelihood.histories import most_likely_history
from treemend.reconcile.likelihood.kernels.clades import clades_of
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.reconcile.orthogroups import Levels
from treemend.reconcile.parsimony.cheapest import rooted_on_one_of
from treemend.simulate.yule import yule_tree
from treemend.trees.joins import joins_of


def scattered(rng, genes, species):
    return as_tree(random_shape(genes, rng)), rng.integers(species, size=genes, dtype=np.int32)


KINDS = {
    "small": lambda rng, species: [scattered(rng, rng.integers(1, 4), species) for _ in range(12)],
    "pairs": lambda rng, species: [scattered(rng, 2, species) for _ in range(12)],
    "patchy": lambda rng, species: [scattered(rng, rng.integers(4, 14), species) for _ in range(12)],
    "alike": lambda rng, species: [scattered(rng, rng.integers(2, 7), species)] * 12,
}


def histories_under_fitted_rates(model, families, rng):
    """As a run has them, with factors for families and branches."""
    sets = [clades_of(joins_of(tree.parent[None], True), species) for tree, species in families]
    model = replace(model, fewest_genes=size_cut([tree.leaves for tree, _ in families]))
    fit = fit_variation(model, GeneRates(**model.fit(sets).values), sets, ["family", "branch"])
    model = model.with_factors(fit.branch_factors)
    for (tree, species), clades in zip(families, sets, strict=True):
        process = model.process_for_histories(fit.rates.times(own_factors(model, fit, clades, np.ones(3))[0]))
        drawn = Drawn.of(process, [(clades, 1)], 1)
        if tree.leaves > 1:
            tree = rooted_on_one_of(tree, drawn.root_shares(tree).argmax(keepdims=True))
        yield drawn.averaged(
            most_likely_history(process, tree, species, int(rng.integers(2**31))), Levels.of(model.species)
        )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("name", "tips", "population"),
    [("dtl", 2, 0), ("dtl", 5, 0), ("dtl", 60, 0), ("dtl-dated", 3, 0), ("dtl-dated", 25, 0), ("dtl", 8, 0.3)],
)
def test_no_family_gets_more_transfers_than_genes(rng, kind, name, tips, population):
    species = yule_tree(tips, rng)
    splits = fixed_sorting(species, population).splits if population else None
    model = GeneModel(species, name, np.zeros(tips), {}, splits=splits)
    for history in histories_under_fitted_rates(model, KINDS[kind](rng, tips), rng):
        assert history.transfers <= history.tree.leaves
        assert history.contents.counts[:, TRANSFERS_IN].sum() <= 1.5 * history.tree.leaves
        assert max(history.support.max(), history.loss_support.max(), *history.averages.alternatives.share) < 1 + 1e-9


@pytest.mark.parametrize("name", ["dtl", "dtl-dated"])
@pytest.mark.parametrize("count", [10, 40])
@pytest.mark.parametrize(
    ("shape", "genes", "duplications"),
    [((0, 1), [0, 0], 1), (((0, 1), 2), [1, 1, 1], 2), (((0, 1), (2, 3)), [0, 0, 1, 1], 2)],
)
def test_alike_duplications_on_two_species_stay_duplications(rng, name, count, shape, genes, duplications):
    model = GeneModel(species_tree_of("(a:1,b:1);"), name, np.zeros(2), {})
    history = next(histories_under_fitted_rates(model, [(as_tree(shape), np.array(genes, np.int32))] * count, rng))
    assert (history.duplications, history.transfers) == (duplications, 0)
    assert history.contents.counts[:, DUPLICATIONS].sum() > 0.9 * duplications
    assert history.contents.counts[:, TRANSFERS_IN].sum() < 0.2
