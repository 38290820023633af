"""The stage that runs a method's steps, up to its last correction."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from treemend.jobs.cases import cases_of, method_of, problem_of, setting_of, variation_of
from treemend.jobs.factors import with_own_factors
from treemend.jobs.family import Family
from treemend.jobs.guard import guarded
from treemend.jobs.job import Job
from treemend.methods.method import DRAFT, Method
from treemend.methods.steps import STEPS
from treemend.native.clock import deadline_in, expired
from treemend.native.jit import cpu_seconds
from treemend.pooled.varying import Variation
from treemend.reconcile.setting import Setting
from treemend.refine.polytomies import made_binary
from treemend.results.records import Outcome
from treemend.trees.sample import TreeSample


def run(job: Job) -> Iterator[Outcome]:
    return apply_steps(job, method_of(job).corrections)


def apply_steps(job: Job, steps: list[str]) -> Iterator[Outcome]:
    method, setting = method_of(job), setting_of(job)
    fit = variation_of(job)
    for family, outcome in cases_of(job):
        yield guarded(outcome, partial(_apply, family, method, steps, setting, fit, job.settings["seed"]))


def _apply(
    family: Family,
    method: Method,
    steps: list[str],
    setting: Setting,
    fit: Variation | None,
    seed: int,
    outcome: Outcome,
) -> Outcome:
    start = cpu_seconds()
    problem, _ = with_own_factors(
        problem_of(family, outcome, method, setting, seed, steps), method, fit, is_final=False
    )
    can_stop = any(STEPS[name.removesuffix(DRAFT)].heeds_deadline for name in steps)
    if limit := can_stop and method.config.get("time_limit"):
        problem = replace(problem, deadline=deadline_in(limit - outcome.seconds))
    for name in steps:
        if STEPS[name.removesuffix(DRAFT)].uses_sequences and len(family.genes) > 3:
            problem.sequences()
        if not STEPS[name.removesuffix(DRAFT)].takes_polytomies:
            problem = replace(problem, tree=made_binary(problem))
        for stale in ("p_value", "log_likelihood_lost"):
            problem.figures.pop(stale, None)
        problem.drawn.clear()
        # A polytomy may have been resolved in another way for the clades.
        is_same = STEPS[name.removesuffix(DRAFT)].keeps_clades and "polytomies" not in problem.figures
        problem = replace(problem, tree=method.step(name)(problem), clades=problem.clades if is_same else None)
    ran_out, seconds = expired(problem.deadline), outcome.seconds + cpu_seconds() - start
    if limit and ran_out and seconds < limit:  # The time went into compiling kernels.
        return _apply(family, method, steps, setting, fit, seed, outcome)
    if ran_out:
        problem.figures["timed_out"] = 1
        problem.notes.append(f"the `time_limit` of {limit:g} s was reached, and this is the best tree found by then")
    drawn = TreeSample.of(problem.drawn) if problem.drawn else ()
    return replace(
        outcome,
        tree=problem.tree,
        drawn=drawn,
        clades=problem.clades,
        cuts=problem.cuts if problem.clades else (),
        factors=problem.factors if fit else None,
        seconds=seconds,
    ).noting(*problem.notes)
