"""Everything that is decided, and every fault that is caught, before any job starts."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from treemend.errors import InputError
from treemend.io.gene_map import read_gene_map
from treemend.io.species_tree import read_any_species_tree, read_species_tree
from treemend.pipeline.batches import Batch, Size, cut_into_batches, size_of
from treemend.pipeline.config import resolve
from treemend.pipeline.dataset import Entry, find_entries, fingerprint
from treemend.pipeline.methods import Method, resolved_methods
from treemend.pipeline.posterior import check_posterior
from treemend.pipeline.schema import Config
from treemend.pipeline.steps import STEPS
from treemend.pipeline.survey import sample_has_supports

_FALLBACKS = {"raxml-ng": "veryfasttree", "seq-gen": "builtin"}


@dataclass(frozen=True)
class Plan:
    config: Config  # With its methods and engines decided
    batches: list[Batch]
    fingerprint: str
    has_sequences: bool
    infers: bool
    has_truth: bool

    @property
    def methods(self) -> dict[str, Method]:
        return {method["label"]: Method(method) for method in self.config["methods"]}


def plan_run(given: Config, origin: str = "config", conda: bool = False) -> Plan:
    """`origin` names the config in messages. With `conda`, jobs get the external programs from their environments."""
    try:
        config = resolve(given)
    except InputError as error:
        raise _in(origin, error) from None
    if simulation := config.get("simulation"):
        entries, sizes = [], [Size(simulation["species"], simulation["sites"])] * simulation["families"]
        has_sequences = infers = simulation["sites"] > 0
    else:
        entries = find_entries(config)
        sizes, has_sequences = list(map(size_of, entries)), any(entry.alignment for entry in entries)
        infers = any(entry.tree is None for entry in entries)
    try:
        chosen = config.get("methods") or _default_methods(config, entries, has_sequences)
        config["methods"] = resolved_methods(chosen, config)
        _check_needs(config, has_sequences)
        if infers:
            _choose_engine(config["inference"], "inference", "raxml-ng", conda)
        if simulation and has_sequences:
            _choose_engine(simulation, "simulation", "seq-gen", conda)
    except InputError as error:
        raise _in(origin, error) from None
    _check_species(config)
    batches = cut_into_batches(sizes, config.get("batch_size"))
    has_truth = bool(simulation) or "true_trees" in config
    return Plan(config, batches, fingerprint(config, entries), has_sequences, infers, has_truth)


def _in(origin: str, error: InputError) -> InputError:
    return InputError("\n".join(f"{origin}: {line}" for line in str(error).splitlines()))


def _default_methods(config: Config, entries: list[Entry], has_sequences: bool) -> list[str | Config]:
    needs_supports = isinstance(config["weak_edges"], dict) and "support" in config["weak_edges"]
    return ["none", "nni"] if has_sequences or not needs_supports or sample_has_supports(entries) else ["none"]


def _check_needs(config: Config, has_sequences: bool) -> None:
    for method in map(Method, config["methods"]):
        needy = method.config.get("unless_rejected") or any(STEPS[step].uses_sequences for step in method.steps)
        if needy and not has_sequences:
            raise InputError(f"method `{method.label}` needs sequences. Give `alignments`, or choose `nni` or `knni`.")
        if method.config["model"] == "dtl-dated" and "species_search" in config:
            raise InputError("`dtl-dated` needs dates, which `species_search` does not give. Use `dtl` or `dl`.")


def _choose_engine(section: Config, key: str, program: str, conda: bool) -> None:
    available = conda or shutil.which(program) is not None
    if section["engine"] == "auto":
        section["engine"] = program if available else _FALLBACKS[program]
    elif section["engine"] == program and not available:
        raise InputError(
            f"`{key}.engine` is {program}, which is not on PATH. Install it, run with "
            f"`--software-deployment-method conda`, or choose `{_FALLBACKS[program]}`."
        )


def _check_species(config: Config) -> None:
    if "gene_map" in config:
        read_gene_map(Path(config["gene_map"]).expanduser(), None)
    if "species_tree" not in config:
        return
    path = Path(config["species_tree"]).expanduser()
    if "species_search" in config and "simulation" not in config:
        read_any_species_tree(path)
        return
    species = read_species_tree(path)
    if "posterior" in config:
        check_posterior(config["posterior"], species, path)
    dated = any(method["model"] == "dtl-dated" for method in config["methods"])
    if dated or "simulation" in config:
        try:
            _ = species.ages
        except InputError as error:
            remedy = "Date it, or set `model: dtl`." if dated else "A simulation needs a dated tree."
            raise InputError(f"{path}: {error}. {remedy}") from None
