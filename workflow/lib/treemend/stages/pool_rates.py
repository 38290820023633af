"""The stage that fits the rates of `joint` on all families together, between its two rounds."""

from collections.abc import Iterator
from dataclasses import replace

from treemend.correct.joint import as_unrooted
from treemend.jobs.cases import cases_of, method_of, setting_of
from treemend.jobs.job import Job
from treemend.results.rates import PooledRates

_MOST_GENES = 50_000  # More would change the rates by less than the families differ.


def run(job: Job) -> Iterator[PooledRates]:
    """Of a large data set, families are taken at even steps."""
    setting = setting_of(job)
    families = [
        unrooted
        for family, outcome in cases_of(job)
        if outcome.status == "ok" and outcome.tree and (unrooted := as_unrooted(setting, outcome.tree, family.species))
    ]
    families = families[:: 1 + sum(len(species) for species, _ in families) // _MOST_GENES]
    fit = setting.gene_model.fit(families)
    # The other parameters often rest at a bound, and that says nothing about the data.
    bounds = {name: side for name, side in fit.at_bound.items() if name.endswith("_rate")}
    yield PooledRates(method_of(job).label, "joint", replace(fit, at_bound=bounds), len(families))
