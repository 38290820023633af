"""The probabilistic model of a setting, and the rates that suit a set of gene trees."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from treemend.arrays import Floats, Ints
from treemend.optimise import Fit, Parameter, maximise
from treemend.reconcile.likelihood.cells import Cells, dated_cells, undated_cells
from treemend.reconcile.likelihood.process import GeneProcess, GeneRates, gene_process
from treemend.reconcile.likelihood.views import log_likelihood
from treemend.trees.species import SpeciesTree, depths

import os
EPOCHS = int(os.environ.get("EPOCHS", 12))  # For searches: finer ones cost time and gain nothing.
_SEARCH_PASSES, _HISTORY_PASSES = int(os.environ.get("PASSES", 2)), 5
_EVENT_RATES = ("duplication_rate", "transfer_rate", "loss_rate")
_POOLED_SPREAD = 3.0  # The deviation of the priors on log parameters: they matter only for a handful of families.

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
        """One set of rates for all families."""
        return self._fit(families, self._parameters, self._held, _POOLED_SPREAD, 1e-7)

    def adapted(self, pooled: GeneRates, family: UnrootedFamily, spread: float) -> GeneRates:
        """A family's own event rates, under a log-normal prior around the pooled ones."""
        held = {name: value for name, value in pooled._asdict().items() if name not in _EVENT_RATES} | self._held
        around = {name: Parameter(rate, rate / 100, rate * 20) for name, rate in zip(_EVENT_RATES, pooled, strict=False)}
        return GeneRates(**self._fit([family], around, held, spread, 1e-3).values)

    def _fit(
        self,
        families: Sequence[UnrootedFamily],
        parameters: Mapping[str, Parameter],
        held: Mapping[str, float],
        spread: float,
        tolerance: float,
    ) -> Fit:
        def log_posterior(values: dict[str, float]) -> float:
            process = self.process(GeneRates(**values))
            away = [math.log(values[name] / one.start) / spread for name, one in parameters.items() if name not in held]
            return sum(log_likelihood(process, *family) for family in families) - np.dot(away, away) / 2

        return maximise(log_posterior, parameters, held, sum(len(genes) for genes, _ in families) // 10, tolerance)

    @cached_property
    def _held(self) -> dict[str, float]:
        unused = {"dl": {"transfer_rate": 0.0}, "dtl": {}, "dtl-dated": {"evenness": 0.0}}[self.name]
        return {name: float(value) for name, value in self.fixed.items()} | unused

    @cached_property
    def _parameters(self) -> dict[str, Parameter]:
        height = float(depths(self.species.tree.parent, undated_cells(self.species).duration)[: len(self.missing)].mean())
        return dict.fromkeys(_EVENT_RATES, Parameter(0.3 / height, 1e-4 / height, 20 / height)) | {
            "root_length": Parameter(0.1 * height, 1e-3 * height, 3 * height),
            "root_origin": Parameter(0.5, 1e-3, 0.99),
            "evenness": Parameter(0.1, 1e-3, 1),
        }

    @cached_property
    def _cells(self) -> Cells:
        return dated_cells(self.species, EPOCHS) if self.name == "dtl-dated" else undated_cells(self.species)

    @cached_property
    def _fine_cells(self) -> Cells:
        return dated_cells(self.species) if self.name == "dtl-dated" else self._cells
