"""A quick species tree from how near the gene trees put each two species, as MiniNJ does (Morel et al. 2022)."""

from collections.abc import Iterable

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import kernel
from treemend.trees.tree import Tree, tidy

_FAR = 1 << 20


def species_distances(trees: Iterable[tuple[Tree, Ints]], species: int) -> Floats:
    """Over the families, the mean of the fewest nodes between two species' genes. A tree comes with their species."""
    sums, counts = np.zeros((2, species, species))
    for tree, owners in trees:
        present, numbers = np.unique(owners, return_inverse=True)
        sums[np.ix_(present, present)] += _nearest(tree.parent, numbers, len(present))
        counts[np.ix_(present, present)] += 1
    distances = np.where(counts > 0, sums / np.maximum(counts, 1), sums.sum() / max(counts.sum(), 1))
    np.fill_diagonal(distances, 0)
    return distances


@kernel
def _nearest(parent: Ints, owners: np.ndarray, species: int) -> Floats:
    """Of a binary tree, whose root does not count."""
    found, steps, root = np.full((species, species), float(_FAR)), np.empty(len(parent)), len(parent) - 1
    for one in range(species):
        for node in range(len(parent)):
            steps[node] = 0.0 if node < len(owners) and owners[node] == one else _FAR
        for node in range(root):
            steps[parent[node]] = min(steps[parent[node]], steps[node] + (0.5 if parent[node] == root else 1.0))
        for node in range(root - 1, -1, -1):
            steps[node] = min(steps[node], steps[parent[node]] + (0.5 if parent[node] == root else 1.0))
        for gene in range(len(owners)):
            found[one, owners[gene]] = min(found[one, owners[gene]], steps[gene])
    return found


def neighbour_joining(distances: Floats, constraint: Tree) -> Tree:
    """It holds every clade of `constraint`. Where that leaves the root open, it is at the last join."""
    leaves, distances = constraint.leaves, distances.copy()
    parent, node, home = [-1] * leaves, np.arange(leaves), constraint.parent[:leaves].copy()
    unjoined = np.bincount(constraint.parent[:-1])
    while len(node) > 1:
        totals = distances.sum(axis=1)
        gains = (len(node) - 2) * distances - totals - totals[:, None]
        gains[(home != home[:, None]) | np.eye(len(node), dtype=bool)] = np.inf
        a, b = divmod(int(gains.argmin()), len(node))
        parent[node[a]] = parent[node[b]] = len(parent)
        node[a] = len(parent)
        parent.append(-1)
        distances[a] = distances[:, a] = (distances[a] + distances[b] - distances[a, b]) / 2
        unjoined[home[a]] -= 1
        if unjoined[home[a]] == 1:
            home[a] = constraint.parent[home[a]]
        kept = np.arange(len(node)) != b
        node, home, distances = node[kept], home[kept], distances[np.ix_(kept, kept)]
    return Tree.bare(constraint.names, tidy(parent, range(leaves))[0])
