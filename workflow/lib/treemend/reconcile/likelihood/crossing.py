"""Turn draws in which gene lineages are independent into draws under replacement.

A chain holds one history, and crosses it with each draw in turn. Where both enter a clade in the same state, what
follows can be exchanged without changing the pair's probability. Between such clades lie blocks, and the chain takes
over each with the chance that its odds give. Whole draws, weighed at once, would leave one survivor in a large family.
"""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, inline, threaded
from treemend.reconcile.choice import ENTRY, FIRST, MARKS, SECOND
from treemend.reconcile.likelihood.components.replacement import (
    ARRIVALS,
    Odds,
    count_event,
    hidden_chance,
    is_arrival,
    matchings,
)
from treemend.reconcile.likelihood.kernels.sampling import Draws
from treemend.reconcile.record import KIND, NODE, REPLACING, TARGET, TRANSFER

_HELD, _OFFERED = range(2)
_WARMING = 10  # One draw in so many is also used before the chain gives any.


class Crossed(NamedTuple):
    draws: Draws
    log_odds: Floats  # Of each
    totals: Floats  # In all of them, the arrivals that replaced a resident on their own branch, and that met one


class _Chain(NamedTuple):
    events: Ints
    odds: Odds
    counts: Ints  # Of the history that it holds
    row: np.ndarray  # In that and in the offered one, the first row of each clade's edge, or -1
    block: Ints  # The clades of a block in each


def crossed(draws: Draws, odds: Odds, seed: int) -> Crossed:
    order = np.random.default_rng(seed).permutation(len(draws.start) - 1)
    steps = np.append(order[len(order) - len(order) // _WARMING :], order)
    return _crossed(draws, odds, steps, np.ones(len(steps)), len(order), seed)


def log_mean_odds(draws: Draws, odds: Odds, seed: int) -> float:
    """By annealing: the power of the odds rises from 0 to 1 along the chain."""
    count = len(draws.start) - 1
    return float(_crossed(draws, odds, np.arange(count), (np.arange(count) + 0.5) / count, count, seed).log_odds.mean())


@threaded
def _crossed(draws: Draws, odds: Odds, steps: np.ndarray, powers: Floats, count: int, seed: int) -> Crossed:
    """`steps` are the draws to offer. The last `count` each give one."""
    np.random.seed(seed)
    events, start, clades = draws.events, draws.start, draws.events[:, NODE].max() + 1
    counts, row = np.zeros((len(odds.lost), 3), np.int32), np.full((2, clades), -1, np.int64)
    chain = _Chain(events, odds, counts, row, np.empty((2, clades), np.int32))
    new, new_start, log_odds = np.empty_like(events), np.zeros(count + 1, np.int64), np.empty(count)
    held, totals = 0.0, np.zeros(2)
    for at in range(start[steps[0] + 1] - 1, start[steps[0]] - 1, -1):
        row[_HELD, events[at, NODE]] = at
        held += count_event(odds, events, at, 1, counts)
    for step in range(len(steps)):
        held += _cross(chain, start[steps[step]], start[steps[step] + 1], powers[step])
        done = step + count - len(steps)
        if done >= 0:
            end = _write(chain, new, new_start[done])
            if end < 0:
                new = np.concatenate((new, events))
                end = _write(chain, new, new_start[done])
            new_start[done + 1], log_odds[done] = end, held
            _mark(chain, new[new_start[done] : end], totals)
    return Crossed(Draws(new[: new_start[-1]], new_start), log_odds, totals)


@hot
def _cross(chain: _Chain, low: int, high: int, power: float) -> float:
    """With the draw in those rows. Returns the change in the held history's log odds."""
    events, row, block, total = chain.events, chain.row, chain.block, 0.0
    for at in range(high - 1, low - 1, -1):
        row[_OFFERED, events[at, NODE]] = at
    for at in range(low, high):
        top = events[at, NODE]
        if row[_OFFERED, top] == at and row[_HELD, top] != at and _is_shared(chain, top):
            old, new = _find_block(chain, _HELD, top), _find_block(chain, _OFFERED, top)
            change = _count_block(chain, _HELD, old, -1) + _count_block(chain, _OFFERED, new, 1)
            if power * change < -1e-9 and np.random.random() > math.exp(power * change):
                _count_block(chain, _OFFERED, new, -1)
                _count_block(chain, _HELD, old, 1)
                continue
            total += change
            for clade in block[_HELD, :old]:
                row[_HELD, clade] = -1
            for clade in block[_OFFERED, :new]:
                row[_HELD, clade] = row[_OFFERED, clade]
    for at in range(low, high):
        row[_OFFERED, events[at, NODE]] = -1
    return total


@inline
def _is_shared(chain: _Chain, clade: int) -> bool:
    held, offered = chain.row[_HELD, clade], chain.row[_OFFERED, clade]
    return held >= 0 and offered >= 0 and chain.events[held, ENTRY] == chain.events[offered, ENTRY]


@inline
def _last_row(events: Ints, row: int) -> int:
    """Of a gene edge: the event at its foot."""
    while events[row, KIND] > TRANSFER:
        row += 1
    return row


@inline
def _find_block(chain: _Chain, side: int, top: int) -> int:
    chain.block[side, 0], size, at = top, 1, 0
    while at < size:
        foot = _last_row(chain.events, chain.row[side, chain.block[side, at]])
        for part in (chain.events[foot, FIRST], chain.events[foot, SECOND]):
            if part >= 0 and not _is_shared(chain, part):
                chain.block[side, size], size = part, size + 1
        at += 1
    return size


@hot
def _count_block(chain: _Chain, side: int, size: int, sign: int) -> float:
    change = 0.0
    for at in range(size):
        first = chain.row[side, chain.block[side, at]]
        for row in range(first, _last_row(chain.events, first) + 1):
            change += count_event(chain.odds, chain.events, row, sign, chain.counts)
    return change


@hot
def _write(chain: _Chain, new: Ints, end: int) -> int:
    """The held history, in the order of a draw. Returns its end, or -1 if there is no room."""
    events, waiting, size = chain.events, chain.block[_HELD], 1
    waiting[0] = events[0, NODE]
    while size:
        size, first = size - 1, chain.row[_HELD, waiting[size - 1]]
        foot = _last_row(events, first)
        if end + foot - first >= len(new):
            return -1
        for row in range(first, foot + 1):
            for column in range(events.shape[1]):
                new[end, column] = events[row, column]
            end += 1
        if events[foot, FIRST] >= 0:
            waiting[size], waiting[size + 1], size = events[foot, FIRST], events[foot, SECOND], size + 2
    return end


@hot
def _mark(chain: _Chain, history: Ints, totals: Floats) -> None:
    """Draw which transfers are REPLACING."""
    for row in range(len(history)):
        if is_arrival(history, row):
            recipient = history[row, TARGET]
            (_, replaced, met), arrivals = (
                matchings(chain.odds, recipient, chain.counts),
                chain.counts[recipient, ARRIVALS],
            )
            totals[0] += replaced / arrivals
            totals[1] += met / arrivals
            replaced += hidden_chance(chain.odds, recipient, chain.counts) if met < arrivals else 0.0
            history[row, MARKS] |= REPLACING * (np.random.random() * arrivals < replaced)
