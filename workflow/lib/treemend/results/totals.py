"""The tables that add up all families of a method."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from treemend.evaluate.calibration import BIN_EDGES, SUBJECTS
from treemend.evaluate.events import Tally
from treemend.native.arrays import Floats, Ints
from treemend.pooled.highways import Highway, find_highways
from treemend.reconcile.contents import (
    COPIES,
    COUNTS,
    DUPLICATIONS,
    LOSSES,
    MISSING,
    OF_POLYPLOID,
    ORIGINATIONS,
    PROBABILITY,
    TRANSFERS,
    TRANSFERS_IN,
    Sums,
    sums_of,
)
from treemend.reconcile.events import EVENT_KINDS
from treemend.reconcile.record import NODE, Contents, Reconciliation
from treemend.results.genomes import Genomes
from treemend.results.records import Outcome
from treemend.results.sums import PairSums, exact
from treemend.trees.species import SpeciesTree, depths

BRANCH_COUNTS = ["duplications", "losses", "transfers_in", "transfers_out", "originations", "copies"]
BRANCH_COLUMNS = ["method", "branch", *BRANCH_COUNTS, *(f"expected_{name}" for name in BRANCH_COUNTS)]
BRANCH_COLUMNS += ["missing", "expected_missing"]
TRANSFER_COLUMNS = ["method", "donor", "recipient", "transfers", "families", "expected_transfers"]
CALIBRATION_COLUMNS = ["method", "subject", "low", "high", "count", "support", "true"]
HIGHWAY_COLUMNS = ["method", *Highway._fields]
_STATUSES = ["ok", "skipped", "failed"]
_MEANS = ["cost", "duplications", "transfers", "losses", "nads", "log_likelihood", "input_nrfd", "nrfd", "seconds"]
_RATIOS = [f"{kind}_{ratio}" for kind in EVENT_KINDS for ratio in ("precision", "sensitivity")]
_MORE_MEANS = ["sorted_nodes", "missing"]
METHOD_COLUMNS = ["method", *_STATUSES, *_MEANS, "perfect", *_RATIOS, *_MORE_MEANS]
_LEAST_EXPECTED = 0.05  # For a pair that no written history holds to be listed

_WRITTEN, _FAMILIES, _EXPECTED = range(3)  # Of a pair's transfers


def _with_copies_from_events(counts: Floats, species: SpeciesTree) -> Floats:
    """A written history does not list each species node that a sorted lineage passes, so its copies are not counted."""
    change = counts[:, [ORIGINATIONS, DUPLICATIONS, TRANSFERS_IN, LOSSES, MISSING]] @ [1, 1, 1, -1, -1]
    counts = counts.copy()
    counts[:, COPIES] = depths(species.tree.parent, change) + change[-1]
    return counts


class Totals:
    def __init__(self, method: str, species: SpeciesTree, fewest_for_highways: float) -> None:
        self.method, self.species, self.fewest_for_highways = method, species, fewest_for_highways
        self.statuses, self.samples = Counter[str](), Counter[str]()
        self.figures: dict[str, list[float]] = {name: [] for name in (*_MEANS, "perfect", *_MORE_MEANS)}
        self.tallies = np.zeros((len(EVENT_KINDS), 3), int)
        self.calibration = np.zeros((len(SUBJECTS), len(BIN_EDGES) - 1, 3))
        self.written, self.expected = (np.zeros((species.tree.size, len(COUNTS))) for _ in range(2))
        self.transfers, self.traffic = PairSums(_EXPECTED + 1), PairSums(3)
        self.has_shares, self.has_averages, self.genomes = False, False, Genomes(species)

    def add(self, outcome: Outcome, contents: Contents | None) -> None:
        self.statuses[outcome.status] += 1
        if not ((history := outcome.reconciliation) and contents):
            return
        self.samples.update([outcome.sample] * bool(outcome.sample))
        self.genomes.add(contents)
        if self.fewest_for_highways < math.inf:
            chance, transfers, polyploid = contents.transfers.T[[PROBABILITY, TRANSFERS, OF_POLYPLOID]]
            chance, transfers = chance * (1 - polyploid / transfers), transfers - polyploid  # A hybrid is no highway.
            self.traffic.add(contents.pairs, np.column_stack([chance, chance**2, transfers]))
        figures = outcome.figures | {"seconds": outcome.seconds}
        if "nrfd" in figures:
            figures["perfect"] = figures["nrfd"] == 0
        for name in self.figures.keys() & figures.keys():
            self.figures[name].append(float(figures[name]))
        if outcome.tallies:
            self.tallies += [outcome.tallies[kind] for kind in EVENT_KINDS]
        if outcome.calibration is not None:
            self.calibration += exact(outcome.calibration)
        self._add_events(history)
        self.has_shares |= history.shares is not None
        self.has_averages |= history.averages is not None

    def _add_events(self, history: Reconciliation) -> None:
        def summed(events: Ints, share: Floats) -> Sums:
            return sums_of(events, share, events[:, NODE] == history.tree.root, len(self.written))

        written = summed(history.events, np.ones(len(history.events)))
        self.written += written.counts
        for branch in history.missing:
            self.written[branch, [LOSSES, MISSING]] += -1, 1
        self.transfers.add(written.pairs, written.transfers[:, [TRANSFERS]] * [1, 0, 0] + [0, 1, 0])
        expected: Contents | Sums
        if history.averages:
            expected = history.averages.from_root
            self.expected[expected.branches[:, 0]] += exact(expected.counts)
        else:
            expected = summed(history.shares.events, history.shares.share) if history.shares else written
            self.expected += exact(expected.counts)
        self.transfers.add(expected.pairs, expected.transfers[:, [TRANSFERS]] * [0, 0, 1])

    def merge(self, other: "Totals") -> None:
        """Take in those of further families."""
        self.statuses += other.statuses
        self.samples += other.samples
        for name, values in other.figures.items():
            self.figures[name] += values
        self.tallies += other.tallies
        self.calibration += other.calibration
        self.written += other.written
        self.expected += other.expected
        self.transfers.add(*other.transfers.table())
        self.traffic.add(*other.traffic.table())
        self.has_shares |= other.has_shares
        self.has_averages |= other.has_averages
        self.genomes.merge(other.genomes)

    def branch_rows(self) -> Iterator[list[object]]:
        written = _with_copies_from_events(self.written, self.species)
        expected = self.expected.round(6) * (1 if self.has_shares else np.nan)
        columns = list(map(COUNTS.index, BRANCH_COUNTS))
        for name, own, mean in zip(self.species.names, written, expected, strict=True):
            yield [self.method, name, *own[columns], *mean[columns], own[MISSING], mean[MISSING]]

    def genome_rows(self) -> Iterator[list[object]]:
        return ([self.method, *row] for row in self.genomes.rows(self.has_averages))

    def transfer_rows(self) -> Iterator[list[object]]:
        names, (pairs, counts) = self.species.names, self.transfers.table()
        counts = counts.round(6)
        rows = np.flatnonzero((counts[:, _FAMILIES] > 0) | (counts[:, _EXPECTED] >= _LEAST_EXPECTED))
        rows = rows[np.lexsort((-counts[rows, _EXPECTED], -counts[rows, _WRITTEN]))]
        for (donor, recipient), own in zip(pairs[rows].tolist(), counts[rows].tolist(), strict=True):
            yield [self.method, names[donor], names[recipient], *own]

    @property
    def tests_highways(self) -> bool:
        return self.statuses["ok"] >= self.fewest_for_highways

    def highway_rows(self) -> Iterator[list[object]]:
        if not self.tests_highways:
            return
        names, (pairs, sums) = self.species.names, self.traffic.table()
        traffic = np.zeros((len(names), len(names), sums.shape[1]))
        traffic[*pairs.T] = sums
        for donor, recipient, *counts, q_value in find_highways(self.species, traffic):
            yield [
                self.method,
                names[donor],
                names[recipient],
                *(round(one, 2) for one in counts),
                float(f"{q_value:.2g}"),
            ]

    def calibration_rows(self) -> Iterator[list[object]]:
        for subject, bins in zip(SUBJECTS, self.calibration.tolist(), strict=True):
            for limits, (count, support, true) in zip(pairwise(BIN_EDGES), bins, strict=True):
                if count:
                    yield [self.method, subject, *limits, count, round(support / count, 6), round(true / count, 6)]

    def method_row(self) -> list[object]:
        means = [math.fsum(values) / len(values) if values else None for values in self.figures.values()]
        ratios = [
            ratio for tally in map(Tally._make, self.tallies.tolist()) for ratio in (tally.precision, tally.sensitivity)
        ]
        statuses, more = (self.statuses[status] for status in _STATUSES), -len(_MORE_MEANS)
        return [self.method, *statuses, *means[:more], *ratios, *means[more:]]
