"""A family by species branch: whether it was there, in how many copies, and what happened to it."""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Bools, Floats, Ints, wide
from treemend.native.jit import kernel
from treemend.reconcile.choice import MARKS, TANGLED, UNSEEN
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    LEAF,
    NODE,
    POLYPLOID,
    REPLACING,
    SPECIATION,
    SPECIATION_LOSS,
    SPECIES,
    TARGET,
    TRANSFER,
    TRANSFER_LOSS,
    UNSAMPLED,
    Contents,
    Reconciliation,
)
from treemend.trees.hashing import number_of, table_for
from treemend.trees.species import SpeciesTree, depths

COUNTS = ["presence", "copies", "duplications", "losses", "transfers_in", "transfers_out", "originations", "missing"]
COUNTS += ["replacements", "polyploid", "families_gained", "families_lost"]
PRESENCE, COPIES, DUPLICATIONS, LOSSES, TRANSFERS_IN, TRANSFERS_OUT, ORIGINATIONS, MISSING, REPLACEMENTS = range(9)
BY_POLYPLOIDY, GAINED, LOST = range(9, 12)
PAIR_COUNTS = ["probability", "transfers", "replacing", "unsampled", "polyploid"]
PROBABILITY, TRANSFERS, OF_REPLACING, OF_UNSAMPLED, OF_POLYPLOID = range(5)
_KINDS = slice(OF_REPLACING, OF_UNSAMPLED + 1)
_LEAST = 5e-4  # A row with no larger number is left out.


class Sums(NamedTuple):
    """Contents without their probabilities, which are no sums. A place is a branch or, after those, a pair."""

    counts: Floats  # For every branch
    pairs: Ints
    transfers: Floats
    place: Ints  # For each event, the branch at whose foot it shows a copy, or its pair, or -1


def contents_of(history: Reconciliation, species: SpeciesTree) -> Contents:
    if history.contents:
        return (
            history.contents if history.averages or not history.shares else _with_net_changes(history.contents, species)
        )
    if not history.shares:
        return drawn_contents(history.events, np.array([0, len(history.events)]), species.tree.parent)
    # These are duplication-loss histories, in which a family is present below its origin wherever it has descendants.
    events = history.shares.events
    sums = sums_of(events, history.shares.share, events[:, NODE] == history.tree.root, species.tree.size)
    origins = sums.counts[:, ORIGINATIONS].copy()
    begun = depths(species.tree.parent, origins) + origins[-1]
    return _with_net_changes(with_chances(sums, np.minimum(begun, sums.counts[:, COPIES])), species)


def _with_net_changes(contents: Contents, species: SpeciesTree) -> Contents:
    """Shares do not tell which histories have the family in both a node and its parent. They are taken to be nested."""
    presence, branches, counts = np.zeros(species.tree.size + 1), contents.branches[:, 0], contents.counts.copy()
    presence[branches] = counts[:, PRESENCE]
    change = presence[branches] - presence[species.tree.parent[branches]]
    counts[:, GAINED], counts[:, LOST] = change.clip(min=0), (-change).clip(min=0)
    return contents._replace(counts=counts)


def has_transfer_kinds(history: Reconciliation) -> bool:
    return bool(history.contents and history.contents.transfers[:, _KINDS].any())


def written_kinds(history: Reconciliation) -> dict[int, list[float]]:
    """By row of its events, the `transfer_kinds` that are known."""
    if not has_transfer_kinds(history):
        return {}
    rows = np.flatnonzero(np.isin(history.events[:, KIND], (TRANSFER, TRANSFER_LOSS)))
    found = transfer_kinds(history, history.events[rows, SPECIES], history.events[rows, TARGET])
    return {row: own for row, own in zip(rows.tolist(), found.tolist(), strict=True) if not np.isnan(own[0])}


def transfer_kinds(history: Reconciliation, donors: Ints, recipients: Ints) -> Floats:
    """For each transfer, if it happened: the chances that it replaced a gene, and that it came through the unsampled.

    They are NaN for a pair that its contents lack.
    """
    assert history.contents
    pairs, counts = history.contents.pairs.tolist(), history.contents.transfers
    row = {(donor, recipient): at for at, (donor, recipient) in enumerate(pairs)}
    shares = np.vstack([counts[:, _KINDS] / counts[:, [TRANSFERS]], [np.nan, np.nan]])
    return shares[[row.get(pair, -1) for pair in zip(donors.tolist(), recipients.tolist(), strict=True)]]


@kernel
def drawn_contents(events: Ints, start: np.ndarray, parent: Ints) -> Contents:
    """The mean of histories that each begin at a row in `start`, which ends in the number of rows."""
    is_origin, weight, branches = np.zeros(len(events), np.bool_), 1 / (len(start) - 1), len(parent)
    for row in start[:-1]:
        is_origin[row] = True
    sums = sums_of(events, np.full(len(events), weight), is_origin, branches)
    chance, last = np.zeros(branches + len(sums.pairs)), np.full(branches + len(sums.pairs), -1)
    for draw in range(len(start) - 1):
        for place in sums.place[start[draw] : start[draw + 1]]:
            if place >= 0 and last[place] < draw:
                chance[place], last[place] = chance[place] + weight, draw
    _count_changes(events, start, parent, sums)
    return with_chances(sums, chance)


