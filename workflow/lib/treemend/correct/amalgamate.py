"""The cheapest tree made of the clades of a tree sample, as in AnGST (David and Alm 2011)."""

import numpy as np

from treemend.correct.problem import Problem
from treemend.errors import Skipped
from treemend.errors.limits import LIMITS
from treemend.reconcile.parsimony.clades import assemble
from treemend.trees.counts import CladeCounts
from treemend.trees.edit import resolved_at_random
from treemend.trees.joins import joins_of
from treemend.trees.sample import TreeSample, with_sample_supports
from treemend.trees.splits import clade_keys, rearranged
from treemend.trees.tree import Tree

_FOR_TIES = 1e-5  # The least weight. Many trees are equally cheap, and frequent splits are the likelier.


def amalgamate(problem: Problem, *, weight: float = 0) -> Tree:
    """Each split of a clade adds `weight` times minus the logarithm of its frequency among the clade's splits.

    Supports are frequencies in the sample. A root that must stay brings the input tree's clades with it.
    """
    tree, setting = problem.tree, problem.setting
    if tree.leaves < 4:
        return tree
    if not problem.sample:
        raise Skipped("`amalgamate` needs a tree sample. Add this family to `tree_samples` or to `alignments`.")
    if isinstance(problem.sample, CladeCounts):
        joins = problem.sample.joins([tree] * setting.keep_root)
    else:
        sample = [resolved_at_random(one, problem.rng) for one in problem.sample]
        joins = joins_of(TreeSample.of(sample + [tree] * setting.keep_root).parents, any_root=True)
    gigabytes = 8e-9 * len(joins.keys) * setting.model.width
    LIMITS.check("table_gigabytes", gigabytes, "the sample's clades need {} GB", "Lower `sample_size`")
    held = np.bincount(joins.rows[:, 0], joins.trees)
    joins = joins.at_root(clade_keys(tree)[-2]) if setting.keep_root else joins
    rarity = -np.log(joins.trees / held[joins.rows[:, 0]])
    parent = assemble(setting.model, problem.species, joins.rows, max(weight, _FOR_TIES) * rarity)
    return with_sample_supports(rearranged(tree, parent), problem.sample)
