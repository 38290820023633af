"""Read a map from genes to species."""

import re
from pathlib import Path

from treemend.errors import InputError
from treemend.io.names import SpeciesIndex
from treemend.io.table import table_cells, table_lines

_SPECIES_THEN_GENES = re.compile(r"([^:;,\t]+):([^\t,]+)")


def read_gene_map(path: Path, index: SpeciesIndex | None) -> list[tuple[str, str]]:
    """(gene, species) pairs, from two columns in either order or from `species:gene;gene` lines.

    The species column is the one that holds the known species or, with no species tree, fewer different values.
    """
    lines = table_lines(path)
    pairs = _listed_pairs(list(lines.values()), index) or _column_pairs(path, lines)
    if index is None:
        scores = [-len({pair[column] for pair in pairs}) for column in (0, 1)]
    else:
        scores = [sum(index.find(pair[column]) is not None for pair in pairs) for column in (0, 1)]
        if not any(scores):
            raise InputError(
                f"{path}: names no species of the species tree, such as '{index.names[0]}'. "
                "Give a gene and its species on each line, spelled as in the trees."
            )
    if scores[0] > scores[1]:
        pairs = [(gene, species) for species, gene in pairs]
    species_of: dict[str, str] = {}
    for gene, species in pairs:
        if species_of.setdefault(gene, species) != species and "*" not in gene:
            raise InputError(f"{path}: gene '{gene}' is in both {species_of[gene]} and {species}. Keep one line.")
    return pairs


def _listed_pairs(lines: list[str], index: SpeciesIndex | None) -> list[tuple[str, str]]:
    matches = [match for line in lines if (match := _SPECIES_THEN_GENES.fullmatch(line))]
    if len(matches) < len(lines) or (index and all(index.find(match[1].strip()) is None for match in matches)):
        return []
    return [(gene.strip(), match[1].strip()) for match in matches for gene in match[2].split(";") if gene.strip()]


def _column_pairs(path: Path, lines: dict[int, str]) -> list[tuple[str, str]]:
    if not lines:
        raise InputError(f"{path}: is empty. Give a gene and its species on each line.")
    pairs = []
    for number, cells in table_cells(lines):
        if len(cells) != 2:
            raise InputError(f"{path}, line {number}: has {len(cells)} columns. Give two: a gene and its species.")
        pairs.append((cells[0], cells[1]))
    return pairs
