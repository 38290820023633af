"""Lineage sorting: the simulator against coalescent theory, and the model against the simulator."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp

from makers import MODELS, species_tree_of
from reference.costs import path_to_root
from reference.gene_likelihood import log_likelihood, rooted, sum_over_trees
from reference.trees import as_tree, nested, rootings
from treemend.draw.family import Lineages, draw_families
from treemend.pooled.sorting import fit_sorting, fixed_sorting, try_sorting
from treemend.reconcile.averages import are_copies, orthology
from treemend.reconcile.consistency import is_time_consistent
from treemend.reconcile.contents import COPIES, COUNTS, DUPLICATIONS, LOSSES, ORIGINATIONS, TRANSFERS_IN
from treemend.reconcile.likelihood.discordance import triplet_counts
from treemend.reconcile.likelihood.ensemble import Drawn
from treemend.reconcile.likelihood.histories import most_likely_history
from treemend.reconcile.likelihood.kernels.clades import clades_of, rooted_clades
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.reconcile.orthogroups import Levels
from treemend.reconcile.record import DUPLICATION, KIND, MOVED, SPECIATION, SPECIES, TARGET, TRANSFER
from treemend.results.lineages import read_steps
from treemend.results.recphyloxml import RecPhyloXml
from treemend.simulate.coalescent import sorted_tree
from treemend.simulate.families import Rates, simulate_family
from treemend.simulate.yule import yule_tree
from treemend.trees.joins import joins_of
from treemend.trees.splits import clade_keys
from treemend.trees.unrooted import half_edges

THREE = species_tree_of("((a:0.5,b:0.5):0.5,c:1);")
FIVE = species_tree_of("((((a:0.4,b:0.4):0.1,c:0.5):0.2,d:0.7):0.3,e:1);")
TEN = "((((a:.3,b:.3):.05,c:.35):.35,((d:.5,e:.5):.1,f:.6):.1):.3,(((g:.2,h:.2):.15,i:.35):.04,j:.39):.61);"
NO_EVENTS = GeneRates(1e-9, 0, 1e-9, root_length=1e-3, root_origin=1.0, evenness=0.0)


def model_of(species, name, population):
    splits = population and fixed_sorting(species, population).splits
    return GeneModel(species, name, np.zeros(species.tree.leaves), {}, splits=splits)


def rates_of(name):
    return GeneRates(0.4, 0.3 * (name != "dl"), 0.5, 0.1, 0.9, 0.0)


def families(species, rates, population, count, rng):
    """Each true history, with its gene tree."""
    histories = [simulate_family(species, rates, 3, 60, rng) for _ in range(count)]
    return [(history, sorted_tree(history, population, rng) if population else history.tree) for history in histories]


def shape(tree):
    return frozenset(clade_keys(tree).tolist())


def test_simulated_triplets_and_times_follow_the_coalescent(rng):
    drawn = families(THREE, Rates(0, 0, 0), 0.5, 4000, rng)
    astray = math.exp(-1) / 3
    counts = sorted(Counter(shape(tree) for _, tree in drawn).values())
    assert np.array(counts) / 4000 == pytest.approx([astray, astray, 1 - 2 * astray], abs=0.02)
    pairs = families(species_tree_of("(a:1,b:1);"), Rates(0.5, 0, 0), 0.5, 300, rng)
    assert all(tree.length[:-1].min() >= 0 for _, tree in pairs)
    loci = simulate_family(species_tree_of("(a:1,b:1);"), Rates(0, 0, 0), 2, 2, rng)
    assert np.mean([sorted_tree(loci, 0.5, rng).length[0] for _ in range(4000)]) == pytest.approx(1.5, abs=0.03)


def test_the_shares_of_lineages_and_of_new_copies_are_those_of_the_coalescent():
    """All branches but c's are one coalescent unit long."""
    splits, pair, apart = fixed_sorting(THREE, 0.5).splits, THREE.tree.parent[0], math.exp(-1)
    assert splits.crowding[pair] == pytest.approx(1 / (1 - 2 / 3 * apart), abs=0.02)
    assert splits.leaving[[0, 2]] == pytest.approx([1 - apart, (1 - apart**2) / 2])
    # A free lineage meets two others until they join, and then one.
    passing = apart**3 + apart * (1 - apart**2) / 2
    assert splits.passing[pair] == pytest.approx(passing, abs=0.01)
    assert splits.joining[pair] == pytest.approx((1 - passing) / (3 - 2 / 3 * apart), abs=0.01)


