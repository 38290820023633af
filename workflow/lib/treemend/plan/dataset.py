"""The files of a data set, paired by family."""

import hashlib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from treemend.errors import Faults, InputError
from treemend.io.finding.families import find_alignments, find_maps, find_samples, find_trees
from treemend.io.finding.file_kinds import check_key
from treemend.io.finding.genes_in import Genes, genes_of_sequences, genes_of_tree
from treemend.io.finding.orthofinder import small_groups
from treemend.io.finding.sources import Source, trees_in
from treemend.io.formats.families_file import read_families_file
from treemend.io.formats.names import folded
from treemend.io.home import package_hash
from treemend.io.schema import Config
from treemend.plan.pairing import partners, shared_name
from treemend.sequences.model_names import matrix_file

Found = TypeVar("Found")


@dataclass(frozen=True)
class Entry:
    """Where one family's inputs are."""

    name: str
    tree: Source | None = None
    alignment: Source | None = None
    true_tree: Source | None = None
    gene_map: Source | None = None
    samples: tuple[Source, ...] = ()
    unaligned: bool = False
    model: str | None = None  # Of substitution

    @property
    def sources(self) -> list[Source]:
        return [*filter(None, (self.tree, self.alignment, self.true_tree, self.gene_map)), *self.samples]

    def genes(self) -> Genes:
        if self.alignment and not self.tree:
            return genes_of_sequences(self.alignment)
        return genes_of_tree(self.tree or self.true_tree or self.samples[0])


def find_entries(config: Config) -> list[Entry]:
    """Families come in the order of their trees, then those without one."""
    faults = Faults()

    def found(key: str, finder: Callable[[str, str], dict[str, Found]]) -> dict[str, Found]:
        with faults:
            return finder(config[key], key) if key in config else {}
        return {}

    species = Path(config["species_tree"]).expanduser() if "species_tree" in config else None
    entries = found("families_file", _listed_entries)
    entries = _joined(entries, found("gene_trees", partial(find_trees, species_tree=species)), "tree")
    entries = _joined(entries, found("sequences", find_alignments), "alignment", unaligned=True)
    entries = _joined(entries, found("alignments", find_alignments), "alignment", unaligned=False)
    entries = _joined(entries, found("tree_samples", partial(find_samples, species_tree=species)), "samples")
    with faults:
        entries |= {
            name: Entry(name, tree, gene_map=own) for name, tree, own in small_groups(config) if name not in entries
        }
    truths = found("true_trees", find_trees)
    truths = {family: truths[name] for name, family in _partners(truths, "true_tree", entries).items()} or truths
    maps = found("gene_map", find_maps) if not genome_map(config) else {}
    maps |= {family: maps[name] for name, family in _partners(maps, "gene_map", entries).items()}
    faults.check()
    if truths and truths.keys().isdisjoint(entries):
        example = f"'{next(iter(truths))}' is not like '{next(iter(entries))}'"
        raise InputError(f"{config['true_trees']}: holds no tree of these families: {example}. Name the files alike.")
    if not (truths or maps):
        return list(entries.values())
    return [
        replace(entry, true_tree=truths.get(name), gene_map=_own_map(config, maps, entry) if maps else entry.gene_map)
        for name, entry in entries.items()
    ]


def genome_map(config: Config) -> Path | None:
    """`gene_map`, unless that is a folder or a glob with a map for each family."""
    path = Path(config.get("gene_map", "")).expanduser()
    is_many = not path.is_file() and (path.is_dir() or "*" in str(path))
    return path if "gene_map" in config and not is_many else None


def _own_map(config: Config, maps: dict[str, Source], entry: Entry) -> Source:
    if entry.gene_map and "orthofinder" in config:  # One of its small groups
        return entry.gene_map
    name = entry.name
    fault = f"{config['gene_map']}: holds no map for this family. Add {name}.tsv, with a gene and its species a line."
    return maps.get(name, Source(Path(config["gene_map"]), fault=fault))


def _listed_entries(path: str, key: str) -> dict[str, Entry]:
    check_key(Path(path).expanduser(), key)
    entries = {}
    for name, values in read_families_file(Path(path).expanduser()).items():
        files = {key: Source(Path(value)) for key, value in values.items()}
        samples = (files["gene_tree"],) if "gene_tree" in files else ()
        start = files.get("starting_gene_tree")
        tree = next(trees_in(start.path))[1] if start else None
        if not (tree or samples or "alignment" in files):
            tree = Source(Path(path), fault=f"{path}: gives this family no tree and no alignment. Add one.")
        entries[name] = Entry(
            name, tree, files.get("alignment"), None, files.get("mapping"), samples, model=values.get("subst_model")
        )
    return entries


def _joined(entries: dict[str, Entry], found: Mapping[str, Any], field: str, **more: Any) -> dict[str, Entry]:
    """With the files of one more key."""
    families, entries = _partners(found, field, entries), entries.copy()
    taken = entries.keys() | found.keys() - families.keys()
    for name, files in found.items():
        entry = entries.get(family := families.get(name, name)) or Entry(name)
        if folded(name) != folded(family) and (shared := shared_name(name, family)) not in taken:
            entry = replace(entry, name=shared)
            taken.add(shared)
        entries[family] = replace(entry, **{field: files}, **more)
    return {entry.name: entry for entry in entries.values()}


def _partners(found: Mapping[str, Any], field: str, entries: Mapping[str, Entry]) -> dict[str, str]:
    """Two files with as many entries each, but no family name in common, are paired by position."""
    if not (found and entries):
        return {}
    if field not in ("samples", "gene_map") and len(found) == len(entries) and found.keys().isdisjoint(entries):
        firsts = (entry.sources[0] for entry in entries.values())
        if all(len({source.path for source in side}) == 1 for side in (found.values(), firsts)):
            return dict(zip(found, entries, strict=True))
    genes = (lambda name: Entry(name, **{field: found[name]}).genes()), (lambda name: entries[name].genes())
    return partners(list(found), list(entries), None if field == "gene_map" else genes)


def fingerprint(entries: Sequence[Entry], models: Iterable[str]) -> str:
    """Changes with these families' files, the models' matrices and the package.

    Snakemake would take minutes to track 30,000 files itself.
    """
    names = sorted({*models, *(entry.model for entry in entries if entry.model)})
    digest = hashlib.sha256(package_hash().encode())
    digest.update("".join(content_hash(path) for path in map(matrix_file, names) if path).encode())
    for entry in entries:
        marks: list[object] = [entry.name, entry.unaligned, entry.model]
        for source in entry.sources:
            marks += (
                str(source.path),
                source.position,
                source.fault + source.note,
                source.content or size_and_time(source.path),
            )
        marks += [not source for source in (entry.tree, entry.alignment, entry.true_tree, entry.gene_map)]
        digest.update("\0".join(map(str, marks)).encode(errors="surrogatepass"))
    return digest.hexdigest()[:16]


def content_hash(path: Path) -> str:
    """Empty if the file cannot be read, which the job that needs it will say."""
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    return ""


def size_and_time(path: Path) -> tuple[int, int]:
    """Zeros for a file that is not there, or is forbidden: its family will fail when it is read."""
    if not os.access(path, os.R_OK):
        return 0, 0
    status = path.stat()
    return status.st_size, status.st_mtime_ns
