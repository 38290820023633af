"""Birth, transfer and death of genes, as coefficients for each cell.

Going back in time, the probability E that a gene leaves no descendant, and the probability P that it gives a clade with
subclades A and B, follow

    E' = μ − (δ + τ + μ)E + δE² + τEĒ
    P' = −(δ + τ + μ − 2δE − τĒ)P + 2δAB + τ(AB̄ + ĀB + EP̄)

where a bar is the mean over the recipients. Within a cell, E is solved exactly with Ē held at its value in mid-cell,
and P with its other terms held at their means. That keeps P a probability at any rates.

The last term, a transfer whose donor loses the gene, can repeat any number of times on one gene edge. It is summed
exactly: all values in a cell are linear in B, the sum of P times duration over its recipients, and the slopes depend on
the rates alone.
"""

import math
from typing import NamedTuple

import numpy as np

from treemend.errors import InputError
from treemend.native.arrays import Floats
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.likelihood.cells import Cells


class GeneRates(NamedTuple):
    duplication_rate: float
    transfer_rate: float
    loss_rate: float
    root_length: float
    root_origin: float  # The share of families that start at the top of the root's branch. The rest start anywhere.
    evenness: float  # 0 takes branch lengths as they are, and 1 makes them equal.


# The columns of `GeneProcess.terms`. A source is what events within a cell add to P.
KEEP = 0  # P's factor from the foot of the cell to its top
MEAN = 1  # From the foot to the mean, and from a source to the top
OWN = 2  # From a source to the mean
TOP_SLOPE, MEAN_SLOPE, SUM_SLOPE = range(
    3, 6
)  # In B: of P at the top, of its mean, and of the sum at or below the cell
BESIDE_SLOPE = 6  # Of a cell's B: in that of the cell above or, with none in the epoch, in the epoch's sum
LOOP = 7  # The gain from going back and forth between the two cells below, or 0 if none of the epoch is below
SHARE = 8  # Of the cell's sum in its epoch's, or 0 if a cell of the epoch is above


class GeneProcess(NamedTuple):
    cells: Cells
    present: Floats  # For each species, the chance that a gene of it is in the data
    gone: Floats  # E at the top of each cell, and 1 for no cell
    terms: Floats  # A row for each cell, and one of zeros
    duplicate: Floats  # 2δ, τ and τE, each times the cell's duration
    send: Floats
    escape: Floats
    duration: Floats
    per_recipient: Floats  # 1 over the duration of a cell's recipients, or 0 if it has none
    origin: Floats  # The chance of starting within each cell, given survival. Last comes that of the very top.


def gene_process(cells: Cells, rates: GeneRates, missing: Floats) -> GeneProcess:
    n, at_root = len(cells.branch), cells.branch == cells.branch[-1]
    duration = (1 - rates.evenness) * cells.duration + rates.evenness * cells.duration[~at_root].mean()
    duration = np.where(at_root, cells.duration * rates.root_length, duration)
    work, recipients = np.empty((2, n + len(cells.first))), np.empty(n)
    _sum_over_recipients(cells, duration, np.ones(n), recipients, work)
    per_recipient = 1 / np.where(recipients > 1e-9 * duration.sum(), recipients, np.inf)
    send = np.where(per_recipient > 0, rates.transfer_rate, 0.0) * duration

    gone, terms, middle = np.ones(n + 1), np.zeros((n + 1, SHARE + 1)), np.zeros(n)
    births, deaths = rates.duplication_rate * duration, rates.loss_rate * duration
    origin = np.append((1 - rates.root_origin) * duration / duration.sum(), rates.root_origin)
    process = GeneProcess(
        cells, 1 - missing, gone, terms, 2 * births, send, np.empty(n), duration, per_recipient, origin
    )
    if not _solve(process, deaths, middle, np.zeros(n), work):
        raise InputError("under these `rates`, a gene would go from species to species without end. Lower them.")
    origin /= max(origin[:n] @ (1 - middle) + origin[n] * (1 - gone[n - 1]), 1e-12)
    return process


@kernel
def _sum_over_recipients(cells: Cells, values: Floats, ones: Floats, out: Floats, work: Floats) -> None:
    _spread(cells, values, ones, ones, out, work)


@kernel
def _solve(process: GeneProcess, deaths: Floats, middle: Floats, elsewhere: Floats, work: Floats) -> bool:
    _solve_extinction(process, deaths, middle, elsewhere, work)
    for cell in range(len(middle)):
        process.escape[cell] = process.send[cell] * middle[cell]
        decay = -math.log(max(process.terms[cell, KEEP], 1e-300))
        mean = -math.expm1(-decay) / decay if abs(decay) > 1e-4 else 1 - decay / 2
        process.terms[cell, MEAN] = mean
        process.terms[cell, OWN] = (1 - mean) / decay if abs(decay) > 1e-4 else 0.5 - decay / 6
    return _solve_slopes(process)


