"""Likelihood vectors, and the few things done with them.

A vector is a row of chunks, one for each block of patterns and each rate. A chunk holds WIDTH lanes for each state,
then WIDTH binary exponents by which its lanes are to be scaled. Because every rate has its own exponent, single
precision holds for any number of genes.
"""

import math

from treemend.native.arrays import WIDTH, Floats, Singles
from treemend.native.jit import hot, inline
from treemend.native.lanes import Lanes, broadcast, exponent, fma, load, maximum, power_of_two, splat, store
from treemend.sequences.process import FLOOR, Process, transition


def vector_size(process: Process) -> int:
    return process.blocks * len(process.rates) * (process.states + 1) * WIDTH


@hot
def tip(process: Process, gene: int, out: Singles) -> None:
    size, allowed, at = process.states * WIDTH, process.tips[gene], 0
    for block in range(process.blocks):
        for _ in range(len(process.rates)):
            for offset in range(0, size, WIDTH):
                store(out, at + offset, load(allowed, block * size + offset))
            store(out, at + size, splat(0.0))
            at += size + WIDTH


@hot
def product(process: Process, a: Singles, b: Singles, out: Singles) -> None:
    """Multiply state by state, and scale each lane's largest entry into [1, 2)."""
    if process.states == 4:  # A constant lets LLVM unroll the loops.
        _product(4 * WIDTH, a, b, out)
    else:
        _product(20 * WIDTH, a, b, out)


@inline
def _product(size: int, a: Singles, b: Singles, out: Singles) -> None:
    for at in range(0, len(out), size + WIDTH):
        largest = splat(FLOOR * FLOOR)
        for offset in range(0, size, WIDTH):
            largest = maximum(largest, load(a, at + offset) * load(b, at + offset))
        shift = exponent(largest)
        factor = power_of_two(splat(0.0) - shift)
        for offset in range(0, size, WIDTH):
            store(out, at + offset, maximum(load(a, at + offset) * load(b, at + offset) * factor, splat(FLOOR)))
        store(out, at + size, load(a, at + size) + load(b, at + size) + shift)


@hot
def propagate(process: Process, vector: Singles, length: float, out: Singles) -> None:
    """Carry a vector along a branch."""
    transition(process, length)
    multiply(process, process.matrices, vector, out)


@hot
def multiply(process: Process, matrices: Singles, vector: Singles, out: Singles) -> None:
    """Apply each rate's matrix. `out` must not be `vector`."""
    if process.states == 4:
        _multiply(4, process, matrices, vector, out)
    else:
        _multiply(20, process, matrices, vector, out)


@inline
def _multiply(states: int, process: Process, matrices: Singles, vector: Singles, out: Singles) -> None:
    at = 0
    for _ in range(process.blocks):
        for category in range(len(process.rates)):
            for i in range(0, states, 4):
                row = (category * states + i) * states
                a = b = c = d = splat(0.0)
                for j in range(states):
                    x = load(vector, at + j * WIDTH)
                    a = fma(broadcast(matrices, row + j), x, a)
                    b = fma(broadcast(matrices, row + states + j), x, b)
                    c = fma(broadcast(matrices, row + 2 * states + j), x, c)
                    d = fma(broadcast(matrices, row + 3 * states + j), x, d)
                store(out, at + i * WIDTH, a)
                store(out, at + (i + 1) * WIDTH, b)
                store(out, at + (i + 2) * WIDTH, c)
                store(out, at + (i + 3) * WIDTH, d)
            store(out, at + states * WIDTH, load(vector, at + states * WIDTH))
            at += (states + 1) * WIDTH


@inline
def common_exponent(process: Process, a: Singles, b: Singles, block: int) -> Lanes:
    """The exponent in which a block's rates, and its invariant sites, are added up."""
    chunk = (process.states + 1) * WIDTH
    highest = load(process.constant_exponent, block * WIDTH)
    for category in range(len(process.rates)):
        at = (block * len(process.rates) + category + 1) * chunk - WIDTH
        highest = maximum(highest, load(a, at) + load(b, at))
    return highest


@inline
def relative(own: Lanes, common: Lanes) -> Lanes:
    """2^(own - common), kept within bounds that make no difference."""
    below = maximum(own - common, splat(-60.0))
    return power_of_two(splat(0.0) - maximum(splat(0.0) - below, splat(0.0)))


@inline
def overlap(process: Process, a: Singles, b: Singles, at: int) -> Lanes:
    """Σ π a b over the states of one chunk."""
    even = odd = splat(0.0)
    for state in range(0, process.states, 2):
        i = at + state * WIDTH
        even = fma(broadcast(process.frequencies, state) * load(a, i), load(b, i), even)
        odd = fma(broadcast(process.frequencies, state + 1) * load(a, i + WIDTH), load(b, i + WIDTH), odd)
    return even + odd


@hot
def log_likelihood(process: Process, a: Singles, b: Singles, scratch: Singles, sites: Floats) -> float:
    """Of two vectors that meet at one point. Each pattern's own log-likelihood goes into `sites`."""
    size, patterns, at = process.states * WIDTH, len(sites), 0
    for block in range(process.blocks):
        common = common_exponent(process, a, b, block)
        value = fma(load(process.constant, block * WIDTH), relative(splat(0.0), common), splat(FLOOR * FLOOR))
        for share in process.shares:
            weight = relative(load(a, at + size) + load(b, at + size), common) * splat(share)
            value = fma(overlap(process, a, b, at), weight, value)
            at += size + WIDTH
        shift = exponent(value * splat(math.sqrt(2)))
        store(scratch, block * WIDTH, _log_near_one(value * power_of_two(splat(0.0) - shift)))
        store(scratch, patterns + block * WIDTH, common + shift)
    exponents, total = scratch[patterns:], 0.0
    for pattern in range(patterns):
        sites[pattern] = scratch[pattern] + exponents[pattern] * math.log(2)
        total += sites[pattern] * process.weights[pattern]
    return total


@inline
def _log_near_one(x: Lanes) -> Lanes:
    """ln x = 2 (z + z³/3 + ...) with z = (x − 1)/(x + 1), to single precision between 1/√2 and √2."""
    z = (x - splat(1.0)) / (x + splat(1.0))
    series = splat(2 / 9)
    for coefficient in (2 / 7, 2 / 5, 2 / 3, 2.0):
        series = fma(series, z * z, splat(coefficient))
    return series * z
