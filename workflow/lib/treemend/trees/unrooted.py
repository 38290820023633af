"""Unrooted binary trees as half-edges, which searches change in place.

Leaf i owns half-edge i, and each inner node owns three in a row. `back[h]` is the other half of the same edge.
Half-edge h stands for the subtree on its own side of the edge, so a table with a row for each half-edge holds one
value for each direction of each edge.
"""

import numpy as np

from treemend.native.arrays import Bools, Ints
from treemend.native.jit import hot, inline, kernel
from treemend.trees.traversal import children_of, parents_of


@inline
def leaf_count(back: Ints) -> int:
    return (len(back) + 6) >> 2


@inline
def siblings(back: Ints, half: int) -> tuple[int, int]:
    """The other two half-edges of the same inner node."""
    turn = (half - leaf_count(back)) % 3
    return half + (1 if turn < 2 else -2), half + (2 if turn < 1 else -1)


@inline
def branches(back: Ints, half: int) -> tuple[int, int]:
    """The two subtrees that an inner half-edge joins."""
    first, second = siblings(back, half)
    return back[first], back[second]


@inline
def link(back: Ints, one: int, other: int) -> None:
    back[one], back[other] = other, one


@kernel
def half_edges(parent: Ints) -> tuple[Ints, Ints]:
    """Unroot a binary tree of two leaves or more. Returns `back` and, for each node but the root, its half-edge."""
    leaves = (len(parent) + 1) // 2
    children = children_of(parent)
    half = np.empty(len(parent) - 1, np.int32)
    back = np.empty(4 * leaves - 6, np.int32)
    for node in range(len(half)):
        half[node] = node if node < leaves else leaves + 3 * (node - leaves)
        if node >= leaves:
            link(back, half[node] + 1, half[children[node, 0]])
            link(back, half[node] + 2, half[children[node, 1]])
    link(back, half[children[-1, 0]], half[children[-1, 1]])
    return back, half


@kernel
def rooted_on(back: Ints, edge: int) -> tuple[Ints, Ints]:
    """Root on the edge of a half-edge. Returns the parent array and, for each node but the root, its half-edge."""
    leaves = leaf_count(back)
    children = np.empty((len(back) + 1, 2), np.int32)
    for half in range(leaves, len(back)):
        children[half, 0], children[half, 1] = branches(back, half)
    children[-1, 0], children[-1, 1] = edge, back[edge]
    parent, old = parents_of(children, len(back), leaves)
    return parent, old[:-1]


@hot
def forget(back: Ints, known: Bools, half: int, stack: Ints) -> None:
    """Mark as unknown a half-edge's value and all that were computed from it."""
    stack[0], size = half, 1
    while size:
        size -= 1
        half = stack[size]
        if known[half]:
            known[half] = False
            if back[half] >= leaf_count(back):
                stack[size], stack[size + 1] = siblings(back, back[half])
                size += 2


@hot
def catch_up(described: Ints, known: Bools, back: Ints, stack: Ints) -> None:
    """Make `described` the tree `back`, and forget the values that the change touches."""
    for half in range(len(back)):
        if described[half] != back[half]:
            forget(described, known, half, stack)
    for half in range(len(back)):
        described[half] = back[half]


@hot
def unknown_below(back: Ints, known: Bools, half: int, order: Ints) -> int:
    """List the unknown half-edges that `half` needs, each before its branches, and mark them as known."""
    order[0], size, done = half, 0 if known[half] else 1, 0
    while done < size:
        half, done = order[done], done + 1
        known[half] = True
        if half >= leaf_count(back):
            for branch in branches(back, half):
                if not known[branch]:
                    order[size], size = branch, size + 1
    return size


@kernel
def edge_tour(back: Ints) -> Ints:
    """A half of every edge, depth first, so that each edge is near the one before."""
    tour, stack = np.empty(len(back) // 2, np.int32), np.empty(len(back), np.int32)
    stack[0], size = back[0], 1
    for step in range(len(tour)):
        size -= 1
        tour[step] = stack[size]
        if tour[step] >= leaf_count(back):
            stack[size], stack[size + 1] = branches(back, tour[step])
            size += 2
    return tour
