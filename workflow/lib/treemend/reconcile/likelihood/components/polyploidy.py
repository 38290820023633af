"""Midway along a branch, a second genome joins the first, and some of its genes are kept.

In a plain doubling it is a copy of the first. A hybrid's left another branch, the parent, midway along that. Two copies
that go on recombining are one lineage in a gene tree, a pair, until they part. That can be in each descendant anew,
and it hides where a hybrid's copy came from.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.reconcile.choice import MARKS
from treemend.reconcile.likelihood.components.descent import SPECIATES
from treemend.reconcile.likelihood.components.sorting import FreeLineages
from treemend.reconcile.likelihood.kernels.grammar import CHOICE, NOTHING, SILENT
from treemend.reconcile.likelihood.rules import Rules
from treemend.reconcile.record import DUPLICATION, KIND, MOVED, POLYPLOID, SPECIES, TARGET, TRANSFER, TRANSFER_LOSS
from treemend.trees.species import SpeciesTree

_SENT, _PARTS = (TRANSFER, SILENT, TRANSFER_LOSS), (DUPLICATION, SILENT, SILENT)


class Polyploidy(NamedTuple):
    """The numbers are odds. One that is 0 is left out."""

    branch: int
    parent: int  # The branch itself for a plain doubling
    paired: float = 0.0  # That a gene of the branch becomes a pair
    sent: float = 0.0  # That a gene of the parent is kept in the hybrid
    # A genome that left near a node seems, from gene to gene, to have left any of the three branches there.
    sent_above: float = 0.0
    sent_beside: float = 0.0
    late: float = 0.0  # That a pair has not parted when its branch ends
    lingering: float = 0.0  # The same for each later branch
    trickle: float = 0.0  # For tests: the copies that a gene of the parent makes one by one, the same in any family

    @property
    def is_hybrid(self) -> bool:
        return self.parent != self.branch

    @property
    def retention(self) -> float:
        return min(sum(getattr(self, name) / (1 + getattr(self, name)) for name in KEEPING), 1)

    @property
    def late_share(self) -> float:
        """Of the copies that are kept."""
        return self.paired / (1 + self.paired) * self.late / (1 + self.late) / (self.retention or 1)

    @property
    def shape(self) -> "Polyploidy":
        """All that decides its rules."""
        return Polyploidy(self.branch, self.parent, *map(bool, self[2:]))

    def with_odds(self, odds: Mapping[str, float]) -> "Polyploidy":
        return Polyploidy(self.branch, self.parent, *(odds.get(name, getattr(self, name)) for name in ODDS))

    def donors(self, species: SpeciesTree) -> dict[str, int]:
        """Those that send it genes, by the name of their odds."""
        branches = self.parent, species.tree.parent[self.parent], species.sister[self.parent]
        return {name: int(x) for name, x in zip(KEEPING[1:], branches, strict=True) if getattr(self, name)}

    def likeliest_parent(self, species: SpeciesTree) -> int:
        donors = self.donors(species)
        return donors[max(donors, key=lambda name: getattr(self, name))] if donors else self.parent


ODDS = Polyploidy._fields[2:]
KEEPING = ODDS[:4]  # Those that make up the retention


def odds_of(events: Sequence[Polyploidy]) -> dict[str, Floats]:
    return {name: np.array([getattr(event, name) for event in events], float) for name in ODDS}


def places_of(events: Sequence[Polyploidy], species: SpeciesTree) -> Ints:
    """Rows of a branch and a parent."""
    return np.array([(event.branch, event.likeliest_parent(species)) for event in events], np.int32).reshape(-1, 2)


def add_polyploidies(rules: Rules, events: Sequence[Polyploidy], free: FreeLineages | None) -> None:
    """Those on one branch happen in their order, and before any genome leaves it."""
    slots = {name: rules.values(name, len(events)) for name in ODDS}
    rows = [(at, event.branch, slots["paired"][at]) for at, event in enumerate(events)]
    rows += [(at, x, slots[name][at]) for at, one in enumerate(events) for name, x in one.donors(rules.species).items()]
    (event, source, odds), own, sent = np.array(rows).T, slice(len(events)), slice(len(events), None)
    points, following = _points(rules, source)
    second = rules.states(rules.cells.lowest[source[own]], CHOICE, mark=POLYPLOID * (event[own] + 1))
    rules.add(second, following[own])

    # With sorting, some of a doubling's copies leave their branch before they join another lineage, as duplicates do.
    share = free.crowding[source] if free else np.ones(len(source))
    if free:
        kept, leaving = rules.states(rules.cells.lowest[source[own]], CHOICE), free.leaving[source[own]]
        share[own] *= 1 - leaving
        rules.add(points[own], following[own], weight=(1 - share[own]).clip(min=0), times=[odds[own]])
        rules.add(free.at_top[source[own]], kept, weight=leaving)
        rules.add(kept, second, times=[odds[own]])
        rules.add(kept, NOTHING)
    rules.add(points[own], _pairs(rules, events, following[own], slots), weight=share[own], times=[odds[own]])
    rules.add(points[sent], following[sent], second[event[sent]], weight=share[sent], times=[odds[sent]], shows=_SENT)
    for at in (at for at, one in enumerate(events) if one.trickle):
        cells = np.flatnonzero(rules.cells.branch == events[at].parent)
        part, times = rules.cells.duration[cells] / rules.cells.duration[cells].sum(), [slots["trickle"][at]]
        copy, shows = (second[at], _SENT) if events[at].is_hybrid else (rules.middle[cells], _PARTS)
        rules.add(rules.event[cells], rules.middle[cells], copy, weight=part, times=times, shows=shows)


def as_duplications(events: Ints, branches: int) -> None:
    """A pair's second copy passes a state that marks the drawn event. It has not moved, as a free lineage has."""
    is_pair = (events[:, MARKS] >= POLYPLOID) & (events[:, KIND] == DUPLICATION) & (events[:, SPECIES] < branches)
    events[is_pair, MOVED] = events[is_pair, TARGET] = -1


