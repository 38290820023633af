"""Draw rooted trees with their histories in proportion to their probability, by following rules from the start.

All draws go down together. Those that enter a clade in one state are spread evenly over the ways along its edge, and
dealt to them at random. So each is a fair draw, and an event's share of them is far nearer its probability than that of
independent ones would be. A way is followed only once, however many take it.
"""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Ints, wide
from treemend.native.jit import hot, inline, kernel, threaded
from treemend.reconcile.choice import FIRST, MARKS, SECOND
from treemend.reconcile.likelihood.kernels.chances import Chances
from treemend.reconcile.likelihood.kernels.clades import Families
from treemend.reconcile.likelihood.kernels.edges import Weighed, follow, weighed
from treemend.reconcile.likelihood.kernels.passes import LEAST

_PLACE, _VISIT, _NEXT = range(3)  # Of a party: where it enters its clade, its first visit, and the clade's next party


class Draws(NamedTuple):
    """Each history goes from the family's origin down, so it may begin with events above the gene tree's root.

    The rows are those of a record, with clades for gene nodes. Then come the two parts of a clade that forks, as FIRST
    and SECOND, ENTRY and MARKS. A rule's second part has MOVED if it is not LIVING, and then the TARGET is where it
    lands. Else the TARGET is the part that is gone.
    """

    events: Ints
    start: np.ndarray  # The first row of each history, then the number of rows


class _Descent(NamedTuple):
    """A visit is one edge of one draw: the edge's place in the order of `Draws`, times the draws, plus the draw.

    A party is all visits that enter a clade in one state.
    """

    events: Ints  # Way after way
    way: Ints  # For each visit, the first and the last row of its way
    next_visit: Ints  # In its party, or -1
    parties: Ints
    first_party: Ints  # Of each clade, or -1; then the number of parties
    waiting: Ints  # Room for the visits of one party


@threaded
def drawn(chances: Chances, labels: Ints, one: Families, count: int, seed: int) -> Draws:
    """`labels` has each state's SPECIES, SLICE and mark. There are no draws if the family cannot arise."""
    family = weighed(chances, labels, one)
    if family.columns[family.row[-1], chances.sums.start] <= LEAST:
        return Draws(np.empty((0, MARKS + 1), np.int32), np.zeros(count + 1, np.int64))
    visits = count * family.nodes[-1]
    room = visits + 2 * family.columns.shape[1]
    while True:
        np.random.seed(seed)
        descent = _Descent(
            np.empty((room, MARKS + 1), np.int32),
            np.empty((visits, 2), np.int32),
            np.empty(visits, np.int32),
            np.empty((visits, 3), np.int32),
            np.full(len(family.row) + 1, -1, np.int32),
            np.empty(count, np.int32),
        )
        if _descend(family, descent):
            return _by_draw(descent, count)
        room *= 4


@hot
def _descend(family: Weighed, descent: _Descent) -> bool:
    """Whether its `events` had room."""
    waiting, rows, descent.first_party[-1] = descent.waiting, wide(0), 0
    for draw in range(len(waiting)):
        waiting[draw] = draw
    _enter(descent, len(family.row) - 1, family.chances.sums.start, waiting, 0)
    for clade in range(len(family.row) - 1, -1, -1):
        party = wide(descent.first_party[clade])
        while party >= 0:
            size, visit = 0, descent.parties[party, _VISIT]
            while visit >= 0:
                waiting[size], size, visit = visit, size + 1, descent.next_visit[visit]
            rows = _deal(family, descent, clade, wide(descent.parties[party, _PLACE]), size, rows)
            if rows < 0:
                return False
            party = wide(descent.parties[party, _NEXT])
    return True


@inline
def _deal(family: Weighed, descent: _Descent, clade: int, entry: int, size: int, rows: int) -> int:
    """The visits of a party have numbers at even steps from a random start. Returns the new number of rows, or -1."""
    events, waiting, offset, done = descent.events, descent.waiting, np.random.random(), 0
    while done < size:
        if rows + family.columns.shape[1] > len(events):
            return -1
        last, beyond, first_place, second_place = follow(family, clade, entry, (done + offset) / size, events, rows)
        end = min(done + 1 + int(beyond * size), size)
        for at in range(done, end):
            other = at + int(np.random.random() * (size - at)) if end < size else at
            waiting[at], waiting[other] = waiting[other], waiting[at]
            descent.way[waiting[at], 0], descent.way[waiting[at], 1] = rows, last
        first, second = wide(events[last, FIRST]), wide(events[last, SECOND])
        if first >= 0:
            _enter(descent, second, second_place, waiting[done:end], len(waiting))
            _enter(descent, first, first_place, waiting[done:end], len(waiting) * (1 + family.nodes[second]))
        done, rows = end, last + 1
    return rows


@inline
def _enter(descent: _Descent, clade: int, place: int, above: Ints, ahead: int) -> None:
    """The new visits are so far `ahead` of those `above` them."""
    parties, party = descent.parties, descent.first_party[clade]
    while party >= 0 and parties[party, _PLACE] != place:
        party = parties[party, _NEXT]
    if party < 0:
        party = descent.first_party[-1]
        parties[party, _PLACE], parties[party, _VISIT], parties[party, _NEXT] = place, -1, descent.first_party[clade]
        descent.first_party[clade], descent.first_party[-1] = party, party + 1
    for visit in above:
        descent.next_visit[visit + ahead], parties[party, _VISIT] = parties[party, _VISIT], visit + ahead


@kernel
def _by_draw(descent: _Descent, count: int) -> Draws:
    way, total = descent.way, len(descent.way)
    for visit in range(len(way)):
        total += way[visit, 1] - way[visit, 0]
    draws, rows = Draws(np.empty((total, MARKS + 1), np.int32), np.zeros(count + 1, np.int64)), 0
    for draw in range(count):
        for visit in range(draw, len(way), count):
            for row in range(way[visit, 0], way[visit, 1] + 1):
                for column in range(MARKS + 1):
                    draws.events[rows, column] = descent.events[row, column]
                rows += 1
        draws.start[draw + 1] = rows
    return draws
