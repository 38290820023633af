"""Draw rooted trees with their histories in proportion to their probability, by running `columns` backwards."""

import math
from typing import NamedTuple

import numpy as np

from treemend.errors import InputError
from treemend.native.arrays import Floats, Ints, wide
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.choice import FIRST, PASSING, WIDTH, offer
from treemend.reconcile.likelihood.cells import Cells
from treemend.reconcile.likelihood.clades import Clades, clade_columns, origins
from treemend.reconcile.likelihood.columns import AWAY, DIRECT, MIDDLE, TOP, freed
from treemend.reconcile.likelihood.crossing import FORK, HOP, KEEP, MEAN, OWN
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    LEAF,
    MOVED,
    NODE,
    SPECIATION,
    SPECIATION_LOSS,
    TRANSFER,
    TRANSFER_LOSS,
)

ENTRY = WIDTH  # The state in which the lineage entered the event's gene edge
# A state is so many times its cell, plus the row of a clade that weighs it: TOP or MIDDLE, of P or of Q.
ROWS = DIRECT + 2
_ENDS, _LEFT_GOES_ON, _RIGHT_GOES_ON, _LEAVES, _SPLITS, _SPLITS_CROSSED, _DOUBLES, _SENDS_FIRST, _SENDS_SECOND = range(
    9
)


class Draws(NamedTuple):
    """Each history goes from the family's origin down, so it may begin with events above the gene tree's root.

    The rows are those of a record, with clades for gene nodes. Then come the two parts of a clade that splits, as FIRST
    and SECOND, and ENTRY. With lineage sorting, SPECIES and TARGET may be stray clades: see `on_species_tree`.
    """

    events: Ints
    start: np.ndarray  # The first row of each history, then the number of rows


def draw_histories(process: GeneProcess, clades: Clades, count: int, seed: int) -> Draws:
    draws = _draw_histories(process, clades, count, seed)
    if not len(draws.events):
        raise InputError("no history of this tree is possible under the fixed `rates`. Raise those that are 0.")
    return draws


@kernel
def _draw_histories(process: GeneProcess, clades: Clades, count: int, seed: int) -> Draws:
    np.random.seed(seed)
    table, genes, cells = clade_columns(process, clades), len(clades.species), len(process.send)
    events, rows, start = np.empty((3 * count * genes, ENTRY + 1), np.int32), 0, np.zeros(count + 1, np.int64)
    chances, weights, waiting = origins(process, table[-1]), np.empty(cells), np.empty((genes, 3), np.int64)
    for draw in range(count if chances[-1] > 0 else 0):
        cell, size, chance = 0, 1, np.random.random() * chances[-1]
        while chances[cell] <= chance:
            cell += 1
        entry = ROWS * cell + MIDDLE if cell < cells else ROWS * (cells - 1) + TOP
        waiting[0, 0], waiting[0, 1:] = len(table) - 1, entry
        while size:
            if rows == len(events):
                events = np.concatenate((events, events))
            size, rows = _draw_waiting(process, clades, table, weights, waiting, size, events, rows)
        start[draw + 1] = rows
    return Draws(events[:rows], start)


@hot
def _draw_waiting(
    process: GeneProcess,
    clades: Clades,
    table: Floats,
    weights: Floats,
    waiting: np.ndarray,
    size: int,
    events: Ints,
    rows: int,
) -> tuple[int, int]:
    """Move the `size` lineages on until none waits or `events` is full. Each is a clade, its ENTRY and its state.

    This is apart from its caller, which would count references to all arrays of `process` at every step.
    """
    while size and rows < len(events):
        clade, entry, state, event = waiting[size - 1, 0], waiting[size - 1, 1], waiting[size - 1, 2], events[rows]
        join = _draw_step(process, clades, table, clade, state, weights, events[rows:])
        rows += event[KIND] != PASSING
        event[NODE], event[ENTRY] = clade, entry
        if event[KIND] == TRANSFER_LOSS:
            event[MOVED] = clade
        elif event[MOVED] >= 0:
            event[MOVED] = clades.parts[join, event[MOVED]]
        waiting[size - 1, 2] = event[FIRST]
        size -= event[KIND] <= TRANSFER
        for side in range(2):
            if join >= 0:
                waiting[size, 0], waiting[size, 1:] = clades.parts[join, side], event[FIRST + side]
                size += 1
            event[FIRST + side] = clades.parts[join, side] if join >= 0 else -1
    return size, rows


