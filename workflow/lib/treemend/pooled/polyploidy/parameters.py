"""What a fit of polyploidies moves, as one array: the branches' factors, and then the events' odds.

It holds their logarithms, but ln(1 + x) of the sources of copies that have no prior. Those stand in for each other, and
one often ends at 0, which a logarithm would only creep toward. Those that make up a retention are held as their shares,
x / (1 + x), since the score is flat in large odds and a fit would stay there.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from treemend.native.arrays import Bools, Floats
from treemend.reconcile.likelihood.climbing import Curvature
from treemend.reconcile.likelihood.components.polyploidy import KEEPING, ODDS, Polyploidy
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import RATES

SPREAD, _TAILS = 0.5, 3  # Of the Student's t that the logarithms of a rate's factors follow, about their mean
USUAL_ODDS, _ODDS_SPREAD = {"late": 0.05, "lingering": 1.0}, 2.0  # Log-normal priors. The other odds have none.
_EXCESS_SPREAD = 0.01  # Of a retention above 1. Copies from several parents would else take the first genome's place.
_WIDEST = 9.0  # Of any logarithm
_STEEPEST_FALL = 4  # The factor by which a source may fall in a step
_UNSHARED = 0.01  # The least share of a parameter's information that no other has
_GAINS = [RATES.index("duplication"), RATES.index("recipient")]


@dataclass(frozen=True, eq=False)
class Parameters:
    model: GeneModel
    unbound: Collection[int]  # The branches whose gains of genes have no prior
    given: int  # The first events, which stay as they are

    @property
    def point(self) -> Floats:
        return self._placed(self._values)

    def reach(self, point: Floats) -> Floats:
        """The bounds of a step from there. A source that some families cannot do without must not drop to 0 at once."""
        least, most = self._placed(np.exp([[-_WIDEST], [_WIDEST]]))
        least = np.where(self._is_source, least.clip(min=point / _STEEPEST_FALL), least)
        return np.array([least.clip(max=point), most.clip(min=point)])

    def flat_slopes(self, by_name: dict[str, Floats]) -> Floats:
        """From those in the logarithms."""
        by_factor = [by_name.get(name, np.zeros(len(self._factors))) for name in RATES]
        by_odds = [by_name.get(name, np.empty(0)) for name in ODDS]
        return self._flat(np.transpose(by_factor), np.transpose(by_odds)) * self._leverage

    def curvature(self, events: Floats, scatter: Floats) -> Curvature:
        """From the expected events by branch and `RATES`, and rows whose products add up to about the information.

        Those are few, so they serve only for the events' own parameters.
        """
        events = events.copy()
        events[:, RATES.index("recipient")] = events[:, RATES.index("transfer")].mean()
        is_near = np.isin(np.arange(len(events)), [event.branch for event in self.model.polyploidies])
        is_own = self._flat(np.outer(is_near, np.ones(len(RATES))), np.ones(self._odds.shape))
        prior = self._flat(np.full(events.shape, SPREAD**-2), np.full(self._odds.shape, _ODDS_SPREAD**-2))
        counts = self._flat(events, 0 * self._odds)
        own = _UNSHARED * (scatter**2).sum(axis=0)
        return Curvature.of(np.where(self._is_source, 1, prior) + np.where(is_own, own, counts), scatter * is_own)

    def moved_to(self, point: Floats) -> "Parameters":
        factors, odds, is_fitted = self._factors.copy(), self._odds.copy(), self.model.is_fitted
        values = np.divide(point, 1 - point, np.exp(point) - self._is_source, where=self._is_share)
        by_factor, odds[self._is_free] = np.split(values, [len(factors) * is_fitted.sum()])
        factors[:, is_fitted] = by_factor.reshape(len(factors), -1)
        events = (Polyploidy(*one[:2], *own) for one, own in zip(self.model.polyploidies, odds.tolist(), strict=True))
        return replace(self, model=replace(self.model, factors=factors, polyploidies=tuple(events)))

    def log_prior(self) -> tuple[float, Floats]:
        """With its slopes."""
        logs, is_bound = np.log(self._factors), self._is_bound
        weight = is_bound / is_bound.sum(axis=0)
        apart = is_bound * (logs - (weight * logs).sum(axis=0))
        urge = -(_TAILS + 1) * apart / (_TAILS * SPREAD**2 + apart**2)
        usual, times_usual = np.array([USUAL_ODDS.get(name, 0) for name in ODDS]), np.ones(self._odds.shape)
        odd = np.log(np.divide(self._odds, usual, times_usual, where=self._odds * usual > 0)) / _ODDS_SPREAD
        score = -(_TAILS + 1) / 2 * np.log1p(apart**2 / _TAILS / SPREAD**2).sum() - (odd**2).sum() / 2
        kept = self._odds / (1 + self._odds) * np.isin(ODDS, KEEPING)
        excess = (kept.sum(axis=1, keepdims=True) - 1).clip(min=0) / _EXCESS_SPREAD
        by_odds = -odd / _ODDS_SPREAD - excess / _EXCESS_SPREAD * kept * (1 - kept)
        slopes = self._flat(urge - weight * urge.sum(axis=0), by_odds) * self._leverage
        return float(score - (excess**2).sum() / 2), slopes

    def _placed(self, values: Floats) -> Floats:
        return np.where(self._is_share, values / (1 + values), np.log(values + self._is_source))

    def _flat(self, by_factor: np.ndarray, by_odds: np.ndarray) -> np.ndarray:
        return np.append(by_factor[:, self.model.is_fitted], by_odds[self._is_free])

    @cached_property
    def _is_bound(self) -> Bools:
        is_bound = np.ones(self._factors.shape, bool)
        is_bound[np.ix_(np.array([*self.unbound], int), np.array(_GAINS))] = False
        return is_bound

    @cached_property
    def _is_source(self) -> Bools:
        return self._flat(~self._is_bound, np.tile([name not in USUAL_ODDS for name in ODDS], (len(self._odds), 1)))

    @cached_property
    def _is_share(self) -> Bools:
        return self._flat(np.zeros_like(self._is_bound), np.tile(np.isin(ODDS, KEEPING), (len(self._odds), 1)))

    @cached_property
    def _values(self) -> Floats:
        return self._flat(self._factors, self._odds)

    @cached_property
    def _leverage(self) -> Floats:
        """How fast each one's logarithm moves with its place in the `point`."""
        return (1 + self._is_source / self._values) * (1 + self._is_share * self._values)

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
