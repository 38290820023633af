"""Read the table of the names to show for species and clades."""

import re
from functools import reduce
from pathlib import Path

from treemend.errors import InputError, listing, nearest
from treemend.io.formats.names import NameIndex
from treemend.io.formats.table import table_cells, table_lines, without_comments
from treemend.trees.species import SpeciesTree


def name_rows(path: Path) -> list[list[str]]:
    """A node or species that span one, and then its name."""
    lines = without_comments(table_lines(path))
    if not any(mark in line for line in lines.values() for mark in "\t;,"):
        lines = {number: "\t".join(line.split(maxsplit=1)) for number, line in lines.items()}
    rows = [cells for _, cells in table_cells(lines) if cells[1:]]
    if not rows:
        raise InputError(f"{path}: has no line with two columns. Give on each a species or clade, and then its name.")
    return rows


def read_shown_names(path: Path, species: SpeciesTree) -> tuple[dict[str, str], list[str]]:
    """By node, and warnings. A first row that names no node is a header."""
    index, names, unknown = NameIndex(species.names), dict[str, str](), list[str]()
    for number, cells in enumerate(name_rows(path)):
        given = cells[:1] if index.find(cells[0]) is not None else re.split(r"\s*[,|+]\s*", cells[0])
        nodes = [node for node in index.find_all(given) if node is not None]
        if len(nodes) < len(given):
            unknown += [name for name in given if index.find(name) is None and number]
            continue
        node = species.names[reduce(lambda a, b: int(species.lca[a, b]), nodes)]
        if names.setdefault(node, cells[1]) != cells[1]:
            raise InputError(f"{path}: calls {node} both '{names[node]}' and '{cells[1]}'. Keep one line.")
    if not names:
        raise InputError(
            f"{path}: its first column names no node of the species tree. Give names such as {species.names[0]} there."
        )
    hint = unknown and f"The nearest to '{unknown[0]}' is '{nearest(unknown[0], species.names)}'."
    return names, [f"{path}: the species tree lacks {listing(unknown)}, so these rows are skipped. {hint}"] * bool(
        unknown
    )
