"""The clades of a few families as one set, in waves. A wave needs only those before it, so it can be cut into tiles."""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import kernel
from treemend.reconcile.likelihood.kernels.clades import Families, family_at

LANES = 8  # Of a tile
IDLE = 0  # The clade and the join that fill a tile's spare lanes
_NEGLIGIBLE = 1e-8  # Uses. Most of a sample's clades have fewer, and are not worth the way back.


class Waves(NamedTuple):
    items: Ints  # Clades or joins, wave after wave
    first: Ints  # Of each wave, and then their number


class Bunch(NamedTuple):
    """All genes of a species are one clade. After IDLE, the joins are in the families' order."""

    genes: Ints  # The clade of each species, or IDLE. The last is for a gene of any.
    whole: Ints  # The clade of each family
    joins: Ints  # Three rows: the clade of each, and its two parts
    weight: Floats
    clade_waves: Waves
    join_waves: Waves


@kernel
def bunch_of(families: Families, start: int, stop: int, species: int) -> Bunch:
    low, high = families.start[start], families.start[stop]
    most, count = high[1] - low[1], high[2] - low[2]
    genes, whole = np.zeros(species + 1, np.int32), np.empty(stop - start, np.int32)
    joins, weight = np.zeros((3, count + 1), np.int32), np.zeros(count + 1)
    number, wave, clades, count = np.empty(most, np.int32), np.zeros(most + 1, np.int32), 1, 1
    for at in range(start, stop):
        family = family_at(families, at)
        for clade, own in enumerate(family.species):
            if genes[own] == IDLE:
                genes[own], clades = clades, clades + 1
            number[clade] = genes[own]
        for clade in range(len(family.species), len(family.keys)):
            for join in range(family.first[clade], family.first[clade + 1]):
                a, b = number[family.parts[join, 0]], number[family.parts[join, 1]]
                joins[0, count], joins[1, count], joins[2, count], weight[count] = clades, a, b, family.weight[join]
                wave[clades], count = max(wave[clades], wave[a] + 1, wave[b] + 1), count + 1
            number[clade], clades = clades, clades + 1
        whole[at - start] = number[len(family.keys) - 1]
    _fill_later_tiles(joins, wave[:clades])
    of_join = np.empty(count, np.int32)
    for join in range(count):
        of_join[join] = wave[joins[0, join]]
    return Bunch(genes, whole, joins, weight, _waves(wave[:clades]), _waves(of_join))


@kernel
def _fill_later_tiles(joins: Ints, wave: Ints) -> None:
    """The last waves of a tree are narrow. A clade that is not needed at once moves to a spare lane there."""
    sizes, join = np.zeros(wave.max() + 1, np.int32), joins.shape[1] - 1
    for own in wave[1:]:
        sizes[own] += 1
    latest = np.full(len(wave), len(sizes) - 1, np.int32)
    for clade in range(len(wave) - 1, IDLE, -1):
        for later in range(latest[clade], max(wave[clade], latest[clade] - LANES), -1):
            if sizes[later] % LANES:
                sizes[wave[clade]], sizes[later], wave[clade] = sizes[wave[clade]] - 1, sizes[later] + 1, later
                break
        while joins[0, join] == clade:
            for part in (joins[1, join], joins[2, join]):
                latest[part] = min(latest[part], wave[clade] - 1)
            join -= 1


@kernel
def _waves(wave: Ints) -> Waves:
    """A counting sort, without IDLE."""
    items, first = np.empty(len(wave), np.int32), np.zeros(wave.max() + 3, np.int32)
    for own in wave[1:]:
        first[own + 2] += 1
    for own in range(2, len(first)):
        first[own] += first[own - 1]
    for item in range(1, len(wave)):
        items[first[wave[item] + 1]] = item
        first[wave[item] + 1] += 1
    return Waves(items, first[:-1])


@kernel
def in_tiles(waves: Waves, wave: int, uses: Floats) -> Ints:
    """A row for each tile, of the wave's items that have some `uses`."""
    items = waves.items[waves.first[wave] : waves.first[wave + 1]]
    tiles, count = np.zeros(len(items) + LANES, np.int32), 0
    for item in items:
        if uses[item] > _NEGLIGIBLE:
            tiles[count], count = item, count + 1
    rows = -(-count // LANES)
    return tiles[: rows * LANES].reshape(rows, LANES)
