"""The slope of a family's log-likelihood in the logarithm of every cell's rates, at the cost of a few likelihoods.

It runs the likelihood backwards: first through the clades, then through the probabilities of extinction. A `pull` is
the slope in some quantity on the way.
"""

import math

import numpy as np

from treemend.native.arrays import Floats
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.likelihood.clades import Clades, Families, clade_columns, family_at, origins
from treemend.reconcile.likelihood.columns import (
    AWAY,
    DIRECT,
    MIDDLE,
    NEVER,
    TOP,
    add_context,
    add_events,
    context_of,
    pull_foot,
    room,
    workspace,
)
from treemend.reconcile.likelihood.crossing import FORK, HOP, KEEP, MEAN, MEAN_ALIVE, OWN, TOP_ALIVE, crossing
from treemend.reconcile.likelihood.process import ELSEWHERE, HALFWAY, GeneProcess, cell_inputs, spread

# The rows of the result, which has a column for each cell and then one for the very top. The first are in the order of
# `RATES`. START is for a place's weight as an origin. From EVENTS on come the expected numbers of the four that show.
BIRTHS, SENDS, DEATHS, UPTAKE, START, EVENTS = range(6)
# Pulls. From _TERMS on come those on the logarithms of `GeneProcess.terms`.
_GONE, _HALFWAY, _TERMS = range(EVENTS + 4, EVENTS + 7)
_STEP = 1e-6
# Of the chance of being unseen. At 1, a few small families could pass for the rare survivors of any rates at all.
_TRUSTED = 0.95


@kernel
def log_likelihoods(process: GeneProcess, families: Families, start: int, stop: int, unseen: Clades) -> Floats:
    """Of a range of families, given that each is none of the `unseen` clades."""
    found, seen = np.empty(stop - start), _chance_of_being_seen(process, clade_columns(process, unseen))
    for at in range(start, stop):
        whole = clade_columns(process, family_at(families, at))[-1]
        found[at - start] = math.log(max(origins(process, whole)[-1], 1e-300) / seen) + whole[0, -1]
    return found


@kernel
def _chance_of_being_seen(process: GeneProcess, unseen: Floats) -> float:
    seen = 1.0
    for other in unseen:
        seen -= _TRUSTED * origins(process, other)[-1] * math.exp(other[0, -1])
    return max(seen, 1 - _TRUSTED)


@kernel
def cell_slopes(process: GeneProcess, families: Families, unseen: Clades) -> tuple[float, Floats]:
    """With the sum of `log_likelihoods`. A family that a rate of 0 rules out has none."""
    others, n, count = clade_columns(process, unseen), len(process.send), 0
    seen, out, score = _chance_of_being_seen(process, others), np.zeros((_TERMS + OWN + 1, len(process.gone))), 0.0
    for at in range(len(families.start) - 1):
        clades = family_at(families, at)
        table = clade_columns(process, clades)
        total, as_family = max(origins(process, table[-1])[-1], 1e-300), np.zeros(len(table))
        as_family[-1], score = 1 / total, score + math.log(total / seen) + table[-1, 0, -1]
        if table[-1, 0, -1] > NEVER:
            _through_clades(process, clades, table, as_family, out)
            count += 1
    for cell in range(n):
        for rate in (BIRTHS, SENDS, UPTAKE):
            out[EVENTS + rate, cell] = out[rate, cell]
        lost = out[_GONE, cell] * process.gone[cell] + out[_HALFWAY, cell] * process.extinction[HALFWAY, cell]
        out[EVENTS + DEATHS, cell] = lost
    is_floored = seen == 1 - _TRUSTED
    for place in range(n + 1):  # For the chance of survival
        cell, pull = min(place, n - 1), count * process.origin[place] / (1.0 if is_floored else seen)
        out[START, place] -= pull * (1 - (process.gone[cell] if place == n else process.extinction[HALFWAY, cell]))
        out[_GONE if place == n else _HALFWAY, cell] += pull
    as_family = np.empty(len(others))
    for at in range(len(others)):
        as_family[at] = 0.0 if is_floored else count * _TRUSTED * math.exp(others[at, 0, -1]) / seen
    _through_clades(process, unseen, others, as_family, out)
    _through_extinction(process, np.empty((n, 4, 3)), np.zeros((7, len(process.gone))), workspace(process), out)
    return score, out[:_GONE, : n + 1]


