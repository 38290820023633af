"""How many of a family's gene lineages follow each species branch, and how many its two alternatives.

Take a species from each of the branch's two children, and one from its sister. Under the coalescent, the first two are
closest with a probability of 1 − ⅔ exp(−t), where t is the branch's length, and each other pair with ⅓ exp(−t).
"""

import math

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.likelihood.clades import Clades, clade_columns, origins
from treemend.reconcile.likelihood.columns import (
    DIRECT,
    MIDDLE,
    SPLIT,
    TOP,
    add_context,
    by_detour,
    context_of,
    pull_foot,
    room,
    workspace,
)
from treemend.reconcile.likelihood.detours import Detours
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.trees.species import SpeciesTree

CONCORDANT, WITH_FIRST, WITH_SECOND = range(3)  # In the last two, that child is closest to the sister.
_UNUSED = 1e-7


def triplet_counts(process: GeneProcess, family: Clades, species: SpeciesTree) -> Floats:
    """For each species node, the three expected numbers."""
    return _by_branch(process, *_split_counts(process, family), species)


def expected_astray(process: GeneProcess, species: SpeciesTree) -> Floats:
    """For each species node, the share of the two alternatives before any tree is seen."""
    counts = _by_branch(process, *_split_chances(process), species)
    return counts[:, WITH_FIRST:].sum(axis=1) / np.maximum(counts.sum(axis=1), 1e-300)


def _by_branch(process: GeneProcess, usual: Floats, used: Floats, species: SpeciesTree) -> Floats:
    by_node = np.bincount(process.cells.branch, usual)
    counts = _triplets(process.detours, used, species.children, species.tips_below)
    inner = np.arange(species.tree.leaves, species.tree.root)
    counts[inner, CONCORDANT] += by_node[species.tree.parent[inner]]
    return counts


@kernel
def _split_chances(process: GeneProcess) -> tuple[Floats, Floats]:
    detours, n, reached, ones = (
        process.detours,
        len(process.send),
        np.zeros(len(process.gone)),
        np.ones(len(process.gone)),
    )
    reached[n - 1], used = 1.0, np.empty(detours.first[n])
    for cell in range(n - 1, -1, -1):
        pull_foot(process, cell, reached[cell], reached, ones, reached)
    for row in range(len(used)):
        used[row] = reached[detours.whole[row]] * detours.weight[row]
    for cell in range(n):
        reached[cell] *= detours.usual[cell] * (process.cells.right[cell] < n)
    return reached[:n], used


@kernel
def _split_counts(process: GeneProcess, clades: Clades) -> tuple[Floats, Floats]:
    """How often each cell's own split and each detour is taken, by lineages that have a living descendant."""
    table, n, work = clade_columns(process, clades), len(process.send), workspace(process)
    pulls, context = room(process, len(table), 3), room(process, 1, 2)[0]
    usual, used = np.zeros(n), np.zeros(process.detours.first[n])
    total = max(origins(process, table[-1])[-1], 1e-300)
    for cell in range(n):
        pulls[-1, MIDDLE, cell] = process.origin[cell] / total
    pulls[-1, TOP, n - 1] = process.origin[n] / total
    for clade in range(len(table) - 1, -1, -1):
        context_of(process, pulls[clade], context, work)
        scale = context[0, -1]
        _count(process, context[SPLIT], table[clade, DIRECT], process.gone, math.exp(max(scale, -700.0)), usual, used)
        for join in range(clades.first[clade], clades.first[clade + 1]):
            a, b = clades.parts[join, 0], clades.parts[join, 1]
            factor = clades.weight[join] * math.exp(scale + table[a, 0, -1] + table[b, 0, -1] - table[clade, 0, -1])
            _count(process, context[SPLIT], table[a, TOP], table[b, TOP], factor, usual, used)
            add_context(process, context, table[b], factor, pulls[a])
            add_context(process, context, table[a], factor, pulls[b])
    return usual, used


@hot
def _count(
    process: GeneProcess, pull: Floats, a: Floats, b: Floats, factor: float, usual: Floats, used: Floats
) -> None:
    detours = process.detours
    for cell in range(len(usual)):
        left, right = process.cells.left[cell], process.cells.right[cell]
        if right < len(usual):
            usual[cell] += factor * pull[cell] * detours.usual[cell] * (a[left] * b[right] + a[right] * b[left])
    for row in range(len(used)):
        used[row] += factor * pull[detours.whole[row]] * by_detour(detours, a, b, row)


@kernel
def _triplets(detours: Detours, used: Floats, children: Ints, tips: Floats) -> Floats:
    """A split decides the triplets that have two species on one side and one on the other."""
    nodes = len(tips)
    counts, share, touched = np.zeros((nodes, 3)), np.zeros((2, nodes)), np.empty(3 * nodes, np.int32)
    any_split, stack = np.empty(len(detours.clade), np.int32), np.empty(nodes, np.uint32)
    for row in range(len(used)):
        any_split[detours.whole[row]] = row
    for row in range(len(used)):
        if used[row] > _UNUSED:
            size = _add_shares(detours, detours.left[row], any_split, children, tips, stack, share[0], touched, 0)
            end = _add_shares(detours, detours.right[row], any_split, children, tips, stack, share[1], touched, size)
            for x in touched[:size]:
                for branch in children[x]:
                    if share[1, x] > 0 and children[branch, 0] >= 0:
                        _add_triplets(share, children[branch], detours.sister[branch], used[row], counts[branch])
            for x in touched[:end]:
                share[0, x] = share[1, x] = 0.0
    return counts


@hot
def _add_shares(
    detours: Detours,
    slot: int,
    any_split: Ints,
    children: Ints,
    tips: Floats,
    stack: np.ndarray,
    share: Floats,
    touched: Ints,
    count: int,
) -> int:
    """The share of each node's species that a clade holds, from the root down to the children of its pieces."""
    stack[0], size = slot, 1
    while size:
        size -= 1
        piece, row = detours.clade[stack[size]], any_split[stack[size]]
        if piece >= len(tips):
            stack[size], stack[size + 1], size = detours.left[row], detours.right[row], size + 2
            continue
        for child in children[piece]:
            if child >= 0:
                share[child], touched[count], count = 1.0, child, count + 1
        x = piece
        while x >= 0:
            touched[count], count = x, count + (share[x] == 0)
            share[x], x = share[x] + tips[piece] / tips[x], detours.parent[x]
    return count


@inline
def _add_triplets(share: Floats, pair: Ints, sister: int, amount: float, counts: Floats) -> None:
    for side in range(2):
        here, there = share[side], share[1 - side]
        counts[CONCORDANT] += amount * here[pair[0]] * here[pair[1]] * there[sister]
        counts[WITH_FIRST] += amount * here[pair[0]] * here[sister] * there[pair[1]]
        counts[WITH_SECOND] += amount * here[pair[1]] * here[sister] * there[pair[0]]
