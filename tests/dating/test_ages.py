"""The density of ages against its twin, the chain against that density, and the tallies against known lengths."""

from dataclasses import replace

import numpy as np
import pytest

from reference import ages as naive
from treemend.dating import density
from treemend.dating.bounds import named_bounds, within
from treemend.dating.chain import drawn_ages
from treemend.dating.dates import Dates
from treemend.dating.evidence import Sums, clocks_of, traffic_of
from treemend.dating.tallies import passages_of
from treemend.errors import InputError
from treemend.reconcile.choice import FIRST, MARKS, SECOND
from treemend.reconcile.record import NODE, SLICE
from treemend.simulate.clock import clock_rates, on_the_clock
from treemend.simulate.families import Rates, simulate_family
from treemend.simulate.yule import yule_tree
from treemend.trees.species import SpeciesTree
from treemend.trees.splits import edge_lengths
from treemend.trees.traversal import children_of
from treemend.trees.tree import Tree

SPECIES = yule_tree(8, np.random.default_rng(4))
SIZE, AGES = SPECIES.tree.size, SPECIES.ages / SPECIES.ages[-1]


def any_evidence(rng):
    sums = Sums.of([], SIZE)
    sums.counts += rng.gamma(3, 10, sums.counts.shape)
    sums.transfers[:-1, :-1] = rng.gamma(0.5, 3, (SIZE - 1, SIZE - 1))
    sums.passages += [(np.arange(SIZE), np.ones(SIZE), rng.random(SIZE)) for _ in range(5)]
    evidence = density.Evidence.of(SPECIES, clocks_of(sums, SPECIES), traffic_of(sums, SPECIES), AGES)
    return evidence, evidence.priors[:, 0] * np.exp(evidence.priors[:, 1] * rng.standard_normal(len(evidence.priors)))


@pytest.mark.parametrize("seed", range(3))
def test_the_clocks_agree_with_a_dense_normal(seed):
    rng = np.random.default_rng(seed)
    (evidence, traits), others = any_evidence(rng), any_evidence(rng)[1]
    assert len(evidence.readings) == 5
    for clock in range(5):
        ours, theirs = (
            of(evidence, clock, AGES, traits) - of(evidence, clock, AGES**1.4, others)
            for of in (density.of_a_clock, naive.of_a_clock)
        )
        assert ours == pytest.approx(theirs, rel=1e-4, abs=1e-3)


def test_the_traffic_agrees_with_plain_integrals():
    evidence, traits = any_evidence(rng := np.random.default_rng(1))
    weights, seen = evidence.traffic.is_used * rng.random((SIZE - 1, SIZE - 1)), evidence.traffic.transfers

    def means(ages):
        branches = np.column_stack([ages, ages[SPECIES.tree.parent]])[:-1]
        return np.array([[naive.reach(x, y, traits) for y in branches] for x in branches])

    node, moved = SPECIES.tree.leaves + 2, AGES.copy()
    moved[node] = (AGES[node] + AGES[SPECIES.tree.parent[node]]) / 2
    before, after = means(AGES), means(moved)
    change = [density.of_the_traffic(evidence, node, ages, traits, weights) for ages in (moved, AGES)] @ np.array(
        [1, -1]
    )
    assert change == pytest.approx((seen * np.log(after / before) - weights * (after - before)).sum(), abs=1e-5)
    shares = before / (weights * before).sum(axis=0).clip(min=1e-9)
    whole = density.of_the_traffic(evidence, density.ALL, AGES, traits, weights)
    assert whole == pytest.approx((seen * np.log(shares)).sum(), abs=1e-4)


def test_without_evidence_the_chain_draws_from_the_prior():
    species = yule_tree(5, rng := np.random.default_rng(2))
    start = species.ages / species.ages[-1]
    evidence = density.Evidence.of(species, [], traffic_of(Sums.of([], 9), species), start)
    drawn, wanted = (
        drawn_ages(evidence, start, 100, 20_000, 1),
        naive.prior_ages(species, evidence.priors, 100_000, rng),
    )
    assert np.percentile(drawn, [10, 50, 90], axis=0) == pytest.approx(
        np.percentile(wanted, [10, 50, 90], axis=0), abs=0.02
    )


def test_passages_of_true_histories_have_their_branches_lengths():
    rates = clock_rates(SPECIES, 0.5, rng := np.random.default_rng(3))
    sums = np.zeros((2, SIZE))
    for _ in range(30):
        history = simulate_family(SPECIES, Rates(0.5, 0.5, 0.5), 4, 100, rng)
        events = np.zeros((len(history.events), MARKS + 1), np.int32)
        events[:, : SLICE + 1], events[:, [FIRST, SECOND]] = (
            history.events,
            children_of(history.tree.parent)[history.events[:, NODE]],
        )
        tree = on_the_clock(history, SPECIES, rates)
        edges = edge_lengths(tree)
        sums += passages_of(events, edges, SIZE)
    lengths = (SPECIES.tree.length * rates)[:-1]
    wanted, is_compared = np.append(lengths, lengths[SPECIES.children[-1]].sum()), SPECIES.tree.parent != SIZE - 1
    assert sums[0, is_compared].min() >= 5
    assert sums[1, is_compared] / sums[0, is_compared] == pytest.approx(wanted[is_compared])


def test_a_tree_in_substitutions_is_evidence_and_a_dated_one_is_not():
    uneven = replace(
        SPECIES.tree, length=SPECIES.tree.length * clock_rates(SPECIES, 0.1, rng := np.random.default_rng(5))
    )
    trees = uneven, SPECIES.tree, Tree.bare(SPECIES.tree.names, SPECIES.tree.parent)
    found, dated, bare = (Dates.of(SpeciesTree(tree, SPECIES.names), Sums.of([], SIZE), {}, rng) for tree in trees)
    assert np.abs(found.ages[:, 0] - AGES).max() < 0.1
    assert not dated.clocks
    assert np.ptp(bare.ages, axis=1).mean() > 2 * np.ptp(found.ages, axis=1).mean()
    assert found.species.is_dated


def test_a_chain_starts_within_tight_bounds_and_keeps_them():
    inner = range(SPECIES.tree.leaves, SIZE)
    wanted = {node: 100.0 * (SPECIES.tips_below[node] - 1) for node in inner[::2]}
    bounds = named_bounds([{"clade": SPECIES.names[node], "age": age} for node, age in wanted.items()], SPECIES)
    start = within(bounds, SPECIES, AGES)
    assert (start[SPECIES.tree.parent] > start)[:-1].all()
    dates = Dates.of(SPECIES, Sums.of([], SIZE), bounds, np.random.default_rng(1))
    assert dates.ages[[*wanted]].tolist() == [[age] * 3 for age in wanted.values()]
    assert all(np.ptp(dates.ages[node]) > 10 for node in inner[1::2])


def test_bounds_that_cannot_hold_are_refused():
    root, inner, tip = SPECIES.names[-1], SPECIES.names[-2], SPECIES.names[0]
    for entries, words in (
        ([{"clade": root, "max": 5}, {"clade": inner, "min": 6}], f"the most for {root} is 5.*that of {inner}"),
        ([{"clade": root, "min": 6, "max": 5}], "its own"),
        ([{"clade": tip, "age": 1}], "living species"),
        ([{"clade": [tip, "S0"], "age": 1}], "Did you mean"),
    ):
        with pytest.raises(InputError, match=words):
            named_bounds(entries, SPECIES)