@kernel
def _through_clades(process: GeneProcess, clades: Clades, table: Floats, as_family: Floats, out: Floats) -> None:
    """`as_family` is the pull on each clade's probability as a whole family."""
    n, pulls, context = len(process.send), room(process, len(table), 3), room(process, 1, 2)[0]
    work, events = workspace(process), np.empty(n)
    for clade in range(len(table) - 1, -1, -1):
        for place in range((n + 1) * (as_family[clade] > 0)):
            row, cell, pull = TOP if place == n else MIDDLE, min(place, n - 1), as_family[clade] * process.origin[place]
            pulls[clade, row, cell] += pull
            out[START, place] += pull * table[clade, row, cell]
        context_of(process, pulls[clade], context, work)
        events[:] = 0.0
        for join in range(clades.first[clade], clades.first[clade + 1]):
            a, b = clades.parts[join, 0], clades.parts[join, 1]
            scale = table[a, 0, -1] + table[b, 0, -1] - table[clade, 0, -1]
            factor = clades.weight[join] * math.exp(context[0, -1] + scale)
            add_context(process, context, table[b], factor, pulls[a])
            add_context(process, context, table[a], factor, pulls[b])
            add_events(process, table[a], table[b], clades.weight[join] * math.exp(scale), events)
        _through_direct(process, table[clade], events, pulls[clade], work, out)
        _through_hops(process, table[clade], work, out)


@hot
def _through_direct(
    process: GeneProcess, clade: Floats, events: Floats, pull: Floats, work: Floats, out: Floats
) -> None:
    """Add to `out` what Q says. `events` is its source, and `work` is as `close_context` left it."""
    terms, direct, on_direct = process.terms, clade[DIRECT:], work[DIRECT:]
    for cell in range(len(events)):
        on_top, on_middle, middle = on_direct[TOP, cell], on_direct[MIDDLE, cell], direct[MIDDLE, cell]
        foot = (middle - terms[cell, OWN] * events[cell]) / terms[cell, MEAN]
        on_foot, on_source = _through_cell(process, cell, FORK, (foot, events[cell]), (on_top, on_middle), out)
        pull_foot(process, cell, on_foot, on_direct[TOP], direct[TOP], out[_GONE])
        # Each fork within the cell that is no transfer is a birth. So is each copy that was freed.
        freed = (work[MIDDLE, cell] - pull[MIDDLE, cell]) * clade[MIDDLE, cell]
        out[BIRTHS, cell] += on_source * events[cell] - pull[AWAY, cell] * clade[AWAY, cell] + freed
        out[SENDS, cell] += work[AWAY, cell] * clade[AWAY, cell]
        out[UPTAKE, cell] += (on_middle - work[MIDDLE, cell]) * middle


@hot
def _through_hops(process: GeneProcess, clade: Floats, work: Floats, out: Floats) -> None:
    """The same for P − Q."""
    for cell in range(len(process.send)):
        left, right, usual = process.cells.left[cell], process.cells.right[cell], process.detours.usual[cell]
        at_left, at_right = clade[TOP, left] - clade[DIRECT, left], clade[TOP, right] - clade[DIRECT, right]
        foot = usual * (at_left * process.gone[right] + at_right * process.gone[left])
        values, pulls = (foot, process.escape[cell] * clade[AWAY, cell]), (work[TOP, cell], work[MIDDLE, cell])
        on_foot, on_source = _through_cell(process, cell, HOP, values, pulls, out)
        out[_HALFWAY, cell] += on_source * process.send[cell] * clade[AWAY, cell]
        out[_GONE, left] += on_foot * usual * at_right
        out[_GONE, right] += on_foot * usual * at_left