def test_without_losses_a_family_that_lacks_a_species_is_ruled_out():
    model = replace(model_of(FIVE, "dl", 0.2), fixed={"loss_rate": 0})
    assert not model.allows(rooted_clades(as_tree((0, 1)), np.array([0, 2], np.int32)))
    assert model.allows(rooted_clades(as_tree((0, 1)), np.array([0, 1], np.int32)))


@pytest.mark.parametrize("name", MODELS)
def test_the_probabilities_of_gene_trees_are_their_frequencies(rng, name):
    drawn = families(FIVE, Rates(0, 0, 0), 0.2, 6000, rng)
    seen, examples = Counter(shape(tree) for _, tree in drawn), {shape(tree): tree for _, tree in drawn}
    process = model_of(FIVE, name, 0.2).process(NO_EVENTS)
    chances = {key: math.exp(rooted(process, tree, drawn[0][0].gene_species)) for key, tree in examples.items()}
    assert len(seen) > 40
    assert sum(chances.values()) == pytest.approx(1, abs=0.02)
    assert sum(abs(chances[key] - count / 6000) for key, count in seen.items()) / 2 < 0.06


@pytest.mark.parametrize("name", MODELS)
def test_probabilities_add_up_to_about_one(name):
    assert sum_over_trees(model_of(FIVE, name, 0.2).process(rates_of(name))) == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("name", MODELS)
def test_contexts_and_slopes_agree_with_plain_likelihoods(rng, name):
    model, rates = model_of(FIVE, name, 0.2), rates_of(name)
    for truth, tree in families(FIVE, Rates(0.8, 0.3 * (name != "dl"), 0.5), 0.2, 4, rng):
        process, species = model.process(rates), truth.gene_species
        each = [rooted(process, as_tree(one), species) for one in rootings(nested(tree))]
        assert log_likelihood(process, species, half_edges(tree.parent)[0]) == pytest.approx(logsumexp(each))
        clades = clades_of(joins_of(tree.parent[None], True), species)
        slopes = model.slopes_at(rates)(clades, np.ones((1, 3)))[0, :, :4]
        for place in np.ndindex(slopes.shape):
            step = np.zeros(slopes.shape)
            step[place] = 1e-4
            up, down = (model.with_factors(np.exp(way)).log_likelihood(rates, [clades])[0] for way in (step, -step))
            assert slopes[place] == pytest.approx((up - down) / 2e-4, abs=2e-4)


def test_a_stray_pair_is_counted_for_its_branch_and_is_no_event(rng):
    tree, species = as_tree((((0, 2), 1), (3, 4))), np.arange(5, dtype=np.int32)
    model = model_of(FIVE, "dl", 0.2)
    process = model.process(NO_EVENTS)
    counts = triplet_counts(process, model.splits, rooted_clades(tree, species))
    assert sorted(counts[FIVE.tree.parent[0]]) == pytest.approx([0, 0, 1], abs=1e-4)
    assert counts[FIVE.tree.parent[2]] == pytest.approx([1, 0, 0], abs=1e-4)
    history = most_likely_history(process, tree, species, int(rng.integers(2**31)))
    assert (history.duplications, history.losses, history.sorted_nodes) == (0, 0, 4)


