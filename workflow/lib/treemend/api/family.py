"""Read a family, and run methods on it."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from Bio.Phylo import BaseTree

from treemend.api.chain import analyse, prepare
from treemend.api.result import FilePath, Result
from treemend.errors import InputError
from treemend.io import species_tree as species_files
from treemend.io.finding.family_names import family_name
from treemend.io.finding.sources import Source, trees_in
from treemend.io.formats.gene_map import read_gene_map
from treemend.io.formats.names import NameIndex
from treemend.io.formats.newick import parse_newick
from treemend.io.formats.newick_writer import nested_newick, quoted
from treemend.io.schema import checked, schema
from treemend.jobs.family import Family as StoredFamily
from treemend.plan.dataset import Entry
from treemend.plan.plan import Plan
from treemend.results.records import Record
from treemend.trees.species import SpeciesTree

AnyTree: TypeAlias = FilePath | BaseTree.Tree | BaseTree.Clade
Checked = TypeVar("Checked", bound=Record)

_SETTINGS = ["seed", "substitution_model", "inference", "unknown_genes", "burn_in", "sample_size", "model", "costs"]
_SETTINGS += ["root", "weak_edges", "rates", "rates_by", "lineage_sorting", "transfer_model", "missing_genes"]
_SETTINGS += ["polyploidy", "time_limit"]

logging.getLogger("treemend").addHandler(logging.NullHandler())


def read_species_tree(tree: AnyTree, *, outgroup: str | Sequence[str] = ()) -> SpeciesTree:
    """From a file, Newick text or a Biopython tree. `outgroup` roots it."""
    source, outgroup = _source(tree), [outgroup] if isinstance(outgroup, str) else outgroup
    if isinstance(source, Path):
        return species_files.read_species_tree(source, outgroup)
    return species_files.as_species_tree(species_files.checked_species(parse_newick(source), outgroup))


def read_family(
    tree: AnyTree | None,
    species_tree: SpeciesTree | AnyTree,
    *,
    alignment: FilePath | None = None,
    gene_map: FilePath | Mapping[str, str] | None = None,
    tree_sample: FilePath | None = None,
    name: str | None = None,
    outgroup: str | Sequence[str] = (),
    **settings: Any,
) -> "Family":
    """A gene tree from a file, Newick text or Biopython. Without one, it is inferred from the alignment.

    `settings` are keys of the config, such as `substitution_model`, `unknown_genes` or `seed`.
    """
    rules = schema()
    config = checked(settings, rules | {"properties": {key: rules["properties"][key] for key in _SETTINGS}})
    species = (
        species_tree if isinstance(species_tree, SpeciesTree) else read_species_tree(species_tree, outgroup=outgroup)
    )
    sequences = Source(Path(alignment).expanduser()) if alignment else None
    samples = (Source(Path(tree_sample).expanduser()),) if tree_sample else ()
    found, source = _gene_tree(_source(tree)) if tree is not None else ("", None)
    if not (first := source or sequences or next(iter(samples), None)):
        raise InputError("the family has no genes. Give a tree, an `alignment` or a `tree_sample`.")
    entry = Entry(name or found or family_name(first.path), source, sequences, samples=samples)
    pairs = list(gene_map.items()) if isinstance(gene_map, Mapping) else None
    if isinstance(gene_map, str | os.PathLike):
        pairs = read_gene_map(Path(gene_map).expanduser(), NameIndex(species.tree.names))
    family, plan = prepare(entry, species, pairs, config)
    return Family(species, _succeeded(family), plan)


@dataclass(frozen=True)
class Family:
    """A gene family within its species tree. `read_family` makes one."""

    species_tree: SpeciesTree = field(repr=False)
    _family: StoredFamily = field(repr=False)
    _plan: Plan = field(repr=False)

    @property
    def name(self) -> str:
        return self._family.name

    @property
    def genes(self) -> dict[str, str]:
        """The species of each gene."""
        species = [self.species_tree.names[number] for number in self._family.species]
        return dict(zip(self._family.genes, species, strict=True))

    def reconcile(self, **options: Any) -> "Result":
        """The history of the tree as it is. `options` are a method's keys, such as `model`, `costs` and `root`."""
        return self.correct("none", **options)

    def correct(self, steps: str | None = None, **options: Any) -> "Result":
        """Run steps such as `sh+pushnad`, then reconcile. The default is `joint`, or `nni` without sequences.

        With a `tree_sample`, `marginal` is the better choice.
        """
        method = {"steps": steps or ("joint" if self._family.alignment else "nni"), **options}
        return Result(self.species_tree, _succeeded(analyse(self._family, self.species_tree, method, self._plan)))

    def __repr__(self) -> str:
        return f"<Family {self.name}: {len(self._family.genes)} genes>"


def _succeeded(record: Checked) -> Checked:
    if record.status != "ok":
        raise InputError("; ".join(record.notes))
    return record


def _source(tree: AnyTree) -> Path | str:
    """A path, or Newick."""
    if isinstance(tree, BaseTree.Tree | BaseTree.Clade):
        return nested_newick(tree.root, lambda clade: clade.clades, _field_of)
    is_text = isinstance(tree, str) and (tree.lstrip().startswith(("(", "[")) or tree.rstrip().endswith(";"))
    return str(tree) if is_text else Path(tree).expanduser()


def _gene_tree(source: Path | str) -> tuple[str, Source]:
    if isinstance(source, str):
        return "family", Source(Path("the gene tree"), source)
    if len(trees := list(trees_in(source))) > 1:
        raise InputError(f"{source}: holds {len(trees)} trees. Give one, or give the file as `tree_sample`.")
    return trees[0]


def _field_of(clade: BaseTree.Clade) -> str:
    """Biopython's own writer recurses, rounds lengths, and gives a missing length as 0."""
    label = quoted(clade.name or "") if clade.confidence is None or not clade.clades else str(float(clade.confidence))
    label += "" if clade.branch_length is None else f":{clade.branch_length}"
    return label + (f"[{clade.comment}]" if getattr(clade, "comment", None) else "")
