"""The way in from a bunch's genes to its families, and the way back out, tile by tile."""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, kernel
from treemend.reconcile.likelihood.kernels.bunches import LANES, Bunch, in_tiles
from treemend.reconcile.likelihood.kernels.columns import NEVER, Sums, clear
from treemend.reconcile.likelihood.kernels.tiles import (
    Ports,
    add_forks,
    add_to_rows,
    clear_places,
    fill,
    find_largest,
    first_places,
    ports_of,
    pull_forks,
    pull_steps,
    solve,
    to_tile,
    zeros,
)

LEAST = 1e-300  # A probability whose inverse is still a number
_HUGE = 1e25


class Inside(NamedTuple):
    """By clade. Its column is kept at the parts alone, so the way back works the rest out again."""

    ports: Ports
    forked: Floats  # At the wholes, before any step
    column: Floats  # Its largest is 1.
    shrink: Floats  # The factor that made it so
    scale: Floats  # The logarithm of all that was taken out
    factor: Floats  # By join: its weight, times the scales of its parts over that of `forked`
    everywhere: Floats  # The column at all places, for draws


class Uses(NamedTuple):
    by_fork: Floats
    by_step: Floats  # Over the step's factor
    by_join: Floats


@kernel
def inside(sums: Sums, bunch: Bunch, for_draws: bool) -> Inside:
    ports, clades, joins = ports_of(sums), len(bunch.clade_waves.items), len(bunch.weight)
    rows = zeros(sums, clades, len(ports.wholes)), zeros(sums, clades, len(ports.parts))
    places = first_places((sums.states + sums.direct) * for_draws)
    scales = np.zeros(clades), np.full(clades, 2 * NEVER), np.zeros(joins)
    found = Inside(ports, *rows, *scales, zeros(sums, clades, len(places)))
    for species in range(len(sums.genes)):
        for clade in (bunch.genes[species], bunch.genes[-1]):
            found.forked[clade, species], found.scale[clade] = 1.0, 0.0
    tile, a, b = (
        zeros(sums, sums.states + sums.direct, LANES),
        zeros(sums, sums.states, LANES),
        zeros(sums, sums.states, LANES),
    )
    picked, lanes, everything = (
        np.empty((3, LANES), np.int32),
        np.empty(LANES, sums.chance.dtype),
        np.ones(max(clades, joins)),
    )
    for wave in range(len(bunch.clade_waves.first) - 1):
        _weigh_joins(bunch, wave, found)
        for own in in_tiles(bunch.join_waves, wave, everything):
            _take_parts(bunch, found, own, picked, lanes, a, b)
            clear_places(tile, ports.wholes)
            add_forks(sums, a, b, tile)
            add_to_rows(tile, ports.wholes, lanes, found.forked, picked[0])
        for own in in_tiles(bunch.clade_waves, wave, everything):
            fill(tile, found.forked, own, ports.wholes)
            solve(sums, tile)
            find_largest(tile, ports.parts, lanes)
            for lane, clade in enumerate(own):
                found.scale[clade] = found.scale[clade] + math.log(lanes[lane]) if lanes[lane] > LEAST else NEVER
                lanes[lane] = found.shrink[clade] = 1 / lanes[lane] if lanes[lane] > LEAST else 0.0
            add_to_rows(tile, ports.parts, lanes, found.column, own)
            add_to_rows(tile, places, lanes, found.everywhere, own)
    return found


@kernel
def outside(sums: Sums, bunch: Bunch, found: Inside, as_family: Floats) -> tuple[Uses, bool]:
    """From the pull on each family's start. Contexts take the place of `found.forked`.

    Then whether single precision has the range: a probability too small for it would matter only under a huge pull.
    """
    ports, places, clades = found.ports, sums.states + sums.direct, len(found.scale)
    uses = Uses(np.zeros(len(sums.chance)), np.zeros(len(sums.factor)), np.zeros(len(bunch.weight)))
    pulls, used, picked, lanes = (
        zeros(sums, clades, len(ports.parts)),
        np.zeros(clades),
        np.empty((3, LANES), np.int32),
        np.empty(LANES, sums.chance.dtype),
    )
    for at, clade in enumerate(bunch.whole):
        pulls[clade, 0] += as_family[at]
        used[clade] += as_family[at] > 0
    tile, back, ones = zeros(sums, places, LANES), zeros(sums, places, LANES), np.ones(LANES, sums.chance.dtype)
    a, b, on_b = zeros(sums, sums.states, LANES), zeros(sums, sums.states, LANES), zeros(sums, sums.states, LANES)
    for wave in range(len(bunch.clade_waves.first) - 2, -1, -1):
        for own in in_tiles(bunch.clade_waves, wave, used):
            fill(tile, found.forked, own, ports.wholes)
            solve(sums, tile)
            fill(back, pulls, own, ports.parts)
            for lane, clade in enumerate(own):
                lanes[lane] = found.shrink[clade]
                clear(found.forked[clade])
            pull_steps(sums, tile, lanes, back, uses.by_step)
            add_to_rows(back, ports.wholes, lanes, found.forked, own)
        for join in bunch.join_waves.items[bunch.join_waves.first[wave] : bunch.join_waves.first[wave + 1]]:
            uses.by_join[join] = used[bunch.joins[0, join]]
        for own in in_tiles(bunch.join_waves, wave, uses.by_join):
            _take_parts(bunch, found, own, picked, lanes, a, b)
            to_tile(found.forked, picked[0], ports.wholes, tile)
            clear_places(back, ports.parts)
            clear_places(on_b, ports.parts)
            pull_forks(sums, tile, a, b, back, on_b, lanes, uses.by_fork)
            add_to_rows(back, ports.parts, ones, pulls, picked[1])
            add_to_rows(on_b, ports.parts, ones, pulls, picked[2])
            for lane, join in enumerate(own):
                uses.by_join[join] = lanes[lane]
                used[picked[1, lane]] += lanes[lane]
                used[picked[2, lane]] += lanes[lane]
    return uses, _is_mild(pulls) and _is_mild(found.forked)


@kernel
def _is_mild(pulls: Floats) -> bool:
    count = 0
    for pull in pulls.ravel():
        count += int(pull < _HUGE)
    return count == pulls.size


@hot
def _weigh_joins(bunch: Bunch, wave: int, found: Inside) -> None:
    """A clade starts at the scale of its largest."""
    joins, scale = bunch.joins, found.scale
    own = bunch.join_waves.items[bunch.join_waves.first[wave] : bunch.join_waves.first[wave + 1]]
    for join in own:
        found.factor[join] = scale[joins[1, join]] + scale[joins[2, join]]
        scale[joins[0, join]] = max(scale[joins[0, join]], found.factor[join])
    for join in own:
        found.factor[join] = bunch.weight[join] * math.exp(found.factor[join] - scale[joins[0, join]])


@hot
def _take_parts(bunch: Bunch, found: Inside, joins: Ints, picked: Ints, factors: Floats, a: Floats, b: Floats) -> None:
    for lane, join in enumerate(joins):
        factors[lane] = found.factor[join]
        for row in range(3):
            picked[row, lane] = bunch.joins[row, join]
    to_tile(found.column, picked[1], found.ports.parts, a)
    to_tile(found.column, picked[2], found.ports.parts, b)
