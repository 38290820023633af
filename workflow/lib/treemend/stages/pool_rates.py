"""The stage that fits the rates of `joint` or `marginal` on all families together."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from treemend.errors import InputError
from treemend.genomes import FEWEST_FOR_FACTORS
from treemend.genomes.varying import fit_variation
from treemend.jobs.cases import cases_of, method_of, problem_of, setting_of
from treemend.jobs.factors import clades_for_rates
from treemend.jobs.job import Job
from treemend.reconcile.likelihood.clades import Clades
from treemend.reconcile.likelihood.process import GeneRates
from treemend.results.rates import PooledRates

_MOST_JOINS = 300_000  # Those of 60,000 genes in single trees
_FEWEST_FAMILIES = 100


def run(job: Job) -> Iterator[PooledRates]:
    """Of a large data set, families are taken at even steps."""
    method, setting = method_of(job), setting_of(job)
    assert method.pooled_step is not None
    families, joins, step = dict[int, Clades](), 0, 1
    sizes = set[int]()
    for number, (family, outcome) in enumerate(case for case in cases_of(job) if case[1].status == "ok"):
        sizes.add(len(family.genes))
        if number % step == 0:
            with suppress(InputError):  # That family fails in the next stage, which says why.
                problem = problem_of(family, outcome, method, setting, 0, "pool")
                families[number] = clades_for_rates(problem, method)
                joins += len(families[number].weight)
        if joins > _MOST_JOINS and len(families) > _FEWEST_FAMILIES:
            step *= 2
            families = {at: clades for at, clades in families.items() if at % step == 0}
            joins = sum(len(clades.weight) for clades in families.values())
    model = replace(setting.gene_model, fewest_genes=min(sizes) if len(families) >= FEWEST_FOR_FACTORS else 1)
    fit = model.fit(list(families.values()))
    # The other parameters often rest at a bound, and that says nothing about the data.
    bounds = {name: side for name, side in fit.at_bound.items() if name.endswith("_rate")}
    variation = fit_variation(model, GeneRates(**fit.values), [*families.values()], method.config["rates_by"])
    yield PooledRates(
        method.label, method.pooled_step, replace(fit, at_bound=bounds), len(families), variation=variation
    )
