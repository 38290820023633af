"""The default search of `sh`: scan whole neighbourhoods by cost, and buy savings at a rising price in likelihood.

The test allows only so much likelihood to be lost. Spending it first on the moves that save most for each unit lost
leaves the most for later, and so ends at a cheaper tree than taking the cheapest move each time.
"""

import numpy as np

from treemend.arrays import Singles, wide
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
from treemend.jit import hot, kernel
from treemend.lanes import aligned
from treemend.reconcile.columns import TOLERANCE
from treemend.reconcile.views import regraft_costs
from treemend.sequences.regrafts import estimate_regrafts, make_regraft, settle_regraft
from treemend.trees.spr import DEPTH, TARGET, regraft_sites, same_node
from treemend.trees.unrooted import branches, edge_tour

RADIUS = 6
PRICES = (0.5, 1, 2, 4, 8, 16)
SLACK = 12.0
TRIES = 3
ROUNDS = 0
LEN = 0.01
LOW = (1, 2)


def scan_search(search: Search, effort: float, rng: np.random.Generator) -> None:
    model = search.views.model
    finite = [cost for cost in (model.duplication, model.transfer, model.loss) if 0 < cost < np.inf]
    unit = 2 / np.mean(finite) if finite else 1.0
    radius = max(1, round(RADIUS * effort**0.5))
    path = aligned(radius + 2, search.engine.work.shape[1])
    for price in PRICES:
        _climb(search, price * unit, radius, path, False, 1.0)
        record(search)
    for _ in range(round(ROUNDS * effort)):
        _climb(search, 16 * unit, radius, path, False, LEN)
        for price in LOW:
            _climb(search, price * unit, radius, path, True, 1.0)
            record(search)
        for price in PRICES[2:]:
            _climb(search, price * unit, radius, path, False, 1.0)
            record(search)
        return_to_best(search)


@kernel
def _climb(search: Search, price: float, radius: int, path: Singles, uphill: bool, leniency: float) -> None:
    """Regraft while that raises log-likelihood − price × cost and the tree passes the test."""
    back = search.engine.back
    improved = True
    while improved:
        improved = False
        for edge in edge_tour(back):
            for junction in (wide(edge), wide(back[edge])):
                if junction >= len(search.views.species) and not same_node(back, junction, search.barrier):
                    improved |= _improve(search, junction, price, radius, path, uphill, leniency)


@hot
def _improve(
    search: Search, junction: int, price: float, radius: int, path: Singles, uphill: bool, leniency: float
) -> bool:
    engine, walk = search.engine, search.walk
    costs, wanted, estimates = walk.history, walk.wanted, walk.sequences
    count = regraft_sites(engine.back, junction, radius, search.barrier, walk)
    regraft_costs(search.views, junction, walk, count)
    any_wanted = False
    for row in range(count):
        costs[row] -= search.score[COST]
        wanted[row] = costs[row] <= TOLERANCE or (uphill and walk.sites[row, DEPTH] < 3)
        any_wanted |= wanted[row]
    if not any_wanted:
        return False
    estimate_regrafts(engine, junction, walk, count, path)
    left_behind = branches(engine.back, junction)[0]
    for _ in range(TRIES):
        best, most = -1, -SLACK
        for row in range(count):
            if wanted[row] and estimates[row] - search.score[LOG_LIKELIHOOD] - price * costs[row] > most:
                best, most = row, estimates[row] - search.score[LOG_LIKELIHOOD] - price * costs[row]
        if best < 0:
            break
        wanted[best] = False
        needed = search.score[LOG_LIKELIHOOD] + price * costs[best] + LIKELIER
        if make_regraft(engine, junction, walk.sites[best, TARGET]) > needed - 3:
            found = settle_regraft(engine, junction, left_behind)
            if found > needed and (passes(search, leniency) or (uphill and found > search.score[LOG_LIKELIHOOD])):
                accept(search, found)
                return True
        undo(search)
    return False
