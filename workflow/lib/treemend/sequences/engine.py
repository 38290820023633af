"""The likelihood of an unrooted tree that changes: a vector for each direction of each edge, computed when needed."""

from typing import NamedTuple

import numpy as np

from treemend.errors.limits import LIMITS
from treemend.native.arrays import Bools, Floats, Ints, Singles, wide
from treemend.native.jit import hot, kernel
from treemend.native.lanes import aligned
from treemend.sequences.branch import LONGEST, SHORTEST, best_length
from treemend.sequences.process import Process
from treemend.sequences.vectors import log_likelihood, product, propagate, tip, vector_size
from treemend.trees.splits import edge_lengths, root_edge
from treemend.trees.spr import regraft
from treemend.trees.tree import Tree
from treemend.trees.unrooted import (
    branches,
    edge_tour,
    forget,
    half_edges,
    leaf_count,
    rooted_on,
    siblings,
    unknown_below,
)

_UNKNOWN_LENGTH = 0.1
MOST_SWEEPS = 64


class Engine(NamedTuple):
    process: Process
    back: Ints
    length: Floats  # The same for both halves of an edge
    messages: Singles  # Each half-edge's subtree, as seen from the far end of its edge
    known: Bools
    sites: Floats  # Each pattern's log-likelihood at the last evaluation
    work: Singles
    stack: Ints


def engine_for(process: Process, tree: Tree) -> Engine:
    """`tree` is binary, with two leaves or more. Its lengths are the starting values."""
    back, length = _unrooted(tree)
    size = vector_size(process)
    LIMITS.check("table_gigabytes", 4e-9 * size * len(back), "its likelihood needs {} GB", "Trim the alignment")
    tables = aligned(len(back), size), np.zeros(len(back), np.bool_), np.empty(len(process.weights))
    return Engine(process, back, length, *tables, aligned(4, size), np.empty_like(back))


def set_tree(engine: Engine, tree: Tree) -> None:
    revert(engine, *_unrooted(tree))


def _unrooted(tree: Tree) -> tuple[Ints, Floats]:
    back, half = half_edges(tree.parent)
    length = np.empty(len(back))
    length[half] = length[back[half]] = np.nan_to_num(edge_lengths(tree)[:-1], nan=_UNKNOWN_LENGTH)
    return back, length.clip(SHORTEST, LONGEST)


def tree_of(engine: Engine, names: list[str], root: int = 0) -> Tree:
    """The engine's tree with its lengths, rooted in the middle of a half-edge's edge."""
    parent, half = rooted_on(engine.back, root)
    tree = Tree.bare(names, parent)
    tree.length[:-1] = engine.length[half]
    tree.length[root_edge(tree)] /= 2
    return tree


@hot
def update(engine: Engine, half: int) -> None:
    """Make a half-edge's message current."""
    for step in range(unknown_below(engine.back, engine.known, half, engine.stack) - 1, -1, -1):
        stale = engine.stack[step]
        _gather(engine, stale, engine.work[3])
        propagate(engine.process, engine.work[3], engine.length[stale], engine.messages[stale])


@hot
def _gather(engine: Engine, half: int, out: Singles) -> None:
    if half < leaf_count(engine.back):
        tip(engine.process, half, out)
    else:
        left, right = branches(engine.back, half)
        product(engine.process, engine.messages[left], engine.messages[right], out)


@hot
def subtree(engine: Engine, half: int, out: Singles) -> None:
    """The vector of a half-edge's subtree at its own node."""
    if half >= leaf_count(engine.back):
        for branch in branches(engine.back, half):
            update(engine, branch)
    _gather(engine, half, out)


@kernel
def evaluate(engine: Engine, half: int) -> float:
    """The log-likelihood, which is the same at every half-edge and cheapest near the last change."""
    update(engine, engine.back[half])
    subtree(engine, half, engine.work[0])
    across = engine.messages[engine.back[half]]
    return log_likelihood(engine.process, engine.work[0], across, engine.work[1], engine.sites)


@hot
def set_length(engine: Engine, half: int, length: float) -> None:
    for end in (half, wide(engine.back[half])):
        engine.length[end] = length
        forget(engine.back, engine.known, end, engine.stack)


@hot
def fit_edge(engine: Engine, half: int, tolerance: float) -> float:
    """Give one edge its best length. Returns about how much that gained."""
    work = engine.work
    subtree(engine, half, work[0])
    subtree(engine, engine.back[half], work[1])
    length, gain = best_length(engine.process, work[0], work[1], engine.length[half], tolerance, work[2], work[3])
    if length != engine.length[half]:
        set_length(engine, half, length)
    return gain


@hot
def fit_around(engine: Engine, half: int, tolerance: float) -> None:
    """Fit the two other edges at a half-edge's node, if it has any."""
    if half >= leaf_count(engine.back):
        for neighbour in siblings(engine.back, half):
            fit_edge(engine, neighbour, tolerance)


@kernel
def fit_lengths(engine: Engine, tolerance: float, sweeps: int) -> float:
    """Go over the edges until a sweep gains less than `tolerance`. Returns the log-likelihood.

    A sweep passes over the edges around which the last one changed nothing that matters.
    """
    back, tour = engine.back, edge_tour(engine.back)
    due, small = np.ones(len(back), np.bool_), tolerance / len(tour)
    for _ in range(sweeps):
        gained = 0.0
        for half in tour:
            if due[half] or due[back[half]]:
                gain = fit_edge(engine, half, max(small, 1e-3))
                gained += gain
                due[half] = due[back[half]] = False
                for end in (half, back[half]):
                    if gain > small and end >= leaf_count(back):
                        for neighbour in siblings(back, end):
                            due[neighbour] = True
        if gained < tolerance:
            break
    return evaluate(engine, tour[-1])


@hot
def move(engine: Engine, junction: int, target: int, to_target: float, to_rest: float, stem: float) -> None:
    """Regraft, and give the junction's three edges these lengths. The two edges that merge add up."""
    back, (first, second) = engine.back, siblings(engine.back, junction)
    left, merged = back[first], min(engine.length[first] + engine.length[second], LONGEST)
    for half in (junction, first, second, target):
        set_length(engine, half, engine.length[half])
    regraft(back, junction, target)
    for half, length in ((wide(left), merged), (first, to_target), (second, to_rest), (junction, stem)):
        engine.length[half] = engine.length[back[half]] = length


@kernel
def revert(engine: Engine, back: Ints, length: Floats) -> None:
    """Go back to a saved tree, keeping the messages that it shares with this one."""
    for half in range(len(back)):
        if engine.back[half] != back[half] or engine.length[half] != length[half]:
            forget(engine.back, engine.known, half, engine.stack)
    for half in range(len(back)):
        engine.back[half], engine.length[half] = back[half], length[half]
