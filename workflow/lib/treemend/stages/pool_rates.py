"""The stage that fits the rates of `joint` or `marginal`, and chooses their processes, on all families together."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from treemend.correct.problem import Problem
from treemend.errors import InputError
from treemend.jobs.cases import Case, cases_of, method_of, problem_of, setting_of
from treemend.jobs.factors import clades_for_rates
from treemend.jobs.job import Job
from treemend.jobs.thinning import at_even_steps
from treemend.methods.steps import STEPS, function_at
from treemend.pooled import size_cut
from treemend.pooled.choosing import Chooser
from treemend.pooled.polyploidy.search import with_polyploidies
from treemend.reconcile.likelihood.kernels.clades import Clades
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.results.rates import PooledRates

_MOST_JOINS = 300_000  # Those of 60,000 genes in single trees
_USUAL_CELLS = 100  # With more, a fit takes fewer joins. Each then holds more events.
_FEWEST_FAMILIES = 100


def run(job: Job) -> Iterator[PooledRates]:
    """Of a large data set, families are taken at even steps."""
    method, setting = method_of(job), setting_of(job)
    assert method.pooled_step is not None
    sizes = list[int]()

    def cases() -> Iterator[Case]:
        for case in _usable(job):
            sizes.append(len(case[0].genes))
            yield case

    def prepare(case: Case) -> tuple[Clades, str] | None:
        with suppress(InputError):  # That family fails in a later stage, which says why.
            clades = clades_for_rates(problem_of(*case, method, setting, 0, "pool"), method)
            return (clades, case[0].name) if setting.gene_model.allows(clades) else None
        return None

    cells = max(len(setting.gene_model.layout().cells.branch), _USUAL_CELLS)
    chosen = at_even_steps(cases(), prepare, _MOST_JOINS * _USUAL_CELLS // cells, _FEWEST_FAMILIES)
    families = {number: clades for number, (clades, _) in chosen.items()}
    model = replace(setting.gene_model, fewest_genes=size_cut(sizes), transfer_parts=frozenset())
    chooser = Chooser(method.config, families, partial(_Redrawer, job) if STEPS[method.pooled_step].redraw else None)
    pooled, verdicts = with_polyploidies(chooser, model)
    found, sorting, families = pooled.choice
    # The other parameters often rest at a bound, and that says nothing about the data.
    bounds = {name: side for name, side in found.fit.at_bound.items() if name.endswith("_rate")}
    yield PooledRates(
        method.label,
        method.pooled_step,
        replace(found.fit, at_bound=bounds),
        len(families),
        variation=pooled.variation,
        sorting=sorting,
        tried_sorting=chooser.tries_sorting(model),
        fitted_on=frozenset(chosen[number][1] for number in families),
        transfer_parts=found.model.transfer_parts,
        replacement=found.model.replacement,
        trials=found.trials,
        polyploidies=found.model.polyploidies,
        verdicts=tuple(verdicts),
    )


def _usable(job: Job) -> Iterator[Case]:
    return (case for case in cases_of(job) if case[1].status == "ok")


class _Redrawer:
    """Moves the trees in `families` on."""

    def __init__(self, job: Job, families: dict[int, Clades]) -> None:
        self.job, self.families, self.problems = job, families, dict[int, Problem]()

    def __call__(self, process: GeneProcess) -> list[Clades]:
        method, setting = method_of(self.job), setting_of(self.job)
        redraw, seed = function_at(STEPS[str(method.pooled_step)].redraw), self.job.settings["seed"]
        self.problems = self.problems or {
            at: problem_of(*case, method, setting, seed, "redraw")
            for at, case in enumerate(_usable(self.job))
            if at in self.families
        }
        for at, problem in self.problems.items():
            self.problems[at] = replace(problem, tree=redraw(problem, process))
            self.families[at] = clades_for_rates(self.problems[at], method)
        return [*self.families.values()]
