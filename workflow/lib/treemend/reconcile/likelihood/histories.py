"""The most likely root and history of a gene tree, and the probability of each event."""

import numpy as np

from treemend.errors import InputError
from treemend.native.arrays import Floats, Ints, Keys
from treemend.native.jit import kernel
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.likelihood.sampling import Sample, sample_histories
from treemend.reconcile.likelihood.views import root_log_likelihoods
from treemend.reconcile.record import Reconciliation, Shares, event_keys
from treemend.trees.splits import rearranged
from treemend.trees.traversal import children_of
from treemend.trees.tree import Tree
from treemend.trees.unrooted import half_edges, rooted_on

DRAWS = 500


def most_likely_rooted(process: GeneProcess, tree: Tree, species: Ints) -> tuple[Tree, float]:
    """A binary tree at its most probable root, and that root's probability."""
    if tree.leaves < 3:
        return tree, 1.0
    back = half_edges(tree.parent)[0]
    logs = root_log_likelihoods(process, species, back)
    chances = 2 * np.exp(logs - np.logaddexp.reduce(logs))  # An edge has two halves.
    best = int(chances.round(9).argmax())
    return rearranged(tree, rooted_on(back, best)[0]), min(float(chances[best]), 1.0)


def most_likely_history(
    process: GeneProcess, tree: Tree, species: Ints, rng: "np.random.Generator", draws: int = DRAWS
) -> Reconciliation:
    """Pieced together from sampled histories, which also give each event its share.

    The single most probable path through the cells would not do: it is biased against events that fit many time slices.
    """
    sample = sample_histories(process, tree.parent, species, draws, int(rng.integers(2**31)))
    if not len(sample.events):
        raise InputError("no history of this tree is possible under the fixed `rates`. Raise those that are 0.")
    chosen = _best_stretches(tree.parent, sample.entry, _log_frequencies(sample, tree.parent, process.cells.branch))
    stretches = np.arange(tree.size) * draws + chosen[::-1]
    rows = np.concatenate(list(map(np.arange, sample.start[stretches], sample.start[stretches + 1])))
    return Reconciliation(
        tree, sample.events[rows], Shares.summed(sample.events, np.full(len(sample.events), 1 / draws))
    )


def _log_frequencies(sample: Sample, parent: Ints, branch: Ints) -> Floats:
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
