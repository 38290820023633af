"""Estimates with 95% intervals. Families count as independent draws."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats


class Estimate(NamedTuple):
    value: float
    low: float = math.nan
    high: float = math.nan
    n: int = 1

    def scaled(self, factor: float, shift: float = 0) -> "Estimate":
        value, low, high = (factor * number + shift for number in self[:3])
        return Estimate(value, min(low, high), max(low, high), self.n)


NOTHING = Estimate(math.nan, n=0)


def mean(values: ArrayLike) -> Estimate:
    values = np.asarray(values, float)
    return ratio(values, np.ones(len(values)))


def ratio(above: ArrayLike, below: ArrayLike) -> Estimate:
    """Of two sums over the same families, by the delta method and Student's t."""
    pairs = np.array([above, below], float)
    above, below = pairs[:, np.isfinite(pairs).all(axis=0)]
    if not below.sum():
        return NOTHING
    value, n = above.sum() / below.sum(), len(above)
    if n < 2:
        return Estimate(value)
    margin = stats.t.ppf(0.975, n - 1) * np.std(above - value * below, ddof=1) / abs(below.mean()) / math.sqrt(n)
    return Estimate(value, max(value - margin, 0 if above.min() >= 0 else -math.inf), value + margin, n)


def share(parts: ArrayLike, wholes: ArrayLike) -> Estimate:
    """In percent."""
    found = ratio(parts, wholes).scaled(100)
    return found._replace(high=min(found.high, 100))


def fall(after: ArrayLike, before: ArrayLike) -> Estimate:
    """By how many percent a sum has fallen."""
    return ratio(after, before).scaled(-100, 100)


def percent(truths: ArrayLike) -> Estimate:
    """With Wilson's interval."""
    truths = np.asarray(truths, bool)
    if not len(truths):
        return NOTHING
    interval = stats.binomtest(int(truths.sum()), len(truths)).proportion_ci(method="wilson")
    return Estimate(truths.mean(), interval.low, interval.high, len(truths)).scaled(100)
