"""Fit replacement by rounds: draw histories under it, and move each parameter to what they hold."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from treemend.native.arrays import Floats
from treemend.reconcile.choice import MARKS
from treemend.reconcile.likelihood.components.distance import paths
from treemend.reconcile.likelihood.components.replacement import Replacement
from treemend.reconcile.likelihood.crossing import crossed, log_mean_odds
from treemend.reconcile.likelihood.kernels.clades import Clades, Families
from treemend.reconcile.likelihood.kernels.sampling import Draws
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import EVENT_RATES, RATES, GeneRates
from treemend.reconcile.record import DUPLICATION, KIND, POLYPLOID, REPLACING, SPECIES, TARGET, TRANSFER, TRANSFER_LOSS

_START = 0.15  # The chance in the first round. If that lowers it, there is too little replacement to matter.
_ROUNDS, _DRAWS = 7, 100
_WIDEST_STEP = 0.5  # In a logarithm
_COUNTS = 4  # Of a tally: those of the `EVENT_RATES`, and replacements. Then come the transfers of each pair.


def fit_replacement(
    model: GeneModel, apparent: GeneRates, families: Sequence[Clades], gives_up: bool = False
) -> Replacement:
    """`apparent` are the rates that fit best without it."""
    events = model.all_slopes(apparent, Families.of(families))[1][:, len(RATES) :].sum(axis=0)
    plain = 1 - _START * min(events[RATES.index("transfer")] / (events[RATES.index("loss")] + 1), 1)
    found = Replacement(_START, plain, dict.fromkeys([*EVENT_RATES, "distance_decay"], 1.0))
    for number in range(_ROUNDS):
        found = _next_round(replace(model, replacement=found), apparent, families, number)
        if gives_up and found.chance < _START:
            break
    return found


def replacement_gains(model: GeneModel, apparent: GeneRates, families: Sequence[Clades]) -> Floats:
    """In each family's log-likelihood."""
    assert model.replacement
    process = model.coupled_process(apparent)
    gains = [log_mean_odds(process.draws(one, _DRAWS, at), process.odds, at) for at, one in enumerate(families)]
    apart = model.log_likelihood(model.replacement.for_draws(apparent), families) - model.log_likelihood(
        apparent, families
    )
    # Replacement ends no family.
    return apart + gains + np.log(process.sums.alive / process.without_replaced.sums.alive)


def _next_round(model: GeneModel, apparent: GeneRates, families: Sequence[Clades], number: int) -> Replacement:
    assert model.replacement
    process, rates, size = (
        model.coupled_process(apparent),
        model.replacement.for_draws(apparent),
        model.species.tree.size,
    )
    (apart, coupled), totals = np.zeros((2, _COUNTS + size**2)), np.zeros(2)
    for seed, family in enumerate(families, number * len(families)):
        found = crossed(draws := process.draws(family, _DRAWS, seed), process.odds, seed)
        apart, coupled = apart + _tally(draws, size), coupled + _tally(found.draws, size)
        totals += found.totals / _DRAWS

    # The events of a kind less their slope are those that the rate expects. One more on each side steadies few.
    _, by_branch, slopes = model.all_slopes(rates, Families.of(families))
    steps = (coupled[:3] + 1) / (np.maximum(apart[:3] - by_branch[:-1, :3].sum(axis=0), 0) + 1)
    steps = dict(zip(EVENT_RATES, np.log(steps) * model.is_fitted[:3], strict=True))
    if rates.distance_decay:
        pairs = (one[_COUNTS:].reshape(size, size) for one in (apart, coupled))
        steps["distance_decay"] = _decay_step(model, rates.distance_decay, slopes["distance_decay"].sum(), *pairs)
    factors = {
        name: factor * float(np.exp(np.clip(steps.get(name, 0), -_WIDEST_STEP, _WIDEST_STEP)))
        for name, factor in model.replacement.factors.items()
    }
    (_, transfers, losses, marked), (replaced, met) = coupled[:_COUNTS].tolist(), totals.tolist()
    return Replacement((replaced + 0.5) / (met + 1), 1 - replaced / (losses + 1), factors, marked / max(transfers, 1))


def _decay_step(model: GeneModel, decay: float, slope: float, apart: Floats, coupled: Floats) -> float:
    """Newton's, from the slope without replacement and the transfers that it adds to each pair."""
    far = decay * paths(model.species)[model.species.lca]
    far -= (apart * far).sum(axis=1, keepdims=True) / apart.sum(axis=1, keepdims=True).clip(min=1e-9)
    return (slope - ((coupled - apart) * far).sum()) / ((coupled * far**2).sum() + 1)


def _tally(draws: Draws, size: int) -> Floats:
    """For a mean history. The root's branch has rates of its own."""
    events, kind, is_single = draws.events, draws.events[:, KIND], draws.events[:, MARKS] < POLYPLOID
    sent = events[((kind == TRANSFER) | (kind == TRANSFER_LOSS)) & is_single]
    duplications = ((kind == DUPLICATION) & is_single & (events[:, SPECIES] != size - 1)).sum()
    counts = [duplications, len(sent), (kind > TRANSFER).sum(), (sent[:, MARKS] & REPLACING > 0).sum()]
    return np.append(counts, np.bincount(sent[:, SPECIES] * size + sent[:, TARGET], minlength=size**2)) / _DRAWS
