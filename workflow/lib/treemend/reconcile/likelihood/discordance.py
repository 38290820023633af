"""How many of a family's gene lineages follow each species branch, and how many its two alternatives.

Take a species from each of the branch's two children, and one from its sister. Under the coalescent, the first two are
closest with a probability of 1 − ⅔ exp(−t), where t is the branch's length, and each other pair with ⅓ exp(−t).
"""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, inline, kernel, threaded
from treemend.reconcile.likelihood.components.coalescent import SpeciesSplits
from treemend.reconcile.likelihood.kernels.clades import Clades, Families
from treemend.reconcile.likelihood.kernels.grammar import NEITHER
from treemend.reconcile.likelihood.kernels.uses import expected_uses
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.trees.species import SpeciesTree

CONCORDANT, WITH_FIRST, WITH_SECOND = range(3)  # In the last two, that child is closest to the sister.
_UNUSED = 1e-7


def triplet_counts(process: GeneProcess, splits: SpeciesSplits, family: Clades) -> Floats:
    """For each species node, the three expected numbers, of lineages that have a living descendant."""
    uses = expected_uses(process.chances, Families.one(family), 1)[1]
    used = process.rules.by_name(uses[:, :NEITHER].sum(axis=1))
    return _by_branch(process.rules.species, splits, used["own_split"], used["split"])


def expected_astray(species: SpeciesTree, splits: SpeciesSplits) -> Floats:
    """For each species node, the share of the two alternatives before any tree is seen."""
    reached = _reached(species.children, splits.usual, splits.node, splits.clade, splits.parts, splits.weight)
    usual, used = reached[: species.tree.size] * splits.usual, reached[splits.clade] * splits.weight
    counts = _by_branch(species, splits, usual, used)
    return counts[:, WITH_FIRST:].sum(axis=1) / np.maximum(counts.sum(axis=1), 1e-300)


def _by_branch(species: SpeciesTree, splits: SpeciesSplits, usual: Floats, used: Floats) -> Floats:
    """From how often each node's own split and each of the others is taken."""
    any_split = np.zeros((len(splits.node), 2), np.int32)
    any_split[splits.clade] = splits.parts
    shape = _Shape(species.tree.parent, species.children, species.sister, species.tips_below, any_split)
    counts, inner = _triplets(shape, splits.parts, used), np.arange(species.tree.leaves, species.tree.root)
    counts[inner, CONCORDANT] += usual[species.tree.parent[inner]]
    return counts


@kernel
def _reached(children: Ints, usual: Floats, node: Ints, clade: Ints, parts: Ints, weight: Floats) -> Floats:
    """The chance of each clade in a coalescent tree."""
    reached, row = np.zeros(len(node)), len(clade) - 1
    reached[len(children) - 1] = 1.0
    for x in range(len(children) - 1, len(children) // 2, -1):
        for child in children[x]:
            reached[child] += reached[x] * usual[x]
        while row >= 0 and node[clade[row]] == x:
            for part in parts[row]:
                reached[part] += reached[clade[row]] * weight[row]
            row -= 1
    return reached


class _Shape(NamedTuple):
    parent: Ints
    children: Ints
    sister: Ints
    tips: Floats
    any_split: Ints  # Of each stray clade


@threaded
def _triplets(shape: _Shape, parts: Ints, used: Floats) -> Floats:
    """A split decides the triplets that have two species on one side and one on the other."""
    nodes, children = len(shape.tips), shape.children
    counts, share = np.zeros((nodes, 3)), np.zeros((2, nodes))
    touched, stack = np.empty(3 * nodes, np.int32), np.empty(nodes, np.int32)
    for row in range(len(used)):
        if used[row] > _UNUSED:
            size = _add_shares(shape, parts[row, 0], stack, share[0], touched, 0)
            end = _add_shares(shape, parts[row, 1], stack, share[1], touched, size)
            for x in touched[:size]:
                for branch in children[x]:
                    if share[1, x] > 0 and children[branch, 0] >= 0:
                        _add_triplets(share, children[branch], shape.sister[branch], used[row], counts[branch])
            for x in touched[:end]:
                share[0, x] = share[1, x] = 0.0
    return counts


@hot
def _add_shares(shape: _Shape, clade: int, stack: Ints, share: Floats, touched: Ints, count: int) -> int:
    """The share of each node's species that a clade holds, from the root down to the children of its pieces."""
    stack[0], size = clade, 1
    while size:
        piece, size = stack[size - 1], size - 1
        if piece >= len(shape.tips):
            stack[size], stack[size + 1], size = shape.any_split[piece, 0], shape.any_split[piece, 1], size + 2
            continue
        for child in shape.children[piece]:
            if child >= 0:
                share[child], touched[count], count = 1.0, child, count + 1
        x = piece
        while x >= 0:
            touched[count], count = x, count + (share[x] == 0)
            share[x], x = share[x] + shape.tips[piece] / shape.tips[x], shape.parent[x]
    return count


@inline
def _add_triplets(share: Floats, pair: Ints, sister: int, amount: float, counts: Floats) -> None:
    for side in range(2):
        here, there = share[side], share[1 - side]
        counts[CONCORDANT] += amount * here[pair[0]] * here[pair[1]] * there[sister]
        counts[WITH_FIRST] += amount * here[pair[0]] * here[sister] * there[pair[1]]
        counts[WITH_SECOND] += amount * here[pair[1]] * here[sister] * there[pair[0]]
