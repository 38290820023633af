"""Guess what each possible polyploidy would gain, in one pass over the families for doublings and one for hybrids."""

from collections import Counter
from dataclasses import replace

import numpy as np

from treemend.pooled.polyploidy.fit import DUPLICATION, Explanation
from treemend.reconcile.choice import MARKS
from treemend.reconcile.likelihood.components.polyploidy import Polyploidy
from treemend.reconcile.likelihood.kernels.clades import Families
from treemend.reconcile.named_polyploidies import fault_of
from treemend.reconcile.record import KIND, POLYPLOID, SPECIES, TARGET, TRANSFER, TRANSFER_LOSS

_LEAST_PROMISE, _MOST = 1.5, 3  # Of a guessed gain; the candidates of each kind. Fits gain up to three times the guess.
LEAST_RETENTION = 0.05  # With thousands of families, any small misfit would pass for one that kept fewer.
_MOVED = 0.25  # The share of a branch's duplications that are put down to a doubling, for its slope
_MOST_KEPT = 0.8  # At the start of a fit

Promise = dict[Polyploidy, float]


def candidates(found: Explanation) -> Promise:
    """Each has the odds at which to start."""
    doublings, hybrids = _best(_doublings(found)), _hybrids(found)
    hybrids = _best({event: gain for event, gain in hybrids.items() if _is_sought(event, found)})
    for event, gain in [*doublings.items()][:1]:
        if (child := _richer_child(event, found)) >= 0 and (child, event.branch) not in [one[:2] for one in hybrids]:
            hybrid = Polyploidy(child, event.branch, sent=event.paired)
            hybrids |= {hybrid: gain} if _is_sought(hybrid, found) else {}
    return doublings | hybrids


def _best(promise: Promise) -> Promise:
    enough = [event for event, gain in promise.items() if gain >= _LEAST_PROMISE and event.retention >= LEAST_RETENTION]
    return {event: promise[event] for event in sorted(enough, key=lambda event: -promise[event])[:_MOST]}


def _richer_child(doubling: Polyploidy, found: Explanation) -> int:
    """The one that has most of its copies, or -1. That may be a hybrid instead, which no transfer would show."""
    species, tips = found.model.species, found.model.species.tree.leaves
    if doubling.branch < tips:
        return -1
    genes = np.bincount(np.concatenate([family.species for family in found.families]), minlength=tips)
    means = [genes[species.lca[child, :tips] == child].mean() for child in species.children[doubling.branch]]
    is_lopsided = max(means) >= min(means) * (1 + doubling.retention / 4)
    return int(species.children[doubling.branch, np.argmax(means)]) if is_lopsided else -1


def _is_sought(event: Polyploidy, found: Explanation) -> bool:
    """Trees hardly tell a genome of the sister from one of the branch above, or, at the root, from a doubling."""
    species = found.model.species
    if (
        event.parent == species.sister[event.branch]
        or event.parent == species.tree.parent[event.branch] == species.tree.root
    ):
        return False
    return not fault_of([*found.events, event], species, found.model.name == "dtl-dated")


def _doublings(found: Explanation) -> Promise:
    """On all branches at once, a doubling takes the place of some duplications, and the slope says whether more should.

    The gain is reckoned as if the log-likelihood were a parabola that peaks where it has taken all.
    """
    whole, factors = found.growth[:-1].clip(min=1e-9), found.factors.copy()
    growth = whole.clip(max=np.log1p(_MOST_KEPT))
    factors[:-1, DUPLICATION] *= 1 - _MOVED * growth / whole
    kept = np.expm1(_MOVED * growth)
    tried = [Polyploidy(x, x, own / (1 - own)) for x, own in enumerate(kept.tolist())]
    trial = found.changed(factors=factors, polyploidies=(*found.events, *tried))
    slopes = [trial.model.slopes_in(process, Families.of(own))[2] for process, own in trial.by_pace()]
    more = sum(own["paired"][len(found.events) :] for own in slopes) * (1 + kept) / kept / (1 - kept)
    fewer = sum(own["duplication"][:-1] for own in slopes) / (whole - _MOVED * growth)
    gains, kept = growth * (more - fewer) / 2 / (1 - _MOVED), np.expm1(growth)
    return {Polyploidy(x, x, float(kept[x] / (1 - kept[x]))): gain for x, gain in enumerate(gains.tolist())}


def _hybrids(found: Explanation) -> Promise:
    """By the transfers in one history of each family. If a share s of them send one, each gains about s²/2."""
    scout = replace(
        found.model, name="dtl", fixed={}, factors=None, splits=None, transfer_parts=frozenset(["unsampled"])
    )
    duplication, transfer, loss = np.maximum(found.rates.of_events, scout.usual_rates.of_events / 100)
    rates = replace(
        scout.usual_rates, duplication_rate=duplication, transfer_rate=max(transfer, duplication), loss_rate=loss
    )
    process = scout.process(replace(rates, unsampled_share=0.7))
    sent, present = Counter[tuple[int, int]](), np.zeros(len(found.factors))
    for events, _ in process.draws_of_each(found.families, 1):
        is_sent = (events[:, KIND] == TRANSFER) | (events[:, KIND] == TRANSFER_LOSS)
        moves = events[is_sent & (events[:, MARKS] < POLYPLOID)]
        sent.update({*map(tuple, moves[:, [TARGET, SPECIES]].tolist())})
        present[events[:, SPECIES]] += 1
    shares = {pair: min(count / float(present[pair[1]]), _MOST_KEPT) for pair, count in sorted(sent.items())}
    return {Polyploidy(*pair, sent=share / (1 - share)): sent[pair] * share / 2 for pair, share in shares.items()}
