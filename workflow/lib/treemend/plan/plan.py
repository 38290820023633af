"""Everything that is decided, and every fault that is caught, before any job starts."""

from dataclasses import dataclass, field
from functools import cached_property

from treemend.errors import Faults, InputError, naming
from treemend.errors.limits import LIMITS
from treemend.io.finding.annotations import annotation_files
from treemend.io.finding.file_kinds import check_key
from treemend.io.formats.annotations import read_annotations
from treemend.io.formats.gene_map import read_gene_map
from treemend.io.formats.names import NameIndex
from treemend.io.formats.table import table_lines
from treemend.io.schema import Config
from treemend.methods.method import Method, resolved_methods
from treemend.methods.steps import STEPS
from treemend.plan.batches import Batch, cut_into_batches
from treemend.plan.config import designs, given_species, is_example, resolve
from treemend.plan.dataset import Entry, find_entries, fingerprint, genome_map
from treemend.plan.engines import choose_engines, inference_seconds
from treemend.plan.load import Load, slowest_per_gene
from treemend.plan.missing_genes import check_missing_genes
from treemend.plan.omissions import omissions
from treemend.plan.sizes import Size, simulated_size, size_of
from treemend.plan.species_checks import check_species
from treemend.plan.survey import Conventions, survey

_MAP_LINES = 5000  # A whole genome's map is left for a job to read.
_EXAMPLE_HINT = "This is the built-in example, since no inputs were named. For your own data, give `--configfile`."


@dataclass(frozen=True)
class Plan:
    config: Config  # With its methods and engines decided
    conventions: Conventions | None
    has_sequences: bool
    infers: bool
    has_samples: bool = False
    has_trees: bool = False  # Of their own, besides samples
    aligns: bool = False
    has_truth: bool = False
    batches: list[Batch] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)  # Empty in a simulation
    fingerprints: list[str] = field(default_factory=list)  # Of each batch's files
    species: int = 0  # About how many
    warnings: list[str] = field(default_factory=list)  # Of what is likely to make the results wrong
    hints: list[str] = field(default_factory=list)
    part: str = "main"  # Of a study
    is_first: bool = True  # Of a study's runs
    source: str = ""  # The run of the study that makes the same families, if that is another
    retries: int = 0  # For jobs on a cluster, to which Snakemake does not tell them

    @cached_property
    def methods(self) -> dict[str, Method]:
        return {method["label"]: Method(method) for method in self.config["methods"]}

    @property
    def for_remarks(self) -> Config:
        """What `jobs.census.remarks` needs besides the families."""
        own = {"species": self.conventions and self.conventions.species, "warnings": self.warnings, "hints": self.hints}
        return own | {key: self.config[key] for key in ("methods", "substitution_model")}

    def load(self, method: Method | None) -> Load:
        return Load(method, self.species, self.batches[-1].stop, self.has_samples or self.has_sequences)


