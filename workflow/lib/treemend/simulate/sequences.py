"""Sequences along a tree, for machines without Seq-Gen."""

import numpy as np

from treemend.io.formats.alignment import Alignment
from treemend.sequences.substitution import SubstitutionModel
from treemend.trees.tree import Tree


def simulate_sequences(tree: Tree, model: SubstitutionModel, sites: int, rng: np.random.Generator) -> Alignment:
    rates = np.append(model.rates, 0.0)
    category = np.where(rng.random(sites) < model.invariant, -1, rng.integers(model.categories, size=sites))
    states = np.empty((tree.size, sites), np.uint8)
    states[-1] = rng.choice(len(model.frequencies), sites, p=model.frequencies)
    for node in range(tree.root - 1, -1, -1):
        cumulative = np.array([model.transition(rate * tree.length[node]) for rate in rates]).cumsum(axis=2)
        states[node] = (rng.random((sites, 1)) > cumulative[category, states[tree.parent[node]], :-1]).sum(axis=1)
    return Alignment(tree.names, np.frombuffer(model.alphabet.encode(), np.uint8)[states[: tree.leaves]])