@inline
def _draw_step(
    process: GeneProcess, clades: Clades, table: Floats, clade: int, state: int, weights: Floats, out: Ints
) -> int:
    """Write the lineage's next `choice`. Returns the join by which the clade splits there, or -1."""
    cells, cell, at, detours = process.cells, state // ROWS, state % ROWS, process.detours
    if at % DIRECT == TOP and cell < len(cells.branch) and detours.stem[cell] > len(cells.branch):
        share = table[clade, at, detours.stem[cell]] / table[clade, at, cell]
        cell = wide(detours.stem[cell]) if np.random.random() < share else cell
    term, join, row = _draw_term(process, clades, table, clade, cell, at)
    lowest = detours.cell[cell]
    x, epoch = detours.clade[cell], cells.epoch[lowest]
    left, right = wide(cells.left[lowest]), wide(cells.right[lowest])
    if row >= 0:
        left, right = wide(detours.left[row]), wide(detours.right[row])
    if term in (_RIGHT_GOES_ON, _SPLITS_CROSSED):
        left, right = right, left
    here, onward = ROWS * cell + MIDDLE, ROWS * left + (DIRECT if at >= DIRECT or row >= 0 else TOP)
    if term == _ENDS:
        offer(out, 0, LEAF, x, -1, -1, epoch, -1, -1)
    elif row >= detours.first[len(cells.branch)]:
        side = int(term == _SPLITS)
        population = detours.right[row] - (len(detours.clade) - len(detours.parent))
        born = _draw_birthplace(process, table[clades.parts[join, side], MIDDLE], population, weights)
        copy = ROWS * born + MIDDLE
        first, second = (ROWS * left + TOP, copy) if side == 1 else (copy, ROWS * right + TOP)
        offer(out, 0, DUPLICATION, x, -1, side, epoch, first, second)
    elif term in (_SPLITS, _SPLITS_CROSSED):
        offer(out, 0, SPECIATION, x, -1, -1, epoch, ROWS * left + TOP, ROWS * right + TOP)
    elif term <= _RIGHT_GOES_ON and right == len(cells.branch):
        offer(out, 0, PASSING, x, -1, -1, epoch, onward, -1)
    elif term <= _RIGHT_GOES_ON:
        offer(out, 0, SPECIATION_LOSS, x, detours.clade[right], -1, epoch, onward, -1)
    elif term == _DOUBLES:
        offer(out, 0, DUPLICATION, x, -1, -1, epoch, here, here)
    else:
        side = term - _SENDS_FIRST
        moved = table[clade if join < 0 else clades.parts[join, side], DIRECT + MIDDLE]
        to = _draw_recipient(cells, process.uptake, moved, cell, weights)
        there = ROWS * to + DIRECT + MIDDLE
        first, second = (here, there) if side == 1 else (there, here)
        offer(out, 0, TRANSFER_LOSS if join < 0 else TRANSFER, x, cells.branch[to], side, epoch, first, second)
    return join


@inline
def _draw_term(
    process: GeneProcess, clades: Clades, table: Floats, clade: int, cell: int, at: int
) -> tuple[int, int, int]:
    """Go through the terms of the clade's row `at` until they pass a random share of it.

    Returns that term, its join or -1, and its detour or -1.
    """
    own, detours, row = table[clade], process.detours, -1
    rest, term, join, foot = np.random.random() * own[at, cell], _ENDS, -1, 1.0
    if cell < len(process.send):
        rest *= 1 - (at % DIRECT == TOP) * own[DIRECT, detours.stem[cell]] / own[at, cell]
        foot = process.terms[cell, KEEP if at % DIRECT == TOP else MEAN]
        rest, term, join = _usual_term(process, clades, table, clade, cell, at, foot, rest)
    for way in range(clades.first[clade], clades.first[clade + 1] + 1):
        if rest < 0:
            break
        a, b, factor, kind, by = own[DIRECT], process.gone, foot, _LEFT_GOES_ON, -1
        if way < clades.first[clade + 1]:
            a, b, kind, by = table[clades.parts[way, 0], TOP], table[clades.parts[way, 1], TOP], _SPLITS, way
            factor *= clades.weight[way] * math.exp(a[-1] + b[-1] - own[0, -1])
        for group in range(detours.cell[cell], len(process.send) * (1 + (by >= 0)), len(process.send)):
            for one in range(wide(detours.first[group]), wide(detours.first[group + 1])):
                if detours.whole[one] == cell and rest >= 0:
                    left, right, own_factor = detours.left[one], detours.right[one], factor * detours.weight[one]
                    for crossed, weight in enumerate((a[left] * b[right], a[right] * b[left])):
                        if own_factor * weight > 0 and rest >= 0:
                            rest, term, join, row = rest - own_factor * weight, kind + crossed, by, one
    return term, join, row


