"""Families that are weighed together, eight clades at a time, against one column at a time."""

import math
from contextvars import copy_context
from dataclasses import replace

import numpy as np
import pytest

from makers import MODELS
from reference.gene_likelihood import clade_columns
from reference.trees import as_tree, comb, random_shape
from treemend.native.threads import THREADS
from treemend.pooled.sorting import fixed_sorting
from treemend.reconcile.likelihood.kernels.clades import Families, clades_of, rooted_clades
from treemend.reconcile.likelihood.kernels.columns import NEVER
from treemend.reconcile.likelihood.kernels.grammar import BOTH
from treemend.reconcile.likelihood.kernels.uses import expected_uses, join_uses, log_likelihoods
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.simulate.families import Rates, simulate_family
from treemend.simulate.yule import yule_tree
from treemend.trees.joins import joins_of


def model_on(rng, name, species=9):
    return GeneModel(yule_tree(species, rng), name, np.zeros(species), {})


def any_families(rng, count=50):
    """Samples of up to five trees, which fill several bunches."""
    trees = ([as_tree(random_shape(genes, rng)) for _ in range(rng.integers(1, 6))] for genes in range(1, count))
    return [
        clades_of(joins_of(np.array([one.parent for one in own]), True), rng.integers(9, size=own[0].leaves, dtype="i"))
        for own in trees
    ]


def by_columns(sums, family):
    whole = clade_columns(sums, family)[-1]
    return math.log(whole[sums.start] / sums.alive) + whole[-1]


@pytest.mark.parametrize("sorts", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_a_bunch_gives_what_single_columns_and_single_families_give(rng, name, sorts):
    model, families = model_on(rng, name), any_families(rng)
    families.append(rooted_clades(comb(1500), rng.integers(9, size=1500, dtype="i")))
    model = model.with_splits(fixed_sorting(model.species, 0.1).splits if sorts else None)
    process, packed = model.process(model.usual_rates), Families.of(families)
    logs = log_likelihoods(process.sums, packed, 0, packed.size, 1)
    assert logs == pytest.approx([by_columns(process.sums, one) for one in families], abs=1e-8)
    assert log_likelihoods(process.sums, packed, 7, 30, 1).tolist() == logs[7:30].tolist()
    score, uses = expected_uses(process.chances, packed, 4)
    scores, each = zip(*(expected_uses(process.chances, Families.one(one), 4) for one in families), strict=True)
    assert score == pytest.approx(sum(scores))
    assert uses == pytest.approx(sum(each), rel=1e-6, abs=1e-5)


@pytest.mark.parametrize("sorts", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_a_familys_own_factors_act_as_other_rates_do(rng, name, sorts):
    model = replace(model_on(rng, name), factors=np.exp(rng.normal(0, 0.5, (17, 4))), fewest_genes=4)
    model = model.with_splits(fixed_sorting(model.species, 0.1).splits if sorts else None)
    slopes, factors = model.slopes_at(model.usual_rates), np.exp(rng.normal(0, 1, (3, 3)))
    for family in any_families(rng, 12)[3:]:
        each = [model.all_slopes(model.usual_rates.times(own), Families.one(family))[1] for own in factors]
        assert slopes(family, factors) == pytest.approx(np.array(each), rel=1e-5, abs=1e-6)


def test_threads_change_no_digit(rng):
    model, families = model_on(rng, "dtl"), Families.of(any_families(rng))
    chances, context = model.process(model.usual_rates).chances, copy_context()
    context.run(THREADS.set, 3)
    alone, spread = expected_uses(chances, families, 3), context.run(expected_uses, chances, families, 3)
    assert alone[0] == spread[0] and (alone[1] == spread[1]).all()


def test_a_join_is_used_as_often_as_the_slope_in_its_weight_says(rng):
    model, families = model_on(rng, "dtl"), any_families(rng, 9)
    sums = model.process(model.usual_rates).sums
    for family, uses in zip(families, join_uses(sums, Families.of(families)), strict=True):
        doubled = (family._replace(weight=family.weight * (1 + row)) for row in np.eye(len(uses)))
        gains = [by_columns(sums, one) - by_columns(sums, family) for one in doubled]
        assert uses == pytest.approx(np.expm1(gains), abs=1e-6)


def test_a_family_that_cannot_arise_leaves_its_bunch_alone(rng):
    model, pair = model_on(rng, "dl"), comb(2)
    process = model.process(GeneRates(0, 0, 0.5, 1, 1))
    families = [rooted_clades(pair, np.array(species, np.int32)) for species in ([0, 0], [0, 1])]
    logs = log_likelihoods(process.sums, Families.of(families), 0, 2, 1)
    assert logs == pytest.approx([NEVER, by_columns(process.sums, families[1])])
    both, alone = (expected_uses(process.chances, Families.of(own), 1)[1] for own in (families, families[1:]))
    assert both == pytest.approx(alone)


def noisy_samples(rng, species, count):
    """Each true tree, and some in which two genes have changed places."""
    for _ in range(count):
        truth = simulate_family(species, Rates(0.3, 0.4, 0.5), 6, 60, rng)
        parents = np.tile(truth.tree.parent, (12, 1))
        for parent in parents[4:]:
            a, b = rng.choice(truth.tree.leaves, 2, replace=False)
            parent[[a, b]] = parent[[b, a]]
        yield clades_of(joins_of(parents, True), truth.gene_species)


@pytest.mark.parametrize("name", MODELS)
def test_pruning_drops_most_joins_and_keeps_the_likelihood_at_other_rates(rng, name):
    model = model_on(rng, name, 14)
    families = list(noisy_samples(rng, model.species, 30))
    rates = GeneRates(**model.fit(families).values)
    kept = model.pruned(rates, families)
    assert sum(len(one.weight) for one in kept) < 0.5 * sum(len(one.weight) for one in families)
    for *factors, most in ([1, 1, 1, 0.005], [3, 3, 3, 0.05], [0.3, 3, 1, 0.05], [3, 0.3, 0.3, 0.05]):
        lost = np.subtract(*(model.log_likelihood(rates.times(np.array(factors)), own) for own in (families, kept)))
        assert lost.min() > -1e-9 and lost.mean() < most


@pytest.mark.parametrize("transfer", [0.3, 1e-12, 1e-25, 1e-60])
def test_single_precision_gives_way_where_it_lacks_the_range(rng, transfer):
    model, families = model_on(rng, "dtl"), any_families(rng, 12)
    process = model.process(GeneRates(transfer, transfer, 1e-3, 1, 1))
    for family in families[3:]:
        score, uses = expected_uses(process.chances, Families.one(family), 1)
        assert score == pytest.approx(by_columns(process.sums, family), abs=1e-4)
        assert uses[:, BOTH].sum() == pytest.approx(len(family.species) - 1, rel=1e-5)
