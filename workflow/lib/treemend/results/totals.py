"""The tables that add up all families of a method."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from treemend.evaluate.calibration import BIN_EDGES, SUBJECTS
from treemend.evaluate.events import Tally
from treemend.genomes.highways import Highway, find_highways
from treemend.native.arrays import Floats, Ints
from treemend.native.jit import kernel
from treemend.reconcile.contents import COUNTS, TRANSFERS, Contents
from treemend.reconcile.events import EVENT_KINDS
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    LEAF,
    NODE,
    SPECIATION,
    SPECIATION_LOSS,
    SPECIES,
    TARGET,
    TRANSFER,
    TRANSFER_LOSS,
    Shares,
)
from treemend.results.records import Outcome
from treemend.trees.species import SpeciesTree

BRANCH_COUNTS = ["duplications", "losses", "transfers_in", "transfers_out", "originations", "copies"]
BRANCH_COLUMNS = ["method", "branch", *BRANCH_COUNTS, *(f"expected_{name}" for name in BRANCH_COUNTS)]
TRANSFER_COLUMNS = ["method", "donor", "recipient", "transfers", "families", "expected_transfers"]
CALIBRATION_COLUMNS = ["method", "subject", "low", "high", "count", "support", "true"]
HIGHWAY_COLUMNS = ["method", *Highway._fields]
GENOME_COLUMNS = ["method", "branch", "families", *COUNTS[1:]]
_STATUSES = ["ok", "skipped", "failed"]
_MEANS = ["cost", "duplications", "transfers", "losses", "nads", "log_likelihood", "input_nrfd", "nrfd", "seconds"]
_RATIOS = [f"{kind}_{ratio}" for kind in EVENT_KINDS for ratio in ("precision", "sensitivity")]
METHOD_COLUMNS = ["method", *_STATUSES, *_MEANS, "perfect", *_RATIOS]
_LEAST_EXPECTED = 0.05  # For a pair that no written history holds to be listed


class _EventSums:
    def __init__(self, branches: int) -> None:
        self.at_species, self.at_target = np.zeros((2, 6, branches + 1))  # By kind of event
        self.originations = np.zeros(branches + 1)
        self.averaged = np.zeros((branches + 1, len(COUNTS)))
        self.transfers: defaultdict[int, float] = defaultdict(float)  # By pair: see `_add_events`

    def add(self, events: Ints, weight: Floats, root: int) -> list[int]:
        """Returns the pairs of donor and recipient."""
        pairs, amounts = _add_events(self.at_species, self.at_target, self.originations, events, weight, root)
        found, transfers = pairs.tolist(), self.transfers
        for pair, amount in zip(found, amounts.tolist(), strict=True):
            transfers[pair] += amount
        return found

    def add_contents(self, contents: Contents) -> None:
        self.averaged[contents.branches[:, 0]] += contents.counts
        for (donor, recipient), amount in zip(
            contents.pairs.tolist(), contents.transfers[:, TRANSFERS].tolist(), strict=True
        ):
            self.transfers[donor << 16 | recipient] += amount

    def by_branch(self) -> Floats:
        here, there = self.at_species, self.at_target
        counts = [
            here[DUPLICATION],
            there[SPECIATION_LOSS] + here[TRANSFER_LOSS],
            there[TRANSFER] + there[TRANSFER_LOSS],
            here[TRANSFER] + here[TRANSFER_LOSS],
            self.originations,
            here[LEAF] + here[SPECIATION] + here[SPECIATION_LOSS],
        ]
        return (np.transpose(counts) + self.averaged[:, list(map(COUNTS.index, BRANCH_COUNTS))]).round(6)


@kernel
def _add_events(
    at_species: Floats, at_target: Floats, originations: Floats, events: Ints, weight: Floats, root: int
) -> tuple[np.ndarray, Floats]:
    """Returns the transfers, each as its donor times 2^16 plus its recipient, and their weights."""
    pairs, amounts, count = np.empty(len(events), np.int64), np.empty(len(events)), 0
    for row in range(len(events)):
        kind, species, target = events[row, KIND], events[row, SPECIES], events[row, TARGET]
        at_species[kind, species] += weight[row]
        at_target[kind, target] += weight[row]
        if events[row, NODE] == root:
            originations[species] += weight[row]
        if kind in (TRANSFER, TRANSFER_LOSS):
            pairs[count], amounts[count], count = species << 16 | target, weight[row], count + 1
    return pairs[:count], amounts[:count]


class Totals:
    def __init__(self, method: str, species: SpeciesTree, fewest_for_highways: float) -> None:
        self.method, self.species, self.fewest_for_highways = method, species, fewest_for_highways
        size = species.tree.size * (fewest_for_highways < math.inf)
        self.traffic = np.zeros((size, size, 3))
        self.statuses: Counter[str] = Counter()
        self.sums: dict[str, float] = dict.fromkeys([*_MEANS, "perfect"], 0.0)
        self.counts: Counter[str] = Counter()
        self.tallies = np.zeros((len(EVENT_KINDS), 3), int)
        self.calibration = np.zeros((len(SUBJECTS), len(BIN_EDGES) - 1, 3))
        self.written, self.expected = _EventSums(species.tree.size), _EventSums(species.tree.size)
        self.has_shares, self.genomes = False, np.zeros((species.tree.size, len(COUNTS)))
        self.transfer_families: Counter[int] = Counter()

    def add(self, outcome: Outcome, contents: Contents | None) -> None:
        self.statuses[outcome.status] += 1
        if not ((history := outcome.reconciliation) and contents):
            return
        self.genomes[contents.branches[:, 0]] += contents.counts
        if self.traffic.size:
            chance, transfers = contents.transfers.T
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
        self.transfer_families.update(set(self.written.add(certain.events, certain.share, history.tree.root)))
        if history.averages:
            self.expected.add_contents(history.averages.from_root)
        else:
            shares = history.shares or certain
            self.expected.add(shares.events, shares.share, history.tree.root)
        self.has_shares |= history.shares is not None

    def branch_rows(self) -> Iterator[list[object]]:
        written, expected = self.written.by_branch(), self.expected.by_branch()
        for branch, name in enumerate(self.species.names):
            yield [
                self.method,
                name,
                *written[branch],
                *(expected[branch] if self.has_shares else expected[branch] * np.nan),
            ]

    def genome_rows(self) -> Iterator[list[object]]:
        for name, counts in zip(self.species.names, self.genomes.round(4).tolist(), strict=True):
            yield [self.method, name, *counts]

    def transfer_rows(self) -> Iterator[list[object]]:
        names, written = self.species.names, dict(self.written.transfers)
        expected = {pair: round(amount, 6) for pair, amount in self.expected.transfers.items()}
        pairs = written.keys() | {pair for pair, amount in expected.items() if amount >= _LEAST_EXPECTED}
        for pair in sorted(pairs, key=lambda pair: (-written.get(pair, 0), -expected.get(pair, 0), pair)):
            counts = written.get(pair, 0), self.transfer_families[pair], expected.get(pair, 0)
            yield [self.method, names[pair >> 16], names[pair & 0xFFFF], *counts]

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
        return [self.method, *(self.statuses[status] for status in _STATUSES), *means, *ratios]
