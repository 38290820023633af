"""The trees of a phyloXML or RecPhyloXML file, as Newick."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from treemend.errors import InputError
from treemend.io.newick import LOST, quoted


def parse_xml(text: str) -> Element:
    try:
        return ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"is not well-formed XML ({error}). Write the file again, or give Newick.") from None


def xml_trees(text: str, species_tree: bool = False) -> list[tuple[str, str]]:
    """Of a file that holds both kinds, the gene trees or else the species tree."""
    root = parse_xml(text)
    species, trees = root.findall(".//{*}spTree/{*}phylogeny"), root.findall(".//{*}phylogeny")
    wanted = [tree for tree in trees if (tree in species) == species_tree] or trees
    return [("", "".join(_newick(top))) for tree in wanted for top in tree.findall("{*}clade")]


def _newick(top: Element) -> Iterator[str]:
    stack: list[Element | str] = [top]
    while stack:
        if isinstance(item := stack.pop(), str):
            yield item
        elif children := item.findall("{*}clade"):
            yield "("
            stack.append(")" + _field(item, item.findtext("{*}confidence") or item.findtext("{*}name") or ""))
            stack += [part for child in children[::-1] for part in (",", child)][1:]
        elif item.find("{*}eventsRec/{*}loss") is not None:
            yield LOST
        else:
            event = item.find("{*}eventsRec/{*}leaf")
            species = "" if event is None else event.get("speciesLocation", "")
            tag = f"[&&NHX:S={species}]" if re.fullmatch(r"[^][:]+", species) else ""
            yield _field(item, item.findtext("{*}name") or "") + tag


def _field(clade: Element, label: str) -> str:
    length = clade.findtext("{*}branch_length") or clade.get("branch_length")
    return quoted(label.strip()) + (f":{length}" if length else "")
