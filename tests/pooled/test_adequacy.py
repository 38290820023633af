"""The families that a fitted model makes, and the statistics that compare them with real ones."""

from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from treemend.pooled.adequacy import STATISTICS, Shapes, compared, statistics_of
from treemend.reconcile.likelihood.components.replacement import Replacement
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.simulate.families import Branches, Rates, simulate_family
from treemend.simulate.fitted import Source, grown
from treemend.simulate.yule import yule_tree
from treemend.trees.tree import Tree


def naive_statistics(species, tree, owners):
    copies, tips = Counter(owners), species.tree.leaves
    clades = [{tip for tip in copies if species.lca[node, tip] == node} for node in range(species.tree.size)]
    sides = {frozenset(map(int, tree.leaves_below(node))) for node in range(tree.size)}
    everyone = frozenset(range(tree.leaves))
    edges = {frozenset([side, everyone - side]) for side in sides if 1 < len(side) < tree.leaves - 1}
    odd = sum(not any({owners[gene] for gene in side} in clades for side in edge) for edge in edges)
    labels = ([*(tip in copies for tip in range(tips)), *inner] for inner in product([0, 1], repeat=tips - 1))
    changes = min(sum(own[x] != own[above] for x, above in enumerate(species.tree.parent[:-1])) for own in labels)
    is_single = max(copies.values()) == 1
    tops = [np.log(tree.leaves), sum(count > 1 for count in copies.values()), is_single, changes, odd, odd * is_single]
    return [tops, [1, len(copies), 1, 1, len(edges), len(edges) * is_single]]


def test_the_statistics_agree_with_their_definitions(rng):
    species = yule_tree(7, rng)
    for _ in range(150):
        history = simulate_family(species, Rates(*rng.uniform(0, 1.2, 3)), 1, 30, rng)
        tree = Tree.bare([*map(str, range(history.tree.leaves))], history.tree.parent)
        found = statistics_of(Shapes.of(species), tree.parent, history.gene_species)
        assert found == pytest.approx(np.array(naive_statistics(species, tree, history.gene_species.tolist())))


@pytest.mark.parametrize(("replacing", "simulated_with", "fits"), [(0, 0, True), (0.8, 0.8, True), (0, 0.8, False)])
def test_families_from_the_rules_are_like_those_of_the_simulator(rng, replacing, simulated_with, fits):
    species = yule_tree(12, rng)
    shapes, model = Shapes.of(species), GeneModel(species, "dtl-dated", np.zeros(12), {})
    rates = GeneRates(0.2, 0.6, 0.3, species.tree.length[-1], 1)
    model = replace(model, replacement=Replacement(replacing, 1, {}) if replacing else None)
    source = Source.of(model.coupled_process(rates))
    ours = [statistics_of(shapes, *grown(source, 4, 60, seed)) for seed in range(4000)]
    histories = (
        simulate_family(species, Rates(0.2, 0.6, 0.3), 4, 60, rng, Branches(replacing=simulated_with))
        for _ in range(1200)
    )
    theirs = [statistics_of(shapes, one.tree.parent, one.gene_species) for one in histories]
    rows = [*compared(np.array(theirs), np.array(ours))]
    assert [row.statistic for row in rows] == [*STATISTICS]
    assert all(row.p_value > 0.001 or row.observed == pytest.approx(row.expected, rel=0.1) for row in rows) == fits, (
        rows
    )
