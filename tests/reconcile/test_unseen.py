"""Genes that incomplete genomes lack, against simulations from which genes were taken out."""

import numpy as np
import pytest

from makers import MODELS, species_tree_of
from treemend.pooled.sorting import fixed_sorting
from treemend.reconcile.contents import COPIES, COUNTS, LOSSES, MISSING, PRESENCE
from treemend.reconcile.likelihood.ensemble import Drawn
from treemend.reconcile.likelihood.histories import most_likely_history
from treemend.reconcile.likelihood.kernels.clades import rooted_clades
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.reconcile.likelihood.unseen import unseen_chances
from treemend.reconcile.orthogroups import Levels
from treemend.simulate.families import Rates, simulate_family
from treemend.trees.tree import Tree, tidy

SPECIES = species_tree_of("(((a:.05,b:.05):.45,c:.5):.5,((d:.3,e:.3):.3,f:.6):.4);")
SHARES = np.array([0.5, 0.5, 0.3, 0.3, 0, 0])


@pytest.mark.parametrize("model", MODELS)
def test_missing_genes_and_losses_are_each_as_many_as_in_truth(rng, model):
    rates = 0.1, 0.1 * (model != "dl"), 0.4
    process = GeneModel(SPECIES, model, SHARES, {}).process_for_histories(GeneRates(*rates, 1e-3, 1.0, 0.0))
    true, said, written = np.zeros((3, SPECIES.tree.size, len(COUNTS)))
    for _ in range(300):
        truth = simulate_family(SPECIES, Rates(*rates), 1, 50, rng)
        is_kept = rng.random(truth.tree.leaves) >= SHARES[truth.gene_species]
        if not is_kept.any():
            continue
        genes, species = np.flatnonzero(is_kept).tolist(), truth.gene_species[is_kept]
        tree = Tree.bare(list(map(str, genes)), tidy(truth.tree.parent.tolist(), genes)[0])
        history = most_likely_history(process, tree, species, int(rng.integers(2**31)), draws=50)
        history = Drawn.of(process, [(rooted_clades(tree, species), 1)], 1).averaged(history, Levels.of(SPECIES))
        true[truth.contents.branches[:, 0]] += truth.contents.counts
        np.add.at(true[:, MISSING], truth.gene_species[~is_kept], 1)
        said[history.contents.branches[:, 0]] += history.contents.counts
        np.add.at(written[:, MISSING], history.missing, 1)
    inner = slice(SPECIES.tree.leaves, None)
    assert said[:, MISSING] == pytest.approx(true[:, MISSING], rel=0.25)
    assert said[:, LOSSES] == pytest.approx(true[:, LOSSES], rel=0.2, abs=8)
    for column in (PRESENCE, COPIES):
        assert said[inner, column] == pytest.approx(true[inner, column], rel=0.06)
    assert written[:2, MISSING].all()
    assert not written[4:6, MISSING].any()


@pytest.mark.parametrize(("duplication", "loss", "share"), [(1, 1, 0.3), (0.5, 0.5, 0.5), (0.3, 0.2, 0.9), (0, 0, 0.1)])
def test_without_transfers_the_odds_are_those_of_dying_out_in_complete_genomes(duplication, loss, share):
    rates = GeneRates(duplication, 0, loss, 1e-3, 1.0, 0.0)
    lacking, whole = (GeneModel(SPECIES, "dl", share * SHARES * has, {}).process(rates) for has in (2, 0))
    lacks, lost = (one.chances.gone[one.rules.top] for one in (lacking, whole))
    expected = np.where(lacks > 0, 1 - lost / lacks.clip(1e-300), 0)
    assert unseen_chances(lacking) == pytest.approx(expected, abs=1e-6)


def test_with_sorting_a_complete_genome_misses_no_gene():
    model = GeneModel(SPECIES, "dl", SHARES, {}, splits=fixed_sorting(SPECIES, 0.2).splits)
    chances = unseen_chances(model.process(model.usual_rates))
    assert chances[:4].min() > 0.1
    assert chances[4:6] == pytest.approx(0, abs=1e-8)
