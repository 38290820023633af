"""A family under one method, as the stages from the first step to the reconciliation see it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, repeat
from typing import TYPE_CHECKING

from treemend.correct.problem import Problem
from treemend.jobs.family import Family
from treemend.jobs.job import Job
from treemend.jobs.streams import lazy_stream, random_stream, seed_for
from treemend.methods.method import Method
from treemend.methods.steps import STEPS
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.reconcile.setting import Setting
from treemend.results.records import Outcome
from treemend.simulate.costs import costs_of_history

if TYPE_CHECKING:  # A job imports only what its run uses.
    from treemend.pooled.varying import Variation

Case = tuple[Family, Outcome]


def method_of(job: Job) -> Method:
    return Method(job.settings["method"])


def cases_of(job: Job) -> Iterator[Case]:
    """Each family with its outcome so far."""
    method, earlier = method_of(job), chain(job.all("outcomes"), repeat(None))
    for family, outcome in zip(job.all("families"), earlier, strict=False):
        yield family, outcome or first_outcome(family, method)


def variation_of(job: Job) -> "Variation | None":
    return (rates := job.one("rates")) and rates.variation


def setting_of(job: Job, with_rates: bool = True) -> Setting:
    setting, fit = method_of(job).setting(job.one("species")), variation_of(job) if with_rates else None
    if not fit:
        return setting
    rates = job.one("rates")
    splits = rates.sorting and rates.sorting.splits
    setting = replace(setting, uniform_rates=GeneRates(**rates.fit.values), species_splits=splits)
    setting = replace(setting, transfer_parts=rates.transfer_parts, replacement=rates.replacement)
    setting = replace(setting, polyploidies=rates.polyploidies)
    return replace(setting, pooled_rates=fit.rates, branch_factors=fit.branch_factors, fewest_genes=fit.fewest_genes)


def first_outcome(family: Family, method: Method) -> Outcome:
    tree, evidence = family.tree, family.evidence
    # The fitted tree is the input tree, unless polytomies or a root that must stay were changed to fit it.
    if tree and evidence and (tree.is_binary or (tree.is_unrooted_binary and method.config["root"] != "keep")):
        tree = evidence.tree
    if method.config.get("start") == "truth" and family.status == "ok":
        tree = family.true_tree
        if tree is None:
            family = replace(family, status="skipped", notes=("it has no true tree. Add one to `true_trees`.",))
    counts = {"genes": len(family.genes), "pruned_genes": len(family.pruned)}
    return Outcome(
        name=family.name,
        origin=family.origin,
        status=family.status,
        notes=family.notes,
        seconds=family.seconds * any(STEPS[step].uses_sequences for step in method.steps),
        engines=family.engines,
        method=method.label,
        substitution_model=(evidence and family.model) or "",
        sample=("given" if family.sample_files else "bootstraps") if method.uses_sample and family.sample else "",
        tree=tree,
        true_factors=family.true_factors,
        figures={name: count for name, count in counts.items() if count},
    )


def problem_of(
    family: Family, outcome: Outcome, method: Method, setting: Setting, seed: int, purpose: object
) -> Problem:
    """Its figures are the outcome's own, so that those of a step that gives up are kept."""
    assert outcome.tree is not None
    setting.check_size(len(family.genes))
    if "costs_from_truth" in method.config and family.true_history:
        noise = random_stream(seed, "costs", family.name).uniform(-1, 1, 3) * method.config["costs_from_truth"]["noise"]
        setting = replace(setting, costs=costs_of_history(family.true_history, 1 + noise) or setting.costs)
    rng = lazy_stream(seed, "step", family.name, purpose)
    given = outcome.tree, family.species, setting, family.strong, family.evidence
    problem = Problem(*given, rng, [], outcome.figures, family.sample, list(outcome.drawn), outcome.clades)
    if method.pooled_step:
        problem = problem if outcome.factors is None else replace(problem, factors=outcome.factors)
        return replace(problem, cuts=outcome.cuts, history_seed=seed_for(seed, "histories", family.name))
    return problem
