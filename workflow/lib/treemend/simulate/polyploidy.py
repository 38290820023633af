"""The polyploidies of a simulation, as moments on its branches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treemend.io.schema import Config
from treemend.reconcile.named_polyploidies import named_polyploidies
from treemend.reconcile.record import POLYPLOID
from treemend.trees.species import SpeciesTree

LINGERING = 0.5  # The chance that a late pair passes one more branch


class Planted(NamedTuple):
    branch: int
    parent: int
    retention: float
    late: float  # The share of a doubling's pairs that have not parted when its branch ends
    left: float  # The age at which the second genome leaves the parent
    joined: float
    mark: int


def planted(entries: Sequence[Config], species: SpeciesTree) -> list[Planted]:
    """Each is the share `at` along the time that its two branches have in common, or else along each."""
    events = named_polyploidies(entries, species, is_dated=True, key="simulation.polyploidies")
    born = np.append(species.ages[species.tree.parent[:-1]], species.ages[-1] + np.nan_to_num(species.tree.length[-1]))
    found = []
    for number, (event, entry) in enumerate(zip(events, entries, strict=True), 1):
        tops, feet = born[[event.parent, event.branch]], species.ages[[event.parent, event.branch]]
        if feet.max() < tops.min():
            tops, feet = np.full(2, tops.min()), np.full(2, feet.max())
        ages = tops - (entry["at"] + 1e-9 * number) * (tops - feet)  # No two are at the same moment.
        kept, (left, joined) = entry["retention"], ages.tolist()
        found.append(Planted(event.branch, event.parent, kept, entry["late"], left, joined, POLYPLOID * number))
    return found
