"""A reconciliation as users count it: one event at a time."""

from collections.abc import Iterator
from typing import NamedTuple

from treemend.native.arrays import Ints
from treemend.reconcile.record import (
    DUPLICATION,
    SPECIATION,
    SPECIATION_LOSS,
    TRANSFER,
    TRANSFER_LOSS,
)


class Event(NamedTuple):
    kind: str
    node: int  # The gene node at or above which it happens
    species: int
    recipient: int  # Or -1
    moved: int  # The gene node whose edge is transferred, or -1
    row: int  # In the record


def plain_events(events: Ints) -> Iterator[Event]:
    """A transfer with loss is two events, and a speciation that leaves one lineage is its loss."""
    for row, (kind, node, species, target, moved, _) in enumerate(events.tolist()):
        if kind in (SPECIATION, DUPLICATION):
            yield Event("speciation" if kind == SPECIATION else "duplication", node, species, -1, -1, row)
        if kind in (TRANSFER, TRANSFER_LOSS):
            yield Event("transfer", node, species, target, moved, row)
        if kind in (SPECIATION_LOSS, TRANSFER_LOSS):
            yield Event("loss", node, target if kind == SPECIATION_LOSS else species, -1, -1, row)
