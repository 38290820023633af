"""Distances between trees with the same numbering of leaves."""

from treemend.trees.splits import splits
from treemend.trees.tree import Tree


def normalised_rf(one: Tree, other: Tree) -> float:
    """The share of the two unrooted trees' splits that only one of them has."""
    a, b = splits(one), splits(other)
    return len(a ^ b) / max(1, len(a) + len(b))
