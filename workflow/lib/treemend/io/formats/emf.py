"""Ensembl's EMF dumps. A family has a SEQ line for each gene, then DATA, then its tree or its alignment."""

import re

from treemend.errors import InputError
from treemend.io.formats.newick import species_tag, split_trees
from treemend.io.text import SEPARATOR_LINE

EMF_START = r"(?:\s*+#[^\n]*+)*+\s*+SEQ[ \t]+\S+[ \t]+\S+(?:[^\n]*+\s++(?!DATA\b)(?=SEQ|TREE|SCORE|ID|#))*+[^\n]*+\s++"
EMF_TREES, EMF_ALIGNMENTS = rf"{EMF_START}DATA\s+\(", rf"{EMF_START}DATA\s+[^(\s]"
_SEQ = re.compile(r"^[ \t]*SEQ[ \t]+(\S+)[ \t]+(\S+)(.*)", re.MULTILINE)
_DATA = re.compile(r"^[ \t]*DATA[ \t]*$", re.MULTILINE)
_LEAF = re.compile(r"\[[^]]*]|(?:^|(?<=[(,]))\s*([^\s(),:;\[]+)")


def is_emf(text: str) -> bool:
    return bool(re.match(r"(?:\s*+#[^\n]*+)*+\s*+SEQ[ \t]+\S+[ \t]+\S", text) and _DATA.search(text))


def emf_species(text: str) -> dict[str, str]:
    """By the name of a protein or transcript, and by that of its gene, which follows the place in the genome."""
    return {name: species for species, own, rest in _SEQ.findall(text) for name in (own, *rest.split()[4:5])}


def emf_trees(text: str) -> list[tuple[str, str]]:
    """As Newick with species tags. A family that is cut short has an empty tree, so that it fails alone."""
    return [("", _tagged_tree(family)) for family in SEPARATOR_LINE.split(text) if _SEQ.search(family)]


def _tagged_tree(family: str) -> str:
    head, data = _parts(family)
    species, trees = emf_species(head), split_trees(data)
    return _LEAF.sub(
        lambda leaf: leaf[0] + (species_tag([species[leaf[1]]]) if leaf[1] in species else ""),
        trees[0][1] if len(trees) == 1 else "",
    )


def emf_records(family: str) -> list[tuple[str, str]]:
    """Each line of the data is a site, and may end in scores."""
    head, data = _parts(family)
    names = [name for _, name, _ in _SEQ.findall(head)]
    sites = [site for line in data.split("\n") if (site := re.sub(r"\s+-?\d.*|\s", "", line))]
    if odd := [number for number, site in enumerate(sites, 1) if len(site) != len(names)]:
        raise InputError(
            f"site {odd[0]} does not have a letter for each of the {len(names)} SEQ lines. "
            "Give a whole dump of alignments, whose name ends in .aln.emf."
        )
    letters = "".join(sites).replace("~", "?")
    return [(name, letters[row :: len(names)]) for row, name in enumerate(names)]


def _parts(family: str) -> tuple[str, str]:
    head, *data = _DATA.split(family, maxsplit=1)
    return head, "".join(data)
