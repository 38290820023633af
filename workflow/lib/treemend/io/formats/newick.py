"""Read Newick and NHX, without recursion."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from treemend.errors import InputError
from treemend.io.formats.paml import without_paml
from treemend.io.formats.supports import read_comments, read_labels, unread
from treemend.io.text import SEPARATOR_LINE
from treemend.native.arrays import Ints
from treemend.trees.tree import Tree, tidied, tidy

# Quotes open only at the start of a label: 5'-nucleotidase is a plain name.
_COMMENT_OR_QUOTE = re.compile(r"""\[[^\[\]]*\]|(?<![^(),;\s\]])(?:'(?:[^']|'')*'|"[^"]*")""")
_HIDDEN = re.compile("\0(\\d+)\0")
_FAMILY_NAME = re.compile(r"([^(),;:\[\]\n]+?)[ \t]*[:\t]\s*(?=\()")
_SPECIES_TAG = re.compile(r"&&NHX.*?:S=([^:\]]+)")
_TAXON_TAG = re.compile(r"&&NHX.*?:T=(\d+)")
_TREERECS_HEADER = re.compile(r"^>(?: *family (\d+) tree (\d+))?.*\n", re.MULTILINE)
_WRAPPED_LINE = re.compile(r"^(.{60,})\n", re.MULTILINE)  # Programs that wrap long lines cut through names.
_COUNTS = re.compile(r"^[\d\s]+(?=\()")  # PHYLIP and PAML count the trees first.
LOST = "*LOST"  # Ends the name of a leaf that stands for a loss, as in Notung


@dataclass(frozen=True)
class ParsedTree:
    tree: Tree
    labels: list[str]  # Of the inner nodes. Supports are not labels.
    species: dict[int, str]  # NHX S= tags, by leaf
    taxa: dict[int, str] = field(default_factory=dict)  # T= tags
    notes: tuple[str, ...] = ()


def species_tag(names: Iterable[str], taxon: str = "") -> str:
    """As NHX, for a leaf of another format. Bars part the names that its species may have in the species tree."""
    safe = "|".join(re.sub(r"[][:|]", "_", name) for name in (*names, taxon * (not taxon.isdecimal())) if name)
    tags = f":S={safe}" * bool(safe) + f":T={taxon}" * taxon.isdecimal()
    return tags and f"[&&NHX{tags}]"


def split_trees(text: str) -> list[tuple[str, str]]:
    """The name (often empty) and the Newick of each tree in a file."""
    if text.lstrip().startswith(">"):
        text = _first_solutions(text.lstrip())
    text, hidden = _hide(text)
    text = without_paml(text)
    if "//" in text:
        text = SEPARATOR_LINE.sub(";", text)
    trees = []
    for piece in (tree for part in text.split(";") for tree in _by_lines(part.strip())):
        if hidden:
            if not _without_comments(piece, hidden)[0].strip():
                continue
            piece = _HIDDEN.sub(lambda match: hidden[int(match[1])], piece)
        if named := _FAMILY_NAME.match(piece):
            trees.append((named[1], piece[named.end() :]))
        elif piece:
            trees.append(("", piece))
    return trees


def _first_solutions(text: str) -> str:
    """Treerecs puts a line before each tree, and may give a family several that are equally good."""
    _, *parts = _TREERECS_HEADER.split(text)
    return ";".join(tree for number, tree in zip(parts[1::3], parts[2::3], strict=True) if number in (None, "1"))


def _by_lines(text: str) -> list[str]:
    """Where semicolons are missing, a tree ends with the line that closes its last bracket."""
    if "\n" not in text:
        return [text]
    trees, depth, is_closed = [list[str]()], 0, False
    for line in text.split("\n"):
        if is_closed and "(" in line:
            trees.append([])
        trees[-1].append(line)
        depth += line.count("(") - line.count(")")
        is_closed = depth == 0 and (is_closed or ")" in line)
    return ["\n".join(lines).strip() for lines in trees]


