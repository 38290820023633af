"""The stages in their order. Snakemake's rules and the Python interface both run this table.

A stage takes and gives products, by name. It takes each from the last stage before it that gives one and is needed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from treemend.io.finding.annotations import annotation_files
from treemend.io.schema import Config
from treemend.plan.config import OTHER_SPECIES_TREE
from treemend.plan.dataset import content_hash, genome_map
from treemend.plan.posterior import needs_fitting
from treemend.plan.scope import Scope
from treemend.pooled import FEWEST_FOR_ADEQUACY, FEWEST_FOR_FACTORS
from treemend.results.outputs import FAMILY_FILES
from treemend.trees.weak import WeakEdges


@dataclass(frozen=True, eq=False)
class Stage:
    name: str  # Of its rule, and of its module, which has a function `run` that takes a `Job`
    gives: str
    takes: tuple[str, ...] = ()  # Its rule names the same inputs.
    does_without: Callable[[Scope], tuple[str, ...]] = lambda _: ()  # Those of them that a job need not wait for
    needed: Callable[[Scope], object] = lambda _: True
    keys: tuple[str, ...] = ()  # Of the config. A change in any other does not run it again.
    extras: Callable[[Scope], Config] = lambda _: {}  # What else it is told, in Python's own types
    reads: Callable[[Scope], list[str | Path | None]] = lambda _: []  # The user's files, but for families' own
    package: str = "stages"
    also_gives: str = ""  # A small product that the stage stores itself, for those who need not read the large one

    @property
    def module(self) -> str:
        return f"treemend.{self.package}.{self.name}"

    def products_taken(self, scope: Scope) -> tuple[str, ...]:
        return tuple(product for product in self.takes if product not in self.does_without(scope))

    def settings(self, scope: Scope) -> Config:
        """Files count by their content: Snakemake itself would miss one that is replaced by an older file."""
        own = {key: scope.config[key] for key in self.keys if key in scope.config} | self.extras(scope)
        own["contents"] = [content_hash(Path(path).expanduser()) for path in self.reads(scope) if path]
        return own | ({"method": scope.method.config} if "method" in scope.wildcards else {})


def _has(*keys: str) -> Callable[[Scope], bool]:
    return lambda scope: all(key in scope.config for key in keys)


def _wants(*outputs: str) -> Callable[[Scope], bool]:
    return lambda scope: any(output in scope.config["outputs"] for output in outputs)


def _reports(scope: Scope) -> bool:
    return scope.plan.is_first and "report" in scope.config["outputs"]


def _searches(by: str) -> Callable[[Scope], bool]:
    return lambda scope: scope.config.get("species_search", {}).get("by") == by


def _scans(scope: Scope) -> bool:
    return "scan" in scope.config.get("species_search", {})


def _families(scope: Scope) -> int:
    return scope.plan.batches[-1].stop if scope.plan.batches else 0


def _refits(scope: Scope) -> bool:
    method, has_enough = scope.method, _families(scope) >= FEWEST_FOR_FACTORS
    if not method.has_likely_events:
        return False
    sorting = method.config["lineage_sorting"]
    learns = "branch" in method.config["rates_by"] or sorting == "auto" or method.config["polyploidy"] != "none"
    return (has_enough and learns) or not isinstance(sorting, str)


def _species_names(scope: Scope) -> Config:
    return {"names": scope.plan.conventions and scope.plan.conventions.species}


def _species_file(scope: Scope) -> list[str | Path | None]:
    return [scope.config.get("species_tree")]


def _missing_genes_file(scope: Scope) -> list[str | Path | None]:
    return [path] if isinstance(path := scope.config.get("missing_genes"), str) else []


_CASES = ("families", "outcomes", "species")
_INFERENCE = ("inference", "substitution_model", "seed")
_SEARCH = ("species_search", "species_tree", "outgroup", "costs", "seed")
_SAMPLES = ("burn_in", "sample_size", "seed")
_LIKELY_SEARCH = ("species_search", "species_tree", "outgroup", "model", "transfer_model", "missing_genes", *_SAMPLES)
_ROOTS, _DATES = _has("species_rooting"), _has("species_dating")

# The runs of a study that have the same families share these.
FAMILY_STAGES = [
    Stage(
        "read_species_tree",
        gives="species",
        needed=lambda s: "species_tree" in s.config and ("simulation" in s.config or "species_search" not in s.config),
        keys=("species_tree", "outgroup"),
        extras=lambda s: {"any_root": "species_rooting" in s.config},
        reads=_species_file,
    ),
    Stage(
        "simulate_species_tree",
        gives="species",
        needed=lambda s: "simulation" in s.config and "species_tree" not in s.config,
        keys=("seed",),
        extras=lambda s: {"species": s.config["simulation"]["species"]},
    ),
    Stage(
        "read_gene_map",
        gives="gene_map",
        needed=lambda s: genome_map(s.config),
        keys=("gene_map",),
        extras=_species_names,
        reads=lambda s: [genome_map(s.config)],
    ),
    Stage(
        "read_families",
        gives="families",
        also_gives="census",
        takes=("gene_map",),
        needed=lambda s: "simulation" not in s.config,
        keys=("unknown_genes", "burn_in", "sample_size"),
        extras=lambda s: {"conventions": vars(s.plan.conventions), "fingerprint": s.plan.fingerprints[s.batch]},
    ),
    Stage(
        "simulate_families",
        gives="families",
        takes=("species",),
        needed=_has("simulation"),
        keys=("simulation", "seed"),
        extras=lambda s: {"range": s.plan.batches[s.batch].range, "fingerprint": s.plan.fingerprints[s.batch]},
    ),
    Stage(
        "align_sequences",
        gives="families",
        takes=("families",),
        needed=lambda s: s.plan.aligns,
        keys=("aligner",),
        extras=lambda s: {"timeout": s.config["inference"]["timeout"]},
    ),
    Stage("infer_trees", gives="families", takes=("families",), needed=lambda s: s.plan.infers, keys=_INFERENCE),
    Stage(
        "fit_models",
        gives="families",
        takes=("families",),
        needed=lambda s: s.plan.has_sequences,
        keys=("substitution_model",),
    ),
]

SPECIES_STAGES = [
    Stage(
        "search_species_tree",
        gives="answers",
        takes=("families", "species"),
        needed=_searches("cost"),
        keys=_SEARCH,
        extras=_species_names,
        reads=_species_file,
    ),
    Stage(
        "scan_weak_edges",
        gives="scan",
        takes=("families", "species"),
        needed=_scans,
        keys=_SEARCH,
        extras=_species_names,
        reads=_species_file,
    ),
    Stage(
        "disturb_species_tree",
        gives="species",
        takes=("species",),
        needed=_has("species_errors"),
        keys=("species_errors", "seed"),
    ),
    Stage("choose_species_tree", gives="species", takes=("answers",), needed=_searches("cost")),
    Stage(
        "climb_species_tree",
        gives="climbs",
        takes=("families", "species"),
        needed=_searches("likelihood"),
        keys=_LIKELY_SEARCH,
        extras=_species_names,
        reads=lambda s: _species_file(s) + _missing_genes_file(s),
    ),
    Stage(
        "support_species_tree",
        gives="species",
        takes=("families", "species", "climbs"),
        needed=_searches("likelihood"),
        keys=_LIKELY_SEARCH,
        extras=_species_names,
        reads=lambda s: _species_file(s) + _missing_genes_file(s),
    ),
    Stage(
        "draw_bare_trees",
        gives="bare_trees",
        takes=("families", "species"),
        needed=lambda s: _ROOTS(s) or _DATES(s),
        keys=_SAMPLES,
    ),
    Stage(
        "fit_species_roots",
        gives="root_fits",
        takes=("bare_trees", "species"),
        needed=_ROOTS,
        keys=("species_rooting", "model", "transfer_model", "missing_genes"),
        reads=_missing_genes_file,
    ),
    Stage("weigh_species_roots", gives="root_scores", takes=("bare_trees", "root_fits"), needed=_ROOTS),
    Stage(
        "choose_species_root",
        gives="species",
        takes=("species", "root_fits", "root_scores"),
        needed=_ROOTS,
        keys=("seed",),
    ),
    Stage(
        "fit_bare_rates",
        gives="bare_rates",
        takes=("bare_trees", "species"),
        needed=_DATES,
        keys=("model", "transfer_model", "missing_genes"),
        reads=_missing_genes_file,
    ),
    Stage(
        "tally_families", gives="tallies", takes=("families", "bare_trees", "bare_rates"), needed=_DATES, keys=("seed",)
    ),
    Stage(
        "date_species_tree",
        gives="species",
        takes=("species", "tallies"),
        needed=_DATES,
        keys=("species_dating", "seed"),
    ),
]

METHOD_STAGES = [
    Stage(
        "find_weak_edges",
        gives="families",
        takes=("families",),
        needed=lambda s: s.weak_edges != WeakEdges(),
        keys=("seed",),
        extras=lambda s: {"rule": vars(s.weak_edges)},
    ),
    Stage(
        "find_tree_samples",
        gives="families",
        takes=("families",),
        # A family that is only a sample has been read whole.
        needed=lambda s: s.method.uses_sample and (s.plan.has_sequences or (s.plan.has_samples and s.plan.has_trees)),
        keys=(*_INFERENCE, "burn_in", "sample_size"),
    ),
    Stage("draft_trees", gives="outcomes", takes=_CASES, needed=lambda s: s.method.drafts, keys=("seed",)),
    Stage("pool_rates", gives="rates", takes=_CASES, needed=lambda s: s.method.pooled_step, keys=("seed",)),
    Stage(
        "correct_trees",
        gives="outcomes",
        takes=(*_CASES, "rates"),
        needed=lambda s: s.method.corrections,
        keys=("seed",),
    ),
    Stage("sum_branch_slopes", gives="slopes", takes=(*_CASES, "rates"), needed=_refits),
    Stage("refit_branch_rates", gives="rates", takes=("species", "rates", "slopes"), needed=_refits),
    Stage("refine_trees", gives="outcomes", takes=_CASES, needed=lambda s: s.method.refinements, keys=("seed",)),
    Stage(
        "reconcile_trees",
        gives="outcomes",
        takes=(*_CASES, "rates"),
        keys=("seed",),
        extras=lambda s: {"samples": s.method.has_likely_events and "samples" in s.config["outputs"]},
    ),
    Stage(
        "fit_posterior_rates",
        gives="posterior_rates",
        takes=("species", "outcomes"),
        does_without=lambda s: () if needs_fitting(s.config["posterior"]) else ("outcomes",),
        needed=_has("posterior"),
        keys=("posterior",),
    ),
    Stage(
        "weigh_reconciliations",
        gives="outcomes",
        takes=("outcomes", "species", "posterior_rates"),
        needed=_has("posterior"),
        keys=("posterior",),
        reads=lambda s: [s.config["posterior"].get("rates")],
    ),
    Stage(
        "score_trees",
        gives="outcomes",
        takes=_CASES,
        needed=lambda s: s.plan.has_truth,
        extras=lambda s: {"same_species_tree": s.config.keys().isdisjoint(OTHER_SPECIES_TREE)},
    ),
    Stage(
        "check_adequacy",
        gives="adequacy",
        takes=("outcomes", "species", "rates"),
        needed=lambda s: s.method.has_likely_events and _families(s) >= FEWEST_FOR_ADEQUACY,
        keys=("seed",),
    ),
]

# Users ask for these, and the others run because these need them.
RESULT_STAGES = [
    Stage("write_species_scan", gives="scan_table", takes=("scan",), needed=_scans),
    Stage("write_trees", gives="files", takes=("outcomes", "species"), needed=_wants(*FAMILY_FILES)),
    Stage("tabulate_batch", gives="parts", takes=("outcomes", "species"), keys=("methods", "outputs", "highways")),
    Stage(
        "write_tables",
        gives="tables",
        takes=("parts", "species"),
        extras=lambda s: {"config": s.config, "inputs": s.plan.conventions and s.plan.conventions.describe()},
        reads=lambda s: [s.config["names"]] if "names" in s.config else [],
    ),
    Stage(
        "sum_functions",
        gives="function_tables",
        takes=("outcomes", "species"),
        needed=_has("annotations"),
        keys=("annotations", "annotation_columns"),
        reads=lambda s: [*annotation_files(s.config["annotations"])],
    ),
    Stage(
        "write_rates",
        gives="rate_table",
        takes=("species", "rates", "posterior_rates", "adequacy", "tables"),
        keys=("simulation", *OTHER_SPECIES_TREE, "seed"),
    ),
    # It takes the outcomes, which it does not read, so that tables are written anew when `work/` is gone.
    Stage(
        "summarise_run",
        gives="summary",
        takes=("tables", "rate_table", "function_tables", "outcomes", "census"),
        extras=lambda s: s.plan.for_remarks,
    ),
    Stage("draw_species_tree", gives="figures", takes=("tables", "rate_table", "function_tables"), needed=_reports),
    Stage(
        "refine_forests",
        gives="forests",
        needed=lambda s: s.plan.is_first and s.config.get("study", {}).get("forests"),
        keys=("seed",),
        extras=lambda s: {"design": s.config["study"]["forests"][s.wildcards["rival"]]},
        package="studies",
    ),
    Stage(
        "summarise_study",
        gives="study",
        takes=("scan_table", "files", "summary", "forests"),
        needed=lambda s: s.plan.is_first and "study" in s.config,
        extras=lambda s: {"parts": {run: plan.part for run, plan in s.plans.items()}},
        package="studies",
    ),
    Stage(
        "write_report",
        gives="report",
        takes=("outcomes", "species", "scan_table", "files", "tables", "summary", "figures", "study"),
        needed=_reports,
    ),
]

STAGES = {stage.name: stage for stage in FAMILY_STAGES + SPECIES_STAGES + METHOD_STAGES + RESULT_STAGES}


def suppliers(taker: Stage, product: str, scope: Scope) -> Iterator[tuple[Stage, Scope]]:
    """The stages that a job takes a product from, each with the scope of its jobs."""
    if product in taker.does_without(scope):
        return
    stages = list(STAGES.values())
    for run in scope.each_run() if taker.name == "summarise_study" else [scope]:
        givers = [stage for stage in stages[: stages.index(taker)] if product in (stage.gives, stage.also_gives)]
        by_method = taker in RESULT_STAGES and any(stage in METHOD_STAGES for stage in givers)
        for own in run.each_method() if by_method else [run]:
            if giver := next((stage for stage in reversed(givers) if stage.needed(own)), None):
                yield giver, own.at_source() if giver in FAMILY_STAGES else own
