"""What the corrected trees say of a doubling's copies: when they arose, and how often one overwrote the other."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Ints
from treemend.reconcile.likelihood.ensemble import Drawn, ensemble_of
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.record import KIND, SPECIES, TRANSFER
from treemend.reconcile.timing import Timing, places_of
from treemend.trees.splits import rearranged
from treemend.trees.tree import Tree

_DRAWS, _BINS = 4, 50
_ERRORS = 2  # By which the lone pairs must pass what single duplications would give


class Copies(NamedTuple):
    """Of the polyploidies on one branch."""

    timing: Timing | None
    converted: float  # The chance that a lone pair are ohnologs, of which one has overwritten the other
    converted_share: float  # Of all its pairs


def copy_sums(
    model: GeneModel, families: Iterable[tuple[GeneProcess, Tree, Ints, int]], any_root: bool
) -> dict[str, np.ndarray]:
    """`places` counts the duplications by branch, by whether a polyploidy made them, and by their place.

    Each family brings its own seed: with one for all, the errors of their few draws would add up.
    """
    size = model.species.tree.size
    places, shapes = np.zeros((size, 2, _BINS), np.int64), np.zeros((size, 4), np.int64)
    for process, tree, species, seed in families:
        drawn = Drawn.of(process, ensemble_of([tree], species, any_root), seed, _DRAWS)
        assert drawn.ohnologs
        np.add.at(shapes, process.polyploidies[:, 0], drawn.ohnologs.shapes)
        for history in drawn.histories(tree.names, _DRAWS):
            assert history.polyploid
            found = places_of(replace(history, tree=rearranged(tree, history.tree.parent)))
            is_made = (
                history.polyploid.branch[history.events[:, KIND] <= TRANSFER][::-1] == history.node_events[:, SPECIES]
            )
            known = np.flatnonzero(found > 0)
            np.add.at(
                places, (history.node_events[known, SPECIES], 1 * is_made[known], (found[known] * _BINS).astype(int)), 1
            )
    return {"places": places, "shapes": shapes}


def fit_copies(model: GeneModel, places: np.ndarray, shapes: np.ndarray) -> dict[int, Copies]:
    """Only a plain doubling that is alone on its branch has a timing."""
    found, branches = {}, [event.branch for event in model.polyploidies]
    for event in model.polyploidies:
        is_alone = not event.is_hybrid and branches.count(event.branch) == 1
        timing = Timing.of(*places[event.branch] / _DRAWS) if is_alone else None
        found[event.branch] = Copies(timing, *_conversion(*shapes[event.branch] / _DRAWS))
    return found


def _conversion(single: float, lone: float, twins: float, triples: float) -> tuple[float, float]:
    """A gene without a twin should be duplicated as often as one that has a twin."""
    expected = single * (triples + 1) / (2 * twins + 1)
    beyond = max(lone - expected - _ERRORS * np.sqrt(lone + expected**2 / (triples + 1)), 0) and lone - expected
    return float(beyond / max(lone, 1)), float(beyond / max(twins + triples + beyond, 1))
