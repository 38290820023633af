"""The stage that asks whether a method's fitted model could have made the families."""

from collections.abc import Iterator

import numpy as np

from treemend.jobs.cases import method_of, setting_of, variation_of
from treemend.jobs.job import Job
from treemend.jobs.streams import random_stream
from treemend.pooled import FEWEST_FOR_ADEQUACY
from treemend.pooled.adequacy import Shapes, compared, simulated, statistics_of
from treemend.results.rates import rounded


def run(job: Job) -> Iterator[list[object]]:
    """Its rows of adequacy.tsv."""
    shapes, observed, sizes, fit = Shapes.of(job.one("species")), [], [], variation_of(job)
    for history in filter(None, (outcome.reconciliation for outcome in job.all("outcomes"))):
        observed.append(statistics_of(shapes, history.tree.parent, history.gene_species))
        sizes.append(history.tree.leaves)
    if len(sizes) < FEWEST_FOR_ADEQUACY or not fit:
        return
    families = simulated(setting_of(job).gene_model, fit, sizes, random_stream(job.settings["seed"], "adequacy"))
    if expected := [statistics_of(shapes, *family) for family in families]:
        for name, *numbers in compared(np.array(observed), np.array(expected)):
            yield [method_of(job).label, name, *rounded(numbers)]
