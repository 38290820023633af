"""The approximately unbiased test (Shimodaira 2002), with families in the place of sites."""

from statistics import NormalDist

import numpy as np

from treemend.native.arrays import Floats

_SCALES = np.linspace(0.5, 1.4, 10)
_REPLICATES, _AT_ONCE = 10_000, 1000
_TIE = 0.05  # Or of two that are all but the same, one would never win.
_FEWEST = 20  # Fewer families hardly vary when resampled, so then no p-value is below the likelihood ratio.
_NORMAL_FROM = 1000  # With so many families, a replicate's sums are drawn from their normal distribution.


def au_values(log_likelihoods: Floats, rng: np.random.Generator) -> Floats:
    """For each column, the p-value of its being the best. There is a row for each family."""
    sizes = np.maximum((_SCALES * len(log_likelihoods)).round().astype(int), 1)
    shares = np.array([best_shares(log_likelihoods, size, rng) for size in sizes.tolist()])
    p_values = np.array([_extrapolated(own, np.sqrt(sizes / len(log_likelihoods))) for own in shares.T])
    totals = log_likelihoods.sum(axis=0)
    return p_values if len(log_likelihoods) >= _FEWEST else np.maximum(p_values, np.exp(totals - totals.max()))


def best_shares(log_likelihoods: Floats, size: int, rng: np.random.Generator, replicates: int = _REPLICATES) -> Floats:
    """How often each column has the highest sum over `size` rows that are drawn with replacement. Ties share a win."""
    table = log_likelihoods - log_likelihoods.max(axis=1, keepdims=True)
    rows, wins = len(table), np.zeros(table.shape[1])
    spread = np.linalg.qr(table - table.mean(axis=0), mode="r") * np.sqrt(size / rows)
    for _ in range(replicates // _AT_ONCE):
        if rows < _NORMAL_FROM:
            drawn = rng.integers(rows, size=(_AT_ONCE, size)) + rows * np.arange(_AT_ONCE)[:, None]
            sums = np.bincount(drawn.ravel(), minlength=_AT_ONCE * rows).reshape(_AT_ONCE, rows) @ table
        else:
            sums = size * table.mean(axis=0) + rng.standard_normal((_AT_ONCE, len(spread))) @ spread
        is_best = sums >= sums.max(axis=1, keepdims=True) - _TIE
        wins += (is_best / is_best.sum(axis=1, keepdims=True)).sum(axis=0)
    return wins / wins.sum()


def _extrapolated(shares: Floats, roots: Floats) -> float:
    """A share's normal quantile is distance × √scale + curvature / √scale. Their difference gives p."""
    usable = (shares * _REPLICATES >= 3) & ((1 - shares) * _REPLICATES >= 3)
    if len(np.unique(roots[usable])) < 4:
        return float(shares[np.abs(roots - 1).argmin()])
    shares, roots = shares[usable], roots[usable]
    quantile = -np.array([*map(NormalDist().inv_cdf, shares)])
    weight = np.exp(-(quantile**2) / 2) / np.sqrt(shares * (1 - shares))
    (distance, curvature), *_ = np.linalg.lstsq(
        np.column_stack([roots, 1 / roots]) * weight[:, None], quantile * weight
    )
    return NormalDist().cdf(curvature - distance)
