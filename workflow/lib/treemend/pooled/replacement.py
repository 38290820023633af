"""Fit replacement by rounds: draw histories under it, and move each parameter to what they hold."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from treemend.native.arrays import Floats
from treemend.native.jit import threaded
from treemend.native.threads import in_threads
from treemend.pooled import half_of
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
_ROUNDS, _ON_THE_WAY, _DRAWS = 7, range(1, 5), 100
_WIDEST_STEP = 0.5  # In a logarithm
_DUPLICATIONS, _TRANSFERS, _LOSSES, _MARKED, _COUNTS = range(5)  # Of a tally. Then come the transfers of each pair.


def fit_replacement(
    model: GeneModel, apparent: GeneRates, families: Sequence[Clades], gives_up: bool = False
) -> Replacement:
    """`apparent` are the rates that fit best without it."""
    events = model.all_slopes(apparent, Families.of(families))[1][:, len(RATES) :].sum(axis=0)
    plain = 1 - _START * min(events[RATES.index("transfer")] / (events[RATES.index("loss")] + 1), 1)
    found = Replacement(_START, plain, dict.fromkeys([*EVENT_RATES, "distance_decay"], 1.0))
    for number in range(_ROUNDS):
        some = half_of(families, number) if number in _ON_THE_WAY else families
        found = _next_round(replace(model, replacement=found), apparent, some, number)
        if gives_up and found.chance < _START:
            break
    return found


def replacement_gains(model: GeneModel, apparent: GeneRates, families: Sequence[Clades]) -> Floats:
    """In each family's log-likelihood."""
    assert model.replacement
    process = model.coupled_process(apparent)
    odds, numbers = process.odds, range(len(families))
    gains = [*in_threads(lambda at: log_mean_odds(process.draws(families[at], _DRAWS, at), odds, at), numbers)]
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

    def tallies(at: int) -> tuple[np.ndarray, np.ndarray, Floats]:
        seed = number * len(families) + at
        found = crossed(draws := process.draws(families[at], _DRAWS, seed), process.odds, seed)
        return _places(draws, size), _places(found.draws, size), found.totals

    for before, after, own in in_threads(tallies, range(len(families))):
        np.add.at(apart, before, 1 / _DRAWS)
        np.add.at(coupled, after, 1 / _DRAWS)
        totals += own / _DRAWS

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


@threaded
def _places(draws: Draws, size: int) -> np.ndarray:
    """Those in a tally at which the events count. The root's branch has rates of its own."""
    places, count = np.empty(4 * len(draws.events), np.int64), 0
    for event in draws.events:
        is_single = event[MARKS] < POLYPLOID
        is_sent = is_single and event[KIND] in (TRANSFER, TRANSFER_LOSS)
        for place, counts in (
            (_DUPLICATIONS, is_single and event[KIND] == DUPLICATION and event[SPECIES] != size - 1),
            (_TRANSFERS, is_sent),
            (_LOSSES, event[KIND] > TRANSFER),
            (_MARKED, is_sent and event[MARKS] & REPLACING > 0),
            (_COUNTS + event[SPECIES] * size + event[TARGET], is_sent),
        ):
            if counts:
                places[count], count = place, count + 1
    return places[:count].copy()
