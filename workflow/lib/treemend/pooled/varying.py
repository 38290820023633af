"""Rates that vary: each family and each branch multiplies the pooled rates by factors of its own."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Bools, Floats
from treemend.native.threads import in_threads
from treemend.pooled import FEWEST_FOR_FACTORS
from treemend.pooled.shrinkage import (
    GRID,
    Counts,
    as_counts,
    counts_apart,
    intervals,
    means,
    pooled_change,
    posteriors,
    prior_of,
    step_toward,
)
from treemend.reconcile.likelihood.kernels.clades import Clades
from treemend.reconcile.likelihood.model import GeneModel, OwnSlopes
from treemend.reconcile.likelihood.parameters import PRIOR_EVENTS, RATES, GeneRates

_ROUNDS, _OWN_ROUNDS = 5, 3  # Newton steps in the pooled fit, and for one family. Later stages take more.
_BRANCH_PACE = 0.8  # Neighbours answer the same events, and would overshoot together.
_STEP = 0.01  # In a factor's logarithm, for the curvature
_NEAR = 0.5  # The same, within which a curvature is not measured again
_SETTLED = 0.1  # A change in a logarithm that is not worth another round
_UNIT = 2.0**-24  # Sums are whole multiples of this, so that they are the same in any order.


@dataclass(frozen=True, eq=False)
class Variation:
    """What all families share. A prior has a row for each fitted rate, and is None if those rates do not vary."""

    rates: GeneRates
    fewest_genes: int
    family_prior: Floats | None = None
    branch_prior: Floats | None = None
    branch_factors: Floats | None = None  # Their posterior means, by branch and `RATES`
    branch_intervals: Floats | None = None  # Without the root's

    @property
    def units(self) -> list[str]:
        """Those that have factors, as `rates_by` names them."""
        return ["family"] * (self.family_prior is not None) + ["branch"] * (self.branch_prior is not None)


def fit_variation(model: GeneModel, rates: GeneRates, families: Sequence[Clades], by: Collection[str]) -> Variation:
    """Families and branches take turns. `rates` are those that fit best without factors."""
    is_fitted, factors = model.is_fitted, np.ones((len(families), 3))
    if len(families) < FEWEST_FOR_FACTORS or not is_fitted.any():
        return Variation(rates, model.fewest_genes)
    vague = np.tile(prior_of(np.ones((0, len(GRID))), has_outliers=False), (is_fitted.sum(), 1))
    fit = Variation(rates, model.fewest_genes, vague[: is_fitted[:3].sum()] if "family" in by else None)
    if "branch" in by:
        fit = replace(fit, branch_prior=vague, branch_factors=np.ones((model.species.tree.size, len(RATES))))
    measured = _all_measured(model, fit, families, factors, [None] * len(families)) if "family" in by else []
    for _ in range(_ROUNDS):
        if fit.family_prior is not None:
            slope, curvature = np.array([one.slope for one in measured]), np.array([one.curvature for one in measured])
            rates, factors, prior, _ = _stepped(model, fit.rates, slope, curvature, factors, fit.family_prior)
            fit = replace(fit, rates=rates, family_prior=prior)
            # One pass serves both. The branches' step hardly moves a family's sum over them.
            measured = _all_measured(model, fit, families, factors, measured)
        if fit.branch_prior is not None:
            each = (one.by_branch for one in measured)
            sums = _summed(model, each) if measured else branch_sums(model, fit, zip(families, factors, strict=True))
            fit = with_branch_sums(model, fit, sums)
    return fit


def own_factors(
    model: GeneModel, fit: Variation, family: Clades, start: Floats, is_final: bool = True
) -> tuple[Floats, Floats]:
    """A family's three factors, and their `intervals` if `is_final`. `model` has the branches' factors."""
    assert fit.family_prior is not None
    factors, is_fitted, found = start.copy(), model.is_fitted[:3], np.full((3, 3), np.nan)
    slopes, last = model.slopes_at(fit.rates), None
    for _ in range(_OWN_ROUNDS):
        if is_final:
            last = _measured(slopes, is_fitted, family, factors, last)
            counts = as_counts(last.slope[None], last.curvature[None], factors[None, is_fitted], fit.family_prior)
        else:
            guess = _guessed(slopes, is_fitted, family, factors)
            counts = counts_apart(guess.slope, guess.curvature.diagonal(), factors[None, is_fitted])
        posterior = posteriors(counts.likelihoods()[0], fit.family_prior)
        factors[is_fitted] *= np.exp(change := step_toward(means(posterior), factors[is_fitted]))
        if np.abs(change).max() < _SETTLED:
            break
    if is_final:
        found[is_fitted] = intervals(posterior)
    return factors, found


def branch_sums(model: GeneModel, fit: Variation, families: Iterable[tuple[Clades, Floats]]) -> np.ndarray:
    """For each branch, sums over the families: of their slopes, of their events, and of their slopes' products."""
    slopes = model.with_factors(fit.branch_factors).slopes_at(fit.rates)
    return _summed(model, (slopes(family, factors[None])[0] for family, factors in families))


