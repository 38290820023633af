"""The best length of one branch, by Newton steps."""

import math

from treemend.native.arrays import WIDTH, Singles
from treemend.native.jit import hot, inline
from treemend.native.lanes import broadcast, fma, load, maximum, splat, store, total
from treemend.sequences.process import FLOOR, Process
from treemend.sequences.vectors import common_exponent, multiply, overlap, relative

SHORTEST, LONGEST = 1e-6, 100.0  # As in raxml-ng
_MOST_STEPS = 30


@hot
def best_length(
    process: Process, a: Singles, b: Singles, length: float, tolerance: float, table: Singles, scratch: Singles
) -> tuple[float, float]:
    """For the branch between two vectors. Returns the length, and about how much log-likelihood it gained."""
    _tabulate(process, a, b, table, scratch)
    low, high, gain = 0.0, math.inf, 0.0
    for _ in range(_MOST_STEPS):
        slope, curve = _derivatives(process, table, length)
        if slope > 0:
            low = length
        else:
            high = length
        # Newton's step for c·ln t − bt, which is the curve's shape on short branches.
        pull = -curve * length
        if pull <= 0:
            proposed = length * 4 if slope > 0 else length / 4
        elif pull > 1.25 * slope:
            proposed = length * pull / (pull - slope)
        else:
            proposed = max(5 * length, length - slope / curve)
        proposed = min(max(proposed, SHORTEST), max(10 * length, 0.1), LONGEST)
        if not low <= proposed <= high:
            proposed = math.sqrt(max(low, SHORTEST) * high)
        step, length = slope * (proposed - length) / 2, proposed
        gain += abs(step)
        if abs(step) < tolerance:
            break
    return length, gain


@inline
def _tabulate(process: Process, a: Singles, b: Singles, table: Singles, scratch: Singles) -> None:
    """A pattern's likelihood is L(0) + Σ x (exp(λrt) − 1) over rates r and nonzero eigenvalues λ.

    Each chunk of `table` gets its x, and the last state's place in a block's first chunk gets L(0).
    """
    multiply(process, process.rotation, a, table)
    multiply(process, process.rotation, b, scratch)
    size, at = process.states * WIDTH, 0
    for block in range(process.blocks):
        common, first = common_exponent(process, a, b, block), at
        at_zero = load(process.constant, block * WIDTH) * relative(splat(0.0), common)
        for share in process.shares:
            weight = relative(load(a, at + size) + load(b, at + size), common) * splat(share)
            at_zero = fma(overlap(process, a, b, at), weight, at_zero)
            for i in range(at, at + size - WIDTH, WIDTH):
                store(table, i, load(table, i) * load(scratch, i) * weight)
            at += size + WIDTH
        store(table, first + size - WIDTH, at_zero)


@hot
def _derivatives(process: Process, table: Singles, length: float) -> tuple[float, float]:
    """The first and second derivatives of the log-likelihood."""
    terms, factors, categories = process.states - 1, process.factors, len(process.rates)
    for category in range(categories):
        for k in range(terms):
            speed, at = process.eigenvalues[k] * process.rates[category], 3 * (category * terms + k)
            change = math.expm1(speed * length)
            factors[at], factors[at + 1], factors[at + 2] = change, speed * (change + 1), speed * speed * (change + 1)
    slope = curve = splat(0.0)
    for block in range(process.blocks):
        start = block * categories * (terms + 2) * WIDTH
        value, first, second = load(table, start + terms * WIDTH), splat(0.0), splat(0.0)
        for category in range(categories):
            for k in range(terms):
                x, at = load(table, start + (category * (terms + 2) + k) * WIDTH), 3 * (category * terms + k)
                value = fma(broadcast(factors, at), x, value)
                first = fma(broadcast(factors, at + 1), x, first)
                second = fma(broadcast(factors, at + 2), x, second)
        # Rounding must not make a rare pattern's likelihood negative, nor its slope steeper than 1/t allows.
        inverse = splat(1.0) / maximum(maximum(value, first * splat(length / 2)), splat(FLOOR))
        first, weight = maximum(first * inverse, splat(-1e4)), load(process.weights, block * WIDTH)
        slope = fma(weight, first, slope)
        curve = fma(weight, second * inverse - first * first, curve)
    return total(slope), total(curve)
