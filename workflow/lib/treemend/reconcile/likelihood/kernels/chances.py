"""From the weights of rules to their chances, and to the chance that a state leaves no gene. And back, for slopes.

A `pull` is the slope of a log-likelihood in some quantity on the way.
"""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, kernel, threaded
from treemend.reconcile.likelihood.kernels.columns import Sums
from treemend.reconcile.likelihood.kernels.grammar import (
    BOTH,
    BY_MASS,
    FIXED,
    LEFT,
    NEITHER,
    NOTHING,
    RIGHT,
    WAITING,
    Grammar,
)

_SETTLED, _MOST_ROUNDS = 1e-10, 2000
_TINY = 1e-300


class Chances(NamedTuple):
    grammar: Grammar
    weight: Floats  # Of each rule
    chance: Floats  # Those of a state's rules add up to 1.
    mass: Floats  # Of each state
    gone: Floats  # The chance that it leaves no gene
    sums: Sums


@threaded
def chances_of(grammar: Grammar, weight: Floats) -> Chances:
    chance, mass, gone = weight.copy(), np.zeros(len(grammar.role)), np.zeros(len(grammar.role))
    _normalise(grammar, chance, mass)
    gone[NOTHING] = 1.0
    solve_gone(grammar, grammar.order, chance, gone)

    forks, fork_chance = np.empty((len(grammar.forks), 3), np.uint32), np.empty(len(grammar.forks))
    for at, rule in enumerate(grammar.forks):
        forks[at, 0], forks[at, 1], forks[at, 2] = grammar.whole[rule], grammar.parts[rule, 0], grammar.parts[rule, 1]
        fork_chance[at] = chance[rule]
    factor = np.zeros(len(grammar.steps) + 1)
    for rule in range(len(chance)):
        for side in range(2):
            own = chance[rule] * gone[grammar.parts[rule, 1 - side]]
            for copy in range(2):
                factor[grammar.step[copy, rule, side]] += own
    factor[-1] = 0.0
    for again, there, back in grammar.loops:
        returns = factor[again] + factor[there] * factor[back]
        factor[again] = returns / max(1 - returns, _SETTLED)
    alive = max(1 - gone[grammar.start], _SETTLED)
    sizes = len(gone), grammar.direct, grammar.inner_steps
    sums = Sums(forks, fork_chance, grammar.steps, factor, grammar.genes, *sizes, grammar.start, alive)
    return Chances(grammar, weight, chance, mass, gone, sums)


@hot
def _normalise(grammar: Grammar, chance: Floats, mass: Floats) -> None:
    for state in grammar.order:
        for rule in range(grammar.first[state], grammar.first[state + 1]):
            if grammar.form[rule] != FIXED:
                chance[rule] *= mass[grammar.parts[rule, 1] or grammar.parts[rule, 0]]
            if grammar.form[rule] == WAITING:
                chance[rule] = math.expm1(min(chance[rule], 100.0))
            mass[state] += chance[rule]
        for rule in range(grammar.first[state], grammar.first[state + 1]):
            chance[rule] /= max(mass[state], _TINY)


@kernel
def solve_gone(grammar: Grammar, states: Ints, chance: Floats, gone: Floats) -> None:
    """For those `states`, by rounds from what `gone` holds."""
    first, parts = grammar.first, grammar.parts
    for _ in range(_MOST_ROUNDS):
        change = 0.0
        for state in states:
            total = 1.0 * (state == NOTHING)
            for rule in range(first[state], first[state + 1]):
                total += chance[rule] * gone[parts[rule, 0]] * gone[parts[rule, 1]]
            change, gone[state] = max(change, abs(total - gone[state])), total
        if change < _SETTLED:
            break


@hot
def add_unseen_uses(chances: Chances, on_gone: Floats, uses: Floats) -> None:
    """`solve_gone` run backwards, which uses up the pulls `on_gone`."""
    first, parts, gone, most = chances.grammar.first, chances.grammar.parts, chances.gone, 0.0
    for _ in range(_MOST_ROUNDS):
        rest = 0.0
        for state in chances.grammar.order[::-1]:
            pull, on_gone[state] = on_gone[state], 0.0
            for rule in range(first[state], first[state + 1]):
                left, right, own = parts[rule, 0], parts[rule, 1], pull * chances.chance[rule]
                on_gone[left] += own * gone[right]
                on_gone[right] += own * gone[left]
                uses[rule, NEITHER] += own * gone[left] * gone[right]
            rest = max(rest, pull * gone[state] * (state != NOTHING))
        most = max(most, rest)
        if rest <= 100 * _SETTLED * most:
            break


@threaded
def weight_slopes(chances: Chances, uses: Floats) -> Floats:
    """`_normalise` run backwards: from each rule's expected uses to the slope in the logarithm of its weight."""
    grammar, slopes, on_mass = chances.grammar, np.empty(len(uses)), np.zeros(len(chances.mass))
    for state in grammar.order[::-1]:
        for rule in range(grammar.first[state], grammar.first[state + 1]):
            slopes[rule] = uses[rule, BOTH] + uses[rule, LEFT] + uses[rule, RIGHT] + uses[rule, NEITHER]
            on_mass[state] -= slopes[rule]
        for rule in range(grammar.first[state], grammar.first[state + 1]):
            slopes[rule] += chances.chance[rule] * on_mass[state]
            part = grammar.parts[rule, 1] or grammar.parts[rule, 0]
            if grammar.form[rule] == WAITING:
                wait = max(chances.weight[rule] * chances.mass[part], _TINY)
                slopes[rule] *= -wait / math.expm1(-wait)
            if grammar.form[rule] >= BY_MASS:
                on_mass[part] += slopes[rule]
    return slopes
