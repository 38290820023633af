"""Names for the nodes of a gene tree, by which users can find them in every result file."""

from treemend.trees.traversal import children_of
from treemend.trees.tree import Tree


class GeneNodes:
    """Names a binary tree's nodes, and lists its genes so that each node's are a run."""

    def __init__(self, tree: Tree) -> None:
        self.children: list[list[int]] = children_of(tree.parent).tolist()
        self.count = tree.leaf_counts()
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