def _points(rules: Rules, branches: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each, a new state that genes pass midway along it, and the state that follows."""
    cells = rules.cells.midway[branches]
    new, following, waiting = rules.states(cells), rules.top[cells], np.arange(len(cells))
    while len(waiting):
        first = waiting[np.unique(cells[waiting], return_index=True)[1]]
        waiting = np.setdiff1d(waiting, first)
        rules.put_before(rules.top[cells[first]], new[first])
        for at in first.tolist():
            following[:at][following[:at] == rules.top[cells[at]]] = new[at]
    return new, following


def _pairs(rules: Rules, events: Sequence[Polyploidy], joined: np.ndarray, slots: dict[str, np.ndarray]) -> np.ndarray:
    """The state of each event's new pairs. One that lingers meets no other event."""
    cells, children = rules.cells, rules.species.children
    places, forks = [(at, event.branch) for at, event in enumerate(events)], []
    for place, (at, branch) in enumerate(places):
        if events[at].late and children[branch, 0] >= 0:
            forks.append((place, len(places), slots["late" if place < len(events) else "lingering"][at]))
            places += [(at, child) for child in children[branch]]
    event, branch = np.array(places).T
    apart = np.append(joined, rules.top[cells.highest[branch[len(events) :]]])
    pairs = rules.states(cells.lowest[branch])
    second = rules.states(cells.lowest[branch], CHOICE, mark=POLYPLOID * (event + 1))
    rules.add(second, apart)
    rules.add(pairs, apart, second, shows=_PARTS)
    whole, left, odds = np.array(forks, int).reshape(-1, 3).T
    rules.add(pairs[whole], pairs[left], pairs[left + 1], times=[odds], shows=SPECIATES)
    return pairs[: len(events)]
