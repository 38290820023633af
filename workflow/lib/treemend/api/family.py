"""The Python interface, for notebooks. `treemend` exports all that is public."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from io import StringIO
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import pandas as pd
from Bio import Phylo
from Bio.Phylo import BaseTree

from treemend.api.chain import analyse_alone, prepare_alone
from treemend.draw.family import draw_family
from treemend.draw.scene import Scene
from treemend.draw.scene_files import format_svg, save_scene
from treemend.errors import InputError
from treemend.io import species_tree as species_files
from treemend.io.gene_map import read_gene_map
from treemend.io.names import NameIndex
from treemend.io.newick import parse_newick
from treemend.io.newick_writer import format_newick, nested_newick, quoted
from treemend.io.schema import checked, schema
from treemend.io.sources import Source, family_name, trees_in
from treemend.plan.dataset import Entry
from treemend.reconcile.record import Reconciliation
from treemend.results import records
from treemend.results.family_tables import FAMILY_TABLES, Subject
from treemend.results.gene_nodes import GeneNodes
from treemend.results.lineages import read_steps
from treemend.results.recphyloxml import RecPhyloXml
from treemend.results.table import cell, line, plain
from treemend.trees.species import SpeciesTree

FilePath: TypeAlias = str | os.PathLike[str]
AnyTree: TypeAlias = FilePath | BaseTree.Tree | BaseTree.Clade
Checked = TypeVar("Checked", bound=records.Record)

_SETTINGS = ["seed", "substitution_model", "inference", "unknown_genes", "burn_in", "sample_size", "model", "costs"]
_SETTINGS += ["root", "weak_edges", "rates", "missing_genes", "time_limit"]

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
    return Family(species, _succeeded(prepare_alone(entry, species, pairs, config)), config)


@dataclass(frozen=True)
class Family:
    """A gene family within its species tree. `read_family` makes one."""

    species_tree: SpeciesTree = field(repr=False)
    _family: records.Family = field(repr=False)
    _config: dict[str, Any] = field(repr=False)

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
        """Run steps such as `sh+pushnad`, then reconcile. The default is `joint`, or `nni` without sequences."""
        method = {"steps": steps or ("joint" if self._family.alignment else "nni"), **options}
        return Result(
            self.species_tree, _succeeded(analyse_alone(self._family, self.species_tree, method, self._config))
        )

    def __repr__(self) -> str:
        return f"<Family {self.name}: {len(self._family.genes)} genes>"


@dataclass(frozen=True)
class Result:
    """A rooted gene tree and its history. A notebook shows it as a picture."""

    species_tree: SpeciesTree = field(repr=False)
    _outcome: records.Outcome = field(repr=False)

    @property
    def summary(self) -> pd.Series:
        """Its row of families.tsv."""
        return self._table("families").iloc[0].dropna()

    @property
    def events(self) -> pd.DataFrame:
        """Its rows of events.tsv."""
        return self._table("events")

    @property
    def orthologs(self) -> pd.DataFrame:
        return self._table("orthologs")

    @property
    def newick(self) -> str:
        return format_newick(self._history.tree)

    @property
    def recphyloxml(self) -> str:
        return RecPhyloXml(self.species_tree).format(self._outcome.name, self._history)

    def to_biopython(self) -> BaseTree.Tree:
        return Phylo.read(StringIO(self.newick), "newick", rooted=True)

    def draw(self, path: FilePath) -> None:
        """The gene tree inside the species tree, as a .svg or .pdf file."""
        save_scene(self._scene(), Path(path))

    def __repr__(self) -> str:
        counts = ", ".join(f"{self._outcome.figures[name]} {name}" for name in ("duplications", "transfers", "losses"))
        return f"<Result of {self._outcome.method} for {self._outcome.name}: {counts}>"

    def _repr_svg_(self) -> str:
        return format_svg(self._scene())

    @property
    def _history(self) -> Reconciliation:
        assert self._outcome.reconciliation is not None
        return self._outcome.reconciliation

    def _scene(self) -> Scene:
        names, title = GeneNodes(self._history.tree).names, f"{self._outcome.name} by {self._outcome.method}"
        return draw_family(
            title, self.species_tree, read_steps(self.recphyloxml), {names[n] for n in self._outcome.changed}
        )

    def _table(self, name: str) -> pd.DataFrame:
        columns, rows = FAMILY_TABLES[name]
        subject = Subject(self._outcome, [*map(cell, self.species_tree.names), ""])
        text = line(["family", "method", *columns]) + "".join(rows(subject))
        names = dict.fromkeys(
            ("family", "method", "species", "recipient", "node", "gene_a", "gene_b", "transferred"), plain
        )
        return pd.read_csv(StringIO(text), sep="\t", converters=names, keep_default_na=False, na_values=[""])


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
