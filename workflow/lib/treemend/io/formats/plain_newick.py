"""Read Newick as most programs write it, in a kernel: names, lengths and supports, and nothing else."""

import ctypes

import numpy as np

from treemend.io.formats.newick import LOST, ParsedTree, parse_newick
from treemend.native.arrays import Bytes, Floats, Ints, Keys, wide
from treemend.native.jit import inline, intrinsic, kernel
from treemend.trees.hashing import find_key, mixed, number_of, table_for
from treemend.trees.tree import Tree

_OPEN, _CLOSE, _COMMA, _COLON, _MINUS, _ZERO, _NINE, _SPACE = b"(),:-09 "
_ENDS_A_NAME = np.array([code <= _SPACE or code >= 127 or chr(code) in "(),:;[]'\"" for code in range(256)])


def parse_quickly(text: str, has_factors: bool = False) -> ParsedTree:
    """The same as `parse_newick`, which gets whatever is not plain, and says what is wrong."""
    letters = np.frombuffer(text.strip().removesuffix(";").encode(errors="replace") + b"\0", np.uint8)
    parent, length, support, names = _parse(letters)
    if not len(parent) or LOST in text or not text.isascii() or has_factors:
        return parse_newick(text, has_factors)
    tree = Tree(names.tobytes().decode().split(","), parent, length, support)
    return ParsedTree(tree, [""] * (tree.size - tree.leaves), {})


def shapes_quickly(texts: list[str], genes: list[str]) -> Ints:
    """The parents of many trees, whose leaves have the order of `genes`. A row is filled up with -1.

    It is all -1 if the tree is not plain, or has other leaves.
    """
    pieces = ("" if LOST in text else text.strip().removesuffix(";") for text in texts)
    letters = np.frombuffer("".join(f"{piece}\0" for piece in pieces).encode(errors="surrogatepass"), np.uint8)
    names = np.frombuffer(",".join(genes).encode(errors="surrogatepass"), np.uint8)
    ends = np.flatnonzero(letters == 0)
    if len(ends) > len(texts) or (names == _COMMA).sum() >= len(genes):
        ends = ends[:0]
    return _shapes(letters, ends, len(texts), names.copy(), len(genes))


@kernel
def _shapes(letters: Bytes, ends: np.ndarray, trees: int, names: Bytes, genes: int) -> Ints:
    keys, table = _name_keys(names)[:genes], table_for(genes)
    for gene in range(genes):
        number_of(table, keys, gene)
    parents, start = np.full((trees, 2 * genes - 1), -1, np.int32), 0
    for at, end in enumerate(ends):
        parent, _, _, own = _parse(letters[start : end + 1])
        start, leaves, row = end + 1, _name_keys(own) if len(parent) else keys[:0], parents[at]
        if len(leaves) == genes:
            for node in range(len(parent)):
                place = wide(find_key(table, keys, leaves[node])) if node < genes else node
                if place >= 0:
                    row[place] = parent[node]
            if row[:genes].min() < 0:
                row[:] = -1
    return parents


@kernel
def _name_keys(names: Bytes) -> Keys:
    """A hash of each name between commas."""
    keys, at = np.zeros((names == _COMMA).sum() + 1, np.uint64), 0
    for letter in names:
        if letter == _COMMA:
            at += 1
        else:
            keys[at] = mixed(keys[at] + np.uint64(letter))
    return keys


@kernel
def _parse(text: Bytes) -> tuple[Ints, Floats, Floats, Bytes]:
    """The arrays of a `Tree`, and its names with commas between. No parents if the text is not plain."""
    leaves, size = 1, 1
    for letter in text:
        leaves, size = leaves + (letter == _COMMA), size + (letter in (_COMMA, _CLOSE))
    parent, length, support = np.full(size, -1, np.int32), np.full(size, np.nan), np.full(size, np.nan)
    names, end, waiting = np.empty(len(text), np.uint8), np.empty(1, np.intp), np.empty(len(text), np.int32)
    at = written = leaf = depth = children = 0  # `waiting` holds nodes without a parent, and -1 for each open bracket.
    inner, is_plain = leaves, True
    while is_plain and leaf + inner - leaves < size:
        if at and text[at - 1] == _CLOSE:
            node, inner, children = inner, inner + 1, 0
            while depth and waiting[depth - 1] >= 0:
                parent[waiting[depth - 1]], depth, children = node, depth - 1, children + 1
            is_plain, depth = depth > 0 and children > 1, max(depth - 1, 0)
            if _ZERO <= text[at] <= _NINE:
                support[node], at = _number(text, at, end)
        else:
            while text[at] == _OPEN:
                waiting[depth], depth, at = -1, depth + 1, at + 1
            node, leaf, is_plain = leaf, leaf + 1, not _ENDS_A_NAME[text[at]]
            while not _ENDS_A_NAME[text[at]]:
                names[written], written, at = text[at], written + 1, at + 1
            names[written], written = _COMMA, written + 1
        if text[at] == _COLON and _ZERO <= text[at + 1 + (text[at + 1] == _MINUS)] <= _NINE:
            length[node], at = _number(text, at + 1, end)
        is_plain &= (text[at] in (_COMMA, _CLOSE) or at == len(text) - 1) and not np.isinf(length[node])
        waiting[depth], depth, at = node, depth + 1, at + 1
    if not is_plain or depth != 1 or at != len(text):
        return parent[:0], length, support, names
    support[-1] = np.nan
    if children == 2:
        _share_root_support(parent, support, leaves)
    return parent, length, support, names[: written - 1]


@intrinsic
def _read_number(text: np.intp, end: np.intp, overflow: int) -> float:
    """Python's own reader, which no locale changes. It takes the addresses of a text and of a place for its end."""
    read = ctypes.PYFUNCTYPE(ctypes.c_double, *[ctypes.c_ssize_t] * 3)(("PyOS_string_to_double", ctypes.pythonapi))
    return read(int(text), int(end), overflow)


@inline
def _number(text: Bytes, at: int, end: np.ndarray) -> tuple[float, int]:
    """With the place after it."""
    start = np.intp(text.ctypes.data)
    value = _read_number(start + at, np.intp(end.ctypes.data), 0)
    return value, end[0] - start


@kernel
def _share_root_support(parent: Ints, support: Floats, leaves: int) -> None:
    """As `Tree.with_one_root_edge`."""
    first, second = 0, len(parent) - 2
    while parent[first] != len(parent) - 1:
        first += 1
    support[first] = support[second] = np.nan if first < leaves else np.fmax(support[first], support[second])
