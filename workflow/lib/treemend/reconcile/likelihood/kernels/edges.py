"""The ways along one gene edge lie side by side from 0 to 1, each as wide as it is probable. A number chooses one."""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, wide
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.choice import ENTRY, MARKS, offer
from treemend.reconcile.likelihood.kernels.bunches import bunch_of
from treemend.reconcile.likelihood.kernels.chances import Chances
from treemend.reconcile.likelihood.kernels.clades import Clades, Families
from treemend.reconcile.likelihood.kernels.grammar import BOTH, LEFT, LIVING, RIGHT, SILENT
from treemend.reconcile.likelihood.kernels.passes import inside
from treemend.reconcile.record import NODE

_USED_UP = 1e-9  # A number that has chosen so rare a way has too few digits left to choose again.


class Weighed(NamedTuple):
    """A family under a process."""

    chances: Chances
    labels: Ints
    clades: Clades
    columns: Floats
    scale: Floats
    row: Ints  # Of each clade, in those two
    nodes: Ints  # In each clade's trees


@kernel
def weighed(chances: Chances, labels: Ints, one: Families) -> Weighed:
    clades, bunch = one.clades, bunch_of(one, 0, 1, len(chances.sums.genes))
    row, nodes = np.empty(len(clades.keys), np.int32), np.ones(len(clades.keys), np.int32)
    for clade in range(len(row)):
        if clade < len(clades.species):
            row[clade] = bunch.genes[clades.species[clade]]
        else:
            row[clade] = bunch.whole[0] + clade + 1 - len(row)
        for join in range(clades.first[clade], clades.first[clade + 1]):
            nodes[clade] = nodes[clades.parts[join, 0]] + nodes[clades.parts[join, 1]] + 1
    found = inside(chances.sums, bunch, True)
    return Weighed(chances, labels, clades, found.everywhere, found.scale, row, nodes)


class _Point(NamedTuple):
    """A number from 0 to 1, as a share of the range in which all make the choices that it has made so far."""

    share: float
    width: float


@hot
def follow(
    family: Weighed, clade: int, entry: int, number: float, events: Ints, row: int
) -> tuple[int, float, int, int]:
    """Write the way that a number chooses, from that row on.

    Returns its last row, how much larger the number could be, and where the clade's two parts are entered.
    """
    grammar, labels, states = family.chances.grammar, family.labels, family.chances.sums.states
    place, point = wide(entry), _Point(number, 1.0)
    while True:
        (rule, outcome, join, is_crossed, place), point = _choose(family, clade, place, point)
        if rule < 0:
            return row - 1, (1 - point.share) * point.width, wide(-1), wide(-1)
        if grammar.shows[rule, outcome] == SILENT:
            continue
        first = second = moved = wide(-1)
        events[row, MARKS] = 0
        left, right = wide(grammar.parts[rule, 0]), wide(grammar.parts[rule, 1])
        target = -1 if outcome == BOTH else labels[right if outcome == LEFT else left, 0]
        if outcome == BOTH:
            first, second = wide(family.clades.parts[join, 0]), wide(family.clades.parts[join, 1])
        if outcome != LEFT and grammar.role[right] != LIVING:
            moved = wide(clade) if outcome == RIGHT else first if is_crossed else second
            while grammar.role[_state(right, states)] != LIVING:
                events[row, MARKS] |= labels[_state(right, states), 2]
                (_, _, _, _, right), point = _choose(family, moved, right, point)
            target, place = labels[_state(right, states), 0], right
        here = labels[grammar.whole[rule]]
        offer(events, row, grammar.shows[rule, outcome], here[0], target, moved, here[1], first, second)
        events[row, NODE], events[row, ENTRY], row = clade, entry, row + 1
        if outcome == BOTH:
            beyond = (1 - point.share) * point.width
            return row - 1, beyond, right if is_crossed else left, left if is_crossed else right


@inline
def _state(place: int, states: int) -> int:
    return place if place < states else place - states


@inline
def _choose(family: Weighed, clade: int, place: int, point: _Point) -> tuple[tuple[int, int, int, bool, int], _Point]:
    """Go through the terms of a place in a clade's column, until they pass the point's share of it.

    Returns the rule, or -1 at a gene, and its outcome; a fork's join, and whether that is crossed; where a step leads.
    """
    chances, clades, scale, row = family.chances, family.clades, family.scale, family.row
    grammar, own, copy = chances.grammar, family.columns[row[clade]], wide(place >= chances.sums.states)
    state, found = _state(place, chances.sums.states), (wide(-1), wide(BOTH), wide(-1), False, wide(0))
    low, high, term = wide(grammar.first[state]), wide(grammar.first[state + 1]), own[place]
    rest = own[place] * (point.share if point.width > _USED_UP else np.random.random())
    for rule in range(low, high):
        for side in range(2):
            onward = grammar.onward[copy, rule, side]
            weight = chances.chance[rule] * own[onward] * chances.gone[grammar.parts[rule, 1 - side]]
            if weight > 0 and rest >= 0:
                rest, term, found = rest - weight, weight, (rule, LEFT + side, wide(-1), False, wide(onward))
        if rest < 0:
            break
    for join in range(wide(clades.first[clade]), wide(clades.first[clade + 1]) * (rest >= 0)):
        one, other = row[clades.parts[join, 0]], row[clades.parts[join, 1]]
        a, b = family.columns[one], family.columns[other]
        factor = clades.weight[join] * math.exp(scale[one] + scale[other] - scale[row[clade]])
        for rule in range(low, high):
            left, right = grammar.parts[rule, 0], grammar.parts[rule, 1]
            for side, product in enumerate((a[left] * b[right], a[right] * b[left])):
                weight = factor * chances.chance[rule] * product
                if weight > 0 and rest >= 0:
                    rest, term, found = rest - weight, weight, (rule, wide(BOTH), join, side == 1, wide(0))
            if rest < 0:
                break
        if rest < 0:
            break
    return found, point if found[0] < 0 else _Point(min(1 + rest / term, 1.0), point.width * term / own[place])
