"""Birth, transfer and death of genes, as coefficients for each cell.

Going back in time, let E be the probability that a gene leaves no descendant, P that it gives a clade with subclades A
and B, and Q that it does so directly: with no transfer before the clade splits. They follow

    E' = μ − (δ + τ + μ)E + δE² + τEĒ
    Q' = −(δ + τ + μ − 2δE − τĒ)Q + 2δ·P(A)P(B) + τ(P(A)Q̄(B) + Q̄(A)P(B))
    P' = −(δ + τ + μ − 2δE − τĒ)P + 2δ·P(A)P(B) + τ(P(A)Q̄(B) + Q̄(A)P(B)) + τEQ̄

where a bar is the mean over the recipients. The last term is a transfer whose donor loses the gene.

A transferred gene goes on by Q, so a gene edge holds one transfer at most. A tree shows where an edge left and where it
arrived, and no stop between. Summed over such stops, fast transfer and loss would explain any patchy family, and draw
the fit there. Without them, rates that make such stops common only lose probability.

Within a cell, Ē is held at its mean: see `crossing`.
"""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.likelihood.cells import Cells
from treemend.reconcile.likelihood.crossing import MEAN_ALIVE, OWN, TOP_ALIVE, crossing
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


# The rows of `GeneProcess.extinction`: μ times the duration, the mean of E in the cell, and Ē
DEATHS, HALFWAY, ELSEWHERE = range(3)
_LEAST_ALIVE = 1e-9  # Smaller chances of survival would drown in the rounding of E.
RATES = ("duplication", "transfer", "loss", "recipient")  # The columns of a branch's factors


class GeneProcess(NamedTuple):
    cells: Cells
    detours: Detours
    present: Floats  # For each species, the chance that a gene of it is in the data
    gone: Floats  # E at the top of each cell, 1 for no cell, and E of each stray clade
    terms: Floats  # For each cell, the first results of `crossing`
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

    gone, terms, extinction = np.ones(len(detours.clade)), np.zeros((n, OWN + 1)), np.zeros((3, n))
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
    _solve(process, work)
    origin /= max(origin[:n] @ (1 - extinction[HALFWAY]) + origin[n] * (1 - gone[n - 1]), 1e-12)
    return process


@kernel
def _sum_over_recipients(cells: Cells, values: Floats, ones: Floats, out: Floats, work: Floats) -> None:
    spread(cells, values, ones, ones, out, work)


@kernel
def _solve(process: GeneProcess, work: Floats) -> None:
    _solve_extinction(process, work)
    for cell in range(len(process.send)):
        process.escape[cell] = process.send[cell] * process.extinction[HALFWAY, cell]
        found = crossing(*cell_inputs(process, process.gone, process.present, cell))
        for term in range(OWN + 1):
            process.terms[cell, term] = found[term]


@hot
def _solve_extinction(process: GeneProcess, work: Floats) -> None:
    """Fill in `gone` and HALFWAY, by iterating on ELSEWHERE."""
    gone, middle, elsewhere = process.gone, process.extinction[HALFWAY], process.extinction[ELSEWHERE]
    for _ in range(1000):
        change = 0.0
        for cell in range(len(middle)):
            _strays_gone(process.detours, gone, cell)
            found = crossing(*cell_inputs(process, process.gone, process.present, cell))
            change = max(change, abs(1 - found[MEAN_ALIVE] - middle[cell]))
            middle[cell], gone[cell] = 1 - found[MEAN_ALIVE], 1 - found[TOP_ALIVE]
        if change < 1e-10:
            break
        spread(process.cells, middle, process.uptake, process.per_recipient, elsewhere, work)


@kernel
def gone_if_complete(process: GeneProcess) -> Floats:
    """As `gone`, if no gene were missing below each cell. What a transfer leaves elsewhere stays as it is."""
    gone, present = process.gone.copy(), np.ones(len(process.present))
    for cell in range(len(process.send)):
        _strays_gone(process.detours, gone, cell)
        gone[cell] = 1 - crossing(*cell_inputs(process, gone, present, cell))[TOP_ALIVE]
    return gone


@inline
def _strays_gone(detours: Detours, gone: Floats, cell: int) -> None:
    for row in range(detours.first[cell], detours.first[cell + 1]):
        if detours.whole[row] != cell:
            gone[detours.whole[row]] = 0.0
    for row in range(detours.first[cell], detours.first[cell + 1]):
        if detours.whole[row] != cell:
            gone[detours.whole[row]] += detours.weight[row] * gone[detours.left[row]] * gone[detours.right[row]]


@inline
def cell_inputs(process: GeneProcess, gone: Floats, present: Floats, cell: int) -> tuple[float, float, float, float]:
    """The arguments of `crossing`."""
    left, right, own = process.cells.left[cell], process.cells.right[cell], process.extinction
    is_tip = left == len(process.send)
    foot = 1 - present[process.cells.branch[cell]] if is_tip else gone[left] * gone[right]
    detours = process.detours
    foot *= detours.usual[cell]
    for row in range(detours.first[cell], detours.first[cell + 1]):
        if detours.whole[row] == cell:
            foot += detours.weight[row] * gone[detours.left[row]] * gone[detours.right[row]]
    escaping = process.send[cell] * max(1 - own[ELSEWHERE, cell], 0.0)
    return max(1 - foot, _LEAST_ALIVE), process.duplicate[cell] / 2, own[DEATHS, cell], escaping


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
