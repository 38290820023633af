"""A polytomy as a forest of subtrees to join, for the methods that work at any degree."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Ints
from treemend.reconcile.parsimony.model import EventModel
from treemend.trees.tree import Tree, tidy


class Subtree(NamedTuple):
    node: int
    home: int  # The species node that it maps to
    species: int  # A bit for each species in it


class Forest:
    """Builds a tree from its leaves up."""

    def __init__(self, model: EventModel, species: Ints) -> None:
        self.model = model
        self.leaves = [Subtree(leaf, x, 1 << x) for leaf, x in enumerate(species.tolist())]
        self.parent = [-1] * len(species)

    def join(self, *parts: Subtree) -> Subtree:
        node, home, species = len(self.parent), parts[0].home, 0
        self.parent.append(-1)
        for part in parts:
            self.parent[part.node] = node
            home, species = int(self.model.lca[home, part.home]), species | part.species
        return Subtree(node, home, species)


Resolver = Callable[[Forest, list[Subtree]], Subtree]


def resolve_above(degree: int, resolver: Resolver, model: EventModel, tree: Tree, species: Ints) -> Tree:
    """Make binary the nodes that have more than `degree` children."""
    forest = Forest(model, species)
    built = list(forest.leaves)
    for children in tree.child_lists()[tree.leaves :]:
        parts = [built[child] for child in children]
        built.append(resolver(forest, parts) if len(parts) > degree else forest.join(*parts))
    return Tree.bare(tree.names, tidy(forest.parent, range(tree.leaves))[0])


def lca_mapping(model: EventModel, tree: Tree, species: Ints) -> Ints:
    home = species.tolist() + [-1] * (tree.size - tree.leaves)
    for node, parent in enumerate(tree.parent[:-1].tolist()):
        home[parent] = home[node] if home[parent] < 0 else model.lca[home[parent], home[node]]
    return np.array(home, np.int32)
