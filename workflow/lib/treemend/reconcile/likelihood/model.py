"""The probabilistic model of a setting, and the rates that suit a set of gene trees."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.reconcile.likelihood.cells import Cells, dated_cells, undated_cells
from treemend.reconcile.likelihood.process import GeneProcess, GeneRates, gene_process
from treemend.reconcile.likelihood.views import log_likelihood
from treemend.reconcile.optimise import Fit, Parameter, maximise
from treemend.trees.species import SpeciesTree, depths

_EPOCHS = 12  # For searches: finer ones cost time and gain nothing.
_SEARCH_PASSES, _HISTORY_PASSES = 2, 5
_EVENT_RATES = ("duplication_rate", "transfer_rate", "loss_rate")
_SPREAD = 3.0  # The deviation of the priors on log parameters: they matter only for a handful of families.

UnrootedFamily = tuple[Ints, Ints]  # The species of its leaves, and `back`


@dataclass(frozen=True, eq=False)
class GeneModel:
    species: SpeciesTree
    name: str  # dl, dtl or dtl-dated
    missing: Floats  # For each species, the share of its genes that the data lack
    fixed: Mapping[str, float]  # Fields of GeneRates that the user set

    def process(self, rates: GeneRates) -> GeneProcess:
        return gene_process(self._cells, rates, self.missing, 1 if self.name == "dl" else _SEARCH_PASSES)

    def process_for_histories(self, rates: GeneRates) -> GeneProcess:
        """With every time slice, so that transfers join contemporaries."""
        return gene_process(self._fine_cells, rates, self.missing, 1 if self.name == "dl" else _HISTORY_PASSES)

    @cached_property
    def usual_rates(self) -> GeneRates:
        return GeneRates(**{name: parameter.start for name, parameter in self._parameters.items()} | self._held)

    def fit(self, families: Sequence[UnrootedFamily]) -> Fit:
        """One set of rates for all families. Rates of each family's own give no better trees."""
        free = {name: parameter for name, parameter in self._parameters.items() if name not in self._held}

        def log_posterior(values: dict[str, float]) -> float:
            process = self.process(GeneRates(**values))
            away = [math.log(values[name] / parameter.start) / _SPREAD for name, parameter in free.items()]
            return sum(log_likelihood(process, *family) for family in families) - np.dot(away, away) / 2

        return maximise(log_posterior, free, self._held, sum(len(genes) for genes, _ in families) // 10, 1e-7)

    @cached_property
    def _held(self) -> dict[str, float]:
        unused = {"dl": {"transfer_rate": 0.0}, "dtl": {}, "dtl-dated": {"evenness": 0.0}}[self.name]
        return {name: float(value) for name, value in self.fixed.items()} | unused

    @cached_property
    def _parameters(self) -> dict[str, Parameter]:
        height = float(
            depths(self.species.tree.parent, undated_cells(self.species).duration)[: len(self.missing)].mean()
        )
        return dict.fromkeys(_EVENT_RATES, Parameter(0.3 / height, 1e-4 / height, 20 / height)) | {
            "root_length": Parameter(0.1 * height, 1e-3 * height, 3 * height),
            "root_origin": Parameter(0.5, 1e-3, 0.99),
            "evenness": Parameter(0.1, 1e-3, 1),
        }

    @cached_property
    def _cells(self) -> Cells:
        return dated_cells(self.species, _EPOCHS) if self.name == "dtl-dated" else undated_cells(self.species)

    @cached_property
    def _fine_cells(self) -> Cells:
        return dated_cells(self.species) if self.name == "dtl-dated" else self._cells
