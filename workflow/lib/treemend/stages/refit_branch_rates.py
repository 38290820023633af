"""The stage that brings the branches' factors in line with all families' corrected trees."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from treemend.genomes.varying import with_branch_sums
from treemend.jobs.cases import setting_of
from treemend.jobs.job import Job
from treemend.results.rates import PooledRates


def run(job: Job) -> Iterator[PooledRates]:
    rates, sums = job.one("rates"), list(job.all("slopes"))
    yield (
        replace(rates, variation=with_branch_sums(setting_of(job).gene_model, rates.variation, np.sum(sums, axis=0)))
        if sums
        else rates
    )
