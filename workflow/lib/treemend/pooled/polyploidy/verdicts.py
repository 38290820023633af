"""Test a polyploidy against a burst of duplications, and a hybrid also against a highway from its parent."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treemend.pooled.polyploidy.fit import DUPLICATION, Explanation
from treemend.reconcile.likelihood.components.polyploidy import Polyploidy

FALSE_DISCOVERIES = 0.05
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
    """The fit with that event, and its gain. Both sides go without what only an event could have, as late pairs."""
    event = found.events[at]
    x, kept = event.branch, min(max(event.retention, _FAINT), 1 - _FAINT)
    parent = event.likeliest_parent(found.model.species)
    plain = Polyploidy(x, parent, max(event.paired, _FAINT), trickle=_FAINT)
    if event.is_hybrid:
        sent = max(kept - event.paired / (1 + event.paired), _FAINT)
        plain = plain._replace(sent=sent / (1 - sent))
    best = found.with_event(at, plain).fitted([x])
    own, factors = best.events[at], best.factors.copy()
    # The rival starts with as many copies. A doubling's go half to a burst that follows the families' paces.
    paired, sent = (math.log1p(odds / (1 + odds)) for odds in (own.paired * (not against_doubling), own.sent))
    steady = sent if event.is_hybrid else paired / 2
    factors[x, DUPLICATION] *= 1 + (paired + sent - steady) / max(best.growth[x], 1e-9)
    single = Polyploidy(x, parent, own.paired * against_doubling, trickle=own.trickle + steady)
    rival = best.changed(factors=factors).with_event(at, single).fitted([x])
    gain = max(best.score([x]) - rival.score([x]), 0)
    return best, gain and gain * min(float(best.twinned_shares()[at]) / _TWINNED, 1) ** 2


def with_q_values(verdicts: Sequence[Verdict], tests: Sequence[float]) -> list[Verdict]:
    """By Benjamini and Hochberg's rule. Each verdict counts as one of so many `tests`."""
    scaled = np.array([verdict.p_value for verdict in verdicts]) * tests
    order = scaled.argsort(kind="stable")
    ranked = np.minimum.accumulate((scaled[order] / np.arange(1, len(order) + 1))[::-1])[::-1].clip(max=1)
    return [one._replace(q_value=q) for one, q in zip(verdicts, ranked[order.argsort()].tolist(), strict=True)]
