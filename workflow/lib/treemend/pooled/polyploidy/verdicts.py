"""Test a polyploidy against a burst of duplications, and a hybrid also against a highway from its parent."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treemend.pooled import FALSE_DISCOVERIES
from treemend.pooled.discoveries import q_values
from treemend.pooled.polyploidy.fit import DUPLICATION, Explanation
from treemend.reconcile.likelihood.components.polyploidy import Polyploidy

# Wrong trees, sorting and replacement also look like one more copy of many genes, but no species has both. Below this
# share of twinned copies, only those count, and a gain goes with the square of the copies.
_TWINNED = 0.5
_FAINT = 0.02  # Odds from which a fit can move either way


class Verdict(NamedTuple):
    event: Polyploidy
    gain: float = math.nan  # In log-likelihood. An event that was given has none.
    error: float = math.nan  # Of its retention
    q_value: float = math.nan

    @property
    def is_kept(self) -> bool:
        return not self.q_value > FALSE_DISCOVERIES

    @property
    def p_value(self) -> float:
        """Half of a χ² tail, as a retention cannot be below 0."""
        return math.erfc(math.sqrt(self.gain)) / 2 if self.gain > 0 else 1.0


class Contest(NamedTuple):
    """Of one of the events that were `found`. It goes without late pairs, for which single events have no match."""

    found: Explanation
    at: int
    best: Explanation  # With that event, and with a trickle from each of its sources

    @classmethod
    def of(cls, found: Explanation, at: int) -> "Contest":
        event = found.events[at]
        x, donors = event.branch, event.donors(found.model.species)
        odds = {name: max(getattr(event, name), _FAINT) for name in ("paired", *donors)}
        events = found.with_event(at, Polyploidy(x, event.parent).with_odds(odds)).events
        trickles = [Polyploidy(x, source, trickle=_FAINT) for source in donors.values() or [x]]
        return cls(found, at, found.near(found.events).changed(polyploidies=(*events, *trickles)).fitted([x]))

    @property
    def fit(self) -> Explanation:
        return self.best.changed(polyploidies=self.best.events[: len(self.found.events)], cuts=self.found.model.cuts)

    def gain(self, against_doubling: bool = False) -> float:
        """The rival starts with as many copies. A doubling's go half to a burst that follows the families' paces."""
        best, count, own = self.best, len(self.found.events), self.best.events[self.at]
        x, donors, factors = own.branch, own.donors(best.model.species), best.factors.copy()
        copies = {name: math.log1p(getattr(own, name) / (1 + getattr(own, name))) for name in ("paired", *donors)}
        copies["paired"] *= 0 if against_doubling else 1 if donors else 0.5
        factors[x, DUPLICATION] *= 1 + copies["paired"] / max(best.growth[x], 1e-9)
        sources = zip(best.events[count:], donors or ["paired"], strict=True)
        trickles = [one._replace(trickle=one.trickle + copies[name]) for one, name in sources]
        events = best.with_event(self.at, Polyploidy(x, own.parent, own.paired * against_doubling)).events[:count]
        rival = best.changed(factors=factors, polyploidies=(*events, *trickles)).fitted([x])

        gain = max(best.score([x]) - rival.score([x]), 0)
        return gain and gain * min(float(best.twinned_shares()[self.at]) / _TWINNED, 1) ** 2


def with_q_values(verdicts: Sequence[Verdict], tests: Sequence[float]) -> list[Verdict]:
    """Each verdict counts as one of so many `tests`."""
    found = q_values(np.array([verdict.p_value for verdict in verdicts]) * tests)
    return [one._replace(q_value=q) for one, q in zip(verdicts, found.tolist(), strict=True)]
