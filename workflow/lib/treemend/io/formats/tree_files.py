"""Take a file of trees apart, whatever its format."""

from contextlib import suppress

from treemend.errors import InputError
from treemend.io.formats.emf import emf_trees, is_emf
from treemend.io.formats.newick import split_trees
from treemend.io.formats.paml import announced_trees
from treemend.io.text import is_nexus

ALE_HEADER = "#constructor_string"
_START = 5000  # Letters


def first_tree_text(text: str) -> str:
    """A sample may have thousands, and the start of its file mostly holds several."""
    start = text[: text.find(";", text.find(";", _START) + 1) + 1]
    is_closed = start.count("[") == start.count("]") and start.count("'") % 2 == 0  # Comments and names can hold `;`.
    with suppress(InputError):
        if is_closed and len(trees := tree_texts(start)) > 1:
            return trees[0][1]
    return tree_texts(text)[0][1]


def tree_texts(text: str, species_tree: bool = False) -> list[tuple[str, str]]:
    """The name (often empty) and the Newick of each tree."""
    if is_nexus(text):
        from treemend.io.formats.nexus import nexus_trees  # These two are slow to import, and seldom needed.

        trees = nexus_trees(text)
    elif text.lstrip().startswith("<"):
        from treemend.io.formats.phyloxml import xml_trees

        trees = xml_trees(text, species_tree)
    elif text.startswith(ALE_HEADER):
        tree = text.partition("\n")[2].partition("\n#")[0].strip()
        trees = split_trees(tree if "(" in tree or not tree else f"({tree.removesuffix(';')})")
    elif is_emf(text):
        trees = emf_trees(text)
    else:
        trees = split_trees(text)[: announced_trees(text) if species_tree else None]
    if not trees:
        raise InputError("holds no tree. Give one in Newick or NEXUS format, or remove the file.")
    return trees
