"""A reconciliation as users count it: one event at a time."""

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import inline, kernel
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    MOVED,
    NODE,
    SPECIATION,
    SPECIATION_LOSS,
    SPECIES,
    TARGET,
    TRANSFER,
    TRANSFER_LOSS,
    Reconciliation,
    Shares,
)

EVENT_KINDS = ("speciation", "duplication", "transfer", "loss")
LOSS = EVENT_KINDS.index("loss")
ROW = 5  # The last column of `plain_events`


@kernel
def plain_events(events: Ints) -> Ints:
    """A transfer with loss is two events, and a speciation that leaves one lineage is its loss.

    A row has the kind, as a place in EVENT_KINDS; the gene node at or above which it happens; the species; the
    recipient, or TARGET of a speciation, or -1; the gene node whose edge is transferred, or -1; and the row in
    `events`.
    """
    plain, count = np.empty((2 * len(events), 6), np.int32), 0
    for row in range(len(events)):
        kind, node, species, target = events[row, KIND], events[row, NODE], events[row, SPECIES], events[row, TARGET]
        if kind in (SPECIATION, DUPLICATION):
            count = _add(plain, count, int(kind == DUPLICATION), node, species, target, -1, row)
        if kind in (TRANSFER, TRANSFER_LOSS):
            count = _add(plain, count, 2, node, species, target, events[row, MOVED], row)
        if kind in (SPECIATION_LOSS, TRANSFER_LOSS):
            count = _add(plain, count, LOSS, node, target if kind == SPECIATION_LOSS else species, -1, -1, row)
    return plain[:count]


@inline
def _add(plain: Ints, at: int, kind: int, node: int, species: int, recipient: int, moved: int, row: int) -> int:
    plain[at, 0], plain[at, 1], plain[at, 2] = kind, node, species
    plain[at, 3], plain[at, 4], plain[at, 5] = recipient, moved, row
    return at + 1


def plain_shares(events: Ints, share: Floats) -> Shares:
    """Of plain events, so a transfer is the same whether or not its donor keeps a copy."""
    plain = plain_events(events)
    return Shares.summed(plain, share[plain[:, ROW]])


def surety(history: Reconciliation, plain: Ints) -> Floats | float:
    """Of each plain event, given that its lineage ends: the chance that it is lost or, if likelier, only missing."""
    if history.unseen is None:
        return 1.0
    return np.where(plain[:, KIND] == LOSS, np.maximum(history.unseen, 1 - history.unseen)[plain[:, SPECIES]], 1.0)


def plain_support(history: Reconciliation, plain: Ints) -> Floats:
    """`plain` are the history's own plain events."""
    return np.where(plain[:, KIND] == LOSS, history.loss_support[plain[:, ROW]], history.support[plain[:, ROW]])
