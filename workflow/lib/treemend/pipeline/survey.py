"""What holds for a whole data set: its species, how genes name them, and the scale of its supports."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from treemend.errors import InputError, naming
from treemend.io.alignment import parse_alignment
from treemend.io.gene_map import read_gene_map
from treemend.io.names import NameIndex, NamingRule, affix_rule, rule_from_map, starts_with_species
from treemend.io.newick import ParsedTree, parse_newick
from treemend.io.species_tree import read_any_species_tree
from treemend.io.tree_files import tree_texts
from treemend.pipeline.dataset import Entry, has_map_folder
from treemend.pipeline.schema import Config

_SAMPLE = 200  # Families that decide the naming rule


@dataclass(frozen=True)
class Conventions:
    species: list[str]
    gene_map: list[tuple[str, str]] | None
    own_maps: bool  # Every family has its own.
    species_first: bool  # In gene names, if there is no map
    tagged: bool  # Trees have NHX species tags.
    support_scale: int | None  # The value that means 100%

    def naming_rule(self) -> NamingRule:
        index = NameIndex(self.species)
        return affix_rule(index, self.species_first) if self.gene_map is None else rule_from_map(index, self.gene_map)

    def describe(self) -> str:
        rule = "species come from each family's map" if self.own_maps else self.naming_rule().description
        supports = f"supports run from 0 to {self.support_scale}" if self.support_scale else "no tree has supports"
        return f"{len(self.species)} species; {'species come from NHX tags, or else ' * self.tagged}{rule}; {supports}"


def survey(config: Config, entries: Sequence[Entry]) -> Conventions:
    """A file that cannot be read is passed over here, and fails its own family later."""
    one_map = Path(config["gene_map"]).expanduser() if "gene_map" in config and not has_map_folder(config) else None
    if "species_tree" in config:
        species = read_any_species_tree(Path(config["species_tree"]).expanduser()).tree.names
    else:
        species = _species_with_genes(one_map, entries)
    return conventions_of(species, read_gene_map(one_map, NameIndex(species)) if one_map else None, entries)


def conventions_of(species: list[str], gene_map: list[tuple[str, str]] | None, entries: Sequence[Entry]) -> Conventions:
    return Conventions(
        species=species,
        gene_map=gene_map,
        own_maps=all(entry.gene_map for entry in entries),
        species_first=starts_with_species(NameIndex(species), _genes(_sample(entries))),
        tagged=any(parsed.species for parsed in _trees(_sample(entries))),
        support_scale=_support_scale([entry for entry in entries if entry.tree]),
    )


def first_tree(entry: Entry) -> ParsedTree | None:
    """The family's own tree or, if it has only a sample, one from that."""
    source = entry.tree or (entry.samples[0] if entry.samples and not entry.alignment else None)
    if source is None:
        return None
    text = source.text()
    with naming(source):
        return parse_newick(text if entry.tree else tree_texts(text)[0][1])


def sample_has_supports(entries: Sequence[Entry]) -> bool:
    sample = _sample(entries)
    return any(not entry.tree for entry in sample) or any(parsed.tree.has_supports for parsed in _trees(sample))


def _species_with_genes(one_map: Path | None, entries: Sequence[Entry]) -> list[str]:
    pairs = read_gene_map(one_map, None) if one_map else []
    for path in dict.fromkeys(entry.gene_map.path for entry in entries if entry.gene_map):
        with suppress(InputError):
            pairs += read_gene_map(path, None)
    names = sorted({species for _, species in pairs})
    lookup = rule_from_map(NameIndex(names), pairs).lookup
    found = sorted({species for gene in _genes(entries) if (species := lookup(gene)) is not None})
    if len(found) < 2:
        place = one_map or "`gene_map`"
        raise InputError(f"{place}: puts the families' genes in {len(found)} species. Check that it names those genes.")
    return [names[species] for species in found]


def _sample(entries: Sequence[Entry]) -> Sequence[Entry]:
    return entries[:: max(1, len(entries) // _SAMPLE)]


def _trees(entries: Sequence[Entry]) -> Iterator[ParsedTree]:
    for entry in entries:
        with suppress(InputError):
            if parsed := first_tree(entry):
                yield parsed


def _genes(entries: Sequence[Entry]) -> list[str]:
    genes = [gene for parsed in _trees(entries) for gene in parsed.tree.names]
    for entry in entries:
        if entry.alignment and not entry.tree:
            with suppress(InputError):
                genes += parse_alignment(entry.alignment.text(), aligned=False).names
    return genes


def _support_scale(entries: Sequence[Entry]) -> int | None:
    """1 only if no tree has a larger value: a few poor trees on a scale of 100 must not decide."""
    scale = None
    for parsed in _trees(entries):
        if parsed.tree.has_supports:
            scale = 1
            if np.nanmax(parsed.tree.support) > 1:
                highest = [np.nanmax(one.tree.support) for one in _trees(_sample(entries)) if one.tree.has_supports]
                return 1000 if highest and np.median(highest) > 100 else 100
    return scale
