"""Rules over states, and the order in which a clade's column takes them.

By a rule, a lineage in the state `whole` goes on in two `parts`. Either may be NOTHING. If both leave genes, the rule
is a fork of the gene tree. If only one does, it is a step along a gene edge.

An edge may pass through TRANSIT once. So a column holds the states before those twice: as they are, and then as direct
ones, which take no step into transit and are all that transit leads to.
"""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Ints
from treemend.native.jit import kernel

NOTHING = 0  # The state of no lineage
# The roles of states. In a CHOICE or in TRANSIT, a lineage only picks where to go. ORIGIN is for whole families.
LIVING, CHOICE, TRANSIT, ORIGIN = range(4)
# The forms of rules. With m the mass of the last part, which is the sum of its own rules' odds, a weight w gives odds
# of w, of wm, or of exp(wm) − 1.
FIXED, BY_MASS, WAITING = range(3)
BOTH, LEFT, RIGHT, NEITHER = range(4)  # The outcomes of a rule: which of its parts leave genes
SILENT, LEFT_OUT = -1, -2  # In place of an outcome's kind of event: none to write, and no history may hold it


class Grammar(NamedTuple):
    """States are in order of their roles, and rules in that of their wholes. Indices that loops read are unsigned."""

    role: Ints
    genes: Ints  # The state of each species' genes, which has no rules
    start: int  # The state of a whole family
    direct: int  # So many states have a direct copy.
    order: Ints  # Of the states, from the genes up
    first: Ints  # The first rule of each state, then the number of rules
    whole: Ints
    parts: Ints
    form: Ints
    shows: Ints  # The kind of event for each outcome but the last
    forks: Ints  # The rules with two parts
    onward: Ints  # For the plain and the direct state, each rule and each part: where in a column that step leads
    step: Ints  # The same: its row in `steps`, or the number of those
    steps: Ints  # Rows of a place in a column, and the place that is added to it
    inner_steps: int  # The others are for ORIGIN.
    loops: Ints  # Rows of three steps: from a place to itself, to its partner, and back


def grammar_of(role: Ints, genes: Ints, start: int, whole: Ints, parts: Ints, form: Ints, shows: Ints) -> Grammar:
    """Steps may loop only within one state, or between two partners."""
    states, direct = len(role), int((role < TRANSIT).sum()) * (TRANSIT in role)
    copies = np.where((parts > NOTHING) & (parts < direct), parts + states, parts)
    plain = np.where(role[whole, None] == TRANSIT, copies, parts)
    onward = np.array([plain, np.where((whole[:, None] < direct) & (parts < direct), copies, NOTHING)])
    codes = _code(np.array([whole, whole + states])[:, :, None], onward)
    known, partner, level = _ordered(_distinct(codes[onward > NOTHING]), states + direct)
    onward[:, shows[:, LEFT:] == LEFT_OUT] = NOTHING

    # Partners share a level. After all else has reached them (0), the lower is added to the higher (1), that is added
    # to itself for all rounds of the loop (2), and then to the lower (3). This solves their two equations exactly.
    to, by = _decoded(known)
    phase = ((to == by) | (partner[to] == by)) * (2 - np.sign(to - by))
    is_for_origin = np.append(role, role[:direct])[to] == ORIGIN
    is_idle = (to != by) & ~_among(np.sort(codes[onward > NOTHING]), known)
    order, count = np.lexsort((_turns(to), phase, level[to], is_for_origin, is_idle)), (~is_idle).sum()
    rows = np.append(order.argsort(), count).astype(np.int32)
    looped, other = to[to == by], partner[to[to == by]]
    loops = _code(np.column_stack([looped, looped, other]), np.column_stack([looped, other, looped]))

    forks = np.flatnonzero(parts[:, 1] > NOTHING).astype(np.int32)
    has_mass = np.zeros(states, bool)
    has_mass[np.where(parts[:, 1] > NOTHING, parts[:, 1], parts[:, 0])[form != FIXED]] = True
    return Grammar(
        role=role,
        genes=genes,
        start=start,
        direct=direct,
        order=np.lexsort((~has_mass, level[:states])).astype(np.uint32),
        first=whole.searchsorted(np.arange(states + 1)).astype(np.uint32),
        whole=whole,
        parts=parts.astype(np.uint32),
        form=form,
        shows=shows,
        forks=forks[_turns(whole[forks]).argsort(kind="stable")],
        onward=onward.astype(np.uint32),
        step=rows[np.where(onward > NOTHING, known.searchsorted(codes), -1)],
        steps=np.column_stack([to, by])[order[:count]].astype(np.uint32),
        inner_steps=int(count - is_for_origin.sum()),
        loops=rows[np.where(_among(known, loops), known.searchsorted(loops), -1)],
    )


def _ordered(codes: np.ndarray, places: int) -> tuple[np.ndarray, np.ndarray, Ints]:
    """The steps with one more for each loop, each place's partner or NOTHING, and its level."""
    (to, by), partner = _decoded(codes), np.full(places, NOTHING)
    is_loop = _among(codes, _code(by, to))
    partner[to[is_loop & (to != by)]] = by[is_loop & (to != by)]
    group = np.maximum(np.arange(places), partner)
    reader, read = group[to[~is_loop]], group[by[~is_loop]]
    level = _levels(reader[read.argsort()], np.sort(read).searchsorted(np.arange(places + 1)))
    is_paired = (partner[to] == by) | (to == by) | ~is_loop
    assert level.min() >= 0 and is_paired.all(), "On one gene edge, the rules loop through more than two states."
    return _distinct(np.append(codes, _code(group[to[is_loop]], group[to[is_loop]]))), partner, level[group]


def _turns(places: np.ndarray) -> np.ndarray:
    """How often each of these sorted places came before. Additions to one place in a row would wait for each other."""
    return np.arange(len(places)) - places.searchsorted(places)


def _code(to: np.ndarray, by: np.ndarray) -> np.ndarray:
    return to.astype(np.int64) << 32 | by


def _decoded(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return codes >> 32, codes & 0xFFFFFFFF


def _distinct(codes: np.ndarray) -> np.ndarray:
    """With `_among`, several times as fast as NumPy's own. A search builds rules for each species tree."""
    codes = np.sort(codes)
    return codes[np.append(True, codes[1:] != codes[:-1])]


def _among(known: np.ndarray, codes: np.ndarray) -> np.ndarray:
    return known.take(known.searchsorted(codes), mode="clip") == codes


@kernel
def _levels(readers: np.ndarray, first: np.ndarray) -> Ints:
    """The longest path to each place, whose `readers` start at `first`. It is negative on a loop."""
    places = len(first) - 1
    level, waiting, ready, count = np.zeros(places, np.int32), np.zeros(places, np.int32), np.empty(places, np.int64), 0
    for reader in readers:
        waiting[reader] += 1
    for place in range(places):
        ready[count], count = place, count + (waiting[place] == 0)
    while count:
        place, count = ready[count - 1], count - 1
        for reader in readers[first[place] : first[place + 1]]:
            level[reader], waiting[reader] = max(level[reader], level[place] + 1), waiting[reader] - 1
            ready[count], count = reader, count + (waiting[reader] == 0)
    for place in range(places):
        level[place] = -1 if waiting[place] else level[place]
    return level
