"""Hill climbing for the species tree of least total corrected cost: the paper's kNNIST problem."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from treemend.species.costs import TotalCost, shape_key
from treemend.species.moves import neighbours
from treemend.trees.edit import resolved_at_random
from treemend.trees.splits import clade_keys
from treemend.trees.tree import Tree

MOST_TIES = 100
_TIE = 1e-6


@dataclass(frozen=True)
class Optimum:
    cost: float
    trees: list[Tree]  # All those found at that cost, up to MOST_TIES


def climb(total: TotalCost, limit: int | None, constraint: Tree, rng: np.random.Generator) -> Optimum:
    """From a random tree, among the trees that hold every clade of `constraint`.

    A sample of the gene trees ranks the neighbours, and the first that all gene trees prefer is taken. The climb ends
    when no neighbour of any tied tree is cheaper.
    """
    clades = set(clade_keys(constraint).tolist())
    tied = [resolved_at_random(constraint, rng)]
    cost, explored = total.exact(tied[0], limit), 0
    while explored < len(tied):
        allowed = {
            shape_key(tree): tree for tree in neighbours(tied[explored]) if clades <= set(clade_keys(tree).tolist())
        }
        for tree in tied:
            allowed.pop(shape_key(tree), None)
        explored += 1
        for tree in sorted(allowed.values(), key=lambda tree: total.estimate(tree, limit)):
            found = total.exact(tree, limit)
            if found < cost - _TIE:
                tied, cost, explored = [tree], found, 0
                break
            if found < cost + _TIE and len(tied) < MOST_TIES:
                tied.append(tree)
    return Optimum(cost, tied)


def best_of(optima: Iterable[Optimum]) -> Optimum:
    """The cheapest trees of several climbs, each once, in an order that does not depend on the climbs'."""
    optima = list(optima)
    cost = min(optimum.cost for optimum in optima)
    trees = {shape_key(tree): tree for optimum in optima if optimum.cost < cost + _TIE for tree in optimum.trees}
    return Optimum(cost, [trees[key] for key in sorted(trees)])
