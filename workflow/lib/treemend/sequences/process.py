"""A substitution model and the sites it acts on, laid out for the kernels."""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import WIDTH, Floats, Singles
from treemend.native.jit import hot, kernel
from treemend.native.lanes import broadcast, fma, load, maximum, splat, store
from treemend.sequences.patterns import Patterns
from treemend.sequences.substitution import SubstitutionModel

# No probability falls below this share of the largest beside it, so that the product of two is never subnormal.
FLOOR = 1e-18
_SLOWEST_RATE = 1e-9


class Process(NamedTuple):
    states: int
    blocks: int  # Of WIDTH patterns
    shares: Floats  # Of the sites in each rate category
    rates: Floats
    eigenvalues: Floats
    basis: Singles  # The matrices that add up to P(t): see `transition`
    rotation: Singles  # W of `SubstitutionModel.eigen`, once for each rate
    frequencies: Singles
    tips: Singles
    weights: Singles
    constant: Singles  # Each pattern's likelihood as an invariant site, times their share
    constant_exponent: Singles  # 0, or below any other exponent where that likelihood is 0
    matrices: Singles  # Scratch: P(t) for each rate
    factors: Singles  # Scratch


def process_of(patterns: Patterns, model: SubstitutionModel) -> Process:
    constant = patterns.constant_likelihood(model.frequencies) if model.invariant > 0 else patterns.weights
    (values, rotation), sites = model.eigen, (patterns.tips, patterns.weights, model.invariant * constant)
    return _process(model.shares, model.rates, values, rotation, model.frequencies, *sites)


@kernel
def _process(
    shares: Floats,
    rates: Floats,
    values: Floats,
    rotation: Floats,
    frequencies: Floats,
    tips: Singles,
    weights: Floats,
    constant: Floats,
) -> Process:
    """A fit makes hundreds for each family."""
    states, categories = len(values), len(rates)
    basis, rotations = np.zeros((states + 1, states, states)), np.empty((categories, states, states), np.float32)
    for k, i, j in np.ndindex(states, states, states):
        term = rotation[k, i] * rotation[k, j] / frequencies[i] * (k < states - 1)
        basis[k, i, j] += term
        basis[states - 1, i, j] += values[k] * term
        basis[states, i, j] = i == j
    for category, k, i in np.ndindex(categories, states, states):
        rotations[category, k, i] = rotation[k, i]
    return Process(
        states=states,
        blocks=len(weights) // WIDTH,
        shares=shares,
        rates=np.maximum(rates, _SLOWEST_RATE),
        eigenvalues=values,
        basis=basis.astype(np.float32).ravel(),
        rotation=rotations.ravel(),
        frequencies=frequencies.astype(np.float32),
        tips=tips,
        weights=weights.astype(np.float32),
        constant=constant.astype(np.float32),
        constant_exponent=np.where(constant > 0, 0, -1e30).astype(np.float32),
        matrices=np.empty(categories * states * states, np.float32),
        factors=np.empty(3 * categories * states, np.float32),
    )


@hot
def transition(process: Process, length: float) -> None:
    """Fill `matrices` with P(t) = I + Qt + Σ_k (exp(λ_k t) − 1 − λ_k t) B_k, over the nonzero eigenvalues.

    Taking I and Qt out of the sum keeps rare changes on short branches exact in single precision. On long branches
    Qt would itself cancel, and is left in.
    """
    states, size, factors = process.states, process.states**2, process.factors
    for category in range(len(process.rates)):
        time = process.rates[category] * length
        linear = time if time < 1 else 0.0
        for k in range(states - 1):
            factors[k] = math.expm1(process.eigenvalues[k] * time) - process.eigenvalues[k] * linear
        factors[states - 1] = linear
        for at in range(0, size, WIDTH):
            even = odd = splat(0.0)
            for k in range(0, states, 2):
                even = fma(broadcast(factors, k), load(process.basis, k * size + at), even)
                odd = fma(broadcast(factors, k + 1), load(process.basis, (k + 1) * size + at), odd)
            entries = even + odd + load(process.basis, states * size + at)
            store(process.matrices, category * size + at, maximum(entries, splat(FLOOR)))
