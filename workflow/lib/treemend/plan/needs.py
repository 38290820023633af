"""The threads and time that a job should need. A cluster is asked for plenty, and twice as much on a retry."""

import math
from dataclasses import replace
from statistics import fmean

from treemend.io.schema import Config
from treemend.methods.method import DRAFT, Method
from treemend.native.threads import MOST_THREADS
from treemend.plan.batches import Batch
from treemend.plan.engines import inference_seconds, searches
from treemend.plan.plan import Plan
from treemend.plan.sizes import Size

# CPU seconds for a unit of `Size.work`
_PER_WORK = {"align_sequences": 1e-5, "simulate_families": 1e-6, "fit_models": 2e-6, "find_weak_edges": 4e-6}
_PER_WORK |= {"reconcile_trees": 1e-6, "joint": 1.5e-5, "joint" + DRAFT: 3e-6, "sh": 2e-5, "pushnad": 3e-6}
_PER_WORK |= {"draw_bare_trees": 1.5e-5}
_PER_FOREST, _PER_PAIR = 0.1, 1e-5  # The second is for species, in the test of highways.
_PER_ORTHOLOG = 1e-7
_DATING_SECONDS, _PER_DATED_PAIR = 8, 2e-3
_SIMULATING_SECONDS, _PER_SLOT = 1, 2e-3
_SPECIES_SEARCHES = ("search_species_tree", "scan_weak_edges")
# Of a large data set, a fit takes so many genes or families, whichever is more.
_FITTED_ON = {"pool_rates": (60_000, 200), "sorting": (8000, 100), "fit_species_roots": (40_000, 400)}
_FITTED_ON |= {"fit_bare_rates": (6000, 100)}
_FITTED_ON |= dict.fromkeys(("climb_species_tree", "support_species_tree"), (200_000, 800))
_STEPS = {"draft_trees": "drafts", "correct_trees": "corrections", "refine_trees": "refinements"}
_START_MINUTES = 10  # A first job compiles its kernels.
_START_SECONDS, _MARGIN = 0.4, 5
_INFERRING = ("infer_trees", "find_tree_samples")
_SECONDS_FOR_A_THREAD, _MOST_FOR_A_PROGRAM = 600, 8
_SECONDS_FOR_A_FIT = 3  # The same. All else waits for a fit.
_FIT_GAIN = 0.5  # A fit's time falls at least with this power of its threads.
_FITS = ("pool_rates", "fit_species_roots", "weigh_species_roots", "fit_bare_rates")


def seconds(plan: Plan, rule: str, batches: list[Batch], method: Method | None) -> float:
    work, genes = sum(batch.work for batch in batches) * plan.has_sequences, sum(batch.genes for batch in batches)
    steps = getattr(method, _STEPS[rule]) if method and rule in _STEPS else []
    per_work = _PER_WORK.get(rule, 0) + sum(_PER_WORK.get(step, 0) for step in steps)
    per_gene = (load := plan.load(method)).seconds(rule, steps)
    if method and steps:
        per_work *= method.config.get("effort", 1) * (8 if method.config.get("search") == "random" else 1)
    if rule == "pool_rates":
        # For a single family, `auto` tries no sorting. Its fit takes more rounds than that of the rates.
        plain = replace(load, families=1).seconds(rule, steps) * _share(rule, genes, load.families)
        per_gene = max(plain, 2 * per_gene * _share("sorting", genes, load.families) * load.may_sort)
    elif rule in _FITTED_ON:
        per_gene *= _share(rule, genes, load.families)
    if rule == "tabulate_batch":
        return _START_SECONDS + len(plan.methods) * genes * (per_gene + _PER_ORTHOLOG * plan.species)
    if rule in ("write_tables", "sum_functions", "write_report"):
        return _START_SECONDS + len(plan.methods) * (per_gene * genes + _PER_PAIR * min(plan.species, 2000) ** 2)
    if rule in _INFERRING:
        per_work = inference_seconds(plan.config, rule == "find_tree_samples")
    if rule in _SPECIES_SEARCHES:
        per_gene = 2e-7 * plan.species**3 * _climbs(plan.config["species_search"], rule == "scan_weak_edges")
    if rule == "date_species_tree":
        return _DATING_SECONDS + _PER_DATED_PAIR * plan.species**2 + per_gene * genes
    if rule == "check_adequacy":
        return _SIMULATING_SECONDS + _PER_SLOT * load.slots(False) + per_gene * genes
    if rule == "refine_forests":
        designs = plan.config["study"]["forests"].values()
        return _START_SECONDS + _PER_FOREST * sum(
            one["each"] * len(range(one["fewest"], one["most"] + 1)) for one in designs
        )
    return _START_SECONDS + per_work * work + per_gene * genes


def _share(fit: str, genes: int, families: int) -> float:
    return min(max(_FITTED_ON[fit][0] / genes, _FITTED_ON[fit][1] / families), 1)


def _climbs(search: Config, scans: bool) -> float:
    """A job's work in climbs with k = 1. A further NNI takes five times as long, as measured up to k = 3."""
    ks = search["scan"].get("k", [search["k"]]) if scans else [search["k"]]
    return (search["starts"] if scans else 1) * fmean(5.0 ** (min(k, 4) - 1) for k in ks)


def threads(plan: Plan, rule: str, batches: list[Batch], attempt: int) -> int:
    """For an external program, on a family that would keep one thread for long. Batches of others run side by side."""
    largest = _largest(batches)
    alone = seconds(plan, rule, [Batch.of([largest])], None)
    useful = max(searches(plan.config, rule == "find_tree_samples")) if rule in _INFERRING else _MOST_FOR_A_PROGRAM
    return min(math.ceil(alone / _SECONDS_FOR_A_THREAD) << attempt - 1, useful, _MOST_FOR_A_PROGRAM)


def fit_threads(plan: Plan, rule: str, batches: list[Batch], method: Method | None) -> int:
    """They share out its families. A short fit would only have them wait for Python, and most keep no sorting."""
    plain = method and Method(method.config | {"lineage_sorting": "none"})
    wanted = math.ceil(seconds(plan, rule, batches, plain) / _SECONDS_FOR_A_FIT)
    return min(wanted, plan.load(method).families, MOST_THREADS)


def minutes(plan: Plan, rule: str, batches: list[Batch], method: Method | None, attempt: int, threads: int) -> int:
    gain = threads**_FIT_GAIN if rule in _FITS else threads
    return math.ceil(_START_MINUTES + _MARGIN * seconds(plan, rule, batches, method) / 60 / gain) << attempt - 1


def _largest(batches: list[Batch]) -> Size:
    return max((batch.largest for batch in batches), key=lambda size: size.work)
