"""The slope of a family's log-likelihood in the logarithm of every cell's rates, at the cost of a few likelihoods.

It runs the likelihood backwards: first through the clades, then through the probabilities of extinction. A `pull` is
the slope in some quantity on the way.
"""

import math

import numpy as np

from treemend.native.arrays import Floats
from treemend.native.jit import hot, kernel
from treemend.reconcile.likelihood.clades import Clades, Families, clade_columns, family_at, origins
from treemend.reconcile.likelihood.columns import (
    AWAY,
    MIDDLE,
    TOP,
    add_context,
    close_context,
    pull_foot,
    room,
    workspace,
)
from treemend.reconcile.likelihood.process import (
    ELSEWHERE,
    HALFWAY,
    KEEP,
    MEAN,
    OWN,
    GeneProcess,
    cell_inputs,
    spread,
    through_cell,
)

# The rows of the result, which has a column for each cell and then one for the very top. The first are in the order of
# `RATES`. START is for a place's weight as an origin. From EVENTS on come the expected numbers of the four that show.
BIRTHS, SENDS, DEATHS, UPTAKE, START, EVENTS = range(6)
_GONE, _HALFWAY, _DECAY = range(EVENTS + 4, EVENTS + 7)  # Pulls. The decay is −ln KEEP.
_STEP = 1e-6
_TRUSTED = (
    0.95  # Of the chance of being unseen. Cells make that a little inexact, and a fit must not feed on the error.
)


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
    """With the sum of `log_likelihoods`."""
    others, n, count = clade_columns(process, unseen), len(process.send), len(families.start) - 1
    seen, out, score = _chance_of_being_seen(process, others), np.zeros((_DECAY + 1, len(process.gone))), 0.0
    for at in range(count):
        clades = family_at(families, at)
        table = clade_columns(process, clades)
        total, as_family = max(origins(process, table[-1])[-1], 1e-300), np.zeros(len(table))
        as_family[-1], score = 1 / total, score + math.log(total / seen) + table[-1, 0, -1]
        _through_clades(process, clades, table, as_family, out)
    for cell in range(n):
        for rate in (BIRTHS, SENDS, UPTAKE):
            out[EVENTS + rate, cell] = out[rate, cell]
        lost = out[_GONE, cell] * process.gone[cell] + out[_HALFWAY, cell] * process.extinction[HALFWAY, cell]
        out[EVENTS + DEATHS, cell] = lost
    for place in range(n + 1):  # For the chance of survival
        cell, pull = min(place, n - 1), count * process.origin[place] / seen
        out[START, place] -= pull * (1 - (process.gone[cell] if place == n else process.extinction[HALFWAY, cell]))
        out[_GONE if place == n else _HALFWAY, cell] += pull
    as_family = np.empty(len(others))
    for at in range(len(others)):
        as_family[at] = count * _TRUSTED * math.exp(others[at, 0, -1]) / seen
    _through_clades(process, unseen, others, as_family, out)
    _through_extinction(process, np.empty((n, 4, 3)), np.zeros((7, len(process.gone))), workspace(process), out)
    return score, out[:_GONE, : n + 1]


@kernel
def _through_clades(process: GeneProcess, clades: Clades, table: Floats, as_family: Floats, out: Floats) -> None:
    """`as_family` is the pull on each clade's probability as a whole family."""
    n, pulls, context, work = (
        len(process.send),
        room(process, len(table), 3),
        room(process, 1, 2)[0],
        workspace(process),
    )
    for clade in range(len(table) - 1, -1, -1):
        for place in range((n + 1) * (as_family[clade] > 0)):
            row, cell, pull = TOP if place == n else MIDDLE, min(place, n - 1), as_family[clade] * process.origin[place]
            pulls[clade, row, cell] += pull
            out[START, place] += pull * table[clade, row, cell]
        scale = _through_clade(process, table[clade], pulls[clade], context, work, out)
        for join in range(clades.first[clade], clades.first[clade + 1]):
            a, b = clades.parts[join, 0], clades.parts[join, 1]
            factor = clades.weight[join] * math.exp(scale + table[a, 0, -1] + table[b, 0, -1] - table[clade, 0, -1])
            add_context(process, context, table[b], factor, pulls[a])
            add_context(process, context, table[a], factor, pulls[b])


