"""Factors of rates, each drawn toward 1 by a spread that is learnt from them all.

What the data say of one factor φ is summed up as so many events, seen where so many were expected at φ = 1. That has
the slope and the curvature of the true log-likelihood, and the shape of a count's. Posteriors are sums over a grid.
"""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats

GRID = np.linspace(-3.2, 3.2, 641)  # Of ln φ
_FACTORS = np.exp(GRID)
_SPREADS, _USUAL_SPREAD = np.linspace(0.03, 1.5, 50), 0.4  # The second is the mode of their gamma prior.
_TAILS = 3  # The degrees of freedom of a prior with heavy tails
_MOST_CORRELATED = 0.98  # Of a unit's factors, so that their information can be inverted
_WIDENING = 1.15  # Of intervals. Counts only approximate the likelihood, and without it 9 in 10 held the truth.


class Counts(NamedTuple):
    seen: Floats
    expected: Floats

    def likelihoods(self, pooled: float = 1.0) -> Floats:
        """On the grid, if the pooled rate were multiplied so."""
        logs = self.seen[..., None] * GRID - pooled * self.expected[..., None] * _FACTORS
        return np.exp(np.maximum(logs - logs.max(axis=-1, keepdims=True), -600))


def counts_apart(slope: Floats, curvature: Floats, factors: Floats) -> Counts:
    """For factors that are taken to say nothing of each other."""
    own = np.maximum(np.maximum(curvature, 1e-6), np.maximum(-slope, slope / 3))
    return Counts(slope + own, own / factors)


def as_counts(slope: Floats, curvature: Floats, factors: Floats, priors: Floats) -> Counts:
    """For units with several factors each, from their slopes and information matrices at `factors`.

    A factor's information is what is left when the unit's others are unknown, and its slope what is left when those
    have moved to where they are heading.
    """
    apart = counts_apart(slope, np.diagonal(curvature, axis1=1, axis2=2), factors)
    own = apart.expected * factors
    scale, identity = np.sqrt(own[:, :, None] * own[:, None, :]), np.eye(slope.shape[1])
    correlation = (1 - identity) * (curvature + curvature.transpose(0, 2, 1)) / 2 / scale
    correlation /= np.maximum(-np.linalg.eigvalsh(correlation)[:, :1, None] / _MOST_CORRELATED, 1)
    precision = 1 / (priors @ GRID**2)
    covariance = np.linalg.inv((correlation + identity) * scale + precision * identity)
    variance = np.diagonal(covariance, axis1=1, axis2=2)
    alone = means(posteriors(apart.likelihoods(), priors))
    urge = (own + precision) * np.log(alone / factors)
    slope = slope - urge + (covariance @ urge[:, :, None])[:, :, 0] / variance
    left = np.maximum(1 / variance - precision, -slope)
    return Counts(slope + left, left / factors)


def step_toward(posterior_means: Floats, factors: Floats) -> Floats:
    """The change in each unit's logarithms, by no more than 1."""
    change = np.log(posterior_means / factors)
    return change / np.maximum(np.abs(change).max(axis=-1, keepdims=True), 1)


def prior_of(likelihoods: Floats, has_outliers: bool) -> Floats:
    """On the grid, averaged over the spreads that these units make likely."""
    squares = (GRID / _SPREADS[:, None]) ** 2
    shapes = (1 + squares / _TAILS) ** (-(_TAILS + 1) / 2) if has_outliers else np.exp(-np.minimum(squares / 2, 50))
    shapes /= shapes.sum(axis=1, keepdims=True)
    logs = np.log(likelihoods @ shapes.T).sum(axis=0) + np.log(_SPREADS) - _SPREADS / _USUAL_SPREAD
    weights = np.exp(logs - logs.max())
    return weights @ shapes / weights.sum()


def posteriors(likelihoods: Floats, prior: Floats) -> Floats:
    joint = likelihoods * prior
    return joint / joint.sum(axis=-1, keepdims=True)


def means(posterior: Floats) -> Floats:
    return posterior @ _FACTORS


def intervals(posterior: Floats, pooled_variance: float = 0.0) -> Floats:
    """The median, and the ends of the central 95%. A factor is no surer than the pooled rate that it multiplies."""
    below = posterior.cumsum(axis=-1)
    logs = GRID[np.stack([(below < share).sum(axis=-1) for share in (0.5, 0.025, 0.975)], axis=-1)]
    reach = np.hypot(_WIDENING * (logs - logs[..., :1]), 1.96 * pooled_variance**0.5)
    return np.exp(logs[..., :1] + reach * [0, -1, 1])


def pooled_change(counts: Counts, posterior: Floats, prior_counts: Counts) -> tuple[float, float]:
    """A Newton step for the factor that all units share, and the variance of its logarithm.

    `prior_counts` are those of the pooled rate's own prior.
    """
    mean = counts.expected * means(posterior)
    unsure = counts.expected**2 * (posterior @ _FACTORS**2) - mean**2
    slope = (counts.seen - mean).sum() + float(prior_counts.seen - prior_counts.expected)
    curvature = max((mean - unsure).sum(), 0.02 * mean.sum()) + float(prior_counts.expected)
    return float(np.exp(np.clip(slope / curvature, -0.5, 0.5))), 1 / float(curvature)
