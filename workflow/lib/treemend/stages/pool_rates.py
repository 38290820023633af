"""The stage that fits the rates of `joint` or `marginal` on all families together."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from treemend.errors import InputError
from treemend.jobs.cases import cases_of, method_of, problem_of, setting_of
from treemend.jobs.job import Job
from treemend.methods.steps import STEPS, function_at
from treemend.reconcile.likelihood.clades import Clades
from treemend.refine.polytomies import made_binary
from treemend.results.rates import PooledRates

_MOST_JOINS = (
    300_000  # Those of 60,000 genes in single trees. More would change the rates by less than families differ.
)
_FEWEST_FAMILIES = 100


def run(job: Job) -> Iterator[PooledRates]:
    """Of a large data set, families are taken at even steps."""
    method, setting = method_of(job), setting_of(job)
    assert method.pooled_step is not None
    ensemble, families, joins, step = function_at(STEPS[method.pooled_step].ensemble), dict[int, Clades](), 0, 1
    for number, (family, outcome) in enumerate(case for case in cases_of(job) if case[1].status == "ok"):
        if number % step == 0:
            with suppress(InputError):  # That family fails in the next stage, which says why.
                problem = problem_of(family, outcome, method, setting, 0, "pool")
                ((families[number], _),) = ensemble(replace(problem, tree=made_binary(problem)))
                joins += len(families[number].weight)
        if joins > _MOST_JOINS and len(families) > _FEWEST_FAMILIES:
            step *= 2
            families = {at: clades for at, clades in families.items() if at % step == 0}
            joins = sum(len(clades.weight) for clades in families.values())
    fit = setting.gene_model.fit(list(families.values()))
    # The other parameters often rest at a bound, and that says nothing about the data.
    bounds = {name: side for name, side in fit.at_bound.items() if name.endswith("_rate")}
    yield PooledRates(method.label, method.pooled_step, replace(fit, at_bound=bounds), len(families))
