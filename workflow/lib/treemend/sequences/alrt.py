"""SH-aLRT branch supports (Guindon et al. 2010)."""

from dataclasses import replace

import numpy as np

from treemend.native.arrays import Floats
from treemend.native.jit import kernel
from treemend.sequences.engine import Engine, engine_for, evaluate, fit_around, fit_edge, move, revert, set_length
from treemend.sequences.evidence import Evidence
from treemend.sequences.significance import REPLICATES, resampled_shifts
from treemend.trees.splits import inner_edges
from treemend.trees.tree import Tree
from treemend.trees.unrooted import branches, edge_tour, half_edges, siblings

_MARGIN = 0.05  # By which a tree must lead, so that a tie supports nothing
_ROUNDS, _TOLERANCE = 4, 0.01


def with_alrt_supports(evidence: Evidence, rng: np.random.Generator) -> Tree:
    """The fitted tree. An edge's support is how often its lead over both its NNI neighbours beats resampling noise."""
    tree, weights = evidence.tree, evidence.patterns.weights
    engine, half = engine_for(evidence.process, tree), half_edges(tree.parent)[1]
    shifts = resampled_shifts(weights, REPLICATES, rng)
    support = np.full(len(engine.back), np.nan)
    for edge in edge_tour(engine.back):
        if min(edge, engine.back[edge]) >= tree.leaves:
            gaps = _neighbour_sites(engine, int(edge)) - evidence.sites
            lead = -(gaps @ weights).max()
            noise = np.sort(np.column_stack([shifts @ gaps.T.astype(np.float32), np.zeros(REPLICATES)]))
            support[[edge, engine.back[edge]]] = 100 * np.mean(lead > noise[:, 2] - noise[:, 1] + _MARGIN)
    return replace(tree, support=np.where(inner_edges(tree), np.append(support[half], np.nan), np.nan))


@kernel
def _neighbour_sites(engine: Engine, edge: int) -> Floats:
    """Pattern log-likelihoods of the two NNIs on an edge, each with its five branches fitted."""
    back, length = engine.back.copy(), engine.length.copy()
    sites = np.empty((2, len(engine.sites)))
    junction, staying = siblings(back, edge)
    for neighbour, target in enumerate(branches(back, back[edge])):
        move(engine, junction, target, length[target], length[edge], length[junction])
        set_length(engine, back[staying], length[staying])
        centre = siblings(back, junction)[1]
        for _ in range(_ROUNDS):
            fit_around(engine, centre, _TOLERANCE)
            fit_around(engine, engine.back[centre], _TOLERANCE)
            if fit_edge(engine, centre, _TOLERANCE) < _TOLERANCE:
                break
        evaluate(engine, centre)
        for pattern in range(len(engine.sites)):
            sites[neighbour, pattern] = engine.sites[pattern]
        revert(engine, back, length)
    return sites
