"""Event costs from a true history: Formula 1 of Nguyen et al. (2012)."""

import numpy as np

from treemend.native.arrays import Floats
from treemend.reconcile.parsimony.model import Costs
from treemend.reconcile.record import Reconciliation


def costs_of_history(history: Reconciliation, factors: Floats) -> Costs | None:
    """Each cost is multiplied by its factor. The formula gives none for a history without events."""
    counts = np.array([history.duplications, history.transfers, history.losses])
    return Costs(*(factors * np.log(counts.sum() / np.maximum(counts, 0.1))).tolist()) if counts.any() else None
