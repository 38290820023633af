"""The stage that fits the rates that `posterior` leaves open."""

from collections.abc import Iterator
from dataclasses import replace

from treemend.jobs.job import Job
from treemend.plan.posterior import RATES, branch_lengths, needs_fitting
from treemend.reconcile.optimise import Fit
from treemend.reconcile.posterior.mapping import mapping_of
from treemend.reconcile.posterior.rates import fit_rates
from treemend.results.rates import PooledRates


def run(job: Job) -> Iterator[PooledRates]:
    options, species = job.settings["posterior"], job.one("species")
    fixed, length = {name: options[name] for name in RATES if name in options}, branch_lengths(options, species)
    histories = (outcome.reconciliation for outcome in job.all("outcomes") if outcome.reconciliation)
    families = [mapping_of(species.lca, history.tree.parent, history.gene_species) for history in histories]
    fit = fit_rates(species, length, families, fixed) if needs_fitting(options) else Fit(fixed, 0.0, {})
    notes = [f"branches have the rates of {options['rates']}"] if "rates" in options else []
    if "root_length" not in options and not species.tree.length[-1] > 0:
        notes.append("the tree gives its root no branch, so that has the mean length of the others")
    fit = replace(fit, values=fit.values | {"root_length": float(length[-1])})
    yield PooledRates(job.wildcards["method"], "posterior", fit, len(families), tuple(notes))
