from dataclasses import replace

import numpy as np
import pytest

from makers import MODELS, USUAL, random_problem, species_tree_of, tree_of
from reference.trees import as_tree, leaves, nested, rooted_nnis, rootings, split_of, splits, unrooted_nnis
from treemend.correct.nni import nni
from treemend.correct.problem import Problem
from treemend.reconcile.parsimony.cheapest import rooted_cost, rooting_costs
from treemend.reconcile.setting import Setting
from treemend.trees.weak import WeakEdges


def strong_splits(problem):
    tree, everything = problem.tree, frozenset(range(problem.tree.leaves))
    weak = [frozenset(map(tree.names.index, tree.leaves_below(node))) for node in np.flatnonzero(problem.weak(tree))]
    return splits(nested(tree)) - {split_of(clade, everything) for clade in weak}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("keep_root", [True, False])
def test_it_keeps_strong_splits_and_ends_at_a_local_optimum(rng, model, keep_root):
    gains = 0
    for _ in range(30):
        problem = random_problem(rng, model, rng.integers(1, 22), 9, keep_root, weak_share=0.6)

        def cost(shape, problem=problem):
            return rooted_cost(problem.setting.model, as_tree(shape).parent, problem.species)

        found, strong = nested(nni(problem)), strong_splits(problem)
        assert strong <= splits(found)
        assert cost(found) <= cost(nested(problem.tree)) + 1e-9
        gains += splits(found) != splits(nested(problem.tree))
        for clade, neighbour in rooted_nnis(found):
            if split_of(clade, leaves(found)) in splits(found) - strong:
                assert cost(neighbour) >= cost(found) - 1e-9
        if not keep_root and problem.tree.leaves > 1:
            assert min(map(cost, rootings(found))) == pytest.approx(cost(found))
            for split, neighbour in unrooted_nnis(found):
                if split not in strong:
                    costs = rooting_costs(problem.setting.model, as_tree(neighbour).parent, problem.species)
                    assert costs.min() >= cost(found) - 1e-6
    assert gains > 10


@pytest.mark.parametrize("model", MODELS)
def test_partial_recomputation_and_the_early_stop_change_nothing(rng, model):
    for _ in range(25):
        problem = random_problem(rng, model, 25, 8, rng.random() < 0.5, weak_share=0.7)
        naive = nni(problem, recompute="all").parent.tolist()
        assert nni(problem, recompute="path").parent.tolist() == naive
        assert nni(problem, recompute="early-stop").parent.tolist() == naive


def test_supports_follow_their_splits_and_a_new_edge_has_none():
    species = species_tree_of("((((a,b),c),d),(e,f));")
    tree = tree_of("((((a:1,c:1)40:1,b:1)95:1,d:1)90:1,(e:1,f:1):1);").with_leaf_order(species.tree.names)
    setting = Setting(species, "dl", USUAL, False)
    problem = Problem(tree, np.arange(6, dtype=np.int32), setting, WeakEdges(support=80).strong_splits(tree))
    found = nni(problem)
    supports = {"".join(found.leaves_below(node)): found.support[node] for node in range(6, found.root)}
    assert np.isnan(supports.pop("ab"))
    assert supports == {"abc": 95, "abcd": 90, "ef": 90}
    assert splits(nested(nni(replace(problem, strong=None)))) == splits(nested(tree))
