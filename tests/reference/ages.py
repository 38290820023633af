"""The density of a set of ages, as docs/model.md has it, by dense matrices and plain integrals."""

import numpy as np
from scipy import integrate, stats

from treemend.dating import density as d


def of_a_clock(evidence, clock, ages, traits):
    """Up to a constant. The rate at the root has a very wide prior."""
    size, parent = len(ages), evidence.parent
    own = traits[d.OF_CLOCKS + (d.OF_BRANCHES + size) * clock :]
    spans = np.append((ages[parent] - ages)[:-1], 0)
    mean_span, middles, paths = spans[:-1].mean(), ages + spans / 2, np.eye(size)
    for x in reversed(range(size - 1)):
        paths[x] += paths[parent[x]]
    drift = own[d.DRIFT] ** 2 * (paths * spans) @ paths.T
    spans[-1] = spans[evidence.children[-1]].sum()
    middles[-1] -= spans[-1] / 4
    hidden, seen = own[d.HIDDEN] / evidence.lineages, evidence.variances[clock] < d.UNKNOWN
    means = np.log(spans + own[d.SHORTEST] * mean_span) + np.log(own[d.TREND]) * middles - hidden
    errors = evidence.variances[clock] + (hidden / 2) ** 2 + (own[d.SCATTER] * own[d.OF_BRANCHES :][:size]) ** 2
    covariance = (1e6 + drift + np.diag(errors))[np.ix_(seen, seen)]
    return stats.multivariate_normal(means[seen], covariance).logpdf(evidence.readings[clock, seen])


def reach(donor, recipient, traits):
    """Each branch is its two ages."""
    direct, away, misplaced, slip = traits[[d.DIRECT, d.AWAY, d.MISPLACED, d.SLIP]]

    def shared(delay):
        return max(min(donor[1] - delay, recipient[1]) - max(donor[0] - delay, recipient[0]), 0)

    kinks = np.subtract.outer(donor, recipient).ravel()
    late = integrate.quad(lambda delay: shared(delay) * np.exp(-delay / away) / away, 0, 1, points=kinks)[0]
    early = integrate.quad(lambda delay: shared(delay) * np.exp(delay / slip) / slip, -1, 0, points=kinks)[0]
    area = np.ptp(donor) * np.ptp(recipient) * (1 + direct + misplaced)
    return (direct * shared(0) + late + misplaced * early) / area + traits[d.STRAY]


def prior_ages(species, priors, count, rng):
    """Draws of the traits and then of the ages, of which those in a possible order are kept."""
    traits = priors[: d.DIRECT, 0] * np.exp(priors[: d.DIRECT, 1] * rng.standard_normal((count, d.DIRECT)))
    usual, hump, tail, bend = traits.T[:, :, None]
    burr, ages = stats.burr12(hump, tail, scale=usual * tail ** (1 / hump)), np.zeros((count, species.tree.size))
    ages[:, species.tree.leaves : -1] = burr.ppf(burr.cdf(1) * rng.random((count, species.tree.leaves - 2)))
    ages[:, -1] = 1
    is_possible = (ages[:, species.tree.parent] >= ages).all(axis=1)
    return (ages * bend / (ages * bend + 1 - ages))[is_possible]
