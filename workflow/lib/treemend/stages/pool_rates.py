"""The stage that fits the rates of `joint` or `marginal`, and their lineage sorting, on all families together."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from treemend.correct.problem import Problem
from treemend.errors import InputError
from treemend.genomes import FEWEST_FOR_FACTORS, size_cut
from treemend.genomes.sorting import Sorting, fit_sorting, fixed_sorting
from treemend.genomes.varying import fit_variation
from treemend.jobs.cases import cases_of, method_of, problem_of, setting_of
from treemend.jobs.factors import clades_for_rates
from treemend.jobs.job import Job
from treemend.methods.steps import STEPS, function_at
from treemend.reconcile.likelihood.clades import Clades
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.process import GeneProcess, GeneRates
from treemend.reconcile.optimise import Fit
from treemend.results.rates import PooledRates

_MOST_JOINS = 300_000  # Those of 60,000 genes in single trees
_FEWEST_FAMILIES = 100
_JOINS_FOR_SORTING, _FEWEST_FOR_SORTING = 20_000, 50  # The second counts families.


def run(job: Job) -> Iterator[PooledRates]:
    """Of a large data set, families are taken at even steps."""
    method, setting = method_of(job), setting_of(job)
    assert method.pooled_step is not None
    families, joins, step = dict[int, Clades](), 0, 1
    sizes, names = list[int](), list[str]()
    for number, (family, outcome) in enumerate(case for case in cases_of(job) if case[1].status == "ok"):
        sizes.append(len(family.genes))
        names.append(family.name)
        if number % step == 0:
            with suppress(InputError):  # That family fails in the next stage, which says why.
                problem = problem_of(family, outcome, method, setting, 0, "pool")
                if setting.gene_model.allows(clades := clades_for_rates(problem, method)):
                    families[number], joins = clades, joins + len(clades.weight)
        if joins > _MOST_JOINS and len(families) > _FEWEST_FAMILIES:
            step *= 2
            families = {at: clades for at, clades in families.items() if at % step == 0}
            joins = sum(len(clades.weight) for clades in families.values())
    model = replace(setting.gene_model, fewest_genes=size_cut(sizes))
    tried = _tries_sorting(method.config["lineage_sorting"], model, len(families))
    sorting, fit = _with_sorting(job, model, families) if tried else (None, model.fit([*families.values()]))
    model = model.with_splits(sorting.splits) if sorting else model
    # The other parameters often rest at a bound, and that says nothing about the data.
    bounds = {name: side for name, side in fit.at_bound.items() if name.endswith("_rate")}
    variation = fit_variation(model, GeneRates(**fit.values), [*families.values()], method.config["rates_by"])
    fit, used = replace(fit, at_bound=bounds), frozenset(names[number] for number in families)
    yield PooledRates(method.label, method.pooled_step, fit, len(families), (), variation, sorting, tried, used)


def _tries_sorting(wanted: str | float, model: GeneModel, families: int) -> bool:
    return wanted != "none" and model.species.tree.leaves > 2 and (wanted != "auto" or families >= FEWEST_FOR_FACTORS)


def _with_sorting(job: Job, model: GeneModel, families: dict[int, Clades]) -> tuple[Sorting | None, Fit]:
    """If sorting is found, `families` is cut down to those that it was fitted on, as they were last drawn."""
    if (wanted := method_of(job).config["lineage_sorting"]) != "auto":
        fixed = fixed_sorting(model.species, wanted)
        return fixed, model.with_splits(fixed.splits).fit([*families.values()])
    joins = sum(len(clades.weight) for clades in families.values())
    step = max(min(joins // _JOINS_FOR_SORTING, len(families) // _FEWEST_FOR_SORTING), 1)
    some, plain = dict([*families.items()][::step]), model.fit([*families.values()])
    if not (found := fit_sorting(model, GeneRates(**plain.values), [*some.values()], _Redrawer(job, some))):
        return None, plain
    families.clear()
    families |= some
    return found


class _Redrawer:
    """Moves the trees on, if the method can draw them."""

    def __init__(self, job: Job, families: dict[int, Clades]) -> None:
        self.job, self.families, self.problems = job, families, dict[int, Problem]()

    def __call__(self, process: GeneProcess) -> list[Clades]:
        method, setting = method_of(self.job), setting_of(self.job)
        if redraw := STEPS[str(method.pooled_step)].redraw:
            cases = enumerate(case for case in cases_of(self.job) if case[1].status == "ok")
            self.problems = self.problems or {
                at: problem_of(*case, method, setting, self.job.settings["seed"], "redraw")
                for at, case in cases
                if at in self.families
            }
            for at, problem in self.problems.items():
                self.problems[at] = replace(problem, tree=function_at(redraw)(problem, process))
                self.families[at] = clades_for_rates(self.problems[at], method)
        return [*self.families.values()]
