"""The probabilistic model of a setting, and the rates that suit a set of gene trees."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from treemend.native.arrays import Floats
from treemend.reconcile.likelihood.cells import Cells, dated_cells, undated_cells
from treemend.reconcile.likelihood.clades import Clades, summed_log_likelihood
from treemend.reconcile.likelihood.process import GeneProcess, GeneRates, gene_process
from treemend.reconcile.optimise import Fit, Parameter, maximise
from treemend.trees.species import SpeciesTree, depths

_EPOCHS = 12  # For searches: finer ones cost time and gain nothing.
_EVENT_RATES = ("duplication_rate", "transfer_rate", "loss_rate")
_USUAL_EVENTS = 0.3  # Of each kind, for a gene from the species root to a tip
_PRIOR_EVENTS = 1.0  # A rate's prior counts as so many events, seen at the usual rate.
_SPREAD = 1.5  # The deviation of the other parameters' log-normal priors


@dataclass(frozen=True, eq=False)
class GeneModel:
    species: SpeciesTree
    name: str  # dl, dtl or dtl-dated
    missing: Floats  # For each species, the share of its genes that the data lack
    fixed: Mapping[str, float]  # Fields of GeneRates that the user set

    def process(self, rates: GeneRates) -> GeneProcess:
        return gene_process(self._cells, rates, self.missing)

    def process_for_histories(self, rates: GeneRates) -> GeneProcess:
        """With every time slice, so that transfers join contemporaries."""
        return gene_process(self._fine_cells, rates, self.missing)

    @property
    def history_cells(self) -> int:
        return len(self._fine_cells.branch)

    @cached_property
    def usual_rates(self) -> GeneRates:
        return GeneRates(**{name: parameter.start for name, parameter in self._parameters.items()} | self._held)

    def fit(self, families: Sequence[Clades]) -> Fit:
        """One set of rates for all families. Rates of each family's own give no better trees."""
        free = {name: parameter for name, parameter in self._parameters.items() if name not in self._held}

        def log_posterior(values: dict[str, float]) -> float:
            process = self.process(GeneRates(**values))
            prior = sum(_log_prior(name, values[name] / parameter.start) for name, parameter in free.items())
            return prior + sum(summed_log_likelihood(process, family) for family in families)

        return maximise(log_posterior, free, self._held, sum(len(family.species) for family in families) // 10, 1e-7)

    @cached_property
    def _held(self) -> dict[str, float]:
        unused = {"dl": {"transfer_rate": 0.0}, "dtl": {}, "dtl-dated": {"evenness": 0.0}}[self.name]
        return {name: float(value) for name, value in self.fixed.items()} | unused

    @cached_property
    def _parameters(self) -> dict[str, Parameter]:
        height = float(
            depths(self.species.tree.parent, undated_cells(self.species).duration)[: len(self.missing)].mean()
        )
        return dict.fromkeys(_EVENT_RATES, Parameter(_USUAL_EVENTS / height, 1e-4 / height, 20 / height)) | {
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


def _log_prior(name: str, times_usual: float) -> float:
    """A rate's is a gamma, whose cost grows with the rate itself.

    Fast transfer and loss explain any tree fairly well, and a prior on the rate's logarithm would not hold them back.
    """
    if name in _EVENT_RATES:
        return _PRIOR_EVENTS * (math.log(times_usual) + 1 - times_usual)
    return -((math.log(times_usual) / _SPREAD) ** 2) / 2
