"""The trees of a phyloXML or RecPhyloXML file, as Newick."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import partial
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from treemend.errors import InputError
from treemend.io.formats.newick import LOST, species_tag
from treemend.io.formats.newick_writer import nested_newick, quoted

# The types of confidence, which are free text. Supports come best first.
_NO_SUPPORT = re.compile("duplic|speciation|ortholog|transfer")
_SUPPORTS = [
    "boot|^(bs|bp|fbp|tbe|ufb)$",
    "posterior|prob|bayes|^b?pp$",
    "lrt|^sh|jack|support",
    "^(unknown|confidence|ml|)$",
]
_TAXONOMY = [f"{{*}}taxonomy/{{*}}{name}" for name in ("scientific_name", "code", "common_name", "synonym")]
_SEQUENCE = [f"{{*}}sequence/{{*}}{name}" for name in ("accession", "name", "symbol")]
_GENOME, _TAXON = "{*}property[@ref='Compara:genome_db_name']", "{*}taxonomy/{*}id"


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
    return [("", _newick(top, species_tree)) for tree in wanted for top in _children(tree)]


def _newick(top: Element, species_tree: bool) -> str:
    kinds = Counter(map(_kind, top.iterfind(".//{*}clade/{*}confidence")))
    # A converter may have left Newick's supports in the names. Elsewhere, a number there only counts the nodes.
    has_names = species_tree or not (kinds or top.find(".//{*}eventsRec") is not None)
    inner = ["{*}name"] * has_names + _TAXONOMY * species_tree
    return nested_newick(top, _children, partial(_field, inner, _best_kind(kinds)))


def _kind(confidence: Element) -> str:
    return re.sub(r"\W+", "_", confidence.get("type", "").strip().lower())


def _best_kind(kinds: Counter[str]) -> str | None:
    """One type for the whole tree, since each has its own scale."""
    usable = [kind for kind, _ in kinds.most_common() if not _NO_SUPPORT.search(kind)]
    return next((kind for pattern in _SUPPORTS for kind in usable if re.search(pattern, kind)), None)


def _children(clade: Element) -> list[Element]:
    return clade.findall("{*}clade")


def _field(inner_names: list[str], support: str | None, clade: Element) -> str:
    if _children(clade):
        names, comment = _texts(clade, inner_names), _confidences(clade, support)
    elif clade.find("{*}eventsRec/{*}loss") is not None:
        return LOST
    else:
        names = _texts(clade, ["{*}name"]) or _texts(clade, [*_SEQUENCE, *_TAXONOMY, _TAXON, "{*}node_id"])
        located = [event.get("speciesLocation", "") for event in clade.iterfind("{*}eventsRec/{*}leaf")]
        comment = species_tag([*located, *_texts(clade, [_GENOME, *_TAXONOMY])], "".join(_texts(clade, [_TAXON])[:1]))
    length = (clade.findtext("{*}branch_length") or clade.get("branch_length", "")).strip()
    return quoted("".join(names[:1])) + (f":{length}" if length else "") + comment


def _texts(clade: Element, paths: Iterable[str]) -> list[str]:
    return [text for path in paths for one in clade.iterfind(path) if (text := " ".join((one.text or "").split()))]


def _confidences(clade: Element, support: str | None) -> str:
    """One of an unknown type stays as a comment, which the reader of Newick remarks on."""
    values = {_kind(one): re.sub(r"[][\s%]", "", one.text or "") for one in clade.iterfind("{*}confidence")}
    if support is not None:
        return f"[&support={values[support]}]" if support in values else ""
    return "".join(f"[&confidence_{kind}={value}]" for kind, value in values.items() if not _NO_SUPPORT.search(kind))
