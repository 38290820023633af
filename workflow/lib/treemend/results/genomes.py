"""Ancestral genomes: the sums of families' contents, with intervals for the numbers of whole families."""

from collections.abc import Iterator

import numpy as np

from treemend.native.arrays import Floats
from treemend.reconcile.contents import COUNTS, GAINED, LOST, PRESENCE
from treemend.reconcile.record import Contents
from treemend.results.sums import exact
from treemend.trees.species import SpeciesTree

_WHOLE = {"families": PRESENCE, "families_gained": GAINED, "families_lost": LOST}
GENOME_COLUMNS = ["method", "branch", "families", *COUNTS[1:]]
GENOME_COLUMNS += [f"{name}_{end}" for name in _WHOLE for end in ("low", "high")]
_PRIOR_FAMILIES = 4  # What the priors on a branch's rates are worth
_BIAS = 0.4  # The share of the families in doubt that a wrong model may move, all the same way


class Genomes:
    def __init__(self, species: SpeciesTree) -> None:
        self.species, self.families = species, 0
        self.counts, self.doubt = np.zeros((species.tree.size, len(COUNTS))), np.zeros((species.tree.size, len(_WHOLE)))

    def add(self, contents: Contents) -> None:
        chances = contents.counts[:, [*_WHOLE.values()]]
        self.counts[contents.branches[:, 0]] += exact(contents.counts)
        self.doubt[contents.branches[:, 0]] += exact(chances * (1 - chances))
        self.families += 1

    def merge(self, other: "Genomes") -> None:
        self.counts += other.counts
        self.doubt += other.doubt
        self.families += other.families

    def rows(self, has_probabilities: bool) -> Iterator[list[object]]:
        ends = self.intervals().reshape(len(self.counts), -1) * (1 if has_probabilities else np.nan)
        for name, counts, own in zip(self.species.names, self.counts.round(4).tolist(), ends.tolist(), strict=True):
            yield [name, *counts, *own]

    def intervals(self) -> Floats:
        """Given the rates, the families are independent. But each branch's rates were fitted to these very families.

        That widens the variance by the share of the information that their doubts leave out (Louis 1982).
        """
        mean, doubt = self.counts[:, [*_WHOLE.values()]], self.doubt.clip(min=0)
        information = mean * (1 - mean / max(self.families, 1)) + _PRIOR_FAMILIES
        reach = 1.96 * np.sqrt(doubt / (1 - doubt / information) + (_BIAS * doubt) ** 2)
        ends = np.floor(mean - reach + 0.25), np.ceil(mean + reach - 0.25)
        return np.stack(ends, axis=-1).clip(0, self.families) + 0.0
