"""The reconciliation likelihood against plain sums over its own histories, and what is fitted against the truth."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp

from makers import MODELS, random_problem, species_tree_of
from reference.gene_likelihood import log_likelihood, rooted, sum_over_trees
from reference.histories import replay
from reference.trees import as_tree, comb, nested, random_shape, rootings
from treemend.evaluate.events import places
from treemend.native.jit import kernel
from treemend.pooled.sorting import fixed_sorting
from treemend.reconcile.consistency import is_time_consistent
from treemend.reconcile.likelihood.cells import height_of
from treemend.reconcile.likelihood.histories import most_likely_history
from treemend.reconcile.likelihood.kernels.clades import Families, clades_of
from treemend.reconcile.likelihood.kernels.views import log_likelihood_at, regraft_log_likelihoods, views_for
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import PARAMETERS, GeneRates
from treemend.reconcile.optimise import maximise
from treemend.reconcile.posterior.branches import branches_of
from treemend.reconcile.posterior.inside import event_shares, log_probability
from treemend.reconcile.posterior.mapping import mapping_of
from treemend.reconcile.record import Shares
from treemend.simulate.families import Rates, simulate_family, simulate_once
from treemend.simulate.yule import yule_tree
from treemend.trees.joins import joins_of
from treemend.trees.spr import TARGET, regraft, regraft_sites, walk_for
from treemend.trees.unrooted import half_edges

FOUR = species_tree_of("((a:0.3,b:0.3):0.7,(c:0.6,d:0.6):0.4):0.2;")
RATES = GeneRates(0.4, 0.5, 0.6, root_length=0.2, root_origin=1.0)


def searching(problem):
    model = problem.setting.gene_model
    return model.process(model.usual_rates)


def exact_branches():
    return branches_of(FOUR, FOUR.tree.length, np.full(7, 0.4), np.full(7, 0.6))


def test_without_transfers_it_is_the_exact_probability_and_so_are_the_supports(rng):
    process, branches = GeneModel(FOUR, "dl", np.zeros(4), {}, cuts=(16,) * 7).process(RATES), exact_branches()
    for _ in range(20):
        tree = as_tree(random_shape(rng.integers(2, 9), rng))
        species = rng.integers(4, size=tree.leaves, dtype=np.int32)
        mapping = mapping_of(FOUR.lca, tree.parent, species)
        exact = log_probability(branches, mapping) + mapping.symmetries * math.log(2) - branches.survival
        assert rooted(process, tree, species) == pytest.approx(exact, abs=0.02)
        history = most_likely_history(process, tree, species, int(rng.integers(2**31)), draws=3000)
        posterior = Shares.summed(*event_shares(branches, mapping, False)[:2])
        assert history.support == pytest.approx(posterior.of(history.events), abs=0.04)


@pytest.mark.parametrize("model", MODELS)
def test_an_unrooted_tree_is_the_sum_of_its_rootings(rng, model):
    for _ in range(10):
        problem = random_problem(rng, model, 9, 7)
        process, species, gene_model = searching(problem), problem.species, problem.gene_model
        each = [rooted(process, as_tree(shape), species) for shape in rootings(nested(problem.tree))]
        assert log_likelihood(process, species, half_edges(problem.tree.parent)[0]) == pytest.approx(logsumexp(each))
        every_root = clades_of(joins_of(problem.tree.parent[None], any_root=True), species)
        found = gene_model.log_likelihood(gene_model.usual_rates, [every_root])[0]
        assert found == pytest.approx(logsumexp(each) - math.log(len(each)))


@kernel
def scan(views, back, junction, walk):
    log_likelihood_at(views, back, junction)
    count = regraft_sites(back, junction, 20, -1, walk)
    regraft_log_likelihoods(views, junction, walk, count)
    moved = np.empty((count, len(back)), np.int32)
    for row in range(count):
        for half in range(len(back)):
            moved[row, half] = back[half]
        regraft(moved[row], junction, walk.sites[row, TARGET])
    return moved


@pytest.mark.parametrize("model", MODELS)
def test_each_regraft_is_as_likely_as_when_computed_afresh(rng, model):
    problem, compared = random_problem(rng, model, 12, 7), 0
    process, back = searching(problem), half_edges(problem.tree.parent)[0]
    views, walk = views_for(process.sums, problem.species, back, 20), walk_for(len(back))
    for junction in rng.integers(12, len(back), size=25):
        for row, moved in enumerate(scan(views, back, junction, walk)):
            assert walk.history[row] == pytest.approx(log_likelihood(process, problem.species, moved))
            back, compared = moved, compared + 1
    assert compared > 100


@pytest.mark.parametrize("model", MODELS)
def test_the_history_is_a_possible_one(rng, model):
    for _ in range(25):
        problem = random_problem(rng, model, rng.integers(1, 14), 7)
        setting = problem.setting
        history = most_likely_history(
            setting.gene_model.process_for_histories(setting.rates),
            problem.tree,
            problem.species,
            int(rng.integers(2**31)),
        )
        replay(history, problem.species, setting.species_tree)
        assert (history.support > 0).all()
        assert model == "dtl" or is_time_consistent(history, setting.species_tree)
        assert model != "dl" or not history.transfers


def simulated(rng, families):
    species = yule_tree(12, rng)
    return species, [simulate_family(species, Rates(0.4, 0.5, 0.6), 1, 500, rng) for _ in range(families)]


def test_events_are_true_as_often_as_their_support_says(rng):
    species, truths = simulated(rng, 250)
    process = GeneModel(species, "dtl-dated", np.zeros(12), {}).process_for_histories(replace(RATES, root_length=1e-3))
    supports, true = [], []
    for truth in truths:
        history = most_likely_history(process, truth.tree, truth.gene_species, int(rng.integers(2**31)), draws=200)
        for kind, found in places(history).items():
            supports += [history.support[row] for _, row in found]
            true += [place in dict(places(truth)[kind]) for place, _ in found]
    supports, true = np.array(supports), np.array(true)
    for chosen in (supports < 0.5, (supports >= 0.5) & (supports < 0.9), supports >= 0.9):
        assert chosen.sum() > 200
        assert true[chosen].mean() == pytest.approx(supports[chosen].mean(), abs=0.07)


def test_pooled_rates_are_recovered_and_fixed_ones_stay(rng):
    species, truths = simulated(rng, 400)
    families = [
        clades_of(joins_of(one.tree.parent[None], True), one.gene_species) for one in truths if one.tree.leaves > 1
    ]
    model = GeneModel(species, "dtl-dated", np.zeros(12), {})
    assert GeneRates(**model.fit(families).values).of_events == pytest.approx((0.4, 0.5, 0.6), rel=0.15)
    assert replace(model, fixed={"loss_rate": 2}).fit(families[:20]).values["loss_rate"] == 2


@pytest.mark.parametrize("model", MODELS)
def test_a_comb_of_two_thousand_genes_does_not_underflow(rng, model):
    problem = random_problem(rng, model, 2000, 10)
    assert -1e5 < log_likelihood(searching(problem), problem.species, half_edges(comb(2000).parent)[0]) < -3000


@pytest.mark.parametrize("model", MODELS)
def test_slopes_are_those_of_finite_differences(rng, model):
    for genes in (1, 2, 9, 60):
        problem, rates = (
            random_problem(rng, model, genes, 5),
            GeneRates(0.7, 0.9 * (model != "dl"), 1.5, 0.3, 0.6, 0.2, 2, 0.4, 0.3, 1.2),
        )
        factors = np.exp(rng.normal(0, 0.7, (9, 4)))
        gene_model = replace(problem.setting.gene_model, missing=rng.random(5) / 4, factors=factors, fewest_genes=4)
        gene_model = replace(gene_model, transfer_parts=frozenset(["unsampled"] * (genes > 2)))
        others = [as_tree(random_shape(genes, rng)).parent for _ in range(2)]
        clades = clades_of(joins_of(np.array([problem.tree.parent, *others]), True), problem.species)
        slopes = gene_model.slopes_at(rates)(clades, np.ones((1, 3)))[0, :, :4]
        for place in np.ndindex(slopes.shape):
            step = np.zeros(slopes.shape)
            step[place] = 1e-4
            up, down = (gene_model.with_factors(factors * np.exp(way)) for way in (step, -step))
            change = up.log_likelihood(rates, [clades]) - down.log_likelihood(rates, [clades])
            assert slopes[place] == pytest.approx(change[0] / 2e-4, abs=2e-4)
        named = gene_model.all_slopes(rates, Families.one(clades))[2]
        for name in PARAMETERS:
            up, down = (replace(rates, **{name: getattr(rates, name) * math.exp(way)}) for way in (1e-4, -1e-4))
            change = gene_model.log_likelihood(up, [clades]) - gene_model.log_likelihood(down, [clades])
            assert np.sum(named.get(name, 0)) == pytest.approx(change[0] / 2e-4, abs=2e-4)


@pytest.mark.parametrize("count", [5, 60])
def test_the_fit_is_the_one_that_differences_find(rng, count):
    species, truths = simulated(rng, count)
    families = [clades_of(joins_of(one.tree.parent[None], True), one.gene_species) for one in truths]
    model = GeneModel(species, "dtl", np.zeros(12), {}, transfer_parts=frozenset(["unsampled", "distance"]))
    free = {name: row.at(height_of(species)) for name, row in PARAMETERS.items() if name != "absence"}

    def log_posterior(values):
        priors = sum(PARAMETERS[name].prior(value / free[name].start)[0] for name, value in values.items())
        return model.log_likelihood(GeneRates(**values), families).sum() + priors

    plain = maximise(log_posterior, free, {}, count)
    for start in (None, model.usual_rates.times(np.array([3, 0.2, 1]))):
        fitted = model.fit(families, start)
        assert fitted.score == pytest.approx(plain.score, abs=0.1)
        assert GeneRates(**fitted.values).of_events == pytest.approx(GeneRates(**plain.values).of_events, rel=0.05)


def test_the_chance_of_a_small_family_is_that_in_simulations(rng):
    histories = filter(None, (simulate_once(FOUR, Rates(0.4, 0.5, 0.6), 200, rng) for _ in range(4000)))
    sizes, model = np.array([one.tree.leaves for one in histories]), GeneModel(FOUR, "dtl-dated", np.zeros(4), {})
    family = clades_of(joins_of(comb(5).parent[None], True), np.zeros(5, np.int32))
    plain, given = (replace(model, fewest_genes=genes).log_likelihood(RATES, [family])[0] for genes in (1, 5))
    assert math.exp(plain - given) == pytest.approx(1 - 0.95 * (sizes < 5).mean(), abs=0.03)


def test_without_transfers_the_probabilities_of_all_trees_add_up_to_one(rng):
    gene_model = random_problem(rng, "dl", 2, 15).setting.gene_model
    assert sum_over_trees(gene_model.process(GeneRates(0.9, 0, 1.7, 1.0, 0.9, 0.0)), 200) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("model", MODELS)
def test_at_no_rates_do_the_probabilities_of_all_trees_add_up_to_more_than_one(rng, model):
    for _ in range(20):
        tips = rng.integers(2, 12)
        gene_model = random_problem(rng, model, 2, tips).setting.gene_model
        gene_model = replace(gene_model, factors=np.exp(rng.uniform(-3, 3, (2 * tips - 1, 4))))
        if rng.random() < 0.5:
            gene_model = gene_model.with_splits(fixed_sorting(gene_model.species, rng.uniform(0.01, 1)).splits)
        rates = np.exp(rng.uniform(-4, 4, 3)) * [1, model != "dl", 1]
        assert 0 < sum_over_trees(gene_model.process(GeneRates(*rates, 1.0, 0.5, 0.0, 3)), 40) < 1 + 1e-4