@hot
def _solve_slopes(process: GeneProcess) -> bool:
    """Whether the sums over transfers with loss are finite."""
    cells, terms, n = process.cells, process.terms, len(process.send)
    for epoch in range(len(cells.first) - 1):
        returned = 0.0
        for cell in range(cells.first[epoch], cells.first[epoch + 1]):
            own, left, right, foot, below = terms[cell], cells.left[cell], cells.right[cell], 0.0, 0.0
            if left < n and cells.up[left] == cell:
                if terms[left, SUM_SLOPE] * terms[right, SUM_SLOPE] >= 1:
                    return False
                own[LOOP] = 1 / (1 - terms[left, SUM_SLOPE] * terms[right, SUM_SLOPE])
                for one, other in ((left, right), (right, left)):
                    if one < n:
                        terms[one, BESIDE_SLOPE] = own[LOOP] * (1 + terms[other, SUM_SLOPE])
                        foot += process.gone[other] * terms[one, TOP_SLOPE] * terms[one, BESIDE_SLOPE]
                        below += terms[one, SUM_SLOPE] * terms[one, BESIDE_SLOPE]
            source = process.escape[cell] * process.per_recipient[cell]
            own[TOP_SLOPE], own[MEAN_SLOPE] = (
                own[KEEP] * foot + own[MEAN] * source,
                own[MEAN] * foot + own[OWN] * source,
            )
            own[SUM_SLOPE] = process.duration[cell] * own[MEAN_SLOPE] + below
            own[BESIDE_SLOPE] = 1 / (1 + own[SUM_SLOPE])
            returned += own[SUM_SLOPE] * own[BESIDE_SLOPE] * (cells.up[cell] >= n)
        if returned >= 1:
            return False
        for cell in range(cells.first[epoch], cells.first[epoch + 1]):
            terms[cell, SHARE] = terms[cell, BESIDE_SLOPE] / (1 - returned) * (cells.up[cell] >= n)
    return True


@hot
def _solve_extinction(process: GeneProcess, deaths: Floats, middle: Floats, elsewhere: Floats, work: Floats) -> None:
    """Fill in `gone` and KEEP, and E in mid-cell, by iterating on its mean `elsewhere`."""
    cells, gone = process.cells, process.gone
    for _ in range(1000):
        change = 0.0
        for cell in range(len(middle)):
            left, before = cells.left[cell], middle[cell]
            is_tip = left == len(middle)
            foot = 1 - process.present[cells.branch[cell]] if is_tip else gone[left] * gone[cells.right[cell]]
            half = process.duplicate[cell] / 4, deaths[cell] / 2, process.send[cell] * (1 - elsewhere[cell]) / 2
            middle[cell], low = _back_in_time(foot, *half)
            gone[cell], high = _back_in_time(middle[cell], *half)
            process.terms[cell, KEEP] = low * high
            change = max(change, abs(middle[cell] - before))
        if change < 1e-10:
            break
        _spread(cells, middle, process.duration, process.per_recipient, elsewhere, work)


@inline
def _back_in_time(gone: float, birth: float, death: float, escaping: float) -> tuple[float, float]:
    """Solve E' = μ − bE + δE², a Riccati equation, over a time of 1. Returns E, and its slope in `gone`."""
    b = birth + death + escaping
    angle = max(math.sqrt(max(b * b - 4 * birth * death, 0.0)) / 2, 1e-12)
    slope = math.tanh(min(angle, 8.0))
    k = slope / angle
    scale = max(1 + k * (b / 2 - birth * gone), 1e-12)
    return min((gone + k * (death - b * gone / 2)) / scale, 1 - 1e-9), (1 - slope * slope) / (scale * scale)


@hot
def _spread(cells: Cells, values: Floats, weight: Floats, factor: Floats, out: Floats, work: Floats) -> None:
    """For each cell, `factor` times the sum of `values` times `weight` over its recipients. `out` may be `values`."""
    n, up, below, beside = len(cells.up), cells.up, work[0], work[1]
    for at in range(len(below)):
        below[at] = beside[at] = 0.0
    for cell in range(n):
        out[cell] = below[cell] + values[cell] * weight[cell]
        below[up[cell]] += out[cell]
    for cell in range(n - 1, -1, -1):
        here = np.uint32(cell)
        beside[here] = beside[up[here]] + (below[up[here]] - out[here])
        out[here] = beside[here] * factor[here]
