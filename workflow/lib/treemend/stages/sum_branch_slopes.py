"""The stage that adds up what a batch's corrected trees say of each branch's rates, sorting and polyploidies."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from treemend.correct.problem import Problem
from treemend.jobs.cases import cases_of, method_of, problem_of, setting_of
from treemend.jobs.factors import clades_for_rates
from treemend.jobs.job import Job
from treemend.methods.steps import STEPS, function_at
from treemend.pooled.polyploidy.copies import copy_sums
from treemend.pooled.sorting import triplet_sums
from treemend.pooled.varying import branch_sums
from treemend.refine.polytomies import made_binary

_EVERY = 10  # Of the sampled trees. Together they would feel the reconciliation likelihood twice.


def run(job: Job) -> Iterator[dict[str, np.ndarray]]:
    method, setting, fit = method_of(job), setting_of(job), job.one("rates").variation
    model, ensemble, sums = setting.gene_model, function_at(STEPS[str(method.pooled_step)].ensemble), {}

    def problems() -> Iterator[Problem]:
        return (problem_of(*case, method, setting, 0, "sums") for case in cases_of(job) if case[1].status == "ok")

    if fit.branch_factors is not None:
        sums["slopes"] = branch_sums(model, fit, ((clades_for_rates(one, method), one.factors) for one in problems()))
    if model.splits:
        thinned = (replace(one, tree=made_binary(one), drawn=one.drawn[::_EVERY]) for one in problems())
        sums["triplets"] = triplet_sums(model, ((model.process(one.rates), ensemble(one)) for one in thinned))
    if model.polyploidies:
        trees = ((model.process(one.rates), made_binary(one), one.species, one.history_seed) for one in problems())
        sums |= copy_sums(model, trees, any_root=not setting.keep_root)
    yield sums
