"""Draw sets of ages in proportion to their density, by Markov chain Monte Carlo."""

import math
from typing import NamedTuple

import numpy as np

from treemend.dating.density import (
    ALL,
    AWAY,
    BEND,
    DIRECT,
    OF_BRANCHES,
    OF_CLOCKS,
    SLIP,
    Evidence,
    bent,
    fading_of,
    of_a_clock,
    of_the_traffic,
    of_the_tree,
    reach,
    root_range,
)
from treemend.native.arrays import Floats
from treemend.native.jit import kernel

_SHORTEST, _QUICKEST = 1e-6, 2e-3  # Of a branch; of AWAY and SLIP, whose exponentials must stay finite
_SWEEPS = 3  # Over the nodes in each round. The other moves cost more.
_ACCEPTED, _LEARNING = 0.4, 0.25  # The share of steps that is aimed at, and how fast their sizes follow
_SHAPES = (1e-3, 0.5, 2.0, 2.0)  # Of the gamma priors on the factors of the traffic's `groups`


class _State(NamedTuple):
    ages: Floats
    traits: Floats
    factors: Floats  # As `_SHAPES`
    weights: Floats  # Their product for each pair


@kernel
def drawn_ages(evidence: Evidence, start: Floats, warming: int, rounds: int, seed: int) -> Floats:
    """A row for each round after those of `warming`, which tune the steps."""
    np.random.seed(seed)
    nodes, traits, weights = len(start), evidence.priors[:, 0].copy(), evidence.traffic.is_used.astype(np.float64)
    state, drawn = _State(start.copy(), traits, np.ones((len(_SHAPES), nodes)), weights), np.empty((rounds, nodes))
    slides, scales, steps = np.full(nodes, 0.05), np.full(2, 0.05), np.full(len(traits), 0.5)
    for at in range(-warming, rounds):
        learning = _LEARNING * (at < 0)
        _draw_factors(evidence, state)
        for _ in range(_SWEEPS):
            for node in range(nodes // 2 + 1, nodes - 1):
                slides[node] *= math.exp(learning * (_slide(evidence, state, node, slides[node]) - _ACCEPTED))
        for trait in range(len(traits)):
            steps[trait] *= math.exp(learning * (_vary(evidence, state, trait, steps[trait]) - _ACCEPTED))
        for _ in range(_SWEEPS):
            scales[0] *= math.exp(learning * (_bend(evidence, state, scales[0]) - _ACCEPTED))
        scales[1] *= math.exp(learning * (_scale(evidence, state, nodes - 1, scales[1]) - _ACCEPTED))
        _scale(evidence, state, np.random.randint(nodes // 2 + 1, nodes), 2 * scales[1])
        _write(evidence, state, drawn[max(at, 0)])
    return drawn


@kernel
def _write(evidence: Evidence, state: _State, row: Floats) -> None:
    """With bounds, the root's age is log-uniform as far as they allow."""
    least, most = root_range(evidence, state.ages, state.traits) if len(evidence.bounded) else (1.0, 1.0)
    root = least * (most / least) ** np.random.random()
    for node, age in enumerate(state.ages):
        row[node] = root * bent(age, state.traits[BEND])


@kernel
def _takes(gain: float) -> bool:
    return math.log(np.random.random()) < gain


@kernel
def _density(evidence: Evidence, ages: Floats, traits: Floats, weights: Floats, node: int) -> float:
    """But for the traits' priors."""
    for x in range(len(ages) - 1):
        if ages[evidence.parent[x]] - ages[x] < _SHORTEST:
            return -np.inf
    total = of_the_tree(evidence, ages, traits)
    for clock in range(len(evidence.readings)):
        total += of_a_clock(evidence, clock, ages, traits)
    return total + of_the_traffic(evidence, node, ages, traits, weights)


@kernel
def _prior(evidence: Evidence, trait: int, value: float) -> float:
    if trait in (AWAY, SLIP) and value < _QUICKEST:
        return -np.inf
    return -((math.log(value / evidence.priors[trait, 0]) / evidence.priors[trait, 1]) ** 2) / 2


@kernel
def _moves(evidence: Evidence, state: _State, ages: Floats, traits: Floats, node: int, gain: float) -> bool:
    """To those `ages` and `traits`, or not. `gain` is the logarithm of the Jacobian, with any change in the priors."""
    gain += _density(evidence, ages, traits, state.weights, node) if gain > -np.inf else 0.0
    is_taken = gain > -np.inf and _takes(gain - _density(evidence, state.ages, state.traits, state.weights, node))
    for at in range(len(ages) * is_taken):
        state.ages[at] = ages[at]
    for at in range(len(traits) * is_taken):
        state.traits[at] = traits[at]
    return is_taken


@kernel
def _slide(evidence: Evidence, state: _State, node: int, step: float) -> bool:
    ages = state.ages.copy()
    ages[node] += step * np.random.randn()
    return _moves(evidence, state, ages, state.traits, node, 0.0)


@kernel
def _scale(evidence: Evidence, state: _State, top: int, step: float) -> bool:
    """The ages of a clade, but for the root's."""
    ages, is_inside, change = state.ages.copy(), np.zeros(len(state.ages), np.bool_), step * np.random.randn()
    is_inside[top], stretch = True, 0.0
    for node in range(len(ages) - 2, len(ages) // 2, -1):
        is_inside[node] |= is_inside[evidence.parent[node]]
        ages[node], stretch = ages[node] * math.exp(change * is_inside[node]), stretch + change * is_inside[node]
    return _moves(evidence, state, ages, state.traits, ALL, stretch)


@kernel
def _bend(evidence: Evidence, state: _State, step: float) -> bool:
    """Multiply the odds of every age. Little tells such a change from one in the traits, which go with it."""
    ages, traits, change, gain = state.ages.copy(), state.traits.copy(), step * np.random.randn(), 0.0
    for node in range(len(ages) // 2 + 1, len(ages) - 1):
        ages[node] = bent(ages[node], math.exp(change))
        gain += 2 * math.log(ages[node] / state.ages[node]) - change
    for trait, old in enumerate(state.traits):
        traits[trait] *= math.exp(change * evidence.priors[trait, 2])
        gain += _prior(evidence, trait, traits[trait]) - _prior(evidence, trait, old)
    return _moves(evidence, state, ages, traits, ALL, gain)


@kernel
def _vary(evidence: Evidence, state: _State, trait: int, step: float) -> bool:
    old, before = state.traits[trait], _borne_on(evidence, state, trait)
    state.traits[trait] *= math.exp(step * np.random.randn())
    is_taken = _takes(_borne_on(evidence, state, trait) - before)
    if not is_taken:
        state.traits[trait] = old
    return is_taken


@kernel
def _borne_on(evidence: Evidence, state: _State, trait: int) -> float:
    """The part of the density that a trait bears on."""
    prior = _prior(evidence, trait, state.traits[trait])
    if trait < DIRECT or prior == -np.inf:
        return prior + of_the_tree(evidence, state.ages, state.traits)
    if trait < OF_CLOCKS:
        return prior + of_the_traffic(evidence, ALL, state.ages, state.traits, state.weights)
    return prior + of_a_clock(
        evidence, (trait - OF_CLOCKS) // (OF_BRANCHES + len(state.ages)), state.ages, state.traits
    )


@kernel
def _draw_factors(evidence: Evidence, state: _State) -> None:
    """Given all else, each has a gamma distribution."""
    traffic, weights, fading = evidence.traffic, state.weights, fading_of(state.ages, state.traits)
    reaches = np.zeros(weights.shape)
    for x, y in np.ndindex(weights.shape):
        reaches[x, y] = reach(evidence.parent, x, y, state.ages, state.traits, fading)
    for kind, shape in enumerate(_SHAPES):
        factors = state.factors[kind]
        seen, expected, change = np.zeros(len(factors)), np.zeros(len(factors)), np.empty(len(factors))
        for x, y in np.ndindex(weights.shape):
            group = traffic.groups[kind, x, y]
            seen[group] += traffic.transfers[x, y]
            expected[group] += weights[x, y] * reaches[x, y]
        for group, old in enumerate(factors):
            factors[group] = np.random.gamma(seen[group] + shape, 1 / (expected[group] / old + shape)) + 1e-9
            change[group] = factors[group] / old
        for x, y in np.ndindex(weights.shape):
            weights[x, y] *= change[traffic.groups[kind, x, y]]
