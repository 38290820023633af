"""Rates that vary: each family and each branch multiplies the pooled rates by factors of its own."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from treemend.genomes import FEWEST_FOR_FACTORS
from treemend.genomes.shrinkage import GRID, Counts, as_counts, intervals, means, pooled_change, posteriors, prior_of
from treemend.native.arrays import Floats
from treemend.reconcile.likelihood.clades import Clades
from treemend.reconcile.likelihood.model import PRIOR_EVENTS, GeneModel
from treemend.reconcile.likelihood.process import RATES, GeneRates

_ROUNDS, _OWN_ROUNDS = 5, 3
_STEP = 0.05  # In a factor's logarithm, for the curvature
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


def fit_variation(model: GeneModel, rates: GeneRates, families: Sequence[Clades], by: Collection[str]) -> Variation:
    """Families and branches take turns. `rates` are those that fit best without factors."""
    is_fitted, factors = model.is_fitted, np.ones((len(families), 3))
    if len(families) < FEWEST_FOR_FACTORS or not is_fitted.any():
        return Variation(rates, model.fewest_genes)
    vague = np.tile(prior_of(np.ones((0, len(GRID))), has_outliers=False), (is_fitted.sum(), 1))
    fit = Variation(rates, model.fewest_genes, vague[: is_fitted[:3].sum()] if "family" in by else None)
    if "branch" in by:
        fit = replace(fit, branch_prior=vague, branch_factors=np.ones((model.species.tree.size, len(RATES))))
    for _ in range(_ROUNDS):
        if fit.family_prior is not None:
            model = model.with_factors(fit.branch_factors)
            measured = [_measured(model, fit.rates, *family) for family in zip(families, factors, strict=True)]
            slope, curvature = map(np.array, zip(*measured, strict=True))
            rates, factors, prior, _ = _stepped(model, fit.rates, slope, curvature, factors, fit.family_prior)
            fit = replace(fit, rates=rates, family_prior=prior)
        if fit.branch_prior is not None:
            fit = with_branch_sums(model, fit, branch_sums(model, fit, zip(families, factors, strict=True)))
    return fit


def own_factors(model: GeneModel, fit: Variation, family: Clades, start: Floats) -> tuple[Floats, Floats]:
    """A family's three factors, and their `intervals`. `model` has the branches' factors."""
    assert fit.family_prior is not None
    factors, is_fitted, found = start.copy(), model.is_fitted[:3], np.full((3, 3), np.nan)
    for _ in range(_OWN_ROUNDS):
        slope, curvature = _measured(model, fit.rates, family, factors)
        counts, pace = as_counts(slope[None], curvature[None], factors[None, is_fitted], fit.family_prior)
        posterior = posteriors(Counts(counts.seen[0], counts.expected[0]).likelihoods(), fit.family_prior)
        change = np.log(means(posterior) / factors[is_fitted])
        factors[is_fitted] *= np.exp(pace[0] * change)
        if np.abs(change).max() < 2 * _STEP:
            break
    found[is_fitted] = intervals(posterior)
    return factors, found


def branch_sums(model: GeneModel, fit: Variation, families: Iterable[tuple[Clades, Floats]]) -> np.ndarray:
    """For each branch, the sums of the products of the families' slopes, and in a last row those of the slopes."""
    model, is_fitted = model.with_factors(fit.branch_factors), model.is_fitted
    sums = np.zeros((model.species.tree.size, is_fitted.sum() + 1, is_fitted.sum()), np.int64)
    for family, factors in families:
        slope = model.slopes(fit.rates.times(factors), family)[:, None, is_fitted]
        sums += (np.concatenate([slope.transpose(0, 2, 1) * slope, slope], axis=1) / _UNIT).round().astype(np.int64)
    return sums


def with_branch_sums(model: GeneModel, fit: Variation, sums: np.ndarray) -> Variation:
    assert fit.branch_factors is not None and fit.branch_prior is not None
    # For events that are rare in any one family, this is the observed information.
    slope = sums[:-1, -1] * _UNIT
    curvature = sums[:-1, :-1] * _UNIT - slope[:, None] * np.eye(slope.shape[1])
    rates, factors, prior, found = _stepped(
        model, fit.rates, slope, curvature, fit.branch_factors[:-1], fit.branch_prior
    )
    factors = np.vstack([factors, np.ones(len(RATES))])  # The root's branch has its fitted length instead.
    return replace(fit, rates=rates, branch_prior=prior, branch_factors=factors, branch_intervals=found)


def _measured(model: GeneModel, rates: GeneRates, family: Clades, factors: Floats) -> tuple[Floats, Floats]:
    """The slopes in the fitted ones of a family's factors, and their information matrix."""
    is_fitted = model.is_fitted[:3]
    steps = np.exp(_STEP * np.eye(4, 3, -1)[[True, *is_fitted]])
    slopes = np.array([model.slopes(rates.times(factors * step), family)[:, :3].sum(axis=0) for step in steps])
    return slopes[0, is_fitted], (slopes[0] - slopes[1:])[:, is_fitted] / _STEP


def _stepped(
    model: GeneModel, rates: GeneRates, slope: Floats, curvature: Floats, factors: Floats, prior: Floats
) -> tuple[GeneRates, Floats, Floats, Floats]:
    """The next pooled rates, factors and priors of all families or of all branches, and the factors' `intervals`."""
    fitted, are_branches = np.flatnonzero(model.is_fitted[: factors.shape[1]]), factors.shape[1] == len(RATES)
    counts, pace = as_counts(slope, curvature, factors[:, fitted], prior)
    pooled, factors, prior = np.ones(len(RATES)), factors.copy(), prior.copy()
    found = np.full((*factors.shape, 3), np.nan)
    for at, rate in enumerate(fitted):
        own = Counts(counts.seen[:, at], counts.expected[:, at])
        times_usual = rates[rate] / model.usual_rates[rate] if rate < 3 else 1.0  # Recipients have no pooled rate.
        likelihoods, held = own.likelihoods(), Counts(*PRIOR_EVENTS * np.array([1, times_usual]))
        pooled[rate], variance = pooled_change(own, posteriors(likelihoods, prior_of(likelihoods, are_branches)), held)
        likelihoods = own.likelihoods(pooled[rate])
        prior[at] = prior_of(likelihoods, are_branches)
        posterior, kept = posteriors(likelihoods, prior[at]), factors[:, rate] / pooled[rate]
        factors[:, rate], found[:, rate] = (
            kept * (means(posterior) / kept) ** pace[:, at],
            intervals(posterior, variance),
        )
    return rates.times(pooled), factors, prior, found
