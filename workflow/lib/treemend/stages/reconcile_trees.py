"""The stage that roots and reconciles each method's trees."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from treemend.correct.problem import Problem
from treemend.io.schema import Config
from treemend.jobs.cases import cases_of, method_of, problem_of, setting_of, variation_of
from treemend.jobs.factors import with_own_factors
from treemend.jobs.family import Family
from treemend.jobs.guard import guarded
from treemend.jobs.job import Job
from treemend.methods.method import Method
from treemend.methods.steps import STEPS, function_at
from treemend.pooled.polyploidy.copies import Copies
from treemend.pooled.varying import Variation
from treemend.reconcile.consistency import is_time_consistent
from treemend.reconcile.likelihood.ensemble import Drawn, Ensemble
from treemend.reconcile.likelihood.histories import most_likely_history
from treemend.reconcile.ohnologs import with_conversions
from treemend.reconcile.parsimony.cheapest import optimal_roots, reconcile, rooted_on_one_of
from treemend.reconcile.parsimony.model import DL
from treemend.reconcile.parsimony.optima import median_optimum
from treemend.reconcile.record import Reconciliation
from treemend.reconcile.setting import Setting
from treemend.reconcile.timing import with_timings
from treemend.refine.polytomies import made_binary
from treemend.results.records import Outcome
from treemend.sequences.significance import p_value, tree_test
from treemend.trees.splits import distinct_inner_edges, inner_edges, matching_edges
from treemend.trees.tree import Tree

_SAMPLES = 100  # Reconciled trees for each family, if `outputs` asks for them


def run(job: Job) -> Iterator[Outcome]:
    method = method_of(job)
    setting = setting_of(job, with_rates=method.has_likely_events)
    fit, copies = variation_of(job), rates.copies if (rates := job.one("rates")) else {}
    for family, outcome in cases_of(job):
        outcome = guarded(outcome, partial(_reconcile, family, method, setting, fit, job.settings))
        yield guarded(outcome, partial(_with_copies, copies)) if copies else outcome


def _with_copies(copies: Mapping[int, Copies], outcome: Outcome) -> Outcome:
    """This comes last, when the tree has its lengths."""
    if not ((history := outcome.reconciliation) and history.ohnologs):
        return outcome
    history = with_timings(history, {branch: own.timing for branch, own in copies.items() if own.timing})
    assert history.ohnologs
    ohnologs = with_conversions(history.ohnologs, {branch: own.converted for branch, own in copies.items()})
    return replace(outcome, reconciliation=replace(history, ohnologs=ohnologs))


def _reconcile(
    family: Family, method: Method, setting: Setting, fit: Variation | None, settings: Config, outcome: Outcome
) -> Outcome:
    problem = problem_of(family, outcome, method, setting, settings["seed"], "reconcile")
    if not problem.tree.is_binary:
        problem = replace(problem, tree=made_binary(problem))
    if method.has_likely_events:
        problem, found = with_own_factors(problem, method, fit, is_final=True)
        ensemble = function_at(STEPS[method.steps[-1]].ensemble)(problem)
        history, samples = _most_likely(problem, ensemble, _SAMPLES * settings["samples"])
        outcome, roots = replace(outcome, drawn=(), clades=None, samples=samples, factor_intervals=found), list[int]()
    else:
        history, roots = cheapest(problem)
    _count_events(problem, history)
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


def _count_events(problem: Problem, history: Reconciliation) -> None:
    setting, figures = problem.setting, problem.figures
    counts = history.duplications, history.transfers, history.losses
    figures |= dict(zip(("duplications", "transfers", "losses"), counts, strict=True), nads=len(history.nads))
    if setting.species_splits:
        figures["sorted_nodes"] = history.sorted_nodes
    if history.unseen is not None:
        figures["missing"] = len(history.missing)
    figures["cost"] = sum(
        price * count for price, count in zip(vars(setting.costs).values(), counts, strict=True) if count
    )
    may_wait = history.averages is not None and bool("unsampled" in setting.transfer_parts or setting.polyploidies)
    is_undated = setting.model_name == "dtl" and history.transfers
    if is_undated and not is_time_consistent(history, setting.species_tree, may_wait):
        problem.notes.append("these transfers are time-inconsistent: no dating of the species tree allows them all")


def cheapest(problem: Problem) -> tuple[Reconciliation, list[int]]:
    """The history to report, and the nodes above which a root is as cheap."""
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


def _most_likely(problem: Problem, ensemble: Ensemble, samples: int) -> tuple[Reconciliation, list[Reconciliation]]:
    """The history to report, at the root that is drawn most often, and so many of the draws."""
    tree, setting, process = problem.tree, problem.setting, problem.process_for_histories
    drawn = Drawn.of(process, ensemble, problem.history_seed)
    if not setting.keep_root:
        shares = drawn.root_shares(tree) if tree.leaves > 1 else np.ones(1)
        tree, problem.figures["root_support"] = (
            rooted_on_one_of(tree, np.flatnonzero(shares == shares.max())),
            float(shares.max()),
        )
    history = most_likely_history(process, tree, problem.species, problem.history_seed)
    others = [replace(one, unseen=history.unseen) for one in drawn.histories(tree.names, samples)]
    return drawn.averaged(history, setting.levels), others
