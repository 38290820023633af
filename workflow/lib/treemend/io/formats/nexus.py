"""The trees of a NEXUS file, as Newick. Biopython's reader recurses on the tree and drops MrBayes' supports."""

import re

from treemend.errors import InputError
from treemend.io.formats.newick import unquoted
from treemend.io.formats.newick_writer import quoted

_QUOTED = r"'(?:[^']|'')*'"
_COMMENT = r"\[(?:[^\[\]]|\[(?:[^\[\]]|\[[^\[\]]*\])*\])*+\]"  # NEXUS lets comments nest.
_COMMAND = re.compile(rf"(?:\s|{_COMMENT})*+(\w*)((?:{_COMMENT}|(?<!\w){_QUOTED}|[^;])*+);?")
_WORD = re.compile(rf"{_COMMENT}|({_QUOTED}|[^\s,\[]+|,)")
_TREE = re.compile(rf"(?:\s|\*|{_COMMENT})*+({_QUOTED}|[^\s=\[]*)(?:\s|{_COMMENT})*+=(.*)", re.DOTALL)
_LEAF = re.compile(rf"({_COMMENT})|(?<=[(,])\s*({_QUOTED}|[^\s(),:\[]+)|{_QUOTED}")


def nexus_trees(text: str) -> list[tuple[str, str]]:
    """The name and the Newick of each tree, with the names of the translate table or the TAXA block put in."""
    trees, names = [], dict[str, str]()
    taxa: dict[str, str] = {}  # By number
    for word, rest in _COMMAND.findall(text.lstrip()[6:]):
        if word.lower() == "begin":
            names = taxa
        elif word.lower() == "taxlabels":
            labels = [unquoted(label) for label in _WORD.findall(rest) if label]
            taxa = {str(n): quoted(label) for n, label in enumerate(labels, 1)} | {one: quoted(one) for one in labels}
        elif word.lower() == "translate":
            names = taxa | {key: taxa.get(name, name) for key, name in _translation(rest).items()}
        elif word.lower() in ("tree", "utree") and (tree := _TREE.fullmatch(rest)):
            trees.append((unquoted(tree[1]), _translated(tree[2], names).strip()))
    return trees


def _translation(text: str) -> dict[str, str]:
    entries: list[list[str]] = [[]]
    for word in filter(None, _WORD.findall(text)):
        if word == ",":
            entries.append([])
        else:
            entries[-1].append(unquoted(word))
    if odd := [entry for entry in entries if len(entry) not in (0, 2)]:
        raise InputError(f"the translate table has '{' '.join(odd[0])[:40]}'. Give a number, a name, then a comma.")
    return {entry[0]: quoted(entry[1]) for entry in entries if entry}


def _translated(newick: str, names: dict[str, str]) -> str:
    def swapped(match: re.Match[str]) -> str:
        if match[1]:
            return f"[{re.sub(r'[][]', '', match[1])}]"
        return names.get(unquoted(match[2]), match[2]) if match[2] else match[0]

    return _LEAF.sub(swapped, newick)
