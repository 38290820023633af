"""Birth, transfer and death of genes, as coefficients for each cell.

Going back in time, the probability E that a gene leaves no descendant, and the probability P that it gives a clade with
subclades A and B, follow

    E' = μ − (δ + τ + μ)E + δE² + τEĒ
    P' = −(δ + τ + μ − 2δE − τĒ)P + 2δAB + τ(AB̄ + ĀB + EP̄)

where a bar is the mean over the recipients. E and the first term of P' are solved exactly within a cell, with Ē held
at its value in mid-cell. The other terms are taken in mid-cell.
"""

import math
from typing import NamedTuple

import numpy as np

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


class GeneProcess(NamedTuple):
    cells: Cells
    passes: int  # One more than the transfers with loss that one gene edge can hold
    present: Floats  # For each species, the chance that a gene of it is in the data
    gone: Floats  # E at the top of each cell, and 1 for no cell
    low: Floats  # P's factor from the foot of a cell to its middle,
    high: Floats  # and from there to its top
    duplicate: Floats  # 2δ, τ and τE, each times the cell's duration
    send: Floats
    escape: Floats
    duration: Floats
    per_recipient: Floats  # 1 over the duration of a cell's recipients, or 0 if it has none
    origin: Floats  # The chance of starting in mid-cell, given survival. Last comes that of the very top.


def gene_process(cells: Cells, rates: GeneRates, missing: Floats, passes: int) -> GeneProcess:
    n, at_root = len(cells.branch), cells.branch == cells.branch[-1]
    duration = (1 - rates.evenness) * cells.duration + rates.evenness * cells.duration[~at_root].mean()
    duration = np.where(at_root, cells.duration * rates.root_length, duration)
    work, recipients = np.empty((2, n + cells.epoch[-1] + 1)), np.empty(n)
    _sum_over_recipients(cells, duration, np.ones(n), recipients, work)
    per_recipient = 1 / np.where(recipients > 1e-9 * duration.sum(), recipients, np.inf)
    send = np.where(per_recipient > 0, rates.transfer_rate, 0.0) * duration

    gone, (middle, low, high) = np.ones(n + 1), np.zeros((3, n))
    births, deaths = rates.duplication_rate * duration, rates.loss_rate * duration
    origin = np.append((1 - rates.root_origin) * duration / duration.sum(), rates.root_origin)
    process = GeneProcess(
        cells, passes, 1 - missing, gone, low, high, 2 * births, send, np.empty(n), duration, per_recipient, origin
    )
    _solve_extinction(process, deaths, middle, np.zeros(n), work)
    process.escape[:] = send * middle
    origin /= max(origin[:n] @ (1 - middle) + origin[n] * (1 - gone[n - 1]), 1e-12)
    return process


@kernel
def _sum_over_recipients(cells: Cells, values: Floats, ones: Floats, out: Floats, work: Floats) -> None:
    spread(cells, values, ones, ones, out, work)


@kernel
def _solve_extinction(process: GeneProcess, deaths: Floats, middle: Floats, elsewhere: Floats, work: Floats) -> None:
    """Fill in `gone`, `low` and `high`, and E in mid-cell, by iterating on its mean `elsewhere`."""
    cells, gone = process.cells, process.gone
    for _ in range(100):
        change = 0.0
        for cell in range(len(middle)):
            left, before = cells.left[cell], middle[cell]
            is_tip = left == len(middle)
            foot = 1 - process.present[cells.branch[cell]] if is_tip else gone[left] * gone[cells.right[cell]]
            half = process.duplicate[cell] / 4, deaths[cell] / 2, process.send[cell] * (1 - elsewhere[cell]) / 2
            middle[cell], process.low[cell] = _back_in_time(foot, *half)
            gone[cell], process.high[cell] = _back_in_time(middle[cell], *half)
            change = max(change, abs(middle[cell] - before))
        if change < 1e-10:
            break
        spread(cells, middle, process.duration, process.per_recipient, elsewhere, work)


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
def spread(cells: Cells, values: Floats, weight: Floats, factor: Floats, out: Floats, work: Floats) -> None:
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