@inline
def _usual_term(
    process: GeneProcess, clades: Clades, table: Floats, clade: int, cell: int, at: int, foot: float, rest: float
) -> tuple[float, int, int]:
    """`foot` weighs what happens at the cell's foot. Returns what is left of `rest` first."""
    own, left, right, term, last = table[clade], process.cells.left[cell], process.cells.right[cell], _ENDS, -1
    within, top = process.terms[cell, FORK if at % DIRECT == TOP else OWN], own[at - at % DIRECT]
    hop = process.terms[cell, HOP if at == TOP else OWN] * process.escape[cell] * own[AWAY, cell] * (at < DIRECT)
    if clade < len(clades.species) and cell == process.cells.tip[clades.species[clade]]:
        rest -= foot * process.present[clades.species[clade]] * math.exp(-own[0, -1])
    foot *= process.detours.usual[cell]
    on_edge = foot * top[left] * process.gone[right], foot * top[right] * process.gone[left]
    for kind, weight in enumerate((*on_edge, hop)):
        if weight > 0 and rest >= 0:
            rest, term = rest - weight, _LEFT_GOES_ON + kind
    for join in range(clades.first[clade], clades.first[clade + 1]):
        if rest < 0:
            break
        a, b = table[clades.parts[join, 0]], table[clades.parts[join, 1]]
        factor = clades.weight[join] * math.exp(a[0, -1] + b[0, -1] - own[0, -1])
        weights = (
            foot * a[TOP, left] * b[TOP, right],
            foot * a[TOP, right] * b[TOP, left],
            within * process.double[cell] * a[MIDDLE, cell] * b[MIDDLE, cell],
            within * process.send[cell] * a[AWAY, cell] * b[MIDDLE, cell],
            within * process.send[cell] * b[AWAY, cell] * a[MIDDLE, cell],
        )
        for kind, weight in enumerate(weights):
            if factor * weight > 0 and rest >= 0:
                rest, term, last = rest - factor * weight, _SPLITS + kind, join
    return rest, term, last


@hot
def _draw_recipient(cells: Cells, uptake: Floats, middle: Floats, donor: int, weights: Floats) -> int:
    n, first, last = len(cells.up), wide(cells.first[cells.epoch[donor]]), cells.first[cells.epoch[donor] + 1] - 1
    for cell in range(donor, first - 1, -1):  # The donor and the cells below it
        weights[cell] = -1.0 if cell == donor or (cells.up[cell] <= donor and weights[cells.up[cell]] < 0) else 1.0
    for cell in range(first, last + 1):
        weights[cell] = 0.0 if cell <= donor and weights[cell] < 0 else middle[cell] * uptake[cell]
    while donor < n:
        weights[donor], donor = 0.0, wide(cells.up[donor])
    return first + _drawn(weights[first : last + 1])


@hot
def _draw_birthplace(process: GeneProcess, middle: Floats, population: int, weights: Floats) -> int:
    """Of a free lineage at the foot of a species branch."""
    detours = process.detours
    for cell in range(len(weights)):
        weight, x = freed(process, cell) * middle[cell], detours.parent[detours.clade[cell]]
        while 0 <= x < population:
            weight, x = weight * detours.passing[x], detours.parent[x]
        weights[cell] = weight * (x == population)
    return _drawn(weights)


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
