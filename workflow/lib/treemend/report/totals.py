"""The tables that add up all families of a method."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from treemend.evaluate.events import EVENT_KINDS, Tally
from treemend.pipeline.records import Outcome
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    LEAF,
    SPECIATION,
    SPECIATION_LOSS,
    SPECIES,
    TARGET,
    TRANSFER,
    TRANSFER_LOSS,
)
from treemend.trees.species import SpeciesTree

BRANCH_COUNTS = ["duplications", "losses", "transfers_in", "transfers_out", "originations", "copies"]
BRANCH_COLUMNS = ["method", "branch", *BRANCH_COUNTS]
TRANSFER_COLUMNS = ["method", "donor", "recipient", "transfers", "families"]
_STATUSES = ["ok", "skipped", "failed"]
_MEANS = ["cost", "duplications", "transfers", "losses", "nads", "log_likelihood", "input_nrfd", "nrfd", "seconds"]
_RATIOS = [f"{kind}_{ratio}" for kind in EVENT_KINDS for ratio in ("precision", "sensitivity")]
METHOD_COLUMNS = ["method", *_STATUSES, *_MEANS, "perfect", *_RATIOS]


class Totals:
    def __init__(self, method: str, species: SpeciesTree) -> None:
        self.method, self.species = method, species
        self.statuses: Counter[str] = Counter()
        self.sums: dict[str, float] = dict.fromkeys([*_MEANS, "perfect"], 0.0)
        self.counts: Counter[str] = Counter()
        self.tallies = np.zeros((len(EVENT_KINDS), 3), int)
        self.at_species = np.zeros((6, species.tree.size), int)  # By kind of event
        self.at_target = np.zeros((6, species.tree.size + 1), int)
        self.originations = np.zeros(species.tree.size, int)
        self.transfers: Counter[tuple[int, int]] = Counter()
        self.transfer_families: Counter[tuple[int, int]] = Counter()

    def add(self, outcome: Outcome) -> None:
        self.statuses[outcome.status] += 1
        if not outcome.reconciliation:
            return
        figures = outcome.figures | {"seconds": outcome.seconds}
        if "nrfd" in figures:
            figures["perfect"] = figures["nrfd"] == 0
        for name in self.sums.keys() & figures.keys():
            self.sums[name] += float(figures[name])
            self.counts[name] += 1
        if outcome.tallies:
            self.tallies += [outcome.tallies[kind] for kind in EVENT_KINDS]
        events = outcome.reconciliation.events
        np.add.at(self.at_species, (events[:, KIND], events[:, SPECIES]), 1)
        np.add.at(self.at_target, (events[:, KIND], events[:, TARGET]), 1)
        self.originations[events[0, SPECIES]] += 1
        sent = events[(events[:, KIND] == TRANSFER) | (events[:, KIND] == TRANSFER_LOSS)]
        pairs = list(zip(sent[:, SPECIES].tolist(), sent[:, TARGET].tolist(), strict=True))
        self.transfers.update(pairs)
        self.transfer_families.update(set(pairs))

    def branch_rows(self) -> Iterator[list[object]]:
        here, there = self.at_species, self.at_target[:, :-1]
        counts = [
            here[DUPLICATION],
            there[SPECIATION_LOSS] + here[TRANSFER_LOSS],
            there[TRANSFER] + there[TRANSFER_LOSS],
            here[TRANSFER] + here[TRANSFER_LOSS],
            self.originations,
            here[LEAF] + here[SPECIATION] + here[SPECIATION_LOSS],
        ]
        for name, *row in zip(self.species.names, *counts, strict=True):
            yield [self.method, name, *row]

    def transfer_rows(self) -> Iterator[list[object]]:
        names = self.species.names
        for pair, count in sorted(self.transfers.items(), key=lambda item: (-item[1], item[0])):
            yield [self.method, names[pair[0]], names[pair[1]], count, self.transfer_families[pair]]

    def method_row(self) -> list[object]:
        means = [total / self.counts[name] if self.counts[name] else None for name, total in self.sums.items()]
        ratios = [
            ratio for tally in map(Tally._make, self.tallies.tolist()) for ratio in (tally.precision, tally.sensitivity)
        ]
        return [self.method, *(self.statuses[status] for status in _STATUSES), *means, *ratios]
