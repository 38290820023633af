from dataclasses import replace

import pytest

from makers import MODELS, random_problem
from reference.trees import amalgamations, as_tree, leaves, near, nested, splits
from treemend.correct.amalgamate import amalgamate
from treemend.errors import Skipped
from treemend.reconcile.parsimony.cheapest import rooted_cost
from treemend.trees.sample import consensus


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("keep_root", [False, True])
def test_it_is_the_cheapest_amalgamation(rng, model, keep_root):
    new = 0
    for _ in range(15):
        problem = random_problem(rng, model, 10, 6, keep_root)
        start = nested(problem.tree)
        sample = [near(start, rng) for _ in range(5)]
        candidates = amalgamations(sample + [start] * keep_root)
        if keep_root:
            candidates = [shape for shape in candidates if set(map(leaves, shape)) == set(map(leaves, start))]
        costs = [rooted_cost(problem.setting.model, as_tree(shape).parent, problem.species) for shape in candidates]
        found = amalgamate(replace(problem, sample=list(map(as_tree, sample))))
        assert rooted_cost(problem.setting.model, found.parent, problem.species) == pytest.approx(min(costs))
        assert splits(nested(found)) in set(map(splits, candidates))
        new += splits(nested(found)) not in set(map(splits, [*sample, start]))
    assert new


def test_a_heavy_weight_gives_the_commonest_tree_as_does_the_consensus(rng):
    problem = random_problem(rng, "dtl", 12, keep_root=False)
    common = near(nested(problem.tree), rng)
    sample = [as_tree(shape) for shape in [common] * 15 + [near(common, rng, 6) for _ in range(5)]]
    assert splits(nested(amalgamate(replace(problem, sample=sample)))) != splits(common)
    for found in (amalgamate(replace(problem, sample=sample), weight=100), consensus(sample)):
        assert splits(nested(found)) == splits(common)
        assert min(value for value in found.support if value >= 0) >= 75


def test_of_equally_cheap_trees_it_takes_the_commonest(rng):
    """All genes are of one species, so all trees cost the same."""
    for _ in range(5):
        problem = random_problem(rng, "dtl", 9, keep_root=False)
        common = nested(problem.tree)
        sample = [as_tree(shape) for shape in [near(common, rng, 6) for _ in range(3)] + [common] * 15]
        found = amalgamate(replace(problem, sample=sample, species=0 * problem.species))
        assert splits(nested(found)) == splits(common)


def test_a_family_without_a_sample_is_skipped(rng):
    with pytest.raises(Skipped, match="tree_samples"):
        amalgamate(random_problem(rng, "dl", 5))
