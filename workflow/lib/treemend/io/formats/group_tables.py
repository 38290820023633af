"""Tables with a row for each group of genes and a column for each genome, as orthology and pangenome programs write."""

import csv
import re
from collections.abc import Iterator
from io import StringIO
from itertools import islice
from typing import NamedTuple

from treemend.errors import InputError
from treemend.io.formats.names import NameIndex


class _Layout(NamedTuple):
    lead: str  # The header's cells before the genomes, in lower case and each with a tab after it
    gene: str  # Finds the genes in a cell


_COMMAS, _ANY_MARK = r"[^,\s](?:[^,]*[^,\s])?", r'[^\s,;"]+'
_LAYOUTS = [
    _Layout(r"orthogroup\t|hog\t(?=og\t|gene.tree)(?:og\t)?(?:gene.tree.parent.clade\t)?", _COMMAS),  # OrthoFinder
    # Roary, Panaroo and PPanGGOLiN
    _Layout(r"gene\tnon.unique.gene.name\tannotation\t(?:no..isolates\t.*\tavg.group.size.nuc\t)?", _ANY_MARK),
    # PIRATE writes the pieces of a broken gene as (a:b).
    _Layout(r"allele_name\tgene_family\t.*\taverage_length.bp.\t(?:\w*cluster\w*\t)*", r'[^\s,;"():]+'),
    _Layout(r"# ?species\tgenes\talg..conn.\t", _COMMAS),  # Proteinortho
]
_FILE_ENDING = re.compile(r"\.(?:faa|fasta|fa|fas|fna|pep|gff3?)$")
_NO_GENE = ("", "*", "-", "NA")
_TITLE_LINES = 20


class _Columns(NamedTuple):
    genomes: list[int]
    gene: str  # As in `_Layout`


class GroupTable(NamedTuple):
    genomes: list[str]
    groups: list[tuple[str, list[tuple[str, str]]]]  # Each with its name, and its genes with their genomes


def group_table(text: str, index: NameIndex | None = None) -> GroupTable | None:
    """None for another kind of text. A header of no known program's must name species of `index`."""
    csv.field_size_limit(1 << 30)
    for line in islice(re.finditer(r".*\w.*", text), _TITLE_LINES):
        for delimiter in (mark for mark in "\t,;" if mark in line[0]):
            header = next(_rows(line[0], delimiter), [])
            some = _rows(text[line.end() : line.end() + 100_000], delimiter)
            if columns := _known(header) or _named(header, some, index):
                return _table(header, _rows(text[line.end() :], delimiter), columns, index)
    return None


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    rows = ([*map(str.strip, row)] for row in csv.reader(StringIO(text), delimiter=delimiter, skipinitialspace=True))
    return filter(any, rows)


def _known(header: list[str]) -> _Columns | None:
    start = next((at for at, cell in enumerate(header) if cell), 0)
    names = "".join(f"{cell.lower()}\t" for cell in header[start:])
    for layout in _LAYOUTS:
        if lead := re.match(layout.lead, names):
            return _Columns([at for at in range(start + lead[0].count("\t"), len(header)) if header[at]], layout.gene)
    return None


def _named(header: list[str], below: Iterator[list[str]], index: NameIndex | None) -> _Columns | None:
    """Several species in a row and none in the next, as in no map with a gene on each line."""
    if index is None or len(header) < 3 or header[0].startswith("#"):
        return None
    species = {at: one for at, cell in enumerate(header) if (one := index.find(_genome(cell, index))) is not None}
    if len(set(species.values())) < 2 or not (row := next(below, None)):
        return None
    return None if any(index.find(cell) is not None for cell in row) else _Columns(list(species), _ANY_MARK)


def _genome(cell: str, index: NameIndex | None) -> str:
    return cell if not index or index.find(cell) is not None else _FILE_ENDING.sub("", cell)


def _table(header: list[str], below: Iterator[list[str]], columns: _Columns, index: NameIndex | None) -> GroupTable:
    genomes, genes_in = {at: _genome(header[at], index) for at in columns.genomes}, re.compile(columns.gene).findall
    rows, groups = [row for row in below if not row[0].startswith("#")], []
    width = max(len(header), min(map(len, rows), default=0))  # Every row may end in a separator.
    for row in rows:
        if len(row) > width or any(row[len(header) :]):
            raise InputError(
                f"the row of '{row[0]}' has more cells than the header, so its genes would go to the wrong species. "
                "Put quotes around cells that hold the separator."
            )
        cells = ((genomes[at], cell) for at, cell in enumerate(row) if cell not in _NO_GENE and at in genomes)
        groups.append((row[0], [(name, genome) for genome, cell in cells for name in genes_in(cell)]))
    some = [name for _, pairs in groups[:100] for name, _ in pairs]
    if all(map(str.isdigit, some)) and 2 * len(set(some)) < len(some):
        raise InputError("counts genes, and does not name them. Give Orthogroups.tsv or gene_presence_absence.csv.")
    return GroupTable(list(genomes.values()), groups)