def parse_newick(text: str, has_factors: bool = False) -> ParsedTree:
    """Read one tree. Supports keep the scale of the file. `read_labels` explains `has_factors`."""
    text, hidden = _hide(_WRAPPED_LINE.sub(r"\1", text) if "\n" in text else text)
    text = _COUNTS.sub("", text.strip().removesuffix(";"))
    comments: list[str] = []
    if hidden:
        text = re.sub("\0\\d+\0(?=(?:\\s|\0\\d+\0)*\\()", "", text)  # As in [&R] (a,b)
        if text.endswith("\0)") and text.count(")") == text.count("(") + 1:  # As in the NHX of GeneRax
            text = text[:-1]
    if stray := re.search(r"[\[\];]", text):
        raise _refusal(f"an unmatched '{stray[0]}'", text[max(0, stray.start() - 20) :])
    parent, fields, leaves = _structure(text)
    if hidden:
        fields, comments = map(list, zip(*(_without_comments(own, hidden) for own in fields), strict=True))
    length, support = np.full((2, len(fields)), np.nan)
    if ":" in text:
        fields, _, numbers = map(list, zip(*[own.partition(":") for own in fields], strict=True))
        length = np.array([_length(number) for number in numbers])
        if np.isinf(length).any():
            raise _refusal("a branch length that is not a number", numbers[np.isinf(length).argmax()])
    labels = list(map(str.strip, fields))
    if hidden:
        labels = [_HIDDEN.sub(lambda match: unquoted(hidden[int(match[1])]), label) for label in labels]
    names, labels = labels[:leaves], labels[leaves:]
    if not all(names):
        raise _refusal("a leaf without a name", names[names.index("") - 1] or text)
    if any("\n" in name or "\t" in name for name in names):
        raise _refusal("a line break or tab inside a name", next(name for name in names if re.search("[\n\t]", name)))
    notes = read_labels(labels, support[leaves:], has_factors)
    read_comments(comments, leaves, length, support)
    notes += unread(labels, comments[leaves:], not np.isnan(support).all())
    tree, genes = Tree(names, parent, length, support), list(range(leaves))
    if LOST in text or any("VERTEXTYPE=Loss" in comment for comment in comments):
        fates = zip(genes, names, comments or names, strict=False)
        genes = [leaf for leaf, name, note in fates if not (name.endswith(LOST) or "VERTEXTYPE=Loss" in note)] or genes
    if len(genes) < leaves or (np.bincount(parent[:-1]) == 1).any():
        labels = [labels[old - leaves] for old in tidy(parent.tolist(), genes)[1][len(genes) :]]
        tree = tidied([names[leaf] for leaf in genes], parent.tolist(), genes, length, support)
    species, taxa = (
        {leaf: found[1] for leaf, old in enumerate(genes) if comments and (found := tag.search(comments[old]))}
        for tag in (_SPECIES_TAG, _TAXON_TAG)
    )
    return ParsedTree(tree.with_one_root_edge() if tree.has_supports else tree, labels, species, taxa, tuple(notes))


def _structure(text: str) -> tuple[Ints, list[str], int]:
    """The parent array, each node's `label:length`, and the number of leaves."""
    leaf_fields, inner_fields, leaf_parents, inner_parents, closed = [], [], [], [], []
    stack, opened = [-1], 0
    for piece in text.split(","):
        if "(" in piece:
            count = piece.count("(")
            stack.extend(range(opened, opened + count))
            opened += count
            piece = piece.lstrip("( \t\n")
            if "(" in piece:
                raise _refusal("a '(' with no comma or semicolon before it", piece)
        leaf_parents.append(stack[-1])
        if ")" in piece:
            leaf, *ends = piece.split(")")
            if len(ends) >= len(stack):
                raise _refusal("a ')' too many", piece)
            for _ in ends:
                closed.append(stack.pop())
                inner_parents.append(stack[-1])
            inner_fields += ends
            leaf_fields.append(leaf)
        else:
            leaf_fields.append(piece)
    parents = leaf_parents + inner_parents
    if len(stack) > 1:
        raise _refusal("a '(' that is never closed", text[-30:])
    if parents.count(-1) > 1:
        raise _refusal("a comma outside all brackets", text)
    number = np.full(opened + 1, -1, np.int32)
    number[closed] = np.arange(len(leaf_fields), len(parents))
    return number[parents], leaf_fields + inner_fields, len(leaf_fields)


def _hide(text: str) -> tuple[str, list[str]]:
    """Swap comments and quoted names, which may hold any character, for numbered marks."""
    hidden: list[str] = []

    def mark(match: re.Match[str]) -> str:
        hidden.append(match[0])
        return f"\0{len(hidden) - 1}\0"

    return (_COMMENT_OR_QUOTE.sub(mark, text) if "[" in text or "'" in text or '"' in text else text), hidden


def _without_comments(own: str, hidden: list[str]) -> tuple[str, str]:
    comments = []

    def take(match: re.Match[str]) -> str:
        if hidden[int(match[1])][0] != "[":
            return match[0]
        comments.append(hidden[int(match[1])])
        return ""

    return _HIDDEN.sub(take, own), "".join(comments)


def unquoted(word: str) -> str:
    if word.startswith("'"):
        return word[1:-1].replace("''", "'")
    return word[1:-1] if len(word) > 1 and word[0] == word[-1] == '"' else word


def _length(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        if text.strip():
            raise _refusal("a branch length that is not a number", text) from None
        return math.nan


def _refusal(fault: str, near: str) -> InputError:
    near = " ".join(_HIDDEN.sub("…", near).split())[:40]
    return InputError(
        f"the tree has {fault}, near '{near}'. Check that it is complete Newick, "
        "and put names that hold brackets, commas or colons in single quotes."
    )
