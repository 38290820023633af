"""The probabilistic model of a setting, and the rates that suit a set of gene trees."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from treemend.native.arrays import Bools, Floats, Ints
from treemend.reconcile.likelihood.cells import Cells, cut_cells, dated_cells, height_of, undated_cells
from treemend.reconcile.likelihood.clades import Clades, Families, families_below
from treemend.reconcile.likelihood.columns import NEVER
from treemend.reconcile.likelihood.detours import Detours, detours_of
from treemend.reconcile.likelihood.process import RATES, GeneProcess, GeneRates, durations, gene_process
from treemend.reconcile.likelihood.slopes import START, cell_slopes, log_likelihoods
from treemend.reconcile.likelihood.sorting import SpeciesSplits
from treemend.reconcile.optimise import Fit, Parameter, maximise
from treemend.trees.species import SpeciesTree

_EPOCHS = 12  # For searches: finer ones cost time and gain nothing.
EVENT_RATES = ("duplication_rate", "transfer_rate", "loss_rate")
_USUAL_EVENTS = 0.3  # Of each kind, for a gene from the species root to a tip
PRIOR_EVENTS = 1.0  # A rate's prior counts as so many events, seen at the usual rate.
_SPREAD = 1.5  # The deviation of the other parameters' log-normal priors


@dataclass(frozen=True, eq=False)
class GeneModel:
    species: SpeciesTree
    name: str  # dl, dtl or dtl-dated
    missing: Floats  # For each species, the share of its genes that the data lack
    fixed: Mapping[str, float]  # Fields of GeneRates that the user set
    factors: Floats | None = None  # Of each branch's `RATES`
    fewest_genes: int = 1  # Smaller families were left out of the data, which a fit must allow for.
    splits: SpeciesSplits | None = None  # With lineage sorting
    cuts: Ints | None = None  # The cells of each branch below the root, if the caller chooses them

    def process(self, rates: GeneRates) -> GeneProcess:
        return gene_process(self._cells, rates, self.missing, self._all_factors(), self._detours)

    def process_for_histories(self, rates: GeneRates) -> GeneProcess:
        """With every time slice, so that transfers join contemporaries."""
        return gene_process(self._fine_cells, rates, self.missing, self._all_factors(), self._fine_detours)

    @property
    def history_cells(self) -> int:
        return len(self._fine_detours.clade)

    @cached_property
    def usual_rates(self) -> GeneRates:
        return GeneRates(**{name: parameter.start for name, parameter in self._parameters.items()} | self._held)

    @property
    def is_fitted(self) -> Bools:
        """For each of `RATES`."""
        return np.array([name not in self._held for name in (*EVENT_RATES, "transfer_rate")])

    def with_factors(self, factors: Floats | None) -> "GeneModel":
        if factors is self.factors:
            return self
        model = replace(self, factors=factors)
        vars(model).update({name: getattr(self, name) for name in ("_cells", "_detours", "_by_branch")})  # Slow to make
        return model

    def with_splits(self, splits: SpeciesSplits | None) -> "GeneModel":
        model = replace(self, splits=splits)
        vars(model)["_cells"] = self._cells
        return model

    @cached_property
    def for_searches(self) -> "GeneModel":
        return self.with_splits(self.splits.for_searches) if self.splits and self.splits.for_searches else self

    def slopes(self, rates: GeneRates, family: Clades) -> Floats:
        """Of the log-likelihood, in the logarithm of each of a branch's four factors. Then come its expected events."""
        return self._summed_by_branch(cell_slopes(self.process(rates), Families.one(family), self.unseen)[1])

    def all_slopes(self, rates: GeneRates, families: Families) -> tuple[float, Floats, dict[str, Any]]:
        """The log-likelihood, `slopes`, and the slopes in the logarithms of the rates' fields and of `durations`."""
        score, by_cell = cell_slopes(self.process(rates), families, self.unseen)
        return score, self._summed_by_branch(by_cell), self._parameter_slopes(rates, by_cell[: START + 1])

    def log_likelihood(self, rates: GeneRates, families: Sequence[Clades]) -> Floats:
        """Of each family."""
        return log_likelihoods(self.process(rates), Families.of(families), 0, len(families), self.unseen)

    def allows(self, family: Clades) -> bool:
        """Only a rate that is fixed at 0 can rule a family out."""
        return all(self.fixed.values()) or self.log_likelihood(self.usual_rates, [family])[0] > NEVER / 2

    def fit(self, families: Sequence[Clades], start: GeneRates | None = None, tolerance: float = 1e-7) -> Fit:
        """One set of rates for all families."""
        free = {name: parameter for name, parameter in self._parameters.items() if name not in self._held}
        packed = Families.of(families)

        @lru_cache(maxsize=1)
        def log_posterior(rates: GeneRates) -> tuple[float, dict[str, float]]:
            score, _, slopes = self.all_slopes(rates, packed)
            for name, parameter in free.items():
                prior, slope = _log_prior(name, getattr(rates, name) / parameter.start)
                score, slopes[name] = score + prior, slopes[name] + slope
            return score, slopes

        return maximise(
            lambda values: log_posterior(GeneRates(**values))[0],
            {name: replace(one, start=getattr(start, name)) for name, one in free.items()} if start else free,
            self._held,
            sum(len(family.species) for family in families) // 10,
            tolerance,
            lambda values: log_posterior(GeneRates(**values))[1],
        )

    def _summed_by_branch(self, by_cell: Floats) -> Floats:
        return np.add.reduceat(np.delete(by_cell, START, axis=0).T[self._by_branch[0]], self._by_branch[1])

    def _all_factors(self) -> Floats | None:
        if self.splits is None:
            return self.factors
        crowding = np.where(np.array(RATES) == "recipient", 1, self.splits.crowding[:, None])
        return crowding if self.factors is None else crowding * self.factors

    def _parameter_slopes(self, rates: GeneRates, by_cell: Floats) -> dict[str, Any]:
        cells, duration = self._cells, durations(self._cells, rates)
        at_root, within = cells.branch == cells.branch[-1], by_cell[START, :-1].sum()
        in_duration = by_cell[:, :-1].sum(axis=0) - within * duration / duration.sum()
        evening = (cells.even - cells.duration) / duration
        return dict(zip(EVENT_RATES, by_cell.sum(axis=1), strict=False)) | {
            "root_length": in_duration[at_root].sum(),
            "root_origin": by_cell[START, -1] - within * rates.root_origin / max(1 - rates.root_origin, 1e-9),
            "durations": np.bincount(cells.branch, in_duration),
            "evenness": rates.evenness * (in_duration * evening)[~at_root].sum(),
        }

    @cached_property
    def _by_branch(self) -> tuple[np.ndarray, np.ndarray]:
        """The cells in order of their branches, and where each branch starts."""
        order = self._cells.branch.argsort(kind="stable")
        return order, self._cells.branch[order].searchsorted(np.arange(self.species.tree.size))

    @cached_property
    def unseen(self) -> Clades:
        return families_below(self.fewest_genes)

    @cached_property
    def _held(self) -> dict[str, float]:
        unused = {"dl": {"transfer_rate": 0.0}, "dtl": {}, "dtl-dated": {"evenness": 0.0}}[self.name]
        return {name: float(value) for name, value in self.fixed.items()} | unused

    @cached_property
    def _parameters(self) -> dict[str, Parameter]:
        height = height_of(self.species)
        return dict.fromkeys(EVENT_RATES, Parameter(_USUAL_EVENTS / height, 1e-4 / height, 20 / height)) | {
            "root_length": Parameter(0.1 * height, 1e-3 * height, 2 * height),
            "root_origin": Parameter(0.5, 1e-3, 0.99),
            "evenness": Parameter(0.1, 1e-3, 1),
        }

    @cached_property
    def _cells(self) -> Cells:
        if self.cuts is not None:
            return cut_cells(self.species, np.append(self.species.tree.length[:-1], 1), self.cuts)
        return dated_cells(self.species, _EPOCHS) if self.name == "dtl-dated" else undated_cells(self.species)

    @cached_property
    def _fine_cells(self) -> Cells:
        return dated_cells(self.species) if self.name == "dtl-dated" else self._cells

    @cached_property
    def _detours(self) -> Detours:
        return detours_of(self._cells, self.splits)

    @cached_property
    def _fine_detours(self) -> Detours:
        return detours_of(self._fine_cells, self.splits)


def _log_prior(name: str, times_usual: float) -> tuple[float, float]:
    """With its slope in the parameter's logarithm. A rate's is a gamma, whose cost grows with the rate itself."""
    log = math.log(times_usual)
    if name in EVENT_RATES:
        return PRIOR_EVENTS * (log + 1 - times_usual), PRIOR_EVENTS * (1 - times_usual)
    return -((log / _SPREAD) ** 2) / 2, -log / _SPREAD**2
