"""A transferred copy can take the place of a resident gene.

That ties two gene lineages together, which no rule can do. So histories are drawn from a process in which transfers and
losses are apart, and this gives each history its odds under replacement against that process.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, inline
from treemend.reconcile.choice import MARKS
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    POLYPLOID,
    SPECIATION_LOSS,
    SPECIES,
    TARGET,
    TRANSFER,
    TRANSFER_LOSS,
)

ARRIVALS, LOSSES, COPIES = range(3)  # What a history has on a branch. The copies are at its foot.


@dataclass(frozen=True, eq=False)
class Replacement:
    chance: float  # That a copy which meets residents replaces one
    plain: float  # The share of losses that are no replacements
    # A fit without replacement misses the transfers that leave little trace. These factors on its GeneRates mend that.
    factors: Mapping[str, float]
    share: float = 0.0  # Of all transfers, in the families of the fit

    def for_draws(self, apparent: GeneRates) -> GeneRates:
        """With the replaced genes among the losses."""
        events = np.array([self.factors.get(f"{name}_rate", 1) for name in ("duplication", "transfer", "loss")])
        decay = apparent.distance_decay * self.factors.get("distance_decay", 1)
        return replace(apparent.times(events), distance_decay=decay)


class Odds(NamedTuple):
    """By branch."""

    chance: float
    replaced: Floats  # Of a resident's replacement, against its plain loss
    lost: Floats  # The logarithm of a plain loss's odds
    spared: Floats  # The same for a gene that passes the branch: with fewer plain losses, it is likelier to.
    parent: Ints
    sister: Ints
    first_stem: int  # With lineage sorting, a lineage is lost in a stem, whose label is this plus its branch. Else 0.


@inline
def is_arrival(events: Ints, row: int) -> bool:
    """Of a single gene. Those of a hybrid's second genome replace none."""
    return events[row, KIND] in (TRANSFER, TRANSFER_LOSS) and events[row, MARKS] < POLYPLOID


@inline
def count_event(odds: Odds, events: Ints, row: int, sign: int, counts: Ints) -> float:
    """Add an event to a history's `counts`, or take it out. Returns the change in the history's log odds."""
    kind, here, there, change = events[row, KIND], events[row, SPECIES], events[row, TARGET], 0.0
    if is_arrival(events, row):
        change += _count(odds, there, ARRIVALS, sign, counts)
    if kind in (SPECIATION_LOSS, TRANSFER_LOSS):
        change += _count(odds, there - odds.first_stem if kind == SPECIATION_LOSS else here, LOSSES, sign, counts)
    if kind not in (DUPLICATION, TRANSFER, TRANSFER_LOSS):
        change += _count(odds, here, COPIES, sign, counts)
    elif kind != TRANSFER and here < len(counts):  # A lineage that begins or ends on a branch passes half of it.
        change += sign * odds.spared[here] * (0.5 if kind == TRANSFER_LOSS else -0.5)
    return change


@inline
def _count(odds: Odds, branch: int, column: int, sign: int, counts: Ints) -> float:
    if not 0 <= branch < len(counts):  # A stray clade
        return 0.0
    own = odds.lost[branch] if column == LOSSES else odds.spared[branch] * (1 if column == COPIES else -0.5)
    if not counts[branch, ARRIVALS] and column != ARRIVALS:
        counts[branch, column] += sign
        return sign * own
    before = matchings(odds, branch, counts)[0]
    counts[branch, column] += sign
    return sign * own + math.log(matchings(odds, branch, counts)[0] / before)


@hot
def matchings(odds: Odds, branch: int, counts: Ints) -> tuple[float, float, float]:
    """The summed odds of all ways to pair a branch's arrivals with its losses.

    Then the expected numbers of arrivals that replace a resident, and that meet one.
    """
    arrivals, losses = counts[branch, ARRIVALS], counts[branch, LOSSES]
    residents = max(counts[branch, COPIES] - arrivals, 0) + losses
    meetings = max(arrivals - (residents == 0), 0)
    term = total = (1 - odds.chance) ** meetings
    replaced = 0.0
    for pairs in range(min(arrivals, losses)):
        term *= (
            (arrivals - pairs) * (losses - pairs) / (pairs + 1) * odds.replaced[branch] / residents / (1 - odds.chance)
        )
        total, replaced = total + term, replaced + (pairs + 1) * term
    return total, replaced / total, meetings


@hot
def hidden_chance(odds: Odds, branch: int, counts: Ints) -> float:
    """That an arrival which meets no resident replaces one all the same: a gene that seems lost further up."""
    way = odds.chance
    while odds.parent[branch] >= 0 and not counts[odds.parent[branch], COPIES]:
        beside, branch = odds.sister[branch], odds.parent[branch]
        way *= odds.chance if counts[beside, ARRIVALS] else odds.chance / odds.replaced[beside]
        if counts[branch, LOSSES]:
            return way / (way + odds.chance / odds.replaced[branch])
    return 0.0
