"""Which edges of a gene tree are too uncertain to keep."""

from dataclasses import dataclass

import numpy as np

from treemend.errors import InputError
from treemend.native.arrays import Bools, Keys
from treemend.trees.splits import edge_lengths, inner_edges, split_keys
from treemend.trees.tree import Tree


@dataclass(frozen=True)
class WeakEdges:
    """An edge is weak below either threshold. An edge that lacks the value is not."""

    support: float | None = None
    length: float | None = None
    everything: bool = False

    @property
    def key(self) -> str:
        """A name for files."""
        thresholds = [
            f"{name}{value!r}" for name in ("support", "length") if (value := getattr(self, name)) is not None
        ]
        return "_".join(thresholds) or ("all" if self.everything else "none")

    def check(self, tree: Tree) -> None:
        """Refuses a tree that lacks what the rule needs."""
        if self.support is not None and not tree.has_supports and inner_edges(tree).any():
            raise InputError(
                "the tree has no supports, and there is no alignment to compute them from. Add `alignments`, "
                "or set `weak_edges` to `{length: 0.01}`, `all` or `none`."
            )
        if self.length is not None and not tree.has_lengths and inner_edges(tree).any():
            raise InputError("the tree has no branch lengths. Set `weak_edges` to `{support: 80}`, `all` or `none`.")

    def strong_splits(self, tree: Tree) -> Keys | None:
        """The keys of the splits to keep, or None if this rule makes no edge weak, not even a new one."""
        if self == WeakEdges():
            return None
        self.check(tree)
        weak = np.full(tree.size, self.everything)
        if self.support is not None:
            weak |= tree.support < self.support
        if self.length is not None:
            weak |= edge_lengths(tree) < self.length
        return split_keys(tree)[inner_edges(tree) & ~weak]


def weak_edges(tree: Tree, strong: Keys | None) -> Bools:
    """Whether the edge above each node may change. An edge that a step created is weak."""
    if strong is None:
        return np.zeros(tree.size, np.bool_)
    return inner_edges(tree) & ~np.isin(split_keys(tree), strong)