@hot
def _through_clade(
    process: GeneProcess, clade: Floats, pull: Floats, context: Floats, work: Floats, out: Floats
) -> float:
    """Turn the pull on a clade's rows into its context, whose scale it returns. Add its expected events to `out`."""
    terms, n = process.terms, len(process.send)
    for row in range(3):
        for cell in range(len(process.gone)):
            work[row, cell] = pull[row, cell]
    close_context(process, context, 0.0, work)
    for cell in range(n):
        keep, mean, own = terms[cell, KEEP], terms[cell, MEAN], terms[cell, OWN]
        top, middle, away = (
            clade[TOP, cell] - clade[TOP, process.detours.stem[cell]],
            clade[MIDDLE, cell],
            clade[AWAY, cell],
        )
        foot = (own * top - mean * middle) / (keep * own - mean * mean)
        source = (keep * middle - mean * top) / (keep * own - mean * mean)
        received = process.uptake[cell] * work[3, cell]
        on_top, on_middle = work[TOP, cell], work[MIDDLE, cell] + received
        on_foot, on_source = keep * on_top + mean * on_middle, mean * on_top + own * on_middle
        sent = (pull[AWAY, cell] + on_source * process.escape[cell]) * away
        out[BIRTHS, cell] += (
            on_source * source - sent + (work[MIDDLE, cell] - pull[MIDDLE, cell]) * middle
        )  # Last, the freed
        out[SENDS, cell] += sent
        out[UPTAKE, cell] += received * middle
        out[_HALFWAY, cell] += on_source * process.send[cell] * away
        pull_foot(process, cell, on_foot, work[TOP], clade[TOP], out[_GONE])
        # How MEAN and OWN change with the decay, which is (1 − KEEP) / MEAN.
        decay = (1 - keep) / mean
        of_mean = (keep - mean) / decay if abs(decay) > 1e-3 else decay / 3 - 0.5
        of_own = -(of_mean + own) / decay if abs(decay) > 1e-3 else -1 / 6
        out[_DECAY, cell] += on_top * (of_mean * source - keep * foot) + on_middle * (of_mean * foot + of_own * source)
    return context[0, -1]


@hot
def _through_extinction(process: GeneProcess, local: Floats, rows: Floats, work: Floats, out: Floats) -> None:
    """`local` is room for how each cell's three results change with its four inputs."""
    cells, n, elsewhere = process.cells, len(process.send), process.extinction[ELSEWHERE]
    on_gone, on_elsewhere, returned, own = rows[0], rows[1], rows[2], rows[3:]
    for cell in range(n):
        foot, birth, death, escaping = cell_inputs(process, cell)
        middle, top, keep = through_cell(foot, birth, death, escaping)
        for at in range(4):
            found = through_cell(
                foot - _STEP * (at == 0),
                birth * (1 - _STEP * (at == 1)),
                death * (1 - _STEP * (at == 2)),
                escaping * (1 - _STEP * (at == 3)),
            )
            local[cell, at, 0], local[cell, at, 1] = (middle - found[0]) / _STEP, (top - found[1]) / _STEP
            local[cell, at, 2] = (found[2] / max(keep, 1e-300) - 1) / _STEP
    for _ in range(1000):
        change = 0.0
        for cell in range(len(on_gone)):
            on_gone[cell] = out[_GONE, cell]
        for cell in range(n - 1, -1, -1):
            for at in range(4):
                own[at, cell] = local[cell, at, 0] * (out[_HALFWAY, cell] + returned[cell])
                own[at, cell] += local[cell, at, 1] * on_gone[cell] + local[cell, at, 2] * out[_DECAY, cell]
            pull_foot(process, cell, own[0, cell], on_gone, process.gone, on_gone)
            found_pull = -own[3, cell] / (1 - elsewhere[cell])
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
