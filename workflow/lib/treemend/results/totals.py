"""The tables that add up all families of a method."""

import math
from collections import Counter, defaultdict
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
    sums_of,
)
from treemend.reconcile.events import EVENT_KINDS
from treemend.reconcile.record import NODE, Contents, Shares
from treemend.results.genomes import Genomes
from treemend.results.records import Outcome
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

Pair = tuple[int, int]  # Of donor and recipient


class _EventSums:
    def __init__(self, branches: int) -> None:
        self.counts = np.zeros((branches, len(COUNTS)))
        self.transfers: defaultdict[Pair, float] = defaultdict(float)

    def add(self, events: Shares, root: int) -> list[Pair]:
        sums = sums_of(events.events, events.share, events.events[:, NODE] == root, len(self.counts))
        self.counts += sums.counts
        return self._add_transfers(sums.pairs, sums.transfers)

    def add_contents(self, contents: Contents) -> None:
        self.counts[contents.branches[:, 0]] += contents.counts
        self._add_transfers(contents.pairs, contents.transfers)

    def _add_transfers(self, pairs: Ints, transfers: Floats) -> list[Pair]:
        found = [(donor, recipient) for donor, recipient in pairs.tolist()]
        for pair, amount in zip(found, transfers[:, TRANSFERS].tolist(), strict=True):
            self.transfers[pair] += amount
        return found


def _with_copies_from_events(counts: Floats, species: SpeciesTree) -> Floats:
    """A written history does not list each species node that a sorted lineage passes, so its copies are not counted."""
    change = counts[:, [ORIGINATIONS, DUPLICATIONS, TRANSFERS_IN, LOSSES, MISSING]] @ [1, 1, 1, -1, -1]
    counts = counts.copy()
    counts[:, COPIES] = depths(species.tree.parent, change) + change[-1]
    return counts


class Totals:
    def __init__(self, method: str, species: SpeciesTree, fewest_for_highways: float) -> None:
        self.method, self.species, self.fewest_for_highways = method, species, fewest_for_highways
        size = species.tree.size * (fewest_for_highways < math.inf)
        self.traffic = np.zeros((size, size, 3))
        self.statuses, self.samples = Counter[str](), Counter[str]()
        self.sums: dict[str, float] = dict.fromkeys([*_MEANS, "perfect", *_MORE_MEANS], 0.0)
        self.counts: Counter[str] = Counter()
        self.tallies = np.zeros((len(EVENT_KINDS), 3), int)
        self.calibration = np.zeros((len(SUBJECTS), len(BIN_EDGES) - 1, 3))
        self.written, self.expected = _EventSums(species.tree.size), _EventSums(species.tree.size)
        self.has_shares, self.has_averages, self.genomes = False, False, Genomes(species)
        self.transfer_families: Counter[Pair] = Counter()

    def add(self, outcome: Outcome, contents: Contents | None) -> None:
        self.statuses[outcome.status] += 1
        if not ((history := outcome.reconciliation) and contents):
            return
        self.samples.update([outcome.sample] * bool(outcome.sample))
        self.genomes.add(contents)
        if self.traffic.size:
            chance, transfers, polyploid = contents.transfers.T[[PROBABILITY, TRANSFERS, OF_POLYPLOID]]
            chance, transfers = chance * (1 - polyploid / transfers), transfers - polyploid  # A hybrid is no highway.
            self.traffic[*contents.pairs.T] += np.column_stack([chance, chance**2, transfers])
        figures = outcome.figures | {"seconds": outcome.seconds}
        if "nrfd" in figures:
            figures["perfect"] = figures["nrfd"] == 0
        for name in self.sums.keys() & figures.keys():
            self.sums[name] += float(figures[name])
            self.counts[name] += 1
        if outcome.tallies:
            self.tallies += [outcome.tallies[kind] for kind in EVENT_KINDS]
        if outcome.calibration is not None:
            self.calibration += outcome.calibration
        certain = Shares(history.events, np.ones(len(history.events)))
        self.transfer_families.update(self.written.add(certain, history.tree.root))
        for branch in history.missing:
            self.written.counts[branch, [LOSSES, MISSING]] += -1, 1
        if history.averages:
            self.expected.add_contents(history.averages.from_root)
        else:
            self.expected.add(history.shares or certain, history.tree.root)
        self.has_shares |= history.shares is not None
        self.has_averages |= history.averages is not None

    def branch_rows(self) -> Iterator[list[object]]:
        written = _with_copies_from_events(self.written.counts, self.species)
        expected = self.expected.counts.round(6) * (1 if self.has_shares else np.nan)
        columns = list(map(COUNTS.index, BRANCH_COUNTS))
        for name, own, mean in zip(self.species.names, written, expected, strict=True):
            yield [self.method, name, *own[columns], *mean[columns], own[MISSING], mean[MISSING]]

    def genome_rows(self) -> Iterator[list[object]]:
        return ([self.method, *row] for row in self.genomes.rows(self.has_averages))

    def transfer_rows(self) -> Iterator[list[object]]:
        names, written = self.species.names, dict(self.written.transfers)
        expected = {pair: round(amount, 6) for pair, amount in self.expected.transfers.items()}
        pairs = written.keys() | {pair for pair, amount in expected.items() if amount >= _LEAST_EXPECTED}
        for pair in sorted(pairs, key=lambda pair: (-written.get(pair, 0), -expected.get(pair, 0), pair)):
            counts = written.get(pair, 0), self.transfer_families[pair], expected.get(pair, 0)
            yield [self.method, names[pair[0]], names[pair[1]], *counts]

    @property
    def tests_highways(self) -> bool:
        return self.statuses["ok"] >= self.fewest_for_highways

    def highway_rows(self) -> Iterator[list[object]]:
        names = self.species.names
        for donor, recipient, *counts, q_value in (
            find_highways(self.species, self.traffic) if self.tests_highways else []
        ):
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
        means = [total / self.counts[name] if self.counts[name] else None for name, total in self.sums.items()]
        ratios = [
            ratio for tally in map(Tally._make, self.tallies.tolist()) for ratio in (tally.precision, tally.sensitivity)
        ]
        statuses, more = (self.statuses[status] for status in _STATUSES), -len(_MORE_MEANS)
        return [self.method, *statuses, *means[:more], *ratios, *means[more:]]