def plan_run(given: Config, origin: str = "config", conda: bool = False, dry: bool = False) -> Plan:
    """`origin` names the config in messages. `choose_engines` explains the rest."""
    with naming(origin):
        config = resolve(given)
    LIMITS.set(config["limits"])
    faults, entries, conventions, simulates = Faults(), list[Entry](), None, "simulation" in config
    if not simulates:
        with faults:
            entries = find_entries(config)
            conventions = survey(config, entries)
        with faults:
            _check_map(config, conventions)
    sizes = _simulated_sizes(config["simulation"]) if simulates else list(map(size_of, entries))
    has_sequences = any(size.sites for size in sizes) if simulates else any(entry.alignment for entry in entries)
    infers = has_sequences if simulates else any(entry.alignment and not entry.tree for entry in entries)
    aligns, has_truth = any(entry.unaligned for entry in entries), simulates or "true_trees" in config
    has_supports = any(not entry.tree for entry in entries) or bool(conventions and conventions.support_scale)
    has_samples = any(entry.samples for entry in entries)
    chosen = config.get("methods") or _default_methods(config, has_sequences, has_supports, has_samples)
    config["methods"] = []
    with faults, naming(origin):
        config["methods"] = resolved_methods(chosen, config)
        if sizes:
            _check_needs(config, has_sequences, has_truth, has_samples)
    with faults, naming(origin):
        samples = has_sequences and any(Method(method).uses_sample for method in config["methods"])
        uses = {"mafft": aligns, "raxml-ng": infers or samples, "seq-gen": has_sequences and simulates}
        choose_engines(config, {program for program, used in uses.items() if used}, conda, dry)
    with faults:
        species, hints = check_species(config)
    with faults:
        found = conventions.species if conventions else None
        names = given_species(config).tree.names if "species_tree" in config else found
        warnings = check_missing_genes(config, names)
    with faults:
        for path in annotation_files(config["annotations"])[:1] if "annotations" in config else []:
            read_annotations(path, config.get("annotation_columns", ()))
    faults.check()
    bootstraps = samples and (simulates or not all(entry.samples for entry in entries))
    inference = inference_seconds(config, bootstraps) if infers or bootstraps else 0
    species = len(conventions.species) if conventions else species
    names = [entry.name for entry in entries]
    per_gene = slowest_per_gene(config, species, len(sizes), has_samples or has_sequences)
    batches = cut_into_batches(sizes, config.get("batch_size"), names, inference, has_samples, per_gene)
    parts = [config, *(designs(config["simulation"]).values() if simulates else [])]
    models = [part["substitution_model"] for part in parts]
    return Plan(
        config=config,
        batches=batches,
        entries=entries,
        fingerprints=[fingerprint(entries[one.start : one.stop], models) for one in batches],
        conventions=conventions,
        species=species,
        has_sequences=has_sequences,
        has_samples=has_samples,
        has_trees=any(entry.tree for entry in entries),
        aligns=aligns,
        infers=infers,
        has_truth=has_truth,
        warnings=warnings,
        hints=hints + list(omissions(config, entries)) + [_EXAMPLE_HINT] * is_example(given),
    )


def _simulated_sizes(simulation: Config) -> list[Size]:
    return [size for design in designs(simulation).values() for size in [simulated_size(design)] * design["families"]]


def _check_map(config: Config, conventions: Conventions | None) -> None:
    if not (path := genome_map(config)):
        return
    check_key(path, "gene_map")
    if len(table_lines(path, 2 * _MAP_LINES)) < _MAP_LINES:
        read_gene_map(path, NameIndex(conventions.species) if conventions else None)


def _default_methods(config: Config, has_sequences: bool, has_supports: bool, has_samples: bool) -> list[str | Config]:
    if has_sequences:
        return ["none", "joint"]
    needs_supports = isinstance(config["weak_edges"], dict) and "support" in config["weak_edges"]
    wanted = {"none": True, "nni": has_supports or not needs_supports, "marginal": has_samples}
    return [method for method, is_wanted in wanted.items() if is_wanted]


def _check_needs(config: Config, has_sequences: bool, has_truth: bool, has_samples: bool) -> None:
    for method in map(Method, config["methods"]):
        needy = method.config.get("unless_rejected") or any(STEPS[step].uses_sequences for step in method.steps)
        if needy and not has_sequences:
            raise InputError(f"method `{method.label}` needs sequences. Give `alignments`, or choose `nni` or `knni`.")
        if any(STEPS[step].needs_sample for step in method.steps) and not (has_sequences or has_samples):
            raise InputError(f"method `{method.label}` needs a sample of trees. Give `tree_samples` or `alignments`.")
        if method.config.get("start") == "truth" and not has_truth:
            raise InputError(f"method `{method.label}` starts from the true trees. Give `true_trees`.")
        for key in ("species_search", "species_rooting"):
            if method.config["model"] == "dtl-dated" and key in config and "species_dating" not in config:
                raise InputError(
                    f"`dtl-dated` needs dates, which `{key}` does not give. Add `species_dating`, or use `dtl` or `dl`."
                )
