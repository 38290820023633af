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


def tested(found: Explanation, at: int, against_doubling: bool = False) -> tuple[Explanation, float]:
    """The fit with that event, and its gain. It goes without late pairs, for which single events have no match."""
    event, count = found.events[at], len(found.events)
    x, donors = event.branch, event.donors(found.model.species)
    plain = Polyploidy(x, event.parent).with_odds(
        {name: max(getattr(event, name), _FAINT) for name in ("paired", *donors)}
    )
    sources = donors or {"paired": x}
    trickles = [Polyploidy(x, source, trickle=_FAINT) for source in sources.values()]
    best = found.near(found.events).changed(polyploidies=(*found.with_event(at, plain).events, *trickles)).fitted([x])

    # The rival starts with as many copies. A doubling's go half to a burst that follows the families' paces.
    own, factors = best.events[at], best.factors.copy()
    copies = {name: math.log1p(getattr(own, name) / (1 + getattr(own, name))) for name in ("paired", *donors)}
    copies["paired"] *= 0 if against_doubling else 1 if donors else 0.5
    factors[x, DUPLICATION] *= 1 + copies["paired"] / max(best.growth[x], 1e-9)
    trickles = [
        one._replace(trickle=one.trickle + copies[name]) for one, name in zip(best.events[count:], sources, strict=True)
    ]
    events = best.with_event(at, Polyploidy(x, event.parent, own.paired * against_doubling)).events[:count]
    rival = best.changed(factors=factors, polyploidies=(*events, *trickles)).fitted([x])

    gain = max(best.score([x]) - rival.score([x]), 0)
    gain = gain and gain * min(float(best.twinned_shares()[at]) / _TWINNED, 1) ** 2
    return best.changed(polyploidies=best.events[:count], cuts=found.model.cuts), gain


def with_q_values(verdicts: Sequence[Verdict], tests: Sequence[float]) -> list[Verdict]:
    """Each verdict counts as one of so many `tests`."""
    found = q_values(np.array([verdict.p_value for verdict in verdicts]) * tests)
    return [one._replace(q_value=q) for one, q in zip(verdicts, found.tolist(), strict=True)]
