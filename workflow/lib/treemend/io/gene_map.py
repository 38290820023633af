"""Read a map from genes to species."""

import csv
import re
from pathlib import Path

from treemend.errors import InputError, listing
from treemend.io.names import NameIndex
from treemend.io.table import lines_of, table_cells, without_comments
from treemend.io.text import read_text

GeneMap = list[tuple[str, str]]  # (gene, species)
UNASSIGNED = "Orthogroups_UnassignedGenes.tsv"
_ORTHOGROUPS = re.compile(r'"?orthogroup"? *([\t,;])', re.IGNORECASE)
_PLAIN = re.compile(r'(?:(?!sep=)\w[^\s"]*+\t\w[^\s"]*+(?:\n+|$))++')
_SPECIES_THEN_GENES = re.compile(r"([^:;,\t]+):([^\t,]+)")


def read_gene_map(path: Path, index: NameIndex | None) -> GeneMap:
    """From two columns in either order, `species:gene;gene` lines or Orthogroups.tsv.

    The species column is the one that holds the known species or, with no species tree, fewer different values.
    """
    if not (pairs := _plain_pairs(text := read_text(path))):
        lines = without_comments(all_lines := lines_of(text))
        species, groups = orthogroup_table(list(lines.values()))
        if species:
            if path.name == "Orthogroups.tsv" and (more := path.with_name(UNASSIGNED)).exists():
                groups += orthogroup_table(list(lines_of(read_text(more)).values()))[1]
            return [pair for _, own in groups for pair in own] + _prefixes(species)
        pairs = _listed_pairs(list(lines.values()), index) or _column_pairs(path, all_lines, index)
    if index is None:
        scores = [-len({pair[column] for pair in pairs}) for column in (0, 1)]
    else:
        some = pairs[:: 1 + len(pairs) // 10_000]
        scores = [sum(index.find(pair[column]) is not None for pair in some) for column in (0, 1)]
        if not any(scores):
            raise InputError(
                f"{path}: names no species of the species tree, such as '{index.names[0]}'. "
                "Give a gene and its species on each line, spelled as in the trees."
            )
    if scores[0] > scores[1]:
        pairs = [(gene, species) for species, gene in pairs]
    return [pair for pair in pairs if pair[1][0] != "#" or (index and index.find(pair[1]) is not None)]


def _plain_pairs(text: str) -> GeneMap:
    """A whole genome's millions of lines are read at once, if each is just two words and a tab."""
    if not _PLAIN.fullmatch(text) or _ORTHOGROUPS.match(text):
        return []
    words = text.split()
    return list(zip(words[::2], words[1::2], strict=True))


def orthogroup_table(lines: list[str]) -> tuple[list[str], list[tuple[str, GeneMap]]]:
    """The species of an Orthogroups.tsv, and each group's name and genes. Nothing for another table."""
    if not (header := lines and _ORTHOGROUPS.match(lines[0])):
        return [], []
    csv.field_size_limit(1 << 30)
    (_, *species), *rows = (
        [*map(str.strip, row)] for row in csv.reader(lines, delimiter=header[1], skipinitialspace=True)
    )
    return species, [
        (
            name,
            [
                (gene.strip(), owner)
                for owner, genes in zip(species, row, strict=False)
                for gene in genes.split(",")
                if gene.strip()
            ],
        )
        for name, *row in rows
    ]


def _prefixes(species: list[str]) -> GeneMap:
    """OrthoFinder's trees put the species before a gene's name, with underscores for its dots and spaces."""
    longest_first = sorted(species, key=len, reverse=True)
    return [(f"{start}_*", name) for name in longest_first for start in (name, re.sub("[. ]", "_", name))]


def _listed_pairs(lines: list[str], index: NameIndex | None) -> GeneMap:
    matches = [match for line in lines if (match := _SPECIES_THEN_GENES.fullmatch(line))]
    if len(matches) < len(lines) or (index and all(index.find(match[1].strip()) is None for match in matches)):
        return []
    return [(gene.strip(), match[1].strip()) for match in matches for gene in match[2].split(";") if gene.strip()]


def _column_pairs(path: Path, lines: dict[int, str], index: NameIndex | None) -> GeneMap:
    """A comment of two cells is kept: a name may start with #, and a pair that names no gene does no harm."""
    pairs, first = [], next(iter(without_comments(lines)), None)
    for number, cells in table_cells(lines):
        if len(cells) == 2:
            pairs.append((cells[0], cells[1]))
        elif lines[number][0] == "#" or (len(cells) == 1 and number == first and len(lines) > 1):
            continue  # A comment or a title
        elif len(cells) > 2 and index and re.search("[\t;,]", lines[number]):  # A mere space may be part of a name.
            return _wide_pairs(path, without_comments(lines), index)
        else:
            raise InputError(f"{path}, line {number}: has {len(cells)} columns. Give two: a gene and its species.")
    if not pairs:
        raise InputError(f"{path}: is empty. Give a gene and its species on each line.")
    return pairs


def _wide_pairs(path: Path, lines: dict[int, str], index: NameIndex) -> GeneMap:
    """The genes are in the first column, and just one of the others may name species."""
    columns = {
        at
        for _, cells in table_cells(lines, keep_empty=True)
        for at, cell in enumerate(cells)
        if index.find(cell) is not None
    }
    if len(columns) != 1 or 0 in columns:
        found = listing(f"column {at + 1}" for at in sorted(columns)) or "none"
        raise InputError(f"{path}: has over two columns, with species in {found}. Give two: a gene and its species.")
    (at,) = columns
    return [(cells[0], cells[at]) for _, cells in table_cells(lines, keep_empty=True) if any(cells[at : at + 1])]
