"""All copies of a doubling are of one age, and single duplications are of any. A gene tree's lengths tell them apart.

A duplication's place is the share of its branch that lies below it, by the gene edges up to and down from it.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    MOVED,
    NODE,
    SPECIATION,
    SPECIES,
    TRANSFER,
    Reconciliation,
)
from treemend.trees.traversal import children_of, lca_table

_ASTRAY = 0.05  # The share of a doubling's copies that may seem to be anywhere, through wrong trees or uneven clocks
_EDGE = 0.01  # No place is nearer to 0 or 1.
_FEWEST, _ROUNDS, _NARROWEST = 20, 50, 0.2  # The places for a fit; its rounds; the least spread


class Timing(NamedTuple):
    """The logits of a doubling's places are normal."""

    mean: float
    spread: float

    @classmethod
    def of(cls, singles: Floats, copies: Floats) -> "Timing | None":
        """From the counts of a branch's duplications in even bins, by what their trees' shapes make of them."""
        if copies.sum() < _FEWEST:
            return None
        places, counts = (np.arange(len(copies)) + 0.5) / len(copies), singles + copies
        logits, weight = _logits(places), copies
        for _ in range(_ROUNDS):
            mean = float(np.average(logits, weights=weight))
            found = cls(mean, max(math.sqrt(np.average((logits - mean) ** 2, weights=weight)), _NARROWEST))
            odds = found.odds(places)
            weight = counts * _weighed(copies.sum() / counts.sum(), odds) * (1 - _ASTRAY / odds) + 1e-12
        return found

    def odds(self, places: Floats) -> Floats:
        """Of a copy of the doubling against a single duplication. They are 1 where the place is not known."""
        return np.nan_to_num((1 - _ASTRAY) * self._density(places) + _ASTRAY, nan=1.0)

    def _density(self, places: Floats) -> Floats:
        normal = np.exp(-(((_logits(places) - self.mean) / self.spread) ** 2) / 2) / math.sqrt(2 * math.pi)
        return normal / self.spread / (places * (1 - places))


def places_of(history: Reconciliation) -> Floats:
    """For each gene node. NaN but for a duplication whose edges lead to both ends of its branch without a loss."""
    tree, own = history.tree, history.node_events
    length, children = tree.length.copy(), children_of(tree.parent).tolist()
    # The two edges at the root are one, and an edge that a gene took to another branch has two parts.
    length[history.events[history.events[:, KIND] > TRANSFER, NODE]] = length[own[own[:, MOVED] >= 0, MOVED]] = np.nan
    length[tree.parent == tree.root] = np.nan
    is_single = (own[:, KIND] == DUPLICATION) & (own[:, MOVED] < 0)
    down, up = (np.where(own[:, KIND] <= SPECIATION, 0.0, np.nan) for _ in range(2))
    for node in np.flatnonzero(is_single).tolist():
        ways = [way for child in children[node] if (way := down[child] + length[child]) >= 0]
        down[node] = sum(ways) / len(ways) if ways else np.nan
    for node in np.flatnonzero(is_single)[::-1].tolist():
        up[node] = up[tree.parent[node]] + length[node]
    is_known = is_single & (down + up > 0)
    return np.divide(down, down + up, np.full(tree.size, np.nan), where=is_known).clip(_EDGE, 1 - _EDGE)


def with_timings(history: Reconciliation, timings: Mapping[int, Timing]) -> Reconciliation:
    """Weigh each written duplication, and the pairs that part at it, by its place. `timings` are by branch."""
    if not (timings and history.polyploid and history.ohnologs):
        return history
    places, own, odds = places_of(history), history.node_events, np.ones(history.tree.size)
    for branch, timing in timings.items():
        odds[own[:, SPECIES] == branch] = timing.odds(places[own[:, SPECIES] == branch])
    branch, a, b = history.ohnologs.pairs.T
    nodes = lca_table(history.tree.parent)[a, b] if len(a) else a
    pairs = _weighed(history.ohnologs.chance, np.where(own[nodes, SPECIES] == branch, odds[nodes], 1))
    events = history.events
    by_row = np.where(events[:, KIND] == DUPLICATION, odds[events[:, NODE]], 1)
    chance = _weighed(history.polyploid.chance, by_row)
    return replace(
        history, ohnologs=history.ohnologs._replace(chance=pairs), polyploid=history.polyploid._replace(chance=chance)
    )


def _weighed(chance: Floats | float, odds: Floats) -> Floats:
    return chance * odds / (chance * odds + 1 - chance)


def _logits(places: Floats) -> Floats:
    return np.log(places / (1 - places))
