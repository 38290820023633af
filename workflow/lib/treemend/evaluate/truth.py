"""Which claims about a simulated family are true.

With lineage sorting, the true history is on the tree of loci. The true gene tree differs from that in two ways: sorting
changes how the species split, and a new copy can join its mother further up. Only the first makes a sorted speciation.
"""

from collections.abc import Iterator

import numpy as np

from treemend.evaluate.events import places
from treemend.reconcile.record import DUPLICATION, KIND, MOVED, SPECIATION, SPECIES, Reconciliation
from treemend.trees.splits import clade_keys
from treemend.trees.tree import Tree


class Truth:
    def __init__(self, history: Reconciliation, gene_tree: Tree) -> None:
        self.history, self._places = history, {kind: dict(found) for kind, found in places(history).items()}
        keys, above = clade_keys(history.tree), history.node_events[history.tree.parent[:-1]]
        is_duplicate = above[:, KIND] == DUPLICATION
        self._copies = {(int(keys[node]), int(above[node, SPECIES])) for node in np.flatnonzero(is_duplicate)}
        genes = _gene_sets(history.tree)
        self._new = [genes[node] for node in np.flatnonzero(is_duplicate | (above[:, MOVED] == np.arange(len(above))))]
        events = history.node_events.tolist()
        self._loci = {frozenset(parts): events[node] for node, parts in _forks(history.tree)}
        clades = clade_keys(gene_tree).tolist()
        self._species = {clades[node]: self._speciations(*parts) for node, parts in _forks(gene_tree)}

    def holds(self, kind: str, clade: int, species: int, target: int) -> bool:
        if kind != "speciation":
            return (clade, species, target) in self._places[kind]
        found = self._species.get(clade, set())
        return found is None if target >= 0 else species in (found or ())

    def has_copy(self, clade: int, branch: int) -> bool:
        return (clade, branch) in self._copies

    def _speciations(self, one: int, other: int) -> set[int] | None:
        """The species at which two sets of genes part in the ordinary way. None if only sorting joins them."""
        if (own := self._loci.get(frozenset((one, other)))) is not None:
            return {own[SPECIES]} if own[KIND] == SPECIATION else set()
        if one in self._new or other in self._new:
            return set()
        return {
            event[SPECIES]
            for parts, event in self._loci.items()
            for left, right in (tuple(parts), tuple(parts)[::-1])
            if event[KIND] == SPECIATION
            and self._is_but_for_copies(one, left)
            and self._is_but_for_copies(other, right)
        } or None

    def _is_but_for_copies(self, genes: int, locus: int) -> bool:
        rest = genes ^ locus
        for copy in reversed(self._new) if genes & locus else ():
            rest ^= copy * (copy & rest == copy)
        return not rest


def _gene_sets(tree: Tree) -> list[int]:
    """Those below each node, as bits."""
    genes = [1 << node if node < tree.leaves else 0 for node in range(tree.size)]
    for node, above in enumerate(tree.parent[:-1].tolist()):
        genes[above] |= genes[node]
    return genes


def _forks(tree: Tree) -> Iterator[tuple[int, list[int]]]:
    genes = _gene_sets(tree)
    return ((node, [genes[child] for child in below]) for node, below in enumerate(tree.child_lists()) if below)
