"""How many inferred events are true."""

from collections import Counter
from typing import NamedTuple

from treemend.reconcile.record import (
    DUPLICATION,
    SPECIATION,
    SPECIATION_LOSS,
    TRANSFER,
    TRANSFER_LOSS,
    Reconciliation,
)
from treemend.trees.splits import clade_keys

EVENT_KINDS = ("speciation", "duplication", "transfer", "loss")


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
    found, real = _places(inferred), _places(truth)
    return {
        kind: Tally(real[kind].total(), found[kind].total(), (real[kind] & found[kind]).total()) for kind in EVENT_KINDS
    }


def _places(reconciliation: Reconciliation) -> dict[str, Counter[tuple[int, ...]]]:
    """An event's place is its clade of genes and its species; for a transfer, the clade that moves and both species."""
    clade = clade_keys(reconciliation.tree).tolist()
    places: dict[str, Counter[tuple[int, ...]]] = {kind: Counter() for kind in EVENT_KINDS}
    for kind, node, species, target, moved, _ in reconciliation.events.tolist():
        if kind in (SPECIATION, DUPLICATION):
            places["speciation" if kind == SPECIATION else "duplication"][clade[node], species] += 1
        if kind in (TRANSFER, TRANSFER_LOSS):
            places["transfer"][clade[moved], species, target] += 1
        if kind in (SPECIATION_LOSS, TRANSFER_LOSS):
            places["loss"][clade[node], target if kind == SPECIATION_LOSS else species] += 1
    return places
