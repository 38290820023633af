"""Everything that is decided, and every fault that is caught, before any job starts."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from treemend.errors import Faults, InputError, naming
from treemend.io.gene_map import read_gene_map
from treemend.io.names import NameIndex
from treemend.io.table import table_lines
from treemend.limits import LIMITS
from treemend.pipeline.batches import Batch, Size, cut_into_batches, size_of
from treemend.pipeline.config import designs, given_species, resolve
from treemend.pipeline.dataset import Entry, find_entries, fingerprint, has_map_folder
from treemend.pipeline.engines import choose_engines
from treemend.pipeline.methods import Method, resolved_methods
from treemend.pipeline.schema import Config
from treemend.pipeline.species_checks import check_species
from treemend.pipeline.steps import STEPS
from treemend.pipeline.survey import sample_has_supports

_MAP_LINES = 5000  # A whole genome's map is left for a job to read.


@dataclass(frozen=True)
class Plan:
    config: Config  # With its methods and engines decided
    batches: list[Batch]
    fingerprint: str
    species: int  # About how many
    has_sequences: bool
    aligns: bool
    infers: bool
    has_truth: bool
    hints: list[str]
    part: str = "main"  # Of a study
    source: str = ""  # The run of the study that makes the same families, if that is another

    @cached_property
    def methods(self) -> dict[str, Method]:
        return {method["label"]: Method(method) for method in self.config["methods"]}


def plan_run(given: Config, origin: str = "config", conda: bool = False, dry: bool = False) -> Plan:
    """`origin` names the config in messages. `choose_engines` explains the rest."""
    with naming(origin):
        config = resolve(given)
    LIMITS.set(config["limits"])
    faults, entries, species, hints = Faults(), list[Entry](), 0, list[str]()
    with faults:
        entries = [] if "simulation" in config else find_entries(config)
    if "simulation" in config:
        sizes = [
            Size(design["species"], design.get("max_sites") or design["sites"])
            for design in designs(config["simulation"]).values()
            for _ in range(design["families"])
        ]
    else:
        sizes = list(map(size_of, entries))
    has_sequences = any(entry.alignment for entry in entries) if entries else any(size.sites for size in sizes)
    infers = any(entry.alignment and not entry.tree for entry in entries) if entries else has_sequences
    aligns, has_truth = any(entry.unaligned for entry in entries), "simulation" in config or "true_trees" in config

    chosen, config["methods"] = config.get("methods") or _default_methods(config, entries, has_sequences), []
    with faults, naming(origin):
        config["methods"] = resolved_methods(chosen, config)
        if sizes:
            _check_needs(config, has_sequences, has_truth, any(entry.samples for entry in entries))
    with faults, naming(origin):
        samples = has_sequences and any(Method(method).uses_sample for method in config["methods"])
        uses = {"mafft": aligns, "raxml-ng": infers or samples, "seq-gen": has_sequences and "simulation" in config}
        choose_engines(config, {program for program, used in uses.items() if used}, conda, dry)
    with faults:
        if "gene_map" in config and not has_map_folder(config):
            _check_map(config)
    with faults:
        species, hints = check_species(config)
    faults.check()
    batches, mark = cut_into_batches(sizes, config.get("batch_size")), fingerprint(config, entries)
    return Plan(config, batches, mark, species, has_sequences, aligns, infers, has_truth, hints)


def _check_map(config: Config) -> None:
    path, index = Path(config["gene_map"]).expanduser(), None
    if len(table_lines(path, 2 * _MAP_LINES)) < _MAP_LINES:
        with suppress(InputError):  # The species tree's own check reports that.
            index = NameIndex(given_species(config).tree.names) if "species_tree" in config else None
        read_gene_map(path, index)


def _default_methods(config: Config, entries: list[Entry], has_sequences: bool) -> list[str | Config]:
    if has_sequences:
        return ["none", "joint"]
    needs_supports = isinstance(config["weak_edges"], dict) and "support" in config["weak_edges"]
    return ["none", "nni"] if not needs_supports or sample_has_supports(entries) else ["none"]


def _check_needs(config: Config, has_sequences: bool, has_truth: bool, has_samples: bool) -> None:
    for method in map(Method, config["methods"]):
        needy = method.config.get("unless_rejected") or any(STEPS[step].uses_sequences for step in method.steps)
        if needy and not has_sequences:
            raise InputError(f"method `{method.label}` needs sequences. Give `alignments`, or choose `nni` or `knni`.")
        if method.uses_sample and not (has_sequences or has_samples):
            raise InputError(f"method `{method.label}` needs a sample of trees. Give `tree_samples` or `alignments`.")
        if method.config.get("start") == "truth" and not has_truth:
            raise InputError(f"method `{method.label}` starts from the true trees. Give `true_trees`.")
        if method.config["model"] == "dtl-dated" and "species_search" in config:
            raise InputError("`dtl-dated` needs dates, which `species_search` does not give. Use `dtl` or `dl`.")
