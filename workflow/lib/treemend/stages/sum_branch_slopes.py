"""The stage that adds up what a batch's corrected trees say of each branch's rates."""

from collections.abc import Iterator

import numpy as np

from treemend.genomes.varying import branch_sums
from treemend.jobs.cases import cases_of, method_of, problem_of, setting_of, variation_of
from treemend.jobs.factors import clades_for_rates
from treemend.jobs.job import Job


def run(job: Job) -> Iterator[np.ndarray]:
    method, setting, fit = method_of(job), setting_of(job), variation_of(job)
    if fit and fit.branch_factors is not None:
        problems = (problem_of(*case, method, setting, 0, "sums") for case in cases_of(job) if case[1].status == "ok")
        yield branch_sums(setting.gene_model, fit, ((clades_for_rates(one, method), one.factors) for one in problems))
