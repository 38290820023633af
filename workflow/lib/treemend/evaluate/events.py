"""How many inferred events are true."""

from collections import Counter
from typing import NamedTuple

from treemend.reconcile.events import EVENT_KINDS, plain_events
from treemend.reconcile.record import (
    Reconciliation,
)
from treemend.trees.splits import clade_keys


class Tally(NamedTuple):
    true: int
    inferred: int
    correct: int

    @property
    def precision(self) -> float | None:
        return self.correct / self.inferred if self.inferred else None

    @property
    def sensitivity(self) -> float | None:
        return self.correct / self.true if self.true else None


def tally_events(inferred: Reconciliation, truth: Reconciliation) -> dict[str, Tally]:
    """By kind of event. The two trees must number their leaves alike."""
    tallies, true = {}, places(truth)
    for kind, rows in places(inferred).items():
        rows = [row for row in rows if kind != "loss" or row[0][1] not in inferred.incomplete]
        found, real = (Counter(place for place, _ in side) for side in (rows, true[kind]))
        tallies[kind] = Tally(real.total(), found.total(), (real & found).total())
    return tallies


def places(reconciliation: Reconciliation) -> dict[str, list[tuple[tuple[int, ...], int]]]:
    """Each event's place, with its row in the record.

    A place is a clade of genes and a species; for a transfer, the clade that moves and both species.
    """
    clade = clade_keys(reconciliation.tree).tolist()
    found: dict[str, list[tuple[tuple[int, ...], int]]] = {kind: [] for kind in EVENT_KINDS}
    for kind, node, species, recipient, moved, row in plain_events(reconciliation.events).tolist():
        found[EVENT_KINDS[kind]].append(((clade[node if moved < 0 else moved], species, recipient), row))
    return found
