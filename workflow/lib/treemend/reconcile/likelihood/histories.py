"""The most likely history of a rooted gene tree, and the probability of each event given that tree."""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, Keys
from treemend.native.jit import kernel
from treemend.reconcile.choice import TANGLED
from treemend.reconcile.likelihood.clades import rooted_clades
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.likelihood.sampling import ENTRY, Draws, draw_histories
from treemend.reconcile.likelihood.tangles import on_species_tree
from treemend.reconcile.record import KIND, NODE, SLICE, TRANSFER, Reconciliation, Shares, event_keys
from treemend.trees.traversal import children_of
from treemend.trees.tree import Tree

DRAWS = 500


class _Sample(NamedTuple):
    """A stretch is what one gene edge holds in one history, with the event at its foot. The root's is its event."""

    events: Ints  # Stretch after stretch: the root's in every history, then those of the next lower node, and so on
    start: np.ndarray  # The first row of each stretch, then the number of rows
    entry: Ints  # By gene node and history, the ENTRY of the stretch


def most_likely_history(
    process: GeneProcess, tree: Tree, species: Ints, rng: "np.random.Generator", draws: int = DRAWS
) -> Reconciliation:
    """Pieced together from sampled histories, which also give each event its share.

    The single most probable path through the cells would not do: it is biased against events that fit many time slices.
    """
    drawn = draw_histories(process, rooted_clades(tree, species), draws, int(rng.integers(2**31)))
    sample, detours = _by_node(drawn, tree), process.detours
    chosen = _best_stretches(tree.parent, sample.entry, _log_frequencies(sample, tree.parent, detours.clade))
    stretches = np.arange(tree.size) * draws + chosen[::-1]
    rows = np.concatenate(list(map(np.arange, sample.start[stretches], sample.start[stretches + 1])))
    events = _shown(on_species_tree(sample.events[rows], np.array([0, len(rows)]), detours)[0], tree)
    all_drawn = _shown(on_species_tree(*drawn, detours)[0], tree)
    return Reconciliation(tree, events, Shares.summed(all_drawn, np.full(len(all_drawn), 1 / draws)))


def _shown(events: Ints, tree: Tree) -> Ints:
    """Those that a record holds."""
    is_below_root = (events[:, NODE] < tree.root) | (events[:, KIND] <= TRANSFER)
    return events[:, : SLICE + 1][is_below_root & (events[:, KIND] != TANGLED)]


def _by_node(draws: Draws, tree: Tree) -> _Sample:
    events = draws.events[(draws.events[:, NODE] < tree.root) | (draws.events[:, KIND] <= TRANSFER)]
    below_root = (tree.root - events[:, NODE]).astype(np.min_scalar_type(tree.root))  # Narrow numbers sort fastest.
    events = events[below_root.argsort(kind="stable")]
    ends = np.flatnonzero(events[:, KIND] <= TRANSFER)
    entry = events[ends, ENTRY].reshape(tree.size, -1)[::-1].copy()
    entry[-1] = 0
    return _Sample(events, np.append(0, ends + 1), entry)


def _log_frequencies(sample: _Sample, parent: Ints, branch: Ints) -> Floats:
    """By gene node and history: how often its stretch was drawn, among those that enter the same branch alike."""
    place = 2 * branch[sample.entry >> 1] + (sample.entry & 1)
    given = np.arange(len(parent))[:, None] * 2 * len(branch) + place
    events = np.add.reduceat(_hashed(event_keys(sample.events)), sample.start[:-1]).reshape(place.shape)[::-1]
    way_round = place[children_of(parent)[:, 0]]  # Of a speciation. A leaf gets the root's, which is always the same.
    return np.log(_counts(_hashed(events + _hashed(given)) + _hashed(way_round)) / _counts(given))


def _hashed(keys: np.ndarray) -> Keys:
    words = keys.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    return words ^ words >> np.uint64(29)


def _counts(keys: np.ndarray) -> np.ndarray:
    _, same, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[same]


@kernel
def _best_stretches(parent: Ints, entry: Ints, worth: Floats) -> np.ndarray:
    """For each gene node, the history whose stretch to take. A stretch begins in the cell where the one above ends."""
    children, draws = children_of(parent), entry.shape[1]
    best, winner = np.empty_like(entry), np.zeros(entry.max() + 1, np.int32)
    for node in range(len(parent)):
        for draw in range(draws):
            winner[entry[node, draw]] = draw
            for child in children[node]:
                if child >= 0:
                    worth[node, draw] += worth[child, best[child, draw]]
        for draw in range(draws):
            if worth[node, draw] > worth[node, winner[entry[node, draw]]]:
                winner[entry[node, draw]] = draw
        for draw in range(draws):
            best[node, draw] = winner[entry[node, draw]]
    chosen = np.full(len(parent), best[-1, 0])
    for node in range(len(parent) - 2, -1, -1):
        chosen[node] = best[node, chosen[parent[node]]]
    return chosen
