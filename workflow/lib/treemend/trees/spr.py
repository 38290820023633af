"""Subtree pruning and regrafting on half-edges. The pruned subtree is `back[junction]`."""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Bools, Floats, Ints
from treemend.native.jit import hot, inline
from treemend.trees.unrooted import branches, leaf_count, link, siblings

TARGET, SIDE, DEPTH, BEHIND = range(4)


class Walk(NamedTuple):
    """The places where one subtree can be regrafted, a row each, and what a search finds out about them."""

    sites: Ints  # See `regraft_sites`
    wanted: Bools  # To be scored
    passed: Bools  # On the way to a wanted row
    history: Floats  # The reconciliation's score there
    sequences: Floats  # The sequences' score there
    stack: Ints


def walk_for(half_edges: int) -> Walk:
    wanted, passed = np.ones((2, half_edges), np.bool_)
    history, sequences = np.empty((2, half_edges))
    return Walk(
        np.empty((half_edges, 4), np.int32), wanted, passed, history, sequences, np.empty(3 * half_edges, np.int32)
    )


@hot
def regraft(back: Ints, junction: int, target: int) -> None:
    """Move the node of `junction`, with the subtree behind that half-edge's partner, into the edge of `target`.

    Afterwards the first sibling of `junction` faces `target`. An NNI is a regraft onto a neighbouring edge.
    """
    first, second = siblings(back, junction)
    link(back, back[first], back[second])
    link(back, second, back[target])
    link(back, first, target)


@hot
def regraft_sites(back: Ints, junction: int, radius: int, barrier: int, walk: Walk) -> int:
    """List, depth first, the edges within `radius` where the node of `junction` can go. All are wanted.

    A row holds TARGET, the half-edge that faces the junction; SIDE, the branch passed on the way into that edge; DEPTH,
    0 for an NNI; and BEHIND, the subtree left behind at the start. The walk does not cross the node of `barrier`.
    Returns the number of rows.
    """
    count, leaves, sites, stack = 0, leaf_count(back), walk.sites, walk.stack
    near, far = branches(back, junction)
    for start, behind in ((near, far), (far, near)):
        stack[0], stack[1], stack[2], size = start, -1, -1, 3
        while size:
            size -= 3
            half, side, depth = stack[size], stack[size + 1], stack[size + 2]
            if depth >= 0:
                sites[count, TARGET], sites[count, SIDE], sites[count, DEPTH] = half, side, depth
                sites[count, BEHIND], walk.wanted[count], count = behind, True, count + 1
            if half >= leaves and depth + 1 < radius and not same_node(back, half, barrier):
                left, right = branches(back, half)
                stack[size], stack[size + 1], stack[size + 2] = left, right, depth + 1
                stack[size + 3], stack[size + 4], stack[size + 5] = right, left, depth + 1
                size += 6
    return count


@inline
def same_node(back: Ints, one: int, other: int) -> bool:
    """Whether two inner half-edges belong to one node. A negative `other` belongs to none."""
    return (one - leaf_count(back)) // 3 == (other - leaf_count(back)) // 3


@hot
def mark_the_way(walk: Walk, count: int) -> None:
    """Mark the rows that a walk passes to reach the wanted ones."""
    depth = 0
    for row in range(count - 1, -1, -1):
        walk.passed[row] = walk.sites[row, DEPTH] < depth
        if walk.wanted[row] or walk.passed[row]:
            depth = walk.sites[row, DEPTH]
