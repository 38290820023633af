"""How a search on unrooted trees keeps a root: as one more leaf, of species -1, whose sequence is all gaps."""

from dataclasses import replace

import numpy as np

from treemend.io.formats.alignment import Alignment
from treemend.native.arrays import Ints
from treemend.sequences.evidence import Evidence
from treemend.trees.edit import with_leaf_at_root
from treemend.trees.tree import Tree, tidied


def with_marker(tree: Tree, species: Ints) -> tuple[Tree, Ints]:
    return with_leaf_at_root(tree), np.append(species, np.int32(-1))


def root_barrier(back: Ints, species: Ints) -> int:
    """A half-edge of the root's node if the root must stay, else -1."""
    return int(back[len(species) - 1]) if species[-1] < 0 else -1


def evidence_with_marker(evidence: Evidence, species: Ints) -> tuple[Evidence, Ints]:
    """The marker changes no likelihood."""
    tree, species = with_marker(evidence.tree, species)
    letters = np.pad(evidence.alignment.letters, ((0, 1), (0, 0)), constant_values=ord("-"))
    return replace(evidence, alignment=Alignment(tree.names, letters), tree=tree), species


def without_marker(tree: Tree) -> Tree:
    """`tree` is rooted on the marker's edge."""
    return tidied(tree.names[:-1], tree.parent.tolist(), range(tree.leaves - 1), tree.length, tree.support)