@inline
def _through_cell(
    process: GeneProcess, cell: int, rise: int, values: tuple[float, float], pulls: tuple[float, float], out: Floats
) -> tuple[float, float]:
    """From a foot and a source, and the pulls on TOP and MIDDLE, to the pulls on those two. `rise` is FORK or HOP."""
    terms, (foot, source), (on_top, on_middle) = process.terms[cell], values, pulls
    out[_TERMS + KEEP, cell] += on_top * terms[KEEP] * foot
    out[_TERMS + rise, cell] += on_top * terms[rise] * source
    out[_TERMS + MEAN, cell] += on_middle * terms[MEAN] * foot
    out[_TERMS + OWN, cell] += on_middle * terms[OWN] * source
    return on_top * terms[KEEP] + on_middle * terms[MEAN], on_top * terms[rise] + on_middle * terms[OWN]


@hot
def _through_extinction(process: GeneProcess, local: Floats, rows: Floats, work: Floats, out: Floats) -> None:
    """`local` is room for what each of a cell's four inputs does: to the mean of E, to E at the top, and by the terms.

    The first input is E at the foot, and the others are logarithms.
    """
    cells, n, elsewhere = process.cells, len(process.send), process.extinction[ELSEWHERE]
    on_gone, on_elsewhere, returned, own = rows[0], rows[1], rows[2], rows[3:]
    for cell in range(n):
        alive, birth, death, escaping = cell_inputs(process, process.gone, process.present, cell)
        here = crossing(alive, birth, death, escaping)
        for at in range(4):
            there = crossing(
                alive * (1 - _STEP * (at == 0)),
                birth * (1 - _STEP * (at == 1)),
                death * (1 - _STEP * (at == 2)),
                escaping * (1 - _STEP * (at == 3)),
            )
            step, by_terms = _STEP * alive if at == 0 else -_STEP, 0.0
            for term in range(OWN + 1):
                by_terms += out[_TERMS + term, cell] * (there[term] - here[term]) / max(here[term], 1e-300)
            local[cell, at, 0] = (here[MEAN_ALIVE] - there[MEAN_ALIVE]) / step
            local[cell, at, 1], local[cell, at, 2] = (here[TOP_ALIVE] - there[TOP_ALIVE]) / step, by_terms / step
    for _ in range(1000):
        change = 0.0
        for cell in range(len(on_gone)):
            on_gone[cell] = out[_GONE, cell]
        for cell in range(n - 1, -1, -1):
            for at in range(4):
                own[at, cell] = local[cell, at, 0] * (out[_HALFWAY, cell] + returned[cell])
                own[at, cell] += local[cell, at, 1] * on_gone[cell] + local[cell, at, 2]
            pull_foot(process, cell, own[0, cell], on_gone, process.gone, on_gone)
            found_pull = -own[3, cell] / max(1 - elsewhere[cell], 1e-300)
            on_elsewhere[cell], change = found_pull, max(change, abs(found_pull - on_elsewhere[cell]))
        spread(cells, on_elsewhere, process.per_recipient, process.uptake, returned, work)
        if change < 1e-7:
            break
    for cell in range(n):  # A recipient that takes more leaves less for the others.
        on_elsewhere[cell] = on_elsewhere[cell] * elsewhere[cell] + out[SENDS, cell]
    spread(cells, on_elsewhere, process.per_recipient, process.uptake, on_elsewhere, work)
    for cell in range(n):
        out[BIRTHS, cell] += own[1, cell]
        out[DEATHS, cell] = own[2, cell]
        out[SENDS, cell] += own[3, cell]
        out[UPTAKE, cell] += returned[cell] * process.extinction[HALFWAY, cell] - on_elsewhere[cell]
