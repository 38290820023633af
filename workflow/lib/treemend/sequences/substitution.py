"""A reversible substitution model, with rates that vary among sites."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from treemend.native.arrays import Floats
from treemend.native.jit import kernel
from treemend.sequences.catalogue import DNA_MATRICES

DNA, PROTEIN = "ACGT", "ARNDCQEGHILKMFPSTWYV"


@dataclass(frozen=True, eq=False)
class SubstitutionModel:
    """`free` names what is still to be fitted, and `counted` says that the frequencies are to be counted."""

    matrix: str
    exchange: Floats  # The upper triangle, row by row
    frequencies: Floats
    categories: int = 1
    alpha: float = 1.0
    invariant: float = 0.0
    free: frozenset[str] = frozenset()
    counted: bool = False
    speeds: Floats | None = None  # Of the categories, in any unit, if they do not follow a gamma distribution
    weights: Floats | None = None  # Their shares of the variable sites

    def __getstate__(self) -> dict[str, object]:
        """With its rates, so that later jobs need not import SciPy."""
        return vars(self) | {"rates": self.rates}

    @property
    def alphabet(self) -> str:
        return DNA if len(self.frequencies) == 4 else PROTEIN

    @property
    def exchange_classes(self) -> np.ndarray:
        return np.array(DNA_MATRICES[self.matrix].classes)

    @cached_property
    def rates(self) -> Floats:
        """Of each category, such as the mean of an equal share of the gamma distribution. All sites average 1."""
        if self.speeds is not None:
            return self.speeds / (self.speeds @ self.shares)
        return _gamma_shares(self.alpha, self.categories) * self.categories / (1 - self.invariant)

    @property
    def shares(self) -> Floats:
        """Of all sites, in each category."""
        if self.weights is not None:
            return (1 - self.invariant) * self.weights
        return np.full(self.categories, (1 - self.invariant) / self.categories)

    def with_free_rates(self) -> "SubstitutionModel":
        """Starting from the gamma distribution's."""
        return replace(self, speeds=self.rates, weights=np.full(self.categories, 1 / self.categories))

    @cached_property
    def eigen(self) -> tuple[Floats, Floats]:
        """λ and W such that P(t)[i, j] = Σ_k W[k, i] W[k, j] exp(λ_k t) / π_i. The last λ is 0."""
        values, vectors = np.linalg.eigh(_symmetric_rates(self.exchange, self.frequencies))
        values[-1] = 0
        return values, vectors.T * np.sqrt(self.frequencies)

    def transition(self, length: float) -> Floats:
        values, rotation = self.eigen
        return (rotation.T * np.exp(values * length)) @ rotation / self.frequencies[:, None]


@lru_cache(maxsize=8)  # Most of a fit's trials keep alpha.
def _gamma_shares(alpha: float, categories: int) -> Floats:
    from scipy.special import gammainc, gammaincinv  # Slow to import, and many jobs have no sequences.

    return np.diff(gammainc(alpha + 1, gammaincinv(alpha, np.linspace(0, 1, categories + 1))))


@kernel
def _symmetric_rates(exchange: Floats, frequencies: Floats) -> Floats:
    """The rate matrix in the basis in which it is symmetric, for one change in a unit of time."""
    rates, changes, at = np.zeros((len(frequencies), len(frequencies))), 0.0, 0
    for i in range(len(frequencies)):
        for j in range(i + 1, len(frequencies)):
            rates[i, j] = rates[j, i] = exchange[at] * math.sqrt(frequencies[i] * frequencies[j])
            rates[i, i] -= exchange[at] * frequencies[j]
            rates[j, j] -= exchange[at] * frequencies[i]
            changes, at = changes + 2 * exchange[at] * frequencies[i] * frequencies[j], at + 1
    return rates / changes
