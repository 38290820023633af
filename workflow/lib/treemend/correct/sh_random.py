"""The search of the TreeFix-DTL paper: random proposals, screened by cost and tested cheapest first."""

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
from treemend.native.arrays import Floats
from treemend.native.clock import expired
from treemend.native.jit import hot, kernel
from treemend.reconcile.choice import TOLERANCE
from treemend.reconcile.parsimony.views import regraft_costs
from treemend.sequences.regrafts import make_regraft, settle_regraft
from treemend.trees.spr import TARGET, regraft_sites, same_node
from treemend.trees.unrooted import branches

ITERATIONS, PROPOSALS = 1000, 100
_UPHILL_CHANCE = 0.05  # The paper accepts a worse tree "with some predefined probability".
_EXCURSION = 20  # Iterations before going back to the best tree


def random_search(search: Search, effort: float, deadline: float, rng: np.random.Generator) -> None:
    moves, costs = np.empty((PROPOSALS, 2), np.int64), np.empty(PROPOSALS)
    away = 0
    for _ in range(max(1, round(ITERATIONS * effort))):
        if expired(deadline):
            break
        _propose(search, rng.random((PROPOSALS, 3)), moves, costs)
        moved = _take_first(search, moves, costs, costs.argsort(kind="stable"), rng.random() < _UPHILL_CHANCE)
        if moved and search.score[COST] <= search.best_score[COST] + TOLERANCE and record(search):
            away = 0
        elif moved or away:
            away += 1
        if away > _EXCURSION:
            return_to_best(search)
            away = 0


@kernel
def _propose(search: Search, draws: Floats, moves: np.ndarray, costs: Floats) -> None:
    """Half of the proposals are NNIs, and half are regrafts at any distance."""
    back, leaves, walk = search.engine.back, len(search.views.species), search.walk
    for proposal in range(len(draws)):
        junction = leaves + int(draws[proposal, 0] * (len(back) - leaves))
        radius = 1 if draws[proposal, 1] < 0.5 else leaves
        count = regraft_sites(back, junction, radius, search.barrier, walk)
        costs[proposal] = np.inf
        if count and not same_node(back, junction, search.barrier):
            chosen = int(draws[proposal, 2] * count)
            for row in range(count):
                walk.wanted[row] = row == chosen
            regraft_costs(search.views, junction, walk, count)
            moves[proposal, 0], moves[proposal, 1] = junction, walk.sites[chosen, TARGET]
            costs[proposal] = walk.history[chosen]


@kernel
def _take_first(search: Search, moves: np.ndarray, costs: Floats, order: np.ndarray, uphill: bool) -> bool:
    """Move to the first proposal that passes the test and is better, or with `uphill` merely passes."""
    for proposal in order:
        change = costs[proposal] - search.score[COST]
        if costs[proposal] == np.inf or (change > TOLERANCE and not uphill):
            break
        needed = -np.inf if uphill or change < -TOLERANCE else search.score[LOG_LIKELIHOOD] + LIKELIER
        if _try(search, moves[proposal, 0], moves[proposal, 1], needed):
            return True
    return False


@hot
def _try(search: Search, junction: int, target: int, needed: float) -> bool:
    left_behind = branches(search.engine.back, junction)[0]
    make_regraft(search.engine, junction, target)
    if passes(search, 0.01):  # Else further fitting will not save it.
        found = settle_regraft(search.engine, junction, left_behind)
        if found > needed and passes(search, 1.0):
            accept(search, found)
            return True
    undo(search)
    return False
