"""The species tree and its root by likelihood."""

import json
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from makers import tree_of
from reference.costs import path_to_root
from reference.trees import as_tree, random_shape
from treemend.reconcile.likelihood.kernels.clades import Families, clades_of
from treemend.simulate.families import Rates, simulate_family
from treemend.simulate.yule import yule_tree
from treemend.species import au_test, roots
from treemend.species.au_test import au_values
from treemend.species.bare import BareModel, Fitted
from treemend.species.distances import neighbour_joining, species_distances
from treemend.species.likeliest import Climber
from treemend.species.moves import regrafts, subtrees
from treemend.species.roots import all_rootings, fit_roots
from treemend.trees.edit import resolved_at_random
from treemend.trees.joins import joins_of
from treemend.trees.species import SpeciesTree
from treemend.trees.splits import clade_keys, splits
from treemend.trees.tree import Tree, star


def simulated(rng, species=7, count=60):
    truth = yule_tree(species, rng)
    histories = [simulate_family(truth, Rates(0.5, 0.2, 0.5), 2, 60, rng) for _ in range(count)]
    clades = [clades_of(joins_of(one.tree.parent[None], True), one.gene_species) for one in histories]
    return Tree.bare(truth.tree.names, truth.tree.parent), clades, BareModel(True, np.zeros(species), 2)


def test_the_au_test_agrees_with_iq_tree(rng):
    recorded = json.loads((Path(__file__).parents[1] / "data/recorded/au_test.json").read_text())
    assert sum(0.01 < p < 0.9 for p in recorded["p_au"]) > 4
    assert au_values(np.array(recorded["sites"]).T, rng) == pytest.approx(recorded["p_au"], abs=0.04)


def test_normal_sums_give_the_same_values_as_resampled_ones(rng, monkeypatch):
    table = rng.normal(size=(400, 4)) + np.array([0, -0.02, -0.08, -0.5])
    resampled = au_values(table, rng)
    monkeypatch.setattr(au_test, "_NORMAL_FROM", 1)
    assert au_values(table, rng) == pytest.approx(resampled, abs=0.04)
    assert resampled[-1] == 0 < 0.5 < resampled.max()


def test_neither_a_near_tie_nor_one_family_rejects_a_root(rng):
    assert au_values(rng.normal(size=(30, 1)) - [0, 1e-4, 2e-4], rng).min() > 0.2
    assert au_values(np.array([[-3.0, -4.0]]), rng).min() > 0.2


def test_distances_are_the_fewest_nodes_between_two_species(rng):
    for _ in range(10):
        tree, owners = as_tree(random_shape(12, rng)), rng.permutation(np.arange(12, dtype=np.int32) % 5)
        found = species_distances([(tree, owners)], 5)
        paths = [set(path_to_root(SpeciesTree(tree, []), gene)) for gene in range(12)]
        for one, other in combinations(range(5), 2):
            pairs = [
                (paths[a], paths[b]) for a in np.flatnonzero(owners == one) for b in np.flatnonzero(owners == other)
            ]
            edges = [sum(0.5 if tree.parent[node] == tree.root else 1 for node in a ^ b) for a, b in pairs]
            assert found[one, other] == found[other, one] == min(edges)


def test_neighbour_joining_finds_a_tree_from_its_distances_and_keeps_given_clades(rng):
    tree = as_tree(random_shape(12, rng))
    distances = species_distances([(tree, np.arange(12, dtype=np.int32))], 12)
    assert splits(neighbour_joining(distances, star(tree.names))) == splits(tree)
    constraint = tree_of("((a,b,c,d),((e,f),g,h),i,j,(k,l));")
    assert set(clade_keys(constraint)) <= set(clade_keys(neighbour_joining(distances, constraint)))


def test_slopes_are_those_of_finite_differences_and_families_add_up(rng):
    tree, clades, model = simulated(rng, 5, 6)
    model = replace(model, transfer_parts=frozenset(["unsampled", "distance"]))
    fitted, families = Fitted.usual(tree)._replace(branches=rng.normal(0, 1, (8, 2))).on(tree), Families.of(clades)
    alone = [model.log_likelihoods(fitted, Families.one(one))[0] for one in clades]
    assert model.log_likelihoods(fitted, families) == pytest.approx(alone)
    slopes = model.measured(fitted, families)[1]
    for slope, step in zip(slopes, 2e-3 * np.eye(len(slopes)), strict=True):  # Well above single precision
        points = (np.append(fitted.shared, fitted.branches) + way for way in (step, -step))
        moved = (fitted._replace(shared=point[:7], branches=point[7:].reshape(-1, 2)) for point in points)
        above, below = (model.measured(one, families)[0] for one in moved)
        assert slope == pytest.approx((above - below) / 4e-3, abs=0.01)


def test_a_root_fitted_from_its_neighbour_is_as_likely_as_one_fitted_alone(rng):
    """The fit of a root that is far behind ends early, by design."""
    tree, clades, model = simulated(rng)
    trees = all_rootings(tree)
    assert len({frozenset(clade_keys(one)) for one in trees}) == 11
    fits = fit_roots(model, trees, clades)
    best = max(fit.score for fit in fits)
    for fit in fits[::2]:
        alone = fit_roots(model, [fit.tree], clades)[0].score
        assert fit.score == pytest.approx(alone, abs=1 + (0.1 if best - alone < 100 else 0.25) * (best - alone))


def test_a_first_round_on_few_families_changes_no_root_that_matters(rng, monkeypatch):
    tree, clades, model = simulated(rng, count=100)
    found = []
    for few_joins in (10**9, 1):
        monkeypatch.setattr(roots, "_FEW_JOINS", few_joins)
        fits = fit_roots(model, all_rootings(tree), clades)
        found.append(au_values(np.column_stack([model.log_likelihoods(fit, Families.of(clades)) for fit in fits]), rng))
    assert found[1] == pytest.approx(found[0], abs=0.1)


def test_no_near_tree_is_likelier_than_where_a_climb_ends(rng):
    truth, clades, model = simulated(rng)
    families, anything = Families.of(clades), star(truth.names)
    climber = Climber(model, families, anything, Fitted.usual(resolved_at_random(anything, rng)))
    best = climber.climb()
    near = [tree for subtree in range(subtrees(truth)) for tree in regrafts(best.tree, subtree, 3)]
    assert max(model.log_likelihoods(best.on(tree), families).sum() for tree in near) < climber.scores.sum() + 0.01
    assert splits(best.tree) == splits(truth)
    assert np.nanmax(climber.supports(rng)) > 0.95
