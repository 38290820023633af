from dataclasses import replace
from math import inf

import pytest

from correct.test_nni import strong_splits
from makers import random_problem
from reference.trees import as_tree, nested, splits, unrooted_nnis
from treemend.correct.knni import knni
from treemend.errors import Skipped
from treemend.reconcile.parsimony.cheapest import rooting_costs
from treemend.reconcile.parsimony.model import Costs
from treemend.reconcile.parsimony.neighbourhood import correct, labelled, scratch_for


def cost(problem, shape):
    return rooting_costs(problem.setting.model, as_tree(shape).parent, problem.species).min()


def within(shape, k, strong):
    """Every tree within k NNIs on weak edges, by its splits, with its distance."""
    found = edge = {splits(shape): (shape, 0)}
    for distance in range(1, k + 1):
        moved = [tree for old, _ in edge.values() for split, tree in unrooted_nnis(old) if split not in strong]
        edge = {splits(tree): (tree, distance) for tree in moved if splits(tree) not in found}
        found = found | edge
    return found


@pytest.mark.parametrize("k", [0, 1, 2, 3, 4])
@pytest.mark.parametrize("weak_share", [0.5, 1.0])
def test_it_finds_the_nearest_of_the_cheapest_trees(rng, k, weak_share):
    for _ in range(40 if k < 3 else 15):
        problem = random_problem(rng, "dl", rng.integers(2, 10), rng.integers(2, 9), False, weak_share=weak_share)
        trees = within(nested(problem.tree), k, strong_splits(problem))
        best = min((round(cost(problem, shape), 6), distance) for shape, distance in trees.values())
        found = nested(knni(problem, k=k))
        assert (round(cost(problem, found), 6), trees[splits(found)][1]) == best
        state = labelled(problem.tree, problem.species, problem.weak(problem.tree))
        assert correct(problem.setting.model, state, scratch_for(len(state.back), k)) == pytest.approx(best[0])


def test_an_infinite_cost_is_avoided_where_it_can_be(rng):
    for _ in range(30):
        problem = random_problem(rng, "dl", 5, 40, False, weak_share=1.0, costs=Costs(inf, 3, 1))
        best = min(cost(problem, shape) for shape, _ in within(nested(problem.tree), 2, set()).values())
        assert cost(problem, nested(knni(problem, k=2))) == best


def test_too_many_weak_edges_reject_a_tree(rng):
    problem = random_problem(rng, "dl", 203, keep_root=False, weak_share=1.0)
    with pytest.raises(Skipped, match="200 weak edges are more than `max_weak_edges`"):
        knni(problem, max_weak_edges=199)
    with pytest.raises(Skipped, match="k = 6 is out of reach with 200 weak edges"):
        knni(problem, k=6)
    assert cost(problem, nested(knni(problem, k=3, max_weak_edges=200))) < cost(problem, nested(problem.tree))


def test_another_model_is_told_of(rng):
    problem = random_problem(rng, "dtl", 9, keep_root=False, weak_share=1.0)
    under_dl = replace(problem, setting=problem.setting.without_transfers, notes=[])
    assert nested(knni(problem)) == nested(knni(under_dl))
    assert (problem.notes, under_dl.notes) == (["knni searched by duplication-loss cost"], [])
