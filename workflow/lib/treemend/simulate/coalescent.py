"""The gene tree within a tree of loci, under the multispecies coalescent (Rasmussen and Kellis 2012)."""

from dataclasses import replace

import numpy as np

from treemend.reconcile.record import DUPLICATION, KIND, MOVED, Reconciliation
from treemend.trees.tree import Tree, tidy


def sorted_tree(loci: Reconciliation, population: float, rng: np.random.Generator) -> Tree:
    """Two lineages join at a rate of 1 / `population`. A new or transferred copy starts in one individual."""
    tree, children = loci.tree, loci.tree.child_lists()
    is_new = np.isin(np.arange(tree.size), loci.events[:, MOVED])
    for node in np.flatnonzero(loci.node_events[:, KIND] == DUPLICATION).tolist():
        is_new[rng.choice(children[node])] = True
    parent, age, lineages, tops = [-1] * tree.leaves, [0.0] * tree.leaves, list[list[int]](), list[float]()
    for node in range(tree.size):
        own = [one for child in children[node] for one in lineages[child]] or [node]
        time = tops[children[node][0]] if children[node] else 0.0
        tops.append(time + tree.length[node] if node < tree.root else np.inf)
        while len(own) > 1:
            time += rng.exponential(2 * population / len(own) / (len(own) - 1))
            if time > tops[node] and not is_new[node]:
                break
            for _ in range(2):
                parent[own.pop(rng.integers(len(own)))] = len(parent)
            own.append(len(parent))
            parent.append(-1)
            age.append(min(time, tops[node]))
        lineages.append(own)
    ordered, old = tidy(parent, range(tree.leaves))
    ages = np.array(age)[old]
    return replace(Tree.bare(tree.names, ordered), length=np.append(ages[ordered[:-1]] - ages[:-1], np.nan))
