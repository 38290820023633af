"""What holds for a whole data set: its species, how genes name them, and the scale of its supports."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

import numpy as np

from treemend.errors import InputError, naming
from treemend.io.formats.alignment import read_alignment
from treemend.io.formats.gene_map import GeneMap, read_gene_map
from treemend.io.formats.names import NameIndex, NamingRule, affix_rule, rule_from_map, starts_with_species
from treemend.io.formats.newick import ParsedTree, parse_newick
from treemend.io.formats.supports import may_have_supports
from treemend.io.formats.tree_files import first_tree_text
from treemend.io.indexed_map import IndexedMap
from treemend.io.schema import Config
from treemend.io.species_tree import read_any_species_tree
from treemend.plan.dataset import Entry, genome_map

_SAMPLE = 200  # Families that decide the naming rule, and trees that decide the scale


@dataclass(frozen=True)
class Conventions:
    species: list[str]
    maps: str  # What gives all genes their species, if their names do not
    species_first: bool  # In gene names
    tagged: bool  # Trees name their genes' species, as NHX, phyloXML and EMF can.
    support_scale: int | None  # The value that means 100%
    taxa: dict[str, str] = field(default_factory=dict)  # Species by their taxon numbers

    def naming_rule(self, gene_map: GeneMap | IndexedMap | None) -> NamingRule:
        return replace(self._rule(gene_map), taxa=self.taxa)

    def _rule(self, gene_map: GeneMap | IndexedMap | None) -> NamingRule:
        index = NameIndex(self.species)
        if isinstance(gene_map, IndexedMap):
            return rule_from_map(index, gene_map.patterns, gene_map.pairs_for if gene_map.has_genes else None)
        return affix_rule(index, self.species_first) if gene_map is None else rule_from_map(index, gene_map)

    def describe(self) -> str:
        rule = f"species come from {self.maps}" if self.maps else self.naming_rule(None).description
        supports = (
            f"supports run from 0 to {self.support_scale}" if self.support_scale else "no input tree has supports"
        )
        tags = "species come from tags in the trees, or else " * self.tagged
        return f"{len(self.species)} species; {tags}{rule}; {supports}"


def survey(config: Config, entries: Sequence[Entry]) -> Conventions:
    """A family's file that cannot be read is passed over here, and fails that family later."""
    if "species_tree" in config:
        parsed = read_any_species_tree(Path(config["species_tree"]).expanduser())
        species, taxa = parsed.tree.names, {number: parsed.tree.names[leaf] for leaf, number in parsed.taxa.items()}
    else:
        species, taxa = _species_with_genes(genome_map(config), entries), {}
    found = conventions_of(species, entries, has_genome_map=genome_map(config) is not None)
    is_orthofinders = found.maps == "`gene_map`" and Path(config["gene_map"]).name == "Orthogroups.tsv"
    return replace(found, taxa=taxa, maps="OrthoFinder's Orthogroups.tsv" if is_orthofinders else found.maps)


def conventions_of(species: list[str], entries: Sequence[Entry], has_genome_map: bool) -> Conventions:
    maps = "each family's map" if all(entry.gene_map for entry in entries) else "`gene_map`" * has_genome_map
    genes, tagged = [], False
    for entry in islice(_spread(entries), _SAMPLE):
        parsed = _readable_tree(entry)
        tagged |= bool(parsed and (parsed.species or parsed.taxa))
        genes += [] if maps else _genes(entry, parsed)
    return Conventions(species, maps, starts_with_species(NameIndex(species), genes), tagged, _support_scale(entries))


def first_tree(entry: Entry, parse: Callable[[str, bool], ParsedTree] = parse_newick) -> ParsedTree | None:
    """The family's own tree or, if it has only a sample, one from that."""
    source = entry.tree or (entry.samples[0] if entry.samples and not entry.alignment else None)
    if source is None:
        return None
    text = source.text()
    with naming(source):
        return parse(text if entry.tree else first_tree_text(text), ".cf.tree" in source.path.name)


def _species_with_genes(one_map: Path | None, entries: Sequence[Entry]) -> list[str]:
    pairs = read_gene_map(one_map, None) if one_map else []
    for path in dict.fromkeys(entry.gene_map.path for entry in entries if entry.gene_map):
        with suppress(InputError):
            pairs += read_gene_map(path, None)
    names, found = sorted({species for _, species in pairs}), set[int]()
    lookup = rule_from_map(NameIndex(names), pairs).find
    for entry in entries:
        found |= {species for species in lookup(_genes(entry, _readable_tree(entry))) if species is not None}
        if len(found) == len(names):
            break
    if len(found) < 2:
        place = one_map or "`gene_map`"
        raise InputError(f"{place}: puts the families' genes in {len(found)} species. Check that it names those genes.")
    return [names[species] for species in sorted(found)]


def _spread(entries: Sequence[Entry]) -> Iterator[Entry]:
    """In an order whose start is a fair sample."""
    step = -(-len(entries) // _SAMPLE)
    for start in range(step):
        yield from entries[start::step]


def _readable_tree(entry: Entry) -> ParsedTree | None:
    with suppress(InputError):
        return first_tree(entry)
    return None


def _genes(entry: Entry, parsed: ParsedTree | None) -> list[str]:
    if entry.alignment and not entry.tree:
        with suppress(InputError):
            return read_alignment(entry.alignment.text(), aligned=False).alignment.names
    return parsed.tree.names if parsed else []


def _support_scale(entries: Sequence[Entry]) -> int | None:
    """1 only if no tree of the sample has a larger value: a few poor trees on a scale of 100 must not decide."""
    likely = (entry for entry in _spread(entries) if entry.tree and may_have_supports(entry.tree.content or ""))
    trees = (parsed.tree for parsed in map(_readable_tree, likely) if parsed and parsed.tree.has_supports)
    if not (highest := [np.nanmax(tree.support) for tree in islice(trees, _SAMPLE)]):
        return None
    return 1 if max(highest) <= 1 else 1000 if np.median(highest) > 100 else 100
