"""Relatives trade more: a recipient counts by exp(−`distance_decay` × the path between it and the donor).

For contemporaries, that path is twice the time since they parted. The present time drops out when a donor's recipients
are weighed against each other, so one `kinship` for each species node is enough, for all that part there.
"""

import numpy as np

from treemend.native.arrays import Floats
from treemend.reconcile.likelihood.cells import rough_ages
from treemend.reconcile.likelihood.rules import Rules
from treemend.trees.species import SpeciesTree


def kinship(rules: Rules) -> np.ndarray:
    """The slot of each node's."""
    return rules.values("kinship", rules.species.tree.size)


def paths(species: SpeciesTree) -> Floats:
    """Between two tips that part at each node."""
    return 2 * rough_ages(species)
