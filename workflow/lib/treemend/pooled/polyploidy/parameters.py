"""What a fit of polyploidies moves, as one array of logarithms: the branches' factors, and then the events' odds."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from treemend.native.arrays import Bools, Floats
from treemend.reconcile.likelihood.components.polyploidy import KEEPING, ODDS, Polyploidy
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import RATES

SPREAD, _TAILS = 0.5, 3  # Of the Student's t that the logarithms of a rate's factors follow, about their mean
USUAL_ODDS, _ODDS_SPREAD = {"late": 0.05, "lingering": 1.0}, 2.0  # Log-normal priors. The other odds have none.
_EXCESS_SPREAD = 0.01  # Of a retention above 1. Copies from several parents would else take the first genome's place.
_GAINS = [RATES.index("duplication"), RATES.index("recipient")]


@dataclass(frozen=True, eq=False)
class Parameters:
    model: GeneModel
    unbound: Collection[int]  # The branches whose gains of genes have no prior
    given: int  # The first events, which stay as they are

    @property
    def logs(self) -> Floats:
        return np.log(self._flat(self._factors, self._odds))

    def flat_slopes(self, by_name: dict[str, Floats]) -> Floats:
        by_factor = [by_name.get(name, np.zeros(len(self._factors))) for name in RATES]
        return self._flat(np.transpose(by_factor), np.transpose([by_name.get(name, []) for name in ODDS]))

    def information(self, events: Floats, families: int) -> Floats:
        """A guess at the curvature in each, from the expected events by branch and `RATES`."""
        events = events.copy()
        events[:, RATES.index("recipient")] = events[:, RATES.index("transfer")].mean()
        return self._flat(events + SPREAD**-2, np.minimum(self._odds / (1 + self._odds) ** 2, 0.1) * families + 1)

    def moved_to(self, logs: Floats) -> "Parameters":
        factors, odds, is_fitted = self._factors.copy(), self._odds.copy(), self.model.is_fitted
        by_factor, odds[self._is_free] = np.split(np.exp(logs), [len(factors) * is_fitted.sum()])
        factors[:, is_fitted] = by_factor.reshape(len(factors), -1)
        events = (Polyploidy(*one[:2], *own) for one, own in zip(self.model.polyploidies, odds.tolist(), strict=True))
        return replace(self, model=replace(self.model, factors=factors, polyploidies=tuple(events)))

    def log_prior(self) -> tuple[float, Floats]:
        """With its slopes."""
        logs, is_bound = np.log(self._factors), np.ones(self._factors.shape)
        is_bound[np.ix_(np.array([*self.unbound], int), np.array(_GAINS))] = 0
        weight = is_bound / is_bound.sum(axis=0)
        apart = is_bound * (logs - (weight * logs).sum(axis=0))
        urge = -(_TAILS + 1) * apart / (_TAILS * SPREAD**2 + apart**2)
        usual, times_usual = np.array([USUAL_ODDS.get(name, 0) for name in ODDS]), np.ones(self._odds.shape)
        odd = np.log(np.divide(self._odds, usual, times_usual, where=self._odds * usual > 0)) / _ODDS_SPREAD
        score = -(_TAILS + 1) / 2 * np.log1p(apart**2 / _TAILS / SPREAD**2).sum() - (odd**2).sum() / 2
        kept = self._odds / (1 + self._odds) * np.isin(ODDS, KEEPING)
        excess = (kept.sum(axis=1, keepdims=True) - 1).clip(min=0) / _EXCESS_SPREAD
        by_odds = -odd / _ODDS_SPREAD - excess / _EXCESS_SPREAD * kept * (1 - kept)
        return float(score - (excess**2).sum() / 2), self._flat(urge - weight * urge.sum(axis=0), by_odds)

    def _flat(self, by_factor: Floats, by_odds: Floats) -> Floats:
        return np.append(by_factor[:, self.model.is_fitted], by_odds[self._is_free])

    @property
    def _factors(self) -> Floats:
        assert self.model.factors is not None
        return self.model.factors

    @cached_property
    def _odds(self) -> Floats:
        return np.array([event[2:] for event in self.model.polyploidies], float).reshape(-1, len(ODDS))

    @property
    def _is_free(self) -> Bools:
        return (self._odds > 0) & (np.arange(len(self._odds)) >= self.given)[:, None]
