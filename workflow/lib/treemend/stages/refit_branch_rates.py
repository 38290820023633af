"""The stage that brings the branches' factors and lineage sorting in line with all families' corrected trees."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from treemend.jobs.cases import setting_of
from treemend.jobs.job import Job
from treemend.pooled.polyploidy.copies import fit_copies
from treemend.pooled.sorting import with_triplet_sums
from treemend.pooled.varying import with_branch_sums
from treemend.results.rates import PooledRates


def run(job: Job) -> Iterator[PooledRates]:
    rates, batches, model = job.one("rates"), list(job.all("slopes")), setting_of(job).gene_model
    sums = {name: np.sum([batch[name] for batch in batches], axis=0) for name in batches[0]}
    if "slopes" in sums:
        rates = replace(rates, variation=with_branch_sums(model, rates.variation, sums["slopes"]))
    if "triplets" in sums:
        rates = replace(rates, sorting=with_triplet_sums(model.species, rates.sorting, sums["triplets"]))
    if "places" in sums:
        rates = replace(rates, copies=fit_copies(model, sums["places"], sums["shapes"]))
    yield rates
