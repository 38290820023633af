"""A reconciliation as users read it: one event at a time, with nodes that can be found in the tree file."""

from collections.abc import Iterator
from typing import NamedTuple

from treemend.arrays import Ints
from treemend.reconcile.record import (
    DUPLICATION,
    SPECIATION,
    SPECIATION_LOSS,
    TRANSFER,
    TRANSFER_LOSS,
)
from treemend.trees.traversal import children_of
from treemend.trees.tree import Tree


class Event(NamedTuple):
    kind: str
    node: int  # The gene node at or above which it happens
    species: int
    recipient: int  # Or -1
    moved: int  # The gene node whose edge is transferred, or -1
    row: int  # In the record


def plain_events(events: Ints) -> Iterator[Event]:
    """A transfer with loss is two events, and a speciation that leaves one lineage is its loss."""
    for row, (kind, node, species, target, moved, _) in enumerate(events.tolist()):
        if kind in (SPECIATION, DUPLICATION):
            yield Event("speciation" if kind == SPECIATION else "duplication", node, species, -1, -1, row)
        if kind in (TRANSFER, TRANSFER_LOSS):
            yield Event("transfer", node, species, target, moved, row)
        if kind in (SPECIATION_LOSS, TRANSFER_LOSS):
            yield Event("loss", node, target if kind == SPECIATION_LOSS else species, -1, -1, row)


class GeneNodes:
    """Names a binary tree's nodes, and lists its genes so that each node's are a run."""

    def __init__(self, tree: Tree) -> None:
        self.children: list[list[int]] = children_of(tree.parent).tolist()
        self.count = [1] * tree.size
        for node in range(tree.leaves, tree.size):
            self.count[node] = sum(self.count[child] for child in self.children[node])
        self.start, self.order = [0] * tree.size, [0] * tree.leaves
        for node in range(tree.root, tree.leaves - 1, -1):
            left, right = self.children[node]
            self.start[left], self.start[right] = self.start[node], self.start[node] + self.count[left]
        for leaf in range(tree.leaves):
            self.order[self.start[leaf]] = leaf
        prefix = "node"
        while any(name.startswith(prefix) for name in tree.names):
            prefix = f"_{prefix}"
        self.names = tree.names + [f"{prefix}{number}" for number in range(tree.leaves - 1, 0, -1)]

    def run(self, node: int) -> slice:
        return slice(self.start[node], self.start[node] + self.count[node])

    def spanning_genes(self, node: int) -> tuple[int, int]:
        """Two genes whose last common ancestor is the node."""
        return self.order[self.start[node]], self.order[self.start[node] + self.count[node] - 1]
