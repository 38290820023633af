"""The default search of `sh`: scan whole neighbourhoods by cost, and buy savings at a rising price in likelihood.

The test allows only so much likelihood to be lost. Spending it first on the moves that save most for each unit lost
leaves the most for later, and so ends at a cheaper tree than taking the cheapest move each time.
"""

from typing import NamedTuple

import numpy as np

from treemend.correct.sh_state import (
    COST,
    LIKELIER,
    LOG_LIKELIHOOD,
    Search,
    accept,
    passes,
    record,
    return_to_best,
    undo,
)
from treemend.native.arrays import Singles, wide
from treemend.native.clock import expired
from treemend.native.jit import hot, kernel
from treemend.native.lanes import aligned
from treemend.reconcile.choice import TOLERANCE
from treemend.reconcile.parsimony.views import regraft_costs
from treemend.sequences.regrafts import estimate_regrafts, make_regraft, settle_regraft
from treemend.trees.spr import DEPTH, TARGET, regraft_sites, same_node
from treemend.trees.unrooted import branches, edge_tour

_RADIUS = 6
_PRICES = (0.5, 1, 2, 4, 8, 16)  # Log-likelihood units for half the mean cost of an event
_OVERSHOOT = 0.01  # Each further round goes this factor below the test's level, and then works its way back.
_HOPELESS = 12.0  # Fitting lengths does not make up for more log-likelihood than this,
_UNSETTLED = 3.0  # nor fitting the edges beyond the graft for more than this.
_TRIES = 3


class _Phase(NamedTuple):
    price: float
    leniency: float = 1.0  # See `passes`
    buy_back: bool = False  # Also take dearer trees that are likelier


def scan_search(search: Search, effort: float, deadline: float) -> None:
    model = search.views.model
    finite = [cost for cost in (model.duplication, model.transfer, model.loss) if 0 < cost < np.inf]
    prices = [float(price * 2 / np.mean(finite or [2])) for price in _PRICES]
    path = aligned(max(1, round(_RADIUS * effort**0.5)) + 2, search.engine.work.shape[1])
    for overshoots in range(int(effort) + 1):
        phases = [_Phase(price) for price in prices]
        if overshoots:
            recover = [_Phase(price, buy_back=True) for price in prices[1:3]]
            phases = [_Phase(prices[-1], _OVERSHOOT**overshoots), *recover, *phases[2:]]
        for phase in phases:
            _climb(search, phase, path, deadline)
            record(search)
            if expired(deadline):
                return
        return_to_best(search)


@kernel
def _climb(search: Search, phase: _Phase, path: Singles, deadline: float) -> None:
    """Regraft while that raises log-likelihood − price × cost and the tree passes the test."""
    back, leaves = search.engine.back, len(search.views.species)
    improved = True
    while improved:
        improved = False
        for edge in edge_tour(back):
            for junction in (wide(edge), wide(back[edge])):
                if junction >= leaves and not same_node(back, junction, search.barrier) and not expired(deadline):
                    improved |= _improve(search, phase, junction, path)


@hot
def _improve(search: Search, phase: _Phase, junction: int, path: Singles) -> bool:
    """Move one subtree, if that pays. Only the regrafts that cost no more get any likelihood work."""
    engine, walk = search.engine, search.walk
    cost, log_likelihood = search.score[COST], search.score[LOG_LIKELIHOOD]
    count = regraft_sites(engine.back, junction, len(path) - 2, search.barrier, walk)
    regraft_costs(search.views, junction, walk, count)
    any_wanted = False
    for row in range(count):
        # Infinity is no dearer than itself, and any finite cost is worth what the test allows.
        walk.history[row] = 0.0 if walk.history[row] == cost else max(walk.history[row] - cost, -1e6)
        walk.wanted[row] = walk.history[row] <= TOLERANCE or (phase.buy_back and walk.sites[row, DEPTH] < 3)
        any_wanted |= walk.wanted[row]
    if not any_wanted:
        return False
    estimate_regrafts(engine, junction, walk, count, path)
    left_behind = branches(engine.back, junction)[0]
    for _ in range(_TRIES):
        best, most = -1, log_likelihood - _HOPELESS
        for row in range(count):
            if walk.wanted[row] and walk.sequences[row] - phase.price * walk.history[row] > most:
                best, most = row, walk.sequences[row] - phase.price * walk.history[row]
        if best < 0:
            break
        walk.wanted[best] = False
        needed = log_likelihood + phase.price * walk.history[best] + LIKELIER
        if make_regraft(engine, junction, walk.sites[best, TARGET]) > needed - _UNSETTLED:
            found = settle_regraft(engine, junction, left_behind)
            if found > needed and (passes(search, phase.leniency) or (phase.buy_back and found > log_likelihood)):
                accept(search, found)
                return True
        undo(search)
    return False
