"""A sample of unrooted trees of which only the counts of clades are left, as in ALE's files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from treemend.native.arrays import Floats, Keys
from treemend.trees.joins import Joins, Tally, best_tree, distinct_joins, tally_of
from treemend.trees.splits import clade_keys, inner_edges, split_keys
from treemend.trees.tree import Tree, star


@dataclass(frozen=True, eq=False)
class CladeCounts:
    names: list[str]
    tallies: list[Tally]  # Of every rooting
    trees: float

    def joins(self, more: Sequence[Tree] = ()) -> Joins:
        tallies = [*self.tallies, *(tally_of(tree.parent[None], any_root=True) for tree in more)]
        return distinct_joins(gene_keys(self.names), Tally(*map(np.concatenate, zip(*tallies, strict=True))))

    def with_supports(self, tree: Tree) -> Tree:
        share = dict(zip(*(column.tolist() for column in self._splits(self.joins())), strict=True))
        support = [min(100 * share.get(key, 0.0), 100) for key in split_keys(tree).tolist()]
        return replace(tree, support=np.where(inner_edges(tree), support, np.nan))

    def consensus(self) -> Tree:
        joins = self.joins().at_root(gene_keys(self.names)[0])
        held = np.bincount(joins.rows[:, 0], joins.trees).astype(float)
        return self.with_supports(Tree.bare(self.names, best_tree(joins.rows, held[joins.rows[:, 0]], len(self.names))))

    def _splits(self, joins: Joins) -> tuple[Keys, Floats]:
        at_root = joins.rows[:, 0] == len(joins.keys) - 1
        return joins.keys[joins.rows[at_root, 1:]].min(axis=1), joins.trees[at_root] / self.trees


def gene_keys(names: list[str]) -> Keys:
    return clade_keys(star(names))[:-1]
