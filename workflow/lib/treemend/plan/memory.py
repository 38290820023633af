"""The memory that a job should need, from the tables that it holds. All but the result is in bytes."""

import math

from treemend.io.finding.annotations import annotation_files
from treemend.io.schema import Config
from treemend.methods.method import Method
from treemend.plan.batches import Batch
from treemend.plan.dataset import genome_map
from treemend.plan.load import CLADES, Load
from treemend.plan.plan import Plan
from treemend.plan.sizes import bytes_in
from treemend.sequences.model_names import parse_model

_START_MEGABYTES = 800  # A first job compiles its kernels.
_DRAWS, _SAMPLED_TREE, _JOIN = 200_000, 400, 60  # For a gene in all its draws, and in one tree; for a join
_BUNCH_CLADES, _BUNCH = 1000, 100e6  # Small families are weighed together, up to about so much.
_MOST_FOR_HIGHWAYS = 2000  # Species
_LIKELY = ("draft_trees", "pool_rates", "correct_trees", "sum_branch_slopes", "reconcile_trees")
_SPECIES_FITS = (
    "climb_species_tree",
    "support_species_tree",
    "fit_species_roots",
    "weigh_species_roots",
    "fit_bare_rates",
    "tally_families",
)

_READ_SAMPLES = ("read_families", "find_tree_samples", "draw_bare_trees", *_SPECIES_FITS[:2])


def megabytes(plan: Plan, rule: str, batches: list[Batch], method: Method | None, attempt: int, threads: int) -> int:
    """Each thread holds one family at a time. A retry gets twice as much."""
    needed = threads * _for_one_family(plan, rule, batches, method) + _for_all(plan, rule, batches, method)
    return math.ceil(_START_MEGABYTES + needed / 1e6) << attempt - 1


def _for_one_family(plan: Plan, rule: str, batches: list[Batch], method: Method | None) -> float:
    load, config = plan.load(method), plan.config
    genes = max(batch.most.genes * batch.most.spread for batch in batches)
    letters = max(batch.largest.genes * batch.largest.sites * batch.most.spread for batch in batches)
    needed, table = 750 * _categories(config) * letters, 160 * load.cells * genes
    if load.is_sampled and (method or rule in _READ_SAMPLES):
        text = max(batch.most.sample for batch in batches) * (rule in _READ_SAMPLES)
        needed += 4 * text + _SAMPLED_TREE * min(config["sample_size"], 10_000) * genes
    if rule in _SPECIES_FITS or (method and method.pooled_step and rule in _LIKELY):
        # Slopes need a second table, which is no larger.
        places = load.places(False) + load.places(rule not in ("pool_rates", "sum_branch_slopes"))
        table = _table(plan, load, genes, 8 * places)
        needed += _DRAWS * genes * load.draws_in(rule) + min(_BUNCH_CLADES * 8 * places, _BUNCH)
    elif method and "amalgamate" in method.steps:
        table += _table(plan, load, genes, 16 * load.cells)
    return needed + table + _for_options(config, rule, load)


def _table(plan: Plan, load: Load, genes: float, column: float) -> float:
    """A sample whose table would be above the limit is refused. The limit counts a part of all that is held."""
    sampled = min(load.clades * genes * column, 4e9 * plan.config["limits"]["table_gigabytes"])
    return max(CLADES * genes * column, sampled)


def _for_options(config: Config, rule: str, load: Load) -> float:
    if rule == "weigh_reconciliations":
        return 40 * config["posterior"]["explore"]["count"]
    if load.method and rule in ("draft_trees", "correct_trees", "refine_trees"):
        degree = max((load.method.options(step).get("exact_degree") or 0 for step in load.method.steps), default=0)
        return 30 * 3**degree + 16 * 2**degree * load.cells
    return 0


def _for_all(plan: Plan, rule: str, batches: list[Batch], method: Method | None) -> float:
    """A job holds a little of each family, and tables of all pairs of branches."""
    load, genes, pairs = plan.load(method), sum(batch.genes for batch in batches), 4 * plan.species**2
    needed: float = 400 * genes + 2 * pairs
    if load.may_sort and rule in ("pool_rates", "refit_branch_rates"):
        needed += 130 * max(2e6, 1000 * plan.species)  # The joins of simulated coalescent trees
    joins_each, typical = 4 * load.clades, genes / load.families
    largest = max(batch.most.genes * batch.most.spread for batch in batches)
    match rule:
        case "pool_rates":  # To draw trees anew, it keeps the sequences of some families.
            needed += _JOIN * min(genes, 200 * typical) * joins_each
            sites = max(batch.largest.sites for batch in batches)
            needed += 100 * sites * min(genes, max(100 * typical, 8000)) * load.may_sort
        case "climb_species_tree" | "support_species_tree" | "fit_species_roots" | "fit_bare_rates":
            needed += _JOIN * min(genes * joins_each, max(1e6, 800 * typical * joins_each))
            needed += 10 * pairs + 400 * plan.species * load.families * (rule == "support_species_tree")
        case "choose_species_root":
            needed += 100 * plan.species * load.families
        case "date_species_tree":
            needed += 120 * pairs + 150 * plan.species * min(load.families, 5000)
        case "read_gene_map":
            needed += 20 * bytes_in(path) if (path := genome_map(plan.config)) else 0
        case "tabulate_batch":  # It weighs each family's pairs of genes.
            needed += 400 * genes + 250 * min(pairs, 100 * genes) + 12 * largest**2
        case "write_tables":
            needed += _for_totals(plan, genes, pairs)
        case "sum_functions":  # Each category has a table of the branches.
            needed += 4 * sum(map(bytes_in, annotation_files(plan.config["annotations"]))) + 300 * genes
            needed += 250 * plan.species * min(3 * load.families, 3000) * len(plan.methods)
        case "check_adequacy":
            needed += 8000 * (largest + 2 * plan.species)
        case "draw_species_tree":
            needed += 16 * pairs
        case "write_report":
            needed += 16 * pairs
            needed += len(plan.methods) * (3000 * load.families + 40_000 * plan.species)
    return needed


def _for_totals(plan: Plan, genes: int, pairs: int) -> float:
    """Every method keeps its orthogroups and its transfers. Highways are tested for one at a time."""
    methods, asked = plan.methods.values(), plan.config.get("highways")
    transfers = sum(min(pairs, genes * (100 if method.has_likely_events else 2)) for method in methods)
    tested = sum(asked is not None or method.has_likely_events for method in methods)
    tested *= asked is not False and plan.species <= _MOST_FOR_HIGHWAYS
    return 400 * genes * len(methods) + 250 * transfers + (24 * tested + 220 * bool(tested)) * pairs


def _categories(config: Config) -> int:
    name = config["substitution_model"]
    return 4 if name == "auto" else max(parse_model(name).categories, 4)