@pytest.mark.parametrize("name", MODELS)
def test_histories_stay_within_the_species_tree_and_every_copy_is_accounted_for(rng, name):
    species = yule_tree(8, rng)
    process, levels, carried = model_of(species, name, 0.2).process_for_histories(rates_of(name)), Levels.of(species), 0
    for truth, tree in families(species, Rates(0.6, 0.3 * (name != "dl"), 0.5), 0.2, 25, rng):
        history = most_likely_history(process, tree, truth.gene_species, int(rng.integers(2**31)), draws=100)
        own = history.node_events
        for node, above in enumerate(tree.parent[:-1]):
            is_sent = node in history.events[np.isin(history.events[:, KIND], (3, 5)), MOVED]
            assert is_sent or own[above, SPECIES] in path_to_root(species, own[node, SPECIES])
        for node in np.flatnonzero((own[:, KIND] == SPECIATION) & (own[:, TARGET] >= 0)):
            assert name != "dl" or own[node, SPECIES] >= own[tree.parent == node, SPECIES].max()
        assert name != "dl" or is_time_consistent(history, species)
        carried += ((own[:, KIND] == DUPLICATION) & (own[:, TARGET] >= 0)).sum()

        history = Drawn.of(process, [(rooted_clades(tree, truth.gene_species), 1)], 1).averaged(history, levels)
        counts = np.zeros((species.tree.size + 1, len(COUNTS)))
        counts[history.contents.branches[:, 0]] = history.contents.counts
        change = counts[:-1, [ORIGINATIONS, DUPLICATIONS, TRANSFERS_IN, LOSSES]] @ [1, 1, 1, -1]
        assert counts[:-1, COPIES] == pytest.approx(counts[species.tree.parent, COPIES] + change, abs=0.01)
        same_species = truth.gene_species[:, None] == truth.gene_species
        supports = orthology(history.averages, truth.gene_species, levels)
        assert name != "dl" or supports[same_species].max() < 1e-5
        if history.transfers == 0:
            pairs = np.argwhere(np.triu(same_species, 1))
            joining = [next(x for x in path_to_root(history, a) if x in path_to_root(history, b)) for a, b in pairs]
            assert ((own[joining, KIND] >= DUPLICATION) | are_copies(pairs, history, levels)).all()

        steps = read_steps(RecPhyloXml(species).format("family", history))
        assert sum(step.is_sorted for step in steps) == history.sorted_nodes
        assert sum(step.kind == "branchingOut" for step in steps) >= (own[:, KIND] == TRANSFER).sum()
        assert draw_families("family", species, [Lineages("family", steps, set())]).lines
    assert carried > 3


@pytest.mark.slow
@pytest.mark.parametrize(("population", "transfer"), [(0.08, 0), (0.08, 0.4), (0, 0.4)])
def test_sorting_and_transfer_are_told_apart(rng, population, transfer):
    species = species_tree_of(TEN)
    drawn = families(species, Rates(0.2, transfer, 0.3), population, 150, rng)
    clades = [clades_of(joins_of(tree.parent[None], True), truth.gene_species) for truth, tree in drawn]
    model = replace(model_of(species, "dtl-dated", None), fewest_genes=3)
    plain = model.fit(clades)
    trial, start = try_sorting(model, GeneRates(**plain.values), clades)
    sorting, fit = fit_sorting(model, start, clades) if trial.is_kept else (None, plain)
    assert (sorting.population if sorting else 0) == pytest.approx(population, rel=0.3)
    assert fit.values["transfer_rate"] == pytest.approx(transfer, abs=0.1)
    assert not sorting or sorting.p_unequal.min() > 0.002


def test_one_family_of_errors_does_not_pass_for_sorting(rng):
    species = species_tree_of(TEN)
    drawn = families(species, Rates(0.2, 0, 0.3), 0, 30, rng)
    drawn += families(species, Rates(2, 0, 0.1), 0.1, 1, rng)
    clades = [clades_of(joins_of(tree.parent[None], True), truth.gene_species) for truth, tree in drawn]
    model = model_of(species, "dl", None)
    rates = GeneRates(**model.fit(clades).values)
    assert not try_sorting(model, rates, clades)[0].is_kept
    assert try_sorting(model, rates, clades * 12)[0].is_kept
