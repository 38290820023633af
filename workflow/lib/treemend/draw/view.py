"""The part of the species tree that a figure shows, and what it calls the nodes."""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from treemend.trees.species import SpeciesTree


@dataclass(frozen=True, eq=False)
class View:
    species: SpeciesTree
    names: Mapping[str, str]  # The user's, by node
    top: int
    most: int  # A clade with more species is folded to a third as many rows.
    room: float = 1  # A factor on the widths that can give

    @cached_property
    def folded(self) -> set[int]:
        """The largest clades are opened first. A pair of species takes little more room than its fold."""
        tips = self.species.tips_below
        ends = [(-tips[self.top], self.top)]
        while tips[self.top] > self.most and len(ends) < max(self.most / 3, 8):
            for child in self.species.children[heapq.heappop(ends)[1]].tolist():
                heapq.heappush(ends, (-tips[child], child))
        return {node for _, node in ends if tips[node] > 2 and node != self.top}

    @cached_property
    def nodes(self) -> list[int]:
        """Each lies between its two subtrees, of which that with the earlier species is on top."""
        children, first = self.species.children.tolist(), list(range(self.species.tree.size))
        for node in range(self.species.tree.leaves, len(first)):
            first[node] = min(first[child] for child in children[node])
        found, waiting = [], [(self.top, False)]
        while waiting:
            node, is_ready = waiting.pop()
            if is_ready or self.is_end(node):
                found.append(node)
            else:
                upper, lower = sorted(children[node], key=first.__getitem__)
                waiting += [(lower, False), (node, True), (upper, False)]
        return found

    @cached_property
    def row_of(self) -> np.ndarray:
        """For each node, its place in `nodes` or that of its folded clade. It is -1 outside the view."""
        rows = np.full(self.species.tree.size, -1)
        for node in self.folded:
            rows[self.species.lca[node] == node] = self.nodes.index(node)
        rows[self.nodes] = range(len(self.nodes))
        return rows

    def is_end(self, node: int) -> bool:
        return node < self.species.tree.leaves or node in self.folded

    def label(self, node: int) -> str:
        name = self.names.get(self.species.names[node], self.species.names[node])
        return f"{name} ({self.species.tips_below[node]:.0f})" if node in self.folded else name
