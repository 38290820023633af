"""Birth, transfer and death of genes, as coefficients for each cell.

Going back in time, the probability E that a gene leaves no descendant, and the probability P that it gives a clade with
subclades A and B, follow

    E' = μ − (δ + τ + μ)E + δE² + τEĒ
    P' = −(δ + τ + μ − 2δE − τĒ)P + 2δAB + τ(AB̄ + ĀB + EP̄)

where a bar is the mean over the recipients. Within a cell, E is solved exactly with Ē held at its value in mid-cell,
and P with its other terms held at their means. That keeps P a probability at any rates.

The last term, a transfer whose donor loses the gene, can repeat any number of times on one gene edge. It is summed
exactly: all values in a cell are linear in B, the sum of P times uptake over its recipients, and the slopes depend on
the rates alone.
"""

import math
from typing import NamedTuple

import numpy as np

from treemend.errors import InputError
from treemend.native.arrays import Floats
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.likelihood.cells import Cells
from treemend.reconcile.likelihood.detours import Detours, detours_of


class GeneRates(NamedTuple):
    duplication_rate: float
    transfer_rate: float
    loss_rate: float
    root_length: float
    root_origin: float  # The share of families that start at the top of the root's branch. The rest start anywhere.
    evenness: float  # 0 takes branch lengths as they are, and 1 makes them equal.
    root_duplication: float = 1.0  # Factors on the root's branch
    root_loss: float = 1.0

    def times(self, factors: Floats) -> "GeneRates":
        """With a factor for each of the first three, below the root.

        The root's branch stands for all that came before. It may be so long that any change there would swamp the rest.
        """
        duplication, transfer, loss = (self[:3] * factors[:3]).tolist()
        at_root = self.root_duplication / float(factors[0]), self.root_loss / float(factors[2])
        return GeneRates(duplication, transfer, loss, *self[3:6], *at_root)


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

DEATHS, HALFWAY, ELSEWHERE = range(
    3
)  # The rows of `GeneProcess.extinction`: μ times the duration, E in mid-cell, and Ē
RATES = ("duplication", "transfer", "loss", "recipient")  # The columns of a branch's factors


class GeneProcess(NamedTuple):
    cells: Cells
    detours: Detours
    present: Floats  # For each species, the chance that a gene of it is in the data
    gone: Floats  # E at the top of each cell, 1 for no cell, and E of each stray clade
    terms: Floats  # A row for each cell, and one of zeros
    duplicate: Floats  # 2δ, τ and τE, each times the cell's duration
    send: Floats
    escape: Floats
    double: Floats  # The part of `duplicate` whose two copies join within the cell
    extinction: Floats
    uptake: Floats  # A cell's weight as a recipient: its duration, times its branch's factor
    per_recipient: Floats  # 1 over the uptake of a cell's recipients, or 0 if it has none
    origin: Floats  # The chance of starting within each cell, given survival. Last comes that of the very top.


def durations(cells: Cells, rates: GeneRates) -> Floats:
    at_root = cells.branch == cells.branch[-1]
    duration = (1 - rates.evenness) * cells.duration + rates.evenness * cells.even
    return np.where(at_root, cells.duration * rates.root_length, duration)


def gene_process(
    cells: Cells, rates: GeneRates, missing: Floats, factors: Floats | None = None, detours: Detours | None = None
) -> GeneProcess:
    """`factors` has a row for each branch."""
    n, duration, detours = len(cells.branch), durations(cells, rates), detours or detours_of(cells, None)
    births, send, deaths, uptake = (
        [duration] * 4 if factors is None else np.multiply(factors[cells.branch].T, duration, order="C")
    )
    work, recipients = np.empty((2, n + len(cells.first))), np.empty(n)
    _sum_over_recipients(cells, uptake, np.ones(n), recipients, work)
    per_recipient = 1 / np.where(recipients > 1e-9 * uptake.sum(), recipients, np.inf)
    send = np.where(per_recipient > 0, rates.transfer_rate, 0.0) * send

    gone, terms, extinction = np.ones(len(detours.clade)), np.zeros((n + 1, SHARE + 1)), np.zeros((3, n))
    extinction[DEATHS], duplicate = rates.loss_rate * deaths, 2 * rates.duplication_rate * births
    at_root = cells.branch == cells.branch[-1]
    duplicate[at_root] *= rates.root_duplication
    extinction[DEATHS, at_root] *= rates.root_loss
    origin = np.append((1 - rates.root_origin) * duration / duration.sum(), rates.root_origin)
    process = GeneProcess(
        cells,
        detours,
        1 - missing,
        gone,
        terms,
        duplicate,
        send,
        np.empty(n),
        duplicate * detours.staying,
        extinction,
        uptake,
        per_recipient,
        origin,
    )
    if not _solve(process, work):
        raise InputError("under these `rates`, a gene would go from species to species without end. Lower them.")
    origin /= max(origin[:n] @ (1 - extinction[HALFWAY]) + origin[n] * (1 - gone[n - 1]), 1e-12)
    return process


