"""The stage that roots and reconciles each method's trees."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from treemend.pipeline.apply import Case, problem_of
from treemend.pipeline.records import Family, Outcome, guarded
from treemend.reconcile.consistency import is_time_consistent
from treemend.reconcile.model import DL, UNDATED
from treemend.reconcile.optima import median_optimum
from treemend.reconcile.parsimony import optimal_roots, reconcile, rooted_on_one_of
from treemend.reconcile.setting import Setting
from treemend.refine.polytomies import made_binary
from treemend.trees.splits import matching_edges
from treemend.trees.tree import Tree


def reconcile_trees(cases: Iterable[Case], setting: Setting, seed: int) -> Iterator[Outcome]:
    for family, outcome in cases:
        yield guarded(outcome, partial(_reconcile, family, setting, seed))


def _reconcile(family: Family, setting: Setting, seed: int, outcome: Outcome) -> Outcome:
    problem = problem_of(family, outcome, setting, seed, "reconcile")
    tree, figures, roots = made_binary(problem), dict(outcome.figures), list[int]()
    if not setting.keep_root and tree.leaves > 1:
        tree, roots = _rooted(setting, tree, family)
        figures["optimal_roots"] = len(roots)
    if family.evidence:
        fitted = family.evidence.refitted(tree)
        tree, figures["log_likelihood"] = fitted.tree, fitted.log_likelihood
    history, figures["cost"] = reconcile(setting.model, tree, family.species)
    if setting.model.kind != DL:
        if median := median_optimum(setting.model, tree, family.species):
            history, figures["optimal_reconciliations"] = median
        else:
            problem.notes.append("too many histories tie to count them, so events have no support")
    figures |= {"duplications": history.duplications, "transfers": history.transfers, "losses": history.losses}
    figures["nads"] = len(history.nads)
    if setting.model.kind == UNDATED and history.transfers and not is_time_consistent(history, setting.species_tree):
        problem.notes.append("these transfers are time-inconsistent: no dating of the species tree allows them all")
    notes = (*outcome.notes, *problem.notes)
    return replace(outcome, tree=tree, reconciliation=history, figures=figures, optimal_roots=roots, notes=notes)


def _rooted(setting: Setting, tree: Tree, family: Family) -> tuple[Tree, list[int]]:
    """The tree at an optimal root, and one node below each edge that is as good."""
    best = optimal_roots(setting.model, tree, family.species)
    rooted = rooted_on_one_of(tree, best)
    return rooted, np.unique(matching_edges(tree, rooted)[best]).tolist()
