"""Read a map from genes to species."""

import re
from pathlib import Path

from treemend.errors import InputError, listing, naming
from treemend.io.formats.emf import emf_species, is_emf
from treemend.io.formats.group_tables import GroupTable, group_table
from treemend.io.formats.names import NameIndex
from treemend.io.formats.table import lines_of, table_cells, without_comments
from treemend.io.text import read_text

GeneMap = list[tuple[str, str]]  # (gene, species)
UNASSIGNED = "Orthogroups_UnassignedGenes.tsv"
_PLAIN = re.compile(r'(?:(?!sep=)\w[^\s"]*+\t\w[^\s"]*+(?:\n+|$))++')
_SPECIES_THEN_GENES = re.compile(r"([^:;,\t]+):([^\t]*)")
_PANAROOS_FLAGS = re.compile(r"(?:_len|_stop|_pseudo)+$")


def read_gene_map(path: Path, index: NameIndex | None) -> GeneMap:
    """From two columns in either order, lists by species, a table of groups, or Ensembl's EMF.

    The species column is the one that holds the known species or, with no species tree, fewer different values.
    """
    text = read_text(path)
    with naming(path):
        table = group_table(text, index)
    if table:
        return _table_pairs(path, table, index)
    if is_emf(text):
        return list(emf_species(text).items())
    if not (pairs := _plain_pairs(text)):
        lines = without_comments(all_lines := lines_of(text))
        pairs = _listed_pairs(list(lines.values()), index) or _counted_pairs(path, lines, index)
        pairs = pairs or _column_pairs(path, all_lines, index)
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
    if not _PLAIN.fullmatch(text):
        return []
    words = text.split()
    return list(zip(words[::2], words[1::2], strict=True))


def orthogroups(path: Path) -> list[tuple[str, GeneMap]]:
    """Each group's name and genes. Nothing for a file that is no such table."""
    text = read_text(path)
    with naming(path):
        return table.groups if (table := group_table(text)) else []


def _table_pairs(path: Path, table: GroupTable, index: NameIndex | None) -> GeneMap:
    if index and not _has_species(table.genomes, index):
        raise InputError(
            f"{path}: its columns ({listing(table.genomes, 3)}) name no species of the species tree, such as "
            f"'{index.names[0]}'. Spell the species alike in both."
        )
    has_more = path.name == "Orthogroups.tsv" and path.with_name(UNASSIGNED).exists()
    groups = table.groups + (orthogroups(path.with_name(UNASSIGNED)) if has_more else [])
    pairs = [pair for _, own in groups for pair in own]
    flagged = (pair for pair in pairs if pair[0].endswith(("_len", "_stop", "_pseudo")))
    return pairs + [(_PANAROOS_FLAGS.sub("", gene), genome) for gene, genome in flagged] + _prefixes(table.genomes)


def _prefixes(species: list[str]) -> GeneMap:
    """OrthoFinder's trees put the species first, with underscores for its dots and spaces, and Panaroo's files too."""
    starts = ((name, (f"{name}_", f"{re.sub('[. ]', '_', name)}_", f"{name};")) for name in species)
    return [(f"{start}*", name) for name, own in sorted(starts, key=lambda pair: -len(pair[0])) for start in own]


def _listed_pairs(lines: list[str], index: NameIndex | None) -> GeneMap:
    """`species:gene;gene`, or with commas as for ASTRAL."""
    matches = [match for line in lines if (match := _SPECIES_THEN_GENES.fullmatch(line))]
    if len(matches) < len(lines) or not _has_species([match[1].strip() for match in matches], index):
        return []
    if all(line.count(",") == 1 for line in lines):  # These may be two columns, with a colon in each gene's name.
        ends = [line.partition(",")[2].strip() for line in lines]
        if None not in index.find_all(ends) if index else len(set(ends)) < len(ends):
            return []
    mark = ";" if any(";" in match[2].rstrip(";") for match in matches) else "[;,]"
    return [(gene.strip(), match[1].strip()) for match in matches for gene in re.split(mark, match[2]) if gene.strip()]


def _counted_pairs(path: Path, lines: dict[int, str], index: NameIndex | None) -> GeneMap:
    """ASTRAL's other form: a species, the number of its genes, and the genes."""
    if not all(re.match(r"\S+\s+\d{1,9}(?!\S)", line) for line in lines.values()):
        return []
    rows = {number: line.split() for number, line in lines.items()}
    if all(len(row) == 2 for row in rows.values()) or not _has_species([row[0] for row in rows.values()], index):
        return []
    for number, (species, count, *genes) in rows.items():
        if int(count) != len(genes):
            raise InputError(
                f"{path}, line {number}: counts {count} genes of {species}, and lists {len(genes)}. Make the two agree."
            )
    return [(gene, species) for species, _, *genes in rows.values() for gene in genes]


def _has_species(names: list[str], index: NameIndex | None) -> bool:
    return index is None or any(index.find(name) is not None for name in names)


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
