"""Draw histories of a rooted gene tree in proportion to their probability, by running `columns` backwards."""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, wide
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.choice import FIRST, PASSING, SECOND, WIDTH, offer, write_event
from treemend.reconcile.likelihood.cells import Cells
from treemend.reconcile.likelihood.columns import AWAY, MIDDLE, TOP, join, leaf, room, workspace
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    LEAF,
    SPECIATION,
    SPECIATION_LOSS,
    TRANSFER,
    TRANSFER_LOSS,
)
from treemend.trees.traversal import children_of


class Sample(NamedTuple):
    """A stretch is what one gene edge holds in one history, with the event at its foot. The root's is its event."""

    events: Ints  # Stretch after stretch: the root's in every history, then those of the next lower node, and so on
    start: np.ndarray  # The first row of each stretch, then the number of rows
    entry: Ints  # By gene node and history, where the stretch begins: twice the cell, plus TOP or MIDDLE


@kernel
def sample_histories(process: GeneProcess, parent: Ints, species: Ints, count: int, seed: int) -> Sample:
    """Gives no events if the tree is impossible under the process."""
    np.random.seed(seed)
    children, root, cells = children_of(parent), len(parent) - 1, len(process.low)
    table, work = room(process, len(parent), 3), workspace(process)
    for node in range(len(parent)):
        if node < len(species):
            leaf(process, species[node], table[node], work)
        else:
            join(process, table[children[node, 0]], table[children[node, 1]], table[node], work)

    entry, weights = np.zeros((len(parent), count), np.int32), np.empty(cells + 8)
    events, rows = np.empty((2 * count * len(parent), 6), np.int32), 0
    start, choice = np.zeros(len(parent) * count + 1, np.int64), np.empty((1, WIDTH), np.int32)
    origins = np.cumsum(process.origin * np.append(table[root, MIDDLE, :cells], table[root, TOP, cells - 1]))
    for node in range(root if origins[-1] > 0 else -1, -1, -1):
        a, b = children[node, 0], children[node, 1]
        tip = process.cells.tip[species[node]] if a < 0 else -1
        for draw in range(count):
            state, choice[0, KIND] = entry[node, draw], PASSING
            if node == root:
                cell = np.searchsorted(origins, np.random.random() * origins[-1], "right")
                state = 2 * cell + MIDDLE if cell < cells else 2 * (cells - 1) + TOP
            while choice[0, KIND] > TRANSFER:
                _draw_step(process, table[node], table[a], table[b], tip, state, weights, choice)
                state = choice[0, FIRST]
                if choice[0, KIND] < (TRANSFER + 1 if node == root else PASSING):
                    if rows == len(events):
                        events = np.concatenate((events, events))
                    write_event(choice[0], node, children, events[rows])
                    rows += 1
            if a >= 0:
                entry[a, draw], entry[b, draw] = choice[0, FIRST], choice[0, SECOND]
            start[(root - node) * count + draw + 1] = rows
    return Sample(events[:rows], start, entry)


@hot
def _draw_step(
    process: GeneProcess, own: Floats, a: Floats, b: Floats, tip: int, state: int, weights: Floats, out: Ints
) -> None:
    """`tip` is the cell of a leaf's species, and -1 for an inner node."""
    cells, cell = process.cells, state >> 1
    left, right, x, epoch = wide(cells.left[cell]), wide(cells.right[cell]), cells.branch[cell], cells.epoch[cell]
    low, within = process.low[cell], 1.0 if state & 1 == TOP else 0.5
    joined = 0.0 if tip >= 0 else math.exp(a[0, -1] + b[0, -1] - own[0, -1])
    weights[0] = low * process.present[x] * math.exp(-own[0, -1]) if cell == tip else 0.0
    weights[1] = low * joined * a[TOP, left] * b[TOP, right]
    weights[2] = low * joined * a[TOP, right] * b[TOP, left]
    weights[3] = low * own[TOP, left] * process.gone[right]
    weights[4] = low * own[TOP, right] * process.gone[left]
    weights[5] = within * joined * process.duplicate[cell] * a[MIDDLE, cell] * b[MIDDLE, cell]
    weights[6] = within * joined * process.send[cell] * a[AWAY, cell] * b[MIDDLE, cell]
    weights[7] = within * joined * process.send[cell] * b[AWAY, cell] * a[MIDDLE, cell]
    weights[8] = within * process.escape[cell] * own[AWAY, cell]
    term, here = _drawn(weights[:9]), 2 * cell + MIDDLE
    if term in (2, 4):
        left, right = right, left
    if term == 0:
        offer(out, 0, LEAF, x, -1, -1, epoch, -1, -1)
    elif term <= 2:
        offer(out, 0, SPECIATION, x, -1, -1, epoch, 2 * left + TOP, 2 * right + TOP)
    elif term <= 4 and right == len(cells.branch):
        offer(out, 0, PASSING, x, -1, -1, epoch, 2 * left + TOP, -1)
    elif term <= 4:
        offer(out, 0, SPECIATION_LOSS, x, cells.branch[right], -1, epoch, 2 * left + TOP, -1)
    elif term == 5:
        offer(out, 0, DUPLICATION, x, -1, -1, epoch, here, here)
    else:
        to = _draw_recipient(cells, process.duration, (a, b, own)[term - 6][MIDDLE], cell, weights)
        there = 2 * to + MIDDLE
        first, second = ((there, here), (here, there), (there, -1))[term - 6]
        offer(out, 0, TRANSFER if term < 8 else TRANSFER_LOSS, x, cells.branch[to], term - 6, epoch, first, second)


@hot
def _draw_recipient(cells: Cells, duration: Floats, middle: Floats, donor: int, weights: Floats) -> int:
    n, first, last = len(cells.up), donor, donor
    while first > 0 and cells.epoch[first - 1] == cells.epoch[donor]:
        first -= 1
    while last + 1 < n and cells.epoch[last + 1] == cells.epoch[donor]:
        last += 1
    for cell in range(donor, first - 1, -1):  # The donor and the cells below it
        weights[cell] = -1.0 if cell == donor or (cells.up[cell] <= donor and weights[cells.up[cell]] < 0) else 1.0
    for cell in range(first, last + 1):
        weights[cell] = 0.0 if cell <= donor and weights[cell] < 0 else middle[cell] * duration[cell]
    while donor < n:
        weights[donor], donor = 0.0, wide(cells.up[donor])
    return first + _drawn(weights[first : last + 1])


@inline
def _drawn(weights: Floats) -> int:
    total, last = 0.0, 0
    for at in range(len(weights)):
        total += weights[at]
    total *= np.random.random()
    for at in range(len(weights)):
        if weights[at] > 0 and total >= 0:
            total, last = total - weights[at], at
    return last
