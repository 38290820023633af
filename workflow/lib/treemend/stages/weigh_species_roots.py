"""The stage that finds the log-likelihood of each of a batch's families under each root."""

from collections.abc import Iterator

import numpy as np

from treemend.jobs.job import Job
from treemend.native.arrays import Floats
from treemend.native.threads import in_threads
from treemend.reconcile.likelihood.kernels.clades import Families


def run(job: Job) -> Iterator[tuple[str, Floats]]:
    (model, fits), batch = job.one("root_fits"), list(job.all("bare_trees"))
    families = Families.of([clades for clades, _ in batch])
    table = np.column_stack([*in_threads(lambda fit: model.log_likelihoods(fit, families), fits)])
    return zip((name for _, name in batch), map(np.copy, table), strict=True)