def _summed(model: GeneModel, slopes: Iterable[Floats]) -> np.ndarray:
    is_fitted = model.is_fitted
    sums = np.zeros((model.species.tree.size, is_fitted.sum() + 2, is_fitted.sum()), np.int64)
    for one in slopes:
        own = one.reshape(-1, 2, len(RATES))[:, :, is_fitted]
        sums += (np.hstack([own, own[:, 0, :, None] * own[:, :1]]) / _UNIT).round().astype(np.int64)
    return sums


def with_branch_sums(model: GeneModel, fit: Variation, sums: np.ndarray) -> Variation:
    """The root's branch has a fitted length in place of factors."""
    assert fit.branch_factors is not None and fit.branch_prior is not None
    slope, events, products = sums[:-1, 0] * _UNIT, sums[:-1, 1] * _UNIT, sums[:-1, 2:] * _UNIT
    # Events that come in bursts, as in one family's expansion, say less than their number.
    expected = np.maximum(events, events - slope) + 1
    worth = 1 / np.maximum(np.diagonal(products, axis1=1, axis2=2) / expected, 1)
    # For events that are rare in any one family, this is the observed information.
    curvature = products * worth[:, None] * worth[:, :, None] - (slope * worth)[:, None] * np.eye(slope.shape[1])
    rates, factors, prior, found = _stepped(
        model, fit.rates, slope * worth, curvature, fit.branch_factors[:-1], fit.branch_prior
    )
    return replace(
        fit,
        rates=rates,
        branch_prior=prior,
        branch_factors=np.vstack([factors, np.ones(len(RATES))]),
        branch_intervals=found,
    )


class _Measure(NamedTuple):
    factors: Floats  # Of the family
    by_branch: Floats  # Its `OwnSlopes` there
    slope: Floats  # In the fitted ones of its factors
    curvature: Floats  # Their information matrix


def _all_measured(
    model: GeneModel, fit: Variation, families: Sequence[Clades], factors: Floats, last: Sequence[_Measure | None]
) -> list[_Measure]:
    slopes, is_fitted = model.with_factors(fit.branch_factors).slopes_at(fit.rates), model.is_fitted[:3]
    return [*in_threads(lambda own: _measured(slopes, is_fitted, *own), [*zip(families, factors, last, strict=True)])]


def _guessed(slopes: OwnSlopes, is_fitted: Bools, family: Clades, factors: Floats) -> _Measure:
    """In one pass, with the curvature that there would be if the events were plain to see."""
    (by_branch,) = slopes(family, factors[None])
    slope, events = by_branch[:-1].sum(axis=0).reshape(2, -1)[:, :3][:, is_fitted]
    return _Measure(factors.copy(), by_branch, slope, np.diag(np.maximum(events, events - slope)))


def _measured(slopes: OwnSlopes, is_fitted: Bools, family: Clades, factors: Floats, last: _Measure | None) -> _Measure:
    """The curvature takes a pass for each factor. Near the `last`, it grows with the factors as a count's does."""
    found = _guessed(slopes, is_fitted, family, factors)
    if last and np.abs(np.log(factors / last.factors)).max() < _NEAR:
        growth = np.sqrt(factors / last.factors)[is_fitted]
        return found._replace(curvature=last.curvature * np.outer(growth, growth))
    beside = slopes(family, factors * np.exp(_STEP * np.eye(3)[is_fitted]))[:, :-1, :3].sum(axis=1)
    return found._replace(curvature=(found.slope - beside[:, is_fitted]) / _STEP)


def _stepped(
    model: GeneModel, rates: GeneRates, slope: Floats, curvature: Floats, factors: Floats, prior: Floats
) -> tuple[GeneRates, Floats, Floats, Floats]:
    """The next pooled rates, factors and priors of all families or of all branches, and the factors' `intervals`."""
    fitted, are_branches = np.flatnonzero(model.is_fitted[: factors.shape[1]]), factors.shape[1] == len(RATES)
    counts = as_counts(slope, curvature, factors[:, fitted], prior)
    pooled, factors, prior = np.ones(len(RATES)), factors.copy(), prior.copy()
    found, wanted = np.full((*factors.shape, 3), np.nan), np.empty(slope.shape)

    def refit(at: int) -> None:
        own, rate = Counts(counts.seen[:, at], counts.expected[:, at]), fitted[at]
        # Recipients have no pooled rate.
        times_usual = rates.of_events[rate] / model.usual_rates.of_events[rate] if rate < 3 else 1.0
        likelihoods, held = own.likelihoods(), Counts(*PRIOR_EVENTS * np.array([1, times_usual]))
        pooled[rate], variance = pooled_change(own, posteriors(likelihoods, prior_of(likelihoods, are_branches)), held)
        likelihoods = own.likelihoods(pooled[rate])
        prior[at] = prior_of(likelihoods, are_branches)
        posterior = posteriors(likelihoods, prior[at])
        wanted[:, at] = means(posterior) * pooled[rate]
        found[:, rate] = intervals(posterior, variance)

    list(in_threads(refit, range(len(fitted))))
    pace = _BRANCH_PACE if are_branches else 1
    factors[:, fitted] *= np.exp(pace * step_toward(wanted, factors[:, fitted])) / pooled[fitted]
    return rates.times(pooled), factors, prior, found
