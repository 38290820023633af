"""Write Newick and NHX, without recursion."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeVar

import numpy as np

from treemend.io.numbers import formatted
from treemend.native.arrays import Ints, wide
from treemend.native.jit import kernel
from treemend.trees.tree import Tree

Node = TypeVar("Node")
_NEEDS_QUOTES = re.compile(r"""[\s()\[\]':;,"]""")


def format_newick(
    tree: Tree, labels: Sequence[str] | None = None, digits: int = 8, comments: Sequence[str] = ()
) -> str:
    """One line of Newick. Inner nodes show their supports, unless `labels` names all nodes."""
    names = list(labels or tree.names)
    names = list(map(quoted, names)) if _NEEDS_QUOTES.search("".join(names)) else names
    names += formatted("%.4g", tree.support[len(names) :].tolist())
    lengths, comments = formatted(f":%.{digits}g", tree.length.tolist()), comments or [""] * tree.size
    fields = [
        f"{_start(opened)}{names[node]}{lengths[node]}{comments[node]}"
        for node, opened in _written_order(tree.parent, tree.leaves).tolist()
    ]
    return "".join(fields)[1:] + ";\n"


@cache
def _start(opened: int) -> str:
    return ")" if opened < 0 else "," + "(" * opened


@kernel
def _written_order(parent: Ints, leaves: int) -> Ints:
    """The nodes as Newick lists them, each with the brackets that open before it, or -1 for an inner node.

    Children come in the order of their first leaves, which makes the text independent of the inner nodes' numbers.
    """
    size, free, rows = np.ones(len(parent), np.int32), np.full(len(parent), -1), np.empty((len(parent), 2), np.int32)
    for node in range(len(parent) - 1):
        size[parent[node]] += size[node]
    way = np.empty(len(parent), np.int32)
    for leaf in range(leaves):
        node, count = wide(leaf), 0
        while node >= 0 and free[node] < 0:  # Up through the nodes whose first leaf this is
            way[count], count, node = node, count + 1, wide(parent[node])
        start = free[node] if node >= 0 else 0
        if node >= 0:
            free[node] += size[way[count - 1]]
        for step in range(count):
            own = way[step]
            free[own] = start + (size[way[step - 1]] if step else 0)
            rows[start + size[own] - 1, 0], rows[start + size[own] - 1, 1] = own, -1 if step else count - 1
    return rows


def nested_newick(root: Node, children: Callable[[Node], Sequence[Node]], field: Callable[[Node], str]) -> str:
    """Of nodes of any kind but text, with no semicolon."""
    parts, stack = [], list[Node | str]([root])
    while stack:
        if isinstance(item := stack.pop(), str):
            parts.append(item)
        elif below := children(item):
            stack.append(")" + field(item))
            for child in reversed(below):
                stack += child, ","
            stack[-1] = "("
        else:
            parts.append(field(item))
    return "".join(parts)


def quoted(name: str) -> str:
    return "'" + name.replace("'", "''") + "'" if _NEEDS_QUOTES.search(name) else name
