"""The species tree: rooted, binary, with a name for every node."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from treemend.errors import InputError, listing
from treemend.native.arrays import Floats, Ints
from treemend.trees.traversal import lca_table
from treemend.trees.tree import Tree

# Published dated trees are rounded: their tips line up to about 1e-3 of the height.
DATING_TOLERANCE = 5e-3


@dataclass(frozen=True, eq=False)
class SpeciesTree:
    """A node stands for the branch above it too."""

    tree: Tree
    names: list[str]

    @classmethod
    def named(cls, tree: Tree, labels: list[str] | None = None) -> "SpeciesTree":
        """Keep the inner labels that are unique, and call the other inner nodes n1, n2, ... from the root down."""
        names = tree.names + (labels or [""] * (tree.size - tree.leaves))
        taken = {name: names.count(name) for name in set(names[tree.leaves :])} | dict.fromkeys(tree.names, 2)
        fresh = (name for number in range(1, 2 * tree.size) if (name := f"n{number}") not in taken)
        for node in range(tree.root, tree.leaves - 1, -1):
            if not names[node] or taken[names[node]] > 1:
                names[node] = next(fresh)
        return cls(tree, names)

    @cached_property
    def children(self) -> Ints:
        return np.array([pair or [-1, -1] for pair in self.tree.child_lists()], np.int32)

    @cached_property
    def sister(self) -> Ints:
        """-1 for the root."""
        pairs = self.children[self.tree.parent[:-1]]
        return np.append(pairs.sum(axis=1) - np.arange(self.tree.root), -1).astype(np.int32)

    @cached_property
    def depth(self) -> Ints:
        """The number of edges up to the root."""
        return depths(self.tree.parent, np.ones(self.tree.size)).astype(np.int32)

    @cached_property
    def tips_below(self) -> Floats:
        tips = (np.arange(self.tree.size) < self.tree.leaves).astype(float)
        for node, above in enumerate(self.tree.parent[:-1]):
            tips[above] += tips[node]
        return tips

    @cached_property
    def lca(self) -> np.ndarray:
        return lca_table(self.tree.parent)

    @property
    def is_dated(self) -> bool:
        return not self._dating_fault

    def check_dated(self, remedy: str = "Add `species_dating: {}`, or set `model: dtl`.") -> None:
        if self._dating_fault:
            raise InputError(f"the species tree is {self._dating_fault}. {remedy}")

    @cached_property
    def _dating_fault(self) -> str:
        distances = self._tip_distances
        if not (self.tree.length[:-1] >= 0).all() or not (height := np.median(distances)) > 0:
            return "not dated: branch lengths are missing, negative or all zero"
        error = np.abs(distances - height)
        worst = [tip for tip in np.argsort(-error, kind="stable") if error[tip] > DATING_TOLERANCE * height]
        tips = listing(f"{self.tree.names[tip]} ({distances[tip]:.4g})" for tip in worst)
        return tips and f"not ultrametric: the median tip is {height:.4g} from the root, unlike {tips}"

    @cached_property
    def ages(self) -> Floats:
        """Time before the present."""
        self.check_dated()
        tree = self.tree
        ages = np.zeros(tree.size)
        for node, parent in enumerate(tree.parent[:-1]):
            ages[parent] = max(ages[parent], ages[node] + tree.length[node])
        return ages

    @cached_property
    def slices(self) -> Ints:
        """The rank of each node's age, 0 at the tips. Ages equal to within the tree's own rounding share a rank."""
        ages = self.ages
        noise = max(np.ptp(self._tip_distances), 1e-12 * ages[-1])
        rank = np.zeros(self.tree.size, np.int32)
        current, opened = 0, -np.inf
        for node in np.argsort(ages, kind="stable")[self.tree.leaves :]:
            if ages[node] - opened > noise or rank[self.children[node]].max() == current:
                current, opened = current + 1, ages[node]
            rank[node] = current
        return rank

    @cached_property
    def cells(self) -> int:
        """The pieces into which the slices cut the branches."""
        return int((self.slices[self.tree.parent[:-1]] - self.slices[:-1]).sum()) + 1

    @cached_property
    def _tip_distances(self) -> Floats:
        return depths(self.tree.parent, self.tree.length)[: self.tree.leaves]


def depths(parent: Ints, length: Floats) -> Floats:
    """The distance of each node from the root."""
    depth = np.zeros(len(parent))
    for node in range(len(parent) - 2, -1, -1):
        depth[node] = depth[parent[node]] + length[node]
    return depth
