"""The genes in a file, to tell whether two files are of one family. A file that cannot be read has none."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from treemend.errors import InputError
from treemend.io.finding.sources import Source
from treemend.io.formats.alignment import read_alignment
from treemend.io.formats.names import made_safe, unmarked
from treemend.io.formats.newick import parse_newick
from treemend.io.formats.tree_files import tree_texts
from treemend.io.text import read_start

Genes = frozenset[str]
Item = TypeVar("Item")
_SOME = 20  # Other families


def genes_of_tree(source: Source) -> Genes:
    """Of the first tree. A long sample is not read to its end."""
    for read in (lambda: source.content or read_start(source.path), source.text):
        with suppress(InputError):
            return _comparable(parse_newick(tree_texts(read())[0][1]).tree.names)
    return frozenset()


def genes_of_sequences(source: Source) -> Genes:
    with suppress(InputError):
        text = source.text()
        names = re.findall(r"^>\s*(\S+)", text, re.M) or read_alignment(text, aligned=False).alignment.names
        return _comparable(names)
    return frozenset()


def _comparable(names: list[str]) -> Genes:
    return frozenset(map(made_safe, map(unmarked, names)))


def are_its_own(genes: Genes, others: Sequence[Item], genes_of: Callable[[Item], Genes]) -> bool:
    """Whether genes identify a family. They do not if they are named as in others, such as by their species."""
    return bool(others) and all(genes.isdisjoint(genes_of(other)) for other in others[:: -(-len(others) // _SOME)])
