"""Weigh all trees that a sample's clades make by the reconciliation likelihood, as ALE does (Szöllősi et al. 2013)."""

from dataclasses import replace

from treemend.correct.problem import Problem
from treemend.errors.limits import LIMITS
from treemend.reconcile.likelihood.ensemble import Drawn, Ensemble, ensemble_of
from treemend.reconcile.likelihood.kernels.clades import clades_of
from treemend.trees.sample import compact
from treemend.trees.splits import clade_keys, rearranged
from treemend.trees.tree import Tree


def marginal(problem: Problem) -> Tree:
    """The tree with the most expected true splits. Without a sample, the tree stays as it is."""
    if not _has_sample(problem):
        return problem.tree
    best = Drawn.of(problem.process_for_histories, ensemble(problem), problem.history_seed).best_tree(
        problem.tree.names
    )
    return replace(rearranged(problem.tree, best.parent), support=best.support)


def ensemble(problem: Problem) -> Ensemble:
    """A root that must stay brings the input tree's clades with it."""
    if problem.clades:
        return [(problem.clades, 1)]
    if not _has_sample(problem):
        return ensemble_of([problem.tree], problem.species, not problem.setting.keep_root)
    setting = problem.setting
    joins = compact(problem.sample).joins([problem.tree] * setting.keep_root)
    joins = joins.at_root(clade_keys(problem.tree)[-2]) if setting.keep_root else joins
    gigabytes = 8e-9 * len(joins.keys) * problem.gene_model.history_places
    LIMITS.check("table_gigabytes", gigabytes, "the sample's clades need {} GB", "Lower `sample_size`")
    return [(clades_of(joins, problem.species), 1)]


def _has_sample(problem: Problem) -> bool:
    return bool(problem.sample) and problem.tree.leaves > 3