@kernel
def _count_changes(events: Ints, start: np.ndarray, parent: Ints, sums: Sums) -> None:
    """Of the whole family. A species that has it, but not in the data, has not lost it."""
    last, holders = np.full(len(parent) + 1, -1), np.empty(len(parent), np.int64)
    held, kept = np.zeros(len(parent) + 1), np.zeros(len(parent))
    for draw in range(len(start) - 1):
        count = 0
        for row in range(start[draw], start[draw + 1]):
            x = events[row, SPECIES] if events[row, KIND] == UNSEEN else sums.place[row]
            if 0 <= x < len(parent) and last[x] < draw:
                last[x], holders[count], count = draw, x, count + 1
        for x in holders[:count]:
            held[x], kept[x] = held[x] + 1, kept[x] + (last[parent[x]] == draw)
    for x in range(len(parent)):
        sums.counts[x, GAINED] = (held[x] - kept[x]) / (len(start) - 1)
        sums.counts[x, LOST] = (held[parent[x]] - kept[x]) / (len(start) - 1)


@kernel
def sums_of(events: Ints, weight: Floats, is_origin: Bools, branches: int) -> Sums:
    counts, place, sent = np.zeros((branches, LOST + 1)), np.full(len(events), -1, np.int32), 0
    for row in range(len(events)):
        sent += events[row, KIND] in (TRANSFER, TRANSFER_LOSS)
    pairs, transfers, codes = (
        np.empty((sent, 2), np.int32),
        np.zeros((sent, OF_POLYPLOID + 1)),
        np.empty(sent, np.int64),
    )
    table, known = table_for(sent), 0
    for row in range(len(events)):
        kind, here, there, amount = events[row, KIND], events[row, SPECIES], events[row, TARGET], weight[row]
        marks = events[row, MARKS] if events.shape[1] > MARKS else 0
        counts[here, ORIGINATIONS] += amount * is_origin[row]
        if kind in (LEAF, SPECIATION_LOSS, TANGLED) or (kind == SPECIATION and there < 0):
            counts[here, COPIES] += amount
            place[row] = here
        elif kind == UNSEEN:
            counts[here, MISSING] += amount
        elif kind == DUPLICATION:
            counts[here if there < 0 else there, DUPLICATIONS] += amount
            counts[here if there < 0 else there, BY_POLYPLOIDY] += amount * (marks >= POLYPLOID)
        elif kind in (TRANSFER, TRANSFER_LOSS):
            codes[known] = here * branches + there
            pair = wide(number_of(table, codes, known))
            pairs[pair, 0], pairs[pair, 1], place[row], known = here, there, branches + pair, known + (pair == known)
            transfers[pair, TRANSFERS] += amount
            counts[here, TRANSFERS_OUT] += amount
            counts[there, TRANSFERS_IN] += amount
            counts[there, BY_POLYPLOIDY] += amount * (marks >= POLYPLOID)
            transfers[pair, OF_POLYPLOID] += amount * (marks >= POLYPLOID)
            counts[there, REPLACEMENTS] += amount * (marks & REPLACING > 0)
            transfers[pair, OF_REPLACING] += amount * (marks & REPLACING > 0)
            transfers[pair, OF_UNSAMPLED] += amount * (marks & UNSAMPLED > 0)
        if kind in (SPECIATION_LOSS, TRANSFER_LOSS):
            counts[there if kind == SPECIATION_LOSS else here, LOSSES] += amount
    return Sums(counts, pairs[:known], transfers[:known], place)


@kernel
def with_chances(sums: Sums, chance: Floats) -> Contents:
    """`chance` is that of at least one event at each place."""
    branches, counts = _without_zeros(sums.counts, chance)
    kept, transfers = _without_zeros(sums.transfers, chance[len(sums.counts) :])
    pairs = np.empty((len(kept), 2), np.int32)
    for row in range(len(kept)):
        pairs[row, 0], pairs[row, 1] = sums.pairs[kept[row, 0], 0], sums.pairs[kept[row, 0], 1]
    return Contents(branches, counts, pairs, transfers)


@kernel
def _without_zeros(table: Floats, chance: Floats) -> tuple[Ints, Floats]:
    """The numbers of the other rows, and those rows with their chance in the first column."""
    numbers, rows, count = np.empty((len(table), 1), np.int32), np.empty(table.shape), 0
    for row in range(len(table)):
        numbers[count, 0], rows[count, 0], most = row, min(chance[row], 1.0), 0.0
        for column in range(1, table.shape[1]):
            rows[count, column], most = table[row, column], max(most, table[row, column])
        count += most >= _LEAST
    return numbers[:count].copy(), rows[:count].copy()
