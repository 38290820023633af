"""What holds for a whole data set: its species, how genes name them, and the scale of its supports."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from treemend.errors import InputError
from treemend.io.alignment import parse_alignment
from treemend.io.gene_map import read_gene_map
from treemend.io.names import NamingRule, SpeciesIndex, affix_rule, rule_from_map, starts_with_species
from treemend.io.newick import ParsedTree, parse_newick
from treemend.io.species_tree import read_any_species_tree
from treemend.pipeline.dataset import Entry
from treemend.pipeline.schema import Config

_SAMPLE = 200  # Families that decide the naming rule


@dataclass(frozen=True)
class Conventions:
    species: list[str]
    gene_map: list[tuple[str, str]] | None
    species_first: bool  # In gene names, if there is no map
    support_scale: int | None  # The value that means 100%

    def naming_rule(self) -> NamingRule:
        index = SpeciesIndex(self.species)
        return affix_rule(index, self.species_first) if self.gene_map is None else rule_from_map(index, self.gene_map)

    def describe(self) -> str:
        supports = f"supports run from 0 to {self.support_scale}" if self.support_scale else "no tree has supports"
        return f"{len(self.species)} species; {self.naming_rule().description}; {supports}"


def survey(config: Config, entries: Sequence[Entry]) -> Conventions:
    """A file that cannot be read is passed over here, and fails its own family later."""
    if "species_tree" in config:
        species = read_any_species_tree(Path(config["species_tree"]).expanduser()).tree.names
    else:
        species = _species_with_genes(config, entries)
    index = SpeciesIndex(species)
    gene_map = read_gene_map(Path(config["gene_map"]).expanduser(), index) if "gene_map" in config else None
    return Conventions(species, gene_map, starts_with_species(index, _genes(_sample(entries))), _support_scale(entries))


def sample_has_supports(entries: Sequence[Entry]) -> bool:
    return any(parsed.tree.has_supports for parsed in _trees(_sample(entries)))


def _species_with_genes(config: Config, entries: Sequence[Entry]) -> list[str]:
    pairs = read_gene_map(path := Path(config["gene_map"]).expanduser(), None)
    names = sorted({species for _, species in pairs})
    lookup = rule_from_map(SpeciesIndex(names), pairs).lookup
    found = sorted({species for gene in _genes(entries) if (species := lookup(gene)) is not None})
    if len(found) < 2:
        raise InputError(f"{path}: puts the families' genes in {len(found)} species. Check that it names those genes.")
    return [names[species] for species in found]


def _sample(entries: Sequence[Entry]) -> Sequence[Entry]:
    return entries[:: max(1, len(entries) // _SAMPLE)]


def _trees(entries: Sequence[Entry]) -> Iterator[ParsedTree]:
    for entry in entries:
        if entry.tree:
            with suppress(InputError):
                yield parse_newick(entry.tree.text())


def _genes(entries: Sequence[Entry]) -> list[str]:
    genes = [gene for parsed in _trees(entries) for gene in parsed.tree.names]
    for entry in entries:
        if entry.alignment and not entry.tree:
            with suppress(InputError):
                genes += parse_alignment(entry.alignment.text()).names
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
