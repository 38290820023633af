"""The sums of `columns`, for eight clades or joins at a time.

A tile holds their columns place by place, a lane each, so that one vector instruction takes a step for all eight.
Between tiles, a clade keeps only the places that forks read or write, as a row of a table. Tiles and rows have
the precision of the `Sums`, and scales and uses are always double.
"""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, wide
from treemend.native.jit import hot, inline, kernel
from treemend.native.lanes import Lanes, fma, interleaved, maximum, store, total
from treemend.native.lanes import broadcast_eight as broadcast
from treemend.native.lanes import load_eight as load
from treemend.reconcile.likelihood.kernels.bunches import LANES
from treemend.reconcile.likelihood.kernels.columns import Sums
from treemend.reconcile.likelihood.kernels.grammar import NOTHING

Eight = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]


class Ports(NamedTuple):
    """The places that rows hold. NOTHING fills each list up to a multiple of the lanes."""

    wholes: Ints  # The genes in order, and the states that fork
    parts: Ints  # The start, and the states that forks lead to


@kernel
def ports_of(sums: Sums) -> Ports:
    is_port = np.zeros((2, sums.states), np.bool_)
    for fork in sums.forks:
        is_port[0, fork[0]] = is_port[1, fork[1]] = is_port[1, fork[2]] = True
    return Ports(_listed(sums.genes, is_port[0]), _listed(np.full(1, sums.start, np.int32), is_port[1]))


@kernel
def first_places(count: int) -> Ints:
    return _listed(np.empty(0, np.int32), np.ones(count, np.bool_))


@kernel
def _listed(first: Ints, is_listed: np.ndarray) -> Ints:
    places, count = np.zeros(len(first) + len(is_listed) + LANES, np.int32), len(first)
    for at in range(count):
        places[at] = first[at]
    for state in range(len(is_listed)):
        places[count] = state * is_listed[state]
        count += is_listed[state]
    return places[: -(-count // LANES) * LANES]


@kernel
def zeros(sums: Sums, rows: int, width: int) -> Floats:
    """In the precision of the `sums`. They start on a cache line."""
    memory = np.zeros(rows * width + 2 * LANES, sums.chance.dtype)
    start = -wide(memory.ctypes.data) % 64 // memory.itemsize
    return memory[start : start + rows * width].reshape(rows, width)


@hot
def to_tile(table: Floats, rows: Ints, places: Ints, tile: Floats) -> None:
    for at in range(0, len(places), LANES):
        for place, value in enumerate(_turned(_eight(table, rows, table.shape[1], at)), at):
            store(tile, places[place] * LANES, value)


@hot
def add_to_rows(tile: Floats, places: Ints, factors: Floats, table: Floats, rows: Ints) -> None:
    """Each lane times its factor. Several may go to one row."""
    for at in range(0, len(places), LANES):
        for lane, value in enumerate(_turned(_eight(tile, places[at:], LANES, 0))):
            index = wide(rows[lane]) * table.shape[1] + at
            store(table, index, fma(broadcast(factors, lane), value, load(table, index)))


@inline
def _eight(array: Floats, rows: Ints, width: int, at: int) -> Eight:
    return (
        load(array, rows[0] * width + at),
        load(array, rows[1] * width + at),
        load(array, rows[2] * width + at),
        load(array, rows[3] * width + at),
        load(array, rows[4] * width + at),
        load(array, rows[5] * width + at),
        load(array, rows[6] * width + at),
        load(array, rows[7] * width + at),
    )


@inline
def _turned(x: Eight) -> Eight:
    """Three perfect shuffles transpose a block of eight by eight."""
    for _ in range(3):
        x = interleaved(x[0], x[4]) + interleaved(x[1], x[5]) + interleaved(x[2], x[6]) + interleaved(x[3], x[7])
    return x


@hot
def clear_places(tile: Floats, places: Ints) -> None:
    zero = load(tile, NOTHING)
    for place in places:
        store(tile, place * LANES, zero)


@hot
def fill(tile: Floats, table: Floats, rows: Ints, places: Ints) -> None:
    """`to_tile`, with 0 in all other places."""
    zero = load(tile, NOTHING)
    for place in range(len(tile)):
        store(tile, place * LANES, zero)
    to_tile(table, rows, places, tile)


@inline
def _add(tile: Floats, index: int, factor: Lanes, value: Lanes) -> None:
    store(tile, index, fma(factor, value, load(tile, index)))


@inline
def _indices(rows: np.ndarray, at: int) -> tuple[int, int, int]:
    """In a tile, of a step's or a fork's first, second and last place."""
    return wide(rows[at, 0]) * LANES, wide(rows[at, 1]) * LANES, wide(rows[at, -1]) * LANES


@hot
def add_forks(sums: Sums, a: Floats, b: Floats, forked: Floats) -> None:
    for at in range(len(sums.chance)):
        whole, left, right = _indices(sums.forks, at)
        both = fma(load(a, left), load(b, right), load(a, right) * load(b, left))
        _add(forked, whole, broadcast(sums.chance, at), both)


@hot
def solve(sums: Sums, tile: Floats) -> None:
    for state in range(sums.direct):
        store(tile, (sums.states + state) * LANES, load(tile, state * LANES))
    for at in range(len(sums.steps)):
        to, by, _ = _indices(sums.steps, at)
        _add(tile, to, broadcast(sums.factor, at), load(tile, by))


@hot
def find_largest(tile: Floats, places: Ints, largest: Floats) -> None:
    most = load(tile, places[0] * LANES)
    for place in places:
        most = maximum(most, load(tile, place * LANES))
    store(largest, 0, most)


@hot
def pull_steps(sums: Sums, columns: Floats, factors: Floats, pulls: Floats, by_step: Floats) -> None:
    """`solve` run backwards, from the pulls on its `columns` times `factors`. It adds up those on the steps' own."""
    for at in range(len(sums.steps) - 1, -1, -1):
        to, by, _ = _indices(sums.steps, at)
        _add(pulls, by, broadcast(sums.factor, at), load(pulls, to))
    times = load(factors, 0)
    for at in range(len(sums.steps)):
        to, by, _ = _indices(sums.steps, at)
        by_step[at] += total(load(pulls, to) * (load(columns, by) * times))
    for state in range(sums.direct):
        store(pulls, state * LANES, load(pulls, state * LANES) + load(pulls, (sums.states + state) * LANES))


@hot
def pull_forks(
    sums: Sums, context: Floats, a: Floats, b: Floats, on_a: Floats, on_b: Floats, factors: Floats, by_fork: Floats
) -> None:
    """`add_forks` run backwards. It adds up the uses of forks, and leaves those of the joins in place of `factors`."""
    times = load(factors, 0)
    by_join = times - times
    for at in range(len(sums.chance)):
        whole, left, right = _indices(sums.forks, at)
        pull = load(context, whole) * broadcast(sums.chance, at) * times
        a_left, a_right, b_left, b_right = load(a, left), load(a, right), load(b, left), load(b, right)
        uses = pull * fma(a_left, b_right, a_right * b_left)
        by_fork[at] += total(uses)
        by_join += uses
        _add(on_a, left, pull, b_right)
        _add(on_a, right, pull, b_left)
        _add(on_b, left, pull, a_right)
        _add(on_b, right, pull, a_left)
    store(factors, 0, by_join)
