"""The stage that roots and reconciles each method's trees."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from treemend.correct.problem import Problem
from treemend.jobs.cases import cases_of, method_of, problem_of, setting_of
from treemend.jobs.family import Family
from treemend.jobs.guard import guarded
from treemend.jobs.job import Job
from treemend.methods.method import Method
from treemend.reconcile.consistency import is_time_consistent
from treemend.reconcile.likelihood.histories import most_likely_history, most_likely_rooted
from treemend.reconcile.parsimony.cheapest import optimal_roots, reconcile, rooted_on_one_of
from treemend.reconcile.parsimony.model import DL
from treemend.reconcile.parsimony.optima import median_optimum
from treemend.reconcile.record import Reconciliation
from treemend.reconcile.setting import Setting
from treemend.refine.polytomies import made_binary
from treemend.results.records import Outcome
from treemend.sequences.significance import p_value, tree_test
from treemend.trees.splits import distinct_inner_edges, inner_edges, matching_edges
from treemend.trees.tree import Tree


def run(job: Job) -> Iterator[Outcome]:
    method = method_of(job)
    setting = setting_of(job, with_rates=method.has_likely_events)
    for family, outcome in cases_of(job):
        yield guarded(outcome, partial(_reconcile, family, method, setting, job.settings["seed"]))


def _reconcile(family: Family, method: Method, setting: Setting, seed: int, outcome: Outcome) -> Outcome:
    problem = problem_of(family, outcome, method, setting, seed, "reconcile")
    history, roots = reconciled(problem)
    changed, problem.figures["changed_edges"] = _changes(history.tree, family.input_tree)
    if evidence := problem.evidence:
        fitted = evidence.refitted(history.tree)
        history, problem.figures["log_likelihood"] = replace(history, tree=fitted.tree), fitted.log_likelihood
        if changed:
            problem.figures.setdefault(
                "p_value", p_value(tree_test(evidence, "normal", 0.0, problem.rng), fitted.sites)
            )
            problem.figures["log_likelihood_lost"] = evidence.log_likelihood - fitted.log_likelihood
    notes = (*outcome.notes, *problem.notes)
    return replace(
        outcome, tree=history.tree, reconciliation=history, optimal_roots=roots, changed=changed, notes=notes
    )


def _changes(tree: Tree, given: Tree) -> tuple[list[int], int]:
    """The nodes above which is an edge that the given tree lacks, and how many splits those are."""
    if tree is given:
        return [], 0
    changed = inner_edges(tree) & (matching_edges(tree, given) < 0)
    return np.flatnonzero(changed).tolist(), int(changed[distinct_inner_edges(tree)].sum())


def reconciled(problem: Problem) -> tuple[Reconciliation, list[int]]:
    """The history to report, and the nodes above which a root is as cheap. With pooled rates, the most likely one."""
    setting, figures = problem.setting, problem.figures
    if not problem.tree.is_binary:
        problem = replace(problem, tree=made_binary(problem))
    history, roots = (_most_likely(problem), []) if setting.pooled_rates else _cheapest(problem)
    counts = history.duplications, history.transfers, history.losses
    figures |= dict(zip(("duplications", "transfers", "losses"), counts, strict=True), nads=len(history.nads))
    figures["cost"] = sum(
        price * count for price, count in zip(vars(setting.costs).values(), counts, strict=True) if count
    )
    if setting.model_name == "dtl" and history.transfers and not is_time_consistent(history, setting.species_tree):
        problem.notes.append("these transfers are time-inconsistent: no dating of the species tree allows them all")
    return history, roots


def _cheapest(problem: Problem) -> tuple[Reconciliation, list[int]]:
    tree, model, roots = problem.tree, problem.setting.model, list[int]()
    if not problem.setting.keep_root and tree.leaves > 1:
        best = optimal_roots(model, tree, problem.species)
        tree = rooted_on_one_of(tree, best)
        roots = np.unique(matching_edges(problem.tree, tree)[best]).tolist()
        problem.figures["optimal_roots"] = len(roots)
    if model.kind != DL:
        if median := median_optimum(model, tree, problem.species):
            history, problem.figures["optimal_reconciliations"] = median
            return history, roots
        problem.notes.append("too many histories tie to count them, so events have no support")
    return reconcile(model, tree, problem.species)[0], roots


def _most_likely(problem: Problem) -> Reconciliation:
    tree, setting, species = problem.tree, problem.setting, problem.species
    rates = setting.rates
    if not setting.keep_root:
        tree, problem.figures["root_support"] = most_likely_rooted(setting.gene_model.process(rates), tree, species)
    return most_likely_history(setting.gene_model.process_for_histories(rates), tree, species, problem.rng)
