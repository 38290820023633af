"""Draw rooted trees with their histories in proportion to their probability, by following rules from the start."""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, wide
from treemend.native.jit import hot, inline, threaded
from treemend.reconcile.choice import ENTRY, MARKS, offer
from treemend.reconcile.likelihood.kernels.chances import Chances
from treemend.reconcile.likelihood.kernels.clades import Clades, clade_columns
from treemend.reconcile.likelihood.kernels.grammar import BOTH, LEFT, LIVING, RIGHT, SILENT
from treemend.reconcile.record import NODE


class Draws(NamedTuple):
    """Each history goes from the family's origin down, so it may begin with events above the gene tree's root.

    The rows are those of a record, with clades for gene nodes. Then come the two parts of a clade that forks, as FIRST
    and SECOND, ENTRY and MARKS. A rule's second part has MOVED if it is not LIVING, and then the TARGET is where it
    lands. Else the TARGET is the part that is gone.
    """

    events: Ints
    start: np.ndarray  # The first row of each history, then the number of rows


@threaded
def drawn(chances: Chances, labels: Ints, clades: Clades, count: int, seed: int) -> Draws:
    """`labels` has each state's SPECIES, SLICE and mark. There are no draws if the family cannot arise."""
    np.random.seed(seed)
    table, genes = clade_columns(chances.sums, clades, -1), len(clades.species)
    events, rows, start = np.empty((3 * count * genes, MARKS + 1), np.int32), 0, np.zeros(count + 1, np.int64)
    waiting = np.empty((genes, 3), np.int64)
    for draw in range(count if table[-1, chances.sums.start] > 0 else 0):
        size, waiting[0, 0], waiting[0, 1:] = 1, len(table) - 1, chances.sums.start
        while size:
            if rows == len(events):
                events = np.concatenate((events, events))
            size, rows = _draw_waiting(chances, labels, clades, table, waiting, size, events, rows)
        start[draw + 1] = rows
    return Draws(events[:rows], start)


@hot
def _draw_waiting(
    chances: Chances,
    labels: Ints,
    clades: Clades,
    table: Floats,
    waiting: np.ndarray,
    size: int,
    events: Ints,
    rows: int,
) -> tuple[int, int]:
    """Move the `size` lineages on until none waits or `events` is full. Each is a clade, its ENTRY and its place.

    This is apart from its caller, which would count references to all arrays at every step.
    """
    grammar, states = chances.grammar, chances.sums.states
    while size and rows < len(events):
        clade, entry, place = waiting[size - 1, 0], waiting[size - 1, 1], waiting[size - 1, 2]
        rule, outcome, join, is_crossed, onward = _draw_rule(chances, clades, table, clade, place)
        if rule >= 0 and grammar.shows[rule, outcome] != SILENT:
            first = second = moved = wide(-1)
            events[rows, MARKS] = 0
            left, right = wide(grammar.parts[rule, 0]), wide(grammar.parts[rule, 1])
            target = -1 if outcome == BOTH else labels[right if outcome == LEFT else left, 0]
            if outcome == BOTH:
                first, second = wide(clades.parts[join, 0]), wide(clades.parts[join, 1])
            if outcome != LEFT and grammar.role[right] != LIVING:
                moved = clade if outcome == RIGHT else first if is_crossed else second
                while grammar.role[_state(right, states)] != LIVING:
                    events[rows, MARKS] |= labels[_state(right, states), 2]
                    right = _draw_rule(chances, clades, table, moved, right)[4]
                target, onward = labels[_state(right, states), 0], right
            here = labels[grammar.whole[rule]]
            offer(events, rows, grammar.shows[rule, outcome], here[0], target, moved, here[1], first, second)
            events[rows, NODE], events[rows, ENTRY], rows = clade, entry, rows + 1
            if outcome == BOTH:
                waiting[size - 1, 0], waiting[size - 1, 1:] = first, right if is_crossed else left
                waiting[size, 0], waiting[size, 1:], size = second, left if is_crossed else right, size + 1
                continue
        waiting[size - 1, 2], size = onward, size - (rule < 0)
    return size, rows


@inline
def _state(place: int, states: int) -> int:
    return place if place < states else place - states


@inline
def _draw_rule(
    chances: Chances, clades: Clades, table: Floats, clade: int, place: int
) -> tuple[int, int, int, bool, int]:
    """Go through the terms of a place in a clade's column, until they pass a random share of it.

    Returns the rule, or -1 at a gene, and its outcome; a fork's join, and whether that is crossed; where a step leads.
    """
    grammar, own, copy = chances.grammar, table[clade], wide(place >= chances.sums.states)
    state, found = _state(place, chances.sums.states), (wide(-1), wide(BOTH), wide(-1), False, wide(0))
    low, high, rest = wide(grammar.first[state]), wide(grammar.first[state + 1]), np.random.random() * own[place]
    for rule in range(low, high):
        for side in range(2):
            onward = grammar.onward[copy, rule, side]
            weight = chances.chance[rule] * own[onward] * chances.gone[grammar.parts[rule, 1 - side]]
            if weight > 0:
                rest, found = rest - weight, (rule, LEFT + side, wide(-1), False, wide(onward))
                if rest < 0:
                    return found
    for join in range(wide(clades.first[clade]), wide(clades.first[clade + 1])):
        a, b = table[clades.parts[join, 0]], table[clades.parts[join, 1]]
        factor = clades.weight[join] * math.exp(a[-1] + b[-1] - own[-1])
        for rule in range(low, high):
            left, right = grammar.parts[rule, 0], grammar.parts[rule, 1]
            for side, product in enumerate((a[left] * b[right], a[right] * b[left])):
                weight = factor * chances.chance[rule] * product
                if weight > 0:
                    rest, found = rest - weight, (rule, wide(BOTH), join, side == 1, wide(0))
                    if rest < 0:
                        return found
    return found