@kernel
def _sum_over_recipients(cells: Cells, values: Floats, ones: Floats, out: Floats, work: Floats) -> None:
    spread(cells, values, ones, ones, out, work)


@kernel
def _solve(process: GeneProcess, work: Floats) -> bool:
    _solve_extinction(process, work)
    for cell in range(len(process.send)):
        process.escape[cell] = process.send[cell] * process.extinction[HALFWAY, cell]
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
                        foot += (
                            process.detours.usual[cell]
                            * process.gone[other]
                            * terms[one, TOP_SLOPE]
                            * terms[one, BESIDE_SLOPE]
                        )
                        below += terms[one, SUM_SLOPE] * terms[one, BESIDE_SLOPE]
            source = process.escape[cell] * process.per_recipient[cell]
            own[TOP_SLOPE], own[MEAN_SLOPE] = (
                own[KEEP] * foot + own[MEAN] * source,
                own[MEAN] * foot + own[OWN] * source,
            )
            own[SUM_SLOPE] = process.uptake[cell] * own[MEAN_SLOPE] + below
            own[BESIDE_SLOPE] = 1 / (1 + own[SUM_SLOPE])
            returned += own[SUM_SLOPE] * own[BESIDE_SLOPE] * (cells.up[cell] >= n)
        if returned >= 1:
            return False
        for cell in range(cells.first[epoch], cells.first[epoch + 1]):
            terms[cell, SHARE] = terms[cell, BESIDE_SLOPE] / (1 - returned) * (cells.up[cell] >= n)
    return True


@hot
def _solve_extinction(process: GeneProcess, work: Floats) -> None:
    """Fill in `gone`, KEEP and HALFWAY, by iterating on ELSEWHERE."""
    cells, gone, middle, elsewhere = (
        process.cells,
        process.gone,
        process.extinction[HALFWAY],
        process.extinction[ELSEWHERE],
    )
    for _ in range(1000):
        change = 0.0
        for cell in range(len(middle)):
            before = middle[cell]
            _strays_gone(process, cell)
            middle[cell], gone[cell], process.terms[cell, KEEP] = through_cell(*cell_inputs(process, cell))
            change = max(change, abs(middle[cell] - before))
        if change < 1e-10:
            break
        spread(cells, middle, process.uptake, process.per_recipient, elsewhere, work)


@inline
def _strays_gone(process: GeneProcess, cell: int) -> None:
    detours, gone = process.detours, process.gone
    for row in range(detours.first[cell], detours.first[cell + 1]):
        if detours.whole[row] != cell:
            gone[detours.whole[row]] = 0.0
    for row in range(detours.first[cell], detours.first[cell + 1]):
        if detours.whole[row] != cell:
            gone[detours.whole[row]] += detours.weight[row] * gone[detours.left[row]] * gone[detours.right[row]]


@inline
def cell_inputs(process: GeneProcess, cell: int) -> tuple[float, float, float, float]:
    """E at the foot, and for half the cell: births, deaths, and transfers that leave a descendant."""
    left, right, own = process.cells.left[cell], process.cells.right[cell], process.extinction
    is_tip = left == len(process.send)
    foot = 1 - process.present[process.cells.branch[cell]] if is_tip else process.gone[left] * process.gone[right]
    detours = process.detours
    foot *= detours.usual[cell]
    for row in range(detours.first[cell], detours.first[cell + 1]):
        if detours.whole[row] == cell:
            foot += detours.weight[row] * process.gone[detours.left[row]] * process.gone[detours.right[row]]
    return foot, process.duplicate[cell] / 4, own[DEATHS, cell] / 2, process.send[cell] * (1 - own[ELSEWHERE, cell]) / 2


@hot
def through_cell(foot: float, birth: float, death: float, escaping: float) -> tuple[float, float, float]:
    """E in mid-cell, E at the top, and KEEP."""
    middle, low = _back_in_time(foot, birth, death, escaping)
    top, high = _back_in_time(middle, birth, death, escaping)
    return middle, top, low * high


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
