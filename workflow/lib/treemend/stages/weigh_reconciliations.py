"""The stage that weighs each method's duplication-loss histories by their probability."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from treemend.jobs.guard import guarded
from treemend.jobs.job import Job
from treemend.plan.posterior import RATES, branch_lengths, own_rates
from treemend.reconcile.posterior.space import BirthDeath, Reach, weigh_space
from treemend.results.records import Outcome


def run(job: Job) -> Iterator[Outcome]:
    options, species, rates = job.settings["posterior"], job.one("species"), job.one("posterior_rates")
    gives_support = job.settings["method"]["model"] == "dl"  # Its histories are then of this model.
    table = np.tile([rates.fit.values.get(name, np.nan) for name in RATES], (species.tree.size, 1))
    for branch, pair in own_rates(options, species).items():
        table[branch] = pair
    process = BirthDeath(species, branch_lengths(options, species), *table.T)
    for outcome in job.all("outcomes"):
        yield guarded(outcome, partial(_weigh, process, Reach(**options["explore"]), gives_support))


def _weigh(process: BirthDeath, reach: Reach, gives_support: bool, outcome: Outcome) -> Outcome:
    history = outcome.reconciliation
    assert history is not None
    space, shares = weigh_space(process, history.tree, history.gene_species, reach)
    if gives_support and history.shares is None:
        history = replace(history, shares=shares)
    return replace(outcome, space=space, reconciliation=history)
